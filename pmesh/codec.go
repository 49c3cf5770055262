package pmesh

// This file and the other codec files describe the chunks of format 2, for writing and for reading alike.

import (
	"citylod/internal/ans"
	"citylod/internal/pool"
	"citylod/shading"
)

// codec grows a mesh as it goes, so that both directions predict from the same state.
type codec struct {
	assembly
	replay *replay // what to write; nil when reading

	levelState
	maxCorners int // that the level may hand over

	// situation and newEdge describe the next triangle.
	situation uint32
	spelled   spelledNormal
	want      triangleAttributes // what a writer is to give it
	newEdge   edgeVector

	around surroundings // of the next point
	// near lists the corners that may be referred to. In the reveal they are those
	// at the ends of nearEnds, and are only listed when needed.
	near       []uint32
	nearEnds   [2]uint32
	nearBuffer [2 * maxCornerRank]uint32
	// palette has the materials that have been spelled out, in this level and those before it.
	palette []shading.Material

	// slots has, for each vertex, where in c.fan it was last put as a next vertex, and as a previous one.
	// They are never cleared, so they count only if the fan agrees.
	slots    [][2]uint16
	stack    []uint32
	restored []restoredTriangle
	roots    []uint32
	gates    []uint32

	recoloured  recolouredLevel
	spareReplay replay // keeps its memory from one mesh to the next
	fan         splitFan
	ans.Coder
}

// levelState is what each level starts afresh.
type levelState struct {
	shift     uint32 // most offsets are multiples of 1 << shift
	revealing uint32 // 0 in the splits, 1 in the reveal

	lastRevealed uint32 // vertex, or none
	// lastHeights are the last height that was not copied and not above its origin, and the last that was above it.
	lastHeights [2]int32
	// lastAspect is the last normal that was spelled out and is not flat.
	lastAspect  shading.Normal
	lastFeature uint32                            // the last that no neighbour had
	byFacing    [3]shading.Material               // the last that was coded for each facing
	recent      [recentMaterials]shading.Material // most recent first
}

var codecs pool.Pool[codec]

func (c *codec) release() {
	c.replay = nil
	c.spareReplay.source = nil
	c.spareReplay.history = nil
	c.mesh = shading.Mesh{}
	c.level = nil
	codecs.Put(c)
}

// resume takes up m, which is at its finest level, in sections of the given sizes.
func (c *codec) resume(m *Mesh, size counts) {
	c.assembly.resume(m, size)
	c.slots = resized(c.slots, size.vertexTotal())
	c.palette = c.palette[:0]
	c.stack = resized(c.stack, maxCornerRank)
	for _, l := range m.levels {
		c.palette = append(c.palette, l.materials...)
	}
}

// decode reads one level, of either format, into c.level.
func (c *codec) decode(h *header, stream []byte) error {
	if h.format1 {
		return decodeFormat1(&c.assembly, h, stream)
	}
	// No vertex or triangle takes more numbers than this. A corner has its symbol in a run, and may start one.
	const perElement, perCorner = 24, 2
	maxNumbers := perElement*int(h.added.vertexTotal()+h.added.triangleTotal()) + perCorner*int(h.corners)
	if err := c.Read(&meshScheme, stream, maxNumbers); err != nil {
		return err
	}
	c.maxCorners = int(h.corners)
	c.run(h)
	if c.err == nil && !c.Done() {
		return ans.ErrMalformed
	}
	if c.err == nil && len(c.level.materials) != int(h.materials) {
		return errCounts
	}
	return c.checkLevel(h)
}

// run codes one level.
func (c *codec) run(h *header) {
	c.beginLevel(h)
	c.levelState = levelState{shift: h.shift, lastRevealed: none}
	known := len(c.palette)
	c.splits(int(h.splits))
	c.level.hidden = c.active
	if c.replay != nil {
		c.replay.finishSplits()
	}
	c.revealing = 1
	c.reveal()
	c.level.materials = append(make([]shading.Material, 0, len(c.palette)-known), c.palette[known:]...)
}

// nearby returns c.near, listing it first if need be.
func (c *codec) nearby() []uint32 {
	for end, v := range c.nearEnds {
		if v != none {
			c.near = c.appendCorners(c.near, v)
			c.nearEnds[end] = none
		}
	}
	return c.near
}

// pick codes one of some corners or vertices. It returns none on failure.
func (c *codec) pick(list []uint32, choice uint32) uint32 {
	if len(list) == 0 {
		c.err = errNeighbour
		return none
	}
	return list[c.Uniform(uint32(len(list)), choice)]
}

// anyVertex codes an active vertex with no prediction.
func (c *codec) anyVertex(v uint32) uint32 {
	if c.active.vertexTotal() == 0 {
		c.err = errCounts
		return none
	}
	rank := v - (c.start.vertices[1]-c.active.vertices[0])*c.sectionOf(v)
	return c.ranked(c.Uniform(c.active.vertexTotal(), rank), &c.active)
}

// newVertex activates the next vertex of a section, and codes its normal if it is
// SN. source is its number in the source mesh, and guide a vertex nearby, or none.
func (c *codec) newVertex(section, source, guide uint32) uint32 {
	v := c.addVertex(section)
	if v == none {
		return none
	}
	if c.replay != nil {
		c.replay.name(source, v)
	}
	if section == 0 {
		var predicted, want shading.Normal
		if guide < c.start.vertices[1] {
			predicted = c.mesh.VertexNormals[guide]
		}
		if c.replay != nil {
			want = c.replay.source.VertexNormals[source]
		}
		c.mesh.VertexNormals[v] = c.normalOffset(vertexNormalKind, predicted, want)
	}
	return v
}

// signed codes a number of either sign.
func (c *codec) signed(context uint32, x int32) int32 {
	return ans.Unzigzag(c.Number(context, ans.Zigzag(x)))
}

// pickEdge codes one of some corners, and which of its two edges is meant. It returns none on failure.
func (c *codec) pickEdge(corners []uint32, edge uint32) (corner, back uint32) {
	if len(corners) == 0 {
		c.err = errNeighbour
		return none, 0
	}
	edge = c.Uniform(2*uint32(len(corners)), edge)
	return corners[edge/2], edge % 2
}
