package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"
)

const (
	// minImportBytes is what the program and one worker need.
	minImportBytes = 192 << 20
	// unlimitedReadBytes is what reading keeps to when the user sets no limit.
	unlimitedReadBytes = 4 << 30
	// outsideHeapBytes is left for the program's own pages and for C libraries, which Go's limit does not count.
	outsideHeapBytes = 48 << 20
)

// Between collections the heap may grow by garbageBytes, but by no less and no more than these percentages of what
// is live. A build keeps much of its memory for reuse, and its garbage has few pointers, so collecting that often costs
// less than the page faults of a larger heap. Reading keeps little, and would be collected all the time at that rate.
const (
	garbageBytes = 96 << 20
	minGCPercent = 25
	maxGCPercent = 400
)

func gcPercentFor(liveBytes uint64) int {
	return int(min(max(100*garbageBytes/max(liveBytes, 1), minGCPercent), maxGCPercent))
}

// paceGC keeps the collector's percentage in step with the live heap, until the context ends.
func paceGC(ctx context.Context) {
	ticker := time.NewTicker(50 * time.Millisecond)
	defer ticker.Stop()
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for percent := 0; ctx.Err() == nil; {
		metrics.Read(live)
		if wanted := gcPercentFor(live[0].Value.Uint64()); wanted != percent {
			percent = wanted
			debug.SetGCPercent(percent)
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
}

// tuneGCForImport sets the garbage collector up for an import with a memory limit, or with 0 for none.
// GOGC is respected, and so is GOMEMLIMIT without a limit. It returns a function that undoes this.
func tuneGCForImport(limit int64) (restore func()) {
	oldLimit := debug.SetMemoryLimit(-1)
	oldPercent := debug.SetGCPercent(maxGCPercent)
	ctx, stop := context.WithCancel(context.Background())
	var pacing sync.WaitGroup
	if os.Getenv("GOGC") == "" {
		pacing.Go(func() { paceGC(ctx) })
	} else {
		debug.SetGCPercent(oldPercent)
	}
	if limit > 0 {
		debug.SetMemoryLimit(max(limit, minImportBytes) - outsideHeapBytes)
	} else if os.Getenv("GOMEMLIMIT") == "" {
		// This is more than readers and workers keep.
		debug.SetMemoryLimit(unlimitedReadBytes + int64(runtime.GOMAXPROCS(0))*minImportBytes)
	}
	return func() {
		stop()
		pacing.Wait()
		debug.SetMemoryLimit(oldLimit)
		debug.SetGCPercent(oldPercent)
	}
}
