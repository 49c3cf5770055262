package exporter

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"citylod/internal/atomicfile"
	"citylod/shading"
	"citylod/tiles"
)

// DefaultErrorScale makes the screen-space error of 16 pixels that Cesium allows by
// default mean the 2 pixels that our viewer does.
const DefaultErrorScale = 8

// TilesetOptions adjust [WriteTileset].
type TilesetOptions struct {
	Options
	Placement
	// ErrorScale is a tile's geometric error over its measured one; 0 is [DefaultErrorScale].
	ErrorScale float64

	inlineTiles int // the most in one JSON file, roughly; 0 is 256
}

// WriteTileset writes the city as 3D Tiles 1.1, with its coarse levels. The content of
// DIR/tileset.json goes in the folder DIR/tileset.tiles; DIR is made if it is missing.
// A city that has no place on the Earth keeps its own coordinates.
func WriteTileset(ctx context.Context, a *tiles.Archive, path string, o TilesetOptions) (Summary, error) {
	f, err := placedFrame(a, o.Placement)
	if err != nil {
		return Summary{}, err
	}
	if o.Triangles > 0 { // whole levels within the error of that cut have no more triangles than it
		o.ErrorM, err = a.Cut(ctx, tiles.Detail{Triangles: o.Triangles, ErrorM: o.ErrorM}, func(*shading.Mesh) error { return nil })
		if err != nil {
			return Summary{}, err
		}
		o.Cages = false
	}
	o.ErrorScale, o.inlineTiles = cmp.Or(o.ErrorScale, DefaultErrorScale), cmp.Or(o.inlineTiles, 256)

	var summary Summary
	folder := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) + ".tiles"
	err = inFolder(filepath.Dir(path), func() error {
		return atomicfile.WriteWithFolder(path, folder, func(w io.Writer, files *atomicfile.Folder) error {
			e, err := newPartEncoder(ctx, a, f, o.Options)
			if err != nil {
				return err
			}
			var root *tileNode
			if root, summary, err = newPyramid(e, o, files).build(ctx); err != nil {
				return err
			}
			set := newTileset(root, root.bounds.hi.Sub(root.bounds.lo).Len()*o.ErrorScale, strings.ReplaceAll(url.QueryEscape(folder), "+", "%20")+"/")
			set.Root.Transform = f.transform()
			set.Asset.Extras.Title, set.Asset.Extras.Attribution = a.Title, a.Attribution
			return json.NewEncoder(w).Encode(set)
		})
	})
	return summary, err
}

// inFolder makes a folder and its parents for write, and removes what it made if that fails.
func inFolder(dir string, write func() error) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || dir == filepath.Dir(dir) {
		return write()
	}
	return inFolder(filepath.Dir(dir), func() error {
		if err := os.Mkdir(dir, 0o777); err != nil {
			return err
		}
		err := write()
		if err != nil {
			os.Remove(dir)
		}
		return err
	})
}

// tileNode is a tile of the tileset.
type tileNode struct {
	name     string // of its files
	content  string // a file's name, or empty
	bounds   box
	error    float64 // geometric
	children []*tileNode
	inline   int // the tiles that it puts in a JSON file, itself included
}

type tileset struct {
	Asset struct {
		Version string `json:"version"`
		Extras  struct {
			Title       string `json:"title,omitempty"`
			Attribution string `json:"attribution,omitempty"`
		} `json:"extras,omitzero"`
	} `json:"asset"`
	GeometricError float64     `json:"geometricError"`
	Root           tilesetTile `json:"root"`
}

type tilesetTile struct {
	Transform []float64 `json:"transform,omitempty"`
	Volume    struct {
		Box [12]float64 `json:"box"`
	} `json:"boundingVolume"`
	GeometricError float64 `json:"geometricError"`
	Refine         string  `json:"refine,omitempty"`
	Content        struct {
		URI string `json:"uri"`
	} `json:"content,omitzero"`
	Children []tilesetTile `json:"children,omitempty"`
}

// newTileset returns a file's JSON. errorAbsent is the geometric error of drawing none of it.
func newTileset(root *tileNode, errorAbsent float64, uriPrefix string) tileset {
	set := tileset{GeometricError: ceilMillimetre(max(errorAbsent, root.error)), Root: root.tile(uriPrefix)}
	set.Asset.Version, set.Root.Refine = "1.1", "REPLACE"
	return set
}

func (n *tileNode) tile(uriPrefix string) tilesetTile {
	t := tilesetTile{GeometricError: ceilMillimetre(n.error)}
	// Rounding both ends outward keeps each box inside its parent's.
	lo, hi := n.bounds.lo.Array(), n.bounds.hi.Array()
	for k := range lo {
		from, to := math.Floor(lo[k]*4)-1, math.Ceil(hi[k]*4)+1
		t.Volume.Box[k], t.Volume.Box[3+4*k] = (from+to)/8, (to-from)/8
	}
	if n.content != "" {
		t.Content.URI = uriPrefix + n.content
	}
	for _, child := range n.children {
		t.Children = append(t.Children, child.tile(uriPrefix))
	}
	return t
}

func ceilMillimetre(metres float64) float64 { return math.Ceil(metres*1000) / 1000 }
