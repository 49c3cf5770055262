//go:build cgo

package viewer

import (
	"cmp"
	"math"

	"citylod/internal/vec"
	"citylod/tiles"
)

const defaultFovYDeg = 60

// Camera is a viewpoint in the archive's metres, with Z up.
type Camera struct {
	Eye, Target [3]float64
	FovYDeg     float64 // 0 means 60
}

func (c Camera) tanHalfFov() float64 {
	return math.Tan(cmp.Or(c.FovYDeg, defaultFovYDeg) * math.Pi / 360)
}

// A heading is a direction: radians clockwise from north, and above the horizon.
type heading struct{ azimuth, elevation float64 }

func headingOf(d vec.V) heading {
	return heading{math.Atan2(d.X, d.Y), math.Atan2(d.Z, math.Hypot(d.X, d.Y))}
}

func (h heading) axes() (forward, right, up vec.V) {
	sin, cos := math.Sincos(h.azimuth)
	rise, run := math.Sincos(h.elevation)
	forward, right = vec.V{X: sin * run, Y: cos * run, Z: rise}, vec.V{X: cos, Y: -sin}
	return forward, right, right.Cross(forward)
}

// Overview returns the [Overview] of the viewer's city, for its picture.
func (v *Viewer) Overview() Camera {
	return Overview(v.client.Info(), v.options.Width, v.options.Height, 0)
}

// Overview returns a camera that sees a whole city from above, at an angle.
func Overview(info tiles.Info, width, height int, fovYDeg float64) Camera {
	const margin, degree = 0.97, math.Pi / 180
	c := Camera{FovYDeg: fovYDeg}
	forward, right, up := heading{-8 * degree, -48 * degree}.axes()
	lo, hi := vec.Of(info.Bounds[0]), vec.Of(info.Bounds[1])
	centre, half := lo.Add(hi).Scale(0.5), hi.Sub(lo).Scale(0.5)
	extent := func(n vec.V) float64 { return math.Abs(n.X)*half.X + math.Abs(n.Y)*half.Y + math.Abs(n.Z)*half.Z }
	// Sliding two opposite sides of the frustum up to the box gives the nearest eye for them.
	fit := func(axis vec.V, tan float64) (shift, back float64) {
		a, b := extent(axis.Sub(forward.Scale(tan))), extent(axis.Add(forward.Scale(tan)))
		return (a - b) / 2, (a + b) / (2 * tan)
	}
	tan := margin * c.tanHalfFov()
	x, backX := fit(right, tan*float64(width)/float64(height))
	y, backY := fit(up, tan)
	target := centre.Add(right.Scale(x)).Add(up.Scale(y))
	c.Eye, c.Target = target.Sub(forward.Scale(max(backX, backY)+max(0.01*half.Len(), 0.01))).Array(), target.Array()
	return c
}
