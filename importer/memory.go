package importer

import (
	"cmp"
	"context"
	"sync"

	"golang.org/x/sync/semaphore"

	"citylod/importer/internal/paged"
)

const (
	// unlimitedBytes is the limit that reading keeps to when the user sets none.
	unlimitedBytes = 4 << 30
	// workerBytes is how much of the limit it takes to allow one more worker.
	workerBytes = 128 << 20
)

// The limit is divided by these, which together take under half of it. A store
// that is full goes to disk, a file waits for its turn, and an image is loaded again.
const (
	wholeFilesDivisor = 4
	storeDivisor      = 8
	attributesDivisor = 16
	imagesDivisor     = 32
	// rasterDivisor is for each of the two mosaics. Terrain is read when no file is, so mostly has their room too.
	rasterDivisor = 16

	maxImageCacheBytes = 64 << 20
)

// memoryBudget shares out the half of the limit that reading may use. The rest of
// that half goes to the jobs under way.
type memoryBudget struct {
	store      *paged.Store // vertices and appearances that wait for their objects
	wholeBytes int64        // files that are held whole, at once
	whole      *semaphore.Weighted
	imageBytes int64 // images that were used lately

	releasing sync.WaitGroup
	stopped   chan struct{} // closed when no job runs any more
}

func (o *Options) memoryLimit() int64 { return cmp.Or(o.Memory, unlimitedBytes) }

func (m *memoryBudget) init(o Options) {
	limit := o.memoryLimit()
	m.store = paged.NewStore(o.TempDir, limit/storeDivisor)
	m.wholeBytes = limit / wholeFilesDivisor
	m.imageBytes = min(limit/imagesDivisor, maxImageCacheBytes)
	m.whole = semaphore.NewWeighted(m.wholeBytes)
	m.stopped = make(chan struct{})
}

// stop releases what jobs that were never collected have left.
func (m *memoryBudget) stop() {
	close(m.stopped)
	m.releasing.Wait()
}

// afterJobs calls release once every job started so far has been collected, or the reading has ended.
func (r *pipeline) afterJobs(release func()) {
	latest := r.latest
	r.memory.releasing.Go(func() {
		select {
		case <-latest:
		case <-r.memory.stopped:
		}
		release()
	})
}

// reserve waits until so many bytes are free, or all are, and returns how to free them.
func (m *memoryBudget) reserve(ctx context.Context, bytes int64) (release func()) {
	bytes = min(bytes, m.wholeBytes)
	if m.whole.Acquire(ctx, bytes) != nil {
		return func() {} // the reader hears of the end when it starts a job
	}
	return func() { m.whole.Release(bytes) }
}
