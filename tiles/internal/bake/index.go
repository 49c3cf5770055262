package bake

import (
	"math"

	"citylod/internal/aabb"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/feature"
)

// sourceTriangle is a visible triangle of a source.
type sourceTriangle struct {
	bounds           aabb.Box
	source, triangle int32
	query            int32 // the last one that found it
}

// index is a uniform grid over the plan, which finds source triangles by their place.
type index struct {
	sources   []Source
	triangles []sourceTriangle
	lo        shading.Point
	perUnit   float64
	side      int
	// The triangles of cell i are members[starts[i]:starts[i+1]].
	starts, members []int32
	query           int32
	translucent     bool // any triangle is
}

func newIndex(sources []Source) *index {
	triangles := 0
	for _, s := range sources {
		triangles += len(s.Mesh.Triangles)
	}
	x := &index{sources: sources, triangles: make([]sourceTriangle, 0, triangles)}
	all := aabb.Empty
	for i, s := range sources {
		for t, v := range s.Mesh.Triangles {
			if s.Weights[t] == 0 {
				continue
			}
			bounds := aabb.Empty
			for _, corner := range v {
				bounds.Add(s.Mesh.Positions[corner])
			}
			all.Union(bounds)
			x.triangles = append(x.triangles, sourceTriangle{bounds: bounds, source: int32(i), triangle: int32(t)})
			x.translucent = x.translucent || alphaModeOf(s.Mesh.Faces[t].Material) == feature.AlphaBlend
		}
	}
	// About 16 triangles to a cell. The cap bounds the cells in which a large triangle is listed.
	const maxSide = 96
	x.side = min(1+int(math.Sqrt(float64(len(x.triangles)))/4), maxSide)
	x.lo = all.Min
	size := vec.OfGrid(all.Max).Sub(vec.OfGrid(all.Min))
	x.perUnit = float64(x.side) / max(size.X, size.Y, 1)
	x.fillCells()
	return x
}

// fillCells is a counting sort of the triangles.
func (x *index) fillCells() {
	ends := make([]int32, x.side*x.side+2)
	for i := range x.triangles {
		x.eachCell(&x.triangles[i].bounds, func(cell int) { ends[cell+2]++ })
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	x.members = make([]int32, ends[len(ends)-1])
	for i := range x.triangles {
		x.eachCell(&x.triangles[i].bounds, func(cell int) {
			x.members[ends[cell+1]] = int32(i)
			ends[cell+1]++
		})
	}
	x.starts = ends
}

func (x *index) cellAlong(axis int, at int32) int {
	return min(max(int(float64(int64(at)-int64(x.lo[axis]))*x.perUnit), 0), x.side-1)
}

func (x *index) eachCell(box *aabb.Box, visit func(cell int)) {
	left, right := x.cellAlong(0, box.Min[0]), x.cellAlong(0, box.Max[0])
	for row, last := x.cellAlong(1, box.Min[1]), x.cellAlong(1, box.Max[1]); row <= last; row++ {
		for column := left; column <= right; column++ {
			visit(row*x.side + column)
		}
	}
}

// near visits, once each, the triangles whose boxes come within a margin of a box.
func (x *index) near(around [2]vec.V, margin float64, visit func(s *Source, triangle int32)) {
	var box aabb.Box
	lo, hi := around[0].Array(), around[1].Array()
	for axis := range lo {
		box.Min[axis] = int32(max(math.Ceil(lo[axis]-margin), math.MinInt32))
		box.Max[axis] = int32(min(math.Floor(hi[axis]+margin), math.MaxInt32))
	}
	x.query++
	x.eachCell(&box, func(cell int) {
		for _, i := range x.members[x.starts[cell]:x.starts[cell+1]] {
			f := &x.triangles[i]
			if f.query != x.query && f.bounds.Intersects(box) {
				f.query = x.query
				visit(&x.sources[f.source], f.triangle)
			}
		}
	})
}
