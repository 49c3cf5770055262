//go:build cgo

package main

import (
	"os"
	"runtime/debug"

	"citylod/tiles"
)

// collectOften keeps a textured city's discarded atlases from doubling the heap.
// They hold no pointers, so collecting them early costs next to nothing. It
// returns a function that undoes this.
func collectOften(info tiles.Info) (restore func()) {
	if info.Bytes < 2*info.GeometryBytes || os.Getenv("GOGC") != "" {
		return func() {}
	}
	before := debug.SetGCPercent(20)
	return func() { debug.SetGCPercent(before) }
}
