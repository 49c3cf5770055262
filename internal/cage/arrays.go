package cage

import "citylod/shading"

// Value is an element of an array, filled up with zeros.
type Value = [shading.MaxComponents]float32

func add(sum *Value, element []float32, weight float32) {
	for i, x := range element {
		sum[i] += x * weight
	}
}

// AtPoints returns a PerVertex array of the cage at the atlas's points.
func (a *Atlas) AtPoints(array *shading.Array) []Value {
	values := make([]Value, len(a.Points))
	a.eachStencil(func(v uint32, s stencil) {
		for _, t := range s {
			add(&values[v], array.Element(int(t.vertex)), float32(t.weight))
		}
	})
	return values
}

// AtCorners returns a PerCorner or PerFace array of the cage at the charts' corners,
// as something that varies linearly over each polygon.
func (a *Atlas) AtCorners(array *shading.Array) []Value {
	values := make([]Value, len(a.sources))
	for c, s := range a.sources {
		polygon := int(a.Polygon[a.Face[c]])
		switch {
		case array.Association == shading.PerFace:
			add(&values[c], array.Element(polygon), 1)
		case s.a != None:
			add(&values[c], array.Element(int(s.a)), 0.5)
			add(&values[c], array.Element(int(s.b)), 0.5)
		default:
			from, to := a.cage.Face(polygon)
			for k := from; k < to; k++ {
				add(&values[c], array.Element(int(k)), 1/float32(to-from))
			}
		}
	}
	return values
}

// AlongEdges returns a PerCorner array of the cage at the charts' corners, as a tag
// on the edge that leaves each. Edges inside a polygon have zero.
func (a *Atlas) AlongEdges(array *shading.Array) []Value {
	values := make([]Value, len(a.sources))
	for c, s := range a.sources {
		if s.along != None && array.Association == shading.PerCorner {
			add(&values[c], array.Element(int(s.along)), 1)
		}
	}
	return values
}
