//go:build cgo

package viewer

import (
	"github.com/go-gl/glfw/v3.3/glfw"

	"citylod/internal/vec"
)

// Controls describes the window's keys and mouse buttons.
const Controls = `W A S D      fly; Shift is faster     left drag     orbit
E Q          rise, sink               right drag    look around
arrows       turn                     middle drag   pan (or Shift and left drag)
Home         the whole city           wheel         zoom
Esc          quit`

// controls gather a window's events into input.
type controls struct {
	window *glfw.Window
	cursor [2]float64
	next   input
	// exposed is set when the window's contents must be drawn again.
	exposed bool
}

func listen(w *glfw.Window) *controls {
	c := &controls{window: w}
	// A key that is tapped within one slow frame still counts for that frame.
	w.SetInputMode(glfw.StickyKeysMode, glfw.True)
	w.SetScrollCallback(func(_ *glfw.Window, _, notches float64) { c.next.zoom += notches })
	w.SetRefreshCallback(func(*glfw.Window) { c.exposed = true })
	w.SetCursorPosCallback(c.moved)
	c.cursor[0], c.cursor[1] = w.GetCursorPos()
	return c
}

func (c *controls) moved(w *glfw.Window, x, y float64) {
	from := c.cursor
	c.cursor = [2]float64{x, y}
	held := func(b glfw.MouseButton) bool { return w.GetMouseButton(b) == glfw.Press }
	var drag *[2]float64
	switch {
	case held(glfw.MouseButtonRight):
		drag = &c.next.look
	case held(glfw.MouseButtonMiddle), held(glfw.MouseButtonLeft) && c.shifted():
		drag = &c.next.pan
	case held(glfw.MouseButtonLeft):
		drag = &c.next.orbit
	default:
		return
	}
	_, height := w.GetSize()
	for i := range drag {
		drag[i] += (c.cursor[i] - from[i]) / float64(max(height, 1))
	}
}

func (c *controls) pressed(key glfw.Key) bool { return c.window.GetKey(key) == glfw.Press }

func (c *controls) shifted() bool {
	return c.pressed(glfw.KeyLeftShift) || c.pressed(glfw.KeyRightShift)
}

// read returns the input since it was last called.
func (c *controls) read() input {
	axis := func(plus, minus glfw.Key) (sum float64) {
		if c.pressed(plus) {
			sum++
		}
		if c.pressed(minus) {
			sum--
		}
		return sum
	}
	in := c.next
	c.next = input{}
	in.travel = vec.V{X: axis(glfw.KeyD, glfw.KeyA), Y: axis(glfw.KeyW, glfw.KeyS), Z: axis(glfw.KeyE, glfw.KeyQ)}
	in.turn = [2]float64{axis(glfw.KeyRight, glfw.KeyLeft), axis(glfw.KeyUp, glfw.KeyDown)}
	in.fast = c.shifted()
	return in
}
