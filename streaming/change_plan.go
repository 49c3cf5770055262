package streaming

// This file compares the drawn cut with the selection, and decides which changes to start.

import (
	"cmp"
	"math"
	"slices"
)

// changesPerWorker keeps the workers busy between the updates of a slow caller. A longer queue would
// hold more memory, and more builds that a moving camera no longer wants.
const changesPerWorker = 12

// candidate is a place where the drawn cut differs from the selection, and the
// chunks are resident to bring it closer.
type candidate struct {
	node       *node
	split      bool // its children take its place
	morph      bool
	withExtras bool
	level      int     // unless it is a split
	cost       int64   // of what is drawn there now
	priority   float64 // the highest goes first
}

// planner holds the state of one comparison of the drawn cut with the selection.
type planner struct {
	needed []candidate
	// outOfView could be coarsened. They stay as they are, in case a camera
	// turns back, until their memory is wanted.
	outOfView []candidate
	// committed is the cost of the drawn cut once the changes under way are made.
	committed int64
	// underPressure is set while refinements wait for other places to be coarsened.
	underPressure bool
	// outOfRoom is set while a change waits for room to be built in.
	outOfRoom bool
	// deferred is set if a place was passed over because it is still fading.
	deferred bool
	parts    []part
}

func (e *engine) startChanges() {
	p := &e.planner
	p.needed = emptied(p.needed)
	p.outOfView = emptied(p.outOfView)
	p.deferred = false
	// The comparison reads the pressure that the previous step left.
	p.committed = e.baseCost() + e.compare(e.archive.root)
	p.underPressure = false
	p.outOfRoom = false
	e.stats.Pending += e.changes
	if e.incoming != nil || e.contentBlocksBuilds() {
		return
	}

	e.reclaimOutOfView()
	e.stats.Pending += len(p.needed)
	slices.SortStableFunc(p.needed, func(a, b candidate) int { return cmp.Compare(b.priority, a.priority) })
	for _, c := range p.needed {
		if p.outOfRoom || e.changes >= changesPerWorker*e.options.Workers {
			break
		}
		e.startChange(c)
	}
}

// reclaimOutOfView has tiles that are out of view coarsened, those unseen for longest first, until the selection fits.
func (e *engine) reclaimOutOfView() {
	p := &e.planner
	excess := e.selectors[current].cost - e.sizes.limit
	for _, c := range p.outOfView {
		excess += c.cost - e.sizes.leastCost(c.node)
	}
	slices.SortStableFunc(p.outOfView, func(a, b candidate) int {
		return cmp.Compare(a.node.lastSeen, b.node.lastSeen)
	})
	for _, c := range p.outOfView {
		if excess <= 0 {
			break
		}
		excess -= c.cost - e.sizes.leastCost(c.node)
		c.priority = math.MaxFloat64
		p.needed = append(p.needed, c)
	}
}

// compare lists the candidates at and below n, which the selection has
// reached, and returns the cost of what is drawn there.
func (e *engine) compare(n *node) int64 {
	want := &n.choices[current]
	if want.scale.Visible() {
		n.lastSeen = e.frame
	}
	if n.open && want.open && n.change == nil {
		cost := e.sizes.openCost(n)
		for _, child := range n.children {
			cost += e.compare(child)
		}
		return cost
	}

	drawn := e.summarize(n)
	c := candidate{node: n, level: n.finestResident(want.level), cost: drawn.cost}
	if drawn.changing || c.level < 0 {
		return drawn.cost
	}
	p := &e.planner
	switch {
	case n.piece == nil && !n.open: // the root of an archive just opened
		c.level = 0
		c.priority = math.Inf(1)
		p.needed = append(p.needed, c)
	case want.scale.Visible():
		if e.planVisible(&c, want) {
			p.needed = append(p.needed, c)
		}
	case drawn.staleContent: // it casts shadows, and a camera may turn to it
		if drawn.cost > e.sizes.leastCost(n) {
			c.priority = e.coarseningPriority()
		}
		p.needed = append(p.needed, c)
	case drawn.cost > e.sizes.leastCost(n):
		p.outOfView = append(p.outOfView, c)
	}
	return drawn.cost
}

// subtree describes what is drawn at or below a node.
type subtree struct {
	cost         int64 // counting the changes under way as made
	changing     bool  // there are such changes
	staleContent bool  // a piece has an earlier content set
}

func (e *engine) summarize(n *node) subtree {
	switch {
	case n.change != nil:
		return subtree{cost: n.change.cost, changing: true}
	case n.piece != nil:
		return subtree{
			cost:         e.sizes.shapeCost(n, n.piece.Level) + n.piece.contentBytes,
			staleContent: n.piece.contentVersion != e.sizes.contentVersion,
		}
	case !n.open:
		return subtree{}
	}
	sum := subtree{cost: e.sizes.openCost(n)}
	for _, child := range n.children {
		below := e.summarize(child)
		sum.cost += below.cost
		sum.changing = sum.changing || below.changing
		sum.staleContent = sum.staleContent || below.staleContent
	}
	return sum
}

// planVisible decides how a visible node is to change, and reports whether it can do so now.
func (e *engine) planVisible(c *candidate, want *choice) bool {
	n := c.node
	if e.waitsForFade(n, want) {
		e.planner.deferred = true
		if !n.open && (want.open || want.level > n.piece.Level) {
			n.piece.fade.hurry(n.piece, want)
		}
		return false
	}
	if n.open {
		return e.planMerge(c, want)
	}
	c.priority = shownErrorM(n.piece) * want.scale.Tolerances
	if want.open && e.splittable(n) {
		c.split = true
		return true
	}
	return e.planExtras(c, want) && e.planLevel(c, want)
}

// waitsForFade reports whether a change would cut a fade short, and is not urgent enough to do so.
func (e *engine) waitsForFade(n *node, want *choice) bool {
	if !fading(n) || e.blocking || e.planner.underPressure {
		return false
	}
	if n.open {
		return true
	}
	if n.piece.fade.withGeomorph {
		return !hurried(n.piece, want)
	}
	return shownErrorM(n.piece)*want.scale.Tolerances <= interruptFadeAbove
}

// planMerge plans to draw an open node in place of its descendants. They stay until the level
// wanted is resident, if memory allows.
func (e *engine) planMerge(c *candidate, want *choice) bool {
	c.priority = e.coarseningPriority()
	if c.level != want.level {
		needsMemory := e.planner.underPressure && c.cost > e.sizes.drawCost(c.node, want.level, want.withExtras)
		if !needsMemory {
			return false
		}
	}
	return e.planExtras(c, want)
}

// planLevel plans to replace a node's piece with another of its own. A geomorph goes one level at a
// time, and swaps the pieces when they look alike.
func (e *engine) planLevel(c *candidate, want *choice) bool {
	piece := c.node.piece
	extrasDiffer := c.level == piece.Level && c.withExtras != (len(piece.extras) > 0)
	outdated := piece.contentVersion != e.sizes.contentVersion || extrasDiffer
	c.morph = !outdated && !e.skipsGeomorph(piece, want)
	if c.level < piece.Level {
		c.priority = e.coarseningPriority()
	}
	switch {
	case c.level == piece.Level:
		// A geomorph is never sped up. One that is too slow is faded over instead.
		tooSlow := !c.morph && piece.Blend > 0 && !e.blocking
		return outdated || tooSlow
	case !c.morph:
		return true
	case c.level > piece.Level:
		c.level = piece.Level + 1
		return piece.Blend == 0
	default:
		c.level = piece.Level - 1
		return piece.Blend == 1
	}
}

// coarseningPriority returns the priority of a coarsening, which matters only to memory.
func (e *engine) coarseningPriority() float64 {
	if e.planner.underPressure {
		return math.MaxFloat64
	}
	return 0
}
