package tiles

import (
	"math"
	"slices"

	"citylod/internal/atlas"
	"citylod/internal/bake"
	"citylod/internal/vec"
	"citylod/shading"
)

const (
	// texelError is the error that a texel counts as, in its own lengths. At the usual
	// two pixels of error, a texel then covers about one pixel.
	texelError = 1.5
	// leastTexels is what the root's coarsest atlas has, at most.
	leastTexels = 64 * 64
)

// coat is a tile's texture at one resolution.
type coat struct {
	skin *atlas.Skin
	// error is in grid units. It is 0 for the sources' own resolution.
	error float64
	// baked is nil for a skin that was cut from the sources, which fits the finest mesh only.
	baked *bake.Result
}

// painted says whether any visible triangle of the layer has a texture, or stands for some that had.
func (l layer) painted() bool {
	for t, f := range l.mesh.Faces {
		if f.Material&shading.Baked != 0 && l.weight[t] > 0 {
			return true
		}
	}
	return false
}

// tileTexels is about how many texels a tile's finest atlas has.
func (j *job) tileTexels() int { return j.leafTriangles * triangleTexels }

// baseTexel estimates the length of a texel in the tile's base: that which gives a
// quarter of a tile's texels, but at least twice that of the finest.
func (j *job) baseTexel(r *reduction) float64 {
	if r.states == nil {
		return 0
	}
	var area float64
	for t, v := range r.mesh.Triangles {
		if at := r.mesh.Positions; r.mesh.Faces[t].Material&shading.Baked != 0 && r.weight[t] > 0 {
			area += vec.Normal(vec.OfGrid(at[v[0]]), vec.OfGrid(at[v[1]]), vec.OfGrid(at[v[2]])).Len() / 2
		}
	}
	const packing = 0.7
	return 2 * max(math.Sqrt(area/packing/float64(j.tileTexels())), r.least/texelError)
}

// coats returns a tile's resolutions, finest first. The coarsest has an error of about
// coarsest, which is infinite for the root.
func (j *job) coats(r *reduction, coarsest float64) (coats []coat) {
	if r.skin != nil {
		coats = []coat{{skin: r.skin}}
	}
	if r.states == nil {
		return coats
	}
	if r.skin != nil && len(r.states) == 1 {
		return thin(coats, coarsest, true)
	}
	job := &bake.Job{Levels: r.states, Wanted: make([]bool, len(r.weight)), Texels: j.tileTexels(), Sources: r.sources}
	for t, f := range r.mesh.Faces {
		job.Wanted[t] = f.Material&shading.Baked != 0 && r.weight[t] > 0
	}
	// No texel need be finer than the error at which it is first seen.
	job.Texel = max(r.least, r.errors[0], 1) / texelError
	if r.skin != nil {
		job.Sources = []bake.Source{{Mesh: r.mesh, Weights: r.weight, Skin: r.skin}}
		job.Texel = max(r.errors[1]/texelError, 2*r.skin.Finest(), 1)
		if math.IsInf(job.Texel, 1) {
			job.Texel = max(r.errors[len(r.errors)-1], 1) / texelError
		}
		job.Texels = min(job.Texels, max(r.skin.Texels()/2, leastTexels))
	}
	baked := bake.Run(job)
	first := coat{baked.Skin, baked.Texel * texelError, baked}
	if r.skin != nil {
		coats = thin(coats, first.error/1.5, false)
	} else {
		for t, chart := range baked.Skin.ChartOf {
			if m := &r.mesh.Faces[t].Material; chart != shading.Plain {
				*m = *m&(shading.TwoSided|shading.Baked) | baked.Colours[chart]
			}
		}
	}
	return append(coats, thin([]coat{first}, coarsest, true)...)
}

// thin adds coarser coats after the last, each with at most about half the texels of the
// one before, up to an error of coarsest. With reach, one of about that error ends the list.
func thin(coats []coat, coarsest float64, reach bool) []coat {
	c := coats[len(coats)-1]
	texels, kept := c.skin.Texels(), c.skin.Texels()
	for texel := c.skin.Finest(); texels > 0 && (texels > leastTexels || !math.IsInf(coarsest, 1)); {
		next := min(2*texel, coarsest/texelError)
		if next < 1.3*texel {
			break
		}
		texel = next
		c.skin, c.error = c.skin.Shrunk(texel), max(c.error, texel*texelError)
		texels = c.skin.Texels()
		if last := 1.3*c.error > coarsest || texels <= leastTexels; 5*texels < 3*kept || reach && last && 5*texels < 4*kept {
			coats, kept = append(coats, c), texels
		}
	}
	return slices.Clip(coats)
}
