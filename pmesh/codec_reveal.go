package pmesh

import (
	"citylod/internal/entropy"
	"citylod/shading"
)

// revealRing bounds the corners looked at around each end of a gate.
const revealRing = 24

// reveal codes the triangles that no split brings back: the whole of a base,
// hidden faces, and pieces that vanished. From each seed it grows across edges,
// called gates, for as long as there are triangles behind them.
func (c *codec) reveal() {
	for c.active.triangleTotal() < c.level.total.triangleTotal() && !c.failed() {
		want := none
		var corners shading.Triangle
		if c.script != nil {
			want, corners = c.script.nextSeed()
		}
		c.clear()
		a := c.vertexNear(0, corners[0], none, none)
		if a == none {
			return
		}
		c.gather(a, revealRing)
		b := c.vertexNear(1, corners[1], a, a)
		if b == none {
			return
		}
		c.stack = append(c.stack[:0], b, a)
		c.grow(a, b, want, corners[2])
		for last := uint32(1); len(c.stack) > 0 && !c.failed(); {
			top := len(c.stack) - 2
			a, b, c.stack = c.stack[top], c.stack[top+1], c.stack[:top]
			var apex uint32
			if c.script != nil {
				want, apex = c.script.takeBehind(a, b)
			}
			open := c.open(a, b)
			behind := c.Bit(&c.gate[open][last], entropy.Of(want != none))
			if open != 0 {
				last = behind
			}
			if behind != 0 {
				c.grow(a, b, want, apex)
			}
		}
	}
}

// open returns 1 if more edges run from b to a than from a to b.
func (c *codec) open(a, b uint32) uint32 {
	var balance int32
	for corner, n := c.first[a], 0; corner != none && n < revealRing; corner, n = c.after[corner>>2][corner&3], n+1 {
		t := &c.mesh.Triangles[corner>>2]
		balance += int32(entropy.Of(t[preceding[corner&3]] == b)) - int32(entropy.Of(t[following[corner&3]] == b))
	}
	return entropy.Of(balance > 0)
}

// grow codes the triangle a, b, apex, and stacks the gates across its new edges.
func (c *codec) grow(a, b, source, sourceApex uint32) {
	c.clear()
	for centre, v := range [2]uint32{a, b} {
		from := len(c.spokes)
		c.gather(v, revealRing)
		for _, s := range c.spokes[from:] {
			c.neighbours[s.next].balance[centre]++
			c.neighbours[s.previous].balance[centre]--
		}
	}
	apex := c.closingVertex(a, b, sourceApex)
	if apex == none {
		apex = c.vertexNear(2, sourceApex, a, b)
	}
	if c.newTriangle(shading.Triangle{a, b, apex}, source, 1) != none {
		c.stack = append(c.stack, a, apex, apex, b)
	}
}

// closingVertex codes whether the apex is a neighbour at which the triangle would
// close an open edge, trying first those at which it would close two.
func (c *codec) closingVertex(a, b, source uint32) uint32 {
	want, rank := none, 0
	if c.script != nil {
		want = c.script.bound(source)
	}
	for _, closes := range [3]uint32{3, 2, 1} {
		for i := range c.neighbours {
			n := &c.neighbours[i]
			if entropy.Of(n.balance[0] > 0)|entropy.Of(n.balance[1] < 0)<<1 != closes || n.vertex == a || n.vertex == b {
				continue
			}
			if c.Flag(&c.candidate[closes-1][min(rank, 2)], n.vertex == want) {
				return n.vertex
			}
			rank++
		}
	}
	return none
}

// vertexNear codes a vertex, old or new, of a triangle that has a and b so far.
func (c *codec) vertexNear(k int, source, a, b uint32) uint32 {
	want := none
	var at shading.Point
	if c.script != nil {
		want, at = c.script.bound(source), c.script.position[source]
	}
	if !c.Flag(&c.fresh[k], want == none) {
		return c.oldVertex(&c.near, want)
	}
	v := c.newVertex(source, a)
	if v == none {
		return none
	}
	from := c.lastPoint
	if b != none {
		from = c.mesh.Positions[b]
	}
	c.lastPoint = c.point(&c.offset[2], from, at)
	c.mesh.Positions[v] = c.lastPoint
	return v
}
