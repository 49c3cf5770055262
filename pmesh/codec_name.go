package pmesh

// This file codes which vertex a revealed triangle has, by the edges that lead to it.

import "citylod/internal/branchless"

// How a revealed triangle names its apex, beside the ends a and b of its gate. Each name from firstOpen to
// twoEdgesAway is two symbols: the first starts from a, and the second from b.
const (
	newSN = iota
	newNSN
	firstOpen    = 2  // across the end's first open edge, which the triangle closes
	secondOpen   = 4  // across its second
	lastOpen     = 6  // as firstOpen, and the triangle closes an edge at the other end too
	alongBorder  = 8  // some steps along first open edges
	oneEdgeAway  = 10 // beside one of the end's corners
	twoEdgesAway = 12 // beside a corner of a vertex that is
	recentVertex = 14 // an NSN vertex, counted back from the newest
	anyOldVertex = 15
	noTriangle   = 16
)

// maxWalk is the most steps along a border.
const maxWalk = 8

// namedVertex codes a vertex beside a and b, or none if there is no triangle.
// If an edge led to it, it also returns a corner of that edge's triangle.
func (c *codec) namedVertex(context, a, b, source uint32) (v, corner, name uint32) {
	var path [2]uint32
	if c.replay != nil {
		name, path = c.findName(a, b, source)
	}
	name = c.Number(context, name)
	back := name & 1
	v = either(a, b, back)
	switch {
	case name < firstOpen:
		return c.revealVertex(name, source, b), none, name
	case name >= noTriangle:
		return none, none, name
	case name < alongBorder:
		if corner = c.openEdge(v, back, branchless.Bit(name-back == secondOpen)); corner != none {
			c.close(corner, back)
			if name >= lastOpen {
				c.closeEdge(a^b^v, c.beside(corner, back), back^1)
			}
		}
	case name < oneEdgeAway:
		corner = c.walkBorder(v, back, min(c.Number(countContexts+walkCount, path[0]), maxWalk-2)+2)
	case name < recentVertex:
		corner, back = c.pickEdge(c.appendCorners(c.stack[:0], v), path[0])
		if name >= twoEdgesAway && corner != none {
			corner, back = c.pickEdge(c.appendCorners(c.stack[:0], c.beside(corner, back)), path[1])
		}
	default:
		return c.distantVertex(name, path[0]), none, name
	}
	if corner == none {
		c.err = errNeighbour
		return none, none, name
	}
	return c.beside(corner, back), corner, name
}

// close marks the edge from a corner to its next vertex, or from its previous one if back is 1, as no gate.
func (c *codec) close(corner, back uint32) {
	c.triangles[corner>>2].close(either(corner, uint32(preceding[corner&3]), back))
}

// closeEdge closes the edge of the first of v's corners that has the given next vertex, or previous one.
func (c *codec) closeEdge(v, end, back uint32) {
	if corner := c.cornerTo(v, end, back); corner != none {
		c.close(corner, back)
	}
}

// cornerTo returns the first of v's corners that has the given next vertex, or previous one, or none.
func (c *codec) cornerTo(v, end, back uint32) uint32 {
	corner := c.first[v]
	for range maxOpenRank {
		if corner == none || c.beside(corner, back) == end {
			return corner
		}
		corner = c.nextCorner(corner)
	}
	return none
}

// distantVertex codes a vertex whose name is recentVertex or anyOldVertex.
func (c *codec) distantVertex(name, v uint32) uint32 {
	if name == anyOldVertex {
		return c.anyVertex(v)
	}
	newest := c.start.vertices[1] + c.active.vertices[1] - 1
	age := c.Number(countContexts+ageCount, newest-v)
	if age >= c.active.vertices[1] {
		c.err = errCounts
		return none
	}
	return newest - age
}

// maxOpenRank is how many of a vertex's corners are searched for open edges.
const maxOpenRank = 16

// openEdge returns a corner of v whose edge to the next vertex, or from the previous one if back is 1, has no
// triangle on its other side. It skips so many of those first, and returns none if there are too few.
func (c *codec) openEdge(v, back, skip uint32) uint32 {
	f := &c.fan
	triangles := c.triangles
	slots := c.slots
	ahead := &turns[back&1]
	behind := &turns[back&1^1]
	n := uint32(0)
	for corner := c.first[v]; corner != none && n < maxOpenRank; n++ {
		t := &triangles[corner>>2]
		opposite := t.vertices[behind[corner&3]]
		f.corners[n] = corner
		f.ends[n][0] = t.vertices[ahead[corner&3]]
		f.ends[n][1] = opposite
		slots[opposite][1] = uint16(n)
		corner = t.after[corner&3]
	}
	for i := range n {
		end := f.ends[i%fanLimit][0]
		j := uint32(slots[end][1]) % fanLimit
		if skip -= branchless.Bit(j >= n) | branchless.Bit(f.ends[j][1] != end); skip == none {
			return f.corners[i%fanLimit]
		}
	}
	return none
}

// turns has following and preceding, by the value of back.
var turns = [2][4]uint8{following, preceding}

// walkBorder follows first open edges from v, and returns the corner of the last step, or none.
func (c *codec) walkBorder(v, back, steps uint32) uint32 {
	corner := c.openEdge(v, back, 0)
	for ; steps > 1 && corner != none; steps-- {
		corner = c.openEdge(c.beside(corner, back), back, 0)
	}
	return corner
}

// findEdge returns the choice for [codec.pickEdge] that leads from one vertex to another, or none.
func (c *codec) findEdge(from, to uint32) uint32 {
	corner := c.first[from]
	for n := uint32(0); n < maxCornerRank && corner != none; n++ {
		if c.beside(corner, 0) == to {
			return 2 * n
		}
		if c.beside(corner, 1) == to {
			return 2*n + 1
		}
		corner = c.nextCorner(corner)
	}
	return none
}

// findName returns a cheap name for a source vertex beside a and b, and the numbers that follow the name.
func (c *codec) findName(a, b, source uint32) (name uint32, path [2]uint32) {
	if source == none {
		return noTriangle, path
	}
	v := c.replay.nodes[source].vertex
	if v == none {
		return branchless.Bit(!c.replay.isSN(source)), path
	}
	ends := [2]uint32{a, b}
	acrossOpenEdge := func(from, back, skip uint32) uint32 {
		if corner := c.openEdge(from, back, skip); corner != none {
			return c.beside(corner, back)
		}
		return none
	}
	adjacent := [2]bool{c.cornerTo(a, v, 0) != none, c.cornerTo(b, v, 1) != none}
	for skip := range uint32(2) {
		for _, back := range [2]uint32{1, 0} {
			if !adjacent[back] || acrossOpenEdge(ends[back], back, skip) != v {
				continue
			}
			if skip == 0 && adjacent[back^1] && a != b {
				return lastOpen + back, path
			}
			return firstOpen + 2*skip + back, path
		}
	}
	for back, end := range ends {
		if path[0] = c.findEdge(end, v); path[0] != none {
			return oneEdgeAway + uint32(back), path
		}
	}
	walkers := ends
	for steps := uint32(1); steps <= maxWalk; steps++ {
		for back := range uint32(2) {
			if walkers[back] == none {
				continue
			}
			if walkers[back] = acrossOpenEdge(walkers[back], back, 0); walkers[back] == v && steps > 1 {
				return alongBorder + back, [2]uint32{steps - 2}
			}
		}
	}
	// This trades the bits of an age against those of two edges.
	const maxAge = 64
	if age := c.start.vertices[1] + c.active.vertices[1] - 1 - v; c.sectionOf(v) == 1 && age < maxAge {
		return recentVertex, [2]uint32{v}
	}
	for back, end := range ends {
		for i, corner := range c.appendCorners(c.stack[:0], end) {
			for way := range uint32(2) {
				if path[1] = c.findEdge(c.beside(corner, way), v); path[1] != none {
					return twoEdgesAway + uint32(back), [2]uint32{2*uint32(i) + way, path[1]}
				}
			}
		}
	}
	return anyOldVertex, [2]uint32{v}
}
