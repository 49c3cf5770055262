package pmesh

import (
	"errors"
	"math"

	"citylod/internal/entropy"
	"citylod/shading"
)

// splits codes the level's vertex splits in one sweep over the vertices. A
// triangle is active exactly when its corners have three distinct ancestors, so
// splits of different vertices commute, and none has to name its vertex.
func (c *codec) splits(before counts) {
	const untouched, again, born = 0, 1, 2
	for s, n := range before.vertices {
		for v := c.start.vertices[s]; v < c.start.vertices[s]+n; v++ {
			q, state := v, untouched
			for c.stack = c.stack[:0]; len(c.level.splits) < int(c.header.splits); {
				var next *collapse
				if c.script != nil {
					next = c.script.nextSplit(q)
				}
				c.lastSplit = c.Bit(&c.split[state][c.lastSplit&1], entropy.Of(next != nil))
				if c.lastSplit != 0 {
					c.stack, state = append(c.stack, c.splitVertex(q, next)), again
					if c.failed() {
						return
					}
				} else if top := len(c.stack) - 1; top >= 0 {
					q, c.stack, state = c.stack[top], c.stack[:top], born
				} else {
					break
				}
			}
		}
	}
}

// splitVertex codes one split of q and returns the new vertex p.
func (c *codec) splitVertex(q uint32, undone *collapse) uint32 {
	c.clear()
	c.gather(q, math.MaxInt)
	var wantP, wantQ shading.Point
	source := none
	if undone != nil {
		source, wantP, wantQ = undone.p, undone.pWas, undone.qWas
		c.script.undo(undone)
	}
	p := c.newVertex(source, q)
	if p == none {
		return none
	}
	how := c.placePair(p, q, wantP, wantQ)
	changed := c.divide(p, q, undone)
	section := c.sectionOf(q)
	c.level.splits = append(c.level.splits, contraction{
		q:      (q-c.start.vertices[section])<<1 | section,
		packed: changed<<3 | uint32(how)<<1 | c.sectionOf(p),
	})
	if c.script == nil && len(c.level.corners) > int(c.header.corners) {
		c.err = errCounts
	}
	c.births(p, q, changed > 0, undone)
	return p
}

// placePair codes the positions that a split gives p and q.
func (c *codec) placePair(p, q uint32, wantP, wantQ shading.Point) placement {
	at := c.mesh.Positions
	was := at[q]
	if len(c.level.moves) < int(c.header.moves) {
		c.lastMoved = c.Bit(&c.move[c.lastMoved&1], entropy.Of(wantQ != was && wantP != was))
		if c.lastMoved != 0 {
			at[q] = c.point(&c.offset[1], was, wantQ)
			at[p] = c.point(&c.offset[1], was, wantP)
			c.level.moves = append(c.level.moves, difference(at[q], was))
			return moved
		}
	}
	if c.sectionOf(q) == 0 && c.sectionOf(p) == 1 && c.Flag(&c.swap, wantQ != was) {
		at[p], at[q] = was, c.point(&c.offset[0], was, wantQ)
		return swapped
	}
	at[p] = c.point(&c.offset[0], was, wantP)
	return stays
}

// divide codes which of q's corners go to p, and returns how many do.
func (c *codec) divide(p, q uint32, undone *collapse) (changed uint32) {
	at := c.mesh.Positions
	atP, atQ := &at[p], &at[q]
	along := between(atQ, atP)
	middle := along.dot(along) >> 1
	for i := range c.neighbours {
		n := &c.neighbours[i]
		x := &at[n.vertex]
		n.nearer = uint8(entropy.Of(along.dot(between(atQ, x)) > middle))
		n.plumb = uint8(entropy.Of((x[0]^atQ[0])|(x[1]^atQ[1]) == 0) | entropy.Of((x[0]^atP[0])|(x[1]^atP[1]) == 0)<<1)
	}
	// A kept normal is that of the plane which the triangle ends up in.
	offPlane := 2*along.size() + 2*shading.NormalSteps
	tails := [2]*uint32{&c.first[q], &c.first[p]}
	for _, s := range c.spokes {
		t, k := s.corner>>2, s.corner&3
		a, b := &c.neighbours[s.next], &c.neighbours[s.previous]
		var inPlane, side uint32
		if i := t - c.start.triangles[shading.FN]; i < uint32(len(c.mesh.FaceNormals)) {
			inPlane = entropy.Of(abs(direction(c.mesh.FaceNormals[i]).dot(along)) < offPlane)
		}
		if undone != nil {
			side = c.script.side(t, k, undone)
		}
		plumb := [4]uint8{0, 1, 2, 0}[(a.plumb|b.plumb)&3]
		side = c.Bit(&c.side[inPlane][3*a.side+b.side][a.nearer<<1|b.nearer][plumb], side) & 1
		a.side, b.side = uint8(side)+1, uint8(side)+1
		a.balance[side]++
		b.balance[side]--
		*tails[side] = s.corner
		tails[side] = &c.after[t][k]
		if side != 0 {
			class := c.classOf(t)
			if class == uint32(shading.SN) && p >= c.start.vertices[1] {
				c.err = errors.New("an SN triangle is given an NSN vertex")
			}
			c.mesh.Triangles[t][k] = p
			c.level.corners = append(c.level.corners, (3*(t-c.start.triangles[class])+k)<<2|class)
			changed++
		}
	}
	*tails[0], *tails[1] = none, none
	return changed
}

// births codes the triangles that return with a split. Each has the edge pq; most
// close a gap that dividing the corners opened toward some neighbour.
func (c *codec) births(p, q uint32, hasCorners bool, undone *collapse) {
	sign := func(x int32) uint32 { return 1 + entropy.Of(x > 0) - entropy.Of(x < 0) }
	if undone != nil {
		c.script.listBirths(undone)
	}
	first := uint32(1)
	for i := range c.neighbours {
		for n := &c.neighbours[i]; n.balance != [2]int32{} && c.err == nil; first = 0 {
			want := birth{triangle: none}
			if undone != nil {
				want = c.script.takeBirth(n.vertex)
			}
			onP, onQ := sign(n.balance[1]), sign(n.balance[0])
			if !c.Flag(&c.birth[onP][onQ][entropy.Of(hasCorners)][first], want.triangle != none) {
				break
			}
			turn := c.Bit(&c.turn[onP][onQ], want.turn)
			n.balance[1] += 2*int32(turn) - 1
			n.balance[0] -= 2*int32(turn) - 1
			c.bear(p, q, n.vertex, turn, want.triangle)
		}
	}
	for ; !c.failed(); first = 0 {
		want := birth{triangle: none, apex: none}
		if undone != nil {
			want = c.script.takeBirth(none)
		}
		if !c.Flag(&c.extra[first], want.triangle != none) {
			return
		}
		apex := c.oldVertex(&c.extraNear, want.apex)
		c.bear(p, q, apex, c.Raw(1, want.turn), want.triangle)
	}
}

// oldVertex codes an active vertex, cheaply if it is in the ring.
func (c *codec) oldVertex(near *entropy.Bit, v uint32) uint32 {
	if i, found := c.find(v); len(c.neighbours) > 0 && c.Flag(near, found) {
		return c.neighbours[c.Uniform(uint32(len(c.neighbours)), i)].vertex
	}
	return c.anyVertex(v)
}

// bear adds the triangle p, q, apex, or q, p, apex if turn is 1.
func (c *codec) bear(p, q, apex, turn, source uint32) {
	if turn != 0 {
		p, q = q, p
	}
	t := c.newTriangle(shading.Triangle{p, q, apex}, source, 0)
	if t == none {
		return
	}
	lost := &c.level.lost[c.classOf(t)][len(c.level.splits)-1]
	if *lost++; *lost == 0 {
		c.err = errors.New("more than 65,535 triangles on one edge")
	}
}
