package archive

import (
	"cmp"
	"container/heap"
	"context"
	"fmt"
	"math"
	"slices"

	"citylod/shading"
)

// Detail chooses a cut through the whole city. The zero value is full detail.
type Detail struct {
	// Triangles, if not 0, is the most that the cut may have.
	Triangles int
	// ErrorM, if not 0, is the error at which refinement stops.
	ErrorM float64

	// Textures asks for the meshes' textures, and Arrays for the vertex, corner and face
	// arrays of those names, where a tile has them.
	Textures bool
	Arrays   []string
	// SourceColours gives each triangle the colour that it has in the source, and no gaps. Otherwise those
	// of a coarse level have what was fitted to the surface that they stand for.
	SourceColours bool
	// Cages asks for subdivision surfaces, tessellated to within the error or else the grid, in
	// place of their coarse stand-ins. It has no effect with Triangles.
	Cages bool
}

// choice is a tile of a cut, at a level and perhaps some triangles beyond it.
type choice struct {
	tile           *Tile
	level          int
	extraTriangles int
}

func (c choice) at() *Level   { return &c.tile.Levels[c.level] }
func (c choice) finest() bool { return c.level+1 == len(c.tile.Levels) }

// worstFirst is a heap of choices. Read its first element before calling [heap.Pop], which returns nothing.
type worstFirst []choice

func (h worstFirst) Len() int           { return len(h) }
func (h worstFirst) Less(i, j int) bool { return h[i].at().ErrorM > h[j].at().ErrorM }
func (h worstFirst) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *worstFirst) Push(c any)        { *h = append(*h, c.(choice)) }

func (h *worstFirst) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}

// Cut passes visit the meshes of the cut that has one error threshold everywhere,
// a tile at a time, and returns the largest error among them. The mesh is reused
// from call to call.
func (a *Archive) Cut(ctx context.Context, d Detail, visit func(*shading.Mesh) error) (errorM float64, err error) {
	cut, err := a.chooseCut(d)
	if err != nil {
		return 0, err
	}
	var mesh shading.Mesh
	for _, c := range cut {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		tileErrorM, err := a.readChoice(&mesh, c, d)
		if err != nil {
			return 0, err
		}
		if err := visit(&mesh); err != nil {
			return 0, err
		}
		errorM = max(errorM, tileErrorM)
	}
	return errorM, nil
}

// readChoice decodes a tile of a cut into out, and returns its error.
func (a *Archive) readChoice(out *shading.Mesh, c choice, d Detail) (errorM float64, err error) {
	lastLevel := c.level
	if c.extraTriangles > 0 {
		lastLevel++
	}
	mesh, err := a.decode(c.tile, lastLevel)
	if err != nil {
		return 0, err
	}
	triangles := int(c.at().Triangles) + c.extraTriangles
	for mesh.Triangles() > triangles && mesh.Step() > 0 {
		mesh.SetStep(mesh.Step() - 1)
	}
	snapshot(out, mesh, d)
	if err := a.applyAttributes(out, c.tile, c.level, d); err != nil {
		return 0, err
	}
	return a.subdivide(out, c.at(), d)
}

// chooseCut refines the tile with the largest error, again and again, for as long as d allows.
func (a *Archive) chooseCut(d Detail) ([]choice, error) {
	coarsest := int(a.Root.Levels[0].Triangles)
	spareTriangles := math.MaxInt / 2
	if d.Triangles != 0 {
		spareTriangles = d.Triangles - coarsest
	}
	if spareTriangles < 0 {
		return nil, fmt.Errorf("the coarsest level has %d triangles; ask for that many or more", coarsest)
	}
	var cut []choice
	open := worstFirst{{tile: a.Root}}
	tilesSeen := 1
	for len(open) > 0 {
		c := open[0]
		heap.Pop(&open)
		fullDetail := c.finest() && c.tile.Leaf()
		fineEnough := d.ErrorM > 0 && float64(c.at().ErrorM) <= d.ErrorM
		if fullDetail || fineEnough {
			cut = append(cut, c)
			continue
		}
		finer, err := a.refine(c)
		if err != nil {
			return nil, err
		}
		if c.finest() {
			tilesSeen += len(finer)
		}
		if tilesSeen > a.Tiles {
			return nil, errTooManyTiles
		}
		added := -int(c.at().Triangles)
		for _, f := range finer {
			added += int(f.at().Triangles)
		}
		if added > spareTriangles {
			// Part of the next level uses up what is left, unless there is a texture, which fits whole levels only.
			textured := d.Textures && c.tile.Textured()
			if !c.finest() && !textured {
				c.extraTriangles = spareTriangles
				spareTriangles = 0
			}
			cut = append(cut, c)
			continue
		}
		spareTriangles -= added
		for _, f := range finer {
			heap.Push(&open, f)
		}
	}
	slices.SortFunc(cut, func(a, b choice) int { return cmp.Compare(a.at().Offset, b.at().Offset) })
	return cut, nil
}

// refine returns what takes the place of a choice: the tile's next level, or else its children's bases.
func (a *Archive) refine(c choice) (finer []choice, err error) {
	if !c.finest() {
		return []choice{{tile: c.tile, level: c.level + 1}}, nil
	}
	children, err := a.children(c.tile)
	for _, child := range children {
		finer = append(finer, choice{tile: child})
	}
	return finer, err
}
