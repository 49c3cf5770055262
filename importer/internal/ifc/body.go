package ifc

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

// use is a solid at a place.
type use struct {
	solid     id
	transform model.Affine
	look      model.Look
}

// drawnKinds are the solids that Assimp makes meshes of, and those that are rewritten as such.
var drawnKinds = []string{
	"IFCEXTRUDEDAREASOLID", "IFCREVOLVEDAREASOLID", "IFCSWEPTDISKSOLID", "IFCFACETEDBREP", "IFCFACEBASEDSURFACEMODEL",
	"IFCSHELLBASEDSURFACEMODEL", "IFCBOOLEANRESULT", "IFCBOOLEANCLIPPINGRESULT",
	"IFCTRIANGULATEDFACESET", "IFCTRIANGULATEDIRREGULARNETWORK", "IFCPOLYGONALFACESET",
}

// bodyIdentifiers name the representations that show a product, the best first.
var bodyIdentifiers = []string{"Body-Fallback", "Body", "Facetation", "", "Surface"}

// body returns the solids of a product. Those without a style of their own get the look.
func (r *reader) body(product value, look model.Look) (uses []use, found bool) {
	representations := r.get(product.at(representation)).at(2).list
	place := r.placement(product.at(placementOf), 0)
	for _, identifier := range bodyIdentifiers {
		for _, ref := range representations {
			shape := r.get(ref)
			if strings.EqualFold(shape.at(1).text, identifier) {
				found = true
				uses = r.appendItems(uses, shape, use{transform: place, look: look}, 0)
			}
		}
		if found {
			break
		}
	}
	return uses, found
}

// appendItems appends the solids of a representation, which lies where outer says.
func (r *reader) appendItems(uses []use, shape value, outer use, depth int) []use {
	if depth > model.MaxDepth {
		r.usesLeft = -1
	}
	for _, item := range shape.at(3).list {
		r.usesLeft--
		if r.usesLeft < 0 {
			break
		}
		inner := use{item.ref, outer.transform, cmp.Or(r.itemLook(item), outer.look)}
		kind := r.kind(item)
		switch {
		case kind == "IFCMAPPEDITEM":
			mapped := r.get(item)
			source := r.get(mapped.at(0))
			inner.transform = outer.transform.Mul(r.operator(mapped.at(1))).Mul(r.axes(source.at(0)))
			uses = r.appendItems(uses, r.get(source.at(1)), inner, depth+1)
		case slices.Contains(drawnKinds, kind):
			uses = append(uses, inner)
		default:
			r.unread(cmp.Or(typeName(kind), "an item that is absent"))
		}
	}
	return uses
}

// openingsOf returns the solids that are to be cut out of an element.
func (r *reader) openingsOf(element id) (uses []use) {
	for _, ref := range r.openings[element] {
		solids, _ := r.body(r.get(ref), model.Look{})
		uses = append(uses, solids...)
	}
	return uses
}

// relativeTo returns openings in the coordinates of a solid. A face set has none: IFC4 has them cut out of it already.
func (r *reader) relativeTo(host use, openings []use) (relative []use) {
	if strings.HasSuffix(r.entities[host.solid].kind, "FACESET") {
		return nil
	}
	for _, opening := range openings {
		r.usesLeft--
		if r.usesLeft < 0 {
			break
		}
		if !isRigid(host.transform) || !isRigid(opening.transform) {
			r.unread("an opening that is scaled or mirrored")
			continue
		}
		opening.transform = rigidInverse(host.transform).Mul(opening.transform)
		relative = append(relative, opening)
	}
	return relative
}

func isRigid(a model.Affine) bool {
	isUnit := func(v vec.V) bool { return math.Abs(v.Len()-1) < 1e-6 }
	return isUnit(a.X) && isUnit(a.Y) && isUnit(a.Z) && !a.Mirrors()
}

func rigidInverse(a model.Affine) model.Affine {
	transposed := model.Affine{
		X: vec.V{X: a.X.X, Y: a.Y.X, Z: a.Z.X},
		Y: vec.V{X: a.X.Y, Y: a.Y.Y, Z: a.Z.Y},
		Z: vec.V{X: a.X.Z, Y: a.Y.Z, Z: a.Z.Z},
	}
	return transposed.Mul(model.Translation(a.Origin.Scale(-1)))
}
