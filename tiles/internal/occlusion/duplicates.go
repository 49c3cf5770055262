package occlusion

import (
	"math"
	"math/bits"

	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
)

// hideDuplicates hides each copy of an earlier triangle, and both faces where two
// features share one wall triangle back to back. Transparent triangles hide nothing.
func hideDuplicates(m *shading.Mesh, weights []float32, memory *scratch) {
	// A hash table of the triangles so far, by their vertices in any order. Its chains hold numbers plus one.
	tableBits := bits.Len(uint(len(m.Triangles))) + 1
	latest := topo.Zeroed(memory.latest, 1<<tableBits)
	earlier := topo.Resized(memory.earlier, len(m.Triangles))
	memory.latest, memory.earlier = latest, earlier
	for t := range m.Triangles {
		v := &m.Triangles[t]
		hash := topo.Scramble(v[0]) + topo.Scramble(v[1]) + topo.Scramble(v[2])
		chain := &latest[hash&(1<<tableBits-1)]
		earlier[t] = *chain
		*chain = int32(t + 1)
		if weights[t] == 0 {
			continue
		}
		for link := earlier[t]; link > 0; link = earlier[link-1] {
			other := int(link - 1)
			w := &m.Triangles[other]
			if w[0]+w[1]+w[2] != v[0]+v[1]+v[2] {
				continue
			}
			if isTwoSided(m, t) != isTwoSided(m, other) || !isOpaque(m, t) || !isOpaque(m, other) {
				continue
			}
			same := isRotation(*w, v[0], v[1], v[2])
			reversed := isRotation(*w, v[0], v[2], v[1])
			if same || reversed && isTwoSided(m, t) {
				weights[t] = 0
			} else if reversed && m.Faces[t].Feature != m.Faces[other].Feature && isUpright(m, *v) {
				weights[t] = 0
				weights[other] = 0
			}
		}
	}
}

// isRotation says whether t is the triangle abc, starting from any of its corners.
func isRotation(t shading.Triangle, a, b, c uint32) bool {
	return t == shading.Triangle{a, b, c} || t == shading.Triangle{b, c, a} || t == shading.Triangle{c, a, b}
}

// isUpright says whether a triangle leans by less than about 6 degrees.
func isUpright(m *shading.Mesh, t shading.Triangle) bool {
	n := vec.Normal(vec.OfGrid(m.Positions[t[0]]), vec.OfGrid(m.Positions[t[1]]), vec.OfGrid(m.Positions[t[2]]))
	return math.Abs(n.Unit().Z) < 0.1
}
