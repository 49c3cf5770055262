package pmesh

import "citylod/shading"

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
	// Shift makes optimal placement keep to multiples of 1 << Shift grid units,
	// which saves bytes if the mesh's own positions do too.
	Shift uint8
	// Loose says that the normals and materials are provisional. Only the borders
	// between roofs and walls are kept, only edges are contracted, and no duplicate is
	// dropped, so that a closed surface stays closed.
	Loose bool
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

	positions []shading.Point
	vertices  []vertex
	triangles []triangle
	hidden    []uint32 // still to be dropped
	size      counts
	queue     queue
	fan       fan
}

// vertex fills one cache line.
type vertex struct {
	quadric quadric
	// witness is the source vertex, among those merged here, that lies farthest from the surface.
	witness shading.Point
	// first starts its list of corners, which may hold dead ones; a corner is
	// triangle << 2 | k. Once it has merged into another vertex, first names that.
	first   uint32
	valence uint32 // its live corners; 0 once it is gone
	changed uint32 // the number of contractions when it last changed
	merged  bool
	pinned  bool
}

type triangle struct {
	v     shading.Triangle
	after [3]uint32
	// patch is equal for triangles that look alike, so that moving the edge
	// between them changes nothing.
	patch  uint32
	facing [3]int8 // its normal in the source
	weight uint8   // in 255ths; 0 once it is gone
}

// Triangles returns the number of triangles left.
func (s *Simplifier) Triangles() int { return int(s.size.triangleTotal()) }

// Reduce contracts pairs that cost less than maxCost until none is left or at
// most minTriangles remain. The first call drops the hidden triangles.
func (s *Simplifier) Reduce(maxCost float64, minTriangles int) {
	for _, t := range s.hidden {
		s.remove(t)
	}
	s.dropped, s.hidden = append(s.dropped, s.hidden...), nil
	for end := bucketOf(maxCost); s.Triangles() > minTriangles; {
		c, ok := s.queue.pop(end)
		if !ok {
			return
		}
		s.try(c)
	}
}

// EndLevel makes the present state a level, and says whether it is a new one.
func (s *Simplifier) EndLevel() bool {
	m := mark{uint32(len(s.collapses)), uint32(len(s.dropped)), s.size}
	if n := len(s.marks); n > 0 && s.marks[n-1] == m {
		return false
	}
	s.marks = append(s.marks, m)
	return true
}

// Surface returns the present mesh in the source's numbering, reusing the
// buffers given. A triangle that is gone has three equal vertices.
func (s *Simplifier) Surface(positions []shading.Point, triangles []shading.Triangle) ([]shading.Point, []shading.Triangle) {
	positions = append(positions[:0], s.positions...)
	triangles = resized(triangles, uint32(len(s.triangles)))
	for i := range s.triangles {
		if t := &s.triangles[i]; t.weight > 0 {
			triangles[i] = t.v
		} else {
			triangles[i] = shading.Triangle{}
		}
	}
	return positions, triangles
}

func (s *Simplifier) isSN(v uint32) bool { return int(v) < len(s.source.VertexNormals) }

func (s *Simplifier) section(v uint32) int {
	if s.isSN(v) {
		return 0
	}
	return 1
}

// remove takes a triangle out, and with it any vertex that it leaves bare.
func (s *Simplifier) remove(t uint32) {
	s.triangles[t].weight = 0
	s.size.triangles[s.source.Class(int(t))]--
	for _, v := range s.triangles[t].v {
		if s.vertices[v].valence--; s.vertices[v].valence == 0 {
			s.size.vertices[s.section(v)]--
		}
	}
}

func (s *Simplifier) liveTriangles() (live []uint32) {
	for i := range s.triangles {
		if s.triangles[i].weight > 0 {
			live = append(live, uint32(i))
		}
	}
	return live
}
