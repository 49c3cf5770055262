package bake

import (
	"math"

	"citylod/internal/vec"
)

// linear is a function of a texel's column and row.
type linear struct{ atZero, perColumn, perRow float64 }

func (f linear) at(x, y int) float64 {
	return f.atZero + f.perColumn*float64(x) + f.perRow*float64(y)
}

// footprint is a triangle in an image, with the texels whose centres lie within some margin of it.
type footprint struct {
	// Those texels lie in these columns and rows, the last included.
	left, right, top, bottom int
	// weights are those of the corners, and slack is how far below zero each may go.
	weights [3]linear
	slack   [3]float64
	// perWeight is the columns over which each weight grows by one, or 0 if it is the same all along a row.
	perWeight       [3]float64
	height          linear
	lowest, highest float64
}

// place sets the footprint of a triangle whose corners are in texels, with their heights, in an image of w by h.
// It says whether any texel may be covered.
func (f *footprint) place(p, q, r vec.V, margin float64, w, h int) bool {
	lo := p.Min(q).Min(r)
	hi := p.Max(q).Max(r)
	// Texel centres are at halves. The extra thousandth takes in those that lie exactly on an edge.
	margin += 1e-3
	f.left = max(int(math.Ceil(lo.X-margin-0.5)), 0)
	f.right = min(int(math.Floor(hi.X+margin-0.5)), w-1)
	f.top = max(int(math.Ceil(lo.Y-margin-0.5)), 0)
	f.bottom = min(int(math.Floor(hi.Y+margin-0.5)), h-1)
	area := (q.X-p.X)*(r.Y-p.Y) - (q.Y-p.Y)*(r.X-p.X)
	if f.left > f.right || f.top > f.bottom || math.Abs(area) < 1e-9 {
		return false
	}
	perArea := 1 / area
	for k, edge := range [3][2]*vec.V{{&q, &r}, {&r, &p}, {&p, &q}} {
		from, to := edge[0], edge[1]
		perColumn := (from.Y - to.Y) * perArea
		perRow := (to.X - from.X) * perArea
		f.weights[k] = linear{perColumn*(0.5-from.X) + perRow*(0.5-from.Y), perColumn, perRow}
		f.slack[k] = margin * math.Sqrt(perColumn*perColumn+perRow*perRow)
		f.perWeight[k] = 0
		if math.Abs(perColumn) > 1e-12 {
			f.perWeight[k] = 1 / perColumn
		}
	}
	f.height = f.interpolate(p.Z, q.Z, r.Z)
	f.lowest = lo.Z
	f.highest = hi.Z
	return true
}

// interpolate returns the function that has the given values at the corners.
func (f *footprint) interpolate(a, b, c float64) linear {
	second, third := &f.weights[1], &f.weights[2]
	b -= a
	c -= a
	return linear{
		atZero:    a + b*second.atZero + c*third.atZero,
		perColumn: b*second.perColumn + c*third.perColumn,
		perRow:    b*second.perRow + c*third.perRow,
	}
}

// span returns the first covered column of a row, and the one after the last.
func (f *footprint) span(y int) (from, to int) {
	first := float64(f.left)
	last := float64(f.right)
	for k := range f.weights {
		room := f.weights[k].atZero + f.weights[k].perRow*float64(y) + f.slack[k]
		bound := -room * f.perWeight[k]
		switch {
		case f.perWeight[k] > 0:
			if bound > first {
				first = bound
			}
		case f.perWeight[k] < 0:
			if bound < last {
				last = bound
			}
		case room < 0:
			return 0, 0
		}
	}
	if first > last {
		return 0, 0
	}
	return int(math.Ceil(first)), int(last) + 1
}

// heightAt returns the triangle's height at a texel. In the margin it keeps within the heights of the corners.
func (f *footprint) heightAt(x, y int) float32 {
	height := f.height.at(x, y)
	if height < f.lowest {
		height = f.lowest
	} else if height > f.highest {
		height = f.highest
	}
	return float32(height)
}

// heights returns the height at the start of a span that has no margin, and its step from texel to texel.
func (f *footprint) heights(from, to, y int) (first, step float32) {
	first = f.heightAt(from, y)
	if to-from > 1 {
		step = (f.heightAt(to-1, y) - first) / float32(to-1-from)
	}
	return first, step
}

// each visits the covered texels, in an image of some width.
func (f *footprint) each(width int, visit func(texel, x, y int)) {
	for y := f.top; y <= f.bottom; y++ {
		from, to := f.span(y)
		for x := from; x < to; x++ {
			visit(y*width+x, x, y)
		}
	}
}
