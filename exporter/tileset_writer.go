package exporter

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"citylod/internal/atomicfile"
	"citylod/tiles"
)

// tilesetWriter writes a tileset's content, children before parents. It holds only the
// subtrees that it is working on, because finished ones become external tilesets.
type tilesetWriter struct {
	TilesetOptions
	encoder     *partEncoder
	tree        tileWalker
	files       *atomicfile.Folder
	inlineTiles int
	// These semaphores limit the tiles being encoded, and the goroutines, most of which only wait for children.
	encodeSlots, goroutineSlots chan struct{}
	fail                        context.CancelCauseFunc

	mu      sync.Mutex
	done    int
	summary Summary
}

func newTilesetWriter(e *partEncoder, o TilesetOptions, files *atomicfile.Folder, inlineTiles int) *tilesetWriter {
	cores := runtime.GOMAXPROCS(0)
	return &tilesetWriter{
		TilesetOptions: o,
		encoder:        e,
		tree:           tileWalker{Archive: e.archive, errorM: o.ErrorM},
		files:          files,
		inlineTiles:    inlineTiles,
		encodeSlots:    make(chan struct{}, cores),
		goroutineSlots: make(chan struct{}, 8*cores),
	}
}

func (w *tilesetWriter) build(ctx context.Context) (*tileNode, Summary, error) {
	ctx, w.fail = context.WithCancelCause(ctx)
	defer w.fail(nil)
	root := w.writeSubtree(ctx, w.tree.Root, "0", nil)
	if root == nil && ctx.Err() == nil {
		w.fail(errors.New("that level has no triangles; ask for a finer one"))
	}
	return root, w.summary, context.Cause(ctx)
}

// writeSubtree writes a tile and its descendants. It returns nil if they are empty, or after a failure.
// The seams include every point that the tile shares with a tile outside its subtree.
func (w *tilesetWriter) writeSubtree(ctx context.Context, t *tiles.Tile, name string, seams pointSet) *tileNode {
	finest, children, err := w.tree.open(t)
	var childSeams pointSet
	if err == nil && w.Compress {
		childSeams, err = seamsOfChildren(w.tree.Archive, seams, children)
	}
	if err != nil {
		w.fail(err)
	}
	if ctx.Err() != nil {
		return nil
	}
	nodes := make([]*tileNode, len(children))
	var forked sync.WaitGroup
	for i, child := range children {
		write := func() { nodes[i] = w.writeSubtree(ctx, child, fmt.Sprint(name, "-", i), childSeams) }
		select {
		case w.goroutineSlots <- struct{}{}:
			forked.Go(func() {
				write()
				<-w.goroutineSlots
			})
		default:
			write()
		}
	}
	forked.Wait()
	nodes = slices.DeleteFunc(nodes, func(n *tileNode) bool { return n == nil })

	w.encodeSlots <- struct{}{}
	defer func() { <-w.encodeSlots }()
	levels := chooseLevels(t.Levels[:finest+1], children, w.Detail)
	for i := 0; i < len(levels); i++ {
		n := &tileNode{name: name, bounds: emptyBox, children: nodes}
		if i > 0 {
			n.name = fmt.Sprint(name, "_", i)
		}
		if err := ctx.Err(); err != nil {
			return nil
		}
		loaded, err := w.load(t, levels[i])
		if err == nil {
			if i == 0 && len(children) == 0 {
				loaded.role = finestTile
				levels = withLevelForCutOuts(levels, t.Levels[:finest+1], loaded.Mesh)
			}
			err = w.writeContent(n, loaded, w.tree.errorOf(t, levels[i], w.Cages), seams)
		}
		if err != nil {
			w.fail(err)
			return nil
		}
		if n.bounds != emptyBox {
			nodes = []*tileNode{n}
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.done++
	w.report(w.done, w.tree.Tiles)
	if len(nodes) == 0 {
		return nil
	}
	return nodes[0]
}

// load returns a level of a tile, as one that is not the tileset's finest.
func (w *tilesetWriter) load(t *tiles.Tile, level int) (piece, error) {
	detail := w.Detail
	detail.SourceColours = detail.SourceColours || !needsFittedColours(t, level)
	loaded, err := loadPiece(w.tree.Archive, t, level, detail)
	loaded.role = coarseTile
	return loaded, err
}

// writeContent writes a node's content, and completes it from that and from its children.
func (w *tilesetWriter) writeContent(n *tileNode, loaded piece, errorM float64, seams pointSet) error {
	finest := loaded.role == finestTile
	if w.Compress && !finest {
		loaded.snap = snapping{errorM: errorM, seams: seams}
	}
	content, err := w.encoder.encode(loaded)
	if err != nil {
		return err
	}
	boundM := 2 * errorM // the measured error holds for 99% of the surface, and twice it for all
	if content != nil {
		n.content = n.name + ".glb"
		n.bounds = content.bounds
		if err := w.writeGLB(n.content, content); err != nil {
			return err
		}
		if finest {
			content.ErrorM = errorM
			w.mu.Lock()
			w.summary.add(content.Summary)
			w.mu.Unlock()
		} else {
			boundM += content.snappedM + w.encoder.sag(content.longestEdgeM)
		}
	}
	n.error = boundM * w.ErrorScale
	n.inline = 1
	for _, child := range n.children {
		n.bounds = n.bounds.union(child.bounds)
		n.error = max(n.error, child.error)
		n.inline += child.inline
	}
	if n.inline > w.inlineTiles {
		return w.externalise(n)
	}
	return nil
}

func (w *tilesetWriter) writeGLB(name string, content *part) error {
	file, err := content.file(w.tree.Attribution)
	if err != nil {
		return err
	}
	return w.files.Put(name, file)
}

// externalise makes an external tileset of each child that has children.
func (w *tilesetWriter) externalise(n *tileNode) error {
	n.inline = 1 + len(n.children)
	for i, child := range n.children {
		if len(child.children) == 0 {
			continue
		}
		// With its parent's error, the link is followed whenever the parent is refined.
		link := &tileNode{content: child.name + ".json", bounds: child.bounds, error: n.error, inline: 1}
		text, err := json.Marshal(newTileset(child, link.error, ""))
		if err != nil {
			return err
		}
		if err := w.files.Put(link.content, text); err != nil {
			return err
		}
		n.children[i] = link
	}
	return nil
}
