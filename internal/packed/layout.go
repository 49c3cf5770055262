// Package packed is the form in which the shaders read meshlets. Packages meshlets and
// subdiv write it, and package gpu uploads it.
package packed

import (
	"iter"

	"citylod/internal/gpuimage"
	"citylod/internal/kernel"
	"citylod/shading"
)

// Mesh is what a meshlets.Mesh is defined as. It keeps the layout out of the public API.
type Mesh struct{ layout Layout }

// Layout returns what m holds.
func (m *Mesh) Layout() *Layout { return &m.layout }

// Layout is a mesh as meshlets.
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
// triangle, then a texture mapping for each triangle, then the arrays. A mapping is the
// three corners' coordinates in their chart, in texels, then the chart's left | top<<16
// and its width | height<<16 | pattern<<30 | repeat<<31. A plain triangle's mapping is zero.
type Layout struct {
	Words     []uint32
	Min, Max  shading.Point // hold the morph positions too
	Triangles int
	Meshlets  int
	OneSided  int // the meshlets from this one on are two-sided
	// TransparentOneSided meshlets just before that one, and TransparentTwoSided from it on, are not opaque.
	TransparentOneSided, TransparentTwoSided int

	// HasGaps says that some triangle has [shading.Material.Gaps], whose walls are of WallColour.
	HasGaps    bool
	WallColour shading.Material

	Vertices    int // the positions in Words
	PositionsAt int
	MorphAt     int // equals PositionsAt if nothing morphs
	Wide        bool
	MorphReach  float32 // the largest Reach of any meshlet

	FirstsAt, MappingsAt int
	Atlas                gpuimage.Atlas // nil without a texture
	Arrays               []Array

	// Unwritten counts words that follow Words on a GPU, where Fill writes them. Such a
	// mesh cannot be read here, and may have QuadsFlag in word 3 of a header. Each two triangles
	// of that meshlet are then one word: four 8-bit places, with the diagonal from the first.
	Unwritten int
	// Fill is called by the first frame after the mesh's upload, and again on a device that has
	// been reopened. The mesh starts at byte at of the buffer, which is valid during the call.
	Fill func(q kernel.Queue, words kernel.Buffer, at int) error

	MaxVertices, MaxTriangles int // the limits that it was built for
}

// Array says where a named array is in [Layout.Words]. Its elements follow the
// meshlets' triangles in order: one for each, or three if PerCorner is set.
type Array struct {
	Name       string
	Components int
	PerCorner  bool
	At         int
}

// The sizes and fields that [Layout] describes.
const (
	HeaderWords  = 16
	FaceWords    = 3
	MappingWords = 8

	SmoothFlag = 1 << 16
	QuadsFlag  = 1 << 17
	IndexMask  = 1<<24 - 1
	SlopedFlag = 1 << 31
	RepeatFlag = 1 << 31
	// PatternFlag is for [shading.Texture.Pattern].
	PatternFlag = 1 << 30
	// GroundFlag is for [shading.Chart.Ground].
	GroundFlag = 1 << 15

	// MaxNarrow is the largest coordinate of a mesh that is not Wide.
	MaxNarrow  = 1<<narrowBits - 1
	narrowBits = 21
)

// These stand for the normal of an SN and of an NSN face, which have none of their own.
const (
	SharedNormals shading.Normal = 0x80008000
	CornerNormals shading.Normal = 0x80008001
)

// Bytes returns the size of the mesh on a GPU, without its atlas.
func (l *Layout) Bytes() int { return 4 * (len(l.Words) + l.Unwritten) }

// A Section is a half-open range of meshlets that are drawn in the same way.
type Section struct {
	From, To              int
	TwoSided, Transparent bool
}

// Sections returns all the meshlets, in order. A section may be empty.
func (l *Layout) Sections() [4]Section {
	transparentFrom := l.OneSided - l.TransparentOneSided
	transparentTo := l.OneSided + l.TransparentTwoSided
	return [4]Section{
		{From: 0, To: transparentFrom},
		{From: transparentFrom, To: l.OneSided, Transparent: true},
		{From: l.OneSided, To: transparentTo, TwoSided: true, Transparent: true},
		{From: transparentTo, To: l.Meshlets, TwoSided: true},
	}
}

// SectionOf returns the number of the section, in [Layout.Sections], that has the triangles of a material.
func SectionOf(m shading.Material) int {
	section := 0
	if !m.Opaque() {
		section = 1
	}
	if m&shading.TwoSided != 0 {
		section = 3 - section
	}
	return section
}

// CountMeshlet counts one more meshlet, which is in the section with the given number.
func (l *Layout) CountMeshlet(section int) {
	l.Meshlets++
	kind := l.Sections()[section]
	switch {
	case !kind.TwoSided && kind.Transparent:
		l.OneSided++
		l.TransparentOneSided++
	case !kind.TwoSided:
		l.OneSided++
	case kind.Transparent:
		l.TransparentTwoSided++
	}
}

// HasTransparency says whether any meshlet is not opaque.
func (l *Layout) HasTransparency() bool { return l.TransparentOneSided+l.TransparentTwoSided > 0 }

// Header returns that of meshlet i.
func (l *Layout) Header(i int) *[HeaderWords]uint32 {
	return (*[HeaderWords]uint32)(l.Words[i*HeaderWords : l.Meshlets*HeaderWords])
}

// Positions yields the place of every vertex.
func (l *Layout) Positions() iter.Seq[shading.Point] {
	return func(yield func(shading.Point) bool) {
		for v := range l.Vertices {
			if !yield(l.Position(l.PositionsAt, v)) {
				return
			}
		}
	}
}

// Position returns point v of those that start at a word.
func (l *Layout) Position(at, v int) shading.Point {
	if l.Wide {
		w := l.Words[at+3*v:]
		return l.FromMin(w[0], w[1], w[2])
	}
	p := uint64(l.Words[at+2*v]) | uint64(l.Words[at+2*v+1])<<32
	return l.FromMin(uint32(p&MaxNarrow), uint32(p>>narrowBits&MaxNarrow), uint32(p>>(2*narrowBits)))
}

// FromMin returns the point at a distance from Min.
func (l *Layout) FromMin(x, y, z uint32) shading.Point {
	return shading.Point{l.Min[0] + int32(x), l.Min[1] + int32(y), l.Min[2] + int32(z)}
}

// AppendPositions adds points as [Layout.Position] reads them.
func (l *Layout) AppendPositions(words []uint32, points []shading.Point) []uint32 {
	for i := range points {
		p := &points[i]
		x := uint32(p[0] - l.Min[0])
		y := uint32(p[1] - l.Min[1])
		z := uint32(p[2] - l.Min[2])
		if l.Wide {
			words = append(words, x, y, z)
			continue
		}
		narrow := uint64(x) | uint64(y)<<narrowBits | uint64(z)<<(2*narrowBits)
		words = append(words, uint32(narrow), uint32(narrow>>32))
	}
	return words
}
