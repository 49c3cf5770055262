//go:build cgo

package viewer

import (
	"math"

	"citylod/internal/framing"
	"citylod/internal/vec"
)

const (
	defaultFovYDeg = framing.DefaultFovYDeg
	degree         = math.Pi / 180
)

// Camera is a viewpoint in the archive's metres, with Z up.
type Camera struct {
	Eye, Target [3]float64
	FovYDeg     float64 // 0 means 60
}

func (c Camera) tanHalfFov() float64 { return framing.TanHalfFov(c.FovYDeg) }

func (c Camera) heading() heading { return headingOf(vec.Of(c.Target).Sub(vec.Of(c.Eye))) }

func (c Camera) distance() float64 { return vec.Of(c.Target).Sub(vec.Of(c.Eye)).Len() }

// raised returns the camera so many metres higher, looking the same way.
func (c Camera) raised(metres float64) Camera {
	c.Eye[2] += metres
	c.Target[2] += metres
	return c
}

// A screenPoint is a position in the picture, right of its centre and below it, in units of the picture's height.
type screenPoint struct{ x, y float64 }

// ray returns the view ray through a point, with a length of one along the camera's axis.
func (c Camera) ray(s screenPoint) vec.V {
	forward, right, up := c.heading().axes()
	return forward.Add(right.Scale(s.x).Sub(up.Scale(s.y)).Scale(2 * c.tanHalfFov()))
}

// facing returns the camera that sees a target from a distance.
func (c Camera) facing(target vec.V, h heading, distance float64) Camera {
	forward, _, _ := h.axes()
	return Camera{target.Sub(forward.Scale(distance)).Array(), target.Array(), c.FovYDeg}
}

// A heading is a direction: radians clockwise from north, and above the horizon.
type heading struct{ azimuth, elevation float64 }

func headingOf(d vec.V) heading {
	return heading{math.Atan2(d.X, d.Y), math.Atan2(d.Z, math.Hypot(d.X, d.Y))}
}

func (h heading) axes() (forward, right, up vec.V) { return framing.Axes(h.azimuth, h.elevation) }

// turned returns the heading after a turn in radians. It stops short of the zenith and the nadir,
// where the picture would flip.
func (h heading) turned(right, up float64) heading {
	const steepest = 0.499 * math.Pi
	return heading{h.azimuth + right, min(max(h.elevation+up, -steepest), steepest)}
}
