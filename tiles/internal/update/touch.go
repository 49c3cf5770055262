package update

import (
	"cmp"
	"context"
	"math"
	"slices"

	"citylod/internal/archive"
	"citylod/internal/portable"
	"citylod/shading"
	"citylod/tiles/internal/lod"
	"citylod/tiles/internal/partition"
)

// findTouchedLeaves finds the old leaves that must be built again, and gives each new part to one of them.
func (r *revision) findTouchedLeaves(ctx context.Context, root *lod.Node) error {
	r.touched = map[*lod.Node][]partition.Entry{}
	if err := r.touchLeavesOfDropped(ctx, root); err != nil {
		return err
	}
	for _, e := range r.entries {
		best := candidateLeaf{gap: math.Inf(1)}
		r.findBestLeaf(root, e.Centre, &best)
		r.touched[best.leaf] = append(r.touched[best.leaf], e)
		r.hasTerrain = r.hasTerrain || e.Terrain
	}
	if !r.hasTerrain {
		return nil
	}
	return r.touchNeighbours(ctx, root, r.entries)
}

// touchLeavesOfDropped finds the leaves that hold a feature which is replaced or removed.
func (r *revision) touchLeavesOfDropped(ctx context.Context, root *lod.Node) error {
	var dropped []uint32
	for number := range r.records {
		if int(number) < r.old.FeatureNumbers {
			dropped = append(dropped, number)
		}
	}
	slices.Sort(dropped)
	leaves, err := r.old.Leaves(dropped)
	if err != nil {
		return err
	}
	candidates := map[archive.Chunk]bool{} // by the chunk of their base
	for _, t := range leaves {
		candidates[t.Levels[0].Chunk] = true
	}
	for n := range root.All() {
		tile := &n.Previous.Tile
		if !candidates[tile.Levels[0].Chunk] {
			continue
		}
		m, err := r.old.Mesh(tile, len(tile.Levels)-1, archive.Detail{})
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if slices.ContainsFunc(m.Faces, func(f shading.Face) bool { return r.dropped(f.Feature) }) {
			r.touched[n] = nil
		}
	}
	return nil
}

// candidateLeaf is how well a leaf suits a point, on the map.
type candidateLeaf struct {
	leaf *lod.Node
	// gap is the distance from its bounds. score is that from their middle, plus a penalty.
	gap, score float64
}

// findBestLeaf finds the leaf for a new part. Among those that hold its centre, one that changes anyway is best.
func (r *revision) findBestLeaf(n *lod.Node, centre shading.Point, best *candidateLeaf) {
	var outside, offset [2]float64
	for k := range outside {
		lo := float64(n.Cell.Bounds.Min[k])
		hi := float64(n.Cell.Bounds.Max[k])
		x := float64(centre[k])
		outside[k] = max(lo-x, x-hi, 0)
		offset[k] = (lo+hi)/2 - x
	}
	gap := portable.Hypot(outside[0], outside[1])
	here := candidateLeaf{leaf: n, gap: gap, score: portable.Hypot(offset[0], offset[1])}
	if here.gap > best.gap {
		return
	}
	for _, child := range n.Children {
		r.findBestLeaf(child, centre, best)
	}
	if _, touched := r.touched[n]; !touched {
		here.score += partition.MaxSpan
	}
	if n.Leaf() && (here.gap < best.gap || here.score < best.score) {
		*best = here
	}
}

// touchNeighbours finds the leaves that have a seam with some new parts, and may not have pinned it.
func (r *revision) touchNeighbours(ctx context.Context, n *lod.Node, entries []partition.Entry) error {
	if _, touched := r.touched[n]; touched {
		return nil
	}
	var near []partition.Entry
	for _, e := range entries {
		seamPossible := !n.Leaf() || e.Terrain || hasTerrain(n.Previous)
		if seamPossible && e.Bounds.Intersects(n.Cell.Bounds) {
			near = append(near, e)
		}
	}
	if len(near) == 0 {
		return nil
	}
	for _, child := range n.Children {
		if err := r.touchNeighbours(ctx, child, near); err != nil {
			return err
		}
	}
	if !n.Leaf() {
		return nil
	}
	parts, err := r.pointsOf(n.Previous, len(n.Previous.Tile.Levels)-1)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	return r.parts.EachSharedPoint(partition.NewPointSet(parts), near, func(int, uint32) { r.touched[n] = nil })
}
