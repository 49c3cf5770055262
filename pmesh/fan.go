package pmesh

import (
	"citylod/internal/vec"
	"citylod/shading"
)

// maxFan bounds the triangles that are compared with one another in a fan.
const maxFan = 48

// fan is the triangles around a pair of vertices.
type fan struct {
	blades  []blade // those that outlive the contraction
	dying   []dying // those that have both vertices
	patches []patch
	removed int
lostArea float64
}

type blade struct {
	corner    uint32
	rim       [2]uint32 // its other vertices, in order
	end       uint8     // which of the pair it has: 0 or 1
	patch     uint8
	duplicate bool  // it would coincide with an earlier blade
	from      vec.V // the first rim vertex
	edge      vec.V // from there to the second
	was       vec.V // its doubled area vector
	weight    float64
}

type dying struct{ triangle, apex uint32 }

// patch gathers the triangles of a fan that look alike.
type patch struct {
	key  uint32
	lost vec.V // the weighted area vector of those that die
}

// collect fills s.fan, and unlinks dead corners on the way.
func (s *Simplifier) collect(a, b uint32) {
	f := &s.fan
	f.blades, f.dying, f.patches, f.removed = f.blades[:0], f.dying[:0], f.patches[:0], 0
	ofA := 0
f.lostArea=0
	for end, v := range [2]uint32{a, b} {
		centre, other := s.vertices[v].at, a^b^v
		for link := &s.vertices[v].first; *link != none; {
			corner := *link
			t, k := &s.triangles[corner>>2], corner&3
			if t.weight == 0 {
				*link = t.after[k]
				continue
			}
			link = &t.after[k]
			next, previous := t.v[following[k]], t.v[preceding[k]]
			dies := next == other || previous == other
			if dies && end == 1 {
				continue
			}
			from := s.vertices[next].at
			edge := s.vertices[previous].at.Sub(from)
			was, patch := edge.Cross(centre.Sub(from)), f.patchFor(t.patch)
			if dies {
				f.dying = append(f.dying, dying{corner >> 2, next ^ previous ^ other})
				f.patches[patch].lost = f.patches[patch].lost.Add(was.Scale(float64(t.weight)))
				f.removed++
f.lostArea+=was.Len()*float64(t.weight)
				continue
			}
			f.blades = append(f.blades, blade{})
			n := &f.blades[len(f.blades)-1]
			n.corner, n.rim, n.end, n.patch = corner, [2]uint32{next, previous}, uint8(end), patch
			n.from, n.edge, n.was, n.weight = from, edge, was, float64(t.weight)
			for i := range min(ofA, maxFan) {
				if f.blades[i].rim == n.rim && s.source.Faces[f.blades[i].corner>>2].Material&shading.TwoSided >= s.source.Faces[corner>>2].Material&shading.TwoSided {
					n.duplicate = true
					f.removed++
					break
				}
			}
		}
		ofA = len(f.blades)
	}
}

func (f *fan) patchFor(key uint32) uint8 {
	for i := range f.patches {
		if f.patches[i].key == key || i == maxFan-1 {
			return uint8(i)
		}
	}
	f.patches = append(f.patches, patch{key: key})
	return uint8(len(f.patches) - 1)
}

// reaches says whether an edge to v outlives the contraction.
func (f *fan) reaches(v uint32) bool {
	for i := range f.blades {
		if rim := f.blades[i].rim; rim[0] == v || rim[1] == v {
			return true
		}
	}
	return false
}

// distanceSquared measures from p to the fan with its centre at to. It stops as
// soon as it knows the answer to be within enough.
func (f *fan) distanceSquared(p, to vec.V, enough float64) float64 {
	d := p.Sub(to)
	least := d.Dot(d)
	for i := 0; i < len(f.blades) && least > enough; i++ {
		b := &f.blades[i]
		if d := vec.DistanceSquared(p, to, b.from, b.from.Add(b.edge)); d < least {
			least = d
		}
	}
	return least
}
