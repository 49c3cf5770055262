package archive

import (
	"fmt"
	"slices"

	"citylod/internal/aabb"
	"citylod/shading"
)

// Limits of the index, which keep a damaged one from costing unbounded time or memory.
const (
	maxChildren = 64
	maxLevels   = 255
	// MaxDepth is the most generations below the root.
	MaxDepth = 64
	// A tile, a level and an array each take at least this many bytes in the index.
	minTileBytes  = 20
	minLevelBytes = 16
	minArrayBytes = 12
)

// The flags that follow a tile's levels in the index.
const (
	hasPage = 1 << iota
	hasTextures
	hasArrays
	hasCages
	hasExtensions
	hasHeightMaps
	allFlags = 1<<iota - 1
)

// How a level's texture relates to that of the level before.
const (
	noTexture = iota
	sameImage
	newImage
)

var errTooManyTiles = fmt.Errorf("%w: its index has more tiles than its head counts", ErrCorrupt)

// Level is a chunk of a tile's progressive mesh, and the mesh once it is appended.
type Level struct {
	Chunk
	// ErrorM is the measured deviation from the visible full-detail surface, in
	// metres: 99% of each lies within it of the other, and all within twice it. It is
	// at least 1.5 times the length of any texel that is coarser than its source.
	ErrorM                            float32
	Vertices, Triangles, DecodedBytes uint32
	// Texture is nil if no triangle is textured.
	Texture *Texture
	// Cages is nil but in the finer levels of a leaf that has subdivision surfaces.
	Cages *Cages
}

// Tile is a node of the tree. Its finest level stands in for its children's bases.
// Errors never rise from a level to the next, nor from a parent to a child.
type Tile struct {
	// Min and Max hold every level of the tile and of its descendants.
	Min, Max shading.Point
	// Levels are coarse first, and adjacent in the file. A leaf's last is full detail.
	Levels []Level
	// Arrays are the vertex, corner and face arrays that occur in the tile.
	Arrays   []TileArray
	Children []*Tile
	// Page, if its Size is not 0, holds the children; see [ParsePage].
	Page Chunk
}

// Leaf says that the tile has no children, in this page or another.
func (t *Tile) Leaf() bool { return len(t.Children) == 0 && t.Page.Size == 0 }

// Extras returns the tile's chunks other than its meshes and its index page, once each.
func (t *Tile) Extras() (chunks []Chunk) {
	for _, c := range ExtraChunks(t) {
		if !slices.Contains(chunks, *c) {
			chunks = append(chunks, *c)
		}
	}
	return chunks
}

// ExtraChunks returns every field of a tile that names one of its [Tile.Extras], so that they can be moved.
func ExtraChunks(t *Tile) (fields []*Chunk) {
	for _, l := range t.Levels {
		if l.Texture != nil {
			fields = append(fields, &l.Texture.Image, &l.Texture.Mapping)
		}
		if l.Cages != nil {
			fields = append(fields, &l.Cages.Chunk)
		}
	}
	for i := range t.Arrays {
		fields = append(fields, &t.Arrays[i].Chunk)
	}
	return fields
}

// Finest returns a tile's last level.
func Finest(t *Tile) *Level { return &t.Levels[len(t.Levels)-1] }

// BoundsOf returns a tile's Min and Max.
func BoundsOf(t *Tile) aabb.Box { return aabb.Box{Min: t.Min, Max: t.Max} }

// Textured reports whether any level of the tile has a texture.
func (t *Tile) Textured() bool {
	return slices.ContainsFunc(t.Levels, func(l Level) bool { return l.Texture != nil })
}

// Walk visits every tile, parents first. It reads the index pages, and leaves the tree as it is.
func (a *Archive) Walk(visit func(t *Tile, depth int) error) error {
	return a.descend(func(t *Tile, depth int) (bool, error) { return true, visit(t, depth) })
}

// descend is [Archive.Walk], but goes below only those tiles for which visit returns true.
func (a *Archive) descend(visit func(t *Tile, depth int) (bool, error)) error {
	left := a.Tiles
	var walk func(t *Tile, depth int) error
	walk = func(t *Tile, depth int) error {
		left--
		if left < 0 || depth > MaxDepth {
			return errTooManyTiles
		}
		enter, err := visit(t, depth)
		if err != nil || !enter {
			return err
		}
		children, err := a.children(t)
		if err != nil {
			return err
		}
		for _, child := range children {
			if err := walk(child, depth+1); err != nil {
				return err
			}
		}
		return nil
	}
	return walk(a.Root, 0)
}

func (a *Archive) children(t *Tile) ([]*Tile, error) {
	if t.Page.Size == 0 {
		return t.Children, nil
	}
	data, err := a.Read(t.Page)
	if err != nil {
		return nil, err
	}
	return ParsePage(t.Page, data)
}
