package pmesh

import (
	"slices"

	"citylod/internal/branchless"
	"citylod/internal/topo"
	"citylod/shading"
)

// replay plays a simplification backward, to tell the codec what to write. "Source" numbers are those of the
// simplifier's mesh; the others are the codec's.
type replay struct {
	source  *shading.Mesh
	history *history

	// By source vertex.
	position []shading.Point
	nodes    []hierarchyNode
	latest   []uint32 // the last contraction into it that is not undone, or none

	earlier []uint32 // by contraction: the one before it into the same vertex

	// By the codec's numbers.
	sourceVertex []uint32
	sourceCorner []uint32    // the first of each triangle
	ranks        [][3]uint32 // of each corner's vertex at full detail

	from, to uint32 // the level's contractions

	// The level's triangles that are still to be revealed; none once taken.
	waiting   []uint32
	ancestors []shading.Triangle // parallel to waiting
	// Their corners are listed by source vertex, as triangle << 2 | k.
	firstWaiting, nextWaiting []uint32
	seed                      int
	searched                  [2]uint32 // how many vertices of each section are known to have no triangle waiting

	// restored is the triangles that return with the present split, and have not been coded yet.
	restored     []restoredTriangle
	paletteIndex map[shading.Material]uint32
}

// hierarchyNode is a source vertex in the forest of contractions.
type hierarchyNode struct {
	parent uint32 // the vertex that it is still merged into, or none
	vertex uint32 // the codec's number for it, or none
	// Its subtree is itself and all that merge into it. Their ranks are consecutive, so one comparison tells a member.
	rank, size uint32
}

func (n *hierarchyNode) holds(rank uint32) bool { return rank-n.rank < n.size }

// triangleAttributes is everything about a triangle but its vertices.
type triangleAttributes struct {
	class   shading.Class
	normals [3]shading.Normal
	face    shading.Face
	nearby  uint32 // the nearby corner that has its normal, if its symbol names one
}

// reset readies a replay, and reuses its memory, but for the two lists that [Simplifier.Order] returns.
func (s *replay) reset(source *shading.Mesh, h *history, position []shading.Point) {
	n := len(position)
	s.source = source
	s.history = h
	s.position = append(s.position[:0], position...)
	s.nodes = topo.Filled(s.nodes, n, hierarchyNode{parent: none, vertex: none, size: 1})
	s.latest = topo.Filled(s.latest, n, none)
	s.firstWaiting = topo.Filled(s.firstWaiting, n, none)
	s.earlier = resized(s.earlier, uint32(len(h.collapses)))
	s.ranks = resized(s.ranks, uint32(len(source.Triangles)))
	s.ancestors = s.ancestors[:0]
	s.paletteIndex = map[shading.Material]uint32{}
	s.sourceVertex = make([]uint32, n)
	s.sourceCorner = make([]uint32, len(source.Triangles))
	for i := range h.collapses {
		c := &h.collapses[i]
		p, q := &s.nodes[c.p], &s.nodes[c.q]
		p.parent = c.q
		p.rank = q.size
		q.size += p.size
		s.earlier[i] = s.latest[c.q]
		s.latest[c.q] = uint32(i)
	}
	rank := uint32(0)
	for v := range s.nodes {
		if root := &s.nodes[v]; root.parent == none {
			root.rank = rank
			rank += root.size
		}
	}
	for i := len(h.collapses) - 1; i >= 0; i-- {
		c := &h.collapses[i]
		s.nodes[c.p].rank += s.nodes[c.q].rank
	}
}

// begin readies the level that leads from one mark to a finer one, and counts what
// it adds. Contractions into a vertex that vanished are no splits: their vertices
// are revealed instead.
func (s *replay) begin(coarser, finer mark, dropped []uint32) (h header) {
	s.from = finer.collapses
	s.to = coarser.collapses
	for _, t := range s.ancestors {
		s.firstWaiting[t[0]], s.firstWaiting[t[1]], s.firstWaiting[t[2]] = none, none, none
	}
	s.waiting = append(s.waiting[:0], dropped...)
	for i := range h.added.vertices {
		h.added.vertices[i] = finer.size.vertices[i] - coarser.size.vertices[i]
	}
	for i := range h.added.triangles {
		h.added.triangles[i] = finer.size.triangles[i] - coarser.size.triangles[i]
	}
	for i := s.from; i < s.to; i++ {
		c := &s.history.collapses[i]
		if s.nodes[s.ancestor(c.q)].vertex != none {
			h.splits++
			h.moves += branchless.Bit(c.placement == moved)
		}
	}
	return h
}

// ancestor returns the source vertex that stands for v at present.
func (s *replay) ancestor(v uint32) uint32 {
	for s.nodes[v].parent != none {
		v = s.nodes[v].parent
	}
	return v
}

func (s *replay) ancestorsOf(source uint32) (a, b, c uint32) {
	t := &s.source.Triangles[source]
	return s.ancestor(t[0]), s.ancestor(t[1]), s.ancestor(t[2])
}

func (s *replay) isSN(source uint32) bool { return int(source) < len(s.source.VertexNormals) }

// takeUp describes a source triangle, turned to start at a corner, which is triangle << 2 | k,
// and notes that it is to be the next of the assembly.
func (s *replay) takeUp(corner uint32, a *assembly, l *triangleAttributes) {
	source := corner >> 2
	k0, k1, k2 := corner&3, following[corner&3], preceding[corner&3]
	l.face = s.source.Faces[source]
	// The assembly's sections are as large as the source's.
	l.class = a.classOf(source)
	switch i := source - a.start.triangles[l.class]; l.class {
	case shading.FN:
		l.normals[0] = s.source.FaceNormals[i]
	case shading.NSN:
		n := &s.source.CornerNormals[i]
		l.normals = [3]shading.Normal{n[k0], n[k1], n[k2]}
	}
	next := a.start.triangles[l.class] + a.active.triangles[l.class]
	t := &s.source.Triangles[source]
	ranks := &s.ranks[next]
	ranks[0], ranks[1], ranks[2] = s.nodes[t[k0]].rank, s.nodes[t[k1]].rank, s.nodes[t[k2]].rank
	s.sourceCorner[next] = 3*source + k0
}

// nextSplit returns the level's last contraction into a source vertex that is not undone.
func (s *replay) nextSplit(q uint32) *collapse {
	i := s.latest[q]
	if i != none && i >= s.from {
		return &s.history.collapses[i]
	}
	return nil
}

// undo takes back c, which is the last contraction into its q.
func (s *replay) undo(c *collapse) {
	s.nodes[c.p].parent = none
	s.latest[c.q] = s.earlier[s.latest[c.q]]
	s.position[c.p] = c.pWas
	s.position[c.q] = c.qWas
}

// name notes that the codec has numbered a source vertex.
func (s *replay) name(source, v uint32) {
	s.nodes[source].vertex = v
	s.sourceVertex[v] = source
}

// splits says whether the codec's vertex v has a split left in this level.
func (s *replay) splits(v uint32) bool { return s.nextSplit(s.sourceVertex[v]) != nil }

// planSplit undoes the next contraction into the codec's vertex q. It returns that and its symbol, and lists
// the triangles that it removed in s.restored. One whose apex has vanished waits for the reveal.
func (s *replay) planSplit(q uint32) (*collapse, uint32) {
	restored := s.restored[:0]
	c := s.nextSplit(s.sourceVertex[q])
	s.undo(c)
	p := &s.nodes[c.p]
	// The subtree of p has the last ranks of those that are still merged into q.
	both := hierarchyNode{rank: s.nodes[c.q].rank}
	both.size = p.rank + p.size - both.rank
	for _, source := range s.history.lostBy(c) {
		t := &s.source.Triangles[source]
		k := branchless.Bit(!both.holds(s.nodes[t[1]].rank)) + 2*branchless.Bit(!both.holds(s.nodes[t[2]].rank))
		apex := s.nodes[s.ancestor(t[k])].vertex
		if apex == none {
			s.waiting = append(s.waiting, source)
			continue
		}
		first := uint32(following[k&3])
		turn := branchless.Bit(!p.holds(s.nodes[t[first]].rank))
		restored = append(restored, restoredTriangle{source: source<<2 | first, apex: apex, turn: turn})
	}
	symbol := splitAgain * branchless.Bit(s.nextSplit(c.q) != nil)
	symbol |= splitChild * branchless.Bit(s.nextSplit(c.p) != nil)
	symbol |= splitSN * branchless.Bit(s.isSN(c.p))
	symbol |= uint32(c.placement) << placementShift
	s.restored = restored
	return c, symbol
}

// takeRestored takes a returning triangle with an apex and a turn, if there is one, and returns its source.
func (s *replay) takeRestored(apex, turn uint32) uint32 {
	for i := range s.restored {
		if r := &s.restored[i]; r.apex == apex && r.turn == turn {
			source := r.source
			*r = s.restored[len(s.restored)-1]
			s.restored = s.restored[:len(s.restored)-1]
			return source
		}
	}
	return none
}

// finishSplits undoes the level's contractions into vertices that vanished.
func (s *replay) finishSplits() {
	for i := int(s.to) - 1; i >= int(s.from); i-- {
		c := &s.history.collapses[i]
		if s.nodes[c.p].parent != none {
			s.undo(c)
			s.waiting = append(s.waiting, s.history.lostBy(c)...)
		}
	}
	slices.Sort(s.waiting)
	s.seed = 0
	s.searched = [2]uint32{}
	s.ancestors = resized(s.ancestors, uint32(len(s.waiting)))
	s.nextWaiting = resized(s.nextWaiting, 4*uint32(len(s.waiting)))
	for i, source := range slices.Backward(s.waiting) {
		t := &s.ancestors[i]
		t[0], t[1], t[2] = s.ancestorsOf(source)
		for k, v := range t {
			s.nextWaiting[4*i+k] = s.firstWaiting[v]
			s.firstWaiting[v] = uint32(4*i + k)
		}
	}
}

// take takes the waiting triangle with a corner, and returns that corner of its source, and its
// vertices from there on.
func (s *replay) take(corner uint32) (source uint32, corners shading.Triangle) {
	source = s.waiting[corner>>2]<<2 | corner&3
	s.waiting[corner>>2] = none
	t := &s.ancestors[corner>>2]
	return source, shading.Triangle{t[corner&3], t[following[corner&3]], t[preceding[corner&3]]}
}

// takeFirst takes the first waiting triangle.
func (s *replay) takeFirst() (source uint32, corners shading.Triangle) {
	for s.waiting[s.seed] == none {
		s.seed++
	}
	return s.take(uint32(s.seed) << 2)
}

// takeAt takes a waiting triangle that has the codec's vertex v, if there is one.
func (s *replay) takeAt(v uint32) (source uint32, corners shading.Triangle) {
	for first := &s.firstWaiting[s.sourceVertex[v]]; *first != none; *first = s.nextWaiting[*first] {
		if s.waiting[*first>>2] != none {
			return s.take(*first)
		}
	}
	return none, corners
}

// takeBehind takes a waiting triangle that has the edge from a to b, if there is one.
func (s *replay) takeBehind(a, b uint32) (source, sourceApex uint32) {
	to := s.sourceVertex[b]
	for corner := s.firstWaiting[s.sourceVertex[a]]; corner != none; corner = s.nextWaiting[corner] {
		if s.ancestors[corner>>2][following[corner&3]] == to && s.waiting[corner>>2] != none {
			source, corners := s.take(corner)
			return source, corners[2]
		}
	}
	return none, none
}
