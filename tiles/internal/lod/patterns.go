package lod

// While a tile is built, the faces of a pattern have its mean colour and are marked as baked, as those of a
// photograph are. Simplification then ignores their colours, and the levels get a texture of them.
// The archive has no such mark, and full detail no such texture.

import (
	"math"
	"slices"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/atlas"
	"citylod/tiles/internal/bake"
	"citylod/tiles/internal/patterns"
)

const (
	// minPatternTexelM is the finest that a pattern is baked. Nearer than that needs, full detail is drawn.
	minPatternTexelM = 1.0 / 3
	// invisibleCost is what a contraction may cost, in squared texels, and leave less error than a texel does.
	invisibleCost = 1
)

// Where a parent is drawn, the small charts of houses are mostly noise that takes many bytes, while the large ones
// of towers still show their bands. These values were chosen on views of the generated city.
var (
	faintInLeaf   = atlas.Faintness{MinContrast: 14, ChartTexels: 40}
	faintInParent = atlas.Faintness{MinContrast: 19, ChartTexels: 150}
)

// findPatterns marks those of a full-detail mesh, and returns its faces as they were, or nil if it has none.
// A mesh with photographs has none, since a tile has one atlas. Nor have the features in caged: a texture
// for their stand-ins would take more bytes than their cages do.
func findPatterns(a annotatedMesh, caged map[uint32]bool, gridM float64) (sourceFaces []shading.Face) {
	if a.textured() {
		return nil
	}
	eligible := make([]bool, a.triangleCount())
	for t, face := range a.Mesh.Faces {
		cutOut := face.Material&shading.CutOut != 0
		eligible[t] = a.Visibility[t] > 0 && !a.Terrain[t] && !cutOut && (len(caged) == 0 || !caged[face.Feature])
	}
	found := patterns.Find(patterns.Scene{Mesh: a.Mesh, Eligible: eligible, Metre: 1 / gridM})
	if found == nil {
		return nil
	}
	sourceFaces = slices.Clone(a.Mesh.Faces)
	for _, pattern := range found {
		for _, t := range pattern.Triangles {
			face := &a.Mesh.Faces[t]
			sides := pattern.Sides
			if face.Material.Opaque() {
				sides = face.Material & shading.TwoSided
			}
			face.Material = sides | shading.Baked | pattern.Mean
		}
	}
	return sourceFaces
}

// markPatterns readies a leaf's input for its patterns, if it has any.
func (j *job) markPatterns(in *tileInput) {
	if in.sourceTexture != nil {
		return
	}
	caged := map[uint32]bool{}
	for _, c := range in.cages {
		caged[c.Feature] = true
	}
	in.sourceFaces = findPatterns(in.annotatedMesh, caged, j.gridM())
	in.patterned = in.sourceFaces != nil
	if in.patterned {
		texel := j.finestPatternTexel(in)
		in.minLevelCost = invisibleCost * texel * texel
	}
}

// finestPatternTexel returns the length of the shortest texel that a leaf can afford.
func (j *job) finestPatternTexel(in *tileInput) float64 {
	return max(minPatternTexelM/j.gridM(), math.Sqrt(in.texturedArea()/packingEfficiency/float64(j.tileTexels())))
}

// texturedArea leaves out the ground, whose image has a budget of its own.
func (in *tileInput) texturedArea() (area float64) {
	for t, v := range in.Mesh.Triangles {
		if in.texturedAt(t) && !in.groundAt(t) {
			area += vec.Area(in.Mesh.Positions, v)
		}
	}
	return area
}

// patternLevels is [job.textureLevels] for a tile with patterns.
func (j *job) patternLevels(s *simplification, coarsestError float64) (levels []textureLevel) {
	sources := s.bakeSources
	faint := faintInParent
	texel := max(s.minStatedError, s.errors[0]) / errorPerTexel
	if s.sourceFaces != nil {
		if len(s.meshLevels) == 1 {
			return nil
		}
		levels = []textureLevel{{texture: atlas.NewUnpacked(s.triangleCount())}}
		faint = faintInLeaf
		sources = []bake.Source{patternSource(s.annotatedMesh, s.sourceFaces)}
		texel = max(s.errors[1]/errorPerTexel, j.finestPatternTexel(s.tileInput))
	}
	finest := s.bake(sources, texel*errorPerTexel, j.tileTexels())
	ground := j.bakeGround(s, &finest)
	for _, level := range downsample(finest, coarsestError, true) {
		level.texture = level.texture.WithoutFaintBitmaps(faint)
		levels = append(levels, level)
	}
	if ground != nil {
		s.paintLostObjects(ground, levels)
	}
	return levels
}

// patternSource returns a full-detail mesh, whose patterns are marked, in the colours that those are to show.
func patternSource(a annotatedMesh, sourceFaces []shading.Face) bake.Source {
	m := *a.Mesh
	m.Faces = slices.Clone(sourceFaces)
	for t, face := range a.Mesh.Faces {
		if face.Material&shading.Baked != 0 {
			m.Faces[t].Material = patterns.Look(sourceFaces[t].Material, face.Material)
		}
	}
	return bake.Source{Mesh: &m, Weights: a.Visibility}
}

// bakeOwnPatterns returns a texture for the parent of a leaf to be baked from, whose base has the given error.
// Full detail has none, so it gets one of its own triangles.
func (j *job) bakeOwnPatterns(a annotatedMesh, sourceFaces []shading.Face, baseError float64) *atlas.Unpacked {
	own := simplification{
		tileInput:  &tileInput{annotatedMesh: a, patterned: true},
		meshLevels: []bake.Level{{Positions: a.Mesh.Positions, Triangles: a.Mesh.Triangles}},
	}
	sources := []bake.Source{patternSource(a, sourceFaces)}
	texel := max(baseError/2/errorPerTexel, j.finestPatternTexel(own.tileInput))
	return own.bake(sources, texel*errorPerTexel, j.tileTexels()).texture
}

// storedFaces returns the tile's faces as the archive has them.
func (in *tileInput) storedFaces() []shading.Face {
	switch {
	case in.sourceFaces != nil:
		return in.sourceFaces
	case in.patterned:
		faces := slices.Clone(in.Mesh.Faces)
		unmark(faces)
		return faces
	default:
		return in.Mesh.Faces
	}
}

func unmark(faces []shading.Face) {
	for t := range faces {
		faces[t].Material &^= shading.Baked
	}
}

// reconcilePatterns says whether the parent of some tiles has patterns. If any has photographs, or a
// tile's patterns have all faded, those become plain surfaces of their mean colours.
func reconcilePatterns(children []*childResult) (patterned bool) {
	photographs := slices.ContainsFunc(children, func(r *childResult) bool {
		return !r.Patterned && r.Finest.textured()
	})
	for _, r := range children {
		switch {
		case !r.Patterned:
		case photographs || r.Texture == nil || r.Texture.Texels() == 0:
			unmark(r.Base.Mesh.Faces)
			unmark(r.Finest.Mesh.Faces)
			r.Texture = nil
		default:
			patterned = true
		}
	}
	return patterned
}

// recoverPatterns marks those of a tile that an update keeps, whose result has its decoded finest level.
func (j *job) recoverPatterns(r *childResult, leaf bool, caged map[uint32]bool) {
	m := r.Finest.Mesh
	if m.Texture != nil {
		r.Patterned = m.Texture.Pattern
		markCharts(m)
		return
	}
	if !leaf {
		return
	}
	sourceFaces := findPatterns(r.Finest, caged, j.gridM())
	if sourceFaces == nil {
		return
	}
	r.Patterned = true
	r.FinestColours = materialsOf(m.Faces)
	r.Texture = j.bakeOwnPatterns(r.Finest, sourceFaces, r.StatedError)
}

// markCharts marks the triangles of a decoded mesh that have a texture as baked.
func markCharts(m *shading.Mesh) {
	if m.Texture == nil {
		return
	}
	for t, chart := range m.Texture.ChartOf {
		if chart != shading.Plain {
			m.Faces[t].Material |= shading.Baked
		}
	}
}
