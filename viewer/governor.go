//go:build cgo

package viewer

import (
	"math"
	"time"
)

const (
	// coarsestPixelError stops a device that cannot even fill the picture in
	// time from reducing the city to nothing.
	coarsestPixelError = 16
	// finestSteeredError is the step above full detail, which cannot be scaled.
	finestSteeredError = 0.25
	// restAfter is how long a camera stands still before the frame rate ceases to matter.
	restAfter = 300 * time.Millisecond
)

// A governor steers the pixel error so that frames take no longer than a
// target. It never asks for more detail than the user did.
type governor struct {
	pixelError float64
	asked      float64
	targetFPS  float64
	// resting sets the steered error aside, as it is, until the camera moves again.
	resting bool
}

func newGovernor(pixelError, targetFPS float64) governor {
	return governor{pixelError: pixelError, asked: pixelError, targetFPS: targetFPS}
}

// allowed returns the pixel error to draw with.
func (g *governor) allowed() float64 {
	if g.resting {
		return g.asked
	}
	return g.pixelError
}

// observe takes the work that a frame cost, and the time since the one before.
// Detail follows the error only once tiles are rebuilt, so the error moves by a
// factor each second, not to a computed value, and stays while the load is a
// little under the target.
func (g *governor) observe(work, interval time.Duration) {
	const easyLoad, risePerS, fallPerS = 0.75, 1.5, 0.5
	load := work.Seconds() * g.targetFPS
	seconds := min(interval.Seconds(), 0.5)
	switch {
	case g.resting:
	case load > 1:
		raised := max(g.pixelError, finestSteeredError) * math.Pow(min(load, 3), risePerS*seconds)
		g.pixelError = max(min(raised, coarsestPixelError), g.asked)
	case load > 0 && load < easyLoad:
		g.pixelError *= math.Pow(max(load/easyLoad, 0.25), fallPerS*seconds)
		if g.pixelError < max(g.asked, finestSteeredError) {
			g.pixelError = g.asked
		}
	}
}
