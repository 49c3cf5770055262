package triangulate

import (
	"math"
	"slices"
)

// grid sorts into square cells the corners that can lie inside an ear: those that are not convex.
type grid struct {
	origin point
	scale  float64
	side   int
	starts []int32 // of each cell in nodes
	nodes  []int32
	found  []int32
}

func (g *grid) build(t *Triangulator) {
	g.found = g.found[:0]
	// About two corners share a cell, and fewer than these get a single cell.
	const minCorners = 32
	if len(t.nodes) < minCorners {
		g.side = 1
		g.starts = append(g.starts[:0], 0, int32(len(t.nodes)))
		g.nodes = g.nodes[:0]
		for i := range t.nodes {
			g.nodes = append(g.nodes, int32(i))
		}
		return
	}
	lo, hi := t.nodes[0].point, t.nodes[0].point
	// Small polygons list every corner, which also copes with rings that touch themselves.
	const smallPolygon = 256 // corners
	small := len(t.nodes) <= smallPolygon
	for i, n := range t.nodes {
		if small || t.areaAt(int32(i)) <= t.eps {
			g.found = append(g.found, int32(i))
		}
		lo = point{min(lo.x, n.x), min(lo.y, n.y)}
		hi = point{max(hi.x, n.x), max(hi.y, n.y)}
	}
	g.origin = lo
	g.side = 1 + int(math.Sqrt(float64(len(g.found)/minCorners*minCorners/2)))
	g.scale = float64(g.side) / max(hi.x-lo.x, hi.y-lo.y)
	g.starts = slices.Grow(g.starts[:0], g.side*g.side+2)[:g.side*g.side+2]
	clear(g.starts)
	for _, i := range g.found {
		x, y := g.cell(t.nodes[i].point)
		g.starts[y*g.side+x+2]++
	}
	for i := 2; i < len(g.starts); i++ {
		g.starts[i] += g.starts[i-1]
	}
	g.nodes = slices.Grow(g.nodes[:0], len(g.found))[:len(g.found)]
	for _, i := range g.found {
		x, y := g.cell(t.nodes[i].point)
		next := &g.starts[y*g.side+x+1]
		g.nodes[*next] = i
		*next++
	}
}

func (g *grid) cell(p point) (x, y int) {
	clamp := func(v float64) int { return max(0, min(int(v*g.scale), g.side-1)) }
	return clamp(p.x - g.origin.x), clamp(p.y - g.origin.y)
}

// row returns the corners in cells x0 to x1 of row y.
func (g *grid) row(y, x0, x1 int) []int32 {
	return g.nodes[g.starts[y*g.side+x0]:g.starts[y*g.side+x1+1]]
}
