package tiles

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

const (
	// quarter is the share of its children's triangles that a parent has.
	quarter = 0.25
	// rootTriangles is the most that the root's finest level should have. Above
	// the tile that holds the whole city, single parents are stacked until it does.
	rootTriangles = 4000
	// baseTriangles is about what the root's base has, and leastTriangles the least.
	baseTriangles  = 200
	leastTriangles = 12
)

// job is one run of the build.
type job struct {
	*Builder
	*plan
	grid float64

	climbing atomic.Int32 // workers

	pictures pictures

	mu       sync.Mutex
	done     int
	warnings map[string]int
}

// build makes every tile, bottom up. A worker that finishes the last child of a
// tile goes on to that tile, so only a few meshes are in memory at a time.
func (j *job) build(ctx context.Context) (*built, error) {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(j.options.Workers)
	for _, leaf := range j.leaves {
		if n := leaf.parent; n != nil && n.children[0] == leaf {
			group.Go(func() error { return j.climb(groupCtx, n) })
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	r, err := j.start(j.root)
	if err != nil {
		return nil, err
	}
	for range maxDepth / 2 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		before, share := r.triangles, quarter
		small := before <= max(min(rootTriangles, j.leafTriangles), baseTriangles)
		if small {
			share = min(baseTriangles/float64(before+1), quarter*quarter)
		}
		stalled := j.reduce([]*reduction{r}, share, leastTriangles)
		if stalled || r.triangles <= baseTriangles || small && !r.simplifier.Thinned() {
			break
		}
		j.nodes++
		d, err := j.draftParent(j.root, []*reduction{r})
		if err != nil {
			return nil, err
		}
		if r = newReduction(d); 10*r.triangles > 9*before {
			break // blocks did not help
		}
	}
	return j.finishRoot(r)
}

// each calls do for 0 to n-1: side by side if workers are idle, as they are near the root.
func (j *job) each(n int, do func(i int)) {
	var group errgroup.Group
	group.SetLimit(max(j.options.Workers-int(j.climbing.Load()), 0))
	for i := range n {
		if i == n-1 || !group.TryGo(func() error { do(i); return nil }) {
			do(i)
		}
	}
	_ = group.Wait() // nothing fails
}

func (j *job) start(n *node) (r *reduction, err error) {
	d := n.draft
	if n.draft = nil; d == nil {
		if d, err = j.leaf(n); err != nil {
			return nil, err
		}
	}
	return newReduction(d), nil
}

// climb finishes the children of n and drafts n, then does the same for each
// ancestor that has nothing else to wait for.
func (j *job) climb(ctx context.Context, n *node) (err error) {
	j.climbing.Add(1)
	defer j.climbing.Add(-1)
	for ctx.Err() == nil {
		group, errs := make([]*reduction, len(n.children)), make([]error, len(n.children))
		j.each(len(group), func(i int) { group[i], errs[i] = j.start(n.children[i]) })
		if err := errors.Join(errs...); err != nil {
			return err
		}
		if j.reduce(group, j.share(group), 0) {
			j.warn("stalled_tile", len(group))
		}
		if n.draft, err = j.draftParent(n, group); err != nil {
			return err
		}
		if n = n.parent; n == nil || n.waiting.Add(-1) > 0 {
			return nil
		}
	}
	return ctx.Err()
}

// draftParent finishes tiles that have been reduced, and drafts n to stand in for them.
func (j *job) draftParent(n *node, group []*reduction) (*draft, error) {
	children, handovers, err := j.finishAll(group)
	if err != nil {
		return nil, err
	}
	return j.parent(n, children, handovers), nil
}

// finished counts a tile as done.
func (j *job) finished() {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.done++; j.options.Progress != nil {
		j.options.Progress(j.done, j.nodes)
	}
}

// warn counts trouble of some kind.
func (j *job) warn(kind string, n int) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.warnings[kind] += n
}
