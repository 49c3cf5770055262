// Package shading holds triangle meshes whose normals are partitioned as in
// Döllner and Buchholz, "Efficient Handling of Shading Discontinuities for
// Progressive Meshes" (2003).
//
// An SN (shared normal) vertex has one normal for all its corners. A triangle
// is SN (it takes its normals from three SN vertices), FN (it has one face
// normal) or NSN (it has a normal for each corner). Vertices are never split
// for shading.
package shading

import "slices"

// Point is a position in grid units, Z up.
type Point = [3]int32

// Triangle is three vertex indices, anticlockwise when seen from the front.
type Triangle = [3]uint32

// Class says where a triangle's normals are kept.
type Class uint8

// The classes, in the order of their sections in a [Mesh].
const (
	SN Class = iota
	FN
	NSN
)

// Face is what a triangle carries besides its normals. No contraction changes it, though a
// coarse level may show it in another colour.
type Face struct {
	Feature  uint32 // the feature's number in its archive
	Material Material
}

// Mesh is a triangle mesh in sections. The first len(VertexNormals) vertices
// are SN. The triangles are SN first, then len(FaceNormals) that are FN, then
// len(CornerNormals) that are NSN. SN triangles use SN vertices only; the others
// may use any vertex, and ignore its normal.
type Mesh struct {
	Positions     []Point
	Triangles     []Triangle
	Faces         []Face // one for each triangle
	VertexNormals []Normal
	FaceNormals   []Normal
	CornerNormals [][3]Normal

	// WallColour is that of the walls in the triangles' [Material.Gaps], if they have any.
	WallColour Material

	// Arrays and Texture are optional. [Partition] and [Mesh.Append] leave them out.
	Arrays  []Array
	Texture *Texture
}

// Section returns the half-open range of the triangles of one class.
func (m *Mesh) Section(c Class) (from, to int) {
	nsn := len(m.Triangles) - len(m.CornerNormals)
	bounds := [4]int{0, nsn - len(m.FaceNormals), nsn, len(m.Triangles)}
	return bounds[c], bounds[c+1]
}

// Class returns the class of triangle t.
func (m *Mesh) Class(t int) Class {
	switch fromEnd := len(m.Triangles) - t; {
	case fromEnd <= len(m.CornerNormals):
		return NSN
	case fromEnd <= len(m.CornerNormals)+len(m.FaceNormals):
		return FN
	}
	return SN
}

// Normals returns the normals at the corners of triangle t, whatever its class.
func (m *Mesh) Normals(t int) [3]Normal {
	corner := t - (len(m.Triangles) - len(m.CornerNormals))
	if corner >= 0 {
		return m.CornerNormals[corner]
	}
	if face := corner + len(m.FaceNormals); face >= 0 {
		n := m.FaceNormals[face]
		return [3]Normal{n, n, n}
	}
	v := &m.Triangles[t]
	return [3]Normal{m.VertexNormals[v[0]], m.VertexNormals[v[1]], m.VertexNormals[v[2]]}
}

// Bytes returns the size of the mesh's elements in memory.
func (m *Mesh) Bytes() int {
	n := 12*len(m.Positions) + 12*len(m.Triangles) + 8*len(m.Faces) +
		4*len(m.VertexNormals) + 4*len(m.FaceNormals) + 12*len(m.CornerNormals)
	for _, a := range m.Arrays {
		n += 4 * len(a.Values)
	}
	if m.Texture != nil {
		n += m.Texture.Bytes()
	}
	return n
}

// Append adds the vertices and triangles of other to m, whose triangles must
// all be NSN, as those added will be. [Partition] sorts the result.
func (m *Mesh) Append(other *Mesh) {
	base := uint32(len(m.Positions))
	m.Positions = append(m.Positions, other.Positions...)
	m.Faces = append(m.Faces, other.Faces...)
	first := len(m.Triangles)
	m.Triangles = append(m.Triangles, other.Triangles...)
	for i := range m.Triangles[first:] {
		t := &m.Triangles[first+i]
		t[0] += base
		t[1] += base
		t[2] += base
	}
	m.CornerNormals = other.appendCornerNormals(m.CornerNormals)
}

// appendCornerNormals appends the [Mesh.Normals] of every triangle.
func (m *Mesh) appendCornerNormals(normals [][3]Normal) [][3]Normal {
	first := len(normals)
	smooth, end := m.Section(FN)
	normals = slices.Grow(normals, len(m.Triangles))[:first+end]
	for t := range smooth {
		normals[first+t] = m.Normals(t)
	}
	flat := normals[first+smooth:]
	for i, n := range m.FaceNormals {
		corners := &flat[i]
		corners[0], corners[1], corners[2] = n, n, n
	}
	return append(normals, m.CornerNormals...)
}
