package tiles

import (
	"context"
	"math"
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

	mu            sync.Mutex
	done, stalled int
}

// built is a finished tile whose chunks have no place in the file yet.
type built struct {
	Tile
	chunks   [][]byte
	children []*built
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
	r := j.start(j.root)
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
		d, err := j.parent(j.root, []*reduction{r})
		if err != nil {
			return nil, err
		}
		if r = newReduction(d); 10*r.triangles > 9*before {
			break // blocks did not help
		}
	}
	return j.finish(r)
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

func (j *job) start(n *node) *reduction {
	d := n.draft
	if n.draft = nil; d == nil {
		d = j.leaf(n)
	}
	return newReduction(d)
}

// climb finishes the children of n and drafts n, then does the same for each
// ancestor that has nothing else to wait for.
func (j *job) climb(ctx context.Context, n *node) (err error) {
	j.climbing.Add(1)
	defer j.climbing.Add(-1)
	for ctx.Err() == nil {
		group := make([]*reduction, len(n.children))
		j.each(len(group), func(i int) { group[i] = j.start(n.children[i]) })
		if j.reduce(group, quarter, 0) {
			j.mu.Lock()
			j.stalled += len(group)
			j.mu.Unlock()
		}
		if n.draft, err = j.parent(n, group); err != nil {
			return err
		}
		if n = n.parent; n == nil || n.waiting.Add(-1) > 0 {
			return nil
		}
	}
	return ctx.Err()
}

// finish encodes a tile.
func (j *job) finish(r *reduction) (*built, error) {
	if r.survey != nil {
		r.survey.Reshade(r.mesh, func(t int) bool { return r.merged && !r.sheet[t] })
	}
	chunks, err := r.simplifier.Encode()
	if err != nil {
		return nil, err
	}
	b := &built{children: r.children}
	for i, c := range chunks {
		b.chunks = append(b.chunks, c.Data)
		b.Levels = append(b.Levels, Level{
			ErrorM:   metres(r.errors[len(chunks)-1-i], j.grid),
			Vertices: uint32(c.Vertices), Triangles: uint32(c.Triangles), DecodedBytes: uint32(c.DecodedBytes),
		})
	}
	for _, child := range r.children {
		r.bounds.join(box{child.Min, child.Max})
	}
	b.Min, b.Max = r.bounds.lo, r.bounds.hi

	j.mu.Lock()
	defer j.mu.Unlock()
	if j.done++; j.options.Progress != nil {
		j.options.Progress(j.done, j.nodes)
	}
	return b, nil
}

// metres converts an error from grid units, rounding up to a tenth of a millimetre.
func metres(units, grid float64) float32 { return float32(math.Ceil(units*grid*1e4) / 1e4) }
