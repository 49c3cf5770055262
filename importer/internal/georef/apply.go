package georef

import (
	"math"

	"citylod/importer/internal/model"
	"citylod/internal/portable"
	"citylod/internal/proj"
	"citylod/internal/vec"
)

// Apply gives an upright object of the mesh its offset, system and unit. GivenCRS is the user's, or empty.
func (r *Reference) Apply(o *model.Object, givenCRS string) {
	if r.UnitM != 0 || r.Offset != (vec.V{}) { // with an offset, the unit is that of its grid
		o.Space.UnitM = r.UnitM
	}
	tangent := r.Tangent
	offset := r.Offset
	crs := r.CRS
	if givenCRS != "" {
		crs = proj.Canonical(givenCRS)
	}
	switch {
	case tangent == nil && offset != (vec.V{}) && isGeographic(crs) && !inDegrees(o.Points):
		// Some tools give the origin in degrees, and the mesh in metres from there.
		tangent = &proj.Place{Lon: offset.X, Lat: offset.Y}
		if math.Abs(tangent.Lat) > 90 { // it can only have the latitude first
			tangent = &proj.Place{Lon: offset.Y, Lat: offset.X}
		}
		offset = vec.V{Z: offset.Z}
	case includesOffset(o.Points[0], offset):
		offset = vec.V{}
	}
	switch {
	case tangent != nil:
		origin := proj.EarthCentred(vec.V{X: tangent.Lon, Y: tangent.Lat})
		axes := proj.Horizon(origin)
		toEarth := model.Affine{X: axes[0], Y: axes[1], Z: axes[2], Origin: origin}
		o.Transform(model.Mark{}, toEarth.Mul(model.Translation(offset)))
		o.Space = model.Space{CRS: proj.Geocentric84, Fixed: true}
		return
	case offset != (vec.V{}):
		o.Transform(model.Mark{}, model.Translation(offset))
	}
	if givenCRS == "" {
		o.Space.CRS = r.CRS
	}
}

func isGeographic(crs string) bool {
	if crs == "" {
		return false
	}
	s, _, err := proj.Resolve(crs)
	return err == nil && s.Kind == proj.Geographic
}

// inDegrees reports whether points that count from an origin nearby are too close to it to be metres.
func inDegrees(points []vec.V) bool {
	const reach = 0.1 // about 10 km in degrees
	lo, hi := model.Bounds(points)
	return max(-lo.X, -lo.Y, hi.X, hi.Y) < reach
}

// includesOffset reports whether a point has whole grid coordinates already, as some of a project's meshes may.
func includesOffset(p, offset vec.V) bool {
	const farthest = 50_000 // no mesh lies so far from its own origin
	fromOrigin := portable.Hypot(p.X, p.Y)
	return fromOrigin > farthest && portable.Hypot(p.X-offset.X, p.Y-offset.Y) < fromOrigin
}
