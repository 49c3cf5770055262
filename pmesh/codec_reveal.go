package pmesh

// This file codes the triangles that no split brings back: the whole of a base, hidden faces, and pieces that
// vanished. From each seed it grows a region across edges for as long as there are triangles behind them. The
// gates are those of Gumhold and Straßer, "Real Time Compression of Triangle Mesh Connectivity" (1998).

import (
	"citylod/internal/branchless"
	"citylod/shading"
)

// nameClasses sorts the names, as contexts for the names of the gates that they stack.
const nameClasses = 5

var nameClassOf = [32]uint8{0, 0, 1, 2, 1, 2, 1, 2, 3, 3, 3, 3, 3, 3, 3, 3}

// seedClass is the class of a seed's triangle, whatever its name.
const seedClass = 4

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
		guide = either(corner, across, branchless.Bit(across != none)) >> 2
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
	t := c.newTriangle(a, b, apex, source, guide, either(other>>2, guide, branchless.Bit(other == none)))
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
	return branchless.Bit(!r.isSN(corners[0])), 0, source, corners
}

// surroundSeed readies the surroundings of a seed's vertex, from the last one before it and its first. Before the
// first they are none.
func (c *codec) surroundSeed(last, first uint32) {
	s := &c.around
	s.anchors = [maxAnchors + 1]uint32{last, first, last, last, last, last, last, last}
	s.distinct = 2
	s.kind = seedPoint
	s.context = seedPointContexts + branchless.Bit(last != none)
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
	ifLevel := bottomEdge + branchless.Bit(atThird[2] <= atA[2])
	edge := branchless.Bit(samePlan(atA, atB)) | branchless.Bit(atA[2] == atB[2])*ifLevel
	plumb := branchless.Bit(samePlan(atThird, atA)) + 2*branchless.Bit(samePlan(atThird, atB))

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
	c.situation = oldApex + branchless.Bit(name < firstOpen)
	c.newEdge.set(&at[apex], atB)
	t := c.newTriangle(a, b, apex, source, guide, either(other>>2, guide, branchless.Bit(other == none)))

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
		from := either(c.lastRevealed, v, branchless.Bit(c.lastRevealed == none))
		at[v] = shading.Point{}
		c.around.anchors = [maxAnchors + 1]uint32{from, from, from, from, from, from, from, from}
	}
	c.point(&at[v], want)
	c.lastRevealed = v
	return v
}
