//go:build cgo

package viewer

import (
	"cmp"
	"context"
	"errors"
	"time"

	"citylod/gpu"
	"citylod/streaming"
)

// Frame draws what has arrived so far. It never waits for streaming. It does
// wait for the device, so that the statistics are this frame's.
func (v *Viewer) Frame(c Camera) (FrameStats, error) {
	start := time.Now()
	stats, err := v.draw(c, v.client.Update(v.streamingCamera(c)), start)
	v.governor.observe(stats.Wall, stats.Wall)
	return stats, err
}

// Load waits until the view has all the detail that it will get. It draws nothing.
func (v *Viewer) Load(ctx context.Context, c Camera) error {
	_, err := v.load(ctx, c)
	return err
}

func (v *Viewer) load(ctx context.Context, c Camera) ([]*streaming.Piece, error) {
	wasPlain := v.applied.content.NoTextures
	frame, err := v.client.Settle(ctx, v.streamingCamera(c))
	v.cages.settled = v.streamingCamera(c)
	err = errors.Join(err, v.syncMeshes(frame, v.streamingCamera(c)))
	if err == nil && v.applied.content.NoTextures != wasPlain { // see noteTransparency
		return v.load(ctx, c)
	}
	return frame.Pieces, err
}

// Settle is [Viewer.Load], and then draws the view.
func (v *Viewer) Settle(ctx context.Context, c Camera) (stats FrameStats, err error) {
	pieces, err := v.load(ctx, c)
	// Occlusion culling starts from the frame before, so it settles in the second.
	frames := 1
	if v.options.Cull&gpu.CullOcclusion != 0 {
		frames = 2
	}
	for i := 0; i < frames && err == nil; i++ {
		stats, err = v.draw(c, &streaming.Frame{Pieces: pieces, Settled: true}, time.Now())
	}
	return stats, err
}

// redraw draws the last frame's pieces again with other culling. Without
// occlusion culling, it has no effect on later frames.
func (v *Viewer) redraw(cull gpu.Cull) (gpu.Stats, error) {
	view := v.view
	view.Cull = cull
	if err := v.renderer.Draw(view, v.instances); err != nil {
		return gpu.Stats{}, err
	}
	return v.renderer.Finish()
}

// streamingCamera returns the camera that chooses the detail, which is the frozen one if there is one.
func (v *Viewer) streamingCamera(c Camera) streaming.Camera {
	c = *cmp.Or(v.options.FrozenAt, &c)
	return streaming.Camera{
		Eye:        c.Eye,
		Target:     c.Target,
		FovYDeg:    c.FovYDeg,
		Width:      v.options.Width,
		Height:     v.options.Height,
		PixelError: v.governor.allowed(),
	}
}

// draw draws a frame whose work began at start, and waits for the device.
func (v *Viewer) draw(c Camera, frame *streaming.Frame, start time.Time) (FrameStats, error) {
	stats, err := v.prepare(c, frame)
	v.showPanels(v.offscreenPanels())
	preparing := time.Since(start)
	if err == nil {
		stats.Stats, err = v.redraw(v.options.Cull)
	}
	stats.CPU += preparing
	stats.Wall = time.Since(start)
	return stats, err
}

// prepare sets the view and the instances. It returns what is known before they are drawn.
func (v *Viewer) prepare(c Camera, frame *streaming.Frame) (FrameStats, error) {
	stats := FrameStats{Streaming: v.client.Stats(), Settled: frame.Settled, PixelError: v.governor.allowed()}
	err := v.syncMeshes(frame, v.streamingCamera(c))
	stats.Streaming.PixelError = max(stats.Streaming.PixelError, v.cages.pixelError)
	stats.Settled = stats.Settled && !v.cages.incomplete
	// The renderer freezes at the last frame that was not frozen.
	at := v.options.FrozenAt
	if err == nil && at != nil && *at != v.cullingCamera {
		v.setView(*at, false)
		err = v.renderer.Draw(v.view, v.instances)
	}
	v.setView(c, v.options.FrozenAt != nil)
	return stats, err
}

func (v *Viewer) setView(c Camera, frozen bool) {
	if !frozen {
		v.cullingCamera = c
	}
	o := &v.options
	v.view = gpu.View{
		Eye:       c.Eye,
		Target:    c.Target,
		FovYDeg:   c.FovYDeg,
		Width:     o.Width,
		Height:    o.Height,
		Cull:      o.Cull,
		Shade:     o.Shade,
		Wireframe: o.Wireframe,
		Frozen:    frozen,
		Effects:   v.view.Effects,
		GroundZ:   v.client.Info().Bounds[0][2],
		Terrain:   v.client.Info().Terrain,
	}
}

// syncMeshes brings the device's meshes, and the instances, up to date with a frame.
func (v *Viewer) syncMeshes(frame *streaming.Frame, c streaming.Camera) (err error) {
	v.cages.begin(frame.Removed, c)
	for _, p := range frame.Removed {
		v.renderer.Free(v.meshes[p])
		delete(v.meshes, p)
	}
	for _, p := range frame.Added {
		mesh, err := v.renderer.Upload(p.Meshlets)
		if err != nil {
			return err
		}
		v.meshes[p] = mesh
		if err := v.noteTransparency(p); err != nil {
			return err
		}
	}
	v.instances = v.instances[:0]
	shadows := v.view.Effects&gpu.Shadows != 0
	for _, p := range frame.Pieces {
		needed := p.Visible || shadows
		covers := p.Cover[0] < p.Cover[1]
		if !needed || !covers {
			continue
		}
		v.instances = append(v.instances, gpu.Instance{
			Mesh:       v.meshes[p],
			Origin:     p.Origin,
			Grid:       p.Grid,
			Blend:      p.Blend,
			Cover:      p.Cover,
			ShadowOnly: !p.Visible,
			Tile:       uint32(p.Tile),
			ErrorM:     p.ErrorM,
		})
		if v.instances, err = v.cages.add(v.instances, v.renderer, p); err != nil {
			return err
		}
	}
	return nil
}
