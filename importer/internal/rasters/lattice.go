package rasters

import (
	"image"
	"math"
)

// Lattice is a grid of cells in the frame's metres. Row 0 is the northern one. A cell's value is that at its centre.
type Lattice struct {
	// WestM and NorthM are the outer corner of the first cell.
	WestM, NorthM           float64
	CellWidthM, CellHeightM float64
	Columns, Rows           int
}

// Bounds returns all the cells.
func (l Lattice) Bounds() image.Rectangle { return image.Rect(0, 0, l.Columns, l.Rows) }

// Centre returns the place of a cell.
func (l Lattice) Centre(column, row int) (x, y float64) {
	return l.WestM + float64((float64(column)+0.5)*l.CellWidthM), l.NorthM - float64((float64(row)+0.5)*l.CellHeightM)
}

// Cell is the inverse of [Lattice.Centre].
func (l Lattice) Cell(x, y float64) (column, row float64) {
	return (x-l.WestM)/l.CellWidthM - 0.5, (l.NorthM-y)/l.CellHeightM - 0.5
}

// Covering returns the cells that meet a box. They are empty if it misses the lattice.
func (l Lattice) Covering(west, south, east, north float64) image.Rectangle {
	left, top := l.Cell(west, north)
	right, bottom := l.Cell(east, south)
	if !(left <= right && top <= bottom) {
		return image.Rectangle{}
	}
	holding := func(v float64) int { return int(math.Floor(max(-2, min(v, 2*maxSide)) + 0.5)) }
	return image.Rect(holding(left), holding(top), holding(right)+1, holding(bottom)+1).Intersect(l.Bounds())
}

// affine is a geotransform in GDAL's order. It takes columns and rows, with 0 at the outer corner, to coordinates.
type affine [6]float64

func (a affine) apply(u, v float64) (x, y float64) {
	return a[0] + float64(u*a[1]) + float64(v*a[2]), a[3] + float64(u*a[4]) + float64(v*a[5])
}

func (a affine) determinant() float64 { return float64(a[1]*a[5]) - float64(a[2]*a[4]) }

// invert returns the column and row at some coordinates.
func (a affine) invert(x, y float64) (u, v float64) {
	x -= a[0]
	y -= a[3]
	d := a.determinant()
	return (float64(x*a[5]) - float64(y*a[2])) / d, (float64(y*a[1]) - float64(x*a[4])) / d
}

// box is an area in the frame.
type box struct{ west, south, east, north float64 }

var emptyBox = box{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}

func (b box) union(o box) box {
	return box{min(b.west, o.west), min(b.south, o.south), max(b.east, o.east), max(b.north, o.north)}
}

func (b box) area() float64 { return (b.east - b.west) * (b.north - b.south) }
