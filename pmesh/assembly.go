package pmesh

import (
	"errors"

	"citylod/internal/branchless"
	"citylod/internal/topo"
	"citylod/shading"
)

// none marks the end of a list, or the absence of a vertex or triangle.
const none = ^uint32(0)

var (
	errCounts    = errors.New("its contents disagree with its header")
	errSection   = errors.New("an SN triangle is given an NSN vertex")
	errNeighbour = errors.New("it refers to a neighbour where there is none")
)

// following and preceding give a triangle's next and previous corner.
var following, preceding = [4]uint8{1, 2, 0}, [4]uint8{2, 0, 1}

// assembly is a mesh that levels are being added to, with the adjacency that their codings predict from.
type assembly struct {
	// mesh has its Triangles only after [assembly.finish].
	mesh          shading.Mesh
	start, active counts
	triangles     []linkedTriangle
	// first starts each vertex's list of corners, latest triangle first. A corner is triangle << 2 | k.
	first []uint32

	level *level
	last  uint32 // the triangle that the level added last, or none
	err   error
}

// linkedTriangle fills half a cache line.
type linkedTriangle struct {
	vertices shading.Triangle
	after    [3]uint32 // for each corner, the next in its vertex's list
	// normal is that of an FN triangle, that of an NSN triangle's last corner, or 0.
	normal shading.Normal
	// packed is its first corner as [level.corners] would have it << 5, a bit << 2 for each corner
	// whose edge is known to be no gate, and its slope.
	packed uint32
}

func (l *linkedTriangle) slope() uint32             { return l.packed & 3 }
func (l *linkedTriangle) firstCorner() uint32       { return l.packed >> 5 }
func (l *linkedTriangle) closed(corner uint32) bool { return l.packed>>(corner&3)&4 != 0 }
func (l *linkedTriangle) close(corner uint32)       { l.packed |= 4 << (corner & 3) }

// describe sets all but the links of the i-th triangle of a class.
func (l *linkedTriangle) describe(class shading.Class, i uint32, normal shading.Normal, slope uint32) {
	l.normal = normal
	l.packed = (3*i<<2|uint32(class))<<5 | slope
}

// resume takes up m, which is at its finest level, in sections of the given sizes.
func (a *assembly) resume(m *Mesh, size counts) {
	m.copyTo(&a.mesh, size)
	a.start = size.starts()
	a.active = m.total()
	a.first = topo.Filled(a.first, len(a.mesh.Positions), none)
	a.triangles = resized(a.triangles, size.triangleTotal())
	var next [3]uint32
	for _, l := range m.levels {
		for _, class := range l.decodeOrder {
			a.relink(class, next[class], next[class]+1)
			next[class]++
		}
		for class, end := range l.total.triangles {
			a.relink(shading.Class(class), next[class], end)
			next[class] = end
		}
	}
}

// relink links a range of a section's triangles, which the mesh already has.
func (a *assembly) relink(class shading.Class, from, to uint32) {
	for i := from; i < to; i++ {
		t := a.start.triangles[class] + i
		linked := &a.triangles[t]
		switch class {
		case shading.SN:
			linked.describe(class, i, 0, smoothSlope)
		case shading.FN:
			linked.describe(class, i, a.mesh.FaceNormals[i], slopeOf(a.mesh.FaceNormals[i]))
		default:
			linked.describe(class, i, a.mesh.CornerNormals[i][2], slopeOf(a.mesh.CornerNormals[i][2]))
		}
		v := &a.mesh.Triangles[t]
		linked.link(a.first, t, v[0], v[1], v[2])
	}
}

// link gives triangle t its vertices, and puts its corners at the heads of their lists.
func (l *linkedTriangle) link(first []uint32, t, a, b, c uint32) {
	l.vertices[0], l.after[0], first[a] = a, first[a], t<<2
	l.vertices[1], l.after[1], first[b] = b, first[b], t<<2|1
	l.vertices[2], l.after[2], first[c] = c, first[c], t<<2|2
}

// finish returns the mesh.
func (a *assembly) finish() shading.Mesh {
	for t := range a.mesh.Triangles {
		a.mesh.Triangles[t] = a.triangles[t].vertices
	}
	return a.mesh
}

// beginLevel starts the level that a header announces.
func (a *assembly) beginLevel(h *header) {
	a.level = newLevel(a.active, h)
	a.last = none
	a.err = nil
}

// checkLevel says whether a level that has been read is what its header announced.
func (a *assembly) checkLevel(h *header) error {
	l := a.level
	if a.err == nil && (a.active != l.total || len(l.moves) != int(h.moves) || len(l.corners) != int(h.corners)) {
		return errCounts
	}
	return a.err
}

// nextCorner returns the corner after one in its vertex's list, or none.
func (a *assembly) nextCorner(corner uint32) uint32 { return a.triangles[corner>>2].after[corner&3] }

// beside returns the vertex after a corner in its triangle, or before it if back is 1.
func (a *assembly) beside(corner, back uint32) uint32 {
	// following and preceding, in two bits an entry, which saves a load.
	const turns = 1 | 2<<2 | 0<<4 | 2<<8 | 0<<10 | 1<<12
	return a.triangles[corner>>2].vertices[uint32(turns)>>((corner&3*2+back*8)&15)&3]
}

// maxCornerRank is how far down a vertex's list a reference may go.
const maxCornerRank = 8

// nth returns a vertex's n-th corner, or none.
func (a *assembly) nth(v, n uint32) uint32 {
	corner := a.first[v]
	for ; n > 0 && corner != none; n-- {
		corner = a.nextCorner(corner)
	}
	return corner
}

// appendCorners appends the first maxCornerRank corners of v.
func (a *assembly) appendCorners(corners []uint32, v uint32) []uint32 {
	corner := a.first[v]
	for n := 0; corner != none && n < maxCornerRank; n++ {
		corners = append(corners, corner)
		corner = a.nextCorner(corner)
	}
	return corners
}

func (a *assembly) normalAt(corner uint32) shading.Normal {
	t := corner >> 2
	switch a.classOf(t) {
	case shading.SN:
		return a.mesh.VertexNormals[a.triangles[t].vertices[corner&3]]
	case shading.FN:
		return a.triangles[t].normal
	}
	return a.mesh.CornerNormals[t-a.start.triangles[shading.NSN]][corner&3]
}

func (a *assembly) faceOf(t uint32) shading.Face {
	if t == none {
		return shading.Face{}
	}
	return a.mesh.Faces[t]
}

func (a *assembly) sectionOf(v uint32) uint32 { return branchless.Bit(v >= a.start.vertices[1]) }

func (a *assembly) classOf(t uint32) shading.Class {
	return shading.Class(branchless.Bit(t >= a.start.triangles[1]) + branchless.Bit(t >= a.start.triangles[2]))
}

// ranked returns the i-th vertex among sections of the given sizes.
func (a *assembly) ranked(i uint32, size *counts) uint32 {
	return i + (a.start.vertices[1]-size.vertices[0])&-branchless.Bit(i >= size.vertices[0])
}

// addVertex activates the next vertex of a section. It returns none on failure.
func (a *assembly) addVertex(section uint32) uint32 {
	section &= 1
	if a.active.vertices[section] == a.level.total.vertices[section] {
		a.err = errCounts
		return none
	}
	a.active.vertices[section]++
	return a.start.vertices[section] + a.active.vertices[section] - 1
}

// nextTriangle checks a triangle, and returns the number that it will have, or none on failure.
func (a *assembly) nextTriangle(class shading.Class, v0, v1, v2 uint32) uint32 {
	i := a.active.triangles[class]
	repeats := v0 == v1 || v1 == v2 || v2 == v0
	wrongSection := class == shading.SN && max(v0, v1, v2) >= a.start.vertices[1]
	if i == a.level.total.triangles[class] || repeats || wrongSection {
		a.err = errCounts
		return none
	}
	return a.start.triangles[class] + i
}

// addTriangle activates the triangle that [assembly.nextTriangle] has named. The mesh has its face, and any
// corner normals, already.
func (a *assembly) addTriangle(t uint32, class shading.Class, normal shading.Normal, v0, v1, v2 uint32) {
	linked := &a.triangles[t]
	i := a.active.triangles[class]
	linked.describe(class, i, normal, slopeOf(normal)|smoothSlope*branchless.Bit(class == shading.SN))
	if class == shading.FN {
		a.mesh.FaceNormals[i] = normal
	}
	linked.link(a.first, t, v0, v1, v2)
	a.count(t, class)
}

// count notes that triangle t is active.
func (a *assembly) count(t uint32, class shading.Class) {
	a.active.triangles[class]++
	a.last = t
	if a.level.decodeOrder != nil {
		a.level.decodeOrder = append(a.level.decodeOrder, class)
	}
}

// addSplit records a split that has handed over so many corners.
func (a *assembly) addSplit(p, q uint32, how placement, changed int) {
	l := a.level
	tooManyMoves := how == moved && len(l.moves) == cap(l.moves)
	if len(l.splits) == cap(l.splits) || how > moved || tooManyMoves {
		a.err = errCounts
		return
	}
	section := a.sectionOf(q)
	l.splits = append(l.splits, contraction{
		q:      (q-a.start.vertices[section])<<1 | section,
		packed: uint32(changed)<<3 | uint32(how)<<1 | a.sectionOf(p),
	})
}

// countRestored notes that the latest split has brought triangle t back.
func (a *assembly) countRestored(t uint32) {
	a.level.lost[a.triangles[t].firstCorner()&3][len(a.level.splits)-1]++
}
