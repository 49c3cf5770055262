package topo

// Sets is a union-find forest. The lowest member of a set names it.
type Sets []uint32

// NewSets returns n sets of one member each.
func NewSets(n int) Sets {
	s := Sets{}
	s.Reset(n)
	return s
}

// Reset makes s n sets of one member each, reusing its memory.
func (s *Sets) Reset(n int) {
	sets := Resized(*s, n)
	for i := range sets {
		sets[i] = uint32(i)
	}
	*s = sets
}

// Find returns the name of the set that holds i.
func (s Sets) Find(i uint32) uint32 {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

// Join unites the sets that hold i and j.
func (s Sets) Join(i, j uint32) {
	i, j = s.Find(i), s.Find(j)
	s[max(i, j)] = min(i, j)
}

// JoinTriangles unites the sets of each triangle's vertices. It leaves every member pointing at the name of its set.
func (s Sets) JoinTriangles(triangles [][3]uint32) {
	for i := range triangles {
		t := &triangles[i]
		// Two steps nearly always reach the name, and going so far without asking saves unpredictable branches.
		a, b, c := s[s[t[0]]], s[s[t[1]]], s[s[t[2]]]
		if (s[a]^a)|(s[b]^b)|(s[c]^c) != 0 {
			a, b, c = s.Find(a), s.Find(b), s.Find(c)
		}
		name := min(a, b, c)
		s[a], s[b], s[c] = name, name, name
		s[t[0]], s[t[1]], s[t[2]] = name, name, name
	}
	for i, lower := range s {
		s[i] = s[lower]
	}
}

// Pieces groups vertices by the connected piece that they belong to.
func Pieces(vertices int, triangles [][3]uint32) Sets {
	s := NewSets(vertices)
	s.JoinTriangles(triangles)
	return s
}
