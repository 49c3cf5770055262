package pmesh

import "citylod/internal/vec"
import "citylod/internal/tune"

// try makes a contraction if it is still as cheap as the queue took it to be,
// and otherwise puts it back.
func (s *Simplifier) try(c candidate) {
	if c.priced == none {
		c.a, c.b = s.survivor(c.a), s.survivor(c.b)
	}
	a, b := &s.vertices[c.a], &s.vertices[c.b]
	if c.a == c.b || a.valence == 0 || b.valence == 0 || max(a.changed, b.changed) > c.priced || a.pinned && b.pinned {
		return
	}
	s.collect(c.a, c.b)
	if c.priced == none && len(s.fan.dying) > 0 {
		return // the pair has become an edge, which is queued as such
	}
	limit := s.queue.ceiling()*tSlack
tune.N[0]++
	best := s.choose(c.a, c.b, limit)
	if best.cost < limit {
tune.N[1]++
		s.contract(c.a, c.b, best)
		return
	}
	// Its surroundings may change in its favour, so it is looked at again before long.
	s.queue.push(c, min(best.cost, max(best.atLeast, tWait*limit)))
}

func (s *Simplifier) survivor(v uint32) uint32 {
	for s.vertices[v].into != none {
		v = s.vertices[v].into
	}
	return v
}

// roles says which of a and b is lost (p) and which stays (q). Smooth must stay
// smooth, so an SN vertex outlives an NSN one whichever position is kept.
func (s *Simplifier) roles(a, b uint32, to vec.V) (p, q uint32) {
	if s.isSN(a) != s.isSN(b) {
		if s.isSN(a) {
			return b, a
		}
		return a, b
	}
	if da, db := s.vertices[a].at.Sub(to), s.vertices[b].at.Sub(to); da.Dot(da) < db.Dot(db) {
		return b, a
	}
	return a, b
}

// contract merges the pair whose fan has been collected.
func (s *Simplifier) contract(a, b uint32, chosen choice) {
	p, q := s.roles(a, b, chosen.to)
	vp, vq := &s.vertices[p], &s.vertices[q]
	record := collapse{p: p, q: q, pWas: s.onGrid(vp.at), qWas: s.onGrid(vq.at), lostFrom: uint32(len(s.lost))}
	record.moved = chosen.to != vp.at && chosen.to != vq.at

	// Hand p's corners to q before any triangle goes, so that q counts as bare only if it is.
	vq.valence, vp.valence, vp.into = vq.valence+vp.valence, 0, q
	s.size.vertices[s.section(p)]--
	for _, d := range s.fan.dying {
		t := &s.triangles[d.triangle]
		for k, v := range &t.v {
			if v == p {
				t.v[k] = q
			}
		}
		s.remove(d.triangle)
		s.lost = append(s.lost, d.triangle)
	}
	record.to = uint32(len(s.lost))
	s.collapses = append(s.collapses, record)

	vq.first = none
	for i := range s.fan.blades {
		blade := &s.fan.blades[i]
		t, k := &s.triangles[blade.corner>>2], blade.corner&3
		t.v[k] = q
		if blade.duplicate {
			s.remove(blade.corner >> 2)
			s.dropped = append(s.dropped, blade.corner>>2)
		} else {
			t.after[k], vq.first = vq.first, blade.corner
		}
	}
	s.quadrics[q].add(&s.quadrics[p])
	vq.at, vq.witness, vq.pinned = chosen.to, chosen.witness, vq.pinned || vp.pinned
	vq.error, vq.changed = s.quadrics[q].at(chosen.to), uint32(len(s.collapses))

	for i := range s.fan.blades {
		for _, v := range &s.fan.blades[i].rim {
			if other := &s.vertices[v]; other.seen != vq.changed {
				other.seen = vq.changed
				s.queue.push(candidate{q, v, vq.changed}, s.estimate(q, v))
			}
		}
	}
}
