// Package bake textures a simplified mesh with what a finer one shows in its place, in the manner of Cignoni and
// others, "A General Method for Preserving Attribute Values on Simplified Meshes" (1998).
//
// Triangles that face about one way form a chart, onto which the finer surface is projected orthogonally. Texture
// coordinates depend on position alone, so the image stays where it is, and stays in one piece, however the
// vertices move from level to level.
package bake

import (
	"math"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/atlas"
	"citylod/tiles/internal/feature"
)

// Level is a state of the mesh to be baked. A triangle with equal vertices is gone.
type Level struct {
	Positions []shading.Point
	Triangles []shading.Triangle
	// Error is its deviation from the source, in grid units.
	Error float64
}

func (l *Level) has(t int32) bool { return l.Triangles[t][0] != l.Triangles[t][1] }

func (l *Level) corners(t int32) [3]vec.V { return cornersOf(l.Positions, l.Triangles[t]) }

func cornersOf(positions []shading.Point, v shading.Triangle) [3]vec.V {
	return [3]vec.V{vec.OfGrid(positions[v[0]]), vec.OfGrid(positions[v[1]]), vec.OfGrid(positions[v[2]])}
}

// Source is a part of the finer surface.
type Source struct {
	Mesh    *shading.Mesh
	Weights []float32       // a triangle of weight 0 is hidden
	Texture *atlas.Unpacked // nil if it is all plain
	Terrain []bool          // needed by [RunGround], and by a job that has Terrain
}

// Job says what to bake.
type Job struct {
	// Levels are the mesh's states, finest first. Wanted marks the triangles to bake.
	Levels []Level
	Wanted []bool
	// Faces says which triangles are transparent. It may be nil if none is.
	Faces []shading.Face
	// Texel is the least length of a texel, in grid units. It is made longer if the
	// charts would take more than about Texels.
	Texel   float64
	Texels  int
	Sources []Source
	// Pattern says that the sources have flat colours with sharp edges. Each texel then takes several samples.
	// Charts too small for an atlas stay plain, and the result has no Colours.
	Pattern bool
	// Terrain, unless it is nil, marks the triangles that may share one chart from straight above.
	Terrain []bool
}

// patternSamples is how many samples along each side make one texel of a pattern. Edges would be jagged with one.
const patternSamples = 2

// Result is a baked mesh.
type Result struct {
	// Texture has the texture coordinates of the finest level.
	Texture *atlas.Unpacked
	Texel   float64
	// Colours has each chart's mean colour, with its [shading.Transparency].
	Colours []shading.Material

	charts []*chart
}

// Run bakes the wanted triangles. One where no source shows stays plain.
func Run(j *Job) *Result {
	samples := 1
	if j.Pattern {
		samples = patternSamples
	}
	charts, others := j.chartFromAbove()
	charts = append(charts, growCharts(&j.Levels[0], others, j.Faces, j.Texel)...)
	for _, c := range charts {
		c.samples = samples
		for l := range j.Levels {
			c.includeLevel(&j.Levels[l])
		}
	}
	r := &Result{Texture: atlas.NewUnpacked(len(j.Wanted)), Texel: j.fitTexel(charts)}
	if len(charts) == 0 {
		return r
	}
	p := newProjector(j, r.Texel/float64(samples))
	for _, c := range charts {
		c.setResolution(r.Texel)
		if j.Pattern && atlas.Negligible(c.w/samples, c.h/samples) {
			continue
		}
		bitmap, seen := p.draw(c)
		if seen == 0 {
			continue
		}
		if !j.Pattern && bitmap.Alpha == nil {
			r.Colours = append(r.Colours, p.meanOfKnown(&bitmap))
		}
		if seen < len(bitmap.Pix) {
			dilate(&bitmap, p.known)
		}
		if j.Pattern {
			bitmap = bitmap.Halved()
		} else if bitmap.Alpha != nil {
			r.Colours = append(r.Colours, meanWithAlpha(c, &bitmap))
		}
		r.add(c, bitmap)
	}
	r.Texture.UVs = r.UVs(&j.Levels[0])
	return r
}

func (r *Result) add(c *chart, bitmap atlas.Bitmap) {
	number := r.Texture.Add(bitmap)
	r.charts = append(r.charts, c)
	for _, t := range c.triangles {
		r.Texture.ChartOf[t] = number
	}
}

// fitTexel returns the length of texel at which the charts about fit the job's budget.
func (j *Job) fitTexel(charts []*chart) float64 {
	// Margins do not shrink with the charts, so this takes a few rounds, and stops within a quarter of the budget.
	const rounds = 4
	texel := j.Texel
	for range rounds {
		texels := 0
		for _, c := range charts {
			c.setResolution(texel)
			// A forest has more charts than its budget has texels, and one this small is left out of the atlas.
			if c.alpha == feature.AlphaOpaque || max(c.w, c.h) > 2 {
				texels += c.w * c.h / (c.samples * c.samples)
			}
		}
		if texels <= j.Texels*5/4 {
			break
		}
		texel *= math.Sqrt(float64(texels) / float64(j.Texels))
	}
	return texel
}

// UVs returns the texture coordinates of a level's triangles in their charts.
func (r *Result) UVs(l *Level) [][3]shading.UV {
	uvs := make([][3]shading.UV, len(l.Triangles))
	for _, c := range r.charts {
		for _, t := range c.triangles {
			if !l.has(t) {
				continue
			}
			for k, p := range l.corners(t) {
				at := c.project(p)
				uvs[t][k] = shading.UV{float32(at.X / float64(c.w)), float32(at.Y / float64(c.h))}
			}
		}
	}
	return uvs
}
