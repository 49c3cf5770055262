package deviation

import (
	"unsafe"

	"golang.org/x/sys/cpu"

	"citylod/shading"
)

// hasAVX2 is read by packet_amd64.s, whose functions jump to their portable twins without it.
var hasAVX2 = cpu.X86.HasAVX2 //nolint:unused // the linter does not read assembly

//go:noescape
func rankTriangles(triangles *packet, p *shading.Point, out *ranking)

//go:noescape
func rankBoxes(boxes *node, p *shading.Point, out *ranking)

//go:noescape
func bound(triangles *packet, parent *node, lane uint32)

//go:noescape
func weighAreas(triangles *packet, weights *[lanes]float32)

// prefetch asks the processor to load some memory into its cache, and does not wait.
//
//go:noescape
func prefetch(from unsafe.Pointer, bytes uintptr)
