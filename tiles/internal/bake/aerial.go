package bake

// Terrain under an aerial picture is one chart, seen from straight above with north at the top, as the picture is.
// Charts that follow the slopes would have seams, leave much of the atlas empty, and turn the picture at every tier.

import (
	"math"
	"slices"

	"citylod/internal/vec"
	"citylod/tiles/internal/atlas"
)

// chartFromAbove returns that of the job's terrain, if one suits it, and the wanted triangles that are left.
func (j *Job) chartFromAbove() (charts []*chart, others []bool) {
	// The chart may be emptier than one that is grown, since its gaps take next to no bytes.
	const maxEmptiness = 3
	if j.Terrain == nil {
		return nil, j.Wanted
	}
	candidates := make([]bool, len(j.Wanted))
	for t := range candidates {
		candidates[t] = j.Wanted[t] && j.Terrain[t] && (j.Faces == nil || j.Faces[t].Material.Opaque())
	}
	if !slices.Contains(candidates, true) {
		return nil, j.Wanted
	}
	finest := &j.Levels[0]
	c := &chart{across: vec.V{X: 1}, down: vec.V{Y: -1}, out: vec.V{Z: 1}, fromAbove: true}
	others = slices.Clone(j.Wanted)
	for t, isGround := range FindGround(finest, candidates, 2*max(finest.Error, j.Texel)) {
		if !isGround {
			continue
		}
		corners := finest.corners(int32(t))
		if c.triangles == nil {
			c.origin = corners[0]
			c.box = [2]vec.V{c.origin, c.origin}
		}
		c.triangles = append(c.triangles, int32(t))
		c.include(corners)
		c.area += max(vec.Normal(corners[0], corners[1], corners[2]).Z, 0) / 2
		others[t] = false
	}
	size := c.hi.Sub(c.lo)
	texel := max(j.Texel, math.Sqrt(size.X*size.Y/float64(j.Texels)))
	if size.X*size.Y >= maxEmptiness*c.area || max(size.X, size.Y) > atlas.MaxSide/2*texel {
		return nil, j.Wanted
	}
	return []*chart{c}, others
}
