package partition

import (
	"io"

	"citylod/internal/aabb"
	"citylod/internal/spill"
	"citylod/tiles/internal/arrays"
	"citylod/tiles/internal/workfile"
)

// TreeFile names the work file that has a block of entries for each leaf, and the [Tree] as its trailer.
const TreeFile = "tree.bin"

// Tree is the plan of a city: all that its tiles must agree on.
type Tree struct {
	Frame         Frame
	LeafTriangles int
	Textured      bool
	Aerial        bool // some image is; see [feature.Paint]
	Arrays        arrays.Summaries
	Root          *Cell
}

// LoadTree returns what [Plan] wrote.
func LoadTree(s workfile.Store) (*Tree, error) { return workfile.LoadTrailer[Tree](s, TreeFile) }

// Cell is the part of the city that one tile covers. All leaves are equally deep and about
// equally heavy, so the tiles of one height have similar errors.
type Cell struct {
	Children []*Cell
	Entries  workfile.Block // of a leaf
	// Bounds holds its parts, and TerrainBounds those that are terrain.
	Bounds, TerrainBounds aabb.Box
}

// NewCell returns the parent of some cells.
func NewCell(children ...*Cell) *Cell {
	c := &Cell{Children: children, Bounds: aabb.Empty, TerrainBounds: aabb.Empty}
	for _, child := range children {
		c.Bounds.Union(child.Bounds)
		c.TerrainBounds.Union(child.TerrainBounds)
	}
	return c
}

// WriteLeaf writes the entries of a leaf to the [TreeFile].
func WriteLeaf(w *workfile.Writer, entries []Entry) *Cell {
	c := NewCell()
	for i := range entries {
		c.Bounds.Union(entries[i].Bounds)
		if entries[i].Terrain {
			c.TerrainBounds.Union(entries[i].Bounds)
		}
	}
	c.Entries = w.Put(spill.Bytes(entries))
	return c
}

// LeafEntries returns what [WriteLeaf] wrote.
func (r Reader) LeafEntries(leaf *Cell) (entries []Entry, err error) {
	err = r.Store.Read(TreeFile, func(file *io.SectionReader) error {
		data, err := leaf.Entries.Read(file)
		entries = make([]Entry, len(data)/spill.Size[Entry]())
		copy(spill.Bytes(entries), data)
		return err
	})
	return entries, err
}

// InSpatialOrder returns the entries that some items stand for, with neighbours together.
func InSpatialOrder(entries []Entry, items []Item) []Entry {
	splitEvenly(items, len(items), noAxis, sortAlong)
	ordered := make([]Entry, len(items))
	for i, item := range items {
		ordered[i] = entries[item.Index]
	}
	return ordered
}
