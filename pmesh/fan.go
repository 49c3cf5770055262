package pmesh

import (
	"slices"

	"citylod/internal/branchless"
	"citylod/internal/vec"
	"citylod/shading"
)

// star returns the corners of the triangles around v.
func (s *Simplifier) star(v uint32) []uint32 {
	first := s.vertices[v].first
	return s.stars[first : first+s.vertices[v].valence]
}

// rim returns the other two vertices of a corner's triangle, in order.
func (s *Simplifier) rim(corner uint32) (next, previous uint32) {
	t := &s.triangles[corner>>2]
	return t.v[following[corner&3]], t.v[preceding[corner&3]]
}

// adjacent says whether an edge joins a and b.
func (s *Simplifier) adjacent(a, b uint32) bool {
	for _, corner := range s.star(a) {
		if next, previous := s.rim(corner); next == b || previous == b {
			return true
		}
	}
	return false
}

// homeSize is the room that each vertex has for its star, at the start of the stars. Larger ones follow those.
const homeSize = 8

// placeStar finds room for a star of v, and returns where it starts.
func (s *Simplifier) placeStar(v, valence uint32) uint32 {
	if valence <= homeSize {
		return v * homeSize
	}
	if len(s.stars)+int(valence) > cap(s.stars) {
		s.compactStars(int(valence))
	}
	first := len(s.stars)
	s.stars = s.stars[:first+int(valence)]
	return uint32(first)
}

// compactStars frees the room of the large stars that contractions have replaced, and leaves at least some spare.
func (s *Simplifier) compactStars(spare int) {
	homes := len(s.vertices) * homeSize
	stars := append(make([]uint32, 0, cap(s.stars)), s.stars[:homes]...)
	for v := range uint32(len(s.vertices)) {
		if int(s.vertices[v].first) >= homes {
			first := uint32(len(stars))
			stars = append(stars, s.star(v)...)
			s.vertices[v].first = first
		}
	}
	s.stars = slices.Grow(stars, spare+len(stars)/4)
}

// leaveStar takes triangle t out of the star of v. A vertex that is left without triangles is gone.
func (s *Simplifier) leaveStar(v, t uint32) {
	star := s.star(v)
	var kept uint32
	for _, corner := range star {
		star[kept] = corner
		kept += branchless.Bit(corner>>2 != t)
	}
	s.vertices[v].valence = kept
	s.size.vertices[s.section(v)] -= branchless.Bit(kept == 0)
}

// fan is the triangles around a pair of vertices.
type fan struct {
	kept       []fanTriangle // those that outlive the contraction: a's, then b's
	ofA        int
	collapsing []collapsingTriangle // those that have both vertices
	// mayRepeat is false if none of b's triangles can have the rim of one of a's.
	mayRepeat bool

	keptStore       [maxValence]fanTriangle
	collapsingStore [maxValence]collapsingTriangle
}

// fanTriangle has one vertex of the pair, at its corner. next and previous are its rim.
type fanTriangle struct{ corner, next, previous uint32 }

// collapsingTriangle has both vertices of the pair, and apex as its third.
type collapsingTriangle struct{ triangle, apex uint32 }

// collectFan fills s.fan for a pair that has at most maxValence corners.
func (s *Simplifier) collectFan(a, b uint32) {
	f := &s.fan
	// Each entry is written, and counted only if it is wanted.
	var kept, collapsing uint32
	var rimsOfA, shared uint64 // Bloom filters
	for _, corner := range s.star(a) {
		next, previous := s.rim(corner)
		collapses := branchless.Bit(next == b) | branchless.Bit(previous == b)
		f.keptStore[kept%maxValence] = fanTriangle{corner, next, previous}
		f.collapsingStore[collapsing%maxValence] = collapsingTriangle{corner >> 2, next ^ previous ^ b}
		kept += 1 - collapses
		collapsing += collapses
		rimsOfA |= rimBits(next, previous)
	}
	f.ofA = int(kept)
	for _, corner := range s.star(b) {
		next, previous := s.rim(corner)
		f.keptStore[kept%maxValence] = fanTriangle{corner, next, previous}
		kept += branchless.Bit(next != a) & branchless.Bit(previous != a)
		shared |= uint64(branchless.Bit(rimBits(next, previous)&^rimsOfA == 0))
	}
	f.kept = f.keptStore[:kept]
	f.collapsing = f.collapsingStore[:collapsing]
	f.mayRepeat = shared != 0
}

func rimBits(next, previous uint32) uint64 { return 1<<(next&31) | 1<<32<<(previous&31) }

// dropDuplicates removes each of b's triangles in the fan that one of a's can stand for once the two have merged.
// to is where they merge.
func (s *Simplifier) dropDuplicates(to *shading.Point) {
	// Comparing takes quadratic time, so in a larger fan than this some duplicates go unnoticed.
	const compared = 32
	f := &s.fan
	sides := func(t fanTriangle) shading.Material { return s.source.Faces[t.corner>>2].Material & shading.TwoSided }
	kept := f.kept[:f.ofA]
	for _, t := range f.kept[f.ofA:] {
		standsIn := func(other fanTriangle) bool {
			return other.next == t.next && other.previous == t.previous && sides(other) >= sides(t)
		}
		if !slices.ContainsFunc(f.kept[:min(f.ofA, compared)], standsIn) {
			kept = append(kept, t)
			continue
		}
		id := t.corner >> 2
		n := vec.Offset(to, &s.positions[t.next]).Cross(vec.Offset(to, &s.positions[t.previous]))
		s.cover -= float64(float32(s.triangles[id].coverWeight) * weightUnit * s.pricing.coverOf(n))
		s.remove(id)
		s.leaveStar(t.next, id)
		s.leaveStar(t.previous, id)
		s.dropped = append(s.dropped, id)
	}
	f.kept = kept
}

// reaches says whether an edge to v outlives the contraction.
func (f *fan) reaches(v uint32) bool {
	return slices.ContainsFunc(f.kept, func(t fanTriangle) bool { return t.next == v || t.previous == v })
}

// distanceToFan returns the squared distance from p to the fan with its centre at to. It stops as
// soon as it knows the answer to be within enough.
func (s *Simplifier) distanceToFan(p, to *shading.Point, enough float64) float64 {
	point := vec.OfGrid(*p)
	centre := vec.OfGrid(*to)
	nearest := point.Sub(centre).Dot(point.Sub(centre))
	for i := 0; nearest > enough && i < len(s.fan.kept); i++ {
		t := &s.fan.kept[i]
		nearest = min(nearest, vec.DistanceSquared(point, centre, s.at(t.next), s.at(t.previous)))
	}
	return nearest
}
