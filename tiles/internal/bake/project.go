package bake

import (
	"image"
	"slices"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/atlas"
	"citylod/tiles/internal/feature"
)

// filterMargin is how many texels bilinear filtering reads beyond an edge.
const filterMargin = 1

// projector bakes charts, one after another.
type projector struct {
	canvas
	levels []Level
	texel  float64
	index  *index
	// samples is the memory of the last image, if that is not kept.
	samples [][3]uint8
}

func newProjector(j *Job, texel float64) *projector {
	return &projector{levels: j.Levels, texel: texel, index: newIndex(forSampling(j.Sources, texel))}
}

// forSampling returns the sources with their textures at the resolution for samples of some spacing.
func forSampling(sources []Source, spacing float64) []Source {
	sources = slices.Clone(sources)
	for i, s := range sources {
		if s.Texture != nil {
			sources[i].Texture = s.Texture.ForSampling(spacing)
		}
	}
	return sources
}

// searchDepth is how far from a level its source may lie: all of it is within twice the level's error.
func (p *projector) searchDepth(c *chart, l *Level) float64 {
	depth := 2*l.Error + p.texel/2
	if c.fromAbove {
		return depth / minGroundRise // on a slope, the surface lies farther above or below than it lies away
	}
	return depth
}

// draw returns a chart's image, and in how many of its texels a source shows. The others are yet to be filled.
func (p *projector) draw(c *chart) (bitmap atlas.Bitmap, seen int) {
	deepest := p.setSearchRanges(c)
	if c.alpha == feature.AlphaOpaque {
		p.eachSource(c, feature.AlphaOpaque, deepest+p.texel, p.drawOutermost)
	} else {
		p.findNearest(c, c.alpha)
	}
	if c.alpha == feature.AlphaOpaque && p.index.translucent {
		// Where a wall has grown over a window, it shows the glass.
		p.findNearest(c, feature.AlphaBlend)
	}
	bitmap = atlas.Bitmap{W: c.w, H: c.h, Texel: p.texel}
	if c.samples > 1 {
		p.samples = slices.Grow(p.samples[:0], c.w*c.h)[:c.w*c.h]
		bitmap.Pix = p.samples
	} else {
		bitmap.Pix = make([][3]uint8, c.w*c.h)
	}
	if c.alpha != feature.AlphaOpaque {
		bitmap.Alpha = make([]uint8, len(bitmap.Pix))
	}
	return bitmap, p.resolve(&bitmap)
}

// meanOfKnown returns the mean colour of the texels of the last image that saw a source.
func (p *projector) meanOfKnown(bitmap *atlas.Bitmap) shading.Material {
	var average atlas.ColourAverage
	for i, known := range p.known {
		if known {
			average.Add(bitmap.Pix[i])
		}
	}
	return average.Material()
}

// meanWithAlpha returns the mean colour and transparency of a transparent chart's image.
func meanWithAlpha(c *chart, bitmap *atlas.Bitmap) shading.Material {
	colour := bitmap.MeanWithAlpha(image.Rect(0, 0, bitmap.W, bitmap.H))
	if c.alpha == feature.AlphaMask && !colour.Opaque() {
		colour |= shading.CutOut
	}
	return colour
}

// setSearchRanges starts a chart's image, and gives each texel the range of heights around the finest level that
// covers it. It returns the largest search depth.
func (p *projector) setSearchRanges(c *chart) (deepest float64) {
	if c.isRectangle(p.texel) {
		depth := p.searchDepth(c, &p.levels[0])
		p.reset(c.w, c.h, hit{lo: float32(c.lo.Z - depth), hi: float32(c.hi.Z + depth), paint: -1})
		return depth
	}
	p.reset(c.w, c.h, noRange)
	uncovered := c.w * c.h
	var f footprint
	for i := 0; i < len(p.levels) && uncovered > 0; i++ {
		l := &p.levels[i]
		depth := p.searchDepth(c, l)
		for _, t := range c.triangles {
			// The next finer level has covered all of a triangle that it shares.
			if !l.has(t) || i > 0 && p.levels[i-1].corners(t) == l.corners(t) {
				continue
			}
			if !c.place(&f, l.corners(t), filterMargin) {
				continue
			}
			if covered := p.giveRanges(&f, float32(depth)); covered > 0 {
				uncovered -= covered
				deepest = max(deepest, depth)
			}
		}
	}
	return deepest
}

// eachSource visits the source triangles of one kind that face a chart's way, within a margin of it.
func (p *projector) eachSource(
	c *chart, alpha feature.AlphaMode, margin float64, visit func(s *Source, t int32, f *footprint),
) {
	var f footprint
	p.index.near(c.box, margin, func(s *Source, t int32) {
		material := s.Mesh.Faces[t].Material
		if alphaModeOf(material) != alpha || c.fromAbove && !s.Terrain[t] {
			return
		}
		corners := cornersOf(s.Mesh.Positions, s.Mesh.Triangles[t])
		shows := material&shading.TwoSided != 0 || vec.Normal(corners[0], corners[1], corners[2]).Dot(c.out) > 0
		if shows && c.place(&f, corners, 0) {
			visit(s, t, &f)
		}
	})
}

// findNearest gives each texel that sees nothing opaque the source triangle of one kind that is nearest to the middle
// of its range. The outermost would not do: the clear corner of one quad of a tree would hide the next quad.
func (p *projector) findNearest(c *chart, alpha feature.AlphaMode) {
	// Searching as deep as the coarsest level and its texels allow would test each tree of a forest against all others.
	ownSize := c.box[1].Sub(c.box[0]).Len()
	margin := min(p.searchDepth(c, &p.levels[0])+p.texel, ownSize/2)
	opaquePaints := int32(len(p.paints))
	p.eachSource(c, alpha, margin, func(s *Source, t int32, f *footprint) { p.drawNearest(s, t, f, opaquePaints) })
}
