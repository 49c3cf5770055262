//go:build cgo

package viewer

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"citylod/internal/defaults"
	"citylod/internal/flagname"
	"citylod/viewer/internal/hud"
)

const loading = "loading"

// readoutInterval is the least time between two updates of the overlay's figures, so that they can be read.
const readoutInterval = 250 * time.Millisecond

// readouts hold the state and the figures that the overlay and the title bar show.
type readouts struct {
	frameCost     time.Duration // of the last frame
	georeferenced bool          // the camera's position can be shown in degrees

	updatedAt time.Time
	fetched   int64
	stale     bool // the view has changed since the last update
	state     string
	rows      []hud.Row
	position  string
	title     string
}

// checkGeoreference finds out whether the archive's metres convert to degrees.
// It does so in a task, because starting PROJ takes longer than a frame.
func (r *runState) checkGeoreference() {
	info := r.client.Info()
	r.async(func() func() {
		_, _, err := locator(info).Degrees(info.Bounds[0][0], info.Bounds[0][1])
		return func() {
			r.readouts.georeferenced = err == nil
			r.readouts.stale = true
		}
	})
}

func (r *runState) state(s FrameStats) (string, color.RGBA) {
	switch {
	case s.Streaming.Err != nil:
		return "retrying", hud.Bad
	case !s.Settled || r.waiting > 0 || r.controller.moving():
		return loading, hud.Busy
	case s.Streaming.BudgetLimited:
		return "limited by the budget", hud.Busy
	}
	return "ready", hud.Good
}

// updateReadouts refreshes the figures if the state has changed, or if they are stale and old enough.
func (r *runState) updateReadouts(now time.Time, s FrameStats, changed bool) {
	out := &r.readouts
	stream := s.Streaming
	state, light := r.state(s)
	elapsed := now.Sub(out.updatedAt)
	out.stale = out.stale || changed || stream.BytesFetched != out.fetched
	due := out.stale && elapsed >= readoutInterval
	if state == out.state && !due {
		return
	}
	frame := r.renderer.Latest()
	if state != loading && !changed {
		// No other frame is queued, so wait for the figures of the one that is on the screen.
		frame, _ = r.renderer.Finish() // the next frame reports a failure
		out.frameCost = cmp.Or(max(frame.GPU, frame.CPU), out.frameCost)
	}

	status := state
	fetched := humanize.Bytes(uint64(stream.BytesFetched))
	network := fetched + " in " + english.Plural(int(stream.Requests), "request", "")
	if stream.Pending > 0 {
		status += fmt.Sprintf(", %d to come", stream.Pending)
		rate := float64(stream.BytesFetched-out.fetched) / max(elapsed, readoutInterval).Seconds()
		network = fmt.Sprintf("%s, %s/s", fetched, humanize.Bytes(uint64(rate)))
	}
	if stream.Offline {
		status += ", offline"
	}
	out.rows = []hud.Row{{Kind: hud.Status, Colours: []color.RGBA{light}, Text: status}}
	if stream.Err != nil {
		out.rows = append(out.rows, hud.Row{Kind: hud.Note, Text: flagname.Reword(stream.Err.Error())})
	}
	budget := cmp.Or(r.options.Streaming.Budget, defaults.BudgetBytes)
	pair := func(label, text string) hud.Row { return hud.Row{Kind: hud.Pair, Label: label, Text: text} }
	out.rows = append(out.rows,
		hud.Row{Kind: hud.Rule},
		pair("frame", fmt.Sprintf("%.1f ms", out.frameCost.Seconds()*1000)),
		pair("triangles", humanize.Comma(frame.Drawn.Triangles)+" of "+humanize.Comma(frame.Selected.Triangles)),
		pair("error", fmt.Sprintf("%.1f px", stream.PixelError)),
		pair("memory", humanize.IBytes(uint64(stream.ResidentBytes))+" of "+humanize.IBytes(uint64(budget))),
		pair("network", network))

	out.updatedAt = now
	out.fetched = stream.BytesFetched
	out.state = state
	out.position = r.position()
	// A frame's statistics arrive after it, so one more update follows the last change.
	out.stale = changed
}

func (r *runState) position() string {
	eye := r.controller.Eye
	where := fmt.Sprintf("%.0f, %.0f", eye[0], eye[1])
	if r.readouts.georeferenced {
		if lon, lat, err := locator(r.client.Info()).Degrees(eye[0], eye[1]); err == nil {
			where = fmt.Sprintf("%.5f, %.5f", lat, lon)
		}
	}
	bearing := int(math.Round(r.controller.heading().azimuth/degree)+360) % 360
	compass := [...]string{"N", "NE", "E", "SE", "S", "SW", "W", "NW"}[(2*bearing+45)/90%8]
	return fmt.Sprintf("%s  ·  altitude %s m  ·  %d° %s",
		where, humanize.Comma(int64(math.Round(eye[2]))), bearing, compass)
}

// setTitle puts the selection and the state in the title bar, where a screen reader or a script finds them.
func (r *runState) setTitle() {
	title := fmt.Sprintf("%.60s - citylod - %s", hud.Harmless(r.cityName()), r.readouts.state)
	id := r.selection.id
	if id != "" {
		title = fmt.Sprintf("%.100s - %s", hud.Harmless(id), title)
	}
	if title != r.readouts.title {
		r.readouts.title = title
		if r.readouts.state != loading {
			_, err := r.renderer.Finish() // so that the title is true of the screen
			r.fail(err)
		}
		r.surface.SetTitle(title)
	}
}

func (r *runState) cityName() string {
	return cmp.Or(r.client.Info().Title, strings.TrimSuffix(filepath.Base(r.source), ".clod"))
}
