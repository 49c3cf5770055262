package mesher

import (
	"math"

	"citylod/importer/internal/model"
	"citylod/importer/internal/triangulate"
	"citylod/internal/vec"
	"citylod/shading"
)

// planarityM is how far a point may lie from its polygon's plane without a warning.
const planarityM = 0.01

// addPolygon triangulates the object's polygon of that number, whose rings start at first, and adds it as a face.
func (m *Mesher) addPolygon(o *model.Object, first, number int) {
	p := &o.Polygons[number]
	end := int(p.End)
	if first == end {
		m.Warnings[model.Degenerate]++
		return
	}
	start := len(m.triangles)
	var normal vec.V
	from, to := o.Ring(first)
	if end == first+1 && to == from+3 {
		normal = m.addTriangle(o, from)
	} else if m.gatherRings(o, first, end) {
		normal = m.triangulateRings(o)
	}
	if len(m.triangles) == start {
		return
	}
	// Filling it in place is several times quicker than copying it there.
	m.faces = append(m.faces, face{})
	f := &m.faces[len(m.faces)-1]
	f.from = uint32(start)
	f.to = uint32(len(m.triangles))
	f.normal = normal
	f.polygon = uint32(number)
	f.texture = p.Texture
	f.look = p.Look
	if f.texture > 0 && !m.completeUVs(o, first, end) {
		f.texture = 0
		m.Warnings[model.BadTexture]++
	}
	if len(o.Normals) > 0 {
		m.reconcileNormals(f, o.Oriented)
	}
}

func (m *Mesher) addTriangle(o *model.Object, corner uint32) vec.V {
	c := o.Corners[corner : corner+3]
	t := shading.Triangle{m.welded[c[0]], m.welded[c[1]], m.welded[c[2]]}
	if t[0] == outlier || t[1] == outlier || t[2] == outlier {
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
	if m.hasAttributes {
		m.blends = append(m.blends, [3]blend{atCorner(corner), atCorner(corner + 1), atCorner(corner + 2)})
	}
	return n
}

// gatherRings copies a polygon's rings without repeated points, and reports whether they can be triangulated.
func (m *Mesher) gatherRings(o *model.Object, first, end int) bool {
	m.ring = m.ring[:0]
	m.corners = m.corners[:0]
	m.ends = m.ends[:0]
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
			case v == outlier:
				m.Warnings[model.Outlier]++
				return false
			case c > from && v == m.welded[o.Corners[c-1]]:
				repeated = true
			default:
				m.ring = append(m.ring, m.points[v])
				m.corners = append(m.corners, c)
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

// triangulateRings triangulates the gathered rings and returns their summed normal.
func (m *Mesher) triangulateRings(o *model.Object) (sum vec.V) {
	switch m.triangulator.Polygon(m.ring, m.ends) {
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
	if !o.FreeForm && thickness(m.ring, m.triangulator.Normal) > 2*planarityM {
		m.Warnings[model.NonPlanar]++
	}
	extra := uint32(len(m.points))
	for _, p := range m.triangulator.Extra {
		m.points = append(m.points, snap(p.V, m.ring[0], o.Precision))
	}
	for _, local := range m.triangulator.Triangles {
		var t shading.Triangle
		var normals [3]vec.V
		for k, i := range local {
			if int(i) >= len(m.ring) {
				t[k] = extra + i - uint32(len(m.ring))
				continue
			}
			t[k] = m.welded[o.Corners[m.corners[i]]]
			if len(o.Normals) > 0 {
				normals[k] = o.Normals[m.corners[i]]
			}
		}
		m.triangles = append(m.triangles, t)
		if len(o.Normals) > 0 {
			m.normals = append(m.normals, normals)
		}
		sum = sum.Add(vec.Normal(m.points[t[0]], m.points[t[1]], m.points[t[2]]))
	}
	if m.hasAttributes {
		for _, t := range m.triangulator.Triangles {
			m.blends = append(m.blends, [3]blend{m.blendOf(t[0]), m.blendOf(t[1]), m.blendOf(t[2])})
		}
	}
	return sum
}

// blendOf returns the origin of a point of the latest triangulation.
func (m *Mesher) blendOf(point uint32) blend {
	if int(point) < len(m.ring) {
		return atCorner(m.corners[point])
	}
	added := m.triangulator.Extra[int(point)-len(m.ring)]
	return blend{m.corners[added.From], m.corners[added.To], float32(added.Share)}
}

// thickness returns how far a ring extends along its normal.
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
