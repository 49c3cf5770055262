package pmesh

import (
	"errors"

	"citylod/internal/branchless"
	"citylod/shading"
)

// The fields of a split's symbol.
const (
	splitAgain     = 1 << 0 // q has another split in this level
	splitChild     = 1 << 1 // and p has one
	hasRuns        = 1 << 2 // some corners go to p
	hasExtras      = 1 << 3 // some triangles return that lie at neither end of a run
	splitSN        = 1 << 4 // p is an SN vertex
	placementShift = 5

	// maxRestored is the most triangles that return with one split.
	maxRestored = 1<<16 - 1
)

// restoredTriangle is a triangle that returns with a split: p, q, apex, or q, p, apex if turn is 1.
type restoredTriangle struct {
	source     uint32 // for a writer: the source triangle << 2 | the corner that it starts at
	apex, turn uint32
	guides     [2]uint32 // the triangles on either side of it
}

// splits codes the level's vertex splits in one sweep over the vertices. A
// triangle is active exactly when its corners have three distinct ancestors, so
// the splits of different vertices commute and can be put in the vertices' order.
func (c *codec) splits(count int) {
	c.nearEnds = [2]uint32{none, none}
	roots := c.splittingVertices(count)
	var ahead lookahead
	for i := 0; i < len(roots)-len(ahead) && c.err == nil; i++ {
		ahead.advance(c.triangles, c.first[roots[i+len(ahead)]])
		// Each entry is a vertex << 2, plus 1 if it has split already in this level, or 2 if it is new in it.
		stack := append(c.stack[:0], roots[i]<<2)
		for len(stack) > 0 && c.err == nil {
			top := len(stack) - 1
			q := stack[top] >> 2
			p, symbol := c.splitVertex(q, stack[top]&3)
			// p is pushed if it splits, then q if it does.
			stack = append(stack[:top], p<<2|2, 0)
			top += int(symbol & splitChild >> 1)
			stack[top] = q<<2 | 1
			stack = stack[:top+int(symbol&splitAgain)]
		}
		c.stack = stack
	}
	if c.err == nil && len(c.level.splits) != count {
		c.err = errCounts
	}
}

// splittingVertices codes which of the vertices from before the level split. A [lookahead] of any vertex follows them.
func (c *codec) splittingVertices(splits int) []uint32 {
	if splits == 0 || len(c.triangles) == 0 {
		return nil
	}
	roots := c.roots[:0]
	total := c.active.vertexTotal()
	if c.replay != nil {
		roots = resized(roots, total+1)
		n := uint32(0)
		for rank := range total {
			roots[n] = rank
			n += branchless.Bit(c.replay.splits(c.ranked(rank, &c.active)))
		}
		roots = roots[:n]
	}
	roots = resized(roots, c.Uniform(uint32(splits), uint32(len(roots))-1)+1)
	var cursor, gap uint32
	for i, rank := range roots {
		gap = c.Number(gapContexts+branchless.Bit(gap > 0)+branchless.Bit(gap > 2)+branchless.Bit(gap > 7), rank-cursor)
		if gap >= total-cursor {
			c.err = errCounts
			return nil
		}
		cursor += gap + 1
		roots[i] = c.ranked(cursor-1, &c.active)
	}
	c.roots = append(roots, make([]uint32, len(lookahead{}))...)
	return c.roots
}

// lookahead has a corner of each of the next vertices to split, one further down its list for each that is nearer.
// Walking the lists side by side brings their triangles into the cache at once, and not one after the other.
type lookahead [6]uint32

func (l *lookahead) advance(triangles []linkedTriangle, newest uint32) {
	for i := 1; i < len(l); i++ {
		// The end of a list leads to the first corner of all, as does whatever an inactive triangle holds.
		corner := l[i] & -branchless.Bit(uint(l[i]>>2) < uint(len(triangles)))
		l[i-1] = triangles[corner>>2].after[corner&(2-corner&1)]
	}
	l[len(l)-1] = newest
}

// unknownCollapse stands in for the replay's answers when reading. It is never written to.
var unknownCollapse collapse

// splitVertex codes one split of q, and returns the new vertex and the split's symbol.
func (c *codec) splitVertex(q, history uint32) (p, symbol uint32) {
	f := &c.fan
	c.gatherFan(q)
	undone := &unknownCollapse
	if c.replay != nil {
		undone, symbol = c.replay.planSplit(q)
		symbol |= c.planRuns(undone)
	}
	symbol = c.Number(splitContexts+history*fanSizes+f.sizeContext, symbol)
	p = c.newVertex(branchless.Bit(symbol&splitSN == 0), undone.p, q)
	if c.err != nil {
		return none, 0
	}
	s := &c.around
	s.anchors = [maxAnchors + 1]uint32{q, q, q, q, q, q, q, q}
	s.slopes = [2]uint32{smoothSlope, smoothSlope}
	s.distinct = maxAnchors
	c.restored = c.restored[:0]
	var firstRun uint32
	if symbol&hasRuns != 0 {
		firstRun = c.runs(symbol >> 3 & 1)
	}
	if symbol&hasExtras != 0 {
		c.extraTriangles()
	}
	how := placement(symbol >> placementShift)
	c.addSplit(p, q, how, c.handOver(p, q))
	if c.err != nil {
		return none, 0
	}
	c.splitPositions(p, q, how, firstRun, undone)
	c.newEdge.set(&c.mesh.Positions[p], &c.mesh.Positions[q])
	c.situation = firstRestored
	for i := range c.restored {
		r := &c.restored[i]
		t := c.newTriangle(either(p, q, r.turn), either(q, p, r.turn), r.apex, r.source, r.guides[0], r.guides[1])
		if t == none {
			break
		}
		c.countRestored(t)
		c.near = append(c.near, t<<2)
		c.situation = laterRestored
	}
	return p, symbol
}

// extraTriangles codes returning triangles one by one. Each is named by the edge of the fan that leads to its apex.
func (c *codec) extraTriangles() {
	// The fields of the number. Above them, 0 stands for any vertex, or else 1 + 2 × corner + back for an edge.
	const more, turned, edgeShift = 1, 2, 2
	f := &c.fan
	for i := 0; c.err == nil; i++ {
		r := restoredTriangle{guides: [2]uint32{c.last, c.last}}
		var number uint32
		if c.replay != nil {
			left := c.replay.restored[i:]
			r.source, r.apex, r.turn = left[0].source, left[0].apex, left[0].turn
			number = f.findEdge(r.apex, r.turn)<<edgeShift | r.turn*turned | branchless.Bit(len(left) > 1)*more
		}
		number = c.Number(extraContexts+f.sizeContext, number)
		r.turn = number & turned / turned
		if edge := number >> edgeShift; edge == 0 {
			r.apex = c.anyVertex(r.apex)
		} else if edge--; edge < 2*f.size {
			r.apex = f.ends[edge/2%fanLimit][edge%2]
			r.guides = [2]uint32{f.corners[edge/2%fanLimit] >> 2, f.corners[edge/2%fanLimit] >> 2}
		} else {
			c.err = errNeighbour
		}
		c.restored = append(c.restored, r)
		if f.moving == 0 && i < 2 {
			c.around.anchors[1+i] = r.apex
			c.around.guides[i] = r.guides[0]
			if r.guides[0] != none {
				c.around.slopes[i] = c.triangles[r.guides[0]].slope()
			}
		}
		if len(c.restored) > maxRestored {
			c.err = errors.New("more than 65,535 triangles share an edge")
		}
		if number&more == 0 {
			return
		}
	}
}

// splitPositions codes where a split puts its two vertices. firstRun is what [codec.runs] returned, or 0.
func (c *codec) splitPositions(p, q uint32, how placement, firstRun uint32, undone *collapse) {
	at := c.mesh.Positions
	s := &c.around
	was := at[q]
	if how == moved {
		s.kind = movedPoint
		s.context = movedPointContexts
		s.slopes = [2]uint32{smoothSlope, smoothSlope}
		c.point(&at[p], &undone.pWas)
		s.kind = secondMovedPoint
		s.context++
		s.anchors[3] = p
		c.point(&at[q], &undone.qWas)
		c.level.moves = append(c.level.moves, difference(at[q], was))
		return
	}
	walls := branchless.Bit(s.slopes[0] == wallSlope) + branchless.Bit(s.slopes[1] == wallSlope)
	plumb := branchless.Bit(samePlan(&was, &at[s.anchors[1]])) | branchless.Bit(samePlan(&was, &at[s.anchors[2]]))
	s.kind = splitPoint
	s.context = (firstRun*3+walls)*2 + plumb
	if how == stays {
		c.point(&at[p], &undone.pWas)
	} else {
		at[p] = was
		c.point(&at[q], &undone.qWas)
	}
}

func samePlan(a, b *shading.Point) bool { return (a[0]^b[0])|(a[1]^b[1]) == 0 }
