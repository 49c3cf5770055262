package xyzgrid

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"math"
	"slices"
)

const (
	// maxSide is far beyond any grid that is kept as text, and soon reached by scattered points.
	maxSide = 1 << 18
	// offGridCells allows for coordinates that are rounded.
	offGridCells = 0.1
	// A grid may have maxSparsity times as many cells as points, or freeCells if that is more. A tile at a border
	// may hold little, but scattered points lie on the grid of their last digit.
	maxSparsity = 64
	freeCells   = 1 << 22
	// batchCells are sorted and written at once. That takes 24 MiB.
	batchCells = 1 << 20
	cellBytes  = 4
)

// ErrScattered means that the points are not those of a raster.
var ErrScattered = errors.New("its points do not lie on a regular grid; make a raster of them with gdal_grid")

// Axis is evenly spaced coordinates.
type Axis struct {
	Least, Step float64
	Count       int
}

func (a Axis) index(coordinate float64) float64 { return (coordinate - a.Least) / a.Step }

// Grid is the places of the points.
type Grid struct{ X, Y Axis }

// Survey reads a list, and returns the grid that its points lie on.
func Survey(ctx context.Context, list io.Reader) (Grid, error) {
	xs, ys := map[float64]bool{}, map[float64]bool{}
	points := 0.0
	err := eachPoint(ctx, list, func(x, y, _ float64) error {
		xs[x] = true
		ys[y] = true
		points++
		if max(len(xs), len(ys)) > maxSide {
			return ErrScattered
		}
		return nil
	})
	if err != nil {
		return Grid{}, err
	}
	if len(xs) < 2 && len(ys) < 2 {
		return Grid{}, errors.New("it has fewer than two points, so its cells have no size; leave it out")
	}
	x, xIsEven := axisOf(xs)
	y, yIsEven := axisOf(ys)
	if !xIsEven || !yIsEven || float64(x.Count)*float64(y.Count) > max(maxSparsity*points, freeCells) {
		return Grid{}, ErrScattered
	}
	x.Step = cmp.Or(x.Step, y.Step)
	y.Step = cmp.Or(y.Step, x.Step)
	return Grid{x, y}, nil
}

// axisOf returns the axis that some coordinates lie on, if there is one. Its step is 0 for a single coordinate.
func axisOf(coordinates map[float64]bool) (a Axis, isEven bool) {
	sorted := slices.Sorted(maps.Keys(coordinates))
	if len(sorted) == 1 {
		return Axis{Least: sorted[0], Count: 1}, true
	}
	gaps := make([]float64, len(sorted)-1)
	for i := range gaps {
		gaps[i] = sorted[i+1] - sorted[i]
	}
	// The least gap is the step but for rounding, which would add up if the whole span were divided by it.
	least := slices.Min(gaps)
	steps := 0.0
	for _, gap := range gaps {
		steps += math.Round(gap / least)
	}
	if !(steps < maxSide) {
		return a, false
	}
	a = Axis{sorted[0], (sorted[len(sorted)-1] - sorted[0]) / steps, int(steps) + 1}
	return a, !slices.ContainsFunc(sorted, func(coordinate float64) bool {
		index := a.index(coordinate)
		return !(math.Abs(index-math.Round(index)) <= offGridCells)
	})
}

// placed is a height and the index of its cell.
type placed struct {
	cell   int64
	height float32
}

// Write reads the list again, and writes the grid's cells as little-endian float32, row by row from the north. Those
// without a point are NaN. Of several points in one cell, the last counts.
func (g Grid) Write(ctx context.Context, list io.Reader, to io.WriterAt) error {
	missing := binary.LittleEndian.AppendUint32(nil, math.Float32bits(float32(math.NaN())))
	emptyRow := bytes.Repeat(missing, g.X.Count)
	for row := range int64(g.Y.Count) {
		if _, err := to.WriteAt(emptyRow, row*int64(len(emptyRow))); err != nil {
			return err
		}
	}
	var batch []placed
	err := eachPoint(ctx, list, func(x, y, z float64) error {
		column := math.Round(g.X.index(x))
		row := float64(g.Y.Count-1) - math.Round(g.Y.index(y))
		if !(column >= 0 && column < float64(g.X.Count) && row >= 0 && row < float64(g.Y.Count)) {
			return errors.New("it changed while it was read; import it again")
		}
		batch = append(batch, placed{int64(row)*int64(g.X.Count) + int64(column), float32(z)})
		if len(batch) < batchCells {
			return nil
		}
		full := batch
		batch = batch[:0]
		return writeBatch(full, to)
	})
	if err != nil {
		return err
	}
	return writeBatch(batch, to)
}

// writeBatch writes each run of neighbouring cells at once, so that points in any order take few writes.
func writeBatch(batch []placed, to io.WriterAt) error {
	order := make([]uint64, len(batch)) // a cell, and then its place in the batch
	for i, p := range batch {
		order[i] = uint64(p.cell)*batchCells + uint64(i)
	}
	slices.Sort(order)
	var run []byte
	for i, key := range order {
		p := batch[key%batchCells]
		run = binary.LittleEndian.AppendUint32(run, math.Float32bits(p.height))
		if i+1 < len(order) && int64(order[i+1]/batchCells) == p.cell+1 {
			continue
		}
		if _, err := to.WriteAt(run, (p.cell+1)*cellBytes-int64(len(run))); err != nil {
			return err
		}
		run = run[:0]
	}
	return nil
}
