package topo

// FirstUse numbers vertices in the order in which triangles first use them. It reuses its memory.
type FirstUse struct {
	// Vertices lists those that are used, in that order.
	Vertices []uint32
	// Number is the inverse of Vertices. It means nothing for a vertex that is not used.
	Number []uint32

	used []uint8
}

// Index replaces the contents of f.
func (f *FirstUse) Index(vertices int, triangles [][3]uint32) {
	used := Zeroed(f.used, vertices)
	order := Resized(f.Vertices, vertices+1)
	count := 0
	for i := range triangles {
		// Every vertex is written down, and only a new one is kept. That takes no branch.
		for _, v := range &triangles[i] {
			order[count] = v
			count += int(1 - used[v])
			used[v] = 1
		}
	}
	f.used = used
	f.Vertices = order[:count]
	f.Number = Resized(f.Number, vertices)
	for number, v := range f.Vertices {
		f.Number[v] = uint32(number)
	}
}
