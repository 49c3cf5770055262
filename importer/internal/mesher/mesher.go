// Package mesher turns a placed object's polygons into welded, oriented and
// coloured triangles. It keeps every face that has an area.
package mesher

import (
	"math"
	"slices"

	"citylod/importer/internal/model"
	"citylod/importer/internal/triangulate"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// planarityM is how far a point may lie from its polygon's plane without a warning.
const planarityM = 0.01

// Mesher holds reusable buffers. It is not goroutine safe.
type Mesher struct {
	// Warnings counts what the last call of Mesh repaired or skipped.
	Warnings [model.WarningKinds]int

	points    []vec.V  // welded
	welded    []uint32 // for each of the object's points, its index in points, or wild
	table     []uint32
	triangles []shading.Triangle
	normals   [][3]vec.V // for each triangle, if the object has any
	faces     []face

	cutter  triangulate.Triangulator
	ring    []vec.V
	corners []uint32 // the object's corner for each point of ring
	ends    []int

	orienter
}

// face is a polygon after triangulation.
type face struct {
	from, to uint32 // its triangles
	normal   vec.V  // its length is twice the area
	look     model.Look
	flip     bool
	twoSided bool
}

// Mesh sets the geometry of f from o, reusing f's buffers. It may leave f without triangles.
func (m *Mesher) Mesh(o *model.Object, f *tiles.Feature) {
	clear(m.Warnings[:])
	m.triangles, m.normals, m.faces = m.triangles[:0], m.normals[:0], m.faces[:0]
	m.weld(o.Points)
	first := 0
	for _, p := range o.Polygons {
		m.polygon(o, first, int(p.End), p.Look)
		first = int(p.End)
	}
	if len(m.faces) > 0 && !o.Oriented {
		m.orient(o.FreeForm)
	}
	m.write(o, f)
}

func (m *Mesher) polygon(o *model.Object, first, end int, look model.Look) {
	if first == end {
		m.Warnings[model.Degenerate]++
		return
	}
	start := len(m.triangles)
	var normal vec.V
	if from, to := o.Ring(first); end == first+1 && to == from+3 {
		normal = m.triangle(o, from)
	} else if m.gather(o, first, end) {
		normal = m.cut(o)
	}
	if len(m.triangles) == start {
		return
	}
	f := face{from: uint32(start), to: uint32(len(m.triangles)), normal: normal, look: look}
	if len(o.Normals) > 0 {
		m.agree(&f, o.Oriented)
	}
	m.faces = append(m.faces, f)
}

func (m *Mesher) triangle(o *model.Object, corner uint32) vec.V {
	c := o.Corners[corner : corner+3]
	t := shading.Triangle{m.welded[c[0]], m.welded[c[1]], m.welded[c[2]]}
	if t[0] == wild || t[1] == wild || t[2] == wild {
		m.Warnings[model.Outlier]++
		return vec.V{}
	}
	a := m.points[t[0]]
	u, v := m.points[t[1]].Sub(a), m.points[t[2]].Sub(a)
	n := u.Cross(v)
	if n.Dot(n) <= triangulate.Noise*triangulate.Noise*(u.Dot(u)+v.Dot(v)) {
		m.Warnings[model.Degenerate]++
		return vec.V{}
	}
	m.triangles = append(m.triangles, t)
	if len(o.Normals) > 0 {
		m.normals = append(m.normals, [3]vec.V(o.Normals[corner:]))
	}
	return n
}

// gather copies a polygon's rings without repeated points, and reports whether it can be cut.
func (m *Mesher) gather(o *model.Object, first, end int) bool {
	m.ring, m.corners, m.ends = m.ring[:0], m.corners[:0], m.ends[:0]
	repeated := false
	for r := first; r < end; r++ {
		start := len(m.ring)
		from, to := o.Ring(r)
		if start+int(to-from) > model.MaxPolygonPoints {
			m.Warnings[model.TooLarge]++
			return false
		}
		for c := from; c < to; c++ {
			v := m.welded[o.Corners[c]]
			switch {
			case v == wild:
				m.Warnings[model.Outlier]++
				return false
			case c > from && v == m.welded[o.Corners[c-1]]:
				repeated = true
			default:
				m.ring, m.corners = append(m.ring, m.points[v]), append(m.corners, c)
			}
		}
		n := len(m.ring)
		if n > start+1 && m.ring[n-1] == m.ring[start] {
			n--
		}
		switch {
		case n >= start+3:
			m.ends = append(m.ends, n)
		case r == first:
			m.Warnings[model.Degenerate]++
			return false
		default:
			n = start
		}
		m.ring, m.corners = m.ring[:n], m.corners[:n]
	}
	if repeated {
		m.Warnings[model.RepeatedPoint]++
	}
	return true
}

// cut triangulates the gathered rings and returns their summed normal.
func (m *Mesher) cut(o *model.Object) (sum vec.V) {
	switch m.cutter.Polygon(m.ring, m.ends) {
	case triangulate.Degenerate:
		m.Warnings[model.Degenerate]++
		return sum
	case triangulate.TooHard:
		m.Warnings[model.TooLarge]++
		return sum
	case triangulate.Repaired:
		m.Warnings[model.SelfIntersecting]++
	case triangulate.Clean:
	}
	if !o.FreeForm && thickness(m.ring, m.cutter.Normal) > 2*planarityM {
		m.Warnings[model.NonPlanar]++
	}
	extra := uint32(len(m.points))
	for _, p := range m.cutter.Extra {
		m.points = append(m.points, snap(p, m.ring[0], o.Precision))
	}
	for _, local := range m.cutter.Triangles {
		var t shading.Triangle
		var normals [3]vec.V
		for k, i := range local {
			if int(i) >= len(m.ring) {
				t[k] = extra + i - uint32(len(m.ring))
				continue
			}
			if t[k] = m.welded[o.Corners[m.corners[i]]]; len(o.Normals) > 0 {
				normals[k] = o.Normals[m.corners[i]]
			}
		}
		if m.triangles = append(m.triangles, t); len(o.Normals) > 0 {
			m.normals = append(m.normals, normals)
		}
		sum = sum.Add(vec.Normal(m.points[t[0]], m.points[t[1]], m.points[t[2]]))
	}
	return sum
}

func thickness(ring []vec.V, normal vec.V) float64 {
	lo, hi := 0.0, 0.0
	for _, p := range ring[1:] {
		d := p.Sub(ring[0]).Dot(normal)
		lo, hi = min(lo, d), max(hi, d)
	}
	return hi - lo
}

// snap keeps an added point on the source's grid, from which the archive takes its own.
func snap(p, origin vec.V, step float64) vec.V {
	if step <= 0 || step > 0.01 {
		return p
	}
	d := p.Sub(origin).Scale(1 / step)
	return origin.Add(vec.V{X: math.Round(d.X), Y: math.Round(d.Y), Z: math.Round(d.Z)}.Scale(step))
}

// agree settles a face whose own normals oppose its winding: the winding gives
// way unless it is known to be right.
func (m *Mesher) agree(f *face, oriented bool) {
	var sum vec.V
	for _, n := range m.normals[f.from:f.to] {
		sum = sum.Add(n[0].Unit()).Add(n[1].Unit()).Add(n[2].Unit())
	}
	if sum.Unit().Dot(f.normal.Unit()) > -0.5 {
		return
	}
	if !oriented {
		m.turnOver(f)
		m.Warnings[model.Reversed]++
		return
	}
	m.negateNormals(f)
}

func (m *Mesher) turnOver(f *face) {
	f.normal = f.normal.Scale(-1)
	for t := f.from; t < f.to; t++ {
		if slices.Reverse(m.triangles[t][1:]); len(m.normals) > 0 {
			slices.Reverse(m.normals[t][1:])
		}
	}
}

func (m *Mesher) negateNormals(f *face) {
	for t := f.from; t < f.to && len(m.normals) > 0; t++ {
		for k, n := range m.normals[t] {
			m.normals[t][k] = n.Scale(-1)
		}
	}
}

func (m *Mesher) write(o *model.Object, out *tiles.Feature) {
	out.Materials, out.Normals = out.Materials[:0], out.Normals[:0]
	colours := paletteOf(o.Type)
	for i := range m.faces {
		f := &m.faces[i]
		if f.flip {
			m.turnOver(f)
			m.negateNormals(f)
			m.Warnings[model.Reversed]++
		}
		material := colours.colour(f.look, f.normal)
		if f.twoSided && (!colours.onGround() || f.normal.Unit().Z < 0.1) {
			material |= shading.TwoSided
			m.Warnings[model.TwoSided]++
		}
		for t := f.from; t < f.to; t++ {
			if out.Materials = append(out.Materials, material); len(m.normals) > 0 {
				out.Normals = append(out.Normals, encode(m.normals[t], f.normal))
			}
		}
	}
	// Only points that a triangle uses go out, in the order of their first use.
	m.table = zeroed(m.table, len(m.points))
	out.Positions, out.Triangles = out.Positions[:0], append(out.Triangles[:0], m.triangles...)
	for i := range out.Triangles {
		t := &out.Triangles[i]
		for k, v := range t {
			if m.table[v] == 0 {
				out.Positions = append(out.Positions, m.points[v].Array())
				m.table[v] = uint32(len(out.Positions))
			}
			t[k] = m.table[v] - 1
		}
	}
}

func encode(normals [3]vec.V, fallback vec.V) (out [3]shading.Normal) {
	for k, n := range normals {
		if !(n.Dot(n) > 0) {
			n = fallback
		}
		out[k] = shading.NormalOf(n.X, n.Y, n.Z)
	}
	return out
}

func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
