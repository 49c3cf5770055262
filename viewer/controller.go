//go:build cgo

package viewer

import (
	"math"

	"citylod/internal/framing"
	"citylod/internal/vec"
)

// These constants set how the controls feel. They are round values.
const (
	// nearestM and farthestM limit the distance that a zoom reaches.
	nearestM, farthestM = 0.1, 1e7
	// minPanSlope is the least slope of a ray at which panning follows the ground.
	// Nearer the horizon, one pixel would cover kilometres.
	minPanSlope = 0.06

	turnPerS       = 1.2  // radians, with the arrow keys
	speedPerHeight = 0.7  // metres a second, for each metre above the ground
	fastFactor     = 5    // with Shift
	maxSpeed       = 1e6  // metres a second
	zoomPerNotch   = 0.8  // the share of the distance that is left after one notch of the wheel
	zoomEaseS      = 0.07 // the time constant with which a zoom eases out
	maxNotches     = 40   // that can be pending
	sinkEaseS      = 0.15 // the time constant with which a camera sinks back after terrain has raised it
	settledM       = 0.01 // what is left when it stops
)

// flightInput is what the keys ask for. The translation is right, forward and up, and the turn is
// right and up, each from -1 to 1.
type flightInput struct {
	translation vec.V
	turn        [2]float64
	fast        bool
}

// A cameraController turns flying, panning, orbiting and zooming into movements of the camera.
type cameraController struct {
	Camera
	groundZ  float64 // the height of the ground near the camera
	minSpeed float64 // metres a second

	zoomAt     vec.V
	zoomLeft   float64 // notches of the wheel that have not been applied yet
	transition *transition

	// liftM is how far the terrain has raised the camera above where it was asked to be.
	asked Camera
	liftM float64
}

// stayAbove keeps the eye above terrain of some height. The camera rises at once. It sinks back to where it was asked
// to be, and no further, if finer terrain proves lower.
func (c *cameraController) stayAbove(terrainZ, seconds float64) {
	if c.Camera != c.asked.raised(c.liftM) {
		c.asked = c.Camera
		c.liftM = 0
	}
	clearanceM := framing.ClearanceM
	if c.transition != nil {
		clearanceM += c.transition.extraClearance() * c.distance()
	}
	neededM := max(terrainZ+clearanceM-c.asked.Eye[2], 0)
	spareM := (c.liftM - neededM) * math.Exp(-seconds/sinkEaseS)
	c.liftM = neededM
	if spareM > settledM {
		c.liftM += spareM
	}
	c.Camera = c.asked.raised(c.liftM)
}

// moveTo puts the eye somewhere, with the target on the ground ahead if that is not too far.
func (c *cameraController) moveTo(eye vec.V, h heading) {
	forward, _, _ := h.axes()
	distance := c.distance()
	height := eye.Z - c.groundZ
	if height > 0 {
		distance = height / max(-forward.Z, 0.1)
	}
	distance = min(max(distance, 1), farthestM)
	if eye.Len() < 10*farthestM {
		c.Eye = eye.Array()
		c.Target = eye.Add(forward.Scale(distance)).Array()
		c.transition = nil
	}
}

// advance flies as the keys ask, and continues any zoom or transition.
func (c *cameraController) advance(keys flightInput, seconds float64) {
	if keys.translation != (vec.V{}) || keys.turn != [2]float64{} {
		h := c.heading().turned(keys.turn[0]*turnPerS*seconds, keys.turn[1]*turnPerS*seconds)
		forward, right, _ := h.axes()
		t := keys.translation
		direction := right.Scale(t.X).Add(forward.Scale(t.Y)).Add(vec.V{Z: t.Z}).Unit()
		c.moveTo(vec.Of(c.Eye).Add(direction.Scale(c.speed(keys.fast)*seconds)), h)
	}
	if c.zoomLeft != 0 {
		c.advanceZoom(seconds)
	}
	if c.transition != nil {
		camera, arrived := c.transition.advance(seconds)
		c.Camera = camera
		if arrived {
			c.transition = nil
		}
	}
}

// moving reports whether the camera will move with no further input.
func (c *cameraController) moving() bool { return c.zoomLeft != 0 || c.transition != nil }

// flyTo starts a transition to another camera.
func (c *cameraController) flyTo(to Camera) {
	c.transition = &transition{from: c.Camera, to: to}
	c.zoomLeft = 0
}

// speed, in metres a second, follows the height, so the ground seems to pass at one rate.
func (c *cameraController) speed(fast bool) float64 {
	speed := max(speedPerHeight*math.Abs(c.Eye[2]-c.groundZ), c.minSpeed)
	if fast {
		speed *= fastFactor
	}
	return min(speed, maxSpeed)
}

// look turns the camera where it stands, as the cursor goes from one point to another.
func (c *cameraController) look(from, to screenPoint) {
	perHeight := 2 * c.tanHalfFov()
	h := c.heading().turned((to.x-from.x)*perHeight, (from.y-to.y)*perHeight)
	c.moveTo(vec.Of(c.Eye), h)
}

// pan moves the camera horizontally, so that the anchor, a point that was under the cursor, stays there.
func (c *cameraController) pan(anchor vec.V, from, to screenPoint) {
	eye := vec.Of(c.Eye)
	h := c.heading()
	toAnchor := anchor.Sub(eye)
	if toAnchor.Unit().Z < -minPanSlope {
		ray := c.ray(to)
		ray.Z = min(ray.Z, -minPanSlope/2*math.Hypot(ray.X, ray.Y))
		c.moveTo(anchor.Sub(ray.Scale(toAnchor.Z/ray.Z)), h)
		return
	}
	// The anchor is on a wall or at the horizon. Sideways it follows the cursor, and dragging down moves forward.
	_, right, _ := h.axes()
	ahead := vec.V{Z: 1}.Cross(right)
	metresPerHeight := 2 * c.tanHalfFov() * toAnchor.Len()
	step := ahead.Scale(to.y - from.y).Sub(right.Scale(to.x - from.x))
	c.moveTo(eye.Add(step.Scale(metresPerHeight)), h)
}

// orbit rotates the camera around a point, which keeps its place in the picture.
func (c *cameraController) orbit(centre vec.V, from, to screenPoint) {
	const (
		perHeight = math.Pi // radians, for a drag across the picture's height
		clearance = 0.02    // of the eye above the ground, as a share of its distance from the centre
	)
	before := c.heading()
	offset := vec.Of(c.Eye).Sub(centre)
	forward, right, up := before.axes()
	eyeAt := func(h heading) vec.V {
		f, r, u := h.axes()
		return centre.Add(f.Scale(offset.Dot(forward))).Add(r.Scale(offset.Dot(right))).Add(u.Scale(offset.Dot(up)))
	}
	h := before.turned((to.x-from.x)*perHeight, (from.y-to.y)*perHeight)
	z := eyeAt(h).Z
	if z < c.Eye[2] && z < c.groundZ+clearance*offset.Len() {
		h.elevation = before.elevation // it would go underground
	}
	c.moveTo(eyeAt(h), h)
}

// zoom starts toward a point, or away for negative notches. The point keeps its place in the picture.
func (c *cameraController) zoom(toward vec.V, notches float64) {
	c.zoomAt = toward
	c.zoomLeft = min(max(c.zoomLeft+notches, -maxNotches), maxNotches)
	c.transition = nil
}

// advanceZoom applies a share of the pending notches.
func (c *cameraController) advanceZoom(seconds float64) {
	notches := c.zoomLeft * (1 - math.Exp(-seconds/zoomEaseS))
	if math.Abs(c.zoomLeft-notches) < 0.01 {
		notches = c.zoomLeft
	}
	c.zoomLeft -= notches
	offset := vec.Of(c.Eye).Sub(c.zoomAt)
	distance := offset.Len() * math.Pow(zoomPerNotch, notches)
	nearest := min(nearestM, offset.Len())
	distance = min(max(distance, nearest), farthestM)
	c.moveTo(c.zoomAt.Add(offset.Unit().Scale(distance)), c.heading())
}
