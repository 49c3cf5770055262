package terrain

import "image"

// Holes are filled up to a width that takes in the buildings and rivers that surveys leave out, but not the sea. It
// is at least a few cells of a coarse raster, and no more of a fine one than a window can afford to read around it.
const (
	maxHoleM     = 200
	minHoleLimit = 8
	maxHoleLimit = 256
)

// maxHoleCells returns the longest step between two heights that is bridged.
func (s *Surface) maxHoleCells() int {
	return int(min(max(maxHoleM/s.CellM(), minHoleLimit), maxHoleLimit))
}

// minBridges is how many of the four lines through a void must have heights at both ends. A hole has four, and a river
// three. With fewer, bays would be cut off, and causeways would run out to islands.
const minBridges = 3

// fillHoles gives a height to the voids of g that lie between heights at most span apart, along their row, column and
// diagonals. The grid around reaches span beyond g.
func fillHoles(g, around *Grid, span int) {
	f := holeFiller{holes: g, around: around, span: span, sums: make([]weightedSum, len(g.Z))}
	r := around.Rect
	for _, step := range []image.Point{{1, 0}, {0, 1}, {1, 1}, {-1, 1}} {
		// A line starts at each point that has none before it.
		firstCol := r.Min.X
		if step.X < 0 {
			firstCol = r.Max.X - 1
		}
		for row := r.Min.Y + step.Y; row < r.Max.Y && step.X != 0; row++ {
			f.followLine(image.Pt(firstCol, row), step)
		}
		for col := r.Min.X; col < r.Max.X && step.Y != 0; col++ {
			f.followLine(image.Pt(col, r.Min.Y), step)
		}
	}
	for i, s := range f.sums {
		if s.bridges >= minBridges {
			g.Z[i] = float32(s.sum / s.weight)
		}
	}
}

type weightedSum struct {
	sum, weight float64
	bridges     int
}

type holeFiller struct {
	holes, around *Grid
	span          int
	sums          []weightedSum // for each point of holes
}

// followLine bridges the gaps along one line of points.
func (f *holeFiller) followLine(from, step image.Point) {
	steps := f.span + 1 // since the latest height
	for p := from; p.In(f.around.Rect); p = p.Add(step) {
		if !f.around.voidAt(p) {
			if steps > 1 && steps <= f.span {
				f.bridge(p.Sub(step.Mul(steps)), step, steps)
			}
			steps = 0
		}
		steps++
	}
}

// bridge interpolates between the heights at the two ends of a gap. The nearer its ends, the more a bridge counts.
func (f *holeFiller) bridge(from, step image.Point, steps int) {
	to := from.Add(step.Mul(steps))
	first := float64(f.around.At(from.X, from.Y))
	last := float64(f.around.At(to.X, to.Y))
	squaredStep := step.X*step.X + step.Y*step.Y
	for i := 1; i < steps; i++ {
		if p := from.Add(step.Mul(i)); p.In(f.holes.Rect) {
			weight := 1 / float64(i*(steps-i)*squaredStep)
			s := &f.sums[f.holes.index(p.X, p.Y)]
			s.sum += weight * (first + (last-first)*float64(i)/float64(steps))
			s.weight += weight
			s.bridges++
		}
	}
}
