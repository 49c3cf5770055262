package atlas

import (
	"math"
	"math/bits"

	"citylod/internal/archive/uvcodec"
	"citylod/internal/portable"
	"citylod/shading"
)

// MaxSide is the most texels along an atlas.
const MaxSide = uvcodec.MaxSide

// Bitmap is a small sRGB image.
type Bitmap struct {
	W, H int
	Pix  [][3]uint8
	// Alpha is nil if it is opaque. Pix is not premultiplied, and has a fitting colour even in clear texels.
	// Filtering keeps the mean of Alpha, which is the share that a cut-out surface covers.
	Alpha []uint8
	// Repeat says that it tiles the plane. W and H are then powers of two.
	Repeat bool
	// Texel is the usual length of a texel on the surface, in grid units.
	Texel float64
}

// Negligible says that a bitmap of some size is too small to be worth more than its mean colour.
func Negligible(w, h int) bool { return w <= 2 && h <= 2 }

func (s *Bitmap) negligible() bool { return Negligible(s.W, s.H) }

// border is how many texels of its own edge surround a bitmap in an atlas.
const border = 1

// footprint returns the room that the bitmap takes in an atlas. It is even, because
// JPEG keeps one hue for four texels.
func (s *Bitmap) footprint() (w, h int) {
	if s.Repeat {
		return s.W, s.H
	}
	return (s.W + 2*border + 1) &^ 1, (s.H + 2*border + 1) &^ 1
}

// shrunk returns s with texels of about the given length, unless its own are nearly that long already.
func (s Bitmap) shrunk(texel float64) Bitmap {
	const worthwhile = 1.1 // resampling by less would blur the image and save little
	ratio := texel / s.Texel
	if s.Repeat {
		ratio = portable.Exp2(math.Floor(portable.Log2(ratio * worthwhile)))
	}
	if !(ratio >= worthwhile) {
		return s
	}
	side := func(n int) int { return max(int(math.Ceil(float64(n)/ratio)), 1) }
	out := s.Resized(side(s.W), side(s.H))
	out.Texel = s.Texel * ratio
	return out
}

// fitted returns s at a size that an atlas can hold.
func (s Bitmap) fitted() Bitmap {
	side := func(n int) int {
		if s.Repeat {
			// The nearer power of two, leaning upward, and small enough to leave room for others.
			return min(1<<bits.Len(uint(max(n*7/8, 2)-1)), MaxSide/4)
		}
		return min(n, MaxSide-2*border)
	}
	out := s.Resized(side(s.W), side(s.H))
	out.Texel = s.Texel * math.Sqrt(float64(s.W*s.H)/float64(out.W*out.H))
	return out
}

// sample filters bilinearly, in fixed point with eight bits of fraction.
func (s *Bitmap) sample(u, v float32) (c [3]uint8, alpha uint8) {
	const one = 256
	locate := func(u float32, size int) (a, b, share int) {
		if s.Repeat {
			u -= float32(math.Floor(float64(u)))
		}
		at := int(u*float32(size*one)) - one/2
		a = at >> 8
		share = at & (one - 1)
		if s.Repeat {
			return a & (size - 1), (a + 1) & (size - 1), share
		}
		return min(max(a, 0), size-1), min(max(a+1, 0), size-1), share
	}
	x0, x1, fx := locate(u, s.W)
	y0, y1, fy := locate(v, s.H)
	p00 := &s.Pix[y0*s.W+x0]
	p10 := &s.Pix[y0*s.W+x1]
	p01 := &s.Pix[y1*s.W+x0]
	p11 := &s.Pix[y1*s.W+x1]
	for k := range c {
		top := int(p00[k])*(one-fx) + int(p10[k])*fx
		bottom := int(p01[k])*(one-fx) + int(p11[k])*fx
		c[k] = uint8((top*(one-fy) + bottom*fy + one*one/2) >> 16)
	}
	if s.Alpha == nil {
		return c, 255
	}
	top := int(s.Alpha[y0*s.W+x0])*(one-fx) + int(s.Alpha[y0*s.W+x1])*fx
	bottom := int(s.Alpha[y1*s.W+x0])*(one-fx) + int(s.Alpha[y1*s.W+x1])*fx
	return c, uint8((top*(one-fy) + bottom*fy + one*one/2) >> 16)
}

// mean averages about 16 texels along the shorter side of r. The step is odd, so as not to fall in with a pattern.
func (s *Bitmap) mean(r rect) shading.Material {
	if s.Alpha != nil {
		return s.MeanWithAlpha(r.rectangle())
	}
	var m ColourAverage
	step := max(min(r.size(0), r.size(1))/16, 1) | 1
	for y := r.lo[1] + step/2; y < r.hi[1]; y += step {
		for x := r.lo[0] + step/2; x < r.hi[0]; x += step {
			m.Add(s.Pix[y*s.W+x])
		}
	}
	return m.Material()
}
