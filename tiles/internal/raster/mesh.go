package raster

import (
	"math/bits"

	"citylod/internal/aabb"
	"citylod/internal/vec"
	"citylod/shading"
)

// lanes is how many triangles, or pixels, a kernel takes at a time.
const lanes = 8

// batch is some triangles, by corner and then by lane. An unused lane is all zero, and so has no area.
type batch struct {
	x, y, z [3][lanes]float32
	number  [lanes]uint32 // plus one
}

// batches is a growing list of triangles.
type batches struct {
	list  []batch
	count int
}

func (b *batches) reset() {
	b.list = b.list[:0]
	b.count = 0
}

func (b *batches) add(number int, p0, p1, p2 *[3]float32) {
	lane := uint(b.count) % lanes
	if lane == 0 {
		b.list = append(b.list, batch{})
	}
	b.count++
	last := &b.list[len(b.list)-1]
	last.x[0][lane], last.y[0][lane], last.z[0][lane] = p0[0], p0[1], p0[2]
	last.x[1][lane], last.y[1][lane], last.z[1][lane] = p1[0], p1[1], p1[2]
	last.x[2][lane], last.y[2][lane], last.z[2][lane] = p2[0], p2[1], p2[2]
	last.number[lane] = uint32(number) + 1
}

// Surface is a set of triangles. One with two equal vertices is not part of it.
type Surface struct {
	Positions []shading.Point
	Triangles []shading.Triangle
	Faces     []shading.Face
	// Weights, if set, is 0 for the triangles that are hidden, which are left out too.
	Weights []float32
}

// Has says whether triangle t is part of the surface.
func (s *Surface) Has(t int) bool {
	return s.Triangles[t][0] != s.Triangles[t][1] && (s.Weights == nil || s.Weights[t] > 0)
}

// Mesh is a surface laid out for drawing. The zero value is empty.
type Mesh struct {
	opaque, transparent batches
	faces               []shading.Face
	// origin is the lowest corner of the bounds. Coordinates count from there, so that single precision will do.
	origin                    vec.V
	numberBits                uint
	heightScale, heightOffset float32
	positions                 [][3]float32 // scratch
}

// Set makes m the given surface, reusing its memory. It keeps the surface's faces.
func (m *Mesh) Set(s Surface) {
	bounds := aabb.Of(s.Positions)
	m.origin = vec.OfGrid(bounds.Min)
	m.faces = s.Faces
	m.numberBits = uint(bits.Len(uint(len(s.Triangles))))
	m.setHeightRange(float64(bounds.Max[2]) - float64(bounds.Min[2]))
	m.positions = m.positions[:0]
	for i := range s.Positions {
		p := vec.OfGrid(s.Positions[i]).Sub(m.origin)
		m.positions = append(m.positions, [3]float32{float32(p.X), float32(p.Y), float32(p.Z)})
	}
	m.opaque.reset()
	m.transparent.reset()
	for t := range s.Triangles {
		if !s.Has(t) {
			continue
		}
		material := s.Faces[t].Material
		list := &m.opaque
		if !material.Opaque() {
			list = &m.transparent
		}
		v := &s.Triangles[t]
		a, b, c := &m.positions[v[0]], &m.positions[v[1]], &m.positions[v[2]]
		list.add(t, a, b, c)
		if material&shading.TwoSided != 0 {
			list.add(t, a, c, b)
		}
	}
}

// Triangles counts those that are drawn, and two-sided ones twice.
func (m *Mesh) Triangles() int { return m.opaque.count + m.transparent.count }

// setHeightRange spreads the heights over the bits that the numbers leave, with a margin for rounding at both ends.
func (m *Mesh) setHeightRange(height float64) {
	const exactBits = 22 // about what is left of single precision after interpolating
	const margin = 1.0 / 64
	steps := float64(int(1) << min(32-m.numberBits, exactBits))
	m.heightScale = float32(steps * (1 - 2*margin) / max(height, 1))
	m.heightOffset = float32(steps * margin)
}
