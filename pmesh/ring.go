package pmesh

// ring is the neighbourhood that the codec predicts from.
type ring struct {
	spokes     []spoke
	neighbours []neighbour
	// slot[v] is v's place in neighbours, if it is there at all. It is never cleared.
	slot []uint32
}

// spoke is a corner at the ring's centre, with the places in neighbours of its
// triangle's next and previous vertices.
type spoke struct{ corner, next, previous uint32 }

type neighbour struct {
	vertex uint32
	// balance is the edges out to this vertex less the edges in from it, for each
	// of two centres. It is zero where the surface is closed.
	balance [2]int32
	side    uint8 // of the last of its triangles to be coded: 0 none, 1 q, 2 p
	nearer  uint8 // 1 if it is nearer to p than to q
	plumb   uint8 // bit 0: straight above or below q; bit 1: p
}

func (r *ring) clear() { r.spokes, r.neighbours = r.spokes[:0], r.neighbours[:0] }

// find returns v's place among the neighbours.
func (r *ring) find(v uint32) (uint32, bool) {
	if v >= uint32(len(r.slot)) {
		return 0, false
	}
	i := r.slot[v]
	return i, i < uint32(len(r.neighbours)) && r.neighbours[i].vertex == v
}

func (r *ring) place(v uint32) uint32 {
	i := r.slot[v]
	if i >= uint32(len(r.neighbours)) || r.neighbours[i].vertex != v {
		i = uint32(len(r.neighbours))
		r.slot[v] = i
		r.neighbours = append(r.neighbours, neighbour{vertex: v})
	}
	return i
}

var following, preceding = [4]uint8{1, 2, 0}, [4]uint8{2, 0, 1}

// gather adds up to limit corners of v, and their neighbours, to the ring.
func (c *codec) gather(v uint32, limit int) {
	for corner := c.first[v]; corner != none && limit > 0; corner = c.after[corner>>2][corner&3] {
		t := &c.mesh.Triangles[corner>>2]
		next := c.place(t[following[corner&3]])
		c.spokes = append(c.spokes, spoke{corner, next, c.place(t[preceding[corner&3]])})
		limit--
	}
}
