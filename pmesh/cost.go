package pmesh

import (
	"math"

	"citylod/internal/branchless"
	"citylod/internal/vec"
	"citylod/shading"
)

// A contraction's cost is the root of the error that it adds to the quadrics, plus these multiples of the areas
// that it changes. The weights are empirical; `make bench` shows what a change does to the image error.
const (
	// recolourWeight is for area that passes from one patch to another.
	recolourWeight = 0.5
	// shrinkWeight is for surface that is lost, and planWeight for lost cover as seen
	// from above. Gains are free: a gap is far more striking than a bulge. Smooth
	// surfaces, which shrink a little with every contraction, are exempt.
	shrinkWeight = 1.8
	planWeight   = 1.5
	// reshadeWeight is for smooth surface, times how far its normal turns.
	reshadeWeight = 0.6

	// optimalSurcharge is how much better optimal placement must be in Mixed mode, to pay for the position
	// that it has to store.
	optimalSurcharge = 1.3
	// distanceWeight scales the squared distance of an outlier to a least cost. More keeps spires and
	// chimneys longer, at the expense of large surfaces.
	distanceWeight = 0.7
	// usualExcess is how much more than its quadric term a cost is, at least, nearly always. An optimal
	// placement that would not win at that ratio is passed over, since it gains little for its bytes.
	usualExcess = 1.5
	// singleSurcharge is for a contraction that removes fewer than the usual two triangles.
	singleSurcharge = 1.5
)

// choice is a placement for the merged vertex, and what it costs.
type choice struct {
	placement int // atA, atB or atOptimum
	position  shading.Point
	cost      float32
}

// infinity is the cost of what is forbidden.
var infinity = float32(math.Inf(1))

// heldAgainst says whether v must keep its place when it merges with other.
func (v *vertex) heldAgainst(other *vertex) bool { return v.anchors&^(other.anchors&grounded) != 0 }

// estimate guesses a pair's cost from its quadrics alone.
func (s *Simplifier) estimate(a, b uint32) float32 {
	va := &s.vertices[a]
	vb := &s.vertices[b]
	movingA, movingB := errorsAtEnds(&va.quadric, &vb.quadric, vec.Offset(&s.positions[a], &s.positions[b]))
	if va.anchors|vb.anchors != 0 {
		if va.heldAgainst(vb) {
			movingA = movingB
		} else if vb.heldAgainst(va) {
			movingB = movingA
		}
	}
	return s.fullToQuadric * root(min(movingA, movingB))
}

func (s *Simplifier) estimatePortably(candidates []candidate, costs *[blockSize]float32) {
	for i, c := range candidates {
		costs[i] = s.estimate(c.a, c.b)
	}
}

// choosePlacement prices a pair by its quadrics and its triangles. limit is the most that it may cost at present.
func (s *Simplifier) choosePlacement(a, b uint32, limit float32, best *choice) {
	va := &s.vertices[a]
	vb := &s.vertices[b]
	toB := vec.Offset(&s.positions[a], &s.positions[b])
	positions := [placements]*shading.Point{&s.positions[a], &s.positions[b], &best.position}
	aMoves := !va.heldAgainst(vb)
	bMoves := !vb.heldAgainst(va)
	var toOptimum vec.F
	hasOptimum := s.options.Placement != Subset && aMoves && bMoves
	if hasOptimum {
		toOptimum, hasOptimum = s.findOptimum(a, b, toB, &best.position)
	}

	p := &s.pricing
	p.setPair(a, b, &s.positions[a], toB, toOptimum, s.isSN(a) || s.isSN(b))
	s.price(s.star(a), s.star(b))
	if s.isSN(a) && s.isSN(b) {
		s.addNormalCosts(a, b, positions)
	}

	movingA, movingB := errorsAtEnds(&va.quadric, &vb.quadric, toB)
	costs := [2]float32{atA: p.cost[atA] + root(movingB), atB: p.cost[atB] + root(movingA)}
	if !bMoves {
		costs[atA] = infinity
	}
	if !aMoves {
		costs[atB] = infinity
	}
	placement := int(branchless.Bit(costs[atB] < costs[atA]))
	cost := costs[placement]
	// The optimum is not worth its bytes when an end is cheap already.
	if hasOptimum && cost > limit/4 {
		surcharge := float32(1)
		if s.options.Placement == Mixed {
			surcharge = optimalSurcharge
		}
		quadric := root(magnitude(va.quadric.at(toOptimum) + vb.quadric.at(toOptimum.Sub(toB))))
		atBest := max(quadric+p.cost[atOptimum], usualExcess*quadric) * surcharge
		if atBest < cost {
			placement = atOptimum
			cost = (quadric + p.cost[atOptimum]) * surcharge
		}
	}
	best.placement = placement
	best.position = *positions[placement]
	best.cost = cost * [2]float32{1, singleSurcharge}[branchless.Bit(p.collapsing < 2)]
}

// findOptimum sets position to the best point of the lattice for a pair, and returns its offset from a.
// It fails if that is off the grid, or is one of the pair.
func (s *Simplifier) findOptimum(a, b uint32, toB vec.F, position *shading.Point) (vec.F, bool) {
	to := optimum(&s.vertices[a].quadric, &s.vertices[b].quadric, toB)
	if s.vertices[a].anchors&grounded != 0 {
		rise := float64(toB.Z)
		to.Z = min(max(to.Z, min(0, rise)), max(0, rise))
	}
	step := float64(int(1) << s.options.LatticeShift)
	p := s.at(a).Add(to).Scale(1 / step)
	p = vec.V{X: math.RoundToEven(p.X), Y: math.RoundToEven(p.Y), Z: math.RoundToEven(p.Z)}.Scale(step)
	if !(math.Abs(p.X)+math.Abs(p.Y)+math.Abs(p.Z) < 1<<30) {
		return vec.F{}, false
	}
	position[0] = int32(p.X)
	position[1] = int32(p.Y)
	position[2] = int32(p.Z)
	offset := p.Sub(s.at(a)).Single()
	return offset, offset != (vec.F{}) && offset != toB
}

// addNormalCosts adds to each placement's cost that of the SN triangles whose changed corner takes another normal.
func (s *Simplifier) addNormalCosts(a, b uint32, positions [placements]*shading.Point) {
	normals := s.source.VertexNormals
	turn := vec.Of(normals[a].Vector()).Sub(vec.Of(normals[b].Vector())).Single().Len()
	for placement, position := range positions {
		lost, _ := s.roles(a, b, position)
		side := branchless.Bit(lost == b)
		s.pricing.cost[placement] += float32(reshadeWeight * areaUnit * s.pricing.smoothArea[side][side] * turn)
	}
}

// opensSeam says whether contracting the collected pair would lose a pinned vertex, or an edge between two.
func (s *Simplifier) opensSeam(a, b uint32) bool {
	if s.options.Pinned == nil {
		return false
	}
	onSeam := (s.vertices[a].anchors|s.vertices[b].anchors)&pinned != 0
	for _, d := range s.fan.collapsing {
		apex := &s.vertices[d.apex]
		if apex.anchors&pinned == 0 {
			continue
		}
		losesEdge := onSeam && !s.fan.reaches(d.apex)
		losesVertex := int(apex.valence) <= len(s.fan.collapsing)
		if losesEdge || losesVertex {
			return true
		}
	}
	return onSeam && len(s.fan.kept) == 0
}

// findOutlier returns the source vertex that contracting the collected pair to a point leaves farthest from the
// surface, and its squared distance, or a bound on that within enough. Quadrics barely notice a thin spire going.
func (s *Simplifier) findOutlier(a, b uint32, to *shading.Point, enough float64) (*shading.Point, float64) {
	outlier := &s.vertices[a].outlier
	distance := s.distanceToFan(outlier, to, enough)
	consider := func(v uint32) {
		other := &s.vertices[v].outlier
		if d := s.distanceToFan(other, to, max(distance, enough)); d > distance {
			outlier = other
			distance = d
		}
	}
	consider(b)
	for _, d := range s.fan.collapsing {
		if int(s.vertices[d.apex].valence) <= len(s.fan.collapsing) {
			consider(d.apex)
		}
	}
	return outlier, distance
}
