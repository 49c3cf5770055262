package pmesh

// This file codes positions. Walls are vertical and eaves are level, so the plan position or the height of a point
// is often that of a neighbour. Failing that, a point often lies along a wall or at right angles to it, and in the
// plane of a roof.

import (
	"citylod/internal/branchless"
	"citylod/shading"
)

// The kinds of points.
const (
	splitPoint       = iota // the one point of a split that keeps a position
	movedPoint              // p, in a split that keeps neither
	secondMovedPoint        // q there
	grownPoint              // the apex of a revealed triangle
	seedPoint               // either end of a seed's edge
	pointKinds
)

// The contexts of points: those of splitPoint come first.
const (
	movedPointContexts = 4 * 4 * 3 * 2
	seedPointContexts  = movedPointContexts + 2
	grownPointContexts = seedPointContexts + 2
	pointContexts      = grownPointContexts + edgeKinds*slopes*3
)

// A plan symbol or a height symbol below maxAnchors copies that anchor.
const (
	maxAnchors = 7
	// asNearby copies the far end of an edge of a nearby corner.
	asNearby = maxAnchors

	// The plan symbols from here on are for an offset. These bits are added to them.
	planOffset = asNearby + 1
	backAcross = 1 // the offset across the wall leads away from the point's target
	backAlong  = 2
	offLattice = 4 // the offsets are in grid units, and not in those of the level's lattice

	// The height symbols from here on are for a height that no neighbour has.
	heightUp   = asNearby + 1 // an offset in units of the lattice
	heightDown = heightUp + 1
	fineHeight = heightDown + 1
	onRoof     = fineHeight + 1
	lastHeight = onRoof + 1 // and the next: see levelState.lastHeights
)

// planWays sorts the plan symbols, as contexts for the height: those that copy, and
// those of offsets, by whether the point's target is level with its origin, above it or below it.
const copyWays, planWays = 4, copyWays + 3

// surroundings is what a point is predicted from.
type surroundings struct {
	// anchors are vertices whose coordinates it may share. The first is the origin of its offsets.
	// The last is set when a nearby vertex is named.
	anchors       [maxAnchors + 1]uint32
	distinct      uint32 // those from this on repeat earlier ones
	kind, context uint32
	// guides are triangles in whose planes it may lie. Each has the anchor after the origin that has its number.
	// If they are none, their slopes are smoothSlope.
	guides, slopes [2]uint32

	// The rest is for a plan position that is an offset. See [codec.aim].
	frame planFrame
	slope uint32
	// A point's target is where it is guessed to lie. away has backAcross and backAlong
	// set if that is in the negative direction, scale grades its distance, and climb its height.
	away, scale, climb uint32

	// What a writer has planned.
	planEdge, heightEdge uint32 // for asNearby
	across, along        uint32 // the magnitudes of the offset
}

// point codes want into got.
func (c *codec) point(got, want *shading.Point) {
	s := &c.around
	at := c.mesh.Positions
	origin := &at[s.anchors[0]]
	var plan, height uint32
	if c.replay != nil {
		plan, height = c.planPoint(want)
	}

	var x, y, z int32
	var way uint32
	plan = c.Number(planContexts+s.context, plan)
	if plan < planOffset {
		if plan == asNearby {
			c.pickAnchor(s.planEdge)
		}
		from := &at[s.anchors[plan]]
		x, y = from[0], from[1]
		way = atMost(plan, copyWays-1)
	} else {
		if c.replay == nil {
			c.aim(plan)
		}
		x, y = c.offsetInPlan(plan, origin)
		way = copyWays + s.climb
	}

	height = c.Number(heightContexts+planWays*s.context+way, height)
	if height < heightUp {
		if height == asNearby {
			c.pickAnchor(s.heightEdge)
		}
		z = at[s.anchors[height]][2]
	} else {
		z = c.otherHeight(height, x, y, origin, want[2])
		c.lastHeights[branchless.Bit(z > origin[2])] = z
	}
	got[0] = x
	got[1] = y
	got[2] = z
}

// pickAnchor codes an edge of a nearby corner, and makes its far end the last anchor.
func (c *codec) pickAnchor(edge uint32) {
	if corner, back := c.pickEdge(c.nearby(), edge); corner != none {
		c.around.anchors[asNearby] = c.beside(corner, back)
	}
}

// planPoint returns the symbols for a point, and leaves what follows them in the surroundings.
func (c *codec) planPoint(want *shading.Point) (plan, height uint32) {
	s := &c.around
	at := c.mesh.Positions
	// Each has a bit for every anchor that would do.
	plans, heights := uint32(1<<planOffset), uint32(1<<heightUp)
	for i, v := range s.anchors[:s.distinct] {
		p := &at[v]
		plans |= branchless.Bit(samePlan(p, want)) << i
		heights |= branchless.Bit(p[2] == want[2]) << i
	}
	plan = lowestBit(plans)
	height = lowestBit(heights)
	if height == heightUp && (c.lastHeights[0] == want[2] || c.lastHeights[1] == want[2]) {
		height = lastHeight + branchless.Bit(c.lastHeights[0] != want[2])
	}
	// A vertex that has moved seldom shares anything, and looking takes time.
	if (plan == planOffset || height == heightUp) && s.kind != movedPoint && s.kind != secondMovedPoint {
		planEdge, heightEdge := c.findNearby(want)
		if plan == planOffset && planEdge != none {
			plan, s.planEdge = asNearby, planEdge
		}
		if height == heightUp && heightEdge != none {
			height, s.heightEdge = asNearby, heightEdge
		}
	}
	step := difference(*want, at[s.anchors[0]])
	if plan == planOffset {
		plan = c.planOffset(step[0], step[1])
	}
	if height == heightUp {
		height = c.planHeight(want, step[2])
	}
	return plan, height
}

// findNearby returns an edge of a nearby corner that leads to a point's plan position, and one that leads to its
// height, or none.
func (c *codec) findNearby(want *shading.Point) (planEdge, heightEdge uint32) {
	at := c.mesh.Positions
	triangles := c.triangles
	planEdge, heightEdge = none, none
	for i, corner := range c.nearby() {
		t := &triangles[corner>>2]
		next, previous := &at[t.vertices[following[corner&3]]], &at[t.vertices[preceding[corner&3]]]
		edge := 2 * uint32(i)
		planEdge = either(planEdge, edge, branchless.Bit(samePlan(next, want)))
		planEdge = either(planEdge, edge+1, branchless.Bit(samePlan(previous, want)))
		heightEdge = either(heightEdge, edge, branchless.Bit(next[2] == want[2]))
		heightEdge = either(heightEdge, edge+1, branchless.Bit(previous[2] == want[2]))
	}
	return planEdge, heightEdge
}

func (c *codec) onLattice(x int32) bool { return x&(1<<(c.shift&31)-1) == 0 }

// shiftFor returns the shift of the offsets that follow a plan symbol.
func (c *codec) shiftFor(plan uint32) uint32 {
	return c.shift & 31 &^ -(plan & offLattice / offLattice)
}

func (c *codec) planOffset(x, y int32) (symbol uint32) {
	s := &c.around
	symbol = planOffset + offLattice*branchless.Bit(!c.onLattice(x|y))
	c.aim(symbol)
	across, along := s.frame.apply(x>>c.shiftFor(symbol), y>>c.shiftFor(symbol))
	s.across = uint32(abs(across))
	s.along = uint32(abs(along))
	backward := signsOf(across, along) ^ s.away
	return symbol + backward&(backAcross*branchless.Bit(across != 0)|backAlong*branchless.Bit(along != 0))
}

func signsOf(across, along int32) uint32 {
	return uint32(across)>>31*backAcross | uint32(along)>>31*backAlong
}

func (c *codec) planHeight(want *shading.Point, step int32) (symbol uint32) {
	// The roof's plane must be much nearer than the origin, since its symbol is the rarer.
	const nearer = 4
	roof, pitched := c.roofHeight(want[0], want[1])
	switch {
	case pitched && nearer*abs64(int64(want[2]-roof)) < abs64(int64(step>>(c.shift&31))):
		return onRoof
	case !c.onLattice(step):
		return fineHeight
	}
	return heightUp + uint32(step)>>31
}

// aim finds the frame of a point's offset, which is that of the steeper guide unless that is flat, and its target.
func (c *codec) aim(plan uint32) {
	s := &c.around
	steeper := branchless.Bit(s.slopes[1] < s.slopes[0]) & 1
	s.slope = atMost(s.slopes[steeper], flatSlope)
	s.frame = planFrame{}
	if s.slope != flatSlope {
		s.frame = frameFacing(c.triangles[s.guides[steeper]].normal)
	}
	pairs := &targetAnchors[s.kind]
	at := c.mesh.Positions
	a, b := &at[s.anchors[pairs[0]&7]], &at[s.anchors[pairs[1]&7]]
	e, f := &at[s.anchors[pairs[2]&7]], &at[s.anchors[pairs[3]&7]]
	shift := c.shiftFor(plan)
	x, y, z := (a[0]+b[0]-e[0]-f[0])>>shift, (a[1]+b[1]-e[1]-f[1])>>shift, a[2]+b[2]-e[2]-f[2]
	s.away = signsOf(s.frame.apply(x, y))
	s.scale = atMost(bitLength(uint32(abs(x)|abs(y))>>5|1)-1, scales-1)
	s.climb = branchless.Bit(z != 0) + uint32(z)>>31
}

// targetAnchors gives, for each kind of point, its target's offset: the first two of these anchors less the other two.
var targetAnchors = [pointKinds][4]uint8{
	splitPoint:       {3, 4, 0, 0},
	movedPoint:       {3, 4, 0, 0},
	secondMovedPoint: {0, 0, 3, 3},
	grownPoint:       {1, 1, 2, 2},
}

// scales is the number of contexts for the distance of a target.
const scales = 12

// offsetInPlan codes the magnitudes of an offset across and along a wall, and returns the plan position.
func (c *codec) offsetInPlan(plan uint32, origin *shading.Point) (x, y int32) {
	s := &c.around
	across := c.Number(acrossContexts+(s.kind*3+s.slope)*scales+s.scale, s.across)
	context := ((s.kind*2+plan&backAlong/backAlong)*(scales/2) + s.scale/2) * alongSizes
	along := c.Number(alongContexts+context+atMost(bitLength(across|1)/2, alongSizes-1), s.along)
	negative := plan ^ s.away
	x, y = s.frame.invert(withSign(across, negative&backAcross), withSign(along, negative&backAlong/backAlong))
	return origin[0] + x<<c.shiftFor(plan), origin[1] + y<<c.shiftFor(plan)
}

// alongSizes is the number of contexts for the size of the offset across.
const alongSizes = 8

// withSign returns size, negated if negative is 1.
func withSign(size, negative uint32) int32 { return int32(size ^ -negative + negative) }

// roofHeight returns the height at x, y of the plane of the first guide that is pitched, if there is one.
func (c *codec) roofHeight(x, y int32) (z int32, pitched bool) {
	s := &c.around
	which := branchless.Bit(s.slopes[0] != pitchedSlope) & 1
	if s.slopes[which] != pitchedSlope {
		return 0, false
	}
	n := directionOf(c.triangles[s.guides[which]].normal)
	at := &c.mesh.Positions[s.anchors[1+which]]
	fall := n.x*int64(x-at[0]) + n.y*int64(y-at[1])
	return at[2] - int32(divideRounding(fall*(n.z>>63|1), abs64(n.z))), true
}

// otherHeight codes the height at x, y of a point that does not share it with a neighbour.
func (c *codec) otherHeight(symbol uint32, x, y int32, origin *shading.Point, want int32) int32 {
	s := &c.around
	switch {
	case symbol >= lastHeight:
		return c.lastHeights[symbol&1]
	case symbol == onRoof:
		from, _ := c.roofHeight(x, y)
		return from + c.signed(heightStepContexts+c.revealing, want-from)
	}
	upright := branchless.Bit((x^origin[0])|(y^origin[1]) == 0)
	down := branchless.Bit(symbol == heightDown)
	context := heightStepContexts + 2 + (s.kind*2+upright)*2 + down
	if symbol == fineHeight {
		return origin[2] + c.signed(context, want-origin[2])
	}
	shift := c.shift & 31
	size := c.Number(context, uint32(abs(want-origin[2]))>>shift-1) + 1
	return origin[2] + withSign(size, down)<<shift
}
