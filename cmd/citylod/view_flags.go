//go:build cgo

package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/spf13/cobra"

	"citylod/gpu"
	"citylod/internal/defaults"
	"citylod/internal/flagname"
	"citylod/meshlets"
	"citylod/streaming"
	"citylod/tiles"
	"citylod/viewer"
)

// viewFlags are the flags of the commands that draw.
type viewFlags struct {
	source      sourceFlags
	cacheOn     bool // whether the disk cache is on by default
	eye, target point
	fovYDeg     float64
	budget      byteSize
	look        lookFlags
	find        string
	at          place
	o           viewer.Options
}

func (f *viewFlags) register(cmd *cobra.Command) {
	f.o = viewer.DefaultOptions()
	f.budget = defaults.BudgetBytes
	o := &f.o
	flags := cmd.Flags()
	o.GPU.Meshlets.MaxVertices = meshlets.VertexLimit
	o.GPU.Meshlets.MaxTriangles = meshlets.TriangleLimit
	flags.Var(&f.eye, "eye", "where the camera is, in the archive's metres (default: above the whole city)")
	flags.Var(&f.target, "target", "what the camera looks at (default: the middle of the city)")
	flags.StringVar(&f.find, "find", "", "highlight the feature with this `ID`, and look at it unless --eye is given")
	flags.Var(&f.at, "at", "look down at this place, in degrees")
	cmd.MarkFlagsMutuallyExclusive("at", "target")
	flags.Var(angleValue(&f.fovYDeg, 60), "fov", "the vertical field of view in `DEGREES`")
	flags.Var(pair{&o.Width, &o.Height, "x", "WxH"}, "size", "the picture's size in pixels")
	flags.Var(pixelsValue(&o.PixelError, o.PixelError), "pixel-error",
		"the deviation allowed on screen, in `PIXELS`; 0 is full detail")
	flags.Var(numberValue(&o.TargetFPS, 0, "fps"), "target-fps",
		"raise the pixel error, up to 16, to hold `N` frames a second")
	flags.Var(&f.budget, "budget", "the most memory that the city may take, on the CPU and the GPU together")
	flags.Var(choice[gpu.Pipeline]{&o.GPU.Pipeline, []string{"auto", "mesh", "vertex"}}, "pipeline",
		"task and mesh shaders, or the vertex fallback")
	flags.Var((*cullSet)(&o.Cull), "cull", "none, or any of frustum,cone,occlusion")
	f.look.register(flags, o)
	flags.StringVar(&o.GPU.Device, "device", "",
		"the device to draw with: its number in citylod doctor, or part of its `NAME`")
	flags.BoolVar(&o.GPU.Validate, "validate", false, "run Vulkan's validation layer, and fail if it reports anything")
	flags.Var(pair{&o.GPU.Meshlets.MaxVertices, &o.GPU.Meshlets.MaxTriangles, "/", "V/T"}, "meshlets",
		"the most vertices and triangles in a meshlet")
	flags.Var(choice[meshlets.Method]{&o.GPU.Meshlets.Method, []string{"city", "scan", "breadth-first"}},
		"meshlet-builder", "how triangles are grouped")
	f.source.register(cmd)
	f.source.registerCache(cmd, f.cacheOn)
}

func (f *viewFlags) options(cmd *cobra.Command) (viewer.Options, error) {
	o := f.o
	amount := func(x float64) bool { return x >= 0 && x < math.Inf(1) }
	switch {
	case !amount(o.PixelError):
		return o, usageErrorf("--pixel-error must be zero or more, not %v", o.PixelError)
	case !amount(o.TargetFPS):
		return o, usageErrorf("--target-fps must be zero or more, not %v", o.TargetFPS)
	case !(f.fovYDeg > 0 && f.fovYDeg < 180):
		return o, usageErrorf("--fov must be between 0 and 180 degrees, not %v", f.fovYDeg)
	case f.eye.given && f.eye == f.target:
		return o, usageErrorf("--eye and --target are the same point")
	}
	if err := o.GPU.Meshlets.Validate(); err != nil {
		return o, usageErrorf("--meshlets: %v", err)
	}
	if err := f.look.apply(&o, f.fovYDeg); err != nil {
		return o, err
	}
	var oneAtATime sync.Mutex
	o.GPU.Log = func(message string) {
		oneAtATime.Lock()
		defer oneAtATime.Unlock()
		fmt.Fprintln(cmd.ErrOrStderr(), flagname.Reword(message))
	}
	var err error
	o.Streaming, err = f.source.options()
	o.Streaming.Budget = int64(f.budget)
	o.Streaming.NoTextures = f.look.noTextures
	return o, err
}

// archive is [viewInputs.archive] with these flags.
func (f *viewFlags) archive(cmd *cobra.Command, inputs *viewInputs, args []string) (string, func(), error) {
	inputs.flags.NoTextures = f.look.noTextures
	return inputs.archive(cmd, &f.source, args)
}

// needsCityLookup says that the camera depends on what is in the city.
func (f *viewFlags) needsCityLookup() bool { return f.find != "" || f.at.given }

// startCamera returns the overview, changed by --find and --at and then as [viewFlags.camera] does.
func (f *viewFlags) startCamera(ctx context.Context, v *viewer.Viewer) (c viewer.Camera, err error) {
	c = v.Overview(f.fovYDeg)
	if f.find != "" {
		c, err = v.Find(ctx, f.find, c)
	}
	if err == nil && f.at.given {
		c, err = v.At(ctx, f.at.lat, f.at.lon, c)
	}
	if err != nil {
		return c, err
	}
	return f.camera(v.Client().Info(), c)
}

// camera returns c, changed by --eye and --target.
func (f *viewFlags) camera(info tiles.Info, c viewer.Camera) (viewer.Camera, error) {
	b := info.Bounds
	if f.eye.given {
		c.Eye = f.eye.xyz
		if !f.needsCityLookup() {
			c.Target = [3]float64{(b[0][0] + b[1][0]) / 2, (b[0][1] + b[1][1]) / 2, b[0][2]}
		}
	}
	if f.target.given {
		c.Target = f.target.xyz
	}
	if c.Eye == c.Target {
		return c, usageErrorf("the eye is on the target; give both --eye and --target")
	}
	return c, nil
}

// contentAsUsageError makes a wrong array or filter a mistake of usage.
func contentAsUsageError(err error) error {
	if errors.Is(err, streaming.ErrContent) {
		return usageError{err}
	}
	return err
}

// validationError is the error for --validate, if there is one.
func validationError(v *viewer.Viewer) error {
	n := v.Renderer().ValidationMessages()
	if n > 0 {
		return fmt.Errorf("the validation layer reported %d problems", n)
	}
	return nil
}
