package pmesh

import (
	"citylod/internal/branchless"
	"citylod/shading"
)

// Placement says where a contraction may put the vertex that it leaves.
type Placement uint8

const (
	// Mixed is optimal placement where it is clearly better, and otherwise subset
	// placement, which takes fewer bytes.
	Mixed Placement = iota
	// Subset keeps one of the two positions.
	Subset
	// Optimal takes the best position.
	Optimal
)

// Options adjust a [Simplifier]. The zero value is ready to use.
type Options struct {
	Placement Placement
	// Visibility weighs each triangle, from 0 to 1; nil is 1 for all. Triangles
	// of weight 0 are in the finest level only.
	Visibility []float32
	// Pinned marks vertices that never move or vanish, nor do the edges between
	// them: the seams with other meshes. It may be nil.
	Pinned []bool
	// EdgesOnly leaves out non-edge pairs, which pay only once pieces have few triangles left.
	EdgesOnly bool
	// Fast keeps less strictly to the order of cost. That does little harm while there is detail to spare.
	Fast bool
	// Provisional says that the normals and materials will be replaced, as those of a surface made from a
	// height field are. Only the borders between roofs and walls are then kept, open edges stay on the
	// ground, and no duplicate triangle is dropped, so that a closed surface stays closed.
	Provisional bool
	// LatticeShift makes optimal placement keep to multiples of 1 << LatticeShift grid units, which saves
	// bytes if the mesh's own positions do too. It is at most 30.
	LatticeShift uint8
	// KeepCover marks triangles, such as those of buildings, that must go on hiding most of the ground that
	// they hide from the air. [Simplifier.Reduce] stops once they have lost a sixth of it. It may be nil.
	KeepCover []bool
}

// Simplifier contracts pairs of vertices, cheapest first, and records levels.
//
// A cost is an area in squared grid units: roughly the visible surface that a
// contraction displaces. Costs are comparable between meshes on one grid.
// A Simplifier is not safe for concurrent use.
type Simplifier struct {
	history
	source  *shading.Mesh
	options Options
	// See defaultTolerance and defaultFullToQuadric.
	tolerance, fullToQuadric float32

	// positions has room for one more, since the vector code reads four coordinates at a time.
	positions []shading.Point
	vertices  []vertex
	into      []uint32 // by vertex: one that it has merged into, or itself
	triangles []triangle
	// stars holds the corners around each vertex, one run for each: see placeStar. A corner is triangle << 2 | k.
	stars  []uint32
	hidden []uint32 // still to be dropped
	// size is that of the present mesh, and visibleSize that of the source without its hidden triangles.
	size, visibleSize counts
	queue             queue
	// due are candidates of the queue's present bucket that have been taken from it, and passed a screening.
	due      []candidate
	dueStore [blockSize]candidate
	pricing  pricing
	fan      fan
	setup    setup
	// cover is the weighted area of ground that the triangles of Options.KeepCover hide, and minCover the
	// least that they may.
	cover, minCover float64
	colours         map[int]levelColours
	// order is that of decoding, once it is known: see [Simplifier.Order].
	order [2][]uint32
}

// vertex fills one cache line.
type vertex struct {
	quadric quadric
	// outlier is the source vertex, among those merged here, that lies farthest from the surface.
	outlier shading.Point
	// Its star is stars[first:first+valence]. valence is 0 once it is gone, or if only hidden triangles have it.
	first, valence uint32
	changed        uint32 // the number of contractions when it last changed
	anchors        anchors
}

// anchors are what keeps a vertex in its place.
type anchors uint32

const (
	pinned anchors = 1 << iota
	// grounded marks the open edge of a provisional mesh, which stays on the ground.
	grounded
)

// triangle is read by pricing_amd64.s, which relies on its layout.
type triangle struct {
	v      shading.Triangle
	facing [3]int8 // its normal in the source
	weight uint8   // in 255ths; 0 once it is gone
	// coverWeight is how much it counts toward the cover. smoothWeight is its weight if it is SN, and otherwise 0.
	coverWeight, smoothWeight uint8
	// patch is a hash that is equal for triangles that look alike, so that moving the edge
	// between them changes nothing.
	patch uint16
}

// Triangles returns the number of triangles left.
func (s *Simplifier) Triangles() int { return int(s.size.triangleTotal()) }

// CoverLost says whether the triangles of [Options.KeepCover] have lost too much of their cover, because whole
// walls and houses are vanishing. The simplifier then goes no further.
func (s *Simplifier) CoverLost() bool { return s.cover < s.minCover }

// Reduce contracts pairs that cost less than maxCost until none is left, at most minTriangles remain, or
// [Simplifier.CoverLost]. The first call drops the hidden triangles.
func (s *Simplifier) Reduce(maxCost float64, minTriangles int) {
	s.dropHidden()
	end := bucketOf(float32(maxCost))
	for s.Triangles() > minTriangles && !s.CoverLost() && s.queue.present < end {
		if len(s.due) == 0 {
			s.screen(s.queue.take())
			continue
		}
		c := s.due[0]
		s.due = s.due[1:]
		s.tryContract(c)
	}
}

func (s *Simplifier) dropHidden() {
	if len(s.hidden) == 0 {
		return
	}
	for _, t := range s.hidden {
		s.triangles[t].weight = 0
	}
	s.size = s.visibleSize
	s.dropped = append(s.dropped, s.hidden...)
	s.hidden = s.hidden[:0]
}

// EndLevel makes the present state a level, and says whether it is a new one.
func (s *Simplifier) EndLevel() bool {
	m := mark{uint32(len(s.collapses)), uint32(len(s.dropped)), s.size}
	n := len(s.marks)
	if n > 0 && s.marks[n-1] == m {
		return false
	}
	s.marks = append(s.marks, m)
	return true
}

// Surface returns the present mesh in the source's numbering, reusing the
// buffers given. A triangle that is gone has three equal vertices.
func (s *Simplifier) Surface(
	positions []shading.Point, triangles []shading.Triangle,
) ([]shading.Point, []shading.Triangle) {
	positions = append(positions[:0], s.positions...)
	triangles = resized(triangles, uint32(len(s.triangles)))
	for i := range s.triangles {
		t := &s.triangles[i]
		live := branchless.Bit(t.weight > 0)
		out := &triangles[i]
		out[0] = live * t.v[0]
		out[1] = live * t.v[1]
		out[2] = live * t.v[2]
	}
	return positions, triangles
}

func (s *Simplifier) isSN(v uint32) bool { return int(v) < len(s.source.VertexNormals) }

func (s *Simplifier) section(v uint32) uint32 { return branchless.Bit(!s.isSN(v)) }

func (s *Simplifier) liveTriangles() (live []uint32) {
	for i := range s.triangles {
		if s.triangles[i].weight > 0 {
			live = append(live, uint32(i))
		}
	}
	return live
}
