package tiles

import (
	"cmp"
	"slices"
	"sync/atomic"

	"citylod/internal/topo"
	"citylod/shading"
)

// item is a weighted point that stands for a part or a triangle.
type item struct {
	centre        shading.Point
	index, weight uint32
}

// splitEvenly cuts items into at most n compact groups of about equal weight.
func splitEvenly(items []item, n int) [][]item {
	if n = min(n, len(items)); n <= 1 {
		return [][]item{items}
	}
	bounds, total := emptyBox, 0
	for _, it := range items {
		bounds.add(it.centre)
		total += int(it.weight)
	}
	axis, _ := bounds.longestAxis()
	slices.SortFunc(items, func(a, b item) int {
		if c := cmp.Compare(a.centre[axis], b.centre[axis]); c != 0 {
			return c
		}
		return cmp.Compare(a.index, b.index)
	})
	at := 1
	for before := int(items[0].weight); at < len(items)-1 && before+int(items[at].weight)/2 < total*(n/2)/n; at++ {
		before += int(items[at].weight)
	}
	return append(splitEvenly(items[:at], n/2), splitEvenly(items[at:], n-n/2)...)
}

// node is a tile to be built. All leaves are equally deep and about equally
// large, so the tiles of one height have similar errors.
type node struct {
	parent   *node
	children []*node
	items    []item // a leaf's parts
	// The leaves under the node are numbered from firstLeaf to lastLeaf.
	firstLeaf, lastLeaf uint32

	waiting atomic.Int32 // children that are parents and have no draft yet
	draft   *draft
}

// plan is the tree, and what its tiles must agree on.
type plan struct {
	root          *node
	leaves        []*node
	nodes         int
	leafTriangles int
	// number gives each feature's number in the archive, by the order added, and
	// order is its inverse. Neighbours have nearby numbers, which saves bytes.
	number, order []uint32
	// seams are the points where a sheet meets another leaf, with the lowest and
	// highest leaf that has each.
	seams  topo.Welder
	shared [][2]uint32
}

func (b *Builder) plan() *plan {
	items := make([]item, len(b.parts))
	weight := 0
	for i := range b.parts {
		items[i] = item{b.parts[i].centre, uint32(i), uint32(b.parts[i].weight())}
		weight += int(items[i].weight)
	}
	size := b.options.TileTriangles
	leaves, span := (weight+size-1)/size, 1
	for span < leaves {
		span *= 4
	}
	p := &plan{leafTriangles: size, number: topo.Filled(nil, len(b.records), ^uint32(0))}
	p.root = p.grow(items, span)
	for _, leaf := range p.leaves {
		for _, it := range leaf.items {
			if feature := b.parts[it.index].feature; p.number[feature] == ^uint32(0) {
				p.number[feature], p.order = uint32(len(p.order)), append(p.order, feature)
			}
		}
	}
	p.findSeams(b.parts)
	return p
}

// grow plans a subtree that has room for span leaves, a power of four.
func (p *plan) grow(items []item, span int) *node {
	n := &node{firstLeaf: uint32(len(p.leaves))}
	p.nodes++
	if span == 1 {
		splitEvenly(items, len(items)) // for the order alone
		n.items, n.lastLeaf, p.leaves = items, n.firstLeaf, append(p.leaves, n)
		return n
	}
	total, perChild := 0, span/4*p.leafTriangles
	for _, it := range items {
		total += int(it.weight)
	}
	for _, group := range splitEvenly(items, min((total+perChild-1)/perChild, 4)) {
		child := p.grow(group, span/4)
		child.parent, n.children = n, append(n.children, child)
	}
	if span > 4 {
		n.waiting.Store(int32(len(n.children)))
	}
	n.lastLeaf = uint32(len(p.leaves) - 1)
	return n
}

func (p *plan) findSeams(parts []part) {
	each := func(sheet bool, visit func(at shading.Point, leaf uint32)) {
		for _, leaf := range p.leaves {
			for _, it := range leaf.items {
				if part := &parts[it.index]; part.sheet == sheet {
					for _, at := range part.positions {
						visit(at, leaf.firstLeaf)
					}
				}
			}
		}
	}
	var points topo.Welder
	var count int
	each(true, func(shading.Point, uint32) { count++ })
	points.Reset(count)
	var users [][2]uint32
	use := func(i, leaf uint32) {
		if int(i) == len(users) {
			users = append(users, [2]uint32{leaf, leaf})
		}
		users[i] = [2]uint32{min(users[i][0], leaf), max(users[i][1], leaf)}
	}
	each(true, func(at shading.Point, leaf uint32) { use(points.Index(at), leaf) })
	if count > 0 {
		each(false, func(at shading.Point, leaf uint32) {
			if i, found := points.Find(at); found {
				use(i, leaf)
			}
		})
	}
	count = 0
	for _, u := range users {
		if u[0] != u[1] {
			count++
		}
	}
	p.seams.Reset(count)
	for i, u := range users {
		if u[0] != u[1] {
			p.seams.Index(points.Points[i])
			p.shared = append(p.shared, u)
		}
	}
}

// pinned marks the positions that n shares with tiles outside it. scale is the
// number of the builder's steps in a grid unit.
func (p *plan) pinned(n *node, positions []shading.Point, scale int32) []bool {
	if len(p.shared) == 0 {
		return nil
	}
	pinned := make([]bool, len(positions))
	for v, at := range positions {
		if i, found := p.seams.Find(shading.Point{at[0] * scale, at[1] * scale, at[2] * scale}); found {
			pinned[v] = p.shared[i][0] < n.firstLeaf || p.shared[i][1] > n.lastLeaf
		}
	}
	return pinned
}
