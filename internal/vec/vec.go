// Package vec is three-dimensional vector arithmetic.
//
// Every product is converted to its own type. That keeps the compiler from fusing it with a later sum, as it
// would on arm64, so the results are the same on every processor.
package vec

import "math"

// V is a point or a direction. It is a struct because the compiler keeps
// structs, but not arrays, in registers.
type V struct{ X, Y, Z float64 }

// Of converts the array form that the public API uses.
func Of(a [3]float64) V { return V{a[0], a[1], a[2]} }

// OfGrid converts a grid point, keeping grid units.
func OfGrid(a [3]int32) V { return V{float64(a[0]), float64(a[1]), float64(a[2])} }

// Array is the inverse of [Of].
func (a V) Array() [3]float64 { return [3]float64{a.X, a.Y, a.Z} }

// Add returns a + b.
func (a V) Add(b V) V { return V{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }

// Sub returns a - b.
func (a V) Sub(b V) V { return V{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }

// Scale returns a times s.
func (a V) Scale(s float64) V { return V{float64(a.X * s), float64(a.Y * s), float64(a.Z * s)} }

// Dot returns the scalar product.
func (a V) Dot(b V) float64 { return float64(a.X*b.X) + float64(a.Y*b.Y) + float64(a.Z*b.Z) }

// Cross returns the right-handed vector product.
func (a V) Cross(b V) V {
	return V{
		float64(a.Y*b.Z) - float64(a.Z*b.Y),
		float64(a.Z*b.X) - float64(a.X*b.Z),
		float64(a.X*b.Y) - float64(a.Y*b.X),
	}
}

// Len returns the length.
func (a V) Len() float64 { return math.Sqrt(a.Dot(a)) }

// Unit returns a scaled to length 1, or zero when a is zero.
func (a V) Unit() V {
	l := a.Len()
	if l == 0 {
		return V{}
	}
	return a.Scale(1 / l)
}

// Min returns the smaller of each component.
func (a V) Min(b V) V { return V{min(a.X, b.X), min(a.Y, b.Y), min(a.Z, b.Z)} }

// Max returns the larger of each component.
func (a V) Max(b V) V { return V{max(a.X, b.X), max(a.Y, b.Y), max(a.Z, b.Z)} }

// Area returns the area of a triangle of grid points, in squared grid units.
func Area(points [][3]int32, t [3]uint32) float64 {
	return AreaNormal(points, t).Len() / 2
}

// Normal returns the normal of the anticlockwise triangle abc. Its length is
// twice the triangle's area.
func Normal(a, b, c V) V { return b.Sub(a).Cross(c.Sub(a)) }

// AreaNormal returns the normal of a triangle of grid points, with twice its area as the length.
func AreaNormal(points [][3]int32, t [3]uint32) V {
	return Normal(OfGrid(points[t[0]]), OfGrid(points[t[1]]), OfGrid(points[t[2]]))
}
