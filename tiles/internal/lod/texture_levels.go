package lod

import (
	"math"
	"slices"

	"citylod/shading"
	"citylod/tiles/internal/atlas"
	"citylod/tiles/internal/bake"
	"citylod/tiles/internal/partition"
)

const (
	// errorPerTexel is the error that a texel counts as, in its own lengths. At the usual
	// two pixels of error, a texel then covers about one pixel.
	errorPerTexel = 1.5
	// minAtlasTexels is what the root's coarsest atlas has, at most. A smaller JPEG is mostly its header.
	minAtlasTexels = 64 * 64
	// packingEfficiency is about how much of an atlas its charts fill.
	packingEfficiency = 0.6
	// distinctTexels is how many times longer a texel must be than another to count as clearly coarser.
	// That is about 0.6 of the texels; a smaller step would fetch a whole new image for little gain.
	distinctTexels = 1.3
	// bakedGap is how many times finer than a leaf's baked texture its coarsest source level stays.
	bakedGap = 1.5
)

// textureLevel is a tile's texture at one resolution.
type textureLevel struct {
	texture *atlas.Unpacked
	// error is in grid units. It is 0 for the sources' own resolution.
	error float64
	// baked is nil for a texture that was cut from the sources, which fits the finest mesh only.
	baked *bake.Result
}

// texturedAt says whether triangle t is visible and has a texture, or stands for some that had.
func (a annotatedMesh) texturedAt(t int) bool {
	return a.Mesh.Faces[t].Material&shading.Baked != 0 && a.Visibility[t] > 0
}

func (a annotatedMesh) textured() bool {
	for t := range a.Visibility {
		if a.texturedAt(t) {
			return true
		}
	}
	return false
}

// tileTexels is about how many texels a tile's finest atlas has.
func (j *job) tileTexels() int { return j.tree.LeafTriangles * partition.TexelsPerTriangle }

// parentTexel estimates the length of a texel in the parent of some tiles.
func (j *job) parentTexel(group []*simplification) float64 {
	var area float64
	for _, s := range group {
		if s.hasTexture {
			area += s.texturedArea()
		}
	}
	return math.Sqrt(area / packingEfficiency / float64(j.tileTexels()))
}

// textureLevels returns a tile's resolutions, finest first, or nil if it has no texture. The coarsest
// has an error of about coarsestError, which is infinite for the root.
func (j *job) textureLevels(s *simplification, coarsestError float64) []textureLevel {
	if !s.hasTexture {
		return nil
	}
	if s.patterned {
		return j.patternLevels(s, coarsestError)
	}
	if s.sourceTexture == nil {
		// No texel need be finer than the error at which it is first seen.
		baked := s.bake(s.bakeSources, max(s.minStatedError, s.errors[0]), j.tileTexels())
		s.takeBakedColours(baked.baked)
		return downsample(baked, coarsestError, true)
	}
	source := textureLevel{texture: s.sourceTexture}
	if len(s.meshLevels) == 1 {
		return downsample(source, coarsestError, true)
	}
	// A leaf's simplified levels are seen from at least twice as far as its sources are needed.
	texels := max(min(j.tileTexels(), s.sourceTexture.Texels())/4, minAtlasTexels)
	own := bake.Source{Mesh: s.Mesh, Weights: s.Visibility, Terrain: s.Terrain, Texture: s.sourceTexture}
	baked := s.bake([]bake.Source{own}, s.errors[1], texels)
	return append(downsample(source, baked.error/bakedGap, false), downsample(baked, coarsestError, true)...)
}

// bake returns one texture for all the mesh levels, with at most so many texels and no finer than an error needs.
func (s *simplification) bake(sources []bake.Source, finestError float64, texels int) textureLevel {
	wanted := make([]bool, s.triangleCount())
	for t := range wanted {
		wanted[t] = s.texturedAt(t) && !s.groundAt(t)
	}
	job := &bake.Job{
		Levels:  s.meshLevels,
		Wanted:  wanted,
		Faces:   s.Mesh.Faces,
		Texels:  texels,
		Texel:   max(finestError, 1) / errorPerTexel,
		Sources: sources,
		Pattern: s.patterned,
	}
	aerial := slices.ContainsFunc(sources, func(s bake.Source) bool { return s.Texture != nil && s.Texture.Aerial })
	if aerial {
		job.Terrain = s.Terrain
	}
	baked := bake.Run(job)
	baked.Texture.Aerial = aerial
	baked.Texture.Pattern = s.patterned
	return textureLevel{texture: baked.Texture, error: baked.Texel * errorPerTexel, baked: baked}
}

// takeBakedColours gives each textured face the mean colour and transparency of its chart.
func (s *simplification) takeBakedColours(baked *bake.Result) {
	for t, chart := range baked.Texture.ChartOf {
		if chart != shading.Plain {
			face := &s.Mesh.Faces[t]
			flags := face.Material & (shading.TwoSided | shading.Baked)
			face.Material = flags | baked.Colours[chart]
		}
	}
}

// textureForParent returns the smallest of a tile's textures that is clearly finer than a parent of the given error,
// or else the finest. It returns nil if the tile has none.
func (j *job) textureForParent(s *simplification, levels []textureLevel, parentError float64) *atlas.Unpacked {
	if s.sourceFaces != nil {
		if levels == nil {
			return j.bakeOwnPatterns(s.annotatedMesh, s.sourceFaces, parentError)
		}
		levels = levels[1:] // the first, that of full detail, is empty
	}
	for i, l := range slices.Backward(levels) {
		if i > 0 && distinctTexels*l.error >= parentError {
			continue
		}
		if i == 0 || l.texture.Ground == nil {
			return l.texture
		}
		// Each parent resamples the ground, which would blur a little more each time if it were not much finer.
		texture := *l.texture
		texture.Bitmaps = slices.Clone(texture.Bitmaps)
		*texture.GroundBitmap() = *levels[i-1].texture.GroundBitmap()
		return &texture
	}
	return nil
}

// downsample returns a level and coarser ones, each with under three fifths of the texels of the one before, up
// to coarsestError. With endThere, one of about that error ends the list even if it saves only a fifth.
func downsample(level textureLevel, coarsestError float64, endThere bool) []textureLevel {
	levels := []textureLevel{level}
	texels := level.texture.Texels()
	keptTexels := texels
	texel := level.texture.Finest()
	forRoot := math.IsInf(coarsestError, 1)
	for texels > 0 && (texels > minAtlasTexels || !forRoot) {
		next := min(2*texel, coarsestError/errorPerTexel)
		if next < distinctTexels*texel {
			break
		}
		texel = next
		level.texture = level.texture.Shrunk(texel)
		level.error = max(level.error, texel*errorPerTexel)
		texels = level.texture.Texels()
		last := distinctTexels*level.error > coarsestError || texels <= minAtlasTexels
		if 5*texels < 3*keptTexels || endThere && last && 5*texels < 4*keptTexels {
			levels = append(levels, level)
			keptTexels = texels
		}
	}
	return levels
}

// bakeSourcesOf returns what the texture of some tiles' parent is baked from.
func bakeSourcesOf(children []*childResult) (sources []bake.Source) {
	for _, r := range children {
		a := r.Finest
		source := bake.Source{Mesh: a.Mesh, Weights: a.Visibility, Terrain: a.Terrain, Texture: r.Texture}
		sources = append(sources, source)
	}
	return sources
}
