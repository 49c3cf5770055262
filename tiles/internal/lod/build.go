// Package lod builds the levels of detail of every tile in a planned tree, from the leaves up.
//
// A leaf starts from its parts at full detail, and a parent from its children's coarsest levels
// (input.go). Siblings are simplified together, and the error of each level is measured (simplify.go).
// They are then textured and encoded (finish.go), and hand their parent what it needs. This is the
// scheme of Erikson, Manocha and Baxter, "HLODs for faster display of large static and dynamic environments"
// (2001), with a progressive mesh (Hoppe, "Progressive meshes", 1996) in each node.
package lod

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"citylod/internal/archive"
	"citylod/tiles/internal/partition"
	"citylod/tiles/internal/workfile"
)

const (
	// parentShare is the share of its children's triangles that a parent has. It makes all tiles equally large.
	parentShare = 1.0 / partition.Fanout
	// maxRootTriangles is the most that the root's finest level should have, so that it about fits in a client's
	// first read. Above the tile that holds the whole city, single parents are stacked until it does.
	maxRootTriangles = 4000
	// rootBaseTriangles is about what the root's base has: enough for a city that is a few pixels wide.
	// minRootBaseTriangles, those of a box, keeps it from vanishing.
	rootBaseTriangles    = 200
	minRootBaseTriangles = 12
)

// Under a memory limit, each worker is given workerBytes, and textureBytes more with textures, and the rest of
// the process otherBytes. A worker holds four sibling tiles with their simplifiers and search trees.
const (
	workerBytes  = 128 << 20
	textureBytes = 96 << 20
	otherBytes   = 64 << 20
)

// Options are the settings of a build that the levels need.
type Options struct {
	// CreaseDeg is the angle from which an edge is hard, in parts without normals.
	CreaseDeg float64
	// Workers is the most goroutines at work; 0 is one for each core.
	Workers int
	Memory  workfile.Memory
	// Progress, if set, is called as tiles are finished, by one goroutine at a time.
	Progress func(done, total int)
}

// workers returns how many fit in the memory.
func (o *Options) workers(textured bool) int {
	workers := o.Workers
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	if o.Memory.Bytes <= 0 {
		return workers
	}
	each := int64(workerBytes)
	if textured {
		each += textureBytes
	}
	return min(workers, int(max((o.Memory.Bytes-otherBytes)/each, 1)))
}

// Builder is what the jobs of one process share.
type Builder struct {
	options Options
	tree    *partition.Tree
	root    *Node
	parts   partition.Reader
	images  imageCache
	// previous is the archive that kept nodes are read from, in an update.
	previous *archive.Archive

	workers     int
	busyWorkers atomic.Int32

	mu                    sync.Mutex
	tilesDone, tilesTotal int
}

// NewBuilder returns a builder of the tiles under root. previous may be nil if none is kept.
func NewBuilder(s workfile.Store, o Options, tree *partition.Tree, root *Node, previous *archive.Archive) *Builder {
	root.link(0)
	return &Builder{
		options:    o,
		tree:       tree,
		root:       root,
		parts:      partition.Reader{Store: s, Frame: &tree.Frame},
		images:     imageCache{maxTexels: cachedTexelsWithin(o.Memory)},
		previous:   previous,
		workers:    o.workers(tree.Textured),
		tilesTotal: root.tilesToBuild(),
	}
}

// TilesBuilt returns how many have been finished.
func (b *Builder) TilesBuilt() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.tilesDone
}

func (b *Builder) countFinishedTile() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.tilesDone++
	if b.options.Progress != nil {
		b.options.Progress(b.tilesDone, b.tilesTotal)
	}
}

// shortOfMemory says that the limit leaves the workers little more than they need.
func (b *Builder) shortOfMemory() bool {
	limit := b.options.Memory.Bytes
	return limit > 0 && limit-otherBytes < int64(b.workers)*workerBytes*5/4
}

// gridM returns the length of a grid unit.
func (b *Builder) gridM() float64 { return b.tree.Frame.GridM }

// parallel calls do for 0 to n-1: side by side if workers are idle, as they are near the root.
func (b *Builder) parallel(n int, do func(i int)) {
	var group errgroup.Group
	group.SetLimit(max(b.workers-int(b.busyWorkers.Load()), 0))
	for i := range n {
		task := func() error {
			do(i)
			return nil
		}
		// The last call is made here, where it would otherwise be waited for.
		if i == n-1 || !group.TryGo(task) {
			do(i)
		}
	}
	_ = group.Wait() // no task fails
}

// job builds one subtree.
type job struct {
	*Builder
	top *Node
	// saveTop, if set, takes the finished children of top, which then gets no input.
	saveTop  func([]*archive.BuiltTile, []*childResult) error
	chunks   *workfile.SharedBuffer // of the finished tiles
	warnings map[string]int
}

func (b *Builder) newJob(top *Node) *job {
	return &job{
		Builder:  b,
		top:      top,
		chunks:   workfile.NewSharedBuffer(b.options.Memory.Room(int64(32 * b.workers))),
		warnings: map[string]int{},
	}
}

// warn counts trouble of some kind.
func (j *job) warn(kind string, n int) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.warnings[kind] += n
}

// run builds what lies below the top of each job.
func (b *Builder) run(ctx context.Context, jobs ...*job) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(b.workers)
	for _, j := range jobs {
		j.schedule(groupCtx, group, j.top)
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// hasOwnTask says whether n needs work before its siblings are ready. A leaf is loaded by its parent's task.
func hasOwnTask(n *Node) bool { return !n.Leaf() || n.prebuilt() }

// schedule starts the tasks of a subtree that wait for no other. A worker that finishes the last
// child of a tile goes on to that tile, so only a few meshes are in memory at a time.
func (j *job) schedule(ctx context.Context, group *errgroup.Group, n *Node) {
	if !hasOwnTask(n) || ctx.Err() != nil {
		return
	}
	var first []*Node
	for _, child := range n.Children {
		if hasOwnTask(child) {
			first = append(first, child)
		}
	}
	if n.prebuilt() || len(first) == 0 {
		group.Go(func() error { return j.buildUpward(ctx, n) })
		return
	}
	n.pendingChildren.Store(int32(len(first)))
	for _, child := range first {
		j.schedule(ctx, group, child)
	}
}

// buildUpward does the task of n, then that of each ancestor which has nothing else to wait for.
func (j *job) buildUpward(ctx context.Context, n *Node) (err error) {
	j.busyWorkers.Add(1)
	defer j.busyWorkers.Add(-1)
	for ctx.Err() == nil {
		switch {
		case n.Kept:
			err = j.readKept(n)
		case n.regionFile != "":
			err = j.readRegion(n)
		default:
			err = j.buildChildren(n)
		}
		if err != nil || n == j.top {
			return err
		}
		siblingsLeft := n.Parent.pendingChildren.Add(-1)
		if siblingsLeft > 0 {
			return nil
		}
		n = n.Parent
	}
	return ctx.Err()
}

// buildChildren finishes the children of n, and makes its input from them.
func (j *job) buildChildren(n *Node) error {
	if err := j.buildSiblings(n.Children); err != nil {
		return err
	}
	var tiles []*archive.BuiltTile
	var results []*childResult
	for _, child := range n.Children {
		tiles = append(tiles, child.tile)
		results = append(results, child.result)
		child.tile = nil
		child.result = nil
	}
	if n == j.top && j.saveTop != nil {
		return j.saveTop(tiles, results)
	}
	n.input = j.parentInput(n, tiles, results)
	return nil
}

// buildSiblings simplifies and encodes those of a tile's children that are not kept.
func (j *job) buildSiblings(siblings []*Node) error {
	var nodes []*Node
	for _, n := range siblings {
		if !n.Kept {
			nodes = append(nodes, n)
		}
	}
	group := make([]*simplification, len(nodes))
	errs := make([]error, len(nodes))
	j.parallel(len(nodes), func(i int) { group[i], errs[i] = j.startSimplification(nodes[i]) })
	if err := cmp.Or(errs...); err != nil {
		return err
	}
	share := j.baseShare(group)
	var ownShares []float64
	if len(nodes) < len(siblings) {
		share, ownShares = sharesBesideKept(nodes, group)
	}
	stalled := j.simplify(group, share, 0)
	tiles, results, err := j.finishSiblings(group)
	if err != nil {
		return err
	}
	for i, n := range nodes {
		n.tile = tiles[i]
		n.result = results[i]
		n.tile.State.Stalled = stalled
		if ownShares != nil {
			n.tile.State.BaseShare = float32(ownShares[i])
		}
	}
	return nil
}

func (j *job) startSimplification(n *Node) (*simplification, error) {
	input := n.input
	n.input = nil
	if input != nil {
		return newSimplification(input), nil
	}
	input, err := j.leafInput(n)
	if err != nil {
		return nil, err
	}
	return newSimplification(input), nil
}

// buildRoot makes every tile of the tree, and as many single parents above it as the root needs to be small.
func (j *job) buildRoot(ctx context.Context) (*archive.BuiltTile, error) {
	if err := j.run(ctx, j); err != nil {
		return nil, err
	}
	s, err := j.startSimplification(j.root)
	if err != nil {
		return nil, err
	}
	smallTriangles := max(min(maxRootTriangles, j.tree.LeafTriangles), rootBaseTriangles)
	for range archive.MaxDepth / 2 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		before := s.triangles
		small := before <= smallTriangles
		share := parentShare
		if small {
			share = min(rootBaseTriangles/float64(before+1), parentShare*parentShare)
		}
		stalled := j.simplify([]*simplification{s}, share, minRootBaseTriangles)
		reachedTarget := s.triangles <= rootBaseTriangles || small && !s.coverLost()
		if stalled || reachedTarget {
			break
		}
		j.tilesTotal++
		children, results, err := j.finishSiblings([]*simplification{s})
		if err != nil {
			return nil, err
		}
		s = newSimplification(j.parentInput(j.root, children, results))
		if 10*s.triangles > 9*before {
			break // not even blocks have a tenth fewer
		}
	}
	return j.finishRoot(s)
}
