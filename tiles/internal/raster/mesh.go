package raster

import (
	"math/bits"

	"citylod/internal/aabb"
	"citylod/internal/branchless"
	"citylod/internal/topo"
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
	sources             []uint32
	faces               []shading.Face // of the surface
	// origin is the lowest corner of the bounds. Coordinates count from there, so that single precision will do.
	origin                    vec.V
	numberBits                uint
	heightScale, heightOffset float32
	positions                 [][3]float32 // scratch
}

// Set makes m the given surface, reusing its memory. Its triangles keep their numbers.
func (m *Mesh) Set(s Surface) { m.set(s, false) }

// SetDense is like [Mesh.Set], but numbers only the triangles that are part of the surface. See [Mesh.Sources].
func (m *Mesh) SetDense(s Surface) { m.set(s, true) }

// Sources returns the surface's number for each triangle of m.
func (m *Mesh) Sources() []uint32 { return m.sources }

func (m *Mesh) set(s Surface, dense bool) {
	m.sources = topo.Resized(m.sources, len(s.Triangles))
	count := 0
	for t := range s.Triangles {
		m.sources[count] = uint32(t)
		count += int(branchless.Bit(!dense || s.Has(t)))
	}
	m.sources = m.sources[:count]
	m.faces = s.Faces
	m.numberBits = uint(bits.Len(uint(count)))
	m.setPositions(s.Positions)
	m.opaque.reset()
	m.transparent.reset()
	for number, t := range m.sources {
		if !dense && !s.Has(int(t)) {
			continue
		}
		material := s.Faces[t].Material
		list := &m.opaque
		if !material.Opaque() {
			list = &m.transparent
		}
		v := &s.Triangles[t]
		a, b, c := &m.positions[v[0]], &m.positions[v[1]], &m.positions[v[2]]
		list.add(number, a, b, c)
		if material&shading.TwoSided != 0 {
			list.add(number, a, c, b)
		}
	}
}

func (m *Mesh) setPositions(positions []shading.Point) {
	bounds := aabb.Of(positions)
	m.origin = vec.OfGrid(bounds.Min)
	m.setHeightRange(float64(bounds.Max[2]) - float64(bounds.Min[2]))
	m.positions = topo.Resized(m.positions, len(positions))
	for i := range positions {
		from, to := &positions[i], &m.positions[i]
		to[0] = float32(uint32(from[0] - bounds.Min[0]))
		to[1] = float32(uint32(from[1] - bounds.Min[1]))
		to[2] = float32(uint32(from[2] - bounds.Min[2]))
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
