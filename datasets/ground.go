package datasets

import "citylod/internal/vec"

// lines returns where a cell's ground is divided along each axis: carriageway,
// pavement, three parts of the plot, pavement, carriageway. Neighbours divide
// their common edge alike, so the terrain has no cracks.
func (l land) lines(c cell) (xs, ys [8]float64) {
	b := l.bounds(c)
	k := l.kerb(c)
	p := l.plot(c)
	return [8]float64{b.x0, k.x0, p.x0, lerp(p.x0, p.x1, 1.0/3), lerp(p.x0, p.x1, 2.0/3), p.x1, k.x1, b.x1},
		[8]float64{b.y0, k.y0, p.y0, lerp(p.y0, p.y1, 1.0/3), lerp(p.y0, p.y1, 2.0/3), p.y1, k.y1, b.y1}
}

// The strips of a cell, counted from its edge.
const (
	carriagewayStrip = iota
	pavementStrip
	plotStrip
)

func strip(n int) int { return min(n, 6-n, plotStrip) }

// ground adds a cell's terrain. A river's cell has only its two banks.
func (l land) ground(m *model, b block, rural bool) {
	mat := [...]material{asphalt, paving, lawn}
	crop := newRandom(hash(l.seed, forGround, b.i>>1, b.j)).pick(cropColours)
	switch {
	case rural && b.zone == river:
		mat = [...]material{lawn, lawn, lawn}
	case rural:
		mat = [...]material{crop, crop, crop}
	case b.zone == civicSquare || b.zone == downtown || b.zone == arena:
		mat[plotStrip] = paving
	case b.zone == works:
		mat[plotStrip] = concrete
	}
	xs, ys := l.lines(b.cell)
	for j := range 7 {
		for i := range 7 {
			if b.zone == river && strip(i) == plotStrip {
				continue
			}
			fill := mat[min(strip(i), strip(j))]
			// Avenues run on into the country.
			onAvenue := (j == 0 && b.j%8 == 0) || (j == 6 && (b.j+1)%8 == 0)
			if rural && b.zone != river && onAvenue {
				fill = asphalt
			}
			m.face(fill, l.at(xs[i], ys[j]), l.at(xs[i+1], ys[j]), l.at(xs[i+1], ys[j+1]), l.at(xs[i], ys[j+1]))
			if m.textured {
				m.polygons[len(m.polygons)-1].plan = rect{xs[i], ys[j], xs[i+1], ys[j+1]}
			}
		}
	}
	if !rural && b.zone != river {
		m.kerb = l.kerb(b.cell)
	}
}

// channel adds the water of a river's cell, at height zero, and its quay walls.
func (l land) channel(m *model, c cell) {
	xs, ys := l.lines(c)
	sunk := func(p vec.V) vec.V { return vec.V{X: p.X, Y: p.Y} }
	for j := range 7 {
		a, b := l.at(xs[2], ys[j]), l.at(xs[5], ys[j])
		c, d := l.at(xs[5], ys[j+1]), l.at(xs[2], ys[j+1])
		m.face(water, sunk(a), sunk(b), sunk(c), sunk(d))
		m.face(paving, a, sunk(a), sunk(d), d)
		m.face(paving, sunk(b), b, c, sunk(c))
	}
}

// hasBridge says whether the street on the south side of a river's cell crosses it.
func (c cell) hasBridge(rural bool) bool { return c.j%8 == 0 || !rural && c.j%2 == 0 }

// deck returns the middle of the bridge along the south side of a river's cell, and half its width.
func (l land) deck(c cell) (y, halfWidth float64) {
	y = l.bounds(c).y0
	return y, l.kerb(c).y0 - y + 2
}

// bridge adds a closed deck on three arches, along the south side of a river's cell.
func (l land) bridge(m *model, c cell) {
	const arches, steps = 3, 10
	span := l.plot(c).inset(-0.5)
	y, half := l.deck(c)
	// section returns cross-section n of the deck, anticlockwise from the east.
	section := func(n int) ring {
		t := float64(n) / (arches * steps)
		u := min(max(float64(n%steps-1)/(steps-2), 0), 1)*2 - 1
		soffit := 4.2 - 4.7*u*u
		deck := quayHeight + 0.05 + 6*t*(1-t)
		west, east := l.at(span.x0, y), l.at(span.x1, y)
		across := l.at(span.x0, y+1).Sub(west)
		at := func(offset, z float64) vec.V {
			p := mix(west, east, t).Add(across.Scale(offset))
			p.Z = z
			return p
		}
		return ring{
			at(half, soffit), at(half, deck), at(half-2, deck),
			at(2-half, deck), at(-half, deck), at(-half, soffit),
		}
	}
	s := m.solid(limestone, section(0))
	for n := 1; n <= arches*steps; n++ {
		next := section(n)
		for k, mat := range [...]material{limestone, paving, asphalt, paving, limestone, limestone} {
			s.side(mat, next, k)
		}
		s.top = next
	}
	s.close(limestone)
}
