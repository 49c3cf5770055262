package ifc

import (
	"math"

	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

func coordinates(list value) vec.V {
	return vec.V{X: list.at(0).number, Y: list.at(1).number, Z: list.at(2).number}
}

func (f *file) point(ref value) vec.V { return coordinates(f.get(ref).at(0)) }

// direction returns an IfcDirection as a unit vector.
func (f *file) direction(ref value, absent vec.V) vec.V {
	if v := f.point(ref); v != (vec.V{}) {
		return v.Unit()
	}
	return absent
}

// basis returns right-handed axes from an exact Z and an approximate X, either of which may be absent.
func (f *file) basis(zAxis, xAxis value) model.Affine {
	z := f.direction(zAxis, vec.V{Z: 1})
	x := f.direction(xAxis, vec.V{X: 1})
	if math.Abs(x.Dot(z)) > 1-1e-12 {
		x = vec.V{X: z.Z, Y: z.X, Z: -z.Y} // the schema's choice where Z is along X
	}
	x = x.Sub(z.Scale(x.Dot(z))).Unit()
	return model.Affine{X: x, Y: z.Cross(x), Z: z}
}

// axes reads an IfcAxis2Placement2D or 3D. An absent one is the identity.
func (f *file) axes(ref value) model.Affine {
	attributes := f.get(ref)
	a := f.basis(attributes.at(1), attributes.at(2))
	if f.kind(ref) == "IFCAXIS2PLACEMENT2D" {
		a = f.basis(value{}, attributes.at(1))
	}
	a.Origin = f.point(attributes.at(0))
	return a
}

// operator reads an IfcCartesianTransformationOperator3D, which may scale and mirror.
func (f *file) operator(ref value) model.Affine {
	attributes := f.get(ref)
	a := f.basis(attributes.at(4), attributes.at(0))
	if f.direction(attributes.at(1), a.Y).Dot(a.Y) < 0 {
		a.Y = a.Y.Scale(-1)
	}
	scale := attributes.at(3).numberOr(1)
	return model.Affine{
		X:      a.X.Scale(scale),
		Y:      a.Y.Scale(attributes.at(5).numberOr(scale)),
		Z:      a.Z.Scale(attributes.at(6).numberOr(scale)),
		Origin: f.point(attributes.at(2)),
	}
}

// placement reads an IfcObjectPlacement, with those that it is relative to.
func (r *reader) placement(ref value, depth int) model.Affine {
	if a, known := r.placements[ref.ref]; known {
		return a
	}
	a := model.Identity
	attributes := r.get(ref)
	switch kind := r.kind(ref); {
	case kind == "":
	case depth > model.MaxDepth:
		r.unread("a placement that is relative to itself")
	case kind == "IFCLOCALPLACEMENT":
		a = r.placement(attributes.at(0), depth+1).Mul(r.axes(attributes.at(1)))
	case kind == "IFCLINEARPLACEMENT" && attributes.at(2).ref != 0: // its CartesianPosition
		a = r.placement(attributes.at(0), depth+1).Mul(r.axes(attributes.at(2)))
	default:
		r.unread(typeName(kind))
	}
	r.placements[ref.ref] = a
	return a
}
