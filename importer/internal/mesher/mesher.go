// Package mesher turns a placed object's polygons into welded, oriented and
// coloured triangles. It keeps every face that has an area.
package mesher

import (
	"math"
	"slices"

	"citylod/importer/internal/model"
	"citylod/importer/internal/triangulate"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// Mesher holds reusable buffers. It is not goroutine safe.
type Mesher struct {
	// Warnings counts what the last call of Mesh repaired or skipped.
	Warnings [model.WarningKinds]int

	points        []vec.V  // welded
	welded        []uint32 // for each of the object's points, its index in points, or outlier
	table         []uint32
	firstUse      topo.FirstUse
	triangles     []shading.Triangle
	normals       [][3]vec.V // for each triangle, if the object has any
	blends        [][3]blend // for each triangle, if the object has textures or arrays
	hasAttributes bool
	faces         []face

	triangulator triangulate.Triangulator
	ring         []vec.V
	corners      []uint32 // the object's corner for each point of ring
	ends         []int

	orienter
}

// face is a polygon after triangulation.
type face struct {
	from, to uint32 // its triangles
	normal   vec.V  // its length is twice the area
	polygon  uint32
	texture  uint32 // as in its polygon, or 0 if that lacks texture coordinates
	look     model.Look
	flip     bool
	twoSided bool
}

// Mesh sets the geometry of f from o, reusing f's buffers. It may leave f without
// triangles. It does not set f.Paints: f.PaintOf indexes o.Textures.
func (m *Mesher) Mesh(o *model.Object, f *tiles.Feature) {
	clear(m.Warnings[:])
	m.triangles = m.triangles[:0]
	m.normals = m.normals[:0]
	m.faces = m.faces[:0]
	m.blends = m.blends[:0]
	m.hasAttributes = len(o.Textures)+len(o.Arrays) > 0
	m.weld(o.Points)
	first := 0
	for i, p := range o.Polygons {
		m.addPolygon(o, first, i)
		first = int(p.End)
	}
	if len(m.faces) > 0 && !o.Oriented {
		m.orient(o)
	}
	m.write(o, f)
	m.writeTextures(o, f)
	m.writeArrays(o, f)
}

// reconcileNormals mends a face whose own normals point over 120 degrees away from its winding. The winding is changed,
// unless it is known to be right.
func (m *Mesher) reconcileNormals(f *face, oriented bool) {
	var sum vec.V
	for _, n := range m.normals[f.from:f.to] {
		sum = sum.Add(n[0].Unit()).Add(n[1].Unit()).Add(n[2].Unit())
	}
	if sum.Unit().Dot(f.normal.Unit()) > -0.5 {
		return
	}
	if !oriented {
		m.flipFace(f)
		m.Warnings[model.Reversed]++
		return
	}
	m.negateNormals(f)
}

func (m *Mesher) flipFace(f *face) {
	f.normal = f.normal.Scale(-1)
	for t := f.from; t < f.to; t++ {
		slices.Reverse(m.triangles[t][1:])
		if len(m.normals) > 0 {
			slices.Reverse(m.normals[t][1:])
		}
		if m.hasAttributes {
			slices.Reverse(m.blends[t][1:])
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

// write flips the faces that are marked for it, and gives the feature its geometry, materials and normals.
func (m *Mesher) write(o *model.Object, out *tiles.Feature) {
	out.Materials = out.Materials[:0]
	out.Transparent = true
	out.Normals = out.Normals[:0]
	colours := paletteOf(o.Type)
	insideShows := m.insideShows(o)
	for i := range m.faces {
		f := &m.faces[i]
		if f.flip {
			m.flipFace(f)
			m.negateNormals(f)
			m.Warnings[model.Reversed]++
		}
		material := f.look.ApplyOpacity(colours.colour(f.look, f.normal))
		const minUpward = 0.1 // the Z of the normal from which a piece of ground counts as seen only from above
		seenOnlyFromAbove := f.twoSided && colours.onGround() && !(f.normal.Unit().Z < minUpward)
		if f.twoSided && !seenOnlyFromAbove {
			material |= shading.TwoSided
			m.Warnings[model.TwoSided]++
		}
		if f.look.TwoSided || insideShows && material.Opaque() {
			material |= shading.TwoSided
		}
		for t := f.from; t < f.to; t++ {
			out.Materials = append(out.Materials, material)
			if len(m.normals) > 0 {
				out.Normals = append(out.Normals, encode(m.normals[t], f.normal))
			}
		}
	}
	m.writeTriangles(out)
}

// insideShows says that the backs of an object's walls are seen through its glass, so must be drawn. A file that says
// which sides are drawn is followed.
func (m *Mesher) insideShows(o *model.Object) bool {
	// A larger object is more than a building, and one pane would cost all of it its culling. This is a round value.
	const maxFaces = 20_000
	if o.Oriented || len(m.faces) > maxFaces {
		return false
	}
	return slices.ContainsFunc(m.faces, func(f face) bool {
		isInvisible := f.look.Transparency == math.MaxUint8
		return f.look.Transparency > 0 && !isInvisible
	})
}

// writeTriangles writes the triangles and the points that they use, in the order of their first use.
func (m *Mesher) writeTriangles(out *tiles.Feature) {
	m.firstUse.Index(len(m.points), m.triangles)
	out.Positions = topo.Resized(out.Positions, len(m.firstUse.Vertices))
	for i, v := range m.firstUse.Vertices {
		p := &out.Positions[i]
		p[0], p[1], p[2] = m.points[v].X, m.points[v].Y, m.points[v].Z
	}
	out.Triangles = topo.Resized(out.Triangles, len(m.triangles))
	number := m.firstUse.Number
	for i := range m.triangles {
		from, to := &m.triangles[i], &out.Triangles[i]
		to[0], to[1], to[2] = number[from[0]], number[from[1]], number[from[2]]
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
