package blocks

import (
	"math"
	"math/bits"

	"citylod/internal/branchless"
	"citylod/internal/vec"
	"citylod/shading"
)

// samplesPerSide is the number of height samples along a cell's side. It measures cover to a sixteenth of a cell.
// The shifts and masks in addRoof rely on its being 4.
const samplesPerSide = 4

// cell is a square of the plan, and what stands on it.
type cell struct {
	x, y       int32
	tops       [samplesPerSide * samplesPerSide]float32 // heights above the raster's origin; -Inf where noHeight stands
	peak       float32                                  // the highest vertex
	ground     float32
	roof, wall int32   // the source triangles whose feature and material it takes, or -1
	wallArea   float32 // the visible area of that wall triangle near it
	walls      float32 // the visible area of all its walls

	cover  float32 // the share of its samples that lie under a roof
	height float32 // their mean height
	built  bool    // it is part of a block
}

// raster is a sparse height field.
type raster struct {
	*Source
	origin vec.V
	side   float64
	cells  []cell
	// numbers gives the index into cells and lines for a position.
	numbers sparseGrid
	// lines are the walls near each cell's lowest corner, by the way that they face.
	lines [][4]lineQuadric
}

// lineQuadric sums weighted squared distances to lines in the plan, around a corner.
type lineQuadric struct{ xx, xy, yy, x, y float32 }

// at returns the number of the cell at x, y, and adds the cell on first use.
func (r *raster) at(x, y int32) int32 {
	slot := r.numbers.slot(x, y)
	if *slot == 0 {
		r.cells = append(r.cells, emptyCell)
		r.lines = append(r.lines, [4]lineQuadric{})
		c := &r.cells[len(r.cells)-1]
		c.x, c.y = x, y
		*slot = int32(len(r.cells))
	}
	return *slot - 1
}

var emptyCell = func() cell {
	c := cell{peak: noHeight, ground: -noHeight, roof: -1, wall: -1}
	for k := range c.tops {
		c.tops[k] = noHeight
	}
	return c
}()

var noHeight = float32(math.Inf(-1))

func floor(x float64) int32 { return int32(math.Floor(x)) }

// newRaster samples the source. Positions are in cells from the origin.
func newRaster(s *Source, origin vec.V, side float64) *raster {
	r := &raster{Source: s, origin: origin, side: side}
	m := s.Mesh
	r.cells = make([]cell, 0, len(m.Triangles)/2)
	r.lines = make([][4]lineQuadric, 0, len(m.Triangles)/2)
	local := make([]vec.V, len(m.Positions))
	for v, p := range m.Positions {
		local[v] = vec.OfGrid(p).Sub(origin).Scale(1 / side)
	}
	var feature uint32
	ground := noHeight // of that feature
	for t := range m.Triangles {
		v := &m.Triangles[t]
		if s.Terrain[t] || s.Weights[t] == 0 || m.Faces[t].Material&shading.CutOut != 0 {
			continue
		}
		a := local[v[0]]
		b := local[v[1]]
		c := local[v[2]]
		n := vec.Normal(a, b, c)
		if n.Z < 0 && m.Faces[t].Material&shading.TwoSided != 0 {
			b, c = c, b
			n = n.Scale(-1)
		}
		if m.Faces[t].Feature != feature || ground == noHeight {
			feature = m.Faces[t].Feature
			ground = float32((float64(s.Ground(feature)) - origin.Z) / side)
		}
		isWall := n.Z*n.Z < 0.1*n.Dot(n) // it leans by less than 18 degrees
		if isWall {
			r.addWall(int32(t), a, b, c, n, ground)
		} else if n.Z > 0 {
			r.addRoof(int32(t), a, b, c, n, ground)
		}
	}
	return r
}

// addPeak notes a triangle's highest corner, so that a spire which falls between the samples is not missed.
func (r *raster) addPeak(t int32, a, b, c vec.V, ground float32) {
	if b.Z > a.Z {
		a = b
	}
	if c.Z > a.Z {
		a = c
	}
	cell := &r.cells[r.at(floor(a.X), floor(a.Y))]
	cell.peak = max(cell.peak, float32(a.Z))
	cell.lowerGround(ground)
	if cell.roof < 0 {
		cell.roof = t
	}
}

// addRoof raises the height samples that lie under a triangle. n is its doubled area vector.
func (r *raster) addRoof(t int32, a, b, c, n vec.V, ground float32) {
	r.addPeak(t, a, b, c, ground)
	left, right := extremes(a.X, b.X, c.X)
	bottom, top := extremes(a.Y, b.Y, c.Y)
	firstX := floor(left*samplesPerSide + 0.5)
	lastX := floor(right*samplesPerSide - 0.5)
	firstY := floor(bottom*samplesPerSide + 0.5)
	lastY := floor(top*samplesPerSide - 0.5)
	if firstX > lastX {
		return
	}
	e := b.Sub(a).Scale(1 / n.Z)
	f := c.Sub(a).Scale(1 / n.Z)
	for y := firstY; y <= lastY; y++ {
		dy := (float64(y)+0.5)/samplesPerSide - a.Y
		// The samples under the triangle are found 64 at a time, without a branch for each.
		for from := firstX; from <= lastX; from += 64 {
			weightsAt := func(x int32) (u, v float64) {
				dx := (float64(x)+0.5)/samplesPerSide - a.X
				return dx*f.Y - dy*f.X, dy*e.X - dx*e.Y
			}
			var under uint64
			for x := min(lastX, from+63); x >= from; x-- {
				u, v := weightsAt(x)
				inside := branchless.Bit(u >= 0) & branchless.Bit(v >= 0) & branchless.Bit(u+v <= 1)
				under = under<<1 | uint64(inside)
			}
			for ; under != 0; under &= under - 1 {
				x := from + int32(bits.TrailingZeros64(under))
				u, v := weightsAt(x)
				cell := &r.cells[r.at(x>>2, y>>2)]
				z := float32(a.Z + u*(b.Z-a.Z) + v*(c.Z-a.Z))
				if sample := &cell.tops[y&3<<2|x&3]; z > *sample {
					*sample = z
					cell.roof = t
					cell.lowerGround(ground)
				}
			}
		}
	}
}

// extremes returns the least and the greatest of three numbers. Unlike min and max, it spends nothing on NaN.
func extremes(a, b, c float64) (least, greatest float64) {
	if b < a {
		a, b = b, a
	}
	if c < a {
		return c, b
	}
	if c > b {
		return a, c
	}
	return a, b
}

func (c *cell) lowerGround(ground float32) {
	if ground < c.ground {
		c.ground = ground
	}
}

// addWall adds a wall's line to the corners that it passes.
func (r *raster) addWall(t int32, a, b, c, n vec.V, ground float32) {
	r.addPeak(t, a, b, c, ground)
	out := vec.V{X: n.X, Y: n.Y}.Unit()
	along := vec.V{X: -out.Y, Y: out.X}
	from, to := extremes(along.Dot(a), along.Dot(b), along.Dot(c))
	depth := out.Dot(a.Add(b).Add(c)) / 3
	steps := math.Ceil(2*(to-from) + 1e-9) // two to a cell
	weight := float64(r.Weights[t]) * n.Len() / 2 / steps
	facing := east
	switch {
	case math.Abs(out.X) < out.Y:
		facing = north
	case math.Abs(out.X) < -out.Y:
		facing = south
	case out.X < 0:
		facing = west
	}
	for i := 0.5; i < steps; i++ {
		p := out.Scale(depth).Add(along.Scale(from + (to-from)*i/steps))
		x, y := floor(p.X+0.5), floor(p.Y+0.5)
		at := r.at(x, y)
		d := out.X*(p.X-float64(x)) + out.Y*(p.Y-float64(y))
		l := &r.lines[at][facing]
		wx, wy := weight*out.X, weight*out.Y
		l.xx += float32(wx * out.X)
		l.xy += float32(wx * out.Y)
		l.yy += float32(wy * out.Y)
		l.x += float32(wx * d)
		l.y += float32(wy * d)

		// The wall belongs to the cell just behind it.
		cell := &r.cells[r.at(floor(p.X-0.1*out.X), floor(p.Y-0.1*out.Y))]
		cell.walls += float32(weight)
		if float32(weight) > cell.wallArea {
			cell.wall = t
			cell.wallArea = float32(weight)
		}
	}
}
