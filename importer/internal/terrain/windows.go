package terrain

import (
	"fmt"
	"image"
	"math"

	"citylod/internal/vec"
)

// An extent, like a window, is a rectangle whose points run from Min to Max, both included.

// WindowCells is the side of a window. Borders then cost few triangles, and a window's heights still fit in the
// processor's cache.
const WindowCells = 256

// Extent returns that of the whole raster.
func (r *Raster) Extent() image.Rectangle {
	return image.Rectangle{Min: r.Bounds.Min, Max: r.Bounds.Max.Sub(image.Pt(1, 1))}
}

// ExtentOver returns the least extent that covers a box and a margin around it.
func (l Lattice) ExtentOver(lo, hi vec.V, marginM float64) image.Rectangle {
	col0, row0 := l.Index(lo.X-marginM, lo.Y-marginM)
	col1, row1 := l.Index(hi.X+marginM, hi.Y+marginM)
	index := func(x float64) int { return int(min(max(x, -math.MaxInt32/2), math.MaxInt32/2)) }
	return image.Rect(index(math.Floor(min(col0, col1))), index(math.Floor(min(row0, row1))),
		index(math.Ceil(max(col0, col1))), index(math.Ceil(max(row0, row1))))
}

// Box returns the corners of an extent, in metres.
func (l Lattice) Box(extent image.Rectangle) (lo, hi vec.V) {
	var a, b vec.V
	a.X, a.Y = l.Position(float64(extent.Min.X), float64(extent.Min.Y))
	b.X, b.Y = l.Position(float64(extent.Max.X), float64(extent.Max.Y))
	return a.Min(b), a.Max(b)
}

// Cut divides an extent at the multiples of a side.
func Cut(extent image.Rectangle, side int) []image.Rectangle {
	windows := squaresOver(extent, side)
	for i, square := range windows {
		windows[i] = square.Intersect(extent)
	}
	return windows
}

// IDPrefix starts the id of every terrain feature.
const IDPrefix = "terrain-"

// WindowID returns the id of a window's feature. It counts windows from the raster's first cell, so it does not depend
// on the extent.
func WindowID(window image.Rectangle) string {
	return fmt.Sprintf("%s%d-%d", IDPrefix, floorDiv(window.Min.X, WindowCells), floorDiv(window.Min.Y, WindowCells))
}

// MayHaveTerrain is false for an extent that surely has none, such as one between the files of a mosaic.
func (s *Surface) MayHaveTerrain(extent image.Rectangle) bool {
	reach := extent.Inset(-s.maxHoleCells())
	return s.Touches == nil || s.Touches(s.nearestPoints(reach))
}
