package footprint

import (
	"context"

	"golang.org/x/sync/errgroup"

	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/importer/internal/vector"
	"citylod/internal/proj"
)

// featureBatch is the text of consecutive features, about a job's worth.
type featureBatch struct {
	first int // the number of the first in its file, from 1
	texts [][]byte
}

// featureFile is a GeoJSON file, which is read in several passes.
type featureFile struct {
	*source.File
	// layer is nil unless the file has been converted from another format, and so is showProgress.
	layer        *vector.Layer
	showProgress func(features int)
	workers      int
	// room is how many bytes of text may be held, to spare the later passes decompressing and cutting it again.
	room int64

	header
	passes int
	held   []featureBatch // all, or none
}

// defaultSystem returns the coordinate system of features that name none. It is empty if that is not known.
func (f *featureFile) defaultSystem() string {
	if f.layer != nil {
		return f.layer.CRS
	}
	return proj.WGS84
}

// eachBatch makes a pass over the file. In the first, it calls stray for bytes that are not UTF-8.
func (f *featureFile) eachBatch(ctx context.Context, stray func(offset int64), visit func(featureBatch) error) error {
	for _, batch := range f.held {
		if err := visit(batch); err != nil {
			return err
		}
	}
	if f.held != nil {
		return ctx.Err()
	}
	room := f.room
	if f.passes++; f.passes > 1 {
		room = 0
	}
	var held []featureBatch
	batch := featureBatch{first: 1}
	size := 0
	flush := func() error {
		full := batch
		batch = featureBatch{first: full.first + len(full.texts)}
		room -= int64(size)
		size = 0
		if held = append(held, full); room < 0 {
			held = nil
		}
		return visit(full)
	}
	var err error
	f.header, err = eachFeature(ctx, f.File, stray, func(text []byte) error {
		batch.texts = append(batch.texts, text)
		if size += len(text); size < model.JobBytes {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	err = flush()
	f.held = held
	return err
}

// mapBatches makes a pass in which several goroutines work on batches, and returns the results in order. If the pass
// fails, they are those of the batches before the fault.
func mapBatches[Result any](
	ctx context.Context, f *featureFile, stray func(offset int64), work func(featureBatch, *Result),
) ([]*Result, error) {
	var results []*Result
	var group errgroup.Group
	group.SetLimit(max(f.workers, 1))
	err := f.eachBatch(ctx, stray, func(batch featureBatch) error {
		result := new(Result)
		results = append(results, result)
		group.Go(func() error {
			work(batch, result)
			return nil
		})
		return ctx.Err()
	})
	_ = group.Wait() // no task fails
	return results, err
}

func ignoreStray(int64) {}
