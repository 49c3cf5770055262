package deviation

import (
	"math"

	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
)

// Surface is a set of triangles. One with a weight of 0, or three equal
// vertices, is not part of it.
type Surface struct {
	Positions []shading.Point
	Triangles []shading.Triangle
	Faces     []shading.Face
	Weights   []float32
}

func (s *Surface) has(t uint32) bool {
	return s.Triangles[t][0] != s.Triangles[t][1] && s.Weights[t] > 0
}

func (s *Surface) corners(t uint32) (a, b, c vec.V) {
	v := &s.Triangles[t]
	return vec.OfGrid(s.Positions[v[0]]), vec.OfGrid(s.Positions[v[1]]), vec.OfGrid(s.Positions[v[2]])
}

type box struct{ lo, hi shading.Point }

var emptyBox = box{
	shading.Point{math.MaxInt32, math.MaxInt32, math.MaxInt32},
	shading.Point{math.MinInt32, math.MinInt32, math.MinInt32},
}

// grow widens the box to hold another. Written as six statements it would be too large to be inlined.
func (b *box) grow(lo, hi *shading.Point) {
	b.lo[0], b.lo[1], b.lo[2] = min(b.lo[0], lo[0]), min(b.lo[1], lo[1]), min(b.lo[2], lo[2])
	b.hi[0], b.hi[1], b.hi[2] = max(b.hi[0], hi[0]), max(b.hi[1], hi[1]), max(b.hi[2], hi[2])
}

func boxAround(points []shading.Point) box {
	// Separate variables stay in registers.
	loX, loY, loZ := emptyBox.lo[0], emptyBox.lo[1], emptyBox.lo[2]
	hiX, hiY, hiZ := emptyBox.hi[0], emptyBox.hi[1], emptyBox.hi[2]
	for i := range points {
		p := &points[i]
		loX, loY, loZ = min(loX, p[0]), min(loY, p[1]), min(loZ, p[2])
		hiX, hiY, hiZ = max(hiX, p[0]), max(hiY, p[1]), max(hiZ, p[2])
	}
	return box{shading.Point{loX, loY, loZ}, shading.Point{hiX, hiY, hiZ}}
}

// sorter puts triangles in the order of their Morton codes, as in Lauterbach and others, "Fast BVH Construction on
// GPUs" (2009). The zero value is ready to use.
type sorter struct {
	keys, spare []uint64 // code << 32 | triangle
	order       []uint32
}

// A 32-bit code has 11 bits each of X and Y, and 10 of Z. It is sorted 11 bits at a time too.
const (
	digitBits = 11
	digits    = 1 << digitBits
)

// spreadBits puts two zeros between the bits of its index.
var spreadBits = func() (spread [digits]uint32) {
	for i := 1; i < digits; i++ {
		spread[i] = spread[i>>1]<<3 | uint32(i&1)
	}
	return spread
}()

// sort returns the triangles that s has. They are valid until the next call.
func (o *sorter) sort(s *Surface) []uint32 {
	bounds := boxAround(s.Positions)
	x, y, z := int64(bounds.lo[0]), int64(bounds.lo[1]), int64(bounds.lo[2])
	extent := max(int64(bounds.hi[0])-x, int64(bounds.hi[1])-y, 2*(int64(bounds.hi[2])-z), 1)
	scale := (digits - 1) << 32 / (3 * extent) // with 32 fractional bits, for the sum of three corners
	spread := func(sum int64) uint32 { return spreadBits[sum*scale>>32&(digits-1)] }
	keys := resized(o.keys, len(s.Triangles))[:0]
	var starts [3][digits]uint32
	for i := range uint32(len(s.Triangles)) {
		if !s.has(i) {
			continue
		}
		t := &s.Triangles[i]
		a, b, c := &s.Positions[t[0]], &s.Positions[t[1]], &s.Positions[t[2]]
		code := spread(int64(a[0]) + int64(b[0]) + int64(c[0]) - 3*x)
		code |= spread(int64(a[1])+int64(b[1])+int64(c[1])-3*y) << 1
		code |= spread(int64(a[2])+int64(b[2])+int64(c[2])-3*z) << 2
		keys = append(keys, uint64(code)<<32|uint64(i))
		starts[0][code%digits]++
		starts[1][code>>digitBits%digits]++
		starts[2][code>>(2*digitBits)]++
	}
	var sums [3]uint32
	for digit := range digits {
		for pass := range starts {
			starts[pass][digit], sums[pass] = sums[pass], sums[pass]+starts[pass][digit]
		}
	}
	spare := resized(o.spare, len(keys))
	order := resized(o.order, len(keys))
	for _, key := range keys {
		at := &starts[0][key>>32%digits]
		spare[*at] = key
		*at++
	}
	for _, key := range spare {
		at := &starts[1][key>>(32+digitBits)%digits]
		keys[*at] = key
		*at++
	}
	for _, key := range keys {
		at := &starts[2][key>>(32+2*digitBits)]
		order[*at] = uint32(key)
		*at++
	}
	*o = sorter{keys: keys, spare: spare, order: order}
	return order
}

// resized returns n elements of any value, in the memory of s if that is large enough.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		// The next mesh is likely to be of about the same size.
		return make([]T, n, n+n/8)
	}
	return s[:n]
}

// bvh is a bounding volume hierarchy over a sequence of triangles, each of which has a slot in it. Each eight in
// a row are a packet, each eight packets a node, and so on. It is tight if the sequence is in Morton order.
type bvh struct {
	size    uint32 // in triangles
	packets []packet
	// tiers holds the parents of the packets, then theirs, and so on up to the root.
	tiers [][]node
	nodes []node // the memory of the tiers
}

// build fills the tree with the given triangles of s.
func (t *bvh) build(s *Surface, order []uint32) {
	t.packets = resized(t.packets, (len(order)+lanes-1)/lanes)
	for i, triangle := range order {
		slot := uint32(i)
		p := &t.packets[slot/lanes]
		v := &s.Triangles[triangle]
		p[0].set(slot, &s.Positions[v[0]])
		p[1].set(slot, &s.Positions[v[1]])
		p[2].set(slot, &s.Positions[v[2]])
	}
	t.fit(uint32(len(order)))
}

// copyFrom makes t the same as another tree.
func (t *bvh) copyFrom(other *bvh) {
	t.packets = resized(t.packets, len(other.packets))
	copy(t.packets, other.packets)
	t.fit(other.size)
}

// fit keeps the first triangles of the packets, and makes the nodes above them.
func (t *bvh) fit(size uint32) {
	t.size = size
	t.packets = t.packets[:(size+lanes-1)/lanes]
	// The last packet is filled with copies of its first triangle, which rank after it.
	for slot := size; slot%lanes != 0; slot++ {
		last := &t.packets[slot/lanes]
		for corner := range last {
			last[corner].set(slot, last[corner].at(0))
		}
	}
	// Each tier is an eighth of the one below, rounded up, and there are fewer than ten.
	t.nodes = topo.Zeroed(t.nodes, len(t.packets)/(lanes-1)+10)
	free := t.nodes
	t.tiers = t.tiers[:0]
	for children := uint32(len(t.packets)); children > 1; children = (children + lanes - 1) / lanes {
		tier := free[:(children+lanes-1)/lanes]
		free = free[len(tier):]
		for child := range children {
			if len(t.tiers) == 0 {
				bound(&t.packets[child], &tier[child/lanes], child)
			} else {
				t.tiers[len(t.tiers)-1][child].bound(&tier[child/lanes], child)
			}
		}
		for child := children; child%lanes != 0; child++ {
			tier[child/lanes].absent[child%lanes] = ruledOut
		}
		t.tiers = append(t.tiers, tier)
	}
}

// bound sets one lane of a parent to the box around n.
func (n *node) bound(parent *node, lane uint32) {
	for axis := range n.lo {
		lo, hi := n.lo[axis][0], n.hi[axis][0]
		for i := 1; i < lanes && n.absent[i] == 0; i++ {
			lo = min(lo, n.lo[axis][i])
			hi = max(hi, n.hi[axis][i])
		}
		parent.lo[axis][lane%lanes] = lo
		parent.hi[axis][lane%lanes] = hi
	}
}

// corners returns the triangle in a slot.
func (t *bvh) corners(slot uint32) (a, b, c vec.V) {
	p := &t.packets[slot/lanes]
	return p[0].vector(slot), p[1].vector(slot), p[2].vector(slot)
}

// search is a search for the triangle nearest to a point. Its distances are the bits of their squares.
type search struct {
	from *shading.Point
	// enough is a distance that need not be bettered. nearest is the least so far, and slot where it was found.
	enough, nearest, slot uint32
	// accepts, if set, chooses the slots that count.
	accepts func(slot uint32) bool
}

// nearest returns the distance from p to the triangles that accepts chooses, or to all if that is nil, and at most
// limit. It settles for any answer within enough. The search spreads from the slot *hint, which it updates.
func (t *bvh) nearest(p *shading.Point, hint *uint32, enough, limit float32, accepts func(slot uint32) bool) float32 {
	if t.size == 0 || limit <= enough {
		return limit
	}
	bound := math.Float32bits(limit * limit)
	s := search{from: p, enough: math.Float32bits(enough * enough), nearest: bound, slot: *hint, accepts: accepts}
	// Search the hint's packet, then the siblings of each of its ancestors in turn.
	done := *hint / lanes
	t.searchPacket(&s, done)
	for tier := 0; s.nearest > s.enough && tier < len(t.tiers); tier++ {
		t.searchNode(&s, tier, done/lanes, done%lanes)
		done /= lanes
	}
	if s.nearest == bound {
		return limit
	}
	*hint = s.slot
	return vec.Sqrt(math.Float32frombits(s.nearest))
}

func (t *bvh) searchPacket(s *search, index uint32) {
	var distances ranking
	rankTriangles(&t.packets[index], s.from, &distances)
	if s.accepts != nil {
		for lane := range uint32(lanes) {
			if slot := index*lanes + lane; slot >= t.size || !s.accepts(slot) {
				distances[lane] = ruledOut
			}
		}
	}
	if least := distances.least(); least&^(lanes-1) < s.nearest {
		s.nearest = least &^ (lanes - 1)
		s.slot = index*lanes + least%lanes
	}
}

// searchNode searches the children of a node, nearest first, but for the one in the lane skipped, if that is a lane.
func (t *bvh) searchNode(s *search, tier int, index, skipped uint32) {
	var distances ranking
	rankBoxes(&t.tiers[tier][index], s.from, &distances)
	if skipped < lanes {
		distances[skipped] = ruledOut
	}
	for least := distances.least(); least < s.nearest; least = distances.least() {
		child := index*lanes + least%lanes
		if tier == 0 {
			t.searchPacket(s, child)
		} else {
			t.searchNode(s, tier-1, child, lanes)
		}
		if s.nearest <= s.enough {
			return
		}
		distances[least%lanes] = ruledOut
	}
}

// onGrid rounds a point to the grid.
func onGrid(p vec.V) *shading.Point {
	return &shading.Point{int32(math.RoundToEven(p.X)), int32(math.RoundToEven(p.Y)), int32(math.RoundToEven(p.Z))}
}
