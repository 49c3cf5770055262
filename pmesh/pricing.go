package pmesh

// This file prices the areas that a contraction changes. pricing_amd64.s does the same with AVX2, for all
// placements and both vertices at once. The two must agree to the last bit, so the order of the sums matters
// here, and every product is converted to keep it from being fused with a sum.

import (
	"math"

	"citylod/internal/branchless"
	"citylod/internal/vec"
	"citylod/shading"
)

// The placements of a merged vertex that are priced. The first two also number the sides of the pair.
const (
	atA = iota
	atB
	atOptimum
	placements
)

const (
	// maxPatches is how many patches are told apart around a pair. Any more count as part of the last.
	maxPatches = 16
	// weightUnit scales the weights of triangles, so that the squares of weighted areas do not overflow.
	weightUnit = 1.0 / 512
	// areaUnit turns a doubled area with such a weight into squared grid units.
	areaUnit = 0.5 / weightUnit / math.MaxUint8
	// roundingShare of the area around a pair is taken off its cost, so that what is free stays so in single precision.
	roundingShare = 1.0 / (1 << 20)
)

// byPlacement has a value for each placement, and is padded to the width of a vector.
type byPlacement = [4]float32

// pricing holds a pair of vertices, and what contracting it would do to their triangles.
type pricing struct {
	a, b    uint32
	origin  [4]int32    // the position of a
	x, y, z byPlacement // offsets from the origin
	// The costs of a unit of weighted, doubled area.
	perRecoloured, perShrunk, perPlan, perRounded float32
	// The rule of [pricing.coverOf].
	leastPlanCover, groundPerWall float32

	// cost is infinite where a triangle would flip, against its present normal or the one that it had in the source.
	cost      byPlacement
	coverGain byPlacement
	// smoothArea is the weighted, doubled area of the SN triangles that each side keeps.
	smoothArea [2]byPlacement
	collapsing uint32 // how many triangles have both vertices

	// change is, by axis, the weighted area vector that each patch loses. It is zero between calls.
	change [3][maxPatches]byPlacement
}

func (p *pricing) setCoverRule(provisional bool) {
	// Averaged over all azimuths, a wall seen from the elevation e hides cot(e)/π of its own area of ground.
	// This is about that for 45 degrees. More makes the loss of walls stop simplification sooner.
	p.groundPerWall = 0.3
	p.leastPlanCover = 0
	// The walls of a provisional mesh cannot vanish by themselves, and must not make up for roofs.
	if provisional {
		p.groundPerWall = 0
		p.leastPlanCover = -math.MaxFloat32
	}
}

// coverOf returns the ground that a triangle hides when it has the area vector n.
func (p *pricing) coverOf(n vec.F) float32 {
	wall := vec.Sqrt(float32(n.X*n.X) + float32(n.Y*n.Y))
	return max(n.Z, p.leastPlanCover) + float32(p.groundPerWall*wall)
}

// setPair names the pair to be priced. smooth says that either vertex is SN.
func (p *pricing) setPair(a, b uint32, origin *shading.Point, toB, toOptimum vec.F, smooth bool) {
	p.a, p.b = a, b
	p.origin[0], p.origin[1], p.origin[2] = origin[0], origin[1], origin[2]
	p.x[atB], p.y[atB], p.z[atB] = toB.X, toB.Y, toB.Z
	p.x[atOptimum], p.y[atOptimum], p.z[atOptimum] = toOptimum.X, toOptimum.Y, toOptimum.Z
	p.perRecoloured = recolourWeight * areaUnit
	p.perRounded = roundingShare * areaUnit
	p.perShrunk = shrinkWeight * areaUnit
	p.perPlan = planWeight * areaUnit
	if smooth {
		p.perShrunk = 0
		p.perPlan = 0
	}
}

// sideSums are the sums over the triangles of one vertex of the pair.
type sideSums struct {
	shrunk, coverGain, smoothArea byPlacement
	area                          float32
	flips                         [placements]bool
}

// patchSlots numbers the patches around a pair in the order in which they are met.
type patchSlots struct {
	keys [maxPatches]uint16
	used int // not counting the last slot
}

func (s *patchSlots) slotOf(key uint16) (slot int) {
	s.keys[s.used] = key
	for s.keys[slot] != key {
		slot++
	}
	if slot == s.used {
		s.used = min(s.used+1, maxPatches-1)
	}
	return slot
}

// pricePortably sets the results from the stars of the pair, neither of which is empty.
func (p *pricing) pricePortably(starA, starB []uint32, triangles []triangle, positions []shading.Point) {
	var sums [2]sideSums
	var patches patchSlots
	stars := [2][]uint32{starA, starB}
	others := [2]uint32{p.b, p.a}
	origin := (*shading.Point)(p.origin[:])
	p.collapsing = 0
	for i := range max(len(starA), len(starB)) {
		for side, star := range &stars {
			if i >= len(star) {
				continue
			}
			t := &triangles[star[i]>>2]
			next := t.v[following[star[i]&3]]
			previous := t.v[preceding[star[i]&3]]
			slot := patches.slotOf(t.patch)
			collapses := next == others[side] || previous == others[side]
			if collapses && side == atB {
				continue // it is counted around a
			}
			p.collapsing += branchless.Bit(collapses)
			from := vec.Offset(origin, &positions[next])
			edge := vec.Offset(&positions[next], &positions[previous])
			p.addTriangle(&sums[side], t, side, slot, from, edge, collapses)
		}
	}
	p.sumCosts(&sums, patches.used)
	p.change = [3][maxPatches]byPlacement{}
}

// addTriangle adds one whose rim starts at from and runs along edge.
func (p *pricing) addTriangle(sums *sideSums, t *triangle, side, slot int, from, edge vec.F, collapses bool) {
	areaVector := func(placement int) vec.F {
		return from.Sub(vec.F{X: p.x[placement], Y: p.y[placement], Z: p.z[placement]}).Cross(edge)
	}
	weight := float32(t.weight) * weightUnit
	facing := vec.F{X: float32(t.facing[0]), Y: float32(t.facing[1]), Z: float32(t.facing[2])}
	was := areaVector(side)
	before := was.Len()
	coverBefore := p.coverOf(was)
	sums.area += float32(weight * before)
	for placement := range placements {
		var now vec.F
		var after, cover float32
		if !collapses {
			now = areaVector(placement)
			after = now.Len()
			cover = p.coverOf(now)
			// A triangle with no area in the source has no side to flip; it may only shrink.
			turns := now.Dot(was) <= 0 || now.Dot(facing) <= 0
			if turns && (after > before || was.Dot(facing) > 0) {
				sums.flips[placement] = true
			}
		}
		lost := was.Sub(now).Scale(weight)
		p.change[0][slot][placement] += lost.X
		p.change[1][slot][placement] += lost.Y
		p.change[2][slot][placement] += lost.Z
		sums.shrunk[placement] += float32(weight * (before - after))
		sums.smoothArea[placement] += float32(float32(t.smoothWeight) * weightUnit * after)
		sums.coverGain[placement] += float32(float32(t.coverWeight) * weightUnit * (cover - coverBefore))
	}
}

// sumCosts sets the results from the sums of both sides, and from the patches.
func (p *pricing) sumCosts(sums *[2]sideSums, patches int) {
	a := &sums[atA]
	b := &sums[atB]
	p.smoothArea = [2]byPlacement{a.smoothArea, b.smoothArea}
	for i := range placements {
		var recoloured, plan [2]float32 // of the even and the odd slots
		for slot := range patches + patches%2 {
			lost := vec.F{X: p.change[0][slot][i], Y: p.change[1][slot][i], Z: p.change[2][slot][i]}
			recoloured[slot%2] += lost.Len()
			plan[slot%2] += lost.Z
		}
		cost := float32(p.perRecoloured * (recoloured[0] + recoloured[1]))
		cost += float32(p.perShrunk * max(a.shrunk[i]+b.shrunk[i], 0))
		cost += float32(p.perPlan * max(plan[0]+plan[1], 0))
		p.cost[i] = max(cost-float32(p.perRounded*(a.area+b.area)), 0)
		if a.flips[i] || b.flips[i] {
			p.cost[i] = infinity
		}
		p.coverGain[i] = a.coverGain[i] + b.coverGain[i]
	}
}
