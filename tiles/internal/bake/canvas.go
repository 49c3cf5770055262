package bake

import (
	"math"
	"slices"

	"citylod/internal/topo"
	"citylod/shading"
	"citylod/tiles/internal/atlas"
)

// hit is what one texel sees. Heights are over the image's plane.
type hit struct {
	// Only a surface between these heights counts. lo rises to that of the outermost so far.
	lo, hi float32
	paint  int32 // -1 for none
}

// noRange is a texel that can see nothing.
var noRange = hit{lo: 1, hi: -1, paint: -1}

// paint is how a source triangle colours the texels that see it.
type paint struct {
	material shading.Material
	// texture is nil for a plain one.
	texture *atlas.Unpacked
	chart   int32
	u, v    linear
}

// canvas finds the source triangle that each texel of an image sees. It keeps its memory from one image to the next.
type canvas struct {
	w, h   int
	hits   []hit
	paints []paint
	known  []bool
}

// reset starts an image whose texels are all alike.
func (c *canvas) reset(w, h int, each hit) {
	c.w = w
	c.h = h
	c.hits = topo.Filled(c.hits, w*h, each)
	c.paints = c.paints[:0]
}

// addPaint adds that of a source's triangle t.
func (c *canvas) addPaint(s *Source, t int32, f *footprint) {
	p := paint{material: s.Mesh.Faces[t].Material}
	if s.Texture != nil && s.Texture.ChartOf[t] != shading.Plain {
		uv := &s.Texture.UVs[t]
		p.texture = s.Texture
		p.chart = s.Texture.ChartOf[t]
		p.u = f.interpolate(float64(uv[0][0]), float64(uv[1][0]), float64(uv[2][0]))
		p.v = f.interpolate(float64(uv[0][1]), float64(uv[1][1]), float64(uv[2][1]))
	}
	c.paints = append(c.paints, p)
}

// giveRanges lets the texels of a footprint that have no range yet see within depth of it. It returns their number.
func (c *canvas) giveRanges(f *footprint, depth float32) (count int) {
	for y := f.top; y <= f.bottom; y++ {
		from, to := f.span(y)
		row := c.hits[y*c.w:][:to]
		for x := from; x < to; x++ {
			if h := &row[x]; h.lo > h.hi {
				height := f.heightAt(x, y)
				h.lo = height - depth
				h.hi = height + depth
				count++
			}
		}
	}
	return count
}

// drawOutermost draws a source's triangle t over whatever lies behind it, where it is in range.
func (c *canvas) drawOutermost(s *Source, t int32, f *footprint) {
	number := int32(len(c.paints))
	shows := false
	for y := f.top; y <= f.bottom; y++ {
		from, to := f.span(y)
		if from >= to {
			continue
		}
		height, step := f.heights(from, to, y)
		row := c.hits[y*c.w:][from:to]
		for x := range row {
			if h := &row[x]; height > h.lo && height <= h.hi {
				h.lo = height
				h.paint = number
				shows = true
			}
			height += step
		}
	}
	if shows {
		c.addPaint(s, t, f)
	}
}

// drawNearest draws a source's triangle t where it is the nearest so far to the middle of the range. The paints
// before the one numbered firstRival stay.
func (c *canvas) drawNearest(s *Source, t int32, f *footprint, firstRival int32) {
	number := int32(len(c.paints))
	c.addPaint(s, t, f)
	for y := f.top; y <= f.bottom; y++ {
		from, to := f.span(y)
		for x := from; x < to; x++ {
			h := &c.hits[y*c.w+x]
			height := f.heightAt(x, y)
			taken := h.paint >= 0 && h.paint < firstRival
			if !taken && height > h.lo && height < h.hi {
				mirrored := h.lo + h.hi - height
				*h = hit{lo: min(height, mirrored), hi: max(height, mirrored), paint: number}
			}
		}
	}
}

// resolve colours the texels of a bitmap that see something, and marks them as known. It returns their number.
func (c *canvas) resolve(bitmap *atlas.Bitmap) (count int) {
	c.known = slices.Grow(c.known[:0], len(c.hits))[:len(c.hits)]
	for y := range c.h {
		row := c.hits[y*c.w:][:c.w]
		known := c.known[y*c.w:][:c.w]
		for from, to := 0, 0; from < len(row); from = to {
			number := row[from].paint
			for to < len(row) && row[to].paint == number {
				known[to] = number >= 0
				to++
			}
			if number >= 0 {
				c.paints[number].fill(bitmap, from, to, y)
				count += to - from
			}
		}
	}
	return count
}

// fill colours a stretch of a bitmap's row.
func (p *paint) fill(bitmap *atlas.Bitmap, from, to, y int) {
	start := y*bitmap.W + from
	pix := bitmap.Pix[start:][:to-from]
	if p.texture != nil {
		for i := range pix {
			colour, alpha := p.texture.SampleWithAlpha(p.chart, float32(p.u.at(from+i, y)), float32(p.v.at(from+i, y)))
			pix[i] = colour
			if bitmap.Alpha != nil {
				bitmap.Alpha[start+i] = alpha
			}
		}
		return
	}
	r, g, b := p.material.RGB()
	for i := range pix {
		pix[i] = [3]uint8{r, g, b}
	}
	if bitmap.Alpha != nil {
		alpha := uint8(math.Round(255 * p.material.Opacity()))
		for i := range pix {
			bitmap.Alpha[start+i] = alpha
		}
	}
}
