package lod

// In a parent, terrain of several colours is a pattern too: it is simplified by its shape alone, under one image
// from above. A leaf keeps the borders between its roads and fields as edges, which are sharp and take fewer bytes.

import (
	"math"
	"slices"

	"citylod/internal/archive/uvcodec"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/atlas"
	"citylod/tiles/internal/bake"
)

const (
	// groundErrorPerTexel is less than errorPerTexel, since the ground is mostly seen at a slant.
	groundErrorPerTexel = 1
	// groundAtlases is how many times a tile's usual texels the image of its ground may have.
	groundAtlases = 2
	// maxGroundErrorGrowth is by how much the texels of that image may raise the tile's error. Without the image,
	// a border of little contrast would move by about as many errors.
	maxGroundErrorGrowth = 8
	// minGroundShare is the least share of the image that the ground must fill. Roads with nothing between them
	// keep their outlines in any case.
	minGroundShare = 0.1
	// The ground needs an image if minOtherShare of it differs from its mean colour by more than alikeColours,
	// in 8-bit sRGB units. In a distant tile it also does if as much is built on, since blocks lose houses.
	minOtherShare = 0.01
	alikeColours  = 8
	// minPlanShare is the least share of the terrain's area that must show in the image. Any large mesh that
	// was cut into patches counts as terrain, a statue too.
	minPlanShare = 0.6
	// groundLayerErrors is how many times the tile's error a road may lie above a field, or a quay above a river,
	// and still share its image.
	groundLayerErrors = 2
)

// groundAt says whether triangle t shows the image of the ground.
func (in *tileInput) groundAt(t int) bool { return in.patterned && in.Terrain[t] && in.texturedAt(t) }

// markGround marks the terrain of a parent's input as a pattern, if it needs to be or its children's is one.
func (j *job) markGround(in *tileInput, distant bool) {
	candidates := make([]bool, in.triangleCount())
	inherited := false
	for t, face := range in.Mesh.Faces {
		candidates[t] = in.Terrain[t] && in.Visibility[t] > 0 && face.Material.Opaque()
		inherited = inherited || in.groundAt(t)
	}
	if !slices.Contains(candidates, true) || !inherited && !in.groundNeedsAnImage(candidates, distant) {
		return
	}
	level := bake.Level{Positions: in.Mesh.Positions, Triangles: in.Mesh.Triangles}
	isGround := bake.FindGround(&level, candidates, groundLayerErrors*in.minStatedError)
	if !inherited && !j.groundFitsAnImage(in, level, isGround) {
		return
	}
	for t := range isGround {
		if isGround[t] {
			in.Mesh.Faces[t].Material |= shading.Baked
			in.patterned = true
		}
	}
}

// groundNeedsAnImage says whether enough of some triangles, by their area, differ from their mean colour or
// are built on.
func (in *tileInput) groundNeedsAnImage(chosen []bool, distant bool) bool {
	a := in.annotatedMesh
	var average atlas.ColourAverage
	var all, other float64
	for t, v := range a.Mesh.Triangles {
		if chosen[t] {
			area := vec.Area(a.Mesh.Positions, v)
			average.AddMaterial(a.Mesh.Faces[t].Material, area)
			all += area
		}
	}
	if distant {
		other = in.fullCover.Plan
	}
	mean := average.Mean()
	for t, v := range a.Mesh.Triangles {
		r, g, b := a.Mesh.Faces[t].Material.RGB()
		differs := false
		for k, x := range [3]uint8{r, g, b} {
			differs = differs || max(x, mean[k])-min(x, mean[k]) > alikeColours
		}
		if chosen[t] && differs {
			other += vec.Area(a.Mesh.Positions, v)
		}
	}
	return other > minOtherShare*all
}

// groundFitsAnImage says whether one that the tile can afford would be fine enough, and not nearly empty.
func (j *job) groundFitsAnImage(in *tileInput, level bake.Level, isGround []bool) bool {
	var area, terrainArea float64
	for t, v := range in.Mesh.Triangles {
		if isGround[t] {
			area += max(vec.AreaNormal(in.Mesh.Positions, v).Z, 0) / 2
		}
		if in.Terrain[t] && in.Visibility[t] > 0 {
			terrainArea += vec.Area(in.Mesh.Positions, v)
		}
	}
	box := bake.GroundBounds([]bake.Level{level}, isGround)
	size := vec.OfGrid(box.Max).Sub(vec.OfGrid(box.Min))
	texel := math.Sqrt(size.X * size.Y / float64(groundAtlases*j.tileTexels()))
	fineEnough := texel*groundErrorPerTexel <= maxGroundErrorGrowth*in.minStatedError
	return area > minGroundShare*size.X*size.Y && area > minPlanShare*terrainArea && fineEnough
}

// bakeGround adds the image of a tile's ground, if it has one, to its finest texture.
func (j *job) bakeGround(s *simplification, finest *textureLevel) *bake.Ground {
	isGround := make([]bool, s.triangleCount())
	for t := range isGround {
		isGround[t] = s.groundAt(t)
	}
	ground := bake.RunGround(&bake.Job{
		Levels:  s.meshLevels,
		Wanted:  isGround,
		Texel:   finest.error / groundErrorPerTexel,
		Texels:  groundAtlases * j.tileTexels(),
		Sources: s.bakeSources,
	})
	if ground == nil {
		return nil
	}
	finest.error = max(finest.error, ground.Bare.Texel*groundErrorPerTexel)
	// It is shrunk along with the other bitmaps, by the error that it counts as.
	bitmap := ground.Bare
	bitmap.Texel = finest.error / errorPerTexel
	box := ground.Box
	plan := uvcodec.Plan{
		West:   box.Min[0],
		North:  box.Max[1],
		Width:  max(box.Max[0]-box.Min[0], 1),
		Height: max(box.Max[1]-box.Min[1], 1),
	}
	finest.texture.AddGround(bitmap, plan, s.Mesh, isGround)
	s.takeTypicalFaces(ground, isGround)
	return ground
}

// takeTypicalFaces gives each triangle of the ground a feature and a colour of those that it covers. The sliver of
// a road might otherwise grow over the fields, and they would be picked and coloured as that road.
func (s *simplification) takeTypicalFaces(ground *bake.Ground, isGround []bool) {
	for t := range isGround {
		if !isGround[t] {
			continue
		}
		if typical, found := ground.TypicalFace(s.meshLevels, int32(t)); found {
			face := &s.Mesh.Faces[t]
			face.Feature = typical.Feature
			face.Material = shading.RGB(typical.Material.RGB()) | face.Material&(shading.TwoSided|shading.Baked)
		}
	}
}

// paintLostObjects lets the ground of each texture show what the coarsest mesh that is drawn with it has lost.
func (s *simplification) paintLostObjects(ground *bake.Ground, textures []textureLevel) {
	painted := -1
	for _, level := range interleaveLevels(s.errors, textures) {
		if level.texture != painted {
			painted = level.texture
			bitmap := textures[painted].texture.GroundBitmap()
			if s.blocks {
				// Blocks do not stand where the houses did, and the ground shows through their gaps.
				*bitmap = ground.Covered(*bitmap)
			} else {
				*bitmap = ground.WithLostObjects(*bitmap, &s.meshLevels[level.mesh])
			}
		}
	}
}
