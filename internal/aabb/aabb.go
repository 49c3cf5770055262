// Package aabb has axis-aligned bounding boxes on an archive's integer grid.
package aabb

import (
	"math"

	"citylod/shading"
)

// Box includes both its corners.
type Box struct{ Min, Max shading.Point }

// Empty is the box of no points.
var Empty = Box{
	Min: shading.Point{math.MaxInt32, math.MaxInt32, math.MaxInt32},
	Max: shading.Point{math.MinInt32, math.MinInt32, math.MinInt32},
}

// Of returns the box of some points.
func Of(points []shading.Point) Box {
	// Scalars stay in registers, as arrays do not.
	var x0, y0, z0 int32 = math.MaxInt32, math.MaxInt32, math.MaxInt32
	var x1, y1, z1 int32 = math.MinInt32, math.MinInt32, math.MinInt32
	for i := range points {
		p := &points[i]
		x0, y0, z0 = min(x0, p[0]), min(y0, p[1]), min(z0, p[2])
		x1, y1, z1 = max(x1, p[0]), max(y1, p[1]), max(z1, p[2])
	}
	return Box{Min: shading.Point{x0, y0, z0}, Max: shading.Point{x1, y1, z1}}
}

// Add grows the box to contain p.
func (b *Box) Add(p shading.Point) {
	b.Min = shading.Point{min(b.Min[0], p[0]), min(b.Min[1], p[1]), min(b.Min[2], p[2])}
	b.Max = shading.Point{max(b.Max[0], p[0]), max(b.Max[1], p[1]), max(b.Max[2], p[2])}
}

// Union grows the box to contain another.
func (b *Box) Union(other Box) {
	if other != Empty {
		b.Add(other.Min)
		b.Add(other.Max)
	}
}

// Intersects says whether two boxes have a point in common.
func (b Box) Intersects(other Box) bool {
	for k := range b.Min {
		if b.Min[k] > other.Max[k] || other.Min[k] > b.Max[k] {
			return false
		}
	}
	return true
}

// Contains says whether p lies in the box.
func (b Box) Contains(p shading.Point) bool { return b.Intersects(Box{p, p}) }

// Encloses says whether both corners of another box lie in this one.
func (b Box) Encloses(other Box) bool { return b.Contains(other.Min) && b.Contains(other.Max) }

// Centre returns the middle of the box, rounded toward Min.
func (b Box) Centre() (p shading.Point) {
	for k := range p {
		p[k] = b.Min[k] + (b.Max[k]-b.Min[k])/2
	}
	return p
}

// LongestAxis returns the first of the axes along which the box is longest.
func (b Box) LongestAxis() (axis int) {
	var longest int32
	for k := range b.Min {
		side := b.Max[k] - b.Min[k]
		if side > longest {
			axis = k
			longest = side
		}
	}
	return axis
}
