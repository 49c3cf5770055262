package streaming

import (
	"image"
	"unsafe"

	"citylod/internal/archive"
	"citylod/internal/gpuimage"
	"citylod/internal/packed"
	"citylod/meshlets"
	"citylod/streaming/internal/contentset"
)

// The shares of the budget. They are round values, not the result of tuning.
const (
	// The headroom is 1/headroomShare of the budget, up to maxHeadroom. More lets larger tiles be built, and more
	// of them at once, but is taken from what is drawn. Tiles do not grow with the budget, hence the cap.
	headroomShare = 4
	maxHeadroom   = 64 << 20
	// The facets of one tile's cages may take 1/cageShare of the headroom, which leaves room to build the rest
	// of the tile. More gives smoother surfaces on a small budget.
	cageShare = 3
)

// The bytes of a plain mesh in its worst case, which follow from [shading.Mesh] and [shading.Texture].
const (
	meshVertexBytes   = 12 + 4      // a position and a normal
	meshTriangleBytes = 12 + 8 + 12 // three indices, a face and three corner normals
	meshMorphBytes    = 12          // a second position
	meshUVBytes       = 24 + 4 + 20 // for a triangle: three UVs, a chart's number, and a chart of its own
	componentBytes    = 4           // a float32 of an array
)

// The bytes of meshlets depend on how the triangles cluster, so these are estimates. The worst case,
// [packed.MeshBytes], is about twice as much, and selecting by it would leave much of the budget unused.
// Too low an estimate is safe: it is raised for a level that turns out larger, which may cost a second build.
const (
	meshletVertexBytes   = 10   // a position packed in 8 bytes, and a margin
	meshletTriangleBytes = 26   // 6 of indices, and a share of the faces, vertex lists and headers
	meshletMorphBytes    = 8    // a second packed position
	meshletFixedBytes    = 1024 // for the meshlets that even a small piece leaves part full
)

// pieceOverheadBytes is a [Piece], and an allowance for the struct of its mesh.
const pieceOverheadBytes = int64(unsafe.Sizeof(Piece{})) + 160

// sizes works out, from the index alone, what drawing a level will cost.
type sizes struct {
	meshlets *meshlets.Options
	geomorph bool
	useCages bool
	atlases  AtlasStorage
	// headroom is the part of the budget that the drawn cut leaves free, so that
	// any one change to it can be made. Only a texture may need more.
	headroom int64
	// limit is the rest of the budget.
	limit int64

	content           *contentset.Set
	contentVersion    int // rises with each change of content
	featureComponents int // of its feature arrays
}

func newSizes(o Options) sizes {
	headroom := min(o.Budget/headroomShare, maxHeadroom)
	return sizes{
		meshlets: o.Meshlets,
		geomorph: o.Transitions,
		useCages: o.Cages && o.Meshlets != nil,
		headroom: headroom,
		limit:    o.Budget - headroom,
		content:  contentset.Empty(o.NoTextures),
	}
}

func (s *sizes) setContent(content *contentset.Set) {
	s.content = content
	s.contentVersion++
	s.featureComponents = content.FeatureComponents()
}

// estimate returns a generous size for a level's geometry. For a plain mesh it
// is a bound.
func (s *sizes) estimate(l archive.Level) int64 {
	vertices := int64(l.Vertices)
	triangles := int64(l.Triangles)
	var morphed int64
	if s.geomorph {
		morphed = vertices
	}
	if s.meshlets == nil {
		return meshVertexBytes*vertices + meshMorphBytes*morphed + meshTriangleBytes*triangles
	}
	return meshletFixedBytes + meshletVertexBytes*vertices + meshletMorphBytes*morphed + meshletTriangleBytes*triangles
}

// bound returns the most that a level's geometry can take.
func (s *sizes) bound(l archive.Level) int64 {
	if s.meshlets == nil {
		return s.estimate(l)
	}
	return int64(packed.MeshBytes(int(l.Vertices), int(l.Triangles), s.meshlets.MaxVertices, s.meshlets.MaxTriangles))
}

// pieceCost returns what a piece with so much geometry counts against the budget.
func (s *sizes) pieceCost(bytes int64) int64 { return pieceOverheadBytes + s.copies()*bytes }

// copies returns how often geometry is held: meshlets are on the GPU too.
func (s *sizes) copies() int64 {
	if s.meshlets != nil {
		return 2
	}
	return 1
}

// attributeBytes bounds what arrays, cages and texture coordinates add to a level's geometry.
func (s *sizes) attributeBytes(n *node, level int, withExtras bool) int64 {
	c := contentset.Components{PerTriangle: s.featureComponents}
	textured := false
	var cageBytes int64
	if withExtras {
		textured = s.texture(n, level) != nil
		cageBytes = s.cageBytes(n, level)
		for i := range n.tile.Arrays {
			more := s.content.TileArrays[n.tile.Arrays[i].Name]
			c.PerTriangle += more.PerTriangle
			c.PerCorner += more.PerCorner
		}
	}
	triangles := int(n.tile.Levels[level].Triangles)
	if s.meshlets != nil {
		return int64(packed.ExtraBytes(triangles, textured, c.PerTriangle, c.PerCorner)) + cageBytes
	}
	perTriangle := componentBytes * (c.PerTriangle + 3*c.PerCorner)
	if textured {
		perTriangle += meshUVBytes
	}
	return int64(perTriangle) * int64(triangles)
}

// cages returns those that a level is drawn with, or nil, and the facets that they may have.
func (s *sizes) cages(n *node, level int) (c *archive.Cages, facets int) {
	c = n.tile.Levels[level].Cages
	if c == nil || !s.useCages {
		return nil, 0
	}
	facetBytes := packed.CageBytes(0, 0, 1, 0)
	affordable := int(s.headroom/cageShare) / facetBytes
	facets = min(int(c.Facets), affordable)
	return c, max(facets, int(c.Charts))
}

// cageBytes returns their memory, as a share for each copy of a piece.
func (s *sizes) cageBytes(n *node, level int) int64 {
	c, facets := s.cages(n, level)
	if c == nil {
		return 0
	}
	bytes := packed.CageBytes(int(c.Features), int(c.Charts), facets, s.featureComponents)
	bytes += packed.HeightMapBytes(int(c.Charts), int(c.Texels))
	return int64(bytes) / s.copies()
}

// compresses reports whether a level's atlas is block-compressed. That of full detail never is, since it alone
// is magnified without limit.
func (s *sizes) compresses(n *node, level int) bool {
	t := s.texture(n, level)
	if s.atlases != CompressedAtlases || t == nil {
		return false
	}
	finest := archive.Finest(n.tile).Texture
	return !n.tile.Leaf() || finest == nil || finest.Image != t.Image
}

// atlasBytes bounds the memory of a level's atlas while it is drawn, and what it takes besides until it is uploaded.
func (s *sizes) atlasBytes(n *node, level int) (drawn, waiting int64) {
	t := s.texture(n, level)
	if t == nil {
		return 0, 0
	}
	size := image.Pt(int(t.Width), int(t.Height))
	switch {
	case s.atlases == DecodedAtlases:
		return decodedAtlasBytes(size, s.meshlets != nil), 0
	case s.compresses(n, level):
		return codedAtlasBytes(size, gpuimage.BC3) // the index does not say whether it has alpha
	default:
		return codedAtlasBytes(size, gpuimage.RGBA8)
	}
}

// decodingBytes returns what is needed only while a level's atlas is made.
func (s *sizes) decodingBytes(n *node, level int) int64 {
	t := s.texture(n, level)
	if t == nil {
		return 0
	}
	// The JPEG decoder's own planes, with 4:2:0 chroma subsampling, take 1.5 bytes a texel.
	texels := int64(t.Width) * int64(t.Height)
	bytes := 3 * texels / 2
	if s.compresses(n, level) {
		bytes += 4 * texels
	}
	return bytes
}

// contentCost returns what the content set adds to the cost of drawing a level.
func (s *sizes) contentCost(n *node, level int, withExtras bool) int64 {
	if !withExtras && s.featureComponents == 0 {
		return 0
	}
	return s.contentCostSlow(n, level, withExtras)
}

// contentCostSlow is apart from contentCost so that the usual case is inlined.
func (s *sizes) contentCostSlow(n *node, level int, withExtras bool) int64 {
	bytes := s.copies() * s.attributeBytes(n, level, withExtras)
	if !withExtras {
		return bytes
	}
	for _, extra := range s.appendExtras(make([]*slot, 0, usualExtras), n, level) {
		bytes += extra.bytes
	}
	atlas, _ := s.atlasBytes(n, level)
	return bytes + atlas
}

// shapeCost returns the cost of a level's shape. Its chunks stay with it, so that it
// can be coarsened without the network.
func (s *sizes) shapeCost(n *node, level int) int64 {
	return n.levels[level].chunkBytes + s.pieceCost(n.levels[level].pieceBytes)
}

// drawCost returns the cost of a node that is drawn at a level.
func (s *sizes) drawCost(n *node, level int, withExtras bool) int64 {
	return s.shapeCost(n, level) + s.contentCost(n, level, withExtras)
}

// leastCost returns the cost of a node that is drawn as cheaply as it can be.
func (s *sizes) leastCost(n *node) int64 { return s.drawCost(n, 0, false) }

// openCost returns the cost of a node above the cut. It keeps its base, so that
// it can take its children's place without the network.
func (s *sizes) openCost(n *node) int64 { return n.levels[0].chunkBytes + n.page.bytes }

// buildRoom returns the room needed to fetch a level, or to decode it and build its piece.
func (s *sizes) buildRoom(n *node, level int, withExtras bool) int64 {
	l := &n.tile.Levels[level]
	piece := max(s.pieceCost(n.levels[level].pieceBytes), n.levels[level].maxPieceBytes)
	// Before the piece exists, decoding holds the level before this one too.
	if level > 0 {
		piece = max(piece, int64(n.tile.Levels[level-1].DecodedBytes))
	}
	if withExtras {
		_, waiting := s.atlasBytes(n, level)
		piece += s.decodingBytes(n, level) + waiting
	}
	fetching := 2 * int64(l.Size) // the reply, and the chunk copied out of it
	building := int64(l.DecodedBytes) + piece
	return max(building, fetching) + s.contentCost(n, level, withExtras)
}
