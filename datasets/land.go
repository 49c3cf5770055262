package datasets

import (
	"math"

	"citylod/internal/vec"
)

// The street plan is a lattice of cells in a flat "plan" space, which a smooth
// warp bends into the world. Everything about a cell follows from the seed and
// its two indices, so cells can be made in any order and still meet exactly.
const (
	cellWidth   = 100.0 // metres between north-south streets, on average
	cellDepth   = 76.0
	pavement    = 3.0
	riverColumn = 2
	riverEvery  = 31 // columns
	quayHeight  = 5.0
)

// rect is an upright rectangle in plan space, or in a block's own frame.
type rect struct{ x0, y0, x1, y1 float64 }

func (r rect) width() float64 { return r.x1 - r.x0 }

func (r rect) depth() float64 { return r.y1 - r.y0 }

func (r rect) centre() (x, y float64) { return (r.x0 + r.x1) / 2, (r.y0 + r.y1) / 2 }

func (r rect) inset(d float64) rect { return rect{r.x0 + d, r.y0 + d, r.x1 - d, r.y1 - d} }

func (r rect) transposed() rect { return rect{r.y0, r.x0, r.y1, r.x1} }

func (r rect) union(s rect) rect {
	return rect{min(r.x0, s.x0), min(r.y0, s.y0), max(r.x1, s.x1), max(r.y1, s.y1)}
}

// centred returns a rectangle around the origin.
func centred(width, depth float64) rect { return rect{-width / 2, -depth / 2, width / 2, depth / 2} }

// cell is a block with its half of the streets around it.
type cell struct{ i, j int }

func (c cell) isRiver() bool { return (c.i-riverColumn)%riverEvery == 0 }

// land is the lattice, the warp and the terrain of one seed.
type land struct{ seed uint64 }

// bounds returns the cell out to its streets' centre lines.
func (l land) bounds(c cell) rect {
	line := func(p purpose, n int, pitch float64) float64 {
		return (float64(n) - 0.5 + 0.16*(hashUnit(l.seed, p, n, 0)-0.5)) * pitch
	}
	return rect{
		line(forColumns, c.i, cellWidth), line(forRows, c.j, cellDepth),
		line(forColumns, c.i+1, cellWidth), line(forRows, c.j+1, cellDepth),
	}
}

// kerb returns the cell without its carriageways. Every fourth street is an avenue.
func (l land) kerb(c cell) rect {
	half := func(n int) float64 {
		if n%4 == 0 {
			return 6
		}
		return 3.25
	}
	r := l.bounds(c)
	return rect{r.x0 + half(c.i), r.y0 + half(c.j), r.x1 - half(c.i+1), r.y1 - half(c.j+1)}
}

// plot returns the part of the cell that can be built on.
func (l land) plot(c cell) rect { return l.kerb(c).inset(pavement) }

// at returns the point of the ground at a place in plan space.
func (l land) at(x, y float64) vec.V {
	hills := 0.8*noise(l.seed, forHills, x/900, y/900) + 0.2*noise(l.seed, forHills, x/370+50, y/370)
	worldX, worldY := l.warp(x, y)
	return vec.V{X: worldX, Y: worldY, Z: quayHeight + 80*hills*smoothstep((fromRiver(x)-cellWidth)/1300)}
}

// fromRiver returns how far the middle of the nearest river is, in plan space.
func fromRiver(x float64) float64 {
	const period = riverEvery * cellWidth
	x -= riverColumn * cellWidth
	return math.Abs(x - period*math.RoundToEven(x/period))
}

// warp returns where a place in plan space lies in the world.
func (l land) warp(x, y float64) (worldX, worldY float64) {
	wave := func(n int, along, length float64) float64 {
		phase := 2 * math.Pi * hashUnit(l.seed, forWarp, n, 0)
		return math.Sin(2*math.Pi*along/length+phase) - math.Sin(phase)
	}
	return x + 38*wave(0, y+0.3*x, 1400) + 60*wave(1, y, 5300), y + 26*wave(2, x-0.3*y, 1700) + 45*wave(3, x, 6100)
}

// site is a place to build: an origin and two axes in plan space, x along the
// street and y away from it, and the same in the world.
type site struct {
	land
	x, y   float64 // the origin in plan space
	dx, dy float64 // the x axis in plan space
	frame
}

// site returns the site at the centre of a cell's plot. Its frame is the warp's
// tangent there, which keeps walls and roofs plane.
func (l land) site(c cell) site {
	x, y := l.plot(c).centre()
	flat := func(x, y float64) vec.V {
		p := l.at(x, y)
		return vec.V{X: p.X, Y: p.Y}
	}
	origin := flat(x, y)
	return site{
		land:  l,
		x:     x,
		y:     y,
		dx:    1,
		frame: frame{origin: origin, ax: flat(x+1, y).Sub(origin), ay: flat(x, y+1).Sub(origin)},
	}
}

// moved returns the site with its origin at (x, y).
func (s site) moved(x, y float64) site {
	s.x, s.y = s.plan(x, y)
	s.origin = s.point(x, y, 0)
	return s
}

// turned returns the site turned anticlockwise by quarter turns.
func (s site) turned(quarters int) site {
	for range quarters {
		s.dx, s.dy = -s.dy, s.dx
		s.frame = s.quarterTurn()
	}
	return s
}

func (s site) plan(x, y float64) (float64, float64) {
	return s.x + x*s.dx - y*s.dy, s.y + x*s.dy + y*s.dx
}

// levels returns the height of a foundation that is below the ground all over r,
// and that of a floor that is above it.
func (s site) levels(r rect) (baseZ, floor float64) {
	baseZ = math.Inf(1)
	floor = math.Inf(-1)
	for _, p := range [...][2]float64{{r.x0, r.y0}, {r.x1, r.y0}, {r.x1, r.y1}, {r.x0, r.y1}} {
		z := s.at(s.plan(p[0], p[1])).Z
		baseZ = min(baseZ, z)
		floor = max(floor, z)
	}
	return baseZ - 0.5, floor
}
