//go:build cgo

package viewer

import (
	"math"

	"citylod/internal/vec"
)

// input is what the user did during one frame.
type input struct {
	// travel is right, forward and up, and turn is right and up, each from -1 to 1.
	travel vec.V
	turn   [2]float64
	fast   bool
	// Drags are in heights of the picture, right and down.
	look, orbit, pan [2]float64
	zoom             float64 // notches of the wheel, toward the target
}

// A pilot turns input into cameras.
type pilot struct {
	Camera
	groundZ float64
}

func (p *pilot) steer(in input, seconds float64) {
	if in == (input{fast: in.fast}) {
		return
	}
	const (
		turnPerS, orbitPerHeight = 1.2, math.Pi
		zoomPerNotch             = 0.85
		nearestM, farthestM      = 0.05, 1e7
	)
	eye := vec.Of(p.Eye)
	toTarget := vec.Of(p.Target).Sub(eye)
	h, distance := headingOf(toTarget), toTarget.Len()
	perHeight := 2 * p.tanHalfFov()

	h = h.turned(in.turn[0]*turnPerS*seconds+in.look[0]*perHeight, in.turn[1]*turnPerS*seconds-in.look[1]*perHeight)
	forward, right, _ := h.axes()
	step := right.Scale(in.travel.X).Add(forward.Scale(in.travel.Y)).Add(vec.V{Z: in.travel.Z})
	eye = eye.Add(step.Unit().Scale(p.speed(in.fast) * seconds))
	// Flying moves the centre of the orbit to the ground ahead, if that is not too far.
	if height := eye.Z - p.groundZ; (step != vec.V{} || in.look != [2]float64{} || in.turn != [2]float64{}) && height > 0 {
		distance = min(height/max(-forward.Z, 0.1), farthestM)
	}

	ahead := vec.V{Z: 1}.Cross(right)
	target := eye.Add(forward.Scale(distance)).Add(ahead.Scale(in.pan[1]).Sub(right.Scale(in.pan[0])).Scale(perHeight * distance))
	forward, _, _ = h.turned(in.orbit[0]*orbitPerHeight, -in.orbit[1]*orbitPerHeight).axes()
	distance = min(max(distance*math.Pow(zoomPerNotch, in.zoom), nearestM), farthestM)
	p.Eye, p.Target = target.Sub(forward.Scale(distance)).Array(), target.Array()
}

// speed, in metres a second, follows the height, so the ground seems to pass at one rate.
func (p *pilot) speed(fast bool) float64 {
	const slowest, boost = 8, 5
	speed := max(0.7*math.Abs(p.Eye[2]-p.groundZ), slowest)
	if fast {
		speed *= boost
	}
	return min(speed, 1e6)
}

// turned stops short of the zenith and the nadir, where the picture would flip.
func (h heading) turned(right, up float64) heading {
	const steepest = 0.499 * math.Pi
	return heading{h.azimuth + right, min(max(h.elevation+up, -steepest), steepest)}
}
