//go:build cgo

package viewer

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/go-gl/glfw/v3.3/glfw"

	"citylod/gpu"
)

// Window is a [Viewer] on the screen. A process has at most one, and only the
// goroutine that opened it may use it.
type Window struct {
	*Viewer
	surface surface
	title   titleBar

	shownView gpu.View
	shown     []gpu.Instance
	work      time.Duration // what the last frame cost
}

// OpenWindow is [Open] with a window. Without a display, the error is [ErrNoDisplay].
func OpenWindow(ctx context.Context, source string, o Options) (*Window, error) {
	v, err := connect(ctx, source, o)
	if err != nil {
		return nil, err
	}
	s, err := openSurface(o.Width, o.Height, "citylod")
	if err == nil {
		v.options.GPU.Window = s
		if v.renderer, err = gpu.New(v.options.GPU); err == nil {
			return &Window{Viewer: v, surface: s}, nil
		}
		s.close()
	}
	v.client.Close()
	return nil, err
}

// Close closes the viewer and its window.
func (w *Window) Close() error {
	defer w.surface.close()
	return w.Viewer.Close()
}

// Run lets the user fly from a camera until they close the window or ctx ends,
// and returns where they stopped. See [Controls].
func (w *Window) Run(ctx context.Context, from Camera) (Camera, error) {
	const longestStep, idleWaitS = 500 * time.Millisecond, 0.02
	controls := listen(w.surface.Window)
	pilot := pilot{from, w.client.Info().Bounds[0][2]}
	for last := time.Now(); ctx.Err() == nil && !w.surface.ShouldClose() && !controls.pressed(glfw.KeyEscape); {
		now := time.Now()
		interval := min(now.Sub(last), longestStep)
		last = now
		// A minimised window has no size, and keeps the one it had.
		if width, height := w.surface.GetFramebufferSize(); width > 0 && height > 0 {
			w.options.Width, w.options.Height = width, height
		}
		pilot.steer(controls.read(), interval.Seconds())
		if controls.pressed(glfw.KeyHome) {
			pilot.Camera = Overview(w.client.Info(), w.options.Width, w.options.Height, from.FovYDeg)
		}
		drew, err := w.show(pilot.Camera, interval, controls.exposed)
		if err != nil {
			return pilot.Camera, err
		}
		if controls.exposed = false; drew {
			glfw.PollEvents()
		} else {
			glfw.WaitEventsTimeout(idleWaitS)
		}
	}
	return pilot.Camera, nil
}

// show streams, and draws a frame unless it would be the same as the last.
func (w *Window) show(c Camera, interval time.Duration, force bool) (drew bool, err error) {
	start := time.Now()
	frame := w.client.Update(w.request(c))
	stats, err := w.prepare(c, frame)
	if err != nil {
		return false, err
	}
	if drew = force || len(frame.Added) > 0 || w.view != w.shownView || !slices.Equal(w.instances, w.shown); drew {
		if err := w.renderer.Draw(w.view, w.instances); err != nil {
			return false, err
		}
		w.shownView, w.shown = w.view, append(w.shown[:0], w.instances...)
		// Waiting for the display is not work, so the device's own time is the better measure.
		device := w.renderer.Latest()
		w.work = max(cmp.Or(device.GPU, time.Since(start)), device.CPU)
		w.governor.observe(w.work, interval)
	}
	if text, due := w.title.update(start, cmp.Or(w.client.Info().Title, "city"), stats, w.work); due {
		w.surface.SetTitle(text)
	}
	return drew, nil
}

// titleBar shows the state of the view, a few times a second.
type titleBar struct {
	at          time.Time
	state, text string
}

func (t *titleBar) update(now time.Time, name string, s FrameStats, work time.Duration) (string, bool) {
	state := "loading"
	switch {
	case s.Streaming.Err != nil:
		state = "retrying"
	case s.Settled && s.Streaming.BudgetLimited:
		state = "limited by the budget"
	case s.Settled:
		state = "ready"
	}
	if state == t.state && now.Sub(t.at) < 250*time.Millisecond {
		return "", false
	}
	text := fmt.Sprintf("%.40s - citylod - %.1f ms, %d triangles, %.1f px, %d MiB - %s",
		name, work.Seconds()*1000, s.Streaming.Triangles, s.Streaming.PixelError, s.Streaming.ResidentBytes>>20, state)
	due := text != t.text
	*t = titleBar{now, state, text}
	return text, due
}
