//go:build cgo

package viewer

import (
	"image"
	"math"

	"github.com/go-gl/glfw/v3.3/glfw"

	"citylod/gpu"
	"citylod/internal/vec"
	"citylod/viewer/internal/hud"
)

// mouse is the cursor, and the drag that is under way.
type mouse struct {
	at         [2]float64 // in the picture's pixels
	scrolledAt [2]float64 // where the wheel was last turned
	drag       *drag
}

type drag struct {
	button  glfw.MouseButton
	move    func(anchor vec.V, from, to screenPoint)
	anchor  vec.V
	pressed [2]float64
	from    screenPoint
	began   bool // it has gone too far to be a click
}

func (m *mouse) pixel() image.Point {
	return image.Pt(int(math.Floor(m.at[0])), int(math.Floor(m.at[1])))
}

// cursorPoint returns the middle of the pixel under the cursor.
func (r *runState) cursorPoint() screenPoint {
	width := float64(r.options.Width)
	height := float64(r.options.Height)
	return screenPoint{(r.mouse.at[0] + 0.5 - width/2) / height, (r.mouse.at[1] + 0.5 - height/2) / height}
}

func (r *runState) cursorMoved(w *glfw.Window, x, y float64) {
	const clickPoints = 4 // how far the cursor may move during a click
	// On some systems a window is not measured in pixels.
	width, _ := w.GetSize()
	scale := float64(r.options.Width) / float64(max(width, 1))
	r.mouse.at = [2]float64{x * scale, y * scale}
	d := r.mouse.drag
	if d == nil {
		return
	}
	moved := math.Hypot(r.mouse.at[0]-d.pressed[0], r.mouse.at[1]-d.pressed[1])
	d.began = d.began || moved > clickPoints*r.screenScale
	if d.began {
		d.move(d.anchor, d.from, r.cursorPoint())
		d.from = r.cursorPoint()
	}
}

func (r *runState) buttonChanged(_ *glfw.Window, button glfw.MouseButton, action glfw.Action, mods glfw.ModifierKey) {
	if d := r.mouse.drag; d != nil {
		if action == glfw.Release && button == d.button {
			r.mouse.drag = nil
			if !d.began && button == glfw.MouseButtonLeft {
				r.click()
			}
		}
		return
	}
	if action != glfw.Press || button > glfw.MouseButtonMiddle || r.cardUnderCursor() != nil {
		return
	}
	controller := &r.controller
	d := &drag{
		button:  button,
		move:    controller.pan,
		anchor:  r.pointUnderCursor(),
		pressed: r.mouse.at,
		from:    r.cursorPoint(),
	}
	switch {
	case button == glfw.MouseButtonMiddle || mods&glfw.ModShift != 0:
		d.move = func(_ vec.V, from, to screenPoint) { controller.look(from, to) }
	case button == glfw.MouseButtonRight || mods&glfw.ModControl != 0:
		d.move = controller.orbit
	}
	r.mouse.drag = d
	controller.transition = nil
	controller.zoomLeft = 0
}

// scrolled scrolls the feature card if the cursor is on it, and otherwise zooms.
func (r *runState) scrolled(_ *glfw.Window, _, notches float64) {
	placed := r.cardUnderCursor()
	if placed == nil {
		r.zoomAtCursor(notches)
		return
	}
	if notches > 0 || placed.Cut > 0 {
		const rowsPerNotch = 2
		card := &r.selection.card
		first := card.scrolled - int(math.Copysign(rowsPerNotch, notches))
		card.scrolled = max(min(first, len(card.attributes)-1), 0)
	}
}

func (r *runState) zoomAtCursor(notches float64) {
	// A touchpad sends many small events, and one pick serves them all.
	toward := r.controller.zoomAt
	if r.controller.zoomLeft == 0 || r.mouse.at != r.mouse.scrolledAt {
		toward = r.pointUnderCursor()
		r.mouse.scrolledAt = r.mouse.at
	}
	r.controller.zoom(toward, notches)
}

// cardUnderCursor returns the selection's card, if the cursor is on it.
func (r *runState) cardUnderCursor() *hud.Placed {
	for i, p := range r.shown.placed {
		if r.shown.panels[p.Panel].Anchor == hud.TopRight && r.mouse.pixel().In(p.Rect) {
			return &r.shown.placed[i]
		}
	}
	return nil
}

// pickUnderCursor returns what the screen shows under the cursor.
func (r *runState) pickUnderCursor() gpu.Hit {
	at := r.mouse.pixel()
	if !at.In(image.Rect(0, 0, r.shown.view.Width, r.shown.view.Height)) {
		return gpu.Hit{}
	}
	hit, err := r.renderer.Pick(at.X, at.Y)
	r.fail(err)
	return hit
}

// pointUnderCursor returns the point under the cursor: on the city, on the ground around it, or in the air.
func (r *runState) pointUnderCursor() vec.V {
	const farthestHeights = 20 // limits the distance near the horizon, in heights of the eye above the ground
	r.sampleGround()
	eye := vec.Of(r.controller.Eye)
	ray := r.controller.ray(r.cursorPoint())
	hit := r.pickUnderCursor()
	if hit.Found {
		// Only the distance is taken, since the camera may have moved on since that frame.
		return eye.Add(ray.Unit().Scale(vec.Of(hit.Position).Sub(eye).Len()))
	}
	height := eye.Z - max(r.view.GroundZ, r.terrainAt(eye))
	if height > 0 {
		return eye.Add(ray.Scale(height / max(-ray.Z, ray.Len()/farthestHeights)))
	}
	return eye.Add(ray.Scale(r.controller.distance()))
}
