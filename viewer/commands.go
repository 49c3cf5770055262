//go:build cgo

package viewer

import (
	"citylod/gpu"
	"citylod/internal/vec"
	"citylod/viewer/internal/hud"
)

// effectNames are the names of the effects on the keys 1 to 6, in the order of their bits.
var effectNames = [...]string{"Sky", "Haze", "Ground", "Anti-aliasing", "Shadows", "Ambient occlusion"}

// command carries out the command of a character key.
func (r *runState) command(key rune) {
	o := &r.options
	switch key {
	case '/', 'g':
		r.promptPlace()
	case 'k':
		r.promptColour()
	case 'f':
		r.promptFilter()
	case 'n':
		c := r.controller.Camera
		north := heading{0, c.heading().elevation}
		pivot := r.pivot()
		r.controller.flyTo(c.facing(pivot, north, pivot.Sub(vec.Of(c.Eye)).Len()))
		r.destination = nil
	case 'c':
		r.copy(r.Flags(r.controller.Camera), "the view as flags")
	case 'i':
		if len(r.selection.features) > 0 {
			r.copy(r.selection.text(), "the id and attributes")
		}
	case 'p':
		r.screenshot()
	case 'r':
		r.toggleRecording()
	case 'v':
		o.Shade = (o.Shade + 1) % (gpu.ShadeError + 1)
		r.notice = newNotice(hud.Focused, "View: "+o.Shade.String())
	case 'l':
		o.Wireframe = !o.Wireframe
		r.notifyToggle("Wireframe", o.Wireframe)
	case 'x':
		if o.FrozenAt == nil {
			o.FrozenAt = new(r.controller.Camera)
		} else {
			o.FrozenAt = nil
		}
		r.notifyToggle("Frozen culling", o.FrozenAt != nil)
	case '1', '2', '3', '4', '5', '6':
		effect := gpu.Effect(1) << (key - '1')
		r.view.Effects ^= effect
		r.notifyToggle(effectNames[key-'1'], r.view.Effects&effect != 0)
	case 'h', '?':
		r.help = !r.help
	}
}

func (r *runState) notifyToggle(what string, on bool) {
	state := " off"
	if on {
		state = " on"
	}
	r.notice = newNotice(hud.Focused, what+state)
}

// copy also logs the text, since on X11 the clipboard empties when the window closes.
func (r *runState) copy(text, what string) {
	r.surface.SetClipboardString(text)
	r.log(text)
	r.notice = newNotice(hud.Good, "Copied "+what)
}

func (r *runState) escape() {
	switch {
	case r.help:
		r.help = false
	case len(r.selection.features) > 0:
		r.selectionSerial++
		r.setSelection(selection{})
	default:
		r.surface.SetShouldClose(true)
	}
}

// pivot returns the point that the view turns around. That is the camera's target, but on terrain, where the target may
// lie in a hill or over a valley, it is what the middle of the picture shows.
func (r *runState) pivot() vec.V {
	shown := &r.shown.view
	if shown.Terrain && shown.Eye == r.controller.Eye {
		hit, err := r.renderer.Pick(shown.Width/2, shown.Height/2)
		if !r.fail(err) && hit.Found {
			return vec.Of(hit.Position)
		}
	}
	return vec.Of(r.controller.Target)
}
