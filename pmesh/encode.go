package pmesh

import (
	"fmt"
	"math"
	"slices"

	"citylod/shading"
)

// collapse is a contraction as the simplifier made it: p merged into q.
type collapse struct {
	p, q             uint32
	pWas, qWas       shading.Point
	placement        placement
	lostFrom, lostTo uint32 // its triangles in history.lost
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

func (h *history) lostBy(c *collapse) []uint32 { return h.lost[c.lostFrom:c.lostTo] }

// Chunk is one encoded level, and the size of a [Mesh] that has reached it.
type Chunk struct {
	Data                              []byte
	Vertices, Triangles, DecodedBytes int
}

// Encode returns a chunk for each level, coarse first. The present state is the
// base, and the source mesh is the finest level. Normals and faces are read from
// the source mesh now, so they may have been revised since [NewSimplifier].
func (s *Simplifier) Encode() ([]Chunk, error) {
	if s.options.LatticeShift > maxShift {
		return nil, fmt.Errorf("the option LatticeShift is %d, but may be at most %d", s.options.LatticeShift, maxShift)
	}
	s.EndLevel()
	c := codecs.Get()
	defer c.release()
	c.replay = &c.spareReplay
	c.replay.reset(s.source, &s.history, s.positions)
	c.resume(&Mesh{}, s.marks[0].size)
	c.maxCorners = math.MaxInt
	var chunks []Chunk
	var stepBytes int
	coarser := mark{collapses: uint32(len(s.collapses))}
	for level, m := range slices.Backward(s.marks) {
		var dropped []uint32
		if chunks == nil {
			dropped = s.liveTriangles()
		} else {
			dropped = s.dropped[m.dropped:coarser.dropped]
		}
		h := c.replay.begin(coarser, m, dropped)
		h.shift = uint32(s.options.LatticeShift)
		h.corners = 3 * h.splits // a guess, for room
		c.Write(&meshScheme)
		c.run(&h)
		if c.err != nil {
			return nil, fmt.Errorf("encoding level %d: %w", len(chunks), c.err)
		}
		l := c.level
		h.materials = uint32(len(l.materials))
		h.corners = uint32(len(l.corners))
		h.colours = c.encodeColours(s.colours[level])
		h.inherits = s.colours[level].inherited
		stepBytes += l.bytes() + len(h.colours)
		chunks = append(chunks, Chunk{
			Data:         h.chunk(c.Finish(nil)),
			Vertices:     int(m.size.vertexTotal()),
			Triangles:    int(m.size.triangleTotal()),
			DecodedBytes: m.size.bytes() + stepBytes,
		})
		coarser = m
	}
	s.order = [2][]uint32{c.replay.sourceVertex, c.replay.sourceCorner}
	return chunks, nil
}

// Order says, after [Simplifier.Encode], where the decoded finest level comes from: the
// source of each vertex, and for each triangle the source corner 3t+k that it starts at.
// Every other step has the first elements of each section, so data laid out in this
// order follows every contraction and split.
func (s *Simplifier) Order() (vertices, corners []uint32) { return s.order[0], s.order[1] }

// RepeatLevels returns the chunks of a mesh that stays at its level i for times[i] levels, and for one at least.
// times has an entry for each chunk. The added chunks take a few bytes and change nothing, which lets something
// that goes with the levels, such as a texture, be refined while the mesh is not.
func RepeatLevels(chunks []Chunk, times []int) (out []Chunk) {
	for i, c := range chunks {
		c.DecodedBytes += levelBytes * (len(out) - i)
		out = append(out, c)
		for range times[i] - 1 {
			c.Data = (&header{inherits: true}).chunk(meshScheme.Empty())
			c.DecodedBytes += levelBytes
			out = append(out, c)
		}
	}
	return out
}
