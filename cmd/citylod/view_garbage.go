//go:build cgo

package main

import (
	"os"
	"runtime/debug"

	"citylod/tiles"
)

// texturedGCPercent keeps a textured city's discarded atlases from doubling the heap.
// They hold no pointers, so collecting them early costs next to nothing.
const texturedGCPercent = 10

// tuneGCForViewing collects more often if an archive is mostly not geometry. It returns a function that undoes this.
func tuneGCForViewing(info tiles.Info) (restore func()) {
	if info.Bytes < 2*info.GeometryBytes || os.Getenv("GOGC") != "" {
		return func() {}
	}
	before := debug.SetGCPercent(texturedGCPercent)
	return func() { debug.SetGCPercent(before) }
}
