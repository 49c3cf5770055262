//go:build cgo

package gpu

import (
	"errors"
	"fmt"
	"image"
	"math"

	"citylod/gpu/internal/vk"
	"citylod/internal/packed"
	"citylod/meshlets"
)

// maxLosses is how many times in a row a lost device is reopened: enough for a driver's reset, without looping on
// a frame that always loses it.
const maxLosses = 3

// Renderer draws frames on one device. It serves one goroutine at a time.
//
// If the device is lost, the Renderer opens it again, uploads every mesh again
// and redraws the frame. After any other error from the device, only Close works.
type Renderer struct {
	options Options
	logger  vk.Logger
	session *session

	meshes  map[*Mesh]struct{}
	waiting []*Mesh // for the next frame to upload
	losses  int

	next settings
	last frameParams
}

// New opens a device. Where the machine has none, the error is [ErrNoDevice].
func New(o Options) (*Renderer, error) {
	if err := o.Meshlets.Validate(); err != nil {
		return nil, err
	}
	r := &Renderer{options: o, logger: vk.Logger{Log: o.Log}, meshes: map[*Mesh]struct{}{}}
	var err error
	if r.session, err = openSession(o, &r.logger); err != nil {
		return nil, err
	}
	if o.Pipeline == AutoPipeline && r.Pipeline() == VertexPipeline {
		r.logger.Print(r.session.Name + " has no task and mesh shaders; using the vertex pipeline")
	}
	return r, nil
}

// Close waits for the device and frees everything on it.
func (r *Renderer) Close() {
	r.session.Close()
	r.session.Err = errors.New("the renderer is closed")
}

// Device describes the device in use.
func (r *Renderer) Device() Device { return Device(r.session.Info) }

// Pipeline returns the pipeline in use, never [AutoPipeline].
func (r *Renderer) Pipeline() Pipeline {
	if r.session.UsesMeshShaders() {
		return MeshPipeline
	}
	return VertexPipeline
}

// SamplesCompressedTextures reports whether the device has the block-compressed formats BC1 and BC3.
func (r *Renderer) SamplesCompressedTextures() bool { return r.session.BlockCompression }

// ValidationMessages counts the warnings and errors of [Options.Validate] so far.
func (r *Renderer) ValidationMessages() int { return int(r.logger.ValidationMessages.Load()) }

// Upload has the next frame copy a mesh to the device. A frame that uploads more than
// a few MiB waits for the device. Meshes with the same atlas share one copy of
// it, which does not count toward that.
func (r *Renderer) Upload(built *meshlets.Mesh) (*Mesh, error) {
	m := (*packed.Mesh)(built).Layout()
	size := sizeFor(r.options.Meshlets)
	if !size.holds(m.MaxVertices, m.MaxTriangles) {
		return nil, fmt.Errorf("meshlets of %d/%d are too large for a renderer opened for %d/%d",
			m.MaxVertices, m.MaxTriangles, size.vertices, size.triangles)
	}
	if m.Bytes() > maxPageBytes {
		return nil, fmt.Errorf("a mesh of %d bytes is above the %d that every device can bind; split it",
			m.Bytes(), maxPageBytes)
	}
	if m.Atlas != nil {
		if err := r.session.checkImage("an atlas", m.Atlas.Size()); err != nil {
			return nil, err
		}
	}
	mesh := &Mesh{source: m}
	r.meshes[mesh] = struct{}{}
	r.waiting = append(r.waiting, mesh)
	return mesh, nil
}

// Free releases a mesh. Frames in flight may still be drawing it; no later one may.
func (r *Renderer) Free(m *Mesh) {
	if _, ours := r.meshes[m]; ours {
		r.session.evict(m)
		m.source = nil
		delete(r.meshes, m)
	}
}

// Draw submits a frame and, if there is a window, shows it. It waits only for
// the frame [FramesInFlight] before.
func (r *Renderer) Draw(v View, instances []Instance) error {
	if err := r.session.checkSize(v.Width, v.Height); err != nil {
		return err
	}
	cam, err := v.newCamera()
	if err != nil {
		return err
	}
	if err := r.checkFrame(v, instances); err != nil {
		return err
	}
	r.last.set(v, cam, r.next, instances)
	return r.recoverFromLoss(r.draw())
}

// checkFrame refuses what the device cannot draw, before anything has changed.
func (r *Renderer) checkFrame(v View, instances []Instance) error {
	if v.Shade > ShadeError {
		return fmt.Errorf("unknown shade %d", v.Shade)
	}
	for _, panel := range r.next.panels {
		if err := r.session.checkImage("a panel", panel.Rect.Size()); err != nil {
			return err
		}
	}
	for i := range instances {
		in := &instances[i]
		_, ours := r.meshes[in.Mesh]
		if !ours || !(in.Grid > 0 && in.Grid <= math.MaxFloat32) {
			return fmt.Errorf("instance %d needs an uploaded mesh and a grid above zero", i)
		}
	}
	return r.session.checkMeshletCount(instances)
}

func (r *Renderer) draw() error {
	err := r.session.draw(&r.last, r.waiting)
	clear(r.waiting)
	r.waiting = r.waiting[:0]
	if r.session.frameCount > FramesInFlight {
		r.losses = 0
	}
	return err
}

// recoverFromLoss handles the loss of the device by drawing the last frame on a new one.
func (r *Renderer) recoverFromLoss(err error) error {
	for errors.Is(err, vk.ErrDeviceLost) && r.losses < maxLosses {
		r.losses++
		r.logger.Print(fmt.Sprintf("%v; opening it again", err))
		r.Close()
		s, openErr := openSession(r.options, &r.logger)
		if openErr != nil {
			return fmt.Errorf("%w, and cannot be opened again: %w", vk.ErrDeviceLost, openErr)
		}
		r.session = s
		r.waiting = r.waiting[:0]
		for m := range r.meshes {
			m.page = nil
			m.atlas = nil
			r.waiting = append(r.waiting, m)
		}
		r.last.forgetFreed()
		err = r.draw()
		if err == nil {
			s.finish()
			err = s.Err
		}
	}
	return err
}

// Latest describes the last frame that is known to have finished, without waiting.
func (r *Renderer) Latest() Stats { return r.session.latest }

// Finish waits for the last frame and describes it.
func (r *Renderer) Finish() (Stats, error) {
	r.session.finish()
	err := r.recoverFromLoss(r.session.Err)
	return r.session.latest, err
}

// Image waits for the last frame and returns its picture, overlay included.
func (r *Renderer) Image() (*image.RGBA, error) {
	for {
		if err := r.finishLast(); err != nil {
			return nil, err
		}
		picture, err := r.session.readPicture()
		if !errors.Is(err, vk.ErrDeviceLost) {
			return picture, err
		}
	}
}

func (r *Renderer) finishLast() error {
	if !r.last.drawn() {
		return errors.New("no frame has been drawn")
	}
	_, err := r.Finish()
	return err
}
