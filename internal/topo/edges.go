package topo

// Next returns the corner that follows c in its triangle.
func Next(c uint32) uint32 {
	if c%3 == 2 {
		return c - 2
	}
	return c + 1
}

// EdgeHashes returns the sum of a hash of each edge of a triangle. The hash of an edge cancels that of the opposite
// one, so the sum over a closed surface is zero, and that over any other almost surely is not.
func EdgeHashes(t *[3]uint32) uint64 {
	// The hash of an edge from a to b is ab(b-a).
	a, b, c := Scramble(t[0]), Scramble(t[1]), Scramble(t[2])
	return (a - b) * (b - c) * (c - a)
}

// Scramble returns a hash of a vertex's number.
func Scramble(v uint32) uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15 // the multiplier of Fibonacci hashing
	h := uint64(v) * goldenRatio
	return h ^ h>>32
}

// Edge is a directed edge, as seen from the vertex that it leaves.
type Edge struct {
	To     uint32
	Corner uint32
}

// Edges lists the directed edges that leave each vertex.
type Edges struct {
	start []uint32
	edges []Edge
}

// NewEdges indexes the edges of triangles.
func NewEdges(vertices int, triangles [][3]uint32) (e Edges) {
	e.Index(vertices, triangles)
	return e
}

// Index replaces the contents of e, reusing its memory.
func (e *Edges) Index(vertices int, triangles [][3]uint32) {
	// A counting sort by the vertex that each edge leaves.
	e.start = Zeroed(e.start, vertices+2)
	e.edges = Zeroed(e.edges, 3*len(triangles))
	for _, t := range triangles {
		e.start[t[0]+2]++
		e.start[t[1]+2]++
		e.start[t[2]+2]++
	}
	for v := 2; v < len(e.start); v++ {
		e.start[v] += e.start[v-1]
	}
	for i := range triangles {
		t := &triangles[i]
		for k, to := range [3]uint32{t[1], t[2], t[0]} {
			at := &e.start[t[k]+1]
			e.edges[*at] = Edge{to, uint32(3*i + k)}
			*at++
		}
	}
}

// From returns the edges that leave v, in the order of their corners.
func (e *Edges) From(v uint32) []Edge { return e.edges[e.start[v]:e.start[v+1]] }

// Between returns the first corner whose edge runs from a to b, or -1.
func (e *Edges) Between(a, b uint32) int32 {
	for _, edge := range e.From(a) {
		if edge.To == b {
			return int32(edge.Corner)
		}
	}
	return -1
}
