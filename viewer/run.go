//go:build cgo

package viewer

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/go-gl/glfw/v3.3/glfw"

	"citylod/gpu"
	"citylod/internal/vec"
	"citylod/viewer/internal/hud"
)

// runState is the state of one call of [Window.Run]. Only the frame loop may touch it.
// Whatever must wait does so in a task, which returns a function for the frame loop to call.
type runState struct {
	*Window
	ctx             context.Context
	tasks           sync.WaitGroup
	results         chan func()
	waiting         int // tasks that the user is waiting for
	selectionSerial int // numbers the requests for a selection, of which only the last counts
	err             error

	controller    cameraController
	movedAt       time.Time // when the camera last moved
	destination   *vec.V    // the place that a transition leads to, while its height may still be corrected
	keyboard      keyboard
	mouse         mouse
	recorder      *recorder
	reservedNames map[string]bool // the files of this run, which may not be written yet

	prompt          *prompt
	help            bool
	notice          notice
	shaderErrorRows []hud.Row
	readouts        readouts
	buildID         string

	shown   shownFrame
	exposed bool // the window's contents must be drawn again
}

// shownFrame is what is on the screen.
type shownFrame struct {
	view      gpu.View
	instances []gpu.Instance
	serial    int
	panels    []hud.Panel
	placed    []hud.Placed
}

// Run lets the user fly from a camera until they close the window or ctx ends,
// and returns where they stopped. The key H shows the controls.
func (w *Window) Run(ctx context.Context, from Camera) (Camera, error) {
	const (
		longestStep = 500 * time.Millisecond // so that a stall does not throw the camera far
		idleWaitS   = 0.02                   // how often an idle window looks for new tiles and finished tasks
	)
	ctx, stop := context.WithCancel(ctx)
	r := &runState{
		Window:        w,
		ctx:           ctx,
		results:       make(chan func(), 16),
		controller:    cameraController{Camera: from},
		reservedNames: map[string]bool{},
		buildID:       w.client.Info().BuildID,
	}
	defer r.tasks.Wait()
	defer stop()
	defer func() { w.governor.idle = false }()
	stopListening := r.listen()
	defer stopListening()
	r.startShaderWatch()
	r.checkGeoreference()
	last := time.Now()
	for ctx.Err() == nil && r.err == nil && !w.surface.ShouldClose() {
		now := time.Now()
		interval := min(now.Sub(last), longestStep)
		last = now
		for len(r.results) > 0 {
			then := <-r.results
			then()
		}
		r.updateSize()
		r.moveCamera(interval)
		if r.drawIfChanged(interval) {
			glfw.PollEvents()
		} else {
			glfw.WaitEventsTimeout(idleWaitS)
		}
	}
	if r.recorder != nil {
		r.toggleRecording()
	}
	return r.controller.Camera, r.err
}

// fail ends the run, unless err is nil.
func (r *runState) fail(err error) bool {
	r.err = cmp.Or(r.err, err)
	return err != nil
}

// async runs a task, and then in the frame loop the function that it returns.
func (r *runState) async(task func() func()) {
	r.waiting++
	r.tasks.Go(func() {
		then := task()
		r.post(func() {
			r.waiting--
			then()
		})
	})
}

// post hands a function from a task to the frame loop.
func (r *runState) post(then func()) {
	select {
	case r.results <- then:
	case <-r.ctx.Done():
	}
}

func (r *runState) moveCamera(interval time.Duration) {
	controller := &r.controller
	keys := r.keyboard.takeFlightInput()
	if controller.transition == nil {
		r.destination = nil
	} else if r.destination != nil {
		controller.transition.to = r.lookDownAt(*r.destination, controller.transition.to)
	}
	if controller.moving() || keys != (flightInput{}) {
		r.sampleGround()
		controller.advance(keys, interval.Seconds())
	}
	controller.stayAbove(r.terrainAt(vec.Of(controller.Eye)), interval.Seconds())
	if r.recorder != nil && !r.recorder.add(controller.Camera, interval) {
		r.toggleRecording()
	}
}

// sampleGround tells the controller how high the ground below the camera is, and how slowly to fly near it.
func (r *runState) sampleGround() {
	const groundSpeed = 8 // metres a second; less in a model that this would cross in under ten seconds
	r.controller.groundZ = r.groundAt(vec.Of(r.controller.Eye))
	r.controller.minSpeed = min(groundSpeed, r.cityDiagonalM()/10)
}

// drawIfChanged streams, and draws a frame unless it would be the same as the last.
func (r *runState) drawIfChanged(interval time.Duration) (drew bool) {
	start := time.Now()
	c := r.controller.Camera
	shown := &r.shown
	if shown.view.Width > 0 && (shown.view.Eye != c.Eye || shown.view.Target != c.Target) {
		r.movedAt = start
	}
	// A still picture is not drawn again, so it can afford all its detail.
	r.governor.idle = start.Sub(r.movedAt) > idleAfter
	frame := r.client.Update(r.streamingCamera(c))
	stats, err := r.prepare(c, frame)
	if r.fail(err) {
		return false
	}
	id := r.client.Info().BuildID
	if id != r.buildID {
		r.buildID = id
		r.archiveReplaced()
	}
	changed := len(frame.Added) > 0 ||
		r.view != shown.view ||
		r.applied.serial != shown.serial ||
		!slices.Equal(r.instances, shown.instances)
	r.updateReadouts(start, stats, changed)
	panels := r.panels()
	placed := r.showPanels(panels)
	drew = changed || r.exposed || !slices.Equal(placed, shown.placed)
	if drew {
		if r.fail(r.renderer.Draw(r.view, r.instances)) {
			return false
		}
		*shown = shownFrame{
			view:      r.view,
			instances: append(shown.instances[:0], r.instances...),
			serial:    r.applied.serial,
			panels:    panels,
			placed:    placed,
		}
		r.exposed = false
	}
	// A frame that only updates the overlay is not timed, or its new time would cause yet another frame.
	if changed {
		// Waiting for the display is not work, so the device's own time is the better measure.
		device := r.renderer.Latest()
		r.readouts.frameCost = max(cmp.Or(device.GPU, time.Since(start)), device.CPU)
		r.governor.observe(r.readouts.frameCost, interval)
	}
	r.setTitle()
	return drew
}
