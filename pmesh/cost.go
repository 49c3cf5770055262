package pmesh

import (
	"math"

	"citylod/internal/vec"
	"citylod/shading"
)

// choice is a place for the merged vertex.
type choice struct {
	to      vec.V
	cost    float64
	atLeast float64 // whatever happens to the pair's surroundings
	witness vec.V
}

// places returns where the merged vertex may go, with the quadric's share of the
// cost of each: at a, at b, and at the optimum. A place not allowed costs infinity.
func (s *Simplifier) places(a, b uint32) (to [3]vec.V, cost [3]float64) {
	va, vb := &s.vertices[a], &s.vertices[b]
	q := s.quadrics[a]
	q.add(&s.quadrics[b])
	spent := tMem * (va.error + vb.error)
	price := func(p vec.V) float64 { return math.Sqrt(math.Abs(q.at(p) - spent)) }
	inf := math.Inf(1)
	to, cost = [3]vec.V{va.at, vb.at}, [3]float64{inf, inf, inf}
	if !vb.pinned {
		cost[0] = price(va.at)
	}
	if !va.pinned {
		cost[1] = price(vb.at)
	}
	if s.placement != Subset && !va.pinned && !vb.pinned {
		to[2] = s.snap(q.minimum(va.at.Add(vb.at).Scale(0.5)))
		if p := to[2].Add(s.origin); math.Abs(p.X) < 1<<30 && math.Abs(p.Y) < 1<<30 && math.Abs(p.Z) < 1<<30 {
			cost[2] = price(to[2])
		}
	}
	return to, cost
}

// estimate returns a quick lower bound of a pair's cost.
func (s *Simplifier) estimate(a, b uint32) float64 {
	_, cost := s.places(a, b)
	return tEst*least(cost[0], least(cost[1], cost[2]*s.optimalPrice()))
}

func (s *Simplifier) optimalPrice() float64 {
	if s.placement == Mixed {
		return tMixed
	}
	return 1
}

func least(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

// choose prices the collected pair in full. The answer is exact if it is below limit.
func (s *Simplifier) choose(a, b uint32, limit float64) choice {
	to, quadric := s.places(a, b)
	surcharge := [3]float64{1, 1, s.optimalPrice()}
	best := choice{cost: math.Inf(1), atLeast: least(quadric[0], least(quadric[1], quadric[2]*surcharge[2]))}
	if s.opensSeam(a, b) {
		return best
	}
	// The cost is for two triangles removed.
	yield := [4]float64{tPairC, tOne, 1, 1}[min(s.fan.removed, 3)]
	for i := range to {
		if quadric[i]*surcharge[i]*yield >= best.cost {
			continue
		}
		cost := (quadric[i] + s.area*s.repainted(to[i]) + s.reshaded(a, b, to[i])) * surcharge[i] * yield
		if cost < best.cost {
			best.to, best.cost = to[i], cost
		}
	}
	if best.cost < limit {
		var stray float64
		best.witness, stray = s.farthest(a, b, best.to, limit/tDev)
		best.cost = max(best.cost, stray*tDev)
	}
	return best
}

// opensSeam says whether the contraction would lose a pinned vertex, or an edge between two.
func (s *Simplifier) opensSeam(a, b uint32) bool {
	pinned := s.vertices[a].pinned || s.vertices[b].pinned
	for _, d := range s.fan.dying {
		if apex := &s.vertices[d.apex]; apex.pinned && (pinned && !s.fan.reaches(d.apex) || int(apex.valence) <= len(s.fan.dying)) {
			return true
		}
	}
	return pinned && len(s.fan.blades) == 0
}

// repainted returns the visible area that patches gain or lose when the fan's
// centre goes to a point, or infinity if a triangle would flip.
func (s *Simplifier) repainted(to vec.V) float64 {
	f := &s.fan
	var buffer [maxFan]vec.V
	change := buffer[:len(f.patches)]
	for i := range change {
		change[i] = f.patches[i].lost
	}
	firstFN, _ := s.source.Section(shading.FN)
	var mis float64
loss := f.lostArea
	for i := range f.blades {
		b := &f.blades[i]
		now := b.edge.Cross(to.Sub(b.from))
		if b.duplicate {
			now = vec.V{}
		} else if now == b.was {
			continue
		} else if now.Dot(b.was) <= 0 && b.was != (vec.V{}) {
			return math.Inf(1)
		} else {
			n := s.facing[b.corner>>2]
			kept := vec.V{X: float64(n[0]), Y: float64(n[1]), Z: float64(n[2])}
			_ = firstFN
			l := now.Len()
			if now.Dot(kept) <= tFlip*l && b.was.Dot(kept) > tFlip*b.was.Len() {
				return math.Inf(1)
			}
			if tMis > 0 {
				mis += b.weight * (kept.Scale(l).Sub(now).Len() - kept.Scale(b.was.Len()).Sub(b.was).Len())
			}
		}
		if tLoss>0 {loss += b.weight*(b.was.Len()-now.Len())}
		change[b.patch] = change[b.patch].Add(b.was.Sub(now).Scale(b.weight))
	}
	var area float64
	var net vec.V
	for _, c := range change {
		area += c.Len()
		net = net.Add(c)
	}
	return (area + s.loss*max(loss,0)+s.plan*max(net.Z,0) + tKeep*net.Len() + tMis*max(mis, 0)) / 4
}

// reshaded returns the visible area of SN triangles, weighted by how far the
// normal at their changed corner turns.
func (s *Simplifier) reshaded(a, b uint32, to vec.V) float64 {
	if !s.isSN(a) || !s.isSN(b) {
		return 0
	}
	p, _ := s.roles(a, b, to)
	firstFN, _ := s.source.Section(shading.FN)
	var area float64
	for i := range s.fan.blades {
		if blade := &s.fan.blades[i]; int(blade.corner>>2) < firstFN && (blade.end == 0) == (p == a) {
			area += blade.weight * blade.was.Len() / 2
		}
	}
	turn := vec.Of(s.source.VertexNormals[a].Vector()).Sub(vec.Of(s.source.VertexNormals[b].Vector()))
	return tSN * area * turn.Len()
}

// farthest returns the witness that the contraction leaves farthest from the
// surface, and its squared distance. Quadrics barely notice a thin spire going.
func (s *Simplifier) farthest(a, b uint32, to vec.V, limit float64) (witness vec.V, distance float64) {
	witness, distance = to, -1
	consider := func(p vec.V) {
		if d := s.fan.distanceSquared(p, to, max(distance, limit/16)); d > distance {
			witness, distance = p, d
		}
	}
	consider(s.vertices[a].witness)
	consider(s.vertices[b].witness)
	for _, d := range s.fan.dying {
		if !s.fan.reaches(d.apex) && int(s.vertices[d.apex].valence) <= len(s.fan.dying) {
			consider(s.vertices[d.apex].witness)
		}
	}
	return witness, distance
}
