package occlusion

import (
	"math"
	"math/bits"

	"citylod/internal/vec"
	"citylod/shading"
)

// occluder is a triangle that is not upright, prepared for vertical rays.
type occluder struct {
	x, y, z float32 // of its first corner
	// The barycentric coordinates and height of a point are linear in its offset from there.
	ux, uy, vx, vy, zx, zy float32
	facing                 int8 // 1 up, -1 down
	ground                 bool
	// sealed says that its feature is nothing but closed solids, which reach down to floor. Their faces at that
	// height are no occluders: a line that leaves such a solid going up leaves it going down too.
	sealed         bool
	floor          float32
	x0, y0, x1, y1 float32 // its bounding rectangle
}

// rayGrid is a hashed uniform grid over the plan, which finds what lies straight above and below a point.
type rayGrid struct {
	occluders []occluder
	hasGround bool
	perCell   float64  // the reciprocal of a cell's side
	start     []uint32 // by hashed cell: where its members begin
	members   []uint32 // indices into occluders
}

// setShape makes s the triangle abc, relative to an origin.
func (s *occluder) setShape(a, b, c, origin *shading.Point) {
	first := vec.OfGrid(*a)
	e := vec.OfGrid(*b).Sub(first)
	f := vec.OfGrid(*c).Sub(first)
	n := e.Cross(f)
	s.x0 = float32(min(a[0], b[0], c[0]) - origin[0])
	s.y0 = float32(min(a[1], b[1], c[1]) - origin[1])
	s.x1 = float32(max(a[0], b[0], c[0]) - origin[0])
	s.y1 = float32(max(a[1], b[1], c[1]) - origin[1])
	s.x = float32(a[0] - origin[0])
	s.y = float32(a[1] - origin[1])
	s.z = float32(a[2] - origin[2])
	perPlanArea := 1 / n.Z
	s.zx = float32(-n.X * perPlanArea)
	s.zy = float32(-n.Y * perPlanArea)
	s.ux = float32(f.Y * perPlanArea)
	s.uy = float32(-f.X * perPlanArea)
	s.vx = float32(-e.Y * perPlanArea)
	s.vy = float32(e.X * perPlanArea)
	s.facing = 1
	if n.Z < 0 {
		s.facing = -1
	}
}

// listing says that an occluder is a member of a hashed cell.
type listing struct{ cell, occluder uint32 }

func newRayGrid(occluders []occluder, memory *scratch) *rayGrid {
	c := &rayGrid{occluders: occluders}
	var area, sides float64
	for i := range occluders {
		w := float64(occluders[i].x1 - occluders[i].x0)
		h := float64(occluders[i].y1 - occluders[i].y0)
		area += w * h
		sides = sides + w + h
		c.hasGround = c.hasGround || occluders[i].ground
	}
	n := float64(len(occluders) + 1)
	// Cells are smaller than the mean bounding rectangle, so that a ray tests few triangles. The
	// second term keeps long thin triangles from being listed in very many cells.
	c.perCell = 1 / max(0.45*math.Sqrt(area/n), sides/n/6, 1)
	c.start = make([]uint32, 4<<bits.Len(uint(len(occluders)))+2)
	listings := memory.listings[:0]
	for i := range occluders {
		s := &occluders[i]
		firstX, lastX := c.cell(s.x0), c.cell(s.x1)
		lastY := c.cell(s.y1)
		for y := c.cell(s.y0); y <= lastY; y++ {
			for x := firstX; x <= lastX; x++ {
				cell := c.hash(x, y)
				c.start[cell+2]++
				listings = append(listings, listing{cell: uint32(cell), occluder: uint32(i)})
			}
		}
	}
	memory.listings = listings
	// A counting sort by cell.
	sum := uint32(0)
	for i, count := range c.start {
		sum += count
		c.start[i] = sum
	}
	c.members = make([]uint32, len(listings))
	for _, l := range listings {
		next := &c.start[l.cell+1]
		c.members[*next] = l.occluder
		*next++
	}
	return c
}

func (c *rayGrid) cell(x float32) int { return int(math.Floor(float64(x) * c.perCell)) }
func (c *rayGrid) hash(x, y int) int  { return (x + y*40503) & (len(c.start) - 3) }

// near returns the occluders that may cover a point of the plan.
func (c *rayGrid) near(x, y float32) []uint32 {
	cell := c.hash(c.cell(x), c.cell(y))
	return c.members[c.start[cell]:c.start[cell+1]]
}

// outside returns 0 if s lies over or under the point at an offset from its first corner, and otherwise 1.
func (s *occluder) outside(dx, dy float32) uint32 {
	u := s.ux*dx + s.uy*dy
	v := s.vx*dx + s.vy*dy
	return (math.Float32bits(u) | math.Float32bits(v) | math.Float32bits(1-u-v)) >> 31
}

// groundAt returns the height of the highest terrain over or under p, or -Inf.
func (c *rayGrid) groundAt(p vec.V) float64 {
	ground := math.Inf(-1)
	if !c.hasGround {
		return ground
	}
	x, y := float32(p.X), float32(p.Y)
	for _, i := range c.near(x, y) {
		s := &c.occluders[i]
		dx, dy := x-s.x, y-s.y
		if s.ground && s.outside(dx, dy) == 0 {
			ground = max(ground, float64(s.z+s.zx*dx+s.zy*dy))
		}
	}
	return ground
}

// crossings is what a vertical line through a point meets.
type crossings struct {
	above, below int       // crossings that leave a solid, less those that enter one, going away from the point
	roof         *occluder // the highest face that faces up, or nil. It is above a point that is inside.
	roofHeight   float64   // or -Inf
}

// inside says that the point has a roof over it and a floor under it. A canopy alone hides nothing.
func (c crossings) inside() bool { return c.above > 0 && c.below > 0 }

// cast follows the vertical line through p. Surfaces within slack of p count as enclosing it.
func (c *rayGrid) cast(p vec.V, slack float64) crossings {
	x, y := float32(p.X), float32(p.Y)
	out := crossings{roofHeight: math.Inf(-1)}
	var last *occluder
	for near := c.near(x, y); len(near) > 0; near = near[min(len(near), 64):] {
		for hits := c.covering(near[:min(len(near), 64)], x, y); hits != 0; hits &= hits - 1 {
			s := &c.occluders[near[bits.TrailingZeros64(hits)]]
			if s.ground || s == last { // hash collisions can list a triangle twice
				continue
			}
			last = s
			z := float64(s.z + s.zx*(x-s.x) + s.zy*(y-s.y))
			facing := int(s.facing)
			if facing > 0 && z > out.roofHeight {
				out.roof = s
				out.roofHeight = z
			}
			above := 0
			if z+float64(facing)*slack > p.Z {
				above = facing
			}
			if !s.sealed {
				out.above += above
				out.below += above - facing
			} else if float64(s.floor)-slack <= p.Z {
				out.above += above
				out.below += above
			}
		}
	}
	return out
}

// covering returns a bit for each of up to 64 occluders, which is set if that lies over or under a point of the plan.
// Which of them do is unpredictable, so it takes no branch on that.
func (c *rayGrid) covering(near []uint32, x, y float32) uint64 {
	var outside uint64
	occluders := c.occluders
	for k := len(near) - 1; k >= 0; k-- {
		s := &occluders[near[k]]
		outside = outside<<1 | uint64(s.outside(x-s.x, y-s.y))
	}
	return ^outside & (1<<len(near) - 1)
}

// coveredLength returns how far the point p, which is under s, can move along d and still be under it, give or
// take slack. The result is a multiple of d, at most 2.
func (s *occluder) coveredLength(p, d vec.V, slack float64) float64 {
	x := float32(p.X) - s.x
	y := float32(p.Y) - s.y
	dx := float32(d.X)
	dy := float32(d.Y)
	u := s.ux*x + s.uy*y
	v := s.vx*x + s.vy*y
	du := s.ux*dx + s.uy*dy
	dv := s.vx*dx + s.vy*dy
	room := s.z + s.zx*x + s.zy*y + float32(slack-p.Z)
	steps := float32(2)
	for _, limit := range [4][2]float32{
		{u, du},
		{v, dv},
		{1 - u - v, -du - dv},
		{room, s.zx*dx + s.zy*dy - float32(d.Z)},
	} {
		left, rate := limit[0], limit[1]
		if rate < 0 && left < -rate*steps {
			steps = left / -rate
		}
	}
	return float64(steps)
}
