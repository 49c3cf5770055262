package streaming

import (
	"unsafe"

	"citylod/meshlets"
	"citylod/tiles"
)

// sizes works out, from the index alone, what drawing a level will cost.
type sizes struct {
	meshlets *meshlets.Options
	morph    bool
	// headroom is the part of the budget that the drawn cut leaves free, so that
	// any one change to it can be made. No change may need more.
	headroom int64
	// limit is the rest of the budget.
	limit int64
}

func newSizes(o Options) sizes {
	headroom := min(o.Budget/4, 64<<20)
	return sizes{meshlets: o.Meshlets, morph: o.Transitions, headroom: headroom, limit: o.Budget - headroom}
}

// estimate returns a generous size for a level's geometry. For a plain mesh it
// is a bound.
func (s *sizes) estimate(l tiles.Level) int64 {
	perVertex, perTriangle, fixed, perMorph := int64(16), int64(32), int64(0), int64(12)
	if s.meshlets != nil {
		perVertex, perTriangle, fixed, perMorph = 10, 26, 1024, 8
	}
	if s.morph {
		perVertex += perMorph
	}
	return fixed + perVertex*int64(l.Vertices) + perTriangle*int64(l.Triangles)
}

// charge returns what a piece with so much geometry counts against the budget.
func (s *sizes) charge(bytes int64) int64 {
	const structs = int64(unsafe.Sizeof(Piece{})) + 160
	if s.meshlets != nil {
		return structs + 2*bytes
	}
	return structs + bytes
}

// drawn returns the cost of a node that is drawn at a level. Its chunks stay
// with it, so that it can be coarsened without the network.
func (s *sizes) drawn(n *node, level int) int64 {
	return n.levels[level].chunkBytes + s.charge(n.levels[level].pieceBytes)
}

// opened returns the cost of a node above the cut. It keeps its base, so that
// it can take its children's place without the network.
func (s *sizes) opened(n *node) int64 { return n.levels[0].chunkBytes + n.page.bytes }

// building returns the room needed to fetch a level, or to decode it and build its piece.
func (s *sizes) building(n *node, level int) int64 {
	l := &n.tile.Levels[level]
	piece := s.charge(n.levels[level].pieceBytes)
	if s.meshlets != nil {
		piece = max(piece, int64(s.meshlets.MaxBytes(int(l.Vertices), int(l.Triangles))))
	}
	// Before the piece exists, decoding holds the level before this one too.
	if level > 0 {
		piece = max(piece, int64(n.tile.Levels[level-1].DecodedBytes))
	}
	return max(int64(l.DecodedBytes)+piece, 2*int64(l.Size))
}
