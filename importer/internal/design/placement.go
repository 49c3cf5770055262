package design

import (
	"citylod/importer/internal/model"
	"citylod/internal/proj"
	"citylod/internal/vec"
)

// placement says where a design's objects go.
type placement struct {
	transform model.Affine // into the space
	space     model.Space
	footing   model.Footing
	anchor    vec.V
}

// applyTo is for an object whose points have been transformed.
func (p placement) applyTo(o *model.Object) {
	o.Space = p.space
	o.Footing = p.footing
	o.Anchor = p.anchor
}

func toMetres(unitM float64) model.Affine { return model.Scaling(vec.V{X: unitM, Y: unitM, Z: unitM}) }

// placeOnGlobe returns the placement of metres east, north and up from a place. The height counts from the terrain,
// unless it is absolute. It reports false if the frame has no such place, and uses up the sink's object.
//
// Three points are projected into the archive's frame, which gives its scale and grid north there. The model stays
// flat, as one does that the user places, and keeps its normals, which it would lose in degrees.
func placeOnGlobe(sink model.Sink, id string, lon, lat, heightM float64, absolute bool) (placement, bool) {
	const stepM = 10 // long enough for the projection's precision, and too short for its curvature
	place := vec.V{X: lon, Y: lat}
	centre := proj.EarthCentred(place)
	axes := proj.Horizon(centre)
	probe := sink.Object()
	probe.ID = id
	probe.Space = model.Space{CRS: proj.WGS84, Order: model.EastFirst, Fixed: true}
	probe.Add(place)
	for _, direction := range axes[:2] {
		probe.Add(proj.Geodetic(centre.Add(direction.Scale(stepM))))
	}
	if !sink.Place(probe) {
		return placement{}, false
	}
	level := func(i int) vec.V { return vec.V{X: probe.Points[i].X, Y: probe.Points[i].Y} }
	p := placement{space: model.Space{Placed: true}, footing: model.AboveAnchor, anchor: level(0)}
	p.transform = model.Affine{
		X:      level(1).Sub(level(0)).Scale(1.0 / stepM),
		Y:      level(2).Sub(level(0)).Scale(1.0 / stepM),
		Z:      vec.V{Z: 1},
		Origin: level(0).Add(vec.V{Z: heightM}),
	}
	if absolute {
		p.footing = model.Elevated
	}
	return p, true
}
