//go:build cgo

package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"time"

	"citylod/cmd/citylod/internal/spheres"
	"citylod/internal/flagname"
	"citylod/internal/framing"
	"citylod/profile"
	"citylod/streaming"
	"citylod/tiles"
	"citylod/viewer"
)

const (
	defaultFrames = 240
	// defaultApproachFrames moves the sides of a picture 1280 pixels wide by under half a pixel a frame.
	// In a faster approach, errors that merely move across the picture count as popping.
	defaultApproachFrames = 960
	// fullDetail is the reference of --difference when there is no --against.
	fullDetail = "--pixel-error 0 --target-fps 0 --budget 64GiB --bandwidth 0 --latency 0 --settle"
)

// fly measures the flight, and flies it again for --against or --difference.
func (p *profileCommand) fly(source string) (result, baseline *profile.Result, err error) {
	first, err := p.run.options(p.Command)
	if err != nil {
		return nil, nil, err
	}
	flight, info, err := p.planFlight(source, first.Viewer)
	if err != nil {
		return nil, nil, err
	}
	restoreGC := tuneGCForViewing(info)
	defer restoreGC()
	if err := p.run.override(cmp.Or(p.against, fullDetail)); err != nil {
		return nil, nil, err
	}
	second, err := p.run.options(p.Command)
	if err != nil {
		return nil, nil, err
	}
	sameSize := first.Viewer.Width == second.Viewer.Width && first.Viewer.Height == second.Viewer.Height
	if p.difference && !sameSize {
		return nil, nil, usageErrorf("--difference needs both runs at one --size")
	}

	first.Step = time.Duration(float64(time.Second) / p.fps)
	second.Step = first.Step
	first.Progress = progressDots(p.ErrOrStderr(), "flying", len(flight.Poses))
	second.Progress = progressDots(p.ErrOrStderr(), "flying the baseline", len(flight.Poses))
	first.Pictures = p.report != ""
	if p.difference {
		result, baseline, err = profile.RunAgainst(p.Context(), source, flight, first, second)
	} else {
		result, err = profile.Run(p.Context(), source, flight, first)
		if err == nil && p.against != "" {
			baseline, err = profile.Run(p.Context(), source, flight, second)
		}
	}
	if p.against == "" {
		baseline = nil
	}
	for _, run := range []*profile.Result{result, baseline} {
		if run != nil {
			run.StreamingError = flagname.Reword(run.StreamingError)
		}
	}
	return result, baseline, contentAsUsageError(err)
}

// progressDots prints a run's name, and then a dot for each tenth of its frames.
func progressDots(w io.Writer, name string, frames int) func(done, total int) {
	tenth := max(frames/10, 1)
	return func(done, total int) {
		if done == 1 {
			fmt.Fprint(w, name, " ")
		}
		if done%tenth == 0 {
			fmt.Fprint(w, ".")
		}
		if done == total {
			fmt.Fprintln(w)
		}
	}
}

// planFlight lays out the flight, with reads of its own that no run counts.
func (p *profileCommand) planFlight(
	source string, o viewer.Options,
) (flight profile.Flight, info tiles.Info, err error) {
	frames := cmp.Or(p.frames, defaultFrames)
	err = withArchive(p.Command, &p.run.view.source, source, func(a *tiles.Archive) error {
		camera, err := p.startCamera(source, a.Info, o)
		if err != nil {
			return err
		}
		info = a.Info
		start := profile.Pose{Eye: camera.Eye, Target: camera.Target}
		switch p.flight {
		case "orbit":
			flight = profile.Orbit(start, frames)
		case "approach":
			flight = profile.Approach(start, cmp.Or(p.frames, defaultApproachFrames))
		case "dive":
			flight, err = profile.Dive(p.Context(), a, start, frames)
		case "street":
			flight, err = profile.Street(p.Context(), a, frames)
		default:
			flight, err = p.readFlight()
			return err
		}
		if err == nil {
			flight, err = flight.AboveTerrain(p.Context(), a)
		}
		if err != nil {
			return inSource(source, err)
		}
		return nil
	})
	return flight, info, err
}

// startCamera returns the camera that the flags name.
func (p *profileCommand) startCamera(source string, info tiles.Info, o viewer.Options) (viewer.Camera, error) {
	flags := &p.run.view
	if !flags.needsCityLookup() {
		eye, target := framing.OverviewOfCity(info.CityBounds, info.Bounds, o.Width, o.Height, flags.fovYDeg)
		return flags.camera(info, viewer.Camera{Eye: eye, Target: target, FovYDeg: flags.fovYDeg})
	}
	o.Streaming.Link = streaming.Link{}
	v, err := viewer.Open(p.Context(), source, o)
	if err != nil {
		return viewer.Camera{}, contentAsUsageError(err)
	}
	defer v.Close()
	return flags.startCamera(p.Context(), v)
}

func (p *profileCommand) readFlight() (profile.Flight, error) {
	flight, err := readFile(p.flight, profile.ReadFlight)
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(p.flight, "."+string(filepath.Separator)) {
		return flight, usageErrorf("--flight %s is not orbit, street, dive, approach or a file", p.flight)
	}
	if err == nil && p.frames > 0 {
		flight = flight.Resampled(p.frames)
	}
	return flight, err
}

func (p *profileCommand) spheres(args []string) error {
	o, err := p.run.options(p.Command)
	if err != nil {
		return err
	}
	if len(args) > 0 {
		fmt.Fprintln(p.ErrOrStderr(), "warning: the suite makes its own scenes, and does not read SOURCE")
	}
	result, err := spheres.Run(p.Context(), spheres.Options{
		GPU:        o.Viewer.GPU,
		Width:      o.Viewer.Width,
		Height:     o.Viewer.Height,
		FrameLimit: p.frameLimit,
		Frames:     p.frames,
		Progress: func(method string, triangles int) {
			fmt.Fprintf(p.ErrOrStderr(), "%s, %s triangles a sphere\n", method, comma(triangles))
		},
	})
	if err != nil {
		return err
	}
	if p.asJSON {
		return printJSON(p.OutOrStdout(), result)
	}
	return result.WriteSummary(p.OutOrStdout())
}
