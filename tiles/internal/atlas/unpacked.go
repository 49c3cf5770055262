// Package atlas cuts the images that a tile needs out of its source images, shrinks
// them, and packs them into one atlas for each resolution.
package atlas

import (
	"image"
	"math"
	"slices"

	"citylod/internal/archive/uvcodec"
	"citylod/shading"
)

// Unpacked is the texture of a mesh before it is packed.
type Unpacked struct {
	Bitmaps []Bitmap
	Charts  []Chart
	// For each triangle: its chart or shading.Plain, and its texture coordinates in the chart's bitmap.
	ChartOf []int32
	UVs     [][3]shading.UV
	// Reduced says that an image which does not tile was too large for any atlas.
	Reduced bool
	// Pattern is as in a [shading.Texture]. Only a pattern may have a Ground.
	Pattern bool
	Ground  *Ground
	// Aerial says that some of it comes from an aerial picture; see [feature.Paint].
	Aerial bool
}

// Ground is the chart that is laid over the terrain from above.
type Ground struct {
	Chart int32
	Plan  uvcodec.Plan
}

// AddGround adds the chart of the ground, which some triangles of m show.
func (s *Unpacked) AddGround(bitmap Bitmap, plan uvcodec.Plan, m *shading.Mesh, isGround []bool) {
	s.Ground = &Ground{Chart: s.Add(bitmap), Plan: plan}
	for t, v := range m.Triangles {
		if isGround[t] {
			s.ChartOf[t] = s.Ground.Chart
			s.UVs[t] = plan.UVs(m.Positions, v)
		}
	}
}

// GroundBitmap returns that of the ground, which s must have.
func (s *Unpacked) GroundBitmap() *Bitmap { return &s.Bitmaps[s.Charts[s.Ground.Chart].Bitmap] }

// Chart is the part of a bitmap that some triangles may show.
type Chart struct {
	Bitmap   int32
	Min, Max shading.UV
}

// whole is a chart of all of a bitmap.
func whole(bitmap int) Chart { return Chart{int32(bitmap), shading.UV{}, shading.UV{1, 1}} }

// Add appends a bitmap and a chart of all of it, and returns the chart's number.
func (s *Unpacked) Add(bitmap Bitmap) int32 {
	s.Charts = append(s.Charts, whole(len(s.Bitmaps)))
	s.Bitmaps = append(s.Bitmaps, bitmap)
	return int32(len(s.Charts) - 1)
}

// Texels returns about how many texels the texture takes in an atlas.
func (s *Unpacked) Texels() (n int) {
	for i := range s.Bitmaps {
		bitmap := &s.Bitmaps[i]
		if !bitmap.negligible() {
			w, h := bitmap.footprint()
			n += w * h
		}
	}
	return n
}

// Finest returns the length of the smallest texel that can still be made larger, or
// infinity if there is none.
func (s *Unpacked) Finest() float64 {
	finest := math.Inf(1)
	for i := range s.Bitmaps {
		bitmap := &s.Bitmaps[i]
		if !bitmap.negligible() {
			finest = min(finest, bitmap.Texel)
		}
	}
	return finest
}

// Shrunk returns the texture with no texel much shorter than the given length. It shares
// what does not change.
func (s *Unpacked) Shrunk(texel float64) *Unpacked { return s.shrunk(texel, texel) }

// ForSampling returns the texture at the resolution to [Unpacked.Sample] at the given spacing.
func (s *Unpacked) ForSampling(spacing float64) *Unpacked {
	// Texels finer than the spacing make up for the blur of bilinear sampling. They would give a regular
	// pattern a moiré, so images that tile are made coarser instead.
	const finer, coarser = 1.6, 1.3
	return s.shrunk(spacing/finer, spacing*coarser)
}

func (s *Unpacked) shrunk(texel, tilingTexel float64) *Unpacked {
	out := *s
	out.Bitmaps = slices.Clone(s.Bitmaps)
	for i, bitmap := range out.Bitmaps {
		if bitmap.Repeat {
			out.Bitmaps[i] = bitmap.shrunk(tilingTexel)
		} else {
			out.Bitmaps[i] = bitmap.shrunk(texel)
		}
	}
	return &out
}

// Sample returns the colour at a place in a chart, filtered bilinearly.
func (s *Unpacked) Sample(chart int32, u, v float32) [3]uint8 {
	colour, _ := s.SampleWithAlpha(chart, u, v)
	return colour
}

// SampleWithAlpha is like [Unpacked.Sample], and returns the alpha too.
func (s *Unpacked) SampleWithAlpha(chart int32, u, v float32) (colour [3]uint8, alpha uint8) {
	c := &s.Charts[chart]
	bitmap := &s.Bitmaps[c.Bitmap]
	if !bitmap.Repeat {
		u = clamp(u, c.Min[0], c.Max[0])
		v = clamp(v, c.Min[1], c.Max[1])
	}
	return bitmap.sample(u, v)
}

// Mean returns a chart's average colour and opacity.
func (s *Unpacked) Mean(chart int32) shading.Material {
	c := &s.Charts[chart]
	bitmap := &s.Bitmaps[c.Bitmap]
	return bitmap.mean(c.texels(bitmap))
}

// texels returns the rectangle of the bitmap that the chart touches.
func (c *Chart) texels(s *Bitmap) rect {
	var r rect
	for k, size := range [2]int{s.W, s.H} {
		const rounding = 1e-3
		r.lo[k] = min(max(int(c.Min[k]*float32(size)+rounding), 0), size-1)
		r.hi[k] = min(max(int(math.Ceil(float64(c.Max[k]*float32(size)-rounding))), r.lo[k]+1), size)
	}
	return r
}

// rect is a half-open rectangle of texels.
type rect struct{ lo, hi [2]int }

func (r rect) size(axis int) int { return r.hi[axis] - r.lo[axis] }
func (r rect) area() int         { return r.size(0) * r.size(1) }

func (r rect) rectangle() image.Rectangle { return image.Rect(r.lo[0], r.lo[1], r.hi[0], r.hi[1]) }

func (r rect) union(o rect) rect {
	return rect{
		[2]int{min(r.lo[0], o.lo[0]), min(r.lo[1], o.lo[1])},
		[2]int{max(r.hi[0], o.hi[0]), max(r.hi[1], o.hi[1])},
	}
}

func clamp(x, lo, hi float32) float32 {
	if x < lo {
		return lo
	}
	if x > hi {
		return hi
	}
	return x
}
