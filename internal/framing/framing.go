// Package framing aims cameras, in a frame with Z up.
package framing

import (
	"cmp"
	"math"

	"citylod/internal/vec"
)

// DefaultFovYDeg is the vertical field of view that zero stands for.
const DefaultFovYDeg = 60

const degree = math.Pi / 180

// TanHalfFov returns half the height of a picture at a distance of one.
func TanHalfFov(fovYDeg float64) float64 {
	return math.Tan(cmp.Or(fovYDeg, DefaultFovYDeg) * degree / 2)
}

// Axes returns those of a camera that looks so many radians clockwise from north, and above the horizon.
func Axes(azimuth, elevation float64) (forward, right, up vec.V) {
	sin, cos := math.Sincos(azimuth)
	rise, run := math.Sincos(elevation)
	forward = vec.V{X: sin * run, Y: cos * run, Z: rise}
	right = vec.V{X: cos, Y: -sin}
	return forward, right, right.Cross(forward)
}

// Overview returns the nearest camera that sees all of one or more boxes from above, at an angle.
func Overview(boxes [][2][3]float64, width, height int, fovYDeg float64) (eye, target [3]float64) {
	const (
		share     = 0.97         // of the picture that the boxes fill
		azimuth   = -8 * degree  // nearly north, so that the picture reads like a map
		elevation = -48 * degree // steep enough to show the plan, and shallow enough to show the walls
	)
	forward, right, up := Axes(azimuth, elevation)
	lo, hi := vec.Of(boxes[0][0]), vec.Of(boxes[0][1])
	for _, b := range boxes {
		lo = lo.Min(vec.Of(b[0]))
		hi = hi.Max(vec.Of(b[1]))
	}
	centre := lo.Add(hi).Scale(0.5)
	// extent returns how far the boxes reach from the centre in a direction.
	extent := func(n vec.V) float64 {
		most := math.Inf(-1)
		for _, b := range boxes {
			p := vec.Of(b[0]).Sub(centre)
			q := vec.Of(b[1]).Sub(centre)
			most = max(most, max(n.X*p.X, n.X*q.X)+max(n.Y*p.Y, n.Y*q.Y)+max(n.Z*p.Z, n.Z*q.Z))
		}
		return most
	}
	// Sliding two opposite sides of the frustum up to the boxes gives the nearest eye for them.
	fit := func(axis vec.V, tan float64) (shift, back float64) {
		a := extent(axis.Sub(forward.Scale(tan)))
		b := extent(axis.Add(forward.Scale(tan)).Scale(-1))
		return (a - b) / 2, (a + b) / (2 * tan)
	}
	tan := share * TanHalfFov(fovYDeg)
	x, backX := fit(right, tan*(float64(width)/float64(height)))
	y, backY := fit(up, tan)
	at := centre.Add(right.Scale(x)).Add(up.Scale(y))
	distance := max(backX, backY) + max(0.005*hi.Sub(lo).Len(), 0.01)
	return at.Sub(forward.Scale(distance)).Array(), at.Array()
}

// OverviewOfCity is [Overview] of an archive's bounds or, unless that is zero, of the city's box on its terrain. The
// eye then stays above the bounds, so that no hill holds it, and the target is at the city's height.
func OverviewOfCity(city, bounds [2][3]float64, width, height int, fovYDeg float64) (eye, target [3]float64) {
	if city == [2][3]float64{} {
		return Overview([][2][3]float64{bounds}, width, height, fovYDeg)
	}
	eye, target = Overview([][2][3]float64{city}, width, height, fovYDeg)
	from := vec.Of(eye)
	back := from.Sub(vec.Of(target))
	atHeight := func(z float64) [3]float64 { return from.Add(back.Scale((z - from.Z) / back.Z)).Array() }
	return atHeight(max(from.Z, bounds[1][2]+ClearanceM)), atHeight((city[0][2] + city[1][2]) / 2)
}
