package meshlets

import (
	"math"

	"citylod/internal/vec"
	"citylod/shading"
)

// Cone bounds the planes of a meshlet's triangles. It comes from their
// geometry, not from their shading normals.
type Cone struct {
	// Every unit normal n has n·Axis ≥ Cos. A Cos of -1 rejects nothing.
	Axis [3]float32
	Cos  float32
	// Every point p of a triangle with normal n has n·(p-centre) ≥ Offset, where
	// centre is the middle of the meshlet's box.
	Offset float32
}

// bound returns the box, the reach and the cone of the open meshlet.
func (b *Builder) bound() Meshlet {
	o := &b.open
	var m Meshlet
	box := emptyBox()
	for _, v := range o.vertices[:o.vertexCount] {
		box = box.with(b.src.Positions[v])
		if b.morph != nil && b.reach[v] > m.Reach {
			m.Reach = b.reach[v]
		}
	}
	m.Min, m.Max = box.corners()
	m.Cone = Cone{Cos: -1}
	if !o.twoSided {
		m.Cone = b.cone(m.Min, between(m.Min, m.Max).Scale(0.5))
	}
	return m
}

func (b *Builder) cone(corner shading.Point, half vec.V) Cone {
	var all [TriangleLimit]vec.V
	normals := all[:0]
	offset := math.MaxFloat32
	var sum vec.V
	for _, t := range b.open.triangles[:b.open.triangleCount] {
		n := widen(b.facing[t])
		if n == (vec.V{}) {
			continue
		}
		normals = append(normals, n)
		sum = sum.Add(n)
		if d := n.Dot(between(corner, b.src.Positions[b.src.Triangles[t][0]]).Sub(half)); d < offset {
			offset = d
		}
	}
	if len(normals) == 0 {
		return Cone{Cos: -1}
	}
	// The mean leans toward where the normals crowd. The middle of the two that
	// lie farthest apart is usually the better axis.
	axis := sum.Unit()
	far, cos := farthest(normals, axis)
	other, _ := farthest(normals, far)
	middle := far.Add(other).Unit()
	if _, c := farthest(normals, middle); c > cos {
		axis, cos = middle, c
	}
	if cos <= 0 {
		return Cone{Cos: -1}
	}
	const rounding = 1e-5 // covers single precision, here and in the shaders
	return Cone{
		Axis:   [3]float32{float32(axis.X), float32(axis.Y), float32(axis.Z)},
		Cos:    float32(cos - rounding),
		Offset: float32(offset - rounding*half.Len()),
	}
}

// farthest returns the normal at the widest angle from axis, and the cosine.
func farthest(normals []vec.V, axis vec.V) (vec.V, float64) {
	at, cos := 0, 2.0
	for i, n := range normals {
		if d := n.Dot(axis); d < cos {
			at, cos = i, d
		}
	}
	return normals[at], cos
}

// box is a struct of scalars so that it stays in registers.
type box struct{ x0, y0, z0, x1, y1, z1 int32 }

func emptyBox() box {
	return box{math.MaxInt32, math.MaxInt32, math.MaxInt32, math.MinInt32, math.MinInt32, math.MinInt32}
}

func (b box) with(p shading.Point) box {
	return box{min(b.x0, p[0]), min(b.y0, p[1]), min(b.z0, p[2]), max(b.x1, p[0]), max(b.y1, p[1]), max(b.z1, p[2])}
}

func (b box) corners() (lo, hi shading.Point) {
	return shading.Point{b.x0, b.y0, b.z0}, shading.Point{b.x1, b.y1, b.z1}
}

func between(from, to shading.Point) vec.V {
	return vec.V{
		X: float64(int64(to[0]) - int64(from[0])),
		Y: float64(int64(to[1]) - int64(from[1])),
		Z: float64(int64(to[2]) - int64(from[2])),
	}
}

func widen(v [3]float32) vec.V { return vec.V{X: float64(v[0]), Y: float64(v[1]), Z: float64(v[2])} }
