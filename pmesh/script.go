package pmesh

import (
	"slices"

	"citylod/internal/entropy"
	"citylod/internal/topo"
	"citylod/shading"
)

// script answers the codec's questions when it writes, by playing a
// simplification backward. "Source" numbers are those of the simplifier's mesh;
// the others are the codec's.
type script struct {
	source  *shading.Mesh
	history *history

	// By source vertex.
	position []shading.Point
	parent   []uint32    // the vertex that it is still merged into, or none
	latest   []uint32    // the last contraction into it that is not undone, or none
	family   [][2]uint32 // its rank in the merge forest, and its family's size; a family has consecutive ranks
	vertexOf []uint32

	earlier []uint32 // by contraction: the one before it into the same vertex

	// By the codec's numbers.
	sourceVertex  []uint32
	sourceCorners []shading.Triangle // the source vertices at full detail, in the codec's rotation

	corners  shading.Triangle // of the triangle last looked at
	births   []birth
	from, to uint32 // the level's contractions

	// The level's triangles that are still to be revealed.
	waiting   []uint32
	ancestors []shading.Triangle // parallel to waiting; none once taken
	edges     topo.Edges
	seed      int
}

// birth is a triangle that returns with a split: p, q, apex, or q, p, apex if turn is 1.
type birth struct{ triangle, apex, turn uint32 }

func newScript(source *shading.Mesh, h *history, position []shading.Point) *script {
	n := len(position)
	s := &script{
		source: source, history: h, position: position,
		parent: topo.Filled(nil, n, none), latest: topo.Filled(nil, n, none), vertexOf: topo.Filled(nil, n, none),
		family: topo.Filled(nil, n, [2]uint32{0, 1}), earlier: make([]uint32, len(h.collapses)),
	}
	for i := range h.collapses {
		c := &h.collapses[i]
		s.parent[c.p] = c.q
		s.earlier[i], s.latest[c.q] = s.latest[c.q], uint32(i)
		s.family[c.p][0] = s.family[c.q][1]
		s.family[c.q][1] += s.family[c.p][1]
	}
	for i := len(h.collapses) - 1; i >= 0; i-- {
		c := &h.collapses[i]
		s.family[c.p][0] += s.family[c.q][0]
	}
	return s
}

// begin readies a level, renumbering for sections that grow from before to after.
func (s *script) begin(from, to uint32, dropped []uint32, before, after counts) {
	s.from, s.to, s.waiting = from, to, append(s.waiting[:0], dropped...)
	s.ancestors = s.ancestors[:0]
	old, now := before.starts(), after.starts()
	vertices, corners := make([]uint32, after.vertexTotal()), make([]shading.Triangle, after.triangleTotal())
	for section, n := range before.vertices {
		for i, source := range s.sourceVertex[old.vertices[section]:][:n] {
			v := now.vertices[section] + uint32(i)
			vertices[v], s.vertexOf[source] = source, v
		}
	}
	for class, n := range before.triangles {
		copy(corners[now.triangles[class]:], s.sourceCorners[old.triangles[class]:][:n])
	}
	s.sourceVertex, s.sourceCorners = vertices, corners
}

// ancestor returns the source vertex that stands for v at present.
func (s *script) ancestor(v uint32) uint32 {
	for s.parent[v] != none {
		v = s.parent[v]
	}
	return v
}

func (s *script) bound(source uint32) uint32 { return s.vertexOf[source] }

func (s *script) bindVertex(source, v uint32) { s.vertexOf[source], s.sourceVertex[v] = v, source }

func (s *script) bindTriangle(t uint32) { s.sourceCorners[t] = s.corners }

func (s *script) vertex(source uint32) (section uint32, n shading.Normal) {
	if int(source) < len(s.source.VertexNormals) {
		return 0, s.source.VertexNormals[source]
	}
	return 1, 0
}

// look describes a source triangle, rotated to have the vertices v.
func (s *script) look(source uint32, v shading.Triangle) look {
	t, n := s.source.Triangles[source], s.source.Normals(int(source))
	for s.vertexOf[s.ancestor(t[0])] != v[0] {
		t, n = shading.Triangle{t[1], t[2], t[0]}, [3]shading.Normal{n[1], n[2], n[0]}
	}
	s.corners = t
	return look{s.source.Class(int(source)), n, s.source.Faces[source]}
}

func (s *script) nextSplit(q uint32) *collapse {
	if i := s.latest[s.sourceVertex[q]]; i != none && i >= s.from {
		return &s.history.collapses[i]
	}
	return nil
}

// undo takes back c, which is the last contraction into its q.
func (s *script) undo(c *collapse) {
	s.parent[c.p], s.latest[c.q] = none, s.earlier[s.latest[c.q]]
	s.position[c.p], s.position[c.q] = c.pWas, c.qWas
}

// side returns 1 if corner k of t goes to p when c is undone.
func (s *script) side(t, k uint32, c *collapse) uint32 {
	family := s.family[c.p]
	return entropy.Of(s.family[s.sourceCorners[t][k]][0]-family[0] < family[1])
}

// listBirths collects the triangles that c removed. One whose apex has vanished
// waits for the reveal.
func (s *script) listBirths(c *collapse) {
	s.births = s.births[:0]
	for _, source := range s.history.lostBy(c) {
		t := s.ancestorsOf(source)
		for t[2] == c.p || t[2] == c.q {
			t = shading.Triangle{t[1], t[2], t[0]}
		}
		if apex := s.vertexOf[t[2]]; apex != none {
			s.births = append(s.births, birth{source, apex, entropy.Of(t[0] == c.q)})
		} else {
			s.waiting = append(s.waiting, source)
		}
	}
}

func (s *script) ancestorsOf(source uint32) shading.Triangle {
	t := &s.source.Triangles[source]
	return shading.Triangle{s.ancestor(t[0]), s.ancestor(t[1]), s.ancestor(t[2])}
}

// takeBirth removes and returns a birth with the given apex, or any if that is none.
func (s *script) takeBirth(apex uint32) birth {
	for i, b := range s.births {
		if apex == none || b.apex == apex {
			s.births = slices.Delete(s.births, i, i+1)
			return b
		}
	}
	return birth{triangle: none, apex: none}
}

// finishSplits undoes the level's contractions into vertices that vanished.
func (s *script) finishSplits() {
	for i := int(s.to) - 1; i >= int(s.from); i-- {
		if c := &s.history.collapses[i]; s.parent[c.p] != none {
			s.undo(c)
			s.waiting = append(s.waiting, s.history.lostBy(c)...)
		}
	}
	slices.Sort(s.waiting)
	for _, source := range s.waiting {
		s.ancestors = append(s.ancestors, s.ancestorsOf(source))
	}
	s.edges, s.seed = topo.NewEdges(len(s.position), s.ancestors), 0
}

// nextSeed takes a waiting triangle, rotated to start at a known vertex if it has one.
func (s *script) nextSeed() (source uint32, corners shading.Triangle) {
	for s.waiting[s.seed] == none {
		s.seed++
	}
	source, corners = s.waiting[s.seed], s.ancestors[s.seed]
	s.waiting[s.seed] = none
	for k := 0; k < 3 && s.vertexOf[corners[0]] == none; k++ {
		corners = shading.Triangle{corners[1], corners[2], corners[0]}
	}
	return source, corners
}

// takeBehind takes a waiting triangle that has the edge from a to b, if there is one.
func (s *script) takeBehind(a, b uint32) (source, sourceApex uint32) {
	for _, e := range s.edges.From(s.sourceVertex[a]) {
		if i := e.Corner / 3; e.To == s.sourceVertex[b] && s.waiting[i] != none {
			source, s.waiting[i] = s.waiting[i], none
			return source, s.ancestors[i][(e.Corner+2)%3]
		}
	}
	return none, none
}
