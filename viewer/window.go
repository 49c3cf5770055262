//go:build cgo

package viewer

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/go-gl/glfw/v3.3/glfw"

	"citylod/gpu"
)

// Window is a [Viewer] on the screen. A process has at most one, and only the
// goroutine that opened it may use it.
type Window struct {
	*Viewer
	surface surface
}

// OpenWindow is [Open] with a window. Without a display, the error is [ErrNoDisplay].
func OpenWindow(ctx context.Context, source string, o Options) (*Window, error) {
	v, err := connect(ctx, source, o)
	if err != nil {
		return nil, err
	}
	s, err := openSurface(o.Width, o.Height, "citylod")
	if err == nil {
		o.GPU.Window = s
		if v.renderer, err = gpu.New(o.GPU); err == nil {
			return &Window{v, s}, nil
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
	const (
		idleWaitS   = 0.05 // nothing is drawn while nothing changes
		longestStep = 500 * time.Millisecond
	)
	controls := listen(w.surface.Window)
	pilot := pilot{from, w.client.Info().Bounds[0][2]}
	latest := func() (gpu.Stats, error) { return w.renderer.Latest(), nil }
	var title titleBar
	var shown Camera
	var settled bool
	last := time.Now()
	for ctx.Err() == nil && !w.surface.ShouldClose() && !controls.pressed(glfw.KeyEscape) {
		start := time.Now()
		interval := min(start.Sub(last), longestStep)
		last = start
		pilot.steer(controls.read(), interval.Seconds())
		if controls.pressed(glfw.KeyHome) {
			pilot.Camera = Overview(w.client.Info(), w.options.Width, w.options.Height, from.FovYDeg)
		}
		width, height := w.surface.GetFramebufferSize()
		if width == 0 || height == 0 {
			glfw.WaitEventsTimeout(idleWaitS)
			continue
		}
		w.options.Width, w.options.Height = width, height
		frame := w.client.Update(w.request(pilot.Camera))
		if settled && frame.Settled && len(frame.Added)+len(frame.Removed) == 0 &&
			shown == pilot.Camera && width == w.view.Width && height == w.view.Height && !controls.exposed {
			glfw.WaitEventsTimeout(idleWaitS)
			continue
		}

		stats, err := w.draw(pilot.Camera, frame, start, latest)
		if err != nil {
			return pilot.Camera, err
		}
		shown, settled, controls.exposed = pilot.Camera, frame.Settled, false
		// Waiting for the display is not work, so the device's own time is the better measure.
		work := max(cmp.Or(stats.GPU, stats.Wall), stats.CPU)
		w.governor.observe(work, interval)
		if text, due := title.update(start, cmp.Or(w.client.Info().Title, "city"), stats, work); due {
			w.surface.SetTitle(text)
		}
		glfw.PollEvents()
	}
	return pilot.Camera, nil
}

// titleBar shows the state of the view, a few times a second.
type titleBar struct {
	at    time.Time
	state string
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
	t.at, t.state = now, state
	return fmt.Sprintf("%s - citylod - %.1f ms, %d triangles, %.1f px, %d MiB - %s",
		name, work.Seconds()*1000, s.Streaming.Triangles, s.Streaming.PixelError, s.Streaming.ResidentBytes>>20, state), true
}
