package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

const (
	// minImportBytes is what the program and one worker need.
	minImportBytes = 192 << 20
	// importGCPercent trades memory for time. A build keeps little, and makes much garbage, but that has few
	// pointers: collecting it more often costs less than the page faults of a larger heap.
	importGCPercent = 150
	// unlimitedReadBytes is what reading keeps to when the user sets no limit.
	unlimitedReadBytes = 4 << 30
	// outsideHeapBytes is left for the program's own pages and for C libraries, which Go's limit does not count.
	outsideHeapBytes = 48 << 20
)

// tuneGCForImport sets the garbage collector up for an import with a memory limit, or with 0 for none.
// GOGC is respected, and so is GOMEMLIMIT without a limit. It returns a function that undoes this.
func tuneGCForImport(limit int64) (restore func()) {
	oldLimit := debug.SetMemoryLimit(-1)
	oldPercent := debug.SetGCPercent(importGCPercent)
	if os.Getenv("GOGC") != "" {
		debug.SetGCPercent(oldPercent)
	}
	if limit > 0 {
		debug.SetMemoryLimit(max(limit, minImportBytes) - outsideHeapBytes)
	} else if os.Getenv("GOMEMLIMIT") == "" {
		// This is more than readers and workers keep, but less than importGCPercent would allow.
		debug.SetMemoryLimit(unlimitedReadBytes + int64(runtime.GOMAXPROCS(0))*minImportBytes)
	}
	return func() {
		debug.SetMemoryLimit(oldLimit)
		debug.SetGCPercent(oldPercent)
	}
}
