package lod

import (
	"math"
	"slices"

	"citylod/shading"
	"citylod/tiles/internal/appearance"
)

// seldomDrawnRatio is the share of a coarser level's error above which a level is drawn over so short a range
// of distances that it makes do with the coarser one's colours.
const seldomDrawnRatio = 0.95

// maxVisibleExcess is how many times the error of its shape a level may state for looking wrong. Some patterns look
// wrong at any size, and would otherwise take triangles without end.
const maxVisibleExcess = 1.3

func materialsOf(faces []shading.Face) []shading.Material {
	materials := make([]shading.Material, len(faces))
	for t, face := range faces {
		materials[t] = face.Material
	}
	return materials
}

// fitTarget returns detail, which joins some children's finest levels, in their fitted colours.
func fitTarget(detail *shading.Mesh, children []*childResult) *shading.Mesh {
	target := *detail
	target.Faces = make([]shading.Face, 0, len(detail.Faces))
	for _, child := range children {
		for _, colour := range child.FinestColours {
			feature := detail.Faces[len(target.Faces)].Feature
			target.Faces = append(target.Faces, shading.Face{Feature: feature, Material: colour})
		}
	}
	return &target
}

// baseColours returns the fitted colours of the given triangles of some children's bases, joined.
// It returns nil if a child has none.
func baseColours(children []*childResult, triangles []int32) []shading.Material {
	var all []shading.Material
	for _, child := range children {
		if len(child.BaseColours) != child.Base.triangleCount() {
			return nil
		}
		all = append(all, child.BaseColours...)
	}
	colours := make([]shading.Material, len(triangles))
	for t, source := range triangles {
		colours[t] = all[source]
	}
	return colours
}

// freedom says what a fit may change of each triangle.
func (s *simplification) freedom() []appearance.Freedom {
	freedom := make([]appearance.Freedom, s.triangleCount())
	for t, face := range s.Mesh.Faces {
		baked := face.Material&shading.Baked != 0
		switch {
		case !face.Material.Opaque() || baked && !s.patterned || s.litAsPhotograph(t):
			freedom[t] = appearance.Fixed
		case s.Terrain[t]:
			freedom[t] = appearance.MeanColour
		case baked:
			freedom[t] = appearance.Colour
		default:
			freedom[t] = appearance.ColourAndGaps
		}
	}
	return freedom
}

// colourPlan says where the colours of a level come from.
type colourPlan struct {
	level int
	// fitted says that they are fitted, and inherited that the archive has those of the next coarser level in their
	// place. The finest level can be both, since the parent aims for it.
	fitted, inherited bool
}

// leastStatedError returns that of a level, without its texels.
func (s *simplification) leastStatedError(level int) float64 {
	return max(s.errors[level], s.minStatedError)
}

// planColours returns a plan for each level but full detail, coarse first.
func (s *simplification) planColours(fitter *appearance.Fitter) (plans []colourPlan) {
	storedError := math.Inf(1) // of the last level that stores fitted colours
	for level := range slices.Backward(s.meshLevels) {
		if level == 0 && len(s.children) == 0 {
			break
		}
		errorUnits := s.leastStatedError(level)
		plan := colourPlan{level: level}
		// The mean colours of a leaf's patterns are differences from the stored ones, so every level needs them.
		plan.inherited = errorUnits > seldomDrawnRatio*storedError && s.sourceFaces == nil
		plan.fitted = fitter.Resolves(errorUnits) && !plan.inherited
		if level == 0 {
			plan.fitted = fitter.Resolves(errorUnits) && s.finestColours == nil
		}
		if plan.fitted && !plan.inherited {
			storedError = errorUnits
		}
		plans = append(plans, plan)
	}
	return plans
}

func (s *simplification) newFitter(saveMemory bool) *appearance.Fitter {
	fitter := &appearance.Fitter{
		Mesh:         s.Mesh,
		Freedom:      s.freedom(),
		Terrain:      s.Terrain,
		Finer:        s.target,
		FinerWeights: s.targetVisibility,
		KeepMean:     s.blocks,
		RateLevels:   s.aerialViews != nil,
		SaveMemory:   saveMemory,
	}
	triangles := s.triangleCount()
	if len(s.children) == 0 {
		triangles = min(triangles, 3*s.triangles/2) // only the last levels of a leaf differ enough from full detail
	}
	fitter.PlaceCameras(triangles)
	return fitter
}

// noteVisibleError lets a distant level, and those coarser than it, state the error that its picture suggests.
// A few vertices set the error of its shape, so several levels may share one, of which a view would take the coarsest.
func (s *simplification) noteVisibleError(level int, errorUnits float64) {
	errorUnits = min(errorUnits, maxVisibleExcess*s.leastStatedError(level))
	for coarser := level; coarser < len(s.visibleErrors); coarser++ {
		s.visibleErrors[coarser] = max(s.visibleErrors[coarser], errorUnits)
	}
}

// fitColours gives each level but full detail the colours and gaps of what it stands for.
// It returns those of the finest, for the parent to aim for, and of the triangles that the base has.
func (s *simplification) fitColours(saveMemory bool) (finest, base []shading.Material) {
	s.visibleErrors = make([]float64, len(s.errors))
	fitter := s.newFitter(saveMemory)
	plans := s.planColours(fitter)
	var levels []appearance.Level
	for _, plan := range plans {
		if plan.fitted {
			mesh := s.meshLevels[plan.level]
			levels = append(levels, appearance.Level{
				Positions:  mesh.Positions,
				Triangles:  mesh.Triangles,
				ErrorUnits: s.leastStatedError(plan.level),
			})
		}
	}
	fits, walls := fitter.Fit(levels)

	own := materialsOf(s.Mesh.Faces)
	finest = own
	coarsest := own
	for i, plan := range plans {
		colours := appearance.Colours{Stored: own, Target: own}
		handedUp := plan.level == 0 && s.finestColours != nil
		switch {
		case plan.fitted:
			colours, fits = fits[0], fits[1:]
		case handedUp:
			colours = appearance.Colours{Stored: s.finestColours, Target: s.finestColours}
		}
		s.noteVisibleError(plan.level, colours.VisibleError)
		if i == 0 {
			coarsest = colours.Target
		}
		if plan.level == 0 {
			finest = colours.Target
		}
		switch {
		case plan.inherited:
			s.simplifier.InheritColours(plan.level)
		case plan.fitted || handedUp || s.sourceFaces != nil:
			s.simplifier.Recolour(plan.level, colours.Stored, walls)
		}
	}
	for t, v := range s.current.Triangles {
		if !contracted(v) {
			base = append(base, coarsest[t])
		}
	}
	return finest, base
}
