package pmesh

import (
	"math"
	"math/bits"

	"citylod/internal/branchless"
	"citylod/internal/topo"
	"citylod/internal/vec"
)

// queueNonEdgePairs queues, for each vertex, the nearest one within radius that shares no edge with it: on
// another open edge if it is on one, or else on another piece. Contracting such pairs, as Garland and Heckbert
// do, joins buildings that stand side by side. Vertices are found with the spatial hash of Teschner and others,
// "Optimized Spatial Hashing for Collision Detection of Deformable Objects" (2003).
func (s *Simplifier) queueNonEdgePairs(radius float64) {
	const searched = 64 // for each vertex, which bounds the work in a dense cluster
	var found [8 + searched + 1]uint32
	pieces := topo.NewSets(len(s.vertices))
	for _, e := range s.setup.pairs {
		pieces.Join(e.a, e.b)
	}
	// Two vertices may pair only if they are both on open edges, or are both not and lie on different pieces.
	const onOpenEdge = none
	for v := range pieces {
		pieces[v] = pieces[pieces[v]] // a parent has a lower number, so it names its set by now
	}
	for _, e := range s.setup.borders {
		if e.open {
			pieces[e.a] = onOpenEdge
			pieces[e.b] = onOpenEdge
		}
	}
	mask := 2<<bits.Len(uint(len(s.vertices))) - 1
	head := topo.Filled(nil, mask+1, none)
	next := make([]uint32, len(s.vertices))
	cell := func(x, y, z int) *uint32 { return &head[(x*73856093^y*19349663^z*83492791)&mask] }
	locate := func(p vec.V, shift float64) (x, y, z int) {
		p = p.Scale(0.5 / radius)
		return int(math.Floor(p.X - shift)), int(math.Floor(p.Y - shift)), int(math.Floor(p.Z - shift))
	}
	// mayPair is for vertices that are not on one closed piece.
	mayPair := func(a, b uint32) bool {
		if pieces[a] == onOpenEdge {
			return pieces[b] == onOpenEdge && !s.adjacent(a, b)
		}
		return pieces[b] != onOpenEdge
	}
	pairs := s.setup.pairs[:0]
	for i := range s.vertices {
		a := uint32(i)
		if s.vertices[a].valence == 0 {
			continue
		}
		at := s.at(a)
		x, y, z := locate(at, 0.5)
		nearest := none
		least := float32(radius * radius)
		own := pieces[a] - branchless.Bit(pieces[a] == onOpenEdge) // the piece that it may not pair with, if any
		// Most cells are empty, so their lists are walked in one loop, a step of each in turn.
		var waiting uint32
		for octant := range 8 {
			b := *cell(x+octant&1, y+octant>>1&1, z+octant>>2)
			found[waiting] = b
			waiting += branchless.Bit(b != none)
		}
		for n := uint32(0); n < min(waiting, searched); n++ {
			b := found[n]
			found[waiting] = next[b]
			waiting += branchless.Bit(next[b] != none)
			d := vec.Offset(&s.positions[a], &s.positions[b])
			squared := d.Dot(d)
			if branchless.Bit(squared < least)&branchless.Bit(pieces[b] != own) != 0 && mayPair(a, b) {
				nearest = b
				least = squared
			}
		}
		if nearest != none {
			pairs = append(pairs, candidate{a: a, b: nearest})
		}
		home := cell(locate(at, 0))
		next[a] = *home
		*home = a
	}
	s.queueAll(pairs)
}
