package rasters

import (
	"context"
	"image"
	"math"

	"citylod/internal/proj"
	"citylod/internal/vec"
)

// Only knots, at fixed columns and rows of the lattice, go through PROJ. The cells between are interpolated.

const (
	maxKnotCells = 32
	// maxKnotM keeps the interpolation within a centimetre or two: a parallel at 60° bends by 8 mm in 500 m.
	maxKnotM = 500
	// weightSteps is the steps that a position within a cell is rounded to. So a cell that lies on one of the
	// layer's, as in a raster whose rows run north, gets its very value.
	weightBits  = 12
	weightSteps = 1 << weightBits
	// maxReadCells bounds the layer's cells that are held at once, where it is finer than the lattice.
	maxReadCells = 8 * blockSide * blockSide
)

// knots are the positions of some of the raster's cells among a layer's, where centres are whole numbers.
type knots struct {
	first   image.Point // the raster's cell at the first
	step    int
	columns int
	at      []vec.V
}

// knotsAround returns those on and around a part of the lattice.
func (r *Raster) knotsAround(l *layer, part image.Rectangle) (*knots, error) {
	step := maxKnotCells
	for step > 1 && float64(step)*max(r.CellWidthM, r.CellHeightM) > maxKnotM {
		step /= 2
	}
	k := &knots{first: image.Pt(roundDown(part.Min.X, step), roundDown(part.Min.Y, step)), step: step}
	k.columns = (part.Max.X-1-k.first.X)/step + 2
	rows := (part.Max.Y-1-k.first.Y)/step + 2
	k.at = make([]vec.V, k.columns*rows)
	for i := range k.at {
		k.at[i].X, k.at[i].Y = r.Centre(k.first.X+i%k.columns*step, k.first.Y+i/k.columns*step)
	}
	if err := project(l.space.fromFrame, k.at); err != nil {
		return nil, err
	}
	inDegrees := l.space.system != nil && l.space.system.Kind == proj.Geographic
	for i, p := range k.at {
		if inDegrees { // a raster's longitudes may go on past 180
			p.X -= 360 * math.Round((p.X-l.transform[0]-90)/360)
		}
		u, v := l.transform.invert(p.X, p.Y)
		if !(math.Abs(u) < 4*maxSide && math.Abs(v) < 4*maxSide) {
			return nil, errBeyondFrame
		}
		k.at[i] = vec.V{X: u - 0.5, Y: v - 0.5}
	}
	return k, nil
}

// position returns where a cell of the raster lies in the layer, in weightSteps of a cell.
func (k *knots) position(x, y int) (u, v int64) {
	left, right := k.span(x, y)
	return between(left, right, float64((x-k.first.X)%k.step)/float64(k.step))
}

// span returns the positions at which a row crosses the columns of knots before and after a cell.
func (k *knots) span(x, y int) (left, right vec.V) {
	i := (y-k.first.Y)/k.step*k.columns + (x-k.first.X)/k.step
	t := float64((y-k.first.Y)%k.step) / float64(k.step)
	down := func(a, b vec.V) vec.V { return vec.V{X: mix(a.X, b.X, t), Y: mix(a.Y, b.Y, t)} }
	return down(k.at[i], k.at[i+k.columns]), down(k.at[i+1], k.at[i+1+k.columns])
}

func mix(a, b, t float64) float64 { return a + float64((b-a)*t) }

func between(a, b vec.V, t float64) (u, v int64) {
	return int64(math.Floor(mix(a.X, b.X, t)*weightSteps + 0.5)), int64(math.Floor(mix(a.Y, b.Y, t)*weightSteps + 0.5))
}

// needed returns the layer's cells that a part of the lattice is interpolated from. Between knots, positions are
// bilinear, so their extremes are at the corners of those pieces.
func (k *knots) needed(part image.Rectangle) (cells image.Rectangle) {
	for square := range squares(part, k.step) {
		piece := square.Intersect(part)
		for _, y := range []int{piece.Min.Y, piece.Max.Y - 1} {
			for _, x := range []int{piece.Min.X, piece.Max.X - 1} {
				u, v := k.position(x, y)
				column, row := int(u>>weightBits), int(v>>weightBits)
				cells = cells.Union(image.Rect(column, row, column+2, row+2))
			}
		}
	}
	return cells.Inset(-1) // for rounding
}

// warp resamples a layer into those cells of a part of a chunk that have no data yet.
func (r *Raster) warp(ctx context.Context, l *layer, chunk window, part image.Rectangle) error {
	if !l.touches(part) {
		return nil
	}
	k, err := r.knotsAround(l, part)
	if err != nil {
		return err
	}
	return r.resample(ctx, l, k, chunk, part)
}

func (r *Raster) resample(ctx context.Context, l *layer, k *knots, chunk window, part image.Rectangle) error {
	needed := k.needed(part)
	if needed.Dx()*needed.Dy() > maxReadCells {
		for square := range squares(part.Sub(part.Min), (max(part.Dx(), part.Dy())+1)/2) {
			if err := r.resample(ctx, l, k, chunk, square.Add(part.Min).Intersect(part)); err != nil {
				return err
			}
		}
		return nil
	}
	from, err := l.read(ctx, r.mosaic, needed)
	if err != nil {
		return err
	}
	kind := r.mosaic.options.Kind
	perCell := 1 / float64(k.step) // exact, for a power of two
	for square := range squares(part, k.step) {
		piece := square.Intersect(part)
		skipped := piece.Min.X - square.Min.X
		for y := piece.Min.Y; y < piece.Max.Y; y++ {
			left, right := k.span(piece.Min.X, y)
			row := chunk.row(y, piece)
			for i, c := range row {
				if c == none {
					u, v := between(left, right, float64(skipped+i)*perCell)
					row[i] = from.interpolate(kind, u, v)
				}
			}
		}
	}
	return nil
}

// interpolate returns the bilinear value at a position. There is none if the nearest cell has no data, and else the
// cells without data are left out, so that data ends where it does in the raster and nothing bleeds into it.
func (w *window) interpolate(kind Kind, u, v int64) cell {
	above := w.index(int(u>>weightBits), int(v>>weightBits))
	below := above + w.bounds.Dx()
	corners := [4]cell{w.cells[above], w.cells[above+1], w.cells[below], w.cells[below+1]}
	s, t := uint32(u&(weightSteps-1)), uint32(v&(weightSteps-1))
	if corners[s/(weightSteps/2)+2*(t/(weightSteps/2))] == none {
		return none
	}
	weights := [4]uint32{(weightSteps - s) * (weightSteps - t), s * (weightSteps - t), (weightSteps - s) * t, s * t}
	total := uint32(weightSteps * weightSteps)
	for i, c := range &corners {
		if c == none {
			total -= weights[i]
			weights[i] = 0
			corners[i] = 0
		}
	}
	if kind == Heights {
		sum := 0.0
		for i, c := range &corners {
			sum += float64(float64(weights[i]) * float64(c.height()))
		}
		return heightCell(float32(sum / float64(total)))
	}
	channel := func(shift int) uint8 {
		sum := total / 2 // with 255 times a total of 2^24, it just fits
		for i, c := range &corners {
			sum += weights[i] * uint32(uint8(c>>shift))
		}
		return uint8(sum / total)
	}
	return colourCell(channel(0), channel(8), channel(16))
}
