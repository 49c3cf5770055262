// Package importer reads city models as they are published and turns them into
// features in one flat frame, or into an archive.
//
// Inputs are files, folders, patterns, http(s) URLs or "-", plain or in gzip,
// zstd, bzip2 or zip. Their formats are told by content; docs/importing.md lists them.
//
// Reading starts in pipeline.go, and formats.go is where a format is added.
package importer

import (
	"context"
	"errors"

	"citylod/importer/internal/crs"
	"citylod/tiles"
)

// Read calls visit for every object in the inputs that has a surface. It calls
// it on the caller's goroutine, in an order that depends on the inputs alone. The
// feature's slices are valid only during the call. It is an error if there is no such object.
func Read(ctx context.Context, inputs []string, o Options, visit func(*tiles.Feature) error) (*Report, error) {
	return read(ctx, inputs, o, func(*pipeline) error { return nil }, visit)
}

// read is [Read], but lets prepare change the pipeline before it starts.
func read(
	ctx context.Context, inputs []string, o Options, prepare func(*pipeline) error, visit func(*tiles.Feature) error,
) (*Report, error) {
	if err := errors.Join(o.Validate(), crs.Check(o.CRS), o.checkQuery(inputs)); err != nil {
		return nil, err
	}
	rows, err := openAttributeTable(ctx, o)
	if err != nil {
		return nil, err
	}
	defer rows.close()
	rasters, err := openRasters(ctx, o, 0)
	if err != nil {
		return nil, err
	}
	defer rasters.close()
	r := newPipeline(o, visit)
	r.rasters = rasters
	r.table = rows
	defer r.files.Close()
	defer r.readers.dataset.Close()
	if err := prepare(r); err != nil {
		return nil, err
	}
	if err := r.files.Find(ctx, inputs, o.Stdin); err != nil {
		return nil, err
	}
	if !r.partial { // an update's archive has its terrain already
		if err := r.addAllTerrain(ctx); err != nil {
			return nil, err
		}
	}
	if err := r.read(ctx); err != nil {
		return nil, err
	}
	r.tally.CRS = r.placer.frame.Name()
	if err := rasters.checkTerrain(r.tally, len(inputs) > 0); err != nil && !r.partial {
		return nil, err
	}
	if err := rasters.review(r.tally, o.Strict); err != nil {
		return nil, err
	}
	r.reviewGaps()
	if r.tally.Features > 0 && !r.partial {
		r.reviewOffsets(o.ZOffsets)
		r.tally.reviewTypes(&o)
		if err := rows.review(r.joined, r.tally, o.Strict); err != nil {
			return nil, err
		}
	}
	report := r.tally.finish()
	if report.Features == 0 {
		return nil, r.tally.nothingToImport(r.files.Inputs())
	}
	return report, nil
}
