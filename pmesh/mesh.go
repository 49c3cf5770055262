// Package pmesh builds, encodes and steps progressive meshes with shading discontinuities.
//
// A [Simplifier] turns a [shading.Mesh] into chunks, one for each level. A
// [Mesh] takes the chunks back, coarse first, and refines or coarsens in place.
//
// It follows three papers:
//
//   - Hoppe, "Progressive Meshes" (1996): a base mesh, the vertex splits that refine it, and geomorphs.
//   - Garland and Heckbert, "Surface Simplification Using Quadric Error Metrics" (1997): contractions of vertex
//     pairs that need not share an edge, ordered by quadric error.
//   - Döllner and Buchholz, "Efficient Handling of Shading Discontinuities for Progressive Meshes" (2003): the
//     SN, FN and NSN sections, and the compact form of a contraction.
package pmesh

import (
	"slices"

	"citylod/shading"
)

// counts are the sizes of the five sections.
type counts struct {
	vertices  [2]uint32 // SN, NSN
	triangles [3]uint32 // by shading.Class
}

func (c *counts) vertexTotal() uint32   { return c.vertices[0] + c.vertices[1] }
func (c *counts) triangleTotal() uint32 { return c.triangles[0] + c.triangles[1] + c.triangles[2] }

func (c counts) plus(d counts) counts {
	return counts{
		[2]uint32{c.vertices[0] + d.vertices[0], c.vertices[1] + d.vertices[1]},
		[3]uint32{c.triangles[0] + d.triangles[0], c.triangles[1] + d.triangles[1], c.triangles[2] + d.triangles[2]},
	}
}

// bytes is the size of a shading.Mesh with these sections.
func (c counts) bytes() int {
	vertices := 16*int(c.vertices[0]) + 12*int(c.vertices[1])
	triangles := 20*int(c.triangles[0]) + 24*int(c.triangles[1]) + 32*int(c.triangles[2])
	return vertices + triangles
}

// starts returns where each section begins when the sections have these sizes.
func (c counts) starts() counts {
	return counts{[2]uint32{0, c.vertices[0]}, [3]uint32{0, c.triangles[0], c.triangles[0] + c.triangles[1]}}
}

// placement says where a contraction leaves q.
type placement uint32

const (
	stays   placement = iota // subset placement
	swapped                  // subset placement at p: the two positions are exchanged
	moved                    // optimal placement: q moves by a stored vector
)

// contraction is Döllner and Buchholz's compact contraction, which merges vertex p into q. It does not name p,
// which is the last active vertex of its section, nor the triangles that it removes, which are the last active
// ones of theirs.
type contraction struct {
	q uint32 // index within its section << 1 | section
	// packed is the number of corners that change from p to q << 3 | placement << 1 | p's section.
	packed uint32
}

func (c contraction) pSection() uint32     { return c.packed & 1 }
func (c contraction) placement() placement { return placement(c.packed >> 1 & 3) }
func (c contraction) changed() int         { return int(c.packed >> 3) }

// level holds the steps from the level before it: its splits, then one step
// that reveals the vertices and triangles which no split brings back.
type level struct {
	splits  []contraction
	lost    [3][]uint16 // by class, then by split; nil for a class that the level adds nothing to
	corners []uint32    // each split's changed corners: index within the section << 2 | class
	moves   []shading.Point
	hidden  counts // the active sizes before the last step
	total   counts // and after it
	endStep int
	// decodeOrder is the class of each triangle in the order of decoding, which later
	// chunks rely on. It is nil if the level adds to one class only.
	decodeOrder []shading.Class
	// colours is empty if it has none; inherits then says that those of the level before hold. See colours.go.
	colours  []byte
	inherits bool
	// materials are those that it adds to the palette, which later chunks refer to.
	materials []shading.Material
}

// newLevel allocates exactly what a header announces.
func newLevel(before counts, h *header) *level {
	l := &level{
		total:   before.plus(h.added),
		splits:  make([]contraction, 0, h.splits),
		corners: make([]uint32, 0, h.corners),
		moves:   make([]shading.Point, 0, h.moves),
	}
	for class, n := range h.added.triangles {
		if n > 0 {
			l.lost[class] = make([]uint16, h.splits)
		}
	}
	n := h.added.triangleTotal()
	if slices.Max(h.added.triangles[:]) < n {
		l.decodeOrder = make([]shading.Class, 0, n)
	}
	return l
}

// levelBytes bounds the size of a level apart from its lists.
const levelBytes = 256

func (l *level) bytes() int {
	return levelBytes + 8*len(l.splits) + 2*(len(l.lost[0])+len(l.lost[1])+len(l.lost[2])) +
		4*len(l.corners) + 12*len(l.moves) + len(l.decodeOrder) + len(l.colours) + 4*len(l.materials)
}

// Mesh is a progressive mesh. Step 0 is its base. The zero value is empty and
// ready for [Mesh.Append]. A Mesh is not safe for concurrent use.
type Mesh struct {
	// all has the sections of the finest level. The active elements of each
	// section come first, and the inactive ones follow in the order of their return.
	all    shading.Mesh
	levels []*level
	active counts
	step   int
	// The next split is levels[next].splits[split], with its data at corner and move.
	next, split, corner, move int
}

// Levels returns how many levels have been appended.
func (m *Mesh) Levels() int { return len(m.levels) }

// LevelStep returns the step at which a level is complete. Only at such steps do
// the level's error and the absence of flipped triangles hold.
func (m *Mesh) LevelStep(level int) int { return m.levels[level].endStep }

// Step returns the present step.
func (m *Mesh) Step() int { return m.step }

// Triangles returns the number of active triangles.
func (m *Mesh) Triangles() int { return int(m.active.triangleTotal()) }

// Vertices returns the number of active vertices.
func (m *Mesh) Vertices() int { return int(m.active.vertexTotal()) }

// Bytes returns the memory that the mesh holds.
func (m *Mesh) Bytes() int {
	n := m.total().bytes()
	for _, l := range m.levels {
		n += l.bytes()
	}
	return n
}

// total returns the section sizes of the finest level.
func (m *Mesh) total() counts {
	if len(m.levels) == 0 {
		return counts{}
	}
	return m.levels[len(m.levels)-1].total
}

// Snapshot copies the active mesh into dst, reusing its buffers. Its triangles have the colours
// that were fitted to the last whole level, if any were; see [Simplifier.Recolour].
func (m *Mesh) Snapshot(dst *shading.Mesh) {
	m.SnapshotSourceColours(dst)
	m.applyColours(dst)
}

// SnapshotSourceColours is like [Mesh.Snapshot], but each triangle has the colour that it has in the source mesh.
func (m *Mesh) SnapshotSourceColours(dst *shading.Mesh) {
	m.copyTo(dst, m.active)
	dst.Arrays = nil
	dst.Texture = nil
	dst.WallColour = 0
}

// Truncate keeps the given number of levels and frees the finer ones.
func (m *Mesh) Truncate(levels int) {
	if levels >= len(m.levels) {
		return
	}
	if levels <= 0 {
		*m = Mesh{}
		return
	}
	step := m.step
	m.SetStep(m.LevelStep(levels - 1))
	var kept shading.Mesh
	m.copyTo(&kept, m.active)
	m.all = kept
	m.levels = slices.Clone(m.levels[:levels])
	m.SetStep(step)
}

// copyTo copies the active elements to the starts of sections of the given sizes.
func (m *Mesh) copyTo(dst *shading.Mesh, size counts) {
	from := m.total().starts()
	to := size.starts()
	n := m.active
	dst.Positions = resized(dst.Positions, size.vertexTotal())
	dst.Triangles = resized(dst.Triangles, size.triangleTotal())
	dst.Faces = resized(dst.Faces, size.triangleTotal())
	dst.VertexNormals = resized(dst.VertexNormals, size.vertices[0])
	dst.FaceNormals = resized(dst.FaceNormals, size.triangles[shading.FN])
	dst.CornerNormals = resized(dst.CornerNormals, size.triangles[shading.NSN])
	copy(dst.VertexNormals, m.all.VertexNormals[:n.vertices[0]])
	copy(dst.FaceNormals, m.all.FaceNormals[:n.triangles[shading.FN]])
	copy(dst.CornerNormals, m.all.CornerNormals[:n.triangles[shading.NSN]])
	for s, count := range n.vertices {
		copy(dst.Positions[to.vertices[s]:], m.all.Positions[from.vertices[s]:][:count])
	}
	firstNSN := from.vertices[1]
	shift := to.vertices[1] - from.vertices[1]
	for s, count := range n.triangles {
		copy(dst.Faces[to.triangles[s]:], m.all.Faces[from.triangles[s]:][:count])
		triangles := dst.Triangles[to.triangles[s]:][:count]
		copy(triangles, m.all.Triangles[from.triangles[s]:])
		if shift == 0 {
			continue
		}
		for i := range triangles {
			for k, v := range &triangles[i] {
				if v >= firstNSN {
					triangles[i][k] = v + shift
				}
			}
		}
	}
}

func resized[T any](s []T, n uint32) []T {
	if uint32(cap(s)) < n {
		return make([]T, n)
	}
	return s[:n]
}
