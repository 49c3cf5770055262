package datasets

import (
	"image"
	"math"

	"citylod/internal/geotiff"
	"citylod/internal/vec"
	"citylod/shading"
)

// pixelSamples is how many samples along each side make a pixel of the aerial picture. With one, edges are jagged.
const pixelSamples = 2

// aerialSun points to the sun of the aerial picture, in the south-west.
var aerialSun = vec.V{X: -0.35, Y: -0.45, Z: 0.82}

// aerialCanvas is a window of the aerial picture, as samples. One that is 0 has not been drawn yet.
type aerialCanvas struct {
	rasterWindow
	samples []material
}

// photograph draws a tile of the aerial picture.
func (h *HillyCity) photograph(w rasterWindow) *image.RGBA {
	c := aerialCanvas{rasterWindow: w, samples: make([]material, w.columns*w.rows*pixelSamples*pixelSamples)}
	lo, hi := h.cellsAround(w)
	var m model
	for j := lo.j; j <= hi.j; j++ {
		for i := lo.i; i <= hi.i; i++ {
			b, rural := h.allocated(cell{i, j}, h.quota)
			scenery := b
			scenery.lots = nil
			h.yieldBlock(&m, scenery, rural, func(m *model) bool {
				c.drawModel(m)
				return true
			})
			for _, lot := range b.lots {
				c.drawRoof(lot.footprint(&m))
			}
		}
	}
	return c.develop()
}

// cellsAround returns the range of the cells that may show in a window.
func (l land) cellsAround(w rasterWindow) (lo, hi cell) {
	// The outline is followed in steps that are short for the warp. Crowns and bridges overhang their cells.
	const stepM, overhangM = 100, 15
	plan := rect{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}
	steps := int(float64(max(w.columns, w.rows))*w.cellM/stepM) + 1
	for k := range steps + 1 {
		t := float64(k) / float64(steps)
		for _, share := range [...][2]float64{{t, 0}, {t, 1}, {0, t}, {1, t}} {
			x, y := l.planAt(w.at(share[0]*float64(w.columns), share[1]*float64(w.rows)))
			plan = plan.union(rect{x, y, x, y})
		}
	}
	plan = plan.inset(-overhangM)
	return l.cellAt(plan.x0, plan.y0), l.cellAt(plan.x1, plan.y1)
}

// drawModel draws the faces that point up. The ground goes under whatever is there already.
func (c *aerialCanvas) drawModel(m *model) {
	isGround := m.feature.Type == "TINRelief" || m.feature.Type == "WaterBody"
	for t, colour := range m.feature.Materials {
		p := m.corners(t)
		normal := vec.Normal(p[0], p[1], p[2])
		if normal.Z <= 0 {
			continue
		}
		if !isGround {
			colour = sunlit(colour, normal)
		}
		c.fill(p[:], colour, isGround)
	}
}

// drawRoof draws a building's outline, and the two slopes of a roof whose ridge runs along its longer side.
func (c *aerialCanvas) drawRoof(f footprint) {
	c.fill(f.outline, f.roof, false)
	if f.roofShape == "" || len(f.outline) != 4 {
		return
	}
	first := 0
	if f.outline[2].Sub(f.outline[1]).Len() > f.outline[1].Sub(f.outline[0]).Len() {
		first = 1
	}
	for _, side := range [...]int{first, first + 2} {
		corner := func(k int) vec.V { return f.outline[(side+k)%4] }
		rise := vec.V{Z: f.roofHeightM}
		slope := ring{corner(0), corner(1), mix(corner(1), corner(2), 0.5).Add(rise), mix(corner(0), corner(3), 0.5)}
		c.fill(slope, sunlit(f.roof, vec.Normal(slope[0], slope[1], slope[2])), false)
	}
}

// sunlit returns the colour of a face in the picture. That of a level one is unchanged.
func sunlit(colour material, normal vec.V) material {
	const contrast = 0.45
	var texel [4]uint8
	rgbOf(colour).scale(float32(1 + contrast*(normal.Unit().Dot(aerialSun)-aerialSun.Z))).store(texel[:])
	return shading.RGB(texel[0], texel[1], texel[2])
}

// fill colours the samples whose centres are in a convex outline. With under, it leaves those that have a colour.
func (c *aerialCanvas) fill(outline ring, colour material, under bool) {
	perMetre := pixelSamples / c.cellM
	width, height := c.columns*pixelSamples, c.rows*pixelSamples
	south, north := math.Inf(1), math.Inf(-1)
	for _, p := range outline {
		south = min(south, p.Y)
		north = max(north, p.Y)
	}
	// firstAfter returns the first sample whose centre lies at least some metres from the canvas's edge.
	firstAfter := func(metres float64, count int) int {
		return int(min(max(math.Ceil(metres*perMetre-0.5), 0), float64(count)))
	}
	for row := firstAfter(c.north-north, height); row < firstAfter(c.north-south, height); row++ {
		west, east, crosses := outline.spanAt(c.north - (float64(row)+0.5)/perMetre)
		if !crosses {
			continue
		}
		span := c.samples[row*width:][firstAfter(west-c.west, width):firstAfter(east-c.west, width)]
		for i, old := range span {
			if !under || old == 0 {
				span[i] = colour | drawn
			}
		}
	}
}

// drawn tells a sample that is black from one that has no colour. Any flag of a material would do.
const drawn = shading.TwoSided

// spanAt returns where a convex outline starts and ends along a line from west to east.
func (r ring) spanAt(y float64) (west, east float64, crosses bool) {
	west, east = math.Inf(1), math.Inf(-1)
	previous := &r[len(r)-1]
	for k := range r {
		// Both faces at an edge take its ends in one order, so that no sample falls between them.
		low, high := previous, &r[k]
		previous = high
		if low.Y > high.Y {
			low, high = high, low
		}
		if low.Y <= y && y <= high.Y && low.Y < high.Y {
			x := lerp(low.X, high.X, (y-low.Y)/(high.Y-low.Y))
			west = min(west, x)
			east = max(east, x)
		}
	}
	return west, east, west <= east
}

// develop averages the samples of each pixel, and mottles it. The last column and row fill the rest of the tile.
func (c *aerialCanvas) develop() *image.RGBA {
	// The two scales of noise have no common multiple, so the mottle does not repeat.
	const fineM, fineMottle, broadM, broadMottle = 0.71, 0.16, 13, 0.2
	out := image.NewRGBA(image.Rect(0, 0, geotiff.TileSide, geotiff.TileSide))
	for row := range geotiff.TileSide {
		pixels := out.Pix[row*out.Stride:][:out.Stride]
		if row >= c.rows {
			copy(pixels, out.Pix[(row-1)*out.Stride:])
			continue
		}
		for column := range c.columns {
			x, y := c.at(float64(column), float64(row))
			mottle := fineMottle*smoothNoise(x*(1/fineM), y*(1/fineM)) +
				broadMottle*smoothNoise(x*(1.0/broadM), y*(1.0/broadM))
			c.mean(column, row).scale(1 + mottle).store(pixels[4*column:])
		}
		for i := 4 * c.columns; i < len(pixels); i++ {
			pixels[i] = pixels[i-4]
		}
	}
	return out
}

// mean returns that of a pixel's samples.
func (c *aerialCanvas) mean(column, row int) rgb {
	width := c.columns * pixelSamples
	var red, green, blue int
	for y := range pixelSamples {
		for _, sample := range c.samples[(row*pixelSamples+y)*width+column*pixelSamples:][:pixelSamples] {
			r, g, b := sample.RGB()
			red += int(r)
			green += int(g)
			blue += int(b)
		}
	}
	return rgb{float32(red), float32(green), float32(blue)}.scale(1.0 / (pixelSamples * pixelSamples))
}
