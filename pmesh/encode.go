package pmesh

import (
	"fmt"
	"slices"

	"citylod/internal/entropy"
	"citylod/shading"
)

// collapse is a contraction as the simplifier made it: p merged into q.
type collapse struct {
	p, q         uint32
	pWas, qWas   shading.Point
	moved        bool   // q went to neither of those places
	lostFrom, to uint32 // its triangles in history.lost
}

// history is what a simplification did, fine to coarse.
type history struct {
	collapses []collapse
	lost      []uint32 // triangles that contractions removed
	dropped   []uint32 // triangles removed outright: hidden ones and duplicates
	marks     []mark   // one for each level; the first is the source mesh
}

// mark is the simplifier's state at a level.
type mark struct {
	collapses, dropped uint32
	size               counts
}

func (h *history) lostBy(c *collapse) []uint32 { return h.lost[c.lostFrom:c.to] }

// Chunk is one encoded level, and the size of a [Mesh] that has reached it.
type Chunk struct {
	Data                              []byte
	Vertices, Triangles, DecodedBytes int
}

// Encode returns a chunk for each level, coarse first. The present state is the
// base, and the source mesh is the finest level. Normals and faces are read from
// the source mesh now, so they may have been revised since [NewSimplifier].
func (s *Simplifier) Encode() ([]Chunk, error) {
	s.EndLevel()
	positions, _ := s.Surface(nil, nil)
	script := newScript(s.source, &s.history, positions)
	c := codecs.Get().(*codec)
	defer c.release()
	var mesh Mesh
	var chunks []Chunk
	coarser := mark{collapses: uint32(len(s.collapses))}
	for _, m := range slices.Backward(s.marks) {
		var dropped []uint32
		if chunks == nil {
			dropped = s.liveTriangles()
		} else {
			dropped = s.dropped[m.dropped:coarser.dropped]
		}
		script.begin(m.collapses, coarser.collapses, dropped, coarser.size, m.size)
		h := script.header(coarser.size, m.size)
		h.shift = s.shift
		c.Coder, c.script, c.mesh = entropy.NewWriter(), script, shading.Mesh{}
		if err := mesh.extend(c, &h); err != nil {
			return nil, fmt.Errorf("encoding level %d: %w", len(chunks), err)
		}
		h.corners = uint32(len(c.level.corners))
		chunks = append(chunks, Chunk{h.chunk(c.Finish()), mesh.Vertices(), mesh.Triangles(), mesh.Bytes()})
		coarser = m
	}
	return chunks, nil
}

// header counts what the level adds. Contractions into a vertex that vanished
// are no splits: their vertices are revealed instead.
func (s *script) header(before, after counts) (h header) {
	for i := range after.vertices {
		h.added.vertices[i] = after.vertices[i] - before.vertices[i]
	}
	for i := range after.triangles {
		h.added.triangles[i] = after.triangles[i] - before.triangles[i]
	}
	for i := s.from; i < s.to; i++ {
		if c := &s.history.collapses[i]; s.vertexOf[s.ancestor(c.q)] != none {
			h.splits++
			h.moves += entropy.Of(c.moved)
		}
	}
	return h
}
