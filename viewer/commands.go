//go:build cgo

package viewer

import (
	"citylod/gpu"
	"citylod/internal/vec"
	"citylod/viewer/internal/hud"
)

func (r *run) command(key rune) {
	o := &r.options
	switch key {
	case '/', 'g':
		r.askPlace()
	case 'k':
		r.askColour()
	case 'f':
		r.askFilter()
	case 'n':
		p := &r.pilot
		p.flyTo(p.facing(vec.Of(p.Target), heading{0, p.heading().elevation}, p.distance()))
		r.bound = nil
	case 'c':
		r.copy(r.Flags(r.pilot.Camera), "the view as flags")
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
		r.switched("Wireframe", o.Wireframe)
	case 'x':
		if o.FrozenAt == nil {
			o.FrozenAt = new(r.pilot.Camera)
		} else {
			o.FrozenAt = nil
		}
		r.switched("Frozen culling", o.FrozenAt != nil)
	case '1', '2', '3', '4', '5', '6':
		effect := gpu.Effect(1) << (key - '1')
		r.view.Effects ^= effect
		r.switched([]string{"Sky", "Haze", "Ground", "Anti-aliasing", "Shadows", "Ambient occlusion"}[key-'1'], r.view.Effects&effect != 0)
	case 'h', '?':
		r.help = !r.help
	}
}

func (r *run) switched(what string, on bool) {
	r.notice = newNotice(hud.Focused, what+map[bool]string{true: " on", false: " off"}[on])
}

// copy also logs the text, since on X11 the clipboard empties when the window closes.
func (r *run) copy(text, what string) {
	r.surface.SetClipboardString(text)
	r.log(text)
	r.notice = newNotice(hud.Good, "Copied "+what)
}

func (r *run) escape() {
	switch {
	case r.help:
		r.help = false
	case len(r.selection.features) > 0:
		r.asked++
		r.choose(selection{})
	default:
		r.surface.SetShouldClose(true)
	}
}
