package importer

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/cespare/xxhash/v2"

	"citylod/internal/proj"
	"citylod/tiles"
)

// ImportOptions say how to read the inputs and how to build their archive.
type ImportOptions struct {
	Options
	// GridM is the spacing of positions. Zero takes the source's own precision.
	GridM float64
	// CreaseDeg is the angle from which an edge is hard, where the source has no
	// normals. Zero means [tiles.DefaultCreaseDeg]; see Flat.
	CreaseDeg float64
	// Flat shades every face flat, even where the source has normals.
	Flat bool
	// Title and Attribution are stored in place of what the inputs offer.
	Title, Attribution string
	// Work is the folder that holds the import's progress. It must be new, empty, or
	// that of an earlier import. Empty means a hidden one beside the output.
	Work string
}

// Validate reports the first option that makes no sense.
func (o ImportOptions) Validate() error {
	switch {
	case !(o.CreaseDeg >= 0 && o.CreaseDeg <= 180):
		return fmt.Errorf("the crease angle is from 0 to 180 degrees, not %v", o.CreaseDeg)
	case !(o.GridM >= 0 && o.GridM <= 1000):
		return fmt.Errorf("the grid is a spacing in metres, such as 0.01, not %v", o.GridM)
	}
	return o.Options.Validate()
}

// Result describes the archive and the import that made it.
type Result struct {
	tiles.Info
	Report Report `json:"report"`
	// Resumed says that some of the work was that of an earlier run.
	Resumed bool `json:"resumed"`
}

// Import reads the inputs and writes their archive to a path, whole or not at all.
// If it fails or is killed, the next call goes on from where it stopped.
func Import(ctx context.Context, inputs []string, output string, o ImportOptions) (result *Result, err error) {
	j, err := newImportJob(inputs, output, o)
	if err != nil {
		return nil, err
	}
	s, err := j.start(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.runner.End(err)) }()
	resumed := s.runner.Started()
	if err := s.Read(ctx, 0, 1); err != nil {
		return nil, err
	}
	if err := s.Split(ctx); err != nil {
		return nil, err
	}
	if err := s.Build(ctx, 0, 1); err != nil {
		return nil, err
	}
	result, err = s.writeArchive(ctx)
	if err == nil {
		result.Resumed = resumed
	}
	return result, err
}

// metadata describes the archive by the options, or else by what the inputs offer.
func (o *ImportOptions) metadata(r *Report) tiles.Metadata {
	meta := tiles.Metadata{
		Title:       cmp.Or(o.Title, fmt.Sprintf("%.500s", r.Title)),
		CRS:         r.CRS,
		Attribution: cmp.Or(o.Attribution, fmt.Sprintf("%.1000s", r.Attribution)),
		Warnings:    map[string]int{},
		Terrain:     r.Terrain,
	}
	if r.Terrain {
		meta.CityBounds = r.CityBounds
	}
	meta.FitGeoreference = georeferenceFitter(r.CRS)
	for _, w := range r.Warnings {
		meta.Warnings[w.Kind] = w.Count
	}
	return meta
}

// georeferenceFitter returns the [tiles.Metadata.FitGeoreference] for a coordinate system, or nil for a local frame.
func georeferenceFitter(crs string) func(bounds [2][3]float64) *tiles.Georeference {
	if crs == "" {
		return nil
	}
	return func(bounds [2][3]float64) *tiles.Georeference {
		// The archive is of use without one, and its writer then gives a warning.
		g, _ := proj.FitGeoreference(crs, bounds)
		return g
	}
}

// build returns the options of the tile builder.
func (o *ImportOptions) build() tiles.Options {
	build := tiles.Options{
		Grid:      o.GridM,
		CreaseDeg: cmp.Or(o.CreaseDeg, tiles.DefaultCreaseDeg),
		Workers:   o.Workers,
		Memory:    o.Memory,
		TempDir:   o.TempDir,
	}
	if o.Flat {
		build.CreaseDeg = 0
	}
	progress := o.Progress
	if progress != nil {
		build.Progress = func(done, total int) { progress("building", int64(done), int64(total)) }
	}
	return build
}

// workFolder returns the folder for the work on an archive.
func (o *ImportOptions) workFolder(output string) string {
	if o.Work != "" {
		return o.Work
	}
	if isDevice(output) {
		return filepath.Join(os.TempDir(), "citylod-work-"+rand.Text())
	}
	if resolved, err := filepath.EvalSymlinks(output); err == nil {
		output = resolved
	}
	name := filepath.Base(output)
	if len(name) > 200 { // the folder's would be too long
		name = fmt.Sprintf("%x", xxhash.Sum64String(name))
	}
	return filepath.Join(filepath.Dir(output), "."+name+".work")
}
