package tiles

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"

	"github.com/cespare/xxhash/v2"

	"citylod/internal/arrays"
	"citylod/internal/atomicfile"
	"citylod/internal/table"
	"citylod/internal/vec"
)

const (
	// headTiles is how many tiles the head holds at most, and headTileBytes what they may take.
	headTiles     = 100
	headTileBytes = 36 << 10
	// pageGenerations is how many generations an index page holds at most.
	pageGenerations = 3
)

// WriteFile builds the archive and puts it at path whole, or not at all.
func (b *Builder) WriteFile(ctx context.Context, path string, meta Metadata) (info Info, err error) {
	err = atomicfile.Write(path, func(w io.Writer) error {
		info, err = b.Write(ctx, w, meta)
		return err
	})
	return info, err
}

// Write builds the archive and writes it to w. It uses the builder up.
func (b *Builder) Write(ctx context.Context, w io.Writer, meta Metadata) (Info, error) {
	if len(b.records) == 0 {
		return Info{}, ErrEmpty
	}
	if b.parts == nil {
		return Info{}, errors.New("a builder writes only once")
	}
	j := &job{Builder: b, plan: b.plan(), grid: b.step * float64(b.common), warnings: map[string]int{}}
	j.pictures.file = func(key imageKey) ([]byte, error) { return b.images[key], nil }
	root, err := j.build(ctx)
	if b.parts = nil; err != nil {
		return Info{}, err
	}

	var body body
	head := &Head{Info: j.info(meta), Root: &root.Tile}
	generations := body.placeTiles(root)
	meshBytes := body.size
	body.placeExtras(root)
	extraBytes := body.size - meshBytes
	body.placePages(generations)
	head.GeometryBytes = body.size - extraBytes
	if err := body.placeTable(head, b.records, j.order, b.summaries); err != nil {
		return Info{}, err
	}
	head.Bytes = body.size
	first, err := head.marshal()
	if err != nil {
		return Info{}, err
	}
	out := bufio.NewWriterSize(w, 1<<20)
	for _, data := range append([][]byte{first}, body.chunks...) {
		if _, err := out.Write(data); err != nil {
			return Info{}, fmt.Errorf("writing the archive: %w", err)
		}
	}
	return head.Info, out.Flush()
}

func (j *job) info(meta Metadata) Info {
	maps.Copy(j.warnings, meta.Warnings)
	meta.Warnings = j.warnings
	return Info{
		Metadata: meta, Features: len(j.records), Triangles: j.triangles, Tiles: j.nodes, AreaM2: j.area,
		Origin: j.origin.Array(), Grid: j.grid,
		Bounds: [2][3]float64{
			j.origin.Add(vec.OfGrid(j.bounds.lo).Scale(j.step)).Array(),
			j.origin.Add(vec.OfGrid(j.bounds.hi).Scale(j.step)).Array(),
		},
	}
}

// body is all that follows the head. Its offsets count from its own start.
type body struct {
	chunks [][]byte
	size   int64
}

func (b *body) place(data []byte) Chunk {
	c := Chunk{b.size, uint32(len(data)), xxhash.Sum64(data)}
	b.chunks, b.size = append(b.chunks, data), b.size+int64(len(data))
	return c
}

// placeTiles lays the meshes out a generation at a time, so that what a view
// needs together lies together. It returns the generations.
func (b *body) placeTiles(root *built) (generations [][]*Tile) {
	for row := []*built{root}; len(row) > 0; {
		var next []*built
		var tiles []*Tile
		for _, t := range row {
			for i, data := range t.chunks {
				t.Levels[i].Chunk = b.place(data)
			}
			for _, child := range t.children {
				t.Children = append(t.Children, &child.Tile)
			}
			next, tiles = append(next, t.children...), append(tiles, &t.Tile)
		}
		row, generations = next, append(generations, tiles)
	}
	return generations
}

// placeExtras lays out the textures and arrays, a generation at a time.
func (b *body) placeExtras(root *built) {
	for queue := []*built{root}; len(queue) > 0; queue = append(queue[1:], queue[0].children...) {
		t := queue[0]
		for _, c := range t.extraPlaces() {
			c.Offset += b.size
		}
		b.chunks, b.size = append(b.chunks, t.extras), b.size+int64(len(t.extras))
	}
}

// indexBytes returns what some tiles take in the index, without their children.
func indexBytes(tiles []*Tile) int {
	var w fields
	for _, t := range tiles {
		alone := *t
		alone.Children = nil
		w.putTiles([]*Tile{&alone})
	}
	return len(w.data)
}

// placePages moves the generations that the head has no room for into index
// pages, the deepest first, since a page holds the checksums of those below it.
func (b *body) placePages(generations [][]*Tile) {
	inHead := 0
	for tiles, size := 0, 0; inHead < len(generations); inHead++ {
		tiles, size = tiles+len(generations[inHead]), size+indexBytes(generations[inHead])
		if inHead > 0 && (tiles > headTiles || size > headTileBytes) {
			break
		}
	}
	for depth := len(generations) - 1; depth >= inHead; depth-- {
		if (depth-inHead)%pageGenerations != 0 {
			continue
		}
		for _, t := range generations[depth-1] {
			if len(t.Children) > 0 {
				page := fields{base: b.size}
				page.putTiles(t.Children)
				t.Page, t.Children = b.place(page.data), nil
			}
		}
	}
}

// placeTable writes the records in the given order.
func (b *body) placeTable(head *Head, records []table.Entry, order []uint32, summaries arrays.Summaries) error {
	var out bytes.Buffer
	w := table.NewWriter(&out)
	for _, i := range order {
		if err := w.Add(records[i]); err != nil {
			return err
		}
	}
	written, err := w.Close(catalogued(summaries))
	head.setTable(written, b.place(out.Bytes()).Offset)
	return err
}
