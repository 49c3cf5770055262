package pmesh

// This file codes the triangles that no split brings back: the whole of a base, hidden faces, and pieces that
// vanished. From each seed it grows a region across edges for as long as there are triangles behind them. The
// gates are those of Gumhold and Straßer, "Real Time Compression of Triangle Mesh Connectivity" (1998).

import (
	"citylod/internal/ans"
	"citylod/shading"
)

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

// nameClasses sorts the names, as contexts for the names of the gates that they stack.
const nameClasses = 5

var nameClassOf = [32]uint8{0, 0, 1, 2, 1, 2, 1, 2, 3, 3, 3, 3, 3, 3, 3, 3}

// seedClass is the class of a seed's triangle, whatever its name.
const seedClass = 4

// maxWalk is the most steps along a border.
const maxWalk = 8

// The kinds of a gate's edge.
const (
	slantedEdge = iota
	plumbEdge
	bottomEdge // level, and below its guide's third vertex
	levelEdge
	edgeKinds
)

// A gate is an edge that a triangle may be added behind. It is kept as the corner at which the edge starts
// in its own triangle, the guide, << gateShift, plus its context.
const gateShift = 4

// A seed's first vertex is new, or else the next of its section that has a triangle waiting.
const oldSeed = 2

func (c *codec) reveal() {
	var cursors [2]uint32
	kind := uint32(newNSN)
	for c.active.triangleTotal() < c.level.total.triangleTotal() && c.err == nil {
		c.gates = c.gates[:0]
		kind = c.seed(kind, &cursors)
		for len(c.gates) > 0 && c.err == nil {
			g := c.gates[len(c.gates)-1]
			c.gates = c.gates[:len(c.gates)-1]
			if !c.triangles[g>>gateShift>>2].closed(g >> gateShift) {
				c.grow(g>>gateShift, g%(1<<gateShift))
			}
		}
	}
}

// seed codes a triangle that no gate leads to, and stacks the gates around it. It returns how its first vertex came.
func (c *codec) seed(lastKind uint32, cursors *[2]uint32) uint32 {
	var kind, gap, source uint32
	var corners shading.Triangle
	if c.replay != nil {
		kind, gap, source, corners = c.nextSeed(cursors)
	}
	kind = c.Number(seedContexts+lastKind, kind) % 4
	section := kind & 1
	a := none
	if kind < oldSeed {
		c.surroundSeed(none, none)
		a = c.revealVertex(section, corners[0], none)
	} else if gap = c.Number(countContexts+seedGapCount, gap); gap < c.active.vertices[section]-cursors[section] {
		cursors[section] += gap
		a = c.start.vertices[section] + cursors[section]
	}
	if a == none {
		c.err = errCounts
		return 0
	}
	c.surroundSeed(a, a)
	b, across, _ := c.namedVertex(nameContexts+kind/2, a, a, corners[1])
	if b == none {
		c.err = errCounts
		return 0
	}
	guide := c.last
	if corner := min(across, c.first[a]); corner != none {
		guide = either(corner, across, ans.Bit(across != none)) >> 2
	}
	c.surroundSeed(b, a)
	c.around.kind = grownPoint
	apex, other, _ := c.namedVertex(nameContexts+2+kind/2, a, b, corners[2])
	if apex == none {
		c.err = errCounts
		return 0
	}
	c.situation = seedTriangle
	c.newEdge.set(&c.mesh.Positions[apex], &c.mesh.Positions[b])
	t := c.newTriangle(a, b, apex, source, guide, either(other>>2, guide, ans.Bit(other == none)))
	const context = 2 * seedClass
	c.gates = append(c.gates, t<<2<<gateShift|context, (t<<2|2)<<gateShift|context, (t<<2|1)<<gateShift|context+1)
	return kind
}

// nextSeed takes a waiting triangle, turned to start at its first vertex, and says how that is named.
func (c *codec) nextSeed(cursors *[2]uint32) (kind, gap, source uint32, corners shading.Triangle) {
	r := c.replay
	for section, cursor := range cursors {
		// The search may go on from where it ended, but the reader's cursor only moves when it finds something.
		for searched := &r.searched[section]; *searched < c.active.vertices[section]; *searched++ {
			if source, corners = r.takeAt(c.start.vertices[section] + *searched); source != none {
				return oldSeed + uint32(section), *searched - cursor, source, corners
			}
		}
	}
	source, corners = r.takeFirst()
	return ans.Bit(!r.isSN(corners[0])), 0, source, corners
}

// surroundSeed readies the surroundings of a seed's vertex, from the last one before it and its first. Before the
// first they are none.
func (c *codec) surroundSeed(last, first uint32) {
	s := &c.around
	s.anchors = [maxAnchors + 1]uint32{last, first, last, last, last, last, last, last}
	s.distinct = 2
	s.kind = seedPoint
	s.context = seedPointContexts + ans.Bit(last != none)
	s.slopes = [2]uint32{smoothSlope, smoothSlope}
	c.near = c.nearBuffer[:0]
	c.nearEnds = [2]uint32{last, none}
}

// grow codes the triangle behind a gate, if there is one, and stacks the gates across its other edges.
func (c *codec) grow(corner, context uint32) {
	guide := corner >> 2
	linked := &c.triangles[guide]
	b := linked.vertices[corner&3]
	a := linked.vertices[following[corner&3]]
	third := linked.vertices[preceding[corner&3]]
	slope := linked.slope()
	at := c.mesh.Positions
	atA, atB, atThird := &at[a], &at[b], &at[third]
	edge := ans.Bit(samePlan(atA, atB)) | ans.Bit(atA[2] == atB[2])*(bottomEdge+ans.Bit(atThird[2] <= atA[2]))
	plumb := ans.Bit(samePlan(atThird, atA)) + 2*ans.Bit(samePlan(atThird, atB))

	s := &c.around
	s.anchors = [maxAnchors + 1]uint32{b, a, third, b, b, b, b, b}
	s.guides[0] = guide
	s.slopes = [2]uint32{slope, smoothSlope}
	s.distinct = 3
	s.kind = grownPoint
	s.context = grownPointContexts + (edge*slopes+slope)*3 + plumb%3
	c.near = c.nearBuffer[:0]
	c.nearEnds = [2]uint32{b, a}

	source, sourceApex := none, none
	if c.replay != nil {
		source, sourceApex = c.replay.takeBehind(a, b)
	}
	apex, other, name := c.namedVertex(nameContexts+4+context*edgeKinds+edge, a, b, sourceApex)
	if apex == none {
		return
	}
	c.situation = oldApex + ans.Bit(name < firstOpen)
	c.newEdge.set(&at[apex], atB)
	t := c.newTriangle(a, b, apex, source, guide, either(other>>2, guide, ans.Bit(other == none)))

	// Both gates are written, and those that the name has closed are dropped, which takes no branch.
	// Each constant has a bit for every name that leaves the edge at that end open.
	const openAtA = 0xffff &^ (1<<firstOpen | 1<<secondOpen | 3<<lastOpen)
	const openAtB = 0xffff &^ (2<<firstOpen | 2<<secondOpen | 3<<lastOpen)
	context = 2 * uint32(nameClassOf[name%32])
	top := len(c.gates)
	gates := append(c.gates, (t<<2|2)<<gateShift|context, 0)
	top += openAtA >> (name % 16) & 1
	gates[top] = (t<<2|1)<<gateShift | context + 1
	c.gates = gates[:top+openAtB>>(name%16)&1]
}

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
		if corner = c.openEdge(v, back, ans.Bit(name-back == secondOpen)); corner != none {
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

// revealVertex codes a new vertex, whose surroundings are ready.
func (c *codec) revealVertex(section, source, guide uint32) uint32 {
	v := c.newVertex(section, source, guide)
	if v == none {
		return none
	}
	want := &unknownCollapse.pWas
	if c.replay != nil {
		want = &c.replay.position[source]
	}
	at := c.mesh.Positions
	if guide == none {
		// A seed's first vertex follows the last that was revealed, or else it starts from its own place, which is 0.
		from := either(c.lastRevealed, v, ans.Bit(c.lastRevealed == none))
		at[v] = shading.Point{}
		c.around.anchors = [maxAnchors + 1]uint32{from, from, from, from, from, from, from, from}
	}
	c.point(&at[v], want)
	c.lastRevealed = v
	return v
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
		if skip -= ans.Bit(j >= n) | ans.Bit(f.ends[j][1] != end); skip == none {
			return f.corners[i%fanLimit]
		}
	}
	return none
}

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
	v := c.replay.vertexOf[source]
	if v == none {
		return ans.Bit(!c.replay.isSN(source)), path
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
