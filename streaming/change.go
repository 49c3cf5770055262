package streaming

import (
	"citylod/internal/archive"
	"citylod/pmesh"
	"citylod/streaming/internal/meshbuild"
	"citylod/streaming/internal/screenspace"
)

// change replaces whatever is drawn at or below a node, in one step, by one
// piece of that node or by a piece of each child. So the cut is always whole.
//
// It is planned in change_plan.go, given to a worker and taken back in change_build.go,
// and put into the drawn cut in change_swap.go.
type change struct {
	node         *node
	split, morph bool
	cost         int64 // of what will be drawn there
	reserved     int64
	info         *archive.Info

	// Until the change is handed back, the runner owns what follows, and reads
	// nothing of the nodes but their tiles and depths.
	parts                []part
	splits, contractions int
}

// part is one piece to be built.
type part struct {
	node       *node
	level      int
	withExtras bool
	extras     []*slot
	atlas      *atlas // to be shared, or once it has been decoded
	job        meshbuild.Job
	cageBytes  int64

	piece    *Piece
	err      error
	badChunk archive.Chunk // which could not be decoded
}

func newBuilder(o Options) *meshbuild.Builder { return meshbuild.New(o.Meshlets, o.Transitions) }

// build makes the change's pieces, on a worker's goroutine. It stops at the first that fails.
func (ch *change) build(b *meshbuild.Builder) {
	for i := range ch.parts {
		p := &ch.parts[i]
		if p.job.Mesh == nil {
			p.job.Mesh = new(pmesh.Mesh)
		}
		result, err := b.Build(&p.job)
		ch.splits += max(result.Steps, 0)
		ch.contractions += max(-result.Steps, 0)
		if err != nil {
			p.err = err
			p.badChunk = result.BadChunk
			return
		}
		if p.atlas == nil && result.Atlas != nil {
			p.atlas = &atlas{Atlas: result.Atlas}
		}
		p.piece = p.newPiece(&result, ch.info)
	}
}

func (p *part) newPiece(built *meshbuild.Result, info *archive.Info) *Piece {
	t := p.node.tile
	level := &t.Levels[p.level]
	piece := &Piece{
		Tile:           t.Levels[0].Sum,
		Bounds:         screenspace.BoundsM(t, info),
		Depth:          p.node.depth,
		Level:          p.level,
		Triangles:      built.Triangles,
		ErrorM:         level.ErrorM,
		Origin:         info.Origin,
		Grid:           info.Grid,
		Mesh:           built.Mesh,
		Morph:          built.Morph,
		Meshlets:       built.Meshlets,
		Cages:          built.Cages,
		tile:           t,
		bytes:          built.Bytes,
		morphDistanceM: built.MorphDistance * info.Grid,
	}
	if p.job.CageFacets > 0 {
		piece.bytes += p.cageBytes
	} else if level.Cages != nil {
		piece.ErrorM += level.Cages.StandInM
	}
	return piece
}
