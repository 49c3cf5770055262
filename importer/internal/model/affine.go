package model

import (
	"math"

	"citylod/internal/vec"
)

// Affine is a transformation, given by the images of the axes and of the origin.
type Affine struct{ X, Y, Z, Origin vec.V }

// Identity changes nothing.
var Identity = Affine{X: vec.V{X: 1}, Y: vec.V{Y: 1}, Z: vec.V{Z: 1}}

// RowMajor reads the 16 numbers of a 4x4 matrix.
func RowMajor(m []float64) Affine {
	column := func(c int) vec.V { return vec.V{X: m[c], Y: m[4+c], Z: m[8+c]} }
	return Affine{column(0), column(1), column(2), column(3)}
}

// ColumnMajor reads the 16 numbers of a 4x4 matrix.
func ColumnMajor(m []float64) Affine {
	column := func(c int) vec.V { return vec.Of([3]float64(m[4*c:])) }
	return Affine{column(0), column(1), column(2), column(3)}
}

// Translation moves by v.
func Translation(v vec.V) Affine {
	a := Identity
	a.Origin = v
	return a
}

// Rotation turns about a unit axis, anticlockwise as seen from its tip.
func Rotation(axis vec.V, degrees float64) Affine {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	turn := func(v vec.V) vec.V { // by Rodrigues' formula
		return v.Scale(cos).Add(axis.Cross(v).Scale(sin)).Add(axis.Scale(axis.Dot(v) * (1 - cos)))
	}
	return Affine{X: turn(Identity.X), Y: turn(Identity.Y), Z: turn(Identity.Z)}
}

// Scaling scales each axis by its own factor.
func Scaling(factors vec.V) Affine {
	return Affine{X: vec.V{X: factors.X}, Y: vec.V{Y: factors.Y}, Z: vec.V{Z: factors.Z}}
}

// Direction transforms a difference of points.
func (a Affine) Direction(v vec.V) vec.V {
	return a.X.Scale(v.X).Add(a.Y.Scale(v.Y)).Add(a.Z.Scale(v.Z))
}

// Point transforms a point.
func (a Affine) Point(p vec.V) vec.V { return a.Direction(p).Add(a.Origin) }

// Mul returns the transformation that applies b, then a.
func (a Affine) Mul(b Affine) Affine {
	return Affine{a.Direction(b.X), a.Direction(b.Y), a.Direction(b.Z), a.Point(b.Origin)}
}

// Mirrors reports whether a changes handedness.
func (a Affine) Mirrors() bool { return a.X.Cross(a.Y).Dot(a.Z) < 0 }

// TransformNormals transforms normals in place. It does not keep their length.
func (a Affine) TransformNormals(normals []vec.V) {
	cofactors := Affine{X: a.Y.Cross(a.Z), Y: a.Z.Cross(a.X), Z: a.X.Cross(a.Y)}
	sign := 1.0
	if a.Mirrors() {
		sign = -1
	}
	for i, n := range normals {
		normals[i] = cofactors.Direction(n).Scale(sign)
	}
}

// Mark is a moment in the building of an object.
type Mark struct{ points, normals, rings int }

// Mark returns the present moment.
func (o *Object) Mark() Mark { return Mark{len(o.Points), len(o.Normals), len(o.Rings)} }

// Transform applies a to what was added since the mark. Mirrored faces keep facing outward.
func (o *Object) Transform(since Mark, a Affine) {
	for i := since.points; i < len(o.Points); i++ {
		o.Points[i] = a.Point(o.Points[i])
	}
	a.TransformNormals(o.Normals[since.normals:])
	if a.Mirrors() {
		o.Reverse(since.rings)
	}
}

// Instance is a run of points that a template gave. Where the anchor is in
// degrees, their offsets from it are still metres.
type Instance struct {
	From, To int
	Anchor   vec.V
}

// Instantiate transforms the template that was added since the mark, and moves it to its anchor.
func (o *Object) Instantiate(since Mark, a Affine, anchor vec.V) {
	o.Transform(since, Translation(anchor).Mul(a))
	o.Instances = append(o.Instances, Instance{since.points, len(o.Points), anchor})
}
