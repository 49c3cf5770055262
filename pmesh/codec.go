package pmesh

import (
	"errors"
	"sync"

	"citylod/internal/entropy"
	"citylod/internal/topo"
	"citylod/shading"
)

// model is every adaptive probability of the format. It passes from chunk to chunk.
type model struct {
	split     [3][2]entropy.Bit // vertex untouched, just split or just born; whether the last one split
	section   [3]entropy.Bit    // by q's section, or no q
	move      [2]entropy.Bit    // by whether the last split moved q
	swap      entropy.Bit
	side      [2][9][4][3]entropy.Bit // p in the triangle's plane; its neighbours' sides; their nearness; plumb lines
	birth     [3][3][2][2]entropy.Bit // p's balance; q's; p has corners; none born yet
	turn      [3][3]entropy.Bit
	extra     [2]entropy.Bit
	extraNear entropy.Bit

	gate      [2][2]entropy.Bit // the edge is open; the last gate had a triangle
	candidate [3][3]entropy.Bit // kind; rank
	fresh     [3]entropy.Bit    // corner of a seed, or apex
	near      entropy.Bit

	offset [3]offsetModel // of p; of q; of a revealed vertex

	class                [3][2]entropy.Bit
	sameNormal           [2][8]entropy.Bit // split or reveal; distance from the prediction
	otherNormal          [2]entropy.Bit
	wall                 [2]entropy.Bit
	azimuth, tilt        [2]entropy.Length
	vertexNormal         entropy.Length
	cornerSame           [2]entropy.Bit
	cornerNormal         entropy.Length
	sameFace             [2][3]entropy.Bit // split or reveal; how the normal relates to the guide's
	sameFeature          entropy.Bit
	nearFeature          entropy.Bit
	feature              entropy.Length
	sameMaterial         [2]entropy.Bit
	lastMaterial         [3]entropy.Bit
	recentMaterial       entropy.Length
	materials            [15]shading.Material // most recent first
	materialByFacing     [3]shading.Material
	lastFeature          uint32
	lastPoint            shading.Point
	lastMoved, lastSplit uint32
}

var errCounts = errors.New("contents disagree with the header")

// none marks the end of a list, or the absence of a vertex.
const none = ^uint32(0)

// codec describes one chunk, for writing and for reading alike. It grows mesh as
// it goes, so both directions predict from the same state.
type codec struct {
	entropy.Coder
	*model
	script *script // what to write; nil when reading

	mesh          shading.Mesh
	level         *level
	header        *header
	start, active counts
	err           error

	// Each vertex's corners, as a list, latest first. Here a corner is triangle << 2 | k.
	first []uint32
	after [][4]uint32

	ring
	stack []uint32
}

var codecs = sync.Pool{New: func() any { return new(codec) }}

func (c *codec) release() {
	c.Coder, c.model, c.script, c.mesh, c.level = entropy.Coder{}, nil, nil, shading.Mesh{}, nil
	codecs.Put(c)
}

func (c *codec) run(l *level, h *header, before counts) error {
	c.model, c.level, c.header, c.err = &l.model, l, h, nil
	c.start, c.active = l.total.starts(), before
	c.first = topo.Filled(c.first, len(c.mesh.Positions), none)
	c.after = resized(c.after, l.total.triangleTotal())
	c.slot = resized(c.slot, l.total.vertexTotal())
	for s, n := range before.triangles {
		for t := c.start.triangles[s]; t < c.start.triangles[s]+n; t++ {
			c.link(t)
		}
	}
	c.splits(before)
	l.hidden = c.active
	if c.script != nil {
		c.script.finishSplits()
	}
	c.reveal()
	switch {
	case c.failed():
		return c.err
	case c.active != l.total || len(l.splits) != int(h.splits):
		return errCounts
	case c.script == nil && (len(l.moves) != int(h.moves) || len(l.corners) != int(h.corners)):
		return errCounts
	}
	return nil
}

func (c *codec) failed() bool {
	if c.err == nil && c.Overrun() {
		c.err = errors.New("it ends too soon")
	}
	return c.err != nil
}

func (c *codec) link(t uint32) {
	v, after := &c.mesh.Triangles[t], &c.after[t]
	after[0], c.first[v[0]] = c.first[v[0]], t<<2
	after[1], c.first[v[1]] = c.first[v[1]], t<<2|1
	after[2], c.first[v[2]] = c.first[v[2]], t<<2|2
}

func (c *codec) sectionOf(v uint32) uint32 { return entropy.Of(v >= c.start.vertices[1]) }

func (c *codec) classOf(t uint32) uint32 {
	return entropy.Of(t >= c.start.triangles[1]) + entropy.Of(t >= c.start.triangles[2])
}

// newVertex codes the section of a vertex and activates it. source is the
// script's name for it, and guide a vertex with a similar normal, or none.
func (c *codec) newVertex(source, guide uint32) uint32 {
	var section uint32
	var normal shading.Normal
	if c.script != nil {
		section, normal = c.script.vertex(source)
	}
	full := c.level.total.vertices
	switch room0, room1 := c.active.vertices[0] < full[0], c.active.vertices[1] < full[1]; {
	case room0 && room1:
		context := uint32(2)
		if guide != none {
			context = c.sectionOf(guide)
		}
		section = c.Bit(&c.section[context], section)
	case room0 || room1:
		section = entropy.Of(room1)
	default:
		c.err = errCounts
		return none
	}
	v := c.start.vertices[section] + c.active.vertices[section]
	c.active.vertices[section]++
	if section == 0 {
		var predicted shading.Normal
		if guide < c.start.vertices[1] {
			predicted = c.mesh.VertexNormals[guide]
		}
		c.mesh.VertexNormals[v] = c.normalNear(&c.vertexNormal, predicted, normal)
	}
	if c.script != nil {
		c.script.bindVertex(source, v)
	}
	return v
}

// anyVertex codes an active vertex with no prediction.
func (c *codec) anyVertex(v uint32) uint32 {
	if c.active.vertexTotal() == 0 {
		c.err = errCounts
		return none
	}
	gap := c.start.vertices[1] - c.active.vertices[0]
	v = c.Uniform(c.active.vertexTotal(), v-gap*c.sectionOf(v))
	return v + gap*entropy.Of(v >= c.active.vertices[0])
}
