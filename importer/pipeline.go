package importer

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"sync"

	"citylod/importer/internal/footprint"
	"citylod/importer/internal/foreign"
	"citylod/importer/internal/model"
	"citylod/importer/internal/ogr"
	"citylod/importer/internal/seat"
	"citylod/importer/internal/source"
	"citylod/importer/internal/upaxis"
	"citylod/tiles"
)

// jobsPerWorker is how many jobs are under way for each worker. More keep the workers
// busy while one job is slow, but each holds its results until it is collected.
const jobsPerWorker = 4

// pipeline reads a set of files once. One goroutine walks the files and cuts them into jobs,
// workers run those, and the caller's goroutine collects the results in order.
type pipeline struct {
	Options
	files   source.Set
	readers readers
	placer  placer
	memory  memoryBudget
	table   *attributeTable // or nil
	rasters *rasterInputs   // or nil
	// archiveTerrain is that of the archive that is updated, or nil.
	archiveTerrain *seat.Terrain
	transcoder     *transcoder
	collector
	partial bool // the inputs are a part of the city, so most rows may match nothing
	// creaseDeg is that of the import, for surfaces that draping divides. Zero means the default.
	creaseDeg float64

	terrainUnits              []terrainUnit // to mesh after the files
	terrainDone, terrainTotal int64         // in bytes, for the progress

	work, results chan *batch
	free          chan *batch   // batches to use again
	latest        chan struct{} // closed when the latest job has been collected
}

func newPipeline(o Options, visit func(*tiles.Feature) error) *pipeline {
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	if o.Memory > 0 {
		o.Workers = min(o.Workers, max(2, int(o.Memory/workerBytes)))
	}
	ahead := jobsPerWorker * o.Workers
	r := &pipeline{
		Options: o,
		work:    make(chan *batch, ahead),
		results: make(chan *batch, ahead),
		free:    make(chan *batch, 2*ahead),
		latest:  make(chan struct{}),
	}
	close(r.latest)
	r.readers = readers{footprints: footprint.Options(o.Footprints), up: upaxis.Chooser{Forced: o.Up}}
	r.readers.options = &r.Options
	r.readers.dataset = newDataset(&o)
	r.readers.inputs = &r.files
	r.readers.prepareDesigns(o)
	r.placer.init(o)
	r.memory.init(o)
	r.files.TempDir = o.TempDir
	r.files.Watch = o.Watch
	r.collector = newCollector(o, visit)
	r.images = newImageCache(r.memory.imageBytes)
	r.transcoder = newTranscoder(&r.files, r.memory.imageBytes)
	return r
}

// read returns when every feature has been visited, or at the first error.
func (r *pipeline) read(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	r.seating.ctx = ctx
	var wg sync.WaitGroup
	defer r.memory.stop()
	defer wg.Wait()
	defer cancel()
	r.drapeImagery(ctx)
	var walkErr error
	var counts formatCounts
	wg.Go(func() {
		defer close(r.results)
		defer close(r.work)
		counts, walkErr = r.walk(ctx)
		if walkErr == nil {
			walkErr = r.walkTerrain(ctx)
		}
	})
	for range r.Workers {
		wg.Go(func() {
			w := worker{pipeline: r, ctx: ctx, cancelled: ctx.Done()}
			for b := range r.work {
				w.runJob(b)
			}
		})
	}
	for b := range r.results {
		<-b.ready
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err := r.collect(b); err != nil {
			return err
		}
		close(b.collected)
		if r.Progress != nil {
			r.Progress("reading", b.done, b.total)
		}
		select {
		case r.free <- b:
		default:
		}
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if walkErr != nil {
		return walkErr
	}
	r.tally.Formats = counts.read
	r.tally.IgnoredFiles = counts.ignored
	if err := r.finishSeating(); err != nil {
		return err
	}
	return r.flush()
}

type formatCounts struct {
	read    map[string]int
	ignored int
}

// walk detects each file's format and runs its reader, which starts the jobs.
func (r *pipeline) walk(ctx context.Context) (formatCounts, error) {
	counts := formatCounts{read: map[string]int{}}
	lod, _ := r.lod() // the options have been validated
	finder := newFinder(r.Options)
	r.files.AfterJobs = r.afterJobs
	err := r.files.Walk(ctx, func(f *source.File) error {
		if ogr.IsPartOfAnother(f, r.files.Inputs()) {
			return nil
		}
		format, err := detect(f)
		if err != nil || format == nil {
			counts.ignored++
			if known, ok := errors.AsType[*foreign.Format](err); ok && !f.Named {
				return r.reportIgnored(ctx, f, known)
			}
			return err
		}
		if format.tile && !f.Named && r.readers.tilesets.Covers(f, format == tileset) {
			return r.reportStrayTile(ctx, f)
		}
		if placed, err := r.readers.placedByKML(ctx, f, format); placed || err != nil {
			return err
		}
		if f.Skipped == 0 {
			counts.read[format.name]++
		}
		from := &inputFile{name: f.Name, format: format.name, zOffset: r.zOffset(f.Name, r.offsetsUsed)}
		from.hasOwnOffset = r.namesFile(f.Name)
		in := &model.Input{
			File:        f,
			Context:     ctx,
			LoD:         lod,
			Workers:     r.Workers,
			Go:          func(job model.Job) error { return r.start(ctx, from, job) },
			Appearance:  model.Appearance{NoTextures: r.NoTextures, Theme: r.Theme},
			Transcode:   func(file []byte) (*tiles.Image, error) { return r.transcoder.transcode(ctx, file) },
			Subdividing: len(r.Subdivide) > 0,
			Store:       r.memory.store,
			AfterJobs:   r.afterJobs,
			Reserve:     func(bytes int64) func() { return r.memory.reserve(ctx, bytes) },
		}
		if format == objMesh || format == plyMesh || format == glTF || format.isDesignMesh() {
			if from.reference, err = finder.Find(in, format == objMesh || format == plyMesh); err != nil {
				return err
			}
			in.ZUp = from.reference.ZUp
		}
		err = format.read(&r.readers, in)
		return cmp.Or(r.memory.store.Err(), err)
	})
	return counts, err
}

// reportStrayTile warns of a model in a tileset's folder, unless the tileset names it. Its place is unknown.
func (r *pipeline) reportStrayTile(ctx context.Context, f *source.File) error {
	if r.readers.tilesets.Mentions(f) {
		return nil
	}
	return r.start(ctx, &inputFile{name: f.Name}, func(sink model.Sink) error {
		sink.Warn(model.Unread, "models beside a tileset that does not name them")
		return nil
	})
}

// start queues a job for the workers, and its batch for collection.
func (r *pipeline) start(ctx context.Context, from *inputFile, job model.Job) error {
	var b *batch
	select {
	case b = <-r.free:
	default:
		b = new(batch)
	}
	b.reset(from, job, r.latest)
	b.done, b.total = r.files.Progress()
	b.done += r.terrainDone
	b.total += r.terrainTotal
	r.latest = b.collected
	select {
	case r.results <- b:
		r.work <- b // the workers never stop before this channel is closed
		return ctx.Err()
	case <-ctx.Done():
		return ctx.Err()
	}
}
