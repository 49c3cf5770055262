//go:build cgo

package viewer

import (
	"math"

	"citylod/internal/vec"
)

// A transition is an animated flight from one camera to another. It pulls back on the way, so that
// the user sees where it leads.
type transition struct {
	from, to Camera
	progress float64 // from 0 to 1
}

// A transition lasts longer the farther it goes, but only by the logarithm, so that long ones are not tedious.
const (
	minTransitionS    = 0.6
	maxTransitionS    = 2
	transitionSPerLog = 0.2
	// pullBack is about the distance at the middle of a long transition, as a share of its length.
	pullBack = 0.6
)

func (t *transition) advance(seconds float64) (c Camera, arrived bool) {
	start, end := t.from.distance(), t.to.distance()
	path := vec.Of(t.to.Target).Sub(vec.Of(t.from.Target))
	relativeLength := (path.Len() + math.Abs(end-start)) / min(start, end)
	duration := min(minTransitionS+transitionSPerLog*math.Log1p(relativeLength), maxTransitionS)
	t.progress += seconds / duration
	if t.progress >= 1 {
		return t.to, true
	}
	eased := t.progress * t.progress * (3 - 2*t.progress) // smoothstep

	// The distance changes by a steady factor, and the target in step with it, so
	// that the nearer end of the path does not rush out of the picture.
	distance := start * math.Pow(end/start, eased)
	along := eased
	if math.Abs(end-start) > 0.01*start {
		along = (distance - start) / (end - start)
	}
	extraDistance := 4 * along * (1 - along) * max(pullBack*path.Len()-max(start, end), 0)

	a, b := t.from.heading(), t.to.heading()
	h := heading{
		azimuth:   a.azimuth + eased*math.Remainder(b.azimuth-a.azimuth, 2*math.Pi),
		elevation: a.elevation + eased*(b.elevation-a.elevation),
	}
	target := vec.Of(t.from.Target).Add(path.Scale(along))
	return t.to.facing(target, h, distance+extraDistance), false
}

// extraClearance is how high the camera passes over hills, as a share of its distance from its target. It is zero at
// both ends.
func (t *transition) extraClearance() float64 {
	const inTheMiddle = 0.1 // so that the ground does not rush by
	return inTheMiddle * 4 * t.progress * (1 - t.progress)
}
