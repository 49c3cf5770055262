package blocks

import (
	"cmp"
	"math"
	"slices"

	"citylod/internal/vec"
	"citylod/shading"
)

// fine is the number of height samples along a cell's side.
const fine = 4

// cell is a square of the plan, and what stands on it.
type cell struct {
	x, y       int32
	tops       [fine * fine]float32 // heights above the raster's origin; -Inf where nothing stands
	peak       float32              // the highest vertex
	ground     float32
	roof, wall int32   // the source triangles that lend their faces, or -1
	wallArea   float32 // of the triangle wall
	walls      float32 // the visible area of all its walls

	cover, height float32
	built         bool
}

// raster is a sparse height field.
type raster struct {
	*Source
	origin vec.V
	side   float64
	cells  []cell
	// table numbers cells by position; only X and Y are used.
	table table
	// lines are the walls near each cell's lowest corner, by the way that they face.
	lines [][4]line
}

// line sums weighted squared distances to lines in the plan, around a corner.
type line struct{ xx, xy, yy, x, y float32 }

func (r *raster) at(x, y int32) int32 {
	i := r.table.index(x, y)
	if int(i) == len(r.cells) {
		c := cell{x: x, y: y, peak: nothing, ground: -nothing, roof: -1, wall: -1}
		for k := range c.tops {
			c.tops[k] = nothing
		}
		r.cells, r.lines = append(r.cells, c), append(r.lines, [4]line{})
	}
	return i
}

var nothing = float32(math.Inf(-1))

func floor(x float64) int32 { return int32(math.Floor(x)) }

// newRaster samples the source. Positions are in cells from the origin.
func newRaster(s *Source, origin vec.V, side float64) *raster {
	r := &raster{Source: s, origin: origin, side: side}
	m := s.Mesh
	r.cells, r.lines = make([]cell, 0, len(m.Triangles)/2), make([][4]line, 0, len(m.Triangles)/2)
	local := make([]vec.V, len(m.Positions))
	for v, p := range m.Positions {
		local[v] = vec.OfGrid(p).Sub(origin).Scale(1 / side)
	}
	for t, v := range m.Triangles {
		if s.Skip[t] {
			continue
		}
		a, b, c := local[v[0]], local[v[1]], local[v[2]]
		n := vec.Normal(a, b, c)
		if n.Z < 0 && m.Faces[t].Material&shading.TwoSided != 0 {
			b, c, n = c, b, n.Scale(-1)
		}
		ground := float32((float64(s.Ground(m.Faces[t].Feature)) - origin.Z) / side)
		if n.Z*n.Z < 0.1*n.Dot(n) {
			r.addWall(int32(t), a, b, c, n, ground)
		} else if n.Z > 0 {
			r.addRoof(int32(t), a, b, c, n, ground)
		}
	}
	return r
}

func (r *raster) addPeak(t int32, a, b, c vec.V, ground float32) {
	for _, p := range [2]vec.V{b, c} {
		if p.Z > a.Z {
			a = p
		}
	}
	cell := &r.cells[r.at(floor(a.X), floor(a.Y))]
	cell.peak, cell.ground = max(cell.peak, float32(a.Z)), min(cell.ground, ground)
	if cell.roof < 0 {
		cell.roof = t
	}
}

func (r *raster) addRoof(t int32, a, b, c, n vec.V, ground float32) {
	r.addPeak(t, a, b, c, ground)
	lo, hi := a.Min(b).Min(c), a.Max(b).Max(c)
	e, f := b.Sub(a).Scale(1/n.Z), c.Sub(a).Scale(1/n.Z)
	for y := floor(lo.Y*fine + 0.5); (float64(y)+0.5)/fine <= hi.Y; y++ {
		for x := floor(lo.X*fine + 0.5); (float64(x)+0.5)/fine <= hi.X; x++ {
			dx, dy := (float64(x)+0.5)/fine-a.X, (float64(y)+0.5)/fine-a.Y
			u, v := dx*f.Y-dy*f.X, dy*e.X-dx*e.Y
			if u < 0 || v < 0 || u+v > 1 {
				continue
			}
			cell := &r.cells[r.at(x>>2, y>>2)]
			z, top := float32(a.Z+u*(b.Z-a.Z)+v*(c.Z-a.Z)), &cell.tops[y&3<<2|x&3]
			if z > *top {
				*top, cell.roof, cell.ground = z, t, min(cell.ground, ground)
			}
		}
	}
}

// addWall adds a wall's line to the corners that it passes.
func (r *raster) addWall(t int32, a, b, c, n vec.V, ground float32) {
	r.addPeak(t, a, b, c, ground)
	out := vec.V{X: n.X, Y: n.Y}.Unit()
	along := vec.V{X: -out.Y, Y: out.X}
	from, to := min(along.Dot(a), along.Dot(b), along.Dot(c)), max(along.Dot(a), along.Dot(b), along.Dot(c))
	depth := out.Dot(a.Add(b).Add(c)) / 3
	steps := math.Ceil(2*(to-from) + 1e-9)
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
		d, l := out.X*(p.X-float64(x))+out.Y*(p.Y-float64(y)), &r.lines[at][facing]
		wx, wy := weight*out.X, weight*out.Y
		l.xx, l.xy, l.yy = l.xx+float32(wx*out.X), l.xy+float32(wx*out.Y), l.yy+float32(wy*out.Y)
		l.x, l.y = l.x+float32(wx*d), l.y+float32(wy*d)
		cell := &r.cells[r.at(floor(p.X-0.1*out.X), floor(p.Y-0.1*out.Y))]
		if cell.walls += float32(weight); float32(weight) > cell.wallArea {
			cell.wall, cell.wallArea = t, float32(weight)
		}
	}
}

// settle decides which cells are built on, and how high. In each square of 4×4
// cells the best covered ones are built until they make up the area that is
// really covered, so that scattered houses add up to blocks instead of vanishing.
func (r *raster) settle() (built []int32) {
	order := make([]int32, 0, len(r.cells))
	for i := range r.cells {
		c := &r.cells[i]
		var sum float32
		for _, z := range c.tops {
			if z > nothing {
				c.cover, sum = c.cover+1.0/fine/fine, sum+z/fine/fine
			}
		}
		if c.height = c.peak; c.cover > 0 {
			c.height = sum / c.cover
		}
		if c.height > c.ground {
			order = append(order, int32(i))
		}
	}
	square := func(i int32) int64 {
		x, y := int64(r.cells[i].x>>2), int64(r.cells[i].y>>2)
		return y<<32 + x*(1-y&1*2) // back and forth, so that what is owed stays near
	}
	slices.SortFunc(order, func(a, b int32) int {
		if c := cmp.Compare(square(a), square(b)); c != 0 {
			return c
		}
		return cmp.Or(cmp.Compare(r.cells[b].cover, r.cells[a].cover), cmp.Compare(a, b))
	})
	var owed float32
	for from, to := 0, 0; from < len(order); from = to {
		for ; to < len(order) && square(order[to]) == square(order[from]); to++ {
			owed += r.cells[order[to]].bulk()
		}
		for _, i := range order[from:to] {
			c := &r.cells[i]
			if c.built = owed >= 0.5 && c.cover > 0 || c.cover > 0.7; c.built {
				owed--
			}
		}
		owed = min(max(owed, -1), 1)
	}
	for _, i := range order {
		r.raiseTower(&r.cells[i])
		if r.cells[i].built {
			built = append(built, i)
		}
	}
	return built
}

// raiseTower builds a cell to its peak if that stands well above all around it.
func (r *raster) raiseTower(c *cell) {
	const prominence = 1.5 // cells
	around := c.ground
	for k := range int32(9) {
		if n := r.built(c.x+k%3-1, c.y+k/3-1); n != nil {
			around = max(around, n.height)
		}
	}
	if c.peak > around+prominence {
		c.built, c.height = true, c.peak
	}
}

// built returns the cell at x, y if it is built on.
func (r *raster) built(x, y int32) *cell {
	if i, found := r.table.find(x, y); found && r.cells[i].built {
		return &r.cells[i]
	}
	return nil
}

// heightAt returns the height of the roof in the quarter of c at its corner k.
func (c *cell) heightAt(k int) float32 {
	sum, n := c.height, float32(1)
	for i := range int32(4) {
		z := c.tops[(2*cornerAt[k][1]+i/2)*fine+2*cornerAt[k][0]+i%2]
		if d := z - c.height; max(d, -d) < float32(tStep) {
			sum, n = sum+tQuad*z, n+tQuad
		}
	}
	return sum / n
}

// bulk is the share of a cell that its buildings seem to cover. From an angle,
// walls hide ground too, and a block has fewer walls than the houses it stands for.
func (c *cell) bulk() float32 {
	blockWalls := 1.5 * c.cover * (c.height - c.ground)
	return c.cover*float32(tSpread) + min(tWalls*max(c.walls-blockWalls, 0), c.cover*(1-c.cover))
}
