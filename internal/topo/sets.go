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

// Pieces groups vertices by the connected piece that they belong to.
func Pieces(vertices int, triangles [][3]uint32) Sets {
	s := NewSets(vertices)
	for _, t := range triangles {
		s.Join(t[0], t[1])
		s.Join(t[0], t[2])
	}
	return s
}
