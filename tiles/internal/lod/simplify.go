package lod

import (
	"sync/atomic"

	"citylod/internal/aabb"
	"citylod/internal/pool"
	"citylod/pmesh"
	"citylod/tiles/internal/appearance"
	"citylod/tiles/internal/bake"
	"citylod/tiles/internal/deviation"
)

const (
	// levelShare is the share of a level's triangles that the next coarser one keeps. Closer levels
	// let a view fetch less beyond its need, but each costs a measurement and an index entry.
	levelShare = 0.7
	// maxLevelShare is the most that a level may keep and still be worth its chunk.
	maxLevelShare = 0.88
	// freeCost is too little to see, on any grid: about one grid unit.
	freeCost = 1.25
	// unlimitedCost is more than any contraction costs.
	unlimitedCost = 1 << 63
	// From round to round the cost rises by the excess of triangles, within these bounds. Smaller
	// steps keep siblings' errors closer, and take more rounds.
	minCostStep = 1.1
	maxCostStep = 4
	// roundLimit stops a tile, in one round, at this share of its fair part of the target.
	roundLimit = 0.9
)

// simplification is a tile being simplified, with the measured error of each level.
type simplification struct {
	*tileInput
	simplifier *pmesh.Simplifier
	// errors, finest first, and the probes for the parent are set by measure.
	errors       []float64
	parentProbes deviation.Samples
	// visibleErrors, once colours are fitted, are the least that the levels may state for how they look.
	visibleErrors []float64
	// current is the last level, which has so many triangles.
	current   deviation.Surface
	triangles int
	bounds    aabb.Box // of all levels
	// renderings of the levels are set with the aerial views. They include the first renderedLevels.
	renderings     *appearance.Comparison
	renderedLevels int
	// meshLevels are finest first.
	meshLevels []bake.Level
	hasTexture bool
}

// Simplifiers and measurers are reused, since new memory for each tile takes a good part of their time.
var (
	simplifiers pool.Pool[pmesh.Simplifier]
	measurers   pool.Pool[deviation.Measurer]
)

func newSimplification(in *tileInput) *simplification {
	s := &simplification{
		tileInput:  in,
		simplifier: simplifiers.Get(),
		current:    in.surface(),
		triangles:  in.triangleCount(),
		bounds:     aabb.Of(in.Mesh.Positions),
	}
	s.simplifier.Reset(in.Mesh, in.simplifierOptions())
	if in.aerialViews != nil {
		s.renderings = in.aerialViews.NewComparison(4)
	}
	s.hasTexture = in.sourceTexture != nil || in.textured()
	s.meshLevels = []bake.Level{{Positions: in.Mesh.Positions, Triangles: in.Mesh.Triangles}}
	s.renderLevel()
	return s
}

// measure finds the error of each level, once all have been made. Measuring each as it ends would give the same,
// but every sibling would then hold search trees at once.
func (s *simplification) measure() {
	m := measurers.Get()
	defer measurers.Put(m)
	surface := s.surface()
	m.Reset(surface, s.probes, s.reference, s.minError)
	if s.blocks {
		m.Provisional = func(t uint32) bool { return !s.neverBlock(int(t)) }
	}
	for i := range s.meshLevels {
		level := &s.meshLevels[i]
		level.Error = s.finestError
		if i > 0 || s.blocks {
			surface.Positions = level.Positions
			surface.Triangles = level.Triangles
			level.Error = m.Measure(surface)
		}
		s.errors = append(s.errors, level.Error)
	}
	m.Provisional = nil // so that the pool does not keep s
	s.parentProbes = m.Samples()
	s.probes = deviation.Samples{}
	s.reference = nil
}

// release gives up the simplifier of a finished tile.
func (s *simplification) release() {
	simplifiers.Put(s.simplifier)
	s.simplifier = nil
}

func (s *simplification) coverLost() bool    { return s.simplifier.CoverLost() }
func (s *simplification) baseError() float64 { return s.errors[len(s.errors)-1] }

// endLevel makes the simplifier's present state a level.
func (s *simplification) endLevel() {
	if !s.simplifier.EndLevel() {
		return
	}
	s.triangles = s.simplifier.Triangles()
	s.current.Positions, s.current.Triangles = s.simplifier.Surface(nil, nil)
	s.bounds.Union(aabb.Of(s.current.Positions))
	s.meshLevels = append(s.meshLevels, bake.Level{Positions: s.current.Positions, Triangles: s.current.Triangles})
	// The finest, the base and every other level between are enough to choose normals by.
	if len(s.meshLevels)%2 == 1 {
		s.renderLevel()
	}
}

// renderLevel adds the last level to the renderings, once.
func (s *simplification) renderLevel() {
	if s.renderings == nil || s.renderedLevels == len(s.meshLevels) {
		return
	}
	s.renderings.Add(appearance.Surface{
		Positions: s.current.Positions,
		Triangles: s.current.Triangles,
		Faces:     s.Mesh.Faces,
	})
	s.renderedLevels = len(s.meshLevels)
}

// simplify contracts sibling tiles under one rising cost until they have about a
// share of their triangles between them, or none can lose more. Each keeps at
// least minTriangles. It says whether they stalled well short of the share.
func (b *Builder) simplify(group []*simplification, share float64, minTriangles int) (stalled bool) {
	cost := freeCost
	excess := excessOf(group, share)
	for cost < unlimitedCost && excess > 1 {
		// Triangle counts usually fall more slowly than costs rise. Where many things are
		// alike they all go at one cost, so each round but the first has a limit too.
		firstRound := cost == freeCost
		nearBase := !firstRound && maxLevelShare*maxLevelShare*excess < 1
		var limited atomic.Bool
		b.parallel(len(group), func(i int) {
			s := group[i]
			limit := minTriangles
			if !firstRound {
				limit = max(minTriangles, int(roundLimit*float64(s.simplifier.Triangles())/excess))
			}
			if nearBase {
				s.simplifier.Reduce(cost, limit)
			} else {
				s.contractInLevels(cost, limit)
			}
			if limit > minTriangles && s.simplifier.Triangles() <= limit {
				limited.Store(true)
			}
		})
		excess = excessOf(group, share)
		if !limited.Load() {
			cost *= min(max(excess, minCostStep), maxCostStep)
		}
	}
	left, original := countTriangles(group)
	b.parallel(len(group), func(i int) {
		group[i].endLevel()
		group[i].renderLevel()
	})
	return share <= parentShare && 3*left > 2*original
}

// excessOf returns how many times too many triangles some siblings have.
func excessOf(group []*simplification, share float64) float64 {
	left, original := countTriangles(group)
	return float64(left) / (share*float64(original) + 1)
}

// countTriangles leaves out a tile that has lost its cover: that is left to
// its parent's blocks, and must not drive its siblings further.
func countTriangles(group []*simplification) (left, original int) {
	for _, s := range group {
		if !s.coverLost() {
			left += s.simplifier.Triangles()
			original += s.triangleCount()
		}
	}
	return left, original
}

// contractInLevels contracts whatever is cheaper than cost, and ends levels on the way.
func (s *simplification) contractInLevels(cost float64, minTriangles int) {
	simplifier := s.simplifier
	if s.minLevelCost > 0 {
		simplifier.Reduce(min(cost, s.minLevelCost), minTriangles)
		if cost < s.minLevelCost {
			return
		}
		s.minLevelCost = 0
		s.endLevel()
	}
	before := simplifier.Triangles()
	for {
		nextLevel := int(levelShare * float64(s.triangles))
		simplifier.Reduce(cost, max(nextLevel, minTriangles))
		if simplifier.Triangles() > nextLevel || s.triangles == 0 {
			break
		}
		s.endLevel()
	}
	simplifier.Reduce(cost, minTriangles)
	// What comes for free, and what comes before a steep rise in cost, is a level too.
	atPlateau := cost == freeCost || simplifier.Triangles() == before || s.coverLost()
	worthAChunk := float64(simplifier.Triangles()) <= maxLevelShare*float64(s.triangles)
	if atPlateau && worthAChunk {
		s.endLevel()
	}
}

// baseShare returns how much of their triangles some siblings keep. Tiles that are small
// because of their textures keep their shape until a parent has half a leaf's triangles.
func (j *job) baseShare(group []*simplification) float64 {
	triangles := 0
	textured := false
	for _, s := range group {
		triangles += s.triangleCount()
		textured = textured || s.hasTexture && !s.patterned
	}
	if !textured {
		return parentShare
	}
	share := float64(j.tree.LeafTriangles) / 2 / float64(triangles)
	if share < levelShare {
		return max(share, parentShare)
	}
	return 1
}
