package rasters

import (
	"image"
	"slices"
)

// window is a rectangle of cells, row by row.
type window struct {
	bounds image.Rectangle
	cells  []cell
}

// newWindow returns a window without data.
func newWindow(bounds image.Rectangle) window {
	return window{bounds, slices.Repeat([]cell{none}, bounds.Dx()*bounds.Dy())}
}

// index returns where a cell is in the window's cells.
func (w window) index(x, y int) int { return (y-w.bounds.Min.Y)*w.bounds.Dx() + x - w.bounds.Min.X }

// row returns the cells of a row that lie in a part of the window.
func (w window) row(y int, part image.Rectangle) []cell {
	return w.cells[w.index(part.Min.X, y):][:part.Dx()]
}

// moved returns the same cells at other columns and rows.
func (w window) moved(by image.Point) window { return window{w.bounds.Add(by), w.cells} }

// fillFrom copies another window's cells to those within a rectangle that have no data yet.
func (w window) fillFrom(other window, within image.Rectangle) {
	part := w.bounds.Intersect(other.bounds).Intersect(within)
	for y := part.Min.Y; y < part.Max.Y; y++ {
		to := w.row(y, part)
		for i, c := range other.row(y, part) {
			if to[i] == none {
				to[i] = c
			}
		}
	}
}

func (w window) isFull() bool { return !slices.Contains(w.cells, none) }
