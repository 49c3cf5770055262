//go:build !amd64

package deviation

import (
	"unsafe"

	"citylod/shading"
)

func rankTriangles(triangles *packet, p *shading.Point, out *ranking) {
	rankTrianglesPortably(triangles, p, out)
}

func rankBoxes(boxes *node, p *shading.Point, out *ranking) { rankBoxesPortably(boxes, p, out) }

func bound(triangles *packet, parent *node, lane uint32) { boundPortably(triangles, parent, lane) }

func weighAreas(triangles *packet, weights *[lanes]float32) { weighAreasPortably(triangles, weights) }

func prefetch(unsafe.Pointer, uintptr) {}
