//go:build cgo

package viewer

import (
	"errors"
	"math"

	"citylod/gpu"
	"citylod/streaming"
)

// Options configure a [Viewer]. Start from [DefaultOptions].
type Options struct {
	// GPU configures the renderer. The viewer sets its Width, Height and Window,
	// and writes its own notices to its Log too.
	GPU gpu.Options
	// Streaming configures the client. The viewer sets its Meshlets,
	// FramesInFlight, Transitions, Cages, Arrays and Filter.
	Streaming     streaming.Options
	Width, Height int
	// PixelError is the deviation allowed on screen. Zero asks for full detail.
	PixelError float64
	// TargetFPS, if set, raises the pixel error while frames take too long.
	// In [Window.Run] it does so only while the camera moves.
	TargetFPS float64
	Cull      gpu.Cull
	Shade     gpu.Shade
	Wireframe bool
	// FrozenAt, if set, is the camera that chooses detail and culls, whichever one looks.
	FrozenAt *Camera
	Effects  Effects
	Style    Style

	Overlay Overlay
	// OverlayScale sizes the overlay; 2 suits a high-DPI screen. Zero follows the
	// screen, or without a window the size of the picture.
	OverlayScale float64
}

// DefaultOptions returns the options that the commands start from.
func DefaultOptions() Options {
	return Options{Width: 1280, Height: 720, PixelError: 2, Cull: gpu.CullAll}
}

// Effects change the device's own choice, which is all on a GPU and none in software.
type Effects struct{ On, Off gpu.Effect }

func (e Effects) apply(to gpu.Effect) gpu.Effect { return to&^e.Off | e.On }

// Overlay says how much is written over the city.
type Overlay uint8

// The amounts of overlay.
const (
	AutoOverlay   Overlay = iota // FullOverlay in a window, and LegendOverlay without one
	FullOverlay                  // the legend, the selection and the data's credit, and in a window its state
	LegendOverlay                // only what the colours mean, if they mean anything
	NoOverlay
)

func (o *Options) check() error {
	switch {
	case o.Width < 1 || o.Height < 1:
		return errors.New("the picture's width and height must be positive")
	case !(o.PixelError >= 0 && o.TargetFPS >= 0 && o.PixelError+o.TargetFPS < math.Inf(1)):
		return errors.New("the pixel error and the target frame rate must be finite and not negative")
	case o.OverlayScale != 0 && !(o.OverlayScale >= 0.5 && o.OverlayScale <= 8):
		return errors.New("the overlay's scale must be from 0.5 to 8")
	}
	return nil
}

func (v *Viewer) log(message string) {
	if v.options.GPU.Log != nil {
		v.options.GPU.Log(message)
	}
}
