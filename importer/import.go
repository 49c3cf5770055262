package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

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
}

// Result describes the archive and the import that made it.
type Result struct {
	tiles.Info
	Report Report `json:"report"`
}

// Import reads the inputs and writes their archive to a path, whole or not at all.
func Import(ctx context.Context, inputs []string, output string, o ImportOptions) (*Result, error) {
	if err := checkOutput(inputs, output); err != nil {
		return nil, err
	}
	build := tiles.Options{Grid: o.GridM, CreaseDeg: cmp.Or(o.CreaseDeg, tiles.DefaultCreaseDeg), Workers: o.Workers}
	if o.Flat {
		build.CreaseDeg = 0
	}
	if o.Progress != nil {
		build.Progress = func(done, total int) { o.Progress("building", int64(done), int64(total)) }
	}
	builder := tiles.NewBuilder(build)
	report, err := Read(ctx, inputs, o.Options, func(f *tiles.Feature) error {
		if o.Flat {
			f.Normals = nil
		}
		return builder.Add(f)
	})
	if err != nil {
		return nil, err
	}
	meta := tiles.Metadata{
		Title: cmp.Or(o.Title, fmt.Sprintf("%.500s", report.Title)), CRS: report.CRS,
		Attribution: cmp.Or(o.Attribution, fmt.Sprintf("%.1000s", report.Attribution)), Warnings: map[string]int{},
	}
	for _, w := range report.Warnings {
		meta.Warnings[w.Kind] = w.Count
	}
	info, err := builder.WriteFile(ctx, output, meta)
	if err != nil {
		return nil, err
	}
	return &Result{info, *report}, nil
}

// checkOutput finds, before the work, the mistakes that would waste it or destroy an input.
func checkOutput(inputs []string, output string) error {
	out, err := os.Stat(output)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(filepath.Dir(output)); err != nil {
			return fmt.Errorf("%s: its folder does not exist; create it first", output)
		}
		return nil
	}
	if err != nil {
		return err
	}
	if out.IsDir() {
		return fmt.Errorf("%s is a folder; name a file, such as %s", output, filepath.Join(output, "city.clod"))
	}
	for _, input := range inputs {
		if in, err := os.Stat(input); err == nil && os.SameFile(in, out) {
			return fmt.Errorf("%s is also an input; name another output", output)
		}
	}
	return nil
}
