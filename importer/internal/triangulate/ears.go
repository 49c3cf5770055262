package triangulate

import "math"

// node is a corner in a circular list. A bridge to a hole uses a point twice.
type node struct {
	point
	index      uint32
	prev, next int32
	removed    bool
}

// link makes a list of the points from..to-1 that winds as asked, and returns its leftmost node.
func (t *Triangulator) link(from, to int, anticlockwise bool) int32 {
	area := 0.0
	for i := from + 2; i < to; i++ {
		area += signedArea(t.flat[from], t.flat[i-1], t.flat[i])
	}
	first := int32(len(t.nodes))
	count := int32(to - from)
	left := first
	for i := range count {
		n := node{point: t.flat[from+int(i)], index: uint32(from) + uint32(i)}
		n.prev = first + (i+count-1)%count
		n.next = first + (i+1)%count
		isClockwise := area < 0
		if isClockwise == anticlockwise {
			n.prev, n.next = n.next, n.prev
		}
		t.nodes = append(t.nodes, n)
		l := t.nodes[left]
		if n.x < l.x || n.x == l.x && n.y < l.y {
			left = first + i
		}
	}
	return left
}

func (t *Triangulator) areaAt(i int32) float64 {
	n := &t.nodes[i]
	return signedArea(t.nodes[n.prev].point, n.point, t.nodes[n.next].point)
}

func (t *Triangulator) remove(i int32) {
	n := &t.nodes[i]
	n.removed = true
	t.nodes[n.prev].next, t.nodes[n.next].prev = n.next, n.prev
}

// clipEars reports whether it could clip the whole polygon.
func (t *Triangulator) clipEars(ends []int) bool {
	t.nodes = t.nodes[:0]
	t.link(0, ends[0], true)
	if !t.bridgeHoles(ends) {
		return false
	}
	t.grid.build(t)
	left := len(t.nodes)
	at := int32(0)
	clipped := 0.0
	for misses := 0; left > 2; {
		t.work--
		if t.work < 0 {
			return false
		}
		n := t.nodes[at]
		area := t.areaAt(at)
		switch {
		case area > t.eps && t.isEar(at):
			t.Triangles = append(t.Triangles, [3]uint32{t.nodes[n.prev].index, n.index, t.nodes[n.next].index})
			t.remove(at)
			// Moving two on avoids a fan of slivers.
			at = t.nodes[n.next].next
			left--
			misses = 0
			clipped += area
		case math.Abs(area) <= t.eps && (misses > left || t.isSpike(at)):
			// Straight corners stay for as long as possible, since neighbouring polygons may meet there.
			t.remove(at)
			at = n.prev
			left--
			misses = 0
		case misses > 2*left:
			return t.negligible(at, clipped)
		default:
			at = n.next
			misses++
		}
	}
	return true
}

// isSpike reports whether the ring doubles back at a corner that has no area.
func (t *Triangulator) isSpike(i int32) bool {
	b := t.nodes[i]
	a, c := t.nodes[b.prev], t.nodes[b.next]
	return (b.x-a.x)*(c.x-b.x)+(b.y-a.y)*(c.y-b.y) <= 0
}

// negligible reports whether what could not be clipped is a speck that rounding has twisted.
func (t *Triangulator) negligible(start int32, clipped float64) bool {
	rest := 0.0
	for i := t.nodes[start].next; i != start; i = t.nodes[i].next {
		rest += math.Abs(signedArea(t.nodes[start].point, t.nodes[i].point, t.nodes[t.nodes[i].next].point))
	}
	return rest < 1e-4*clipped
}

// isEar reports whether no part of the ring enters the triangle at corner i.
func (t *Triangulator) isEar(i int32) bool {
	ear := &t.nodes[i]
	a := t.nodes[ear.prev].point
	b := ear.point
	c := t.nodes[ear.next].point
	var x0, y0, x1, y1 int
	if t.grid.side > 1 {
		x0, y0 = t.grid.cell(point{min(a.x, b.x, c.x) - Noise, min(a.y, b.y, c.y) - Noise})
		x1, y1 = t.grid.cell(point{max(a.x, b.x, c.x) + Noise, max(a.y, b.y, c.y) + Noise})
	}
	for y := y0; y <= y1; y++ {
		row := t.grid.row(y, x0, x1)
		t.work -= 1 + len(row)/8
		for _, j := range row {
			p := &t.nodes[j]
			if p.removed || j == i || j == ear.prev || j == ear.next {
				continue
			}
			q := p.point
			if signedArea(c, a, q) < -t.eps || signedArea(a, b, q) < -t.eps || signedArea(b, c, q) < -t.eps {
				continue
			}
			if t.enters(p, a, b, c) {
				return false
			}
		}
	}
	return true
}

// enters reports whether corner p, which lies in or on the triangle abc, keeps
// it from being an ear. A ring may touch the two sides that are its own edges
// from outside, but nothing may lie on the new edge.
func (t *Triangulator) enters(p *node, a, b, c point) bool {
	onAB := signedArea(a, b, p.point) <= t.eps
	onBC := signedArea(b, c, p.point) <= t.eps
	onCA := signedArea(c, a, p.point) <= t.eps
	if !onAB && !onBC {
		return true
	}
	for _, j := range [2]int32{p.prev, p.next} {
		q := t.nodes[j].point
		insideAB := !onAB || signedArea(a, b, q) > t.eps
		insideBC := !onBC || signedArea(b, c, q) > t.eps
		insideCA := !onCA || signedArea(c, a, q) > t.eps
		if insideAB && insideBC && insideCA {
			return true
		}
	}
	if !onAB || !onBC {
		return false
	}
	// If the ring runs back along both sides, the triangle is not inside the polygon.
	before := t.nodes[p.prev].point
	after := t.nodes[p.next].point
	doubled := math.Abs(signedArea(b, c, before)) <= t.eps && math.Abs(signedArea(a, b, after)) <= t.eps
	return doubled && signedArea(before, p.point, after) < 0
}
