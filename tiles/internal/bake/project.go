package bake

import (
	"image"
	"math"
	"slices"

	"citylod/internal/portable"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/atlas"
	"citylod/tiles/internal/feature"
)

// hit is what one texel of a chart sees. Heights are over the chart's plane.
type hit struct {
	// Only a surface between these heights counts. lo rises to that of the outermost so far.
	lo, hi   float32
	triangle int32   // in the index; -1 for none
	b, c     float32 // the weights of its second and third corners
}

// projector bakes charts, one after another.
type projector struct {
	levels []Level
	texel  float64
	index  *index
	hits   []hit
}

func newProjector(j *Job, texel float64) *projector {
	sources := slices.Clone(j.Sources)
	for i, s := range sources {
		if s.Texture != nil {
			sources[i].Texture = s.Texture.ForSampling(texel)
		}
	}
	return &projector{levels: j.Levels, texel: texel, index: newIndex(sources)}
}

// searchDepth is how far from a level its source may lie: all of it is within twice the level's error.
func (p *projector) searchDepth(l *Level) float64 { return 2*l.Error + p.texel/2 }

// bake returns a chart's image and mean colour, if any source shows in it.
func (p *projector) bake(c *chart) (bitmap atlas.Bitmap, colour shading.Material, seen bool) {
	deepest := p.setSearchRanges(c)
	if c.alpha == feature.AlphaOpaque {
		p.findOutermost(c, deepest)
	} else {
		p.findNearest(c, c.alpha)
	}
	if c.alpha == feature.AlphaOpaque && p.index.translucent {
		// Where a wall has grown over a window, it shows the glass.
		p.findNearest(c, feature.AlphaBlend)
	}

	bitmap = atlas.Bitmap{W: c.w, H: c.h, Pix: make([][3]uint8, c.w*c.h), Texel: p.texel}
	if c.alpha != feature.AlphaOpaque {
		bitmap.Alpha = make([]uint8, len(bitmap.Pix))
	}
	var average atlas.ColourAverage
	known := make([]bool, len(p.hits))
	for i, h := range p.hits {
		known[i] = h.triangle >= 0
		if known[i] {
			var alpha uint8
			bitmap.Pix[i], alpha = p.index.colour(h.triangle, h.b, h.c)
			if bitmap.Alpha != nil {
				bitmap.Alpha[i] = alpha
			}
			average.Add(bitmap.Pix[i])
		}
	}
	if average.Count == 0 {
		return bitmap, 0, false
	}
	if average.Count < len(known) {
		dilate(&bitmap, known)
	}
	if bitmap.Alpha != nil {
		colour = bitmap.MeanWithAlpha(image.Rect(0, 0, c.w, c.h))
		if c.alpha == feature.AlphaMask && !colour.Opaque() {
			colour |= shading.CutOut
		}
		return bitmap, colour, true
	}
	mean := average.Mean()
	return bitmap, shading.RGB(mean[0], mean[1], mean[2]), true
}

// setSearchRanges resets p.hits, and gives each texel the range of heights around the finest level that covers
// it. It returns the largest search depth.
func (p *projector) setSearchRanges(c *chart) (deepest float64) {
	p.hits = topo.Filled(p.hits, c.w*c.h, hit{lo: 1, hi: -1, triangle: -1})
	for i := len(p.levels) - 1; i >= 0; i-- {
		l := &p.levels[i]
		depth := p.searchDepth(l)
		for _, t := range c.triangles {
			if !l.has(t) {
				continue
			}
			// The next finer level would overwrite all of a triangle that it shares.
			if i > 0 && p.levels[i-1].corners(t) == l.corners(t) {
				continue
			}
			deepest = max(deepest, depth)
			const margin = 1 // the texels that bilinear filtering reads beyond an edge
			c.rasterise(l.corners(t), margin, func(texel int, height, _, _ float64) {
				p.hits[texel].lo = float32(height - depth)
				p.hits[texel].hi = float32(height + depth)
			})
		}
	}
	return deepest
}

// findOutermost gives each texel the outermost opaque source triangle in its range that faces the chart's way.
func (p *projector) findOutermost(c *chart, deepest float64) {
	margin := vec.V{X: 1, Y: 1, Z: 1}.Scale(deepest + p.texel)
	p.index.near(c.box[0].Sub(margin), c.box[1].Add(margin), func(number int32, f *sourceTriangle) {
		if f.alpha != feature.AlphaOpaque || f.normal.Dot(c.out) <= 0 && !f.twoSided {
			return
		}
		c.rasterise(f.corners, 0, func(texel int, height, b, c float64) {
			best := &p.hits[texel]
			h := float32(height)
			if h > best.lo && h <= best.hi {
				best.lo = h
				best.triangle = number
				best.b = float32(b)
				best.c = float32(c)
			}
		})
	})
}

// findNearest gives each texel that sees nothing opaque the source triangle of one kind that is nearest to the middle
// of its range. The outermost would not do: the clear corner of one quad of a tree would hide the next quad.
func (p *projector) findNearest(c *chart, alpha feature.AlphaMode) {
	// Searching as deep as the coarsest level and its texels allow would test each tree of a forest against all others.
	ownSize := c.box[1].Sub(c.box[0]).Len()
	margin := vec.V{X: 1, Y: 1, Z: 1}.Scale(min(p.searchDepth(&p.levels[0])+p.texel, ownSize/2))
	p.index.near(c.box[0].Sub(margin), c.box[1].Add(margin), func(number int32, f *sourceTriangle) {
		if f.alpha != alpha || f.normal.Dot(c.out) <= 0 && !f.twoSided {
			return
		}
		c.rasterise(f.corners, 0, func(texel int, height, b, c float64) {
			best := &p.hits[texel]
			h := float32(height)
			taken := best.triangle >= 0 && p.index.triangles[best.triangle].alpha != alpha
			if !taken && h > best.lo && h < best.hi {
				mirrored := best.lo + best.hi - h
				best.lo = min(h, mirrored)
				best.hi = max(h, mirrored)
				best.triangle = number
				best.b = float32(b)
				best.c = float32(c)
			}
		})
	})
}

// rasterise visits the texels whose centres lie within margin texels of a triangle, with
// its height and the weights of its second and third corners there.
func (c *chart) rasterise(corners [3]vec.V, margin float64, visit func(texel int, height, b, c float64)) {
	p := c.project(corners[0])
	q := c.project(corners[1])
	r := c.project(corners[2])
	lo := p.Min(q).Min(r)
	hi := p.Max(q).Max(r)
	// Texel centres are at halves. The extra thousandth takes in those that lie exactly on an edge.
	x0 := int(max(math.Ceil(lo.X-margin-0.501), 0))
	x1 := int(min(math.Floor(hi.X+margin-0.499), float64(c.w-1)))
	y0 := int(max(math.Ceil(lo.Y-margin-0.501), 0))
	y1 := int(min(math.Floor(hi.Y+margin-0.499), float64(c.h-1)))
	q = q.Sub(p)
	r = r.Sub(p)
	area := q.X*r.Y - q.Y*r.X
	if x0 > x1 || y0 > y1 || math.Abs(area) < 1e-9 {
		return
	}
	// The weights' steps for a texel across and down, and how far below zero each may go.
	bx := r.Y / area
	by := -r.X / area
	cx := -q.Y / area
	cy := q.X / area
	slack := func(x, y float64) float64 { return -(margin + 1e-3) * portable.Hypot(x, y) }
	leastA := slack(bx+cx, by+cy)
	leastB := slack(bx, by)
	leastC := slack(cx, cy)
	for y := y0; y <= y1; y++ {
		dx := float64(x0) + 0.5 - p.X
		dy := float64(y) + 0.5 - p.Y
		wb := bx*dx + by*dy
		wc := cx*dx + cy*dy
		for x := x0; x <= x1; x, wb, wc = x+1, wb+bx, wc+cx {
			if wb < leastB || wc < leastC || 1-wb-wc < leastA {
				continue
			}
			height := p.Z + wb*q.Z + wc*r.Z
			if height < lo.Z {
				height = lo.Z
			} else if height > hi.Z {
				height = hi.Z
			}
			visit(y*c.w+x, height, wb, wc)
		}
	}
}

// dilate gives each unknown texel the colour and alpha of a nearest known one.
func dilate(s *atlas.Bitmap, known []bool) {
	var front []int32
	reached := func(from, to int) {
		if !known[to] {
			known[to] = true
			s.Pix[to] = s.Pix[from]
			if s.Alpha != nil {
				s.Alpha[to] = s.Alpha[from]
			}
			front = append(front, int32(to))
		}
	}
	for i, k := range known {
		if k {
			front = append(front, int32(i))
		}
	}
	for next := 0; next < len(front); next++ {
		i := int(front[next])
		x := i % s.W
		if x > 0 {
			reached(i, i-1)
		}
		if x < s.W-1 {
			reached(i, i+1)
		}
		if i >= s.W {
			reached(i, i-s.W)
		}
		if i+s.W < len(known) {
			reached(i, i+s.W)
		}
	}
}
