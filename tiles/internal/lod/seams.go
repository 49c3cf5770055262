package lod

import (
	"citylod/internal/topo"
	"citylod/shading"
	"citylod/tiles/internal/partition"
)

// seam is a point where terrain meets another leaf, with the lowest and highest leaf that has it.
// It stays pinned until one tile holds all of those, so that no mix of levels has a crack.
type seam struct {
	Position            shading.Point
	FirstLeaf, LastLeaf uint32
}

// findSeams returns those of a leaf that has the given parts. It reads the parts of
// other leaves that reach into its bounds, so it needs nothing of the city at large.
func (b *Builder) findSeams(leaf *Node, parts []partition.Part) ([]seam, error) {
	var near neighbours
	if err := b.findNeighbours(&near, leaf, b.root); err != nil || len(near.entries) == 0 {
		return nil, err
	}
	own := partition.NewPointSet(parts)
	candidates := make([]seam, len(own.Points()))
	for i, position := range own.Points() {
		candidates[i] = seam{Position: position, FirstLeaf: leaf.firstLeaf, LastLeaf: leaf.firstLeaf}
	}
	err := b.parts.EachSharedPoint(own, near.entries, func(other int, point uint32) {
		s := &candidates[point]
		s.FirstLeaf = min(s.FirstLeaf, near.leaves[other])
		s.LastLeaf = max(s.LastLeaf, near.leaves[other])
	})
	var seams []seam
	for _, s := range candidates {
		if s.FirstLeaf != s.LastLeaf {
			seams = append(seams, s)
		}
	}
	return seams, err
}

// neighbours are parts of other leaves, and the numbers of those leaves.
type neighbours struct {
	entries []partition.Entry
	leaves  []uint32
}

// findNeighbours adds the parts under n that may have a seam with a leaf.
func (b *Builder) findNeighbours(found *neighbours, leaf, n *Node) error {
	own := leaf.Cell
	mayMeet := n.Cell.TerrainBounds.Intersects(own.Bounds) || n.Cell.Bounds.Intersects(own.TerrainBounds)
	if n == leaf || !mayMeet {
		return nil
	}
	for _, child := range n.Children {
		if err := b.findNeighbours(found, leaf, child); err != nil {
			return err
		}
	}
	if !n.Leaf() {
		return nil
	}
	entries, err := b.parts.LeafEntries(n.Cell)
	for _, e := range entries {
		if e.Bounds.Intersects(own.TerrainBounds) || e.Terrain && e.Bounds.Intersects(own.Bounds) {
			found.entries = append(found.entries, e)
			found.leaves = append(found.leaves, n.firstLeaf)
		}
	}
	return err
}

// pinSeams marks the positions that lie on the tile's seams.
func (in *tileInput) pinSeams() { in.pinned = onSeams(in.Mesh.Positions, in.seams) }

// onSeams says of each position whether it is a seam's. It returns nil if there are no seams.
func onSeams(positions []shading.Point, seams []seam) []bool {
	if len(seams) == 0 {
		return nil
	}
	var points topo.Welder
	points.Reset(len(seams))
	for _, s := range seams {
		points.Index(s.Position)
	}
	found := make([]bool, len(positions))
	for v, position := range positions {
		_, found[v] = points.Find(position)
	}
	return found
}
