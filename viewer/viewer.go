//go:build cgo

// Package viewer draws a streamed city, in a window or into a picture.
package viewer

import (
	"cmp"
	"context"
	"image"
	"time"

	"citylod/gpu"
	"citylod/internal/packed"
	"citylod/internal/redact"
	"citylod/streaming"
	"citylod/viewer/internal/hud"
)

// FrameStats describe a frame. The CPU time includes the streaming update.
type FrameStats struct {
	gpu.Stats
	Streaming streaming.Stats
	Wall      time.Duration
	// Settled is true when nothing will change until the camera does.
	Settled bool
	// PixelError is what the frame asked for; Streaming has what it achieved.
	PixelError float64
}

// Viewer joins a streaming client to a renderer. It serves one goroutine at a time.
type Viewer struct {
	source   string // as errors name it
	options  Options
	client   *streaming.Client
	renderer *gpu.Renderer
	governor governor

	// hasTransparency says that some piece so far was not opaque.
	hasTransparency bool
	applied         appliedStyle
	selection       selection
	screen          hud.Screen
	// screenScale is that of the window's monitor, or zero.
	screenScale float64

	meshes        map[*streaming.Piece]*gpu.Mesh
	cages         cages
	cullingCamera Camera // of the last frame that was not frozen
	view          gpu.View
	instances     []gpu.Instance
}

// Open opens an archive's path or URL, and a device to draw it with.
func Open(ctx context.Context, source string, o Options) (*Viewer, error) {
	v, err := connect(ctx, source, o)
	if err != nil {
		return nil, err
	}
	if err := v.start(ctx); err != nil {
		v.client.Close()
		return nil, err
	}
	return v, nil
}

// connect returns a viewer that has no renderer yet.
func connect(ctx context.Context, source string, o Options) (*Viewer, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	shader, err := loadShader(ctx, o.Style.Shader)
	if err != nil {
		return nil, err
	}
	o.GPU.Width = o.Width
	o.GPU.Height = o.Height
	s := o.Streaming
	s.Meshlets = &o.GPU.Meshlets
	s.FramesInFlight = gpu.FramesInFlight
	s.Transitions = true
	s.Arrays = nil
	s.Filter = o.Style.Filter
	s.Cages = true
	// The last change of a frame may overshoot, and should still fit the staging buffer.
	s.UploadBytes = cmp.Or(s.UploadBytes, packed.StagingBytes/2)
	client, err := streaming.Open(ctx, source, s)
	if err != nil {
		return nil, err
	}
	return &Viewer{
		source:   redact.Source(source),
		options:  o,
		client:   client,
		governor: newGovernor(o.PixelError, o.TargetFPS),
		applied:  appliedStyle{shader: shader},
		meshes:   map[*streaming.Piece]*gpu.Mesh{},
	}, nil
}

// start opens the device, and gives it the style.
func (v *Viewer) start(ctx context.Context) (err error) {
	if v.renderer, err = gpu.New(v.options.GPU); err != nil {
		return err
	}
	v.view.Effects = v.options.Effects.apply(v.renderer.Device().DefaultEffects())
	atlases := streaming.UploadedAtlases
	if v.renderer.SamplesCompressedTextures() {
		atlases = streaming.CompressedAtlases
	}
	err = v.client.StoreAtlases(atlases)
	if err == nil {
		err = v.applyStyle(ctx, v.options.Style, v.applied.shader)
	}
	if err != nil {
		v.renderer.Close()
	}
	return err
}

// Close frees the device and ends the client.
func (v *Viewer) Close() error {
	v.renderer.Close()
	return v.client.Close()
}

// Client returns the streaming client, for its information and statistics.
func (v *Viewer) Client() *streaming.Client { return v.client }

// Renderer returns the renderer, for its device and its validation messages.
func (v *Viewer) Renderer() *gpu.Renderer { return v.renderer }

// Effects returns the effects in use.
func (v *Viewer) Effects() gpu.Effect { return v.view.Effects }

// Image returns the last frame's picture.
func (v *Viewer) Image() (*image.RGBA, error) { return v.renderer.Image() }
