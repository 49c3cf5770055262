package deviation

import (
	"unsafe"

	"citylod/internal/branchless"
)

// level is the search tree of a mesh that is being simplified. Its triangles keep their order as others vanish,
// so it is sorted only once, and its packets stay full.
type level struct {
	bvh
	// By slot.
	members []member
	areas   []float32 // weighted
	// moves has, for each slot before the last update, its slot now << 1 | whether its triangle has changed. A
	// triangle that is gone leads to a neighbour. One more entry at the end is for a slot that is unknown.
	moves []uint32
	// survivors is kept only for its memory.
	survivors []uint32
}

// member is what is known of the triangle in a slot.
type member struct {
	triangle      uint32
	nearReference uint32 // a slot of the reference, or unknown
	weight        float32
	changed       bool // in the last update
	moved         bool // it is not one of full detail
}

// reset starts with the given triangles of a mesh. Unless that is coarse, it is its own reference.
func (l *level) reset(s *Surface, order []uint32, coarse bool) {
	l.build(s, order)
	l.members = resized(l.members, len(order))
	for slot, t := range order {
		m := &l.members[slot]
		m.triangle = t
		m.nearReference = uint32(slot)
		if coarse {
			m.nearReference = unknown
		}
		m.weight = s.Weights[t]
		m.moved = coarse
	}
}

// update adopts a later state of the same triangles.
func (l *level) update(now *Surface) {
	// Both are read in Morton order, which the processor cannot foresee.
	prefetchAll(now.Triangles)
	prefetchAll(now.Positions)
	moves := resized(l.moves, len(l.members)+1)
	survivors := resized(l.survivors, len(l.members))
	var size uint32
	for slot := range l.members {
		t := &now.Triangles[l.members[slot].triangle]
		survivors[size] = uint32(slot)
		size += branchless.Bit(t[0] != t[1])
		moves[slot] = (max(size, 1)-1)<<1 | 1
	}
	moves[len(l.members)] = unknown<<1 | 1

	areas := resized(l.areas, int(size+lanes))
	for i, old := range survivors[:size] {
		slot := uint32(i)
		was := &l.members[old]
		from := &l.packets[old/lanes]
		to := &l.packets[slot/lanes]
		t := &now.Triangles[was.triangle]
		a, b, c := &now.Positions[t[0]], &now.Positions[t[1]], &now.Positions[t[2]]
		changed := from[0].difference(old, a)|from[1].difference(old, b)|from[2].difference(old, c) != 0
		to[0].set(slot, a)
		to[1].set(slot, b)
		to[2].set(slot, c)
		moves[old] = slot<<1 | branchless.Bit(changed)
		areas[slot] = was.weight
		moved := branchless.Bit(changed)|branchless.Bit(was.moved) != 0
		l.members[slot] = member{was.triangle, was.nearReference, was.weight, changed, moved}
	}
	l.fit(size)
	for i := range l.packets {
		weighAreas(&l.packets[i], (*[lanes]float32)(areas[i*lanes:]))
	}
	l.members = l.members[:size]
	l.areas = areas[:size]
	l.moves = moves
	l.survivors = survivors
}

func prefetchAll[T any](s []T) {
	if len(s) > 0 {
		prefetch(unsafe.Pointer(&s[0]), uintptr(len(s))*unsafe.Sizeof(s[0]))
	}
}

// follow brings a slot from before the last update up to date. It returns 1 if its triangle has changed, or else 0.
func (l *level) follow(slot *uint32) (changed uint32) {
	move := l.moves[min(*slot, uint32(len(l.moves)-1))]
	*slot = move >> 1
	return move & 1
}
