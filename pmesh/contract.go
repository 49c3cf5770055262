package pmesh

import (
	"citylod/internal/branchless"
	"citylod/internal/vec"
	"citylod/shading"
)

// maxValence is the most triangles that a pair may have around it. A hub with more waits
// until its rim has been thinned, since pricing all its edges takes quadratic time.
const maxValence = 512

// limit returns what a contraction must cost less than, to be made now.
func (s *Simplifier) limit() float32 { return s.tolerance * s.queue.ceiling() }

// screen makes a block of candidates due. It leaves out those that are gone, and puts back those whose estimates
// have risen too far. Costs are evaluated lazily: not when a pair's vertices merge with others, only when its
// turn comes.
//
// About half pass, in no order that a processor could predict. So the loops sort them without branches, which
// also lets the vertices of many be fetched from memory at once.
func (s *Simplifier) screen(block []candidate) {
	if len(block) == 0 {
		return
	}
	var stale [blockSize]candidate
	var dueCount, staleCount uint32
	due := &s.dueStore
	contractions := uint32(len(s.collapses))
	for _, c := range block {
		a := s.survivor(c.a)
		b := s.survivor(c.b)
		va := &s.vertices[a]
		vb := &s.vertices[b]
		exists := branchless.Bit(a != b) & branchless.Bit(min(va.valence, vb.valence) > 0)
		exists &= branchless.Bit(va.anchors&vb.anchors&pinned == 0)
		changed := branchless.Bit(max(va.changed, vb.changed) > c.priced)
		due[dueCount%blockSize] = candidate{a, b, contractions}
		stale[staleCount%blockSize] = candidate{a, b, contractions}
		dueCount += exists &^ changed
		staleCount += exists & changed
	}
	limit := s.limit()
	var costs [blockSize]float32
	var dearCount uint32
	s.estimateAll(stale[:staleCount], &costs)
	for i, c := range stale[:staleCount] {
		cost := costs[i]
		due[dueCount%blockSize] = c
		stale[dearCount%blockSize] = c
		costs[dearCount%blockSize] = cost
		cheap := branchless.Bit(cost < limit)
		dueCount += cheap
		dearCount += 1 - cheap
	}
	s.due = due[:dueCount]
	prefetchStars(s, s.due)
	for i, c := range stale[:dearCount] {
		s.queue.push(c, costs[i])
	}
	prefetchVertices(s, s.queue.first())
}

// tryContract makes a contraction if it is about as cheap as the queue took it to be, and otherwise puts it back.
func (s *Simplifier) tryContract(c candidate) {
	a := s.survivor(c.a)
	b := s.survivor(c.b)
	va := &s.vertices[a]
	vb := &s.vertices[b]
	gone := a == b || va.valence == 0 || vb.valence == 0
	if gone || va.anchors&vb.anchors&pinned != 0 {
		return
	}
	limit := s.limit()
	again := candidate{a, b, uint32(len(s.collapses))}
	// Contractions since the screening may have changed it.
	if max(va.changed, vb.changed) > c.priced {
		if cost := s.estimate(a, b); cost >= limit {
			s.queue.push(again, cost)
			return
		}
	}
	cost := infinity
	if va.valence+vb.valence <= maxValence {
		cost = s.contractBelow(a, b, limit)
		if cost < limit {
			return
		}
	}
	// What is forbidden now may be allowed once its surroundings have changed, so it is tried again when
	// costs have risen by this factor. A smaller one finds that out sooner, and prices more pairs in vain.
	const retry = 16
	if !(cost < retry*limit) {
		cost = retry * limit
	}
	s.queue.push(again, cost)
}

// contractBelow prices a pair in full, and contracts it if the cost that it returns is below limit.
func (s *Simplifier) contractBelow(a, b uint32, limit float32) float32 {
	var best choice
	s.choosePlacement(a, b, limit, &best)
	if !(best.cost < limit) {
		return best.cost
	}
	s.collectFan(a, b)
	if s.opensSeam(a, b) {
		return infinity
	}
	outlier, distance := s.findOutlier(a, b, &best.position, float64(limit)/(4*distanceWeight))
	if least := float32(distanceWeight * distance); least >= limit {
		return least
	}
	s.contract(a, b, &best, *outlier)
	return best.cost
}

// survivor returns the vertex that v has merged into by now, which may be v itself.
func (s *Simplifier) survivor(v uint32) uint32 {
	// Two steps are nearly always enough, and take no branch.
	to := s.into[s.into[v]]
	for s.into[to] != to {
		to = s.into[to]
	}
	s.into[v] = to
	return to
}

// roles says which of a and b is lost (p) and which stays (q), given where they merge.
// Smooth must stay smooth, so an SN vertex outlives an NSN one whichever position is kept.
func (s *Simplifier) roles(a, b uint32, to *shading.Point) (p, q uint32) {
	keepA := s.isSN(a)
	if keepA == s.isSN(b) {
		fromA := vec.Offset(&s.positions[a], to)
		fromB := vec.Offset(&s.positions[b], to)
		keepA = fromA.Dot(fromA) < fromB.Dot(fromB)
	}
	q = [2]uint32{b, a}[branchless.Bit(keepA)]
	return a ^ b ^ q, q
}

// contract merges the pair that has been priced, and whose fan has been collected.
func (s *Simplifier) contract(a, b uint32, chosen *choice, outlier shading.Point) {
	to := &chosen.position
	p, q := s.roles(a, b, to)
	vp := &s.vertices[p]
	vq := &s.vertices[q]
	record := collapse{p: p, q: q, pWas: s.positions[p], qWas: s.positions[q], lostFrom: uint32(len(s.lost))}
	vp.quadric.move(vec.Offset(&record.pWas, to))
	if *to != record.qWas {
		vq.quadric.move(vec.Offset(&record.qWas, to))
		record.placement = moved
		if *to == record.pWas {
			record.placement = swapped
		}
	}
	s.cover += float64(s.pricing.coverGain[chosen.placement])

	for _, d := range s.fan.collapsing {
		s.remove(d.triangle)
		s.leaveStar(d.apex, d.triangle)
		s.lost = append(s.lost, d.triangle)
	}
	record.lostTo = uint32(len(s.lost))
	s.collapses = append(s.collapses, record)
	if s.fan.mayRepeat && !s.options.Provisional {
		s.dropDuplicates(to)
	}

	vp.valence = 0
	s.into[p] = q
	s.size.vertices[s.section(p)]--
	s.giveFanTo(q)
	vq.quadric.add(&vp.quadric)
	s.positions[q] = *to
	vq.outlier = outlier
	vq.anchors |= vp.anchors
	vq.changed = uint32(len(s.collapses))
}

// giveFanTo makes the triangles that the fan keeps the star of q.
func (s *Simplifier) giveFanTo(q uint32) {
	kept := s.fan.kept
	s.vertices[q].valence = 0 // its old star need not be kept
	first := s.placeStar(q, uint32(len(kept)))
	star := s.stars[first:]
	for i := range kept {
		corner := kept[i].corner
		s.triangles[corner>>2].v[corner&3] = q
		star[i] = corner
	}
	s.vertices[q].first = first
	s.vertices[q].valence = uint32(len(kept))
	s.size.vertices[s.section(q)] -= branchless.Bit(len(kept) == 0)
}

// remove marks a triangle as gone. The caller takes it out of the stars.
func (s *Simplifier) remove(t uint32) {
	s.triangles[t].weight = 0
	s.size.triangles[s.source.Class(int(t))]--
}
