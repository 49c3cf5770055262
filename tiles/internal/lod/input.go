package lod

import (
	"citylod/internal/archive"
	"citylod/pmesh"
	"citylod/shading"
	"citylod/tiles/internal/appearance"
	"citylod/tiles/internal/atlas"
	"citylod/tiles/internal/bake"
	"citylod/tiles/internal/deviation"
)

// distantTier is the height above the leaves from which tiles, at a sixteenth of the
// triangles or less, are judged by how they look from the air.
const distantTier = 2

// tileInput is a tile's finest level, ready to be simplified. Lengths are in grid units.
type tileInput struct {
	annotatedMesh
	children []*archive.BuiltTile
	// seams are those with tiles outside it, and pinned marks their positions.
	seams   []seam
	pinned  []bool
	grounds groundHeights
	// tier is how many times the triangles have been reduced since the leaves.
	tier int
	// gridShift says that most positions are multiples of 1 << gridShift.
	gridShift uint8
	// blocks says that the buildings are merged into blocks.
	blocks    bool
	fullCover cover // of the buildings at full detail

	// finestError is that of the finest level, and minError the least that a coarser one has.
	finestError, minError float64
	// minStatedError is the least that the index may give: the children's, texels included.
	minStatedError float64
	// probes are points of the full-detail surface. probeError, which is 0 except in an
	// update, is how far they may lie from it.
	probes     deviation.Samples
	probeError float64
	reference  *deviation.Reference // nil at full detail
	// aerialViews are set where face normals are to be fitted to what they cover.
	aerialViews *appearance.Reference

	// target is what the colours of the levels are fitted to: the children's finest levels, or a leaf's own.
	target           *shading.Mesh
	targetVisibility []float32
	// finestColours, if set, are those of the children's bases. They spare the finest level its fit.
	finestColours []shading.Material

	// patterned says that the faces which are marked as baked are patterns rather than photographs; see patterns.go.
	// In a leaf, sourceFaces then has their own colours, and no level is ended below the cost minLevelCost.
	patterned    bool
	sourceFaces  []shading.Face
	minLevelCost float64
	// aerial says that the city lies under an aerial picture; see aerial.go.
	aerial bool
	// A leaf has its sourceTexture. A parent's texture is baked from bakeSources.
	sourceTexture *atlas.Unpacked
	bakeSources   []bake.Source
	cages         []archive.EncodedCage
}

// childResult is all that a parent's input needs of a finished tile. Lengths are in grid units.
// It is stored in work files, so its fields are exported.
type childResult struct {
	Base, Finest annotatedMesh
	// Texture is that of Finest, or nil. It may be at a lower resolution.
	Texture   *atlas.Unpacked
	Patterned bool // as in a tileInput
	// FinestColours has the fitted colour and gaps of each triangle of Finest, and BaseColours of Base.
	// A tile that an update keeps has no BaseColours.
	FinestColours, BaseColours []shading.Material
	// BaseError and FinestError are those of the shape. StatedError is the base's with its texels.
	BaseError, FinestError, StatedError float64
	// CoverLost says that simplification stopped short, because whole walls and houses were vanishing.
	CoverLost bool

	// The rest are as in a tileInput.
	Tier       int
	Blocks     bool
	FullCover  cover
	Probes     deviation.Samples
	ProbeError float64
	Seams      []seam
	Grounds    groundHeights
}

func (in *tileInput) simplifierOptions() pmesh.Options {
	o := pmesh.Options{Visibility: in.Visibility, Pinned: in.pinned}
	o.LatticeShift = in.gridShift
	o.KeepCover = make([]bool, len(in.Terrain))
	for t := range o.KeepCover {
		o.KeepCover[t] = !in.neverBlock(t)
	}
	switch {
	case in.blocks:
		o.Placement = pmesh.Optimal
		o.EdgesOnly = true
		o.Provisional = true
	case in.tier == 0:
		o.Placement = pmesh.Subset
		o.EdgesOnly = true
		o.Fast = true
	}
	return o
}

// parentInput returns the input of the tile that stands in for finished ones: their bases, joined.
func (j *job) parentInput(n *Node, children []*archive.BuiltTile, results []*childResult) *tileInput {
	in := &tileInput{children: children, patterned: reconcilePatterns(results), aerial: j.tree.Aerial}
	var bases, finest []annotatedMesh
	var probes []deviation.Samples
	var referenceError float64
	var coverLost, textured bool
	var baseTriangles, finestTriangles int
	for _, r := range results {
		bases = append(bases, r.Base)
		finest = append(finest, r.Finest)
		probes = append(probes, r.Probes)
		referenceError = max(referenceError, r.FinestError)
		coverLost = coverLost || r.CoverLost
		textured = textured || r.Finest.textured()
		baseTriangles += r.Base.triangleCount()
		finestTriangles += r.Finest.triangleCount()
		in.inherit(n, r)
	}
	in.grounds = in.grounds.sorted()
	in.minError = in.finestError
	// Textured tiles may have kept most of their triangles; see [job.baseShare].
	if !textured || in.patterned || 2*baseTriangles <= finestTriangles {
		in.tier++
	}
	joined := concatenate(bases...)
	in.gridShift = latticeShift(in.finestError)
	joined.roundToLattice(in.gridShift, in.seams)
	welded, sources := shading.Partition(joined.Mesh)
	in.annotatedMesh = joined.reordered(welded, sources)
	distant := in.tier >= distantTier || coverLost
	if (!textured || in.patterned) && !in.aerial {
		j.markGround(in, distant)
	}
	if textured || in.patterned {
		in.bakeSources = bakeSourcesOf(results)
	}
	in.probes = deviation.Join(probes, in.triangleCount())

	detail := concatenate(finest...)
	in.target = fitTarget(detail.Mesh, results)
	in.targetVisibility = detail.Visibility
	in.reference = &deviation.Reference{Surface: detail.surface(), Error: referenceError}
	if distant {
		var probeShows []bool
		in.aerialViews, probeShows = appearance.NewReference(detail.Mesh, in.triangleCount(), in.probes.Points())
		in.considerBlocks(detail, coverLost)
		if in.blocks {
			in.probes.Keep(probeShows)
		}
	} else {
		in.finestColours = baseColours(results, sources)
	}
	in.pinSeams()
	return in
}

// inherit adds to the input of n what it takes over from one child, other than the mesh.
func (in *tileInput) inherit(n *Node, child *childResult) {
	for _, s := range child.Seams {
		if s.FirstLeaf < n.firstLeaf || s.LastLeaf > n.lastLeaf {
			in.seams = append(in.seams, s)
		}
	}
	in.grounds = append(in.grounds, child.Grounds...)
	in.tier = max(in.tier, child.Tier)
	in.blocks = in.blocks || child.Blocks
	in.fullCover.Plan += child.FullCover.Plan
	in.fullCover.Oblique += child.FullCover.Oblique
	in.finestError = max(in.finestError, child.BaseError)
	in.minStatedError = max(in.minStatedError, child.StatedError)
	in.probeError = max(in.probeError, child.ProbeError)
}
