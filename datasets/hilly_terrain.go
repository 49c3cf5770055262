package datasets

import (
	"math"

	"citylod/internal/geotiff"
	"citylod/internal/vec"
)

const (
	// riverLevelM is the elevation of a hilly city's river. It is far from 0, so that a building which was not
	// set on the terrain is noticed.
	riverLevelM = 120
	// hillSpacingM is the most by which the points lie apart that the hills are interpolated from.
	hillSpacingM = 6
	// heightSteps is how many values a height may have in a metre. Surveys are good to about a centimetre.
	heightSteps = 128
	// bankM is the width of the river's banks.
	bankM = 6
)

// planAt returns the place in plan space of a point in the world.
func (l land) planAt(x, y float64) (planX, planY float64) {
	// The warp stretches by less than a third, so each round leaves less than a third of the error.
	const rounds = 8
	planX, planY = x, y
	for range rounds {
		worldX, worldY := l.warp(planX, planY)
		planX += x - worldX
		planY += y - worldY
	}
	return planX, planY
}

// hillAt returns the place in plan space of a point in the world, and the height of the hills there above the river.
func (l land) hillAt(x, y float64) vec.V {
	x, y = l.planAt(x, y)
	hills := 190*noise(l.seed, forHills, x/900, y/900) +
		48*noise(l.seed, forHills, x/370+50, y/370) +
		9*noise(l.seed, forHills, x/130, y/130+50)
	return vec.V{X: x, Y: y, Z: quayHeight + hills*smoothstep((fromRiver(x)-cellWidth/2)/800)}
}

// fillHeights sets those of a tile, at the centres of its cells.
func (h *HillyCity) fillHeights(w rasterWindow, heights []float32) {
	step := max(int(hillSpacingM/w.cellM), 1)
	hillRow := func(row int) (points []vec.V) {
		for column := 0; column < w.columns+step; column += step {
			points = append(points, h.hillAt(w.at(float64(column)+0.5, float64(row)+0.5)))
		}
		return points
	}
	var above []vec.V
	below := hillRow(0)
	for row := range w.rows {
		if row%step == 0 {
			above, below = below, hillRow(row+step)
		}
		down := float64(row%step) / float64(step)
		for k := 0; k*step < w.columns; k++ {
			left := mix(above[k], below[k], down)
			right := mix(above[k+1], below[k+1], down)
			for i := range min(step, w.columns-k*step) {
				height := riverLevelM + h.withDetail(mix(left, right, float64(i)/float64(step)))
				heights[row*geotiff.TileSide+k*step+i] = float32(math.Round(height*heightSteps) / heightSteps)
			}
		}
	}
}

// withDetail returns the height of a point of the hills, once they have been roughened and the river cut in.
func (h *HillyCity) withDetail(p vec.V) float64 {
	const roughnessM, noiseSampleM = 1.2, 5
	height := p.Z + roughnessM*float64(smoothNoise(p.X/noiseSampleM, p.Y/noiseSampleM))
	if fromRiver(p.X) > cellWidth/2 {
		return height
	}
	c := h.cellAt(p.X, p.Y)
	if !c.isRiver() || h.onBridge(c, p.Y) {
		return height
	}
	channel := h.plot(c)
	return height * (1 - smoothstep(min(p.X-channel.x0, channel.x1-p.X)/bankM))
}

// cellAt returns the cell at a place in plan space.
func (l land) cellAt(x, y float64) cell {
	c := cell{int(math.Round(x / cellWidth)), int(math.Round(y / cellDepth))}
	switch r := l.bounds(c); {
	case y < r.y0:
		c.j--
	case y >= r.y1:
		c.j++
	}
	switch r := l.bounds(c); {
	case x < r.x0:
		c.i--
	case x >= r.x1:
		c.i++
	}
	return c
}

// onBridge says whether a bridge crosses a river's cell at y. A raster has one height at a place, so it has the deck's.
func (h *HillyCity) onBridge(c cell, y float64) bool {
	for _, northOfStreet := range [...]cell{c, {c.i, c.j + 1}} {
		_, urban := h.quota[northOfStreet]
		middle, halfWidth := h.deck(northOfStreet)
		if northOfStreet.hasBridge(!urban) && math.Abs(y-middle) <= halfWidth {
			return true
		}
	}
	return false
}

// smoothNoise interpolates [noiseTile] at a place that is given in its samples.
func smoothNoise(x, y float64) float32 {
	tile := noiseTile()
	left, top := math.Floor(x), math.Floor(y)
	i, j := uint8(int(left)), uint8(int(top))
	across, down := float32(x-left), float32(y-top)
	upper := tile[j][i] + (tile[j][i+1]-tile[j][i])*across
	lower := tile[j+1][i] + (tile[j+1][i+1]-tile[j+1][i])*across
	return upper + (lower-upper)*down
}
