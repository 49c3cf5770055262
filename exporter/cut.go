package exporter

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"citylod/internal/archive/imagecodec"
	"citylod/shading"
	"citylod/tiles"
)

// piece is a tile at one level.
type piece struct {
	*shading.Mesh
	atlas []byte // the JPEG or PNG file of its texture, if the archive has one for exactly this mesh
	snap  snapping
	role  role
}

// role says how a client shows a piece, which decides how its cut-outs are drawn.
type role uint8

const (
	model      role = iota // in a single file
	finestTile             // of a tileset, which is seen from near as well as from afar
	coarseTile             // of a tileset, whose texels are smaller than pixels
)

func loadPiece(a *tiles.Archive, t *tiles.Tile, level int, d tiles.Detail) (piece, error) {
	mesh, err := a.Mesh(t, level, d)
	if err != nil || mesh.Texture == nil {
		return piece{Mesh: mesh}, err
	}
	chunk, err := a.Read(t.Levels[level].Texture.Image)
	if err != nil {
		return piece{}, err
	}
	atlas, err := imagecodec.OpaqueFile(chunk, mesh.Texture.Image)
	return piece{Mesh: mesh, atlas: atlas}, err
}

// tileWalker walks an archive's tiles down to an error. It is goroutine safe.
type tileWalker struct {
	*tiles.Archive
	errorM float64
	seen   atomic.Int64
}

// open returns the finest level that is wanted of a tile, and any children that are.
func (w *tileWalker) open(t *tiles.Tile) (level int, children []*tiles.Tile, err error) {
	if w.seen.Add(1) > int64(w.Tiles) {
		return 0, nil, fmt.Errorf("%w: its index has more tiles than its head counts", tiles.ErrCorrupt)
	}
	level = slices.IndexFunc(t.Levels, func(l tiles.Level) bool {
		return w.errorM > 0 && float64(l.ErrorM) <= w.errorM
	})
	if level >= 0 {
		return level, nil, nil
	}
	finest := len(t.Levels) - 1
	if t.Page.Size == 0 {
		return finest, t.Children, nil
	}
	page, err := w.Read(t.Page)
	if err != nil {
		return finest, t.Children, err
	}
	children, err = tiles.ParsePage(t.Page, page)
	return finest, children, err
}

// errorOf returns the error of a piece. Its cages are stand-ins, or tessellated to within what was asked for.
func (w *tileWalker) errorOf(t *tiles.Tile, level int, tessellated bool) float64 {
	l := &t.Levels[level]
	switch {
	case l.Cages == nil:
		return float64(l.ErrorM)
	case tessellated:
		return max(float64(l.ErrorM), w.errorM)
	default:
		return float64(l.ErrorM + l.Cages.StandInM)
	}
}

// eachPiece calls prepare for the pieces of a cut, on every core, and passes the
// results to use in order. It returns the cut's error.
func eachPiece[T any](
	ctx context.Context, a *tiles.Archive, o Options, prepare func(piece) (T, error), use func(T) error,
) (errorM float64, err error) {
	group, ctx := errgroup.WithContext(ctx)
	results := make(chan chan T, 2*runtime.GOMAXPROCS(0))
	start := func(load func() (piece, error)) error {
		result := make(chan T, 1)
		select {
		case results <- result:
		case <-ctx.Done():
			return ctx.Err()
		}
		group.Go(func() error {
			p, err := load()
			if err != nil {
				return err
			}
			prepared, err := prepare(p)
			if err == nil {
				result <- prepared
			}
			return err
		})
		return nil
	}
	group.Go(func() (err error) {
		defer close(results)
		errorM, err = cut(ctx, a, o, start)
		return err
	})
	group.Go(func() error {
		for result := range results {
			select {
			case prepared := <-result:
				if err := use(prepared); err != nil {
					return err
				}
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return ctx.Err()
	})
	err = group.Wait()
	return errorM, err
}

// cut calls start for each piece of the cut, with a function that loads the piece. It returns the cut's error.
func cut(
	ctx context.Context, a *tiles.Archive, o Options, start func(load func() (piece, error)) error,
) (errorM float64, err error) {
	if o.Triangles > 0 { // a cut for a triangle count ends between levels, so only the archive can make it
		done := 0
		return a.Cut(ctx, o.Detail, func(m *shading.Mesh) error {
			done += len(m.Triangles)
			o.report(done, min(o.Triangles, a.Triangles))
			own := cloneMesh(m)
			return start(func() (piece, error) { return piece{Mesh: own}, nil })
		})
	}
	w := tileWalker{Archive: a, errorM: o.ErrorM}
	var visit func(*tiles.Tile) error
	visit = func(t *tiles.Tile) error {
		level, children, err := w.open(t)
		o.report(int(w.seen.Load()), a.Tiles)
		if err != nil {
			return err
		}
		if len(children) == 0 {
			errorM = max(errorM, w.errorOf(t, level, o.Cages))
			return start(func() (piece, error) { return loadPiece(a, t, level, o.Detail) })
		}
		for _, child := range children {
			if err := visit(child); err != nil {
				return err
			}
		}
		return nil
	}
	err = visit(a.Root)
	return errorM, err
}

// cloneMesh copies what [tiles.Archive.Cut] reuses. Arrays and textures are new for each tile.
func cloneMesh(m *shading.Mesh) *shading.Mesh {
	return &shading.Mesh{
		Positions:     slices.Clone(m.Positions),
		Triangles:     slices.Clone(m.Triangles),
		Faces:         slices.Clone(m.Faces),
		VertexNormals: slices.Clone(m.VertexNormals),
		FaceNormals:   slices.Clone(m.FaceNormals),
		CornerNormals: slices.Clone(m.CornerNormals),
		Arrays:        slices.Clone(m.Arrays),
		Texture:       m.Texture,
	}
}
