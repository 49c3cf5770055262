package deviation

// Nearest returns, for each triangle of m, the triangle of s that is nearest to its
// middle. It returns nil if s has none.
func Nearest(s, m Surface) []int32 {
	order := new(sorter).sort(&s)
	if len(order) == 0 {
		return nil
	}
	var t bvh
	t.build(&s, order)
	nearest := make([]int32, len(m.Triangles))
	var slot uint32
	for i := range nearest {
		a, b, c := m.corners(uint32(i))
		t.nearest(onGrid(a.Add(b).Add(c).Scale(1.0/3)), &slot, 0, unlimited, nil)
		nearest[i] = int32(order[slot])
	}
	return nearest
}
