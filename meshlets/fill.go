package meshlets

import (
	"math"

	"citylod/shading"
)

type face struct {
	normal shading.Normal
	shading.Face
}

// openMeshlet is the meshlet being filled.
type openMeshlet struct {
	smooth, twoSided bool

	vertexCount, triangleCount, faceCount int

	vertices [VertexLimit]uint32
	normals  [VertexLimit]shading.Normal
	// earlier links the places that an NSN vertex takes, one for each of its
	// normals. Like Builder.place, it counts from one.
	earlier   [VertexLimit]uint8
	triangles [TriangleLimit]uint32
	indices   [3*TriangleLimit + 1]uint16
	faces     [TriangleLimit]face
	// faceByHash remembers where a face may be. A collision costs only a repeat.
	faceByHash [512]uint8
}

// add puts triangle t in the open meshlet, if it fits.
func (b *Builder) add(t uint32) bool {
	o := &b.open
	if o.triangleCount == b.limits.MaxTriangles {
		return false
	}
	corners := &b.src.Triangles[t]
	normals := b.src.Normals(int(t))
	f := face{normals[0], b.src.Faces[t]}
	if o.smooth {
		f.normal = interpolated
	}
	if room := b.limits.MaxVertices - o.vertexCount; room < 3 {
		for c, v := range corners {
			if b.find(v, normals[c]) == 0 {
				room--
			}
		}
		if room < 0 {
			return false
		}
	}
	indices := o.indices[3*o.triangleCount:][:3]
	for c, v := range corners {
		place := b.find(v, normals[c])
		if place == 0 {
			i := o.vertexCount
			o.vertices[i], o.normals[i], o.earlier[i] = v, normals[c], b.place[v]
			o.vertexCount++
			place = uint8(o.vertexCount)
			b.place[v] = place
		}
		indices[c] = uint16(place - 1)
	}
	indices[0] |= uint16(o.faceNumber(f)) << 8
	o.triangles[o.triangleCount] = t
	o.triangleCount++
	return true
}

// find returns one more than a corner's place in the open meshlet, or zero.
func (b *Builder) find(v uint32, n shading.Normal) uint8 {
	place := b.place[v]
	for b.open.smooth && place != 0 && b.open.normals[place-1] != n {
		place = b.open.earlier[place-1]
	}
	return place
}

func (o *openMeshlet) faceNumber(f face) uint8 {
	const golden = 0x9e3779b1
	known := &o.faceByHash[((uint32(f.normal)*golden+f.Feature)*golden+uint32(f.Material))*golden>>23]
	if int(*known) >= o.faceCount || o.faces[*known] != f {
		*known = uint8(o.faceCount)
		o.faces[o.faceCount] = f
		o.faceCount++
	}
	return *known
}

// close writes the open meshlet out, unless it is empty, and starts another.
func (b *Builder) close() {
	o := &b.open
	if o.triangleCount == 0 {
		return
	}
	counts := uint32(o.vertexCount | o.triangleCount<<8)
	verticesAt := len(b.lists)
	b.lists = append(b.lists, o.vertices[:o.vertexCount]...)
	if o.smooth {
		counts |= smoothFlag
		for _, n := range o.normals[:o.vertexCount] {
			b.lists = append(b.lists, uint32(n))
		}
	}
	trianglesAt := len(b.lists)
	o.indices[3*o.triangleCount] = 0
	for i := 0; i < 3*o.triangleCount; i += 2 {
		b.lists = append(b.lists, uint32(o.indices[i])|uint32(o.indices[i+1])<<16)
	}
	facesAt := len(b.lists)
	for _, f := range o.faces[:o.faceCount] {
		b.lists = append(b.lists, uint32(f.normal), uint32(f.Material), f.Feature)
	}

	m, base, bits := b.bound(), b.out.Min, math.Float32bits
	b.headers = append(b.headers,
		uint32(m.Min[0]-base[0]), uint32(m.Min[1]-base[1]), uint32(m.Min[2]-base[2]), counts,
		uint32(m.Max[0]-base[0]), uint32(m.Max[1]-base[1]), uint32(m.Max[2]-base[2]), bits(m.Reach),
		bits(m.Cone.Axis[0]), bits(m.Cone.Axis[1]), bits(m.Cone.Axis[2]), bits(m.Cone.Cos),
		uint32(verticesAt), uint32(trianglesAt), uint32(facesAt), bits(m.Cone.Offset))
	b.out.Meshlets++
	if !o.twoSided {
		b.out.OneSided++
	}
	for _, v := range o.vertices[:o.vertexCount] {
		b.place[v] = 0
	}
	o.vertexCount, o.triangleCount, o.faceCount = 0, 0, 0
	clear(o.faceByHash[:])
}
