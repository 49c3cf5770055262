package gltf

import (
	"math"
	"slices"

	"citylod/importer/internal/model"
	"citylod/internal/proj"
	"citylod/internal/vec"
)

// highestM is above the highest mountain, so a larger coordinate is not a height.
const highestM = 9000

// chooseUp stands a model upright whose up axis nobody has given, and tells the user. Its pieces come placed with Y
// up, as glTF demands, but photogrammetry and GIS tools also write map coordinates as they are.
func (r *reader) chooseUp(centre vec.V) {
	fromYUp := model.Affine{X: vec.V{X: 1}, Y: vec.V{Z: -1}, Z: vec.V{Y: 1}}
	toFile := fromYUp.Mul(model.Translation(centre.Scale(-1)))
	if len(r.features) == 0 || !r.hasZUp(centre, toFile) {
		r.sink.Note("glTF: Y is up; Options.Up overrides this")
		return
	}
	r.sink.Note("glTF in map coordinates: Z is taken to be up; Options.Up overrides this")
	turn := model.Translation(centre).Mul(toFile)
	for _, f := range r.features {
		for i := range f.pieces {
			f.pieces[i].transform = turn.Mul(f.pieces[i].transform)
		}
	}
}

// hasZUp reports whether a model's Y can only be a northing, or it has the layout of OpenDroneMap: a CESIUM_RTC centre
// that holds an easting, a northing and zero, and vertices that hold the rest of those and the elevation.
func (r *reader) hasZUp(centre vec.V, toFile model.Affine) bool {
	first := r.features[0].pieces[0]
	p := toFile.Mul(first.transform).Point(first.points[first.corners[0]])
	if centre == (vec.V{}) {
		return math.Abs(p.Y) > highestM && math.Abs(p.Z) < highestM && !proj.NearSurface(p) &&
			r.measure(toFile).farAlongY()
	}
	return centre.Z == 0 && centre.Len() > highestM && r.measure(toFile).liesInXY()
}

// extent is what tells which way a model lies.
type extent struct {
	lo, hi vec.V
	normal vec.V // the sum over all triangles, which is zero for a closed surface
	area   float64
}

func (r *reader) measure(toFile model.Affine) extent {
	far := vec.V{X: math.Inf(1), Y: math.Inf(1), Z: math.Inf(1)}
	e := extent{lo: far, hi: far.Scale(-1)}
	for _, f := range r.features {
		for _, p := range f.pieces {
			transform := toFile.Mul(p.transform)
			for t := range slices.Chunk(p.corners, 3) {
				a := transform.Point(p.points[t[0]])
				b := transform.Point(p.points[t[1]])
				c := transform.Point(p.points[t[2]])
				e.lo = e.lo.Min(a).Min(b).Min(c)
				e.hi = e.hi.Max(a).Max(b).Max(c)
				normal := vec.Normal(a, b, c)
				e.normal = e.normal.Add(normal)
				e.area += normal.Len()
			}
		}
	}
	return e
}

// farAlongY tells a northing from a height in a small unit, which starts near zero.
func (e extent) farAlongY() bool {
	nearest := max(e.lo.Y, -e.hi.Y)
	return nearest > highestM && nearest > 10*(e.hi.Y-e.lo.Y)
}

// liesInXY goes by the way that an open surface faces, then by the axis along which the model is flat, then by whether
// Z is further from zero than Y, as an elevation is. The shares are round values, chosen by judgement.
func (e extent) liesInXY() bool {
	size := e.hi.Sub(e.lo)
	switch {
	case max(e.normal.Y, e.normal.Z) > 0.1*e.area:
		return e.normal.Z > e.normal.Y
	case size.Y < 0.5*min(size.X, size.Z):
		return false
	case size.Z < 0.5*min(size.X, size.Y) && e.lo.Z >= 0:
		return true
	}
	return e.lo.Z > max(size.X, size.Y, math.Abs(e.lo.Y))
}
