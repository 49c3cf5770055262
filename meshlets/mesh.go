// Package meshlets splits a mesh into small clusters of triangles, each with
// the bounds that let a task shader reject it whole.
package meshlets

import (
	"image"
	"iter"
	"math"

	"citylod/shading"
)

// Mesh is a mesh as meshlets, in the form that the shaders read. It is
// immutable once built, so goroutines may share it.
//
// Words holds a header for each meshlet, then each meshlet's lists, then the
// positions and, if there are any, the morph positions. A header is
//
//	0-2   the box's low corner, from Min    3   vertices | triangles<<8 | smooth<<16
//	4-6   the box's high corner             7   Reach
//	8-10  the cone's axis                   11  Cos
//	12    where the vertex list starts      13  where the triangles start
//	14    where the faces start             15  Offset
//
// The vertex list has a word for each vertex and then, in a smooth meshlet, a
// normal for each. The word is an index into the positions | rank<<24 | sloped<<31:
// of two surfaces that coincide, that of higher rank is seen, and a vertex is
// sloped unless all its triangles there are level and face up. A triangle is three 16-bit places in that
// list, and the high byte of the first is the number of its face. A face is a
// normal, a material and a feature. A position is its distance from Min in three
// 21-bit fields of two words, or in three words where Wide is set.
//
// A mesh with a texture or arrays goes on with the number of each meshlet's first
// triangle, then a paint for each triangle, then the arrays. A paint is the three
// corners' places in their chart, in texels, then the chart's left | top<<16 and
// its width | height<<16 | repeat<<31. A plain triangle's paint is zero.
type Mesh struct {
	Words     []uint32
	Min, Max  shading.Point // hold the morph positions too
	Triangles int
	Meshlets  int
	OneSided  int // the meshlets from this one on are two-sided

	vertices    int
	PositionsAt int
	MorphAt     int // equals PositionsAt if nothing morphs
	Wide        bool
	MorphReach  float32 // the largest Reach of any meshlet

	FirstsAt, PaintsAt int
	Atlas              *image.RGBA // the texture's own image, or nil
	Arrays             []Array

	// Unwritten counts words that follow Words on a GPU, where a kernel writes them. Such a
	// mesh cannot be read here, and may have quads<<17 in word 3 of a header. Each two triangles
	// of that meshlet are then one word: four 8-bit places, with the diagonal from the first.
	Unwritten int

	MaxVertices, MaxTriangles int // the limits that it was built for
}

const (
	headerWords = 16
	faceWords   = 3
	packedBits  = 21
	packedMask  = 1<<packedBits - 1
	indexMask   = 1<<24 - 1
	slopedFlag  = 1 << 31
	smoothFlag  = 1 << 16

	// These stand for the normal of an SN and of an NSN face, which have none of their own.
	sharedNormals shading.Normal = 0x80008000
	cornerNormals shading.Normal = 0x80008001
)

// Bytes returns the size of the mesh in memory, which is also its size on a GPU.
// It leaves out the atlas, which meshes may share; see [AtlasBytes].
func (m *Mesh) Bytes() int { return 4 * (len(m.Words) + m.Unwritten) }

// Positions yields the place of every vertex.
func (m *Mesh) Positions() iter.Seq[shading.Point] {
	return func(yield func(shading.Point) bool) {
		for v := range m.vertices {
			if !yield(m.position(m.PositionsAt, v)) {
				return
			}
		}
	}
}

// Meshlet describes one meshlet. Lengths are in grid units.
type Meshlet struct {
	Vertices, Triangles int
	Min, Max            shading.Point
	// Reach is the farthest that a vertex lies from its morph position.
	Reach float32
	Cone  Cone
}

// Meshlet returns the description of meshlet i.
func (m *Mesh) Meshlet(i int) Meshlet {
	h := m.Words[i*headerWords:][:headerWords]
	f := math.Float32frombits
	return Meshlet{
		Vertices:  int(h[3] & 0xff),
		Triangles: int(h[3] >> 8 & 0xff),
		Min:       m.fromMin(h[0], h[1], h[2]),
		Max:       m.fromMin(h[4], h[5], h[6]),
		Reach:     f(h[7]),
		Cone:      Cone{Axis: [3]float32{f(h[8]), f(h[9]), f(h[10])}, Cos: f(h[11]), Offset: f(h[15])},
	}
}

// Triangle is a triangle read back from a meshlet.
type Triangle struct {
	Corners, Morph [3]shading.Point
	Normals        [3]shading.Normal
	Face           shading.Face
}

// Triangle returns triangle t of meshlet i, as the shaders read it.
func (m *Mesh) Triangle(i, t int) Triangle {
	h := m.Words[i*headerWords:][:headerWords]
	index := func(corner int) uint32 {
		at := 3*t + corner
		return m.Words[int(h[13])+at/2] >> (at % 2 * 16) & 0xffff
	}
	face := m.Words[h[14]+faceWords*(index(0)>>8):]
	out := Triangle{Face: shading.Face{Material: shading.Material(face[1]), Feature: face[2]}}
	for c := range 3 {
		at := h[12] + index(c)&0xff
		out.Corners[c] = m.position(m.PositionsAt, int(m.Words[at]&indexMask))
		out.Morph[c] = m.position(m.MorphAt, int(m.Words[at]&indexMask))
		out.Normals[c] = shading.Normal(face[0])
		if h[3]&smoothFlag != 0 {
			out.Normals[c] = shading.Normal(m.Words[at+h[3]&0xff])
		}
	}
	return out
}

func (m *Mesh) position(array, v int) shading.Point {
	if m.Wide {
		w := m.Words[array+3*v:]
		return m.fromMin(w[0], w[1], w[2])
	}
	p := uint64(m.Words[array+2*v]) | uint64(m.Words[array+2*v+1])<<32
	return m.fromMin(uint32(p&packedMask), uint32(p>>packedBits&packedMask), uint32(p>>(2*packedBits)))
}

func (m *Mesh) fromMin(x, y, z uint32) shading.Point {
	return shading.Point{m.Min[0] + int32(x), m.Min[1] + int32(y), m.Min[2] + int32(z)}
}

func (m *Mesh) appendPositions(words []uint32, points []shading.Point) []uint32 {
	for i := range points {
		p := &points[i]
		x, y, z := uint32(p[0]-m.Min[0]), uint32(p[1]-m.Min[1]), uint32(p[2]-m.Min[2])
		if m.Wide {
			words = append(words, x, y, z)
			continue
		}
		packed := uint64(x) | uint64(y)<<packedBits | uint64(z)<<(2*packedBits)
		words = append(words, uint32(packed), uint32(packed>>32))
	}
	return words
}
