package terrain

import (
	"image"
	"math"
	"slices"
)

// Grid holds the heights of a rectangle of points, row by row. A point without one is a void, and holds NaN.
type Grid struct {
	Rect image.Rectangle
	Z    []float32
}

var void = float32(math.NaN())

func isVoid(z float32) bool { return math.IsNaN(float64(z)) }

func newGrid(r image.Rectangle) *Grid { return &Grid{Rect: r, Z: make([]float32, r.Dx()*r.Dy())} }

// At returns the height of a point in Rect.
func (g *Grid) At(col, row int) float32 { return g.Z[g.index(col, row)] }

func (g *Grid) index(col, row int) int { return (row-g.Rect.Min.Y)*g.Rect.Dx() + col - g.Rect.Min.X }

func (g *Grid) voidAt(p image.Point) bool { return isVoid(g.At(p.X, p.Y)) }

func (g *Grid) hasVoid() bool { return slices.ContainsFunc(g.Z, isVoid) }

// copyFrom takes the points that both grids have.
func (g *Grid) copyFrom(other *Grid) {
	common := g.Rect.Intersect(other.Rect)
	for row := common.Min.Y; row < common.Max.Y; row++ {
		copy(g.Z[g.index(common.Min.X, row):], other.Z[other.index(common.Min.X, row):][:common.Dx()])
	}
}

// squaresOver returns the squares that meet a rectangle, row by row. Their corners are at multiples of their side.
func squaresOver(r image.Rectangle, side int) (squares []image.Rectangle) {
	if r.Empty() {
		return nil
	}
	for y := floorDiv(r.Min.Y, side) * side; y < r.Max.Y; y += side {
		for x := floorDiv(r.Min.X, side) * side; x < r.Max.X; x += side {
			squares = append(squares, image.Rect(x, y, x+side, y+side))
		}
	}
	return squares
}

// floorDiv divides by a positive number, and rounds down.
func floorDiv(a, b int) int {
	if a < 0 {
		return (a - b + 1) / b
	}
	return a / b
}
