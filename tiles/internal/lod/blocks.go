package lod

import (
	"math"

	"citylod/internal/pool"
	"citylod/internal/vec"
	"citylod/pmesh"
	"citylod/shading"
	"citylod/tiles/internal/appearance"
	"citylod/tiles/internal/blocks"
	"citylod/tiles/internal/deviation"
)

const (
	// rawBlockTriangles is how many triangles blocks start with for each that they keep. More give the
	// simplifier finer outlines to choose from, and take longer.
	rawBlockTriangles = 3
	// trianglesPerCell counts two in a cell's roof, and about as many in its walls.
	trianglesPerCell = 4
	// minCellSide is the smallest cell, in grid units. Rounding would distort a smaller one.
	minCellSide = 4
	// gapPenalty is how much worse a gap in the city is than a wrong normal, in a trial.
	gapPenalty = 4
	// Blocks of blocks are widened to coverMargin times the full-detail cover, since simplifying will lose
	// some again. From straight above, though, they may seem at most maxPlanGrowth times the houses: gaps
	// can make up for too much cover, but nothing can for too little.
	coverMargin   = 1.25
	maxPlanGrowth = 1.8
	// Blocks that miss their target are tried again, up to maxRetries times, with cells that are
	// retryMargin times as wide as the miss suggests.
	maxRetries  = 4
	retryMargin = 1.2
)

// considerBlocks replaces the buildings in a parent's input by merged blocks: if a child stopped short
// because it lost its cover, if the children have blocks already, or if blocks would look
// better as the tile is simplified. detail is the children's finest levels.
func (in *tileInput) considerBlocks(detail annotatedMesh, coverLost bool) {
	target := in.buildingTriangles()
	if coverLost {
		target = min(target, detail.buildingTriangles()/4)
	}
	candidate := in.blocksWithin(detail, target)
	if candidate == nil {
		return
	}
	if detail.Arrays != nil {
		candidate.Arrays = detail.Arrays.Pick(deviation.Nearest(detail.surface(), candidate.surface()))
	}
	terrain := in.simplified(in.Mesh.Positions, in.Mesh.Triangles, in.neverBlock)
	candidate.annotatedMesh = concatenate(candidate.annotatedMesh, terrain).partitioned()
	candidate.aerialViews = in.aerialViews
	if coverLost || in.blocks || candidate.trialScore() < in.trialScore() {
		in.annotatedMesh = candidate.annotatedMesh
		in.gridShift = candidate.gridShift
		in.blocks = true
	}
}

// blocksWithin returns the buildings of detail as blocks of about target triangles, or nil if there can be none.
func (in *tileInput) blocksWithin(detail annotatedMesh, target int) *tileInput {
	if target == 0 {
		return nil
	}
	cover := detail.cover()
	side := math.Sqrt(trianglesPerCell * cover.Plan / (rawBlockTriangles * float64(target)))
	if side < minCellSide {
		return nil
	}
	spread := 1.0
	if in.blocks {
		wanted := max(coverMargin*in.fullCover.Oblique/cover.Oblique, 1)
		spread = min(wanted, maxPlanGrowth*in.fullCover.Plan/cover.Plan)
	}
	candidate := in.mergeIntoBlocks(detail, side, spread, target)
	// Blocks that stand apart lose their cover as houses do. Larger cells make fewer.
	for retry := 0; retry < maxRetries && 2*candidate.triangleCount() > 3*target; retry++ {
		side *= retryMargin * math.Sqrt(float64(candidate.triangleCount())/float64(target))
		candidate = in.mergeIntoBlocks(detail, side, spread, target)
	}
	if candidate.triangleCount() == 0 {
		return nil
	}
	return candidate
}

// mergeIntoBlocks returns the buildings of detail as blocks of the given number of triangles,
// or of more if they lose their cover first.
func (in *tileInput) mergeIntoBlocks(detail annotatedMesh, side, spread float64, triangles int) *tileInput {
	cells, gridShift := blocks.Merge(&blocks.Source{
		Mesh:    detail.Mesh,
		Weights: detail.Visibility,
		Terrain: detail.Terrain,
		Spread:  spread,
		Ground:  in.grounds.lookup(),
	}, side)
	merged := &tileInput{gridShift: gridShift, blocks: true}
	merged.annotatedMesh = annotatedMesh{
		Mesh:       cells,
		Visibility: unoccludedVisibility(cells),
		Terrain:    make([]bool, len(cells.Triangles)),
	}
	positions, left := simplifyFast(cells, merged.simplifierOptions(), triangles)
	merged.annotatedMesh = merged.simplified(positions, left, everyTriangle)
	for t, v := range merged.Mesh.Triangles {
		n := vec.AreaNormal(positions, v)
		normal := shading.NormalOf(n.X, n.Y, n.Z)
		merged.Mesh.CornerNormals[t] = [3]shading.Normal{normal, normal, normal}
	}
	merged.Visibility = unoccludedVisibility(merged.Mesh)
	return merged
}

// trialScore returns how wrong the input looks from the air with a third of its triangles, near the tile's base.
func (in *tileInput) trialScore() float64 {
	o := in.simplifierOptions()
	o.KeepCover = nil
	positions, triangles := simplifyFast(in.Mesh, o, in.triangleCount()/3)
	renderings := in.aerialViews.NewComparison(1)
	renderings.Add(appearance.Surface{Positions: positions, Triangles: triangles, Faces: in.Mesh.Faces})
	score := renderings.Score(len(triangles))
	return score.Difference + gapPenalty*score.Gaps
}

// trialSimplifiers are kept apart from those of tiles, which would otherwise all grow to the size of raw blocks.
var trialSimplifiers pool.Pool[pmesh.Simplifier]

// simplifyFast simplifies m with no levels, and returns its surface.
func simplifyFast(m *shading.Mesh, o pmesh.Options, triangles int) ([]shading.Point, []shading.Triangle) {
	o.Fast = true
	s := trialSimplifiers.Get()
	defer trialSimplifiers.Put(s)
	s.Reset(m, o)
	s.Reduce(unlimitedCost, triangles)
	return s.Surface(nil, nil)
}
