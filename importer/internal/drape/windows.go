package drape

import (
	"image"
	"math"

	"citylod/shading"
)

// filterMargin is how many pixels beyond its triangles an image has. Bilinear filtering reads one.
const filterMargin = 1

// window is the triangles of one piece, and the pixels that they need.
type window struct {
	triangles []triangle
	pixels    image.Rectangle // empty if they need none
	shared    bool
	// plain is the colour where the picture has no data.
	plain shading.Material
}

// grid has a cell for each window of a surface. A triangle belongs to the cell that is nearest to its centroid.
type grid struct {
	origin, side pixel
	cells        cellRange
}

// cellRange is the cells from lo up to, but not including, hi.
type cellRange struct{ lo, hi [2]int }

func (s *surface) newGrid() (g grid) {
	for axis, size := range [2]int{s.lattice.Columns, s.lattice.Rows} {
		lo := min(max(s.bounds.lo[axis], 0), float64(size))
		hi := min(max(s.bounds.hi[axis], 0), float64(size))
		if s.shared {
			g.side[axis] = s.windowSide
			g.cells.lo[axis] = int(lo / s.windowSide)
			g.cells.hi[axis] = int(hi/s.windowSide) + 1
			continue
		}
		count := max(math.Ceil((hi-lo)/s.windowSide), 1)
		g.origin[axis] = lo
		g.side[axis] = (hi - lo) / count
		g.cells.hi[axis] = int(count)
	}
	return g
}

// edge returns where a cell starts along an axis.
func (g *grid) edge(axis, cell int) float64 {
	return g.origin[axis] + float64(float64(cell)*g.side[axis])
}

// eachWindow visits the windows that have any triangles, neighbours after one another.
func (s *surface) eachWindow(visit func(*window) error) error {
	triangles := make([]triangle, len(s.feature.Triangles))
	for t := range triangles {
		triangles[t] = s.wholeTriangle(t)
	}
	g := s.newGrid()
	return s.divide(&g, g.cells, triangles, visit)
}

// cut is a line between two ranges of cells, and the side of it that is meant.
type cut struct {
	axis  int
	at    float64
	below bool
}

func (c cut) holds(x float64) bool { return x < c.at == c.below }

// mayHold says whether the centroid of t, or of some part that t is yet to be divided into, is on the cut's side.
func (c cut) mayHold(t *triangle, final bool) bool {
	if final {
		return c.holds(t.centroid(c.axis))
	}
	b := t.bounds()
	return c.holds(b.lo[c.axis]) || c.holds(b.hi[c.axis])
}

// inRange is [cut.mayHold] for all the sides of a range. Those of the whole grid bound nothing.
func (g *grid) inRange(r cellRange, t *triangle, final bool) bool {
	for axis := range 2 {
		if r.lo[axis] > g.cells.lo[axis] && !(cut{axis, g.edge(axis, r.lo[axis]), false}).mayHold(t, final) {
			return false
		}
		if r.hi[axis] < g.cells.hi[axis] && !(cut{axis, g.edge(axis, r.hi[axis]), true}).mayHold(t, final) {
			return false
		}
	}
	return true
}

// divide visits the windows of a range of cells, given triangles that include all of theirs. Large triangles are
// bisected a few times at each halving of the range, so the final ones are never all in memory.
func (s *surface) divide(g *grid, r cellRange, candidates []triangle, visit func(*window) error) error {
	axis := 0
	if r.hi[1]-r.lo[1] > r.hi[0]-r.lo[0] {
		axis = 1
	}
	cells := r.hi[axis] - r.lo[axis]
	var triangles []triangle
	for _, candidate := range candidates {
		s.bisect(candidate, float64(cells-1)*s.windowSide, func(t *triangle, final bool) {
			if g.inRange(r, t, final) {
				triangles = append(triangles, *t)
			}
		})
	}
	if len(triangles) == 0 {
		return nil
	}
	if cells == 1 {
		return visit(s.newWindow(g, r.lo, triangles))
	}
	first, second := r, r
	first.hi[axis] = r.lo[axis] + cells/2
	second.lo[axis] = first.hi[axis]
	if err := s.divide(g, first, triangles, visit); err != nil {
		return err
	}
	return s.divide(g, second, triangles, visit)
}

func (s *surface) newWindow(g *grid, cell [2]int, triangles []triangle) *window {
	w := &window{triangles: triangles, shared: s.shared}
	for i := range triangles {
		if needed := s.pixelsOf(&triangles[i]); !needed.Empty() {
			w.pixels = w.pixels.Union(needed)
			w.plain = shading.RGB(s.feature.Materials[triangles[i].source].RGB())
		}
	}
	if s.shared && !w.pixels.Empty() {
		own := box{
			lo: pixel{g.edge(0, cell[0]), g.edge(1, cell[1])},
			hi: pixel{g.edge(0, cell[0]+1), g.edge(1, cell[1]+1)},
		}
		// No corner is farther from the centroid than two thirds of the longest edge.
		w.pixels = w.pixels.Union(own.pixels(2*s.maxEdge/3 + filterMargin))
	}
	return w
}

// pixelsOf returns those that a final triangle needs. There are none unless it is draped and reaches the picture.
func (s *surface) pixelsOf(t *triangle) image.Rectangle {
	if !s.draped[t.source] {
		return image.Rectangle{}
	}
	b := t.bounds()
	// One that is still large has no data near it, whatever its bounds reach.
	large := max(b.hi[0]-b.lo[0], b.hi[1]-b.lo[1]) > s.maxEdge
	needed := b.pixels(filterMargin)
	if large || !needed.Overlaps(s.lattice.Bounds()) {
		return image.Rectangle{}
	}
	return needed
}
