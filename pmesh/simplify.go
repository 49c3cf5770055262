package pmesh

import (
	"math"

	"citylod/internal/vec"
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
	// Shift makes optimal placement keep to multiples of 1 << Shift grid units,
	// which saves bytes if the mesh's own positions do too.
	Shift uint8
// Loose says that normals and materials are provisional, and their borders not worth keeping.
Loose bool
}

// Simplifier contracts pairs of vertices, cheapest first, and records levels.
//
// A cost is an area in squared grid units: roughly the visible surface that a
// contraction displaces. Costs are comparable between meshes on one grid.
// A Simplifier is not safe for concurrent use.
type Simplifier struct {
	history
	source    *shading.Mesh
	placement Placement
	shift     uint32
loose bool
loss,plan,area float64
	origin    vec.V // subtracted from positions, for precision

	vertices  []vertex
	quadrics  []quadric
	triangles []triangle
	facing    [][3]float32 // each triangle's unit normal in the source
	hidden    []uint32     // still to be dropped
	size      counts
	queue     queue
	fan       fan
}

type vertex struct {
	at vec.V
	// witness is the source vertex, among those merged here, that lies farthest from the surface.
	witness vec.V
	error   float64 // of the quadric, here
	first   uint32  // its list of corners, which may hold dead ones; a corner is triangle << 2 | k
	valence uint32  // its live corners; 0 once it is gone
	changed uint32  // the number of contractions when it last changed
	into    uint32  // the vertex that it merged into, or none
	seen    uint32  // scratch
	pinned  bool
}

type triangle struct {
	v      shading.Triangle
	after  [3]uint32
	weight float32 // 0 once it is gone
	// patch is equal for triangles that look alike, so that moving the edge
	// between them changes nothing.
	patch uint32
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
	positions = resized(positions, uint32(len(s.vertices)))
	for v := range s.vertices {
		positions[v] = s.onGrid(s.vertices[v].at)
	}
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

func (s *Simplifier) onGrid(p vec.V) shading.Point {
	p = p.Add(s.origin)
	return shading.Point{int32(p.X), int32(p.Y), int32(p.Z)}
}

// snap rounds a position to the lattice of optimal placement.
func (s *Simplifier) snap(p vec.V) vec.V {
	step := float64(int(1) << s.shift)
	p = p.Scale(1 / step)
	return vec.V{X: math.RoundToEven(p.X), Y: math.RoundToEven(p.Y), Z: math.RoundToEven(p.Z)}.Scale(step)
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
