package appearance

// This file sets up the equations of a level's fit: one for each cell, a square of pixels in one view.

import (
	"slices"

	"citylod/internal/topo"
	"citylod/tiles/internal/raster"
)

const (
	// cellPerError is the side of a cell, in the level's errors. A level is first drawn where its error is two
	// pixels, so this blurs over three or more. Smaller cells ask for detail that the triangles cannot give.
	cellPerError = 1.5
	// minCellSide keeps a cell from being a single sample. A level whose cells would have over maxCellSide pixels a
	// side is drawn with larger pixels.
	minCellSide = 2
	maxCellSide = 5
	// darkLuma is added to a cell's before its errors are weighed against that, as the eye weighs them.
	darkLuma = 0.3
	// viewBits is the part of [term.cell] that numbers the view.
	viewBits = 5
)

// term says that a triangle covers a share of a cell.
type term struct {
	// cell is the index of its residual, shifted left by viewBits, plus its view.
	cell  uint32
	share float32
}

// coverage is what the views show of one triangle.
type coverage struct {
	own packedLook // its look before the fit, which is kept here to be in the same cache line
	// seen sums the numbers of the finer mesh's packed colours at its pixels, of which 3.3 million fit.
	seen [4]uint32
}

func (c *coverage) addSeen(l packedLook) {
	c.seen[0] += uint32(uint16(l.colour))
	c.seen[1] += uint32(uint16(l.colour >> 16))
	c.seen[2] += uint32(uint16(l.colour >> 32))
	c.seen[3] += uint32(l.colour >> 48)
}

// viewTotals are sums over one view of a level, in cells.
type viewTotals struct {
	// endCell and endPatch are after its last.
	endCell, endPatch int
	missed            look // of the finer mesh, in the cells that the level does not reach
	coveredCells      float32
}

// equations are those of one level. Each is scaled by the root of its weight: how much an error in that cell shows.
type equations struct {
	mesh raster.Mesh
	// A cell has side × side pixels, each of step × step pixels of the finer mesh's image.
	side, step int

	// residuals has, for each cell, the mean look of the finer mesh less that of the level.
	residuals []wideLook
	scales    []float32 // of those
	patches   []patch
	// These go by the numbers in the level's image, where 0 is the background.
	coverage []coverage
	tallies  []patchTally
	views    []viewTotals
}

// reset empties the equations, and readies them for a level whose error is so many pixels of the finer mesh's image.
// ownLooks go by the triangles of the level's source.
func (e *equations) reset(level Surface, ownLooks []packedLook, errorPixels float64) {
	e.mesh.SetDense(level)
	side := cellPerError * errorPixels
	e.step = int(side/(maxCellSide+0.5)) + 1
	e.side = min(max(int(side/float64(e.step)+0.5), minCellSide), maxCellSide)
	e.residuals = e.residuals[:0]
	e.scales = e.scales[:0]
	e.patches = e.patches[:0]
	e.views = e.views[:0]
	e.coverage = append(e.coverage[:0], coverage{})
	for _, t := range e.mesh.Sources() {
		e.coverage = append(e.coverage, coverage{own: ownLooks[t]})
	}
	e.tallies = topo.Filled(e.tallies, len(e.coverage), patchTally{latest: -1})
}

// pixelShare is the share of a cell that a pixel is.
func (e *equations) pixelShare() float32 { return 1 / float32(e.side*e.side) }

// viewImages is what one view shows of the finer mesh and of a level.
type viewImages struct {
	finer, level raster.Image
	// finerLooks go by the numbers in the image of the finer mesh.
	finerLooks []packedLook
	gapLook    look
	// finerTotal is the sum of the looks of all the finer mesh's pixels, if the fit keeps the mean.
	finerTotal lookSum
	lefts      []int32 // scratch
}

// addView draws the level, and adds an equation for each cell that it reaches.
func (e *equations) addView(v *viewImages) {
	v.level.Draw(v.finer.Camera.Subsampled(e.step), &e.mesh)
	job := cellJob{
		levelPitch: v.level.Pitch,
		finerPitch: v.finer.Pitch * e.step,
		finerStep:  e.step,
		levelMask:  v.level.NumberMask,
		finerMask:  v.finer.NumberMask,
		finerLooks: v.finerLooks,
		coverage:   e.coverage,
		tallies:    e.tallies,
		toLook:     newCellTransform(e.pixelShare(), &v.gapLook),
		patches:    e.patches,
		residuals:  e.residuals,
		scales:     e.scales,
	}
	width, height := v.level.Camera.Width, v.level.Camera.Height
	for bottom := 0; bottom < height; bottom += e.side {
		job.rows = min(e.side, height-bottom)
		job.level = v.level.Pixels[bottom*job.levelPitch:]
		job.finer = v.finer.Pixels[bottom*job.finerPitch:]
		v.lefts = appendCoveredCells(v.lefts[:0], &v.level, bottom, job.rows, e.side)
		// The image's edge may cut the last cell short.
		whole := len(v.lefts)
		if whole > 0 && int(v.lefts[whole-1])+e.side > width {
			whole--
		}
		job.run(v.lefts[:whole], e.side)
		job.run(v.lefts[whole:], width%e.side)
	}
	e.patches, e.residuals, e.scales = job.patches, job.residuals, job.scales

	missed := v.finerTotal.look(&v.gapLook).scaled(1 / float32(e.step*e.step))
	reached := job.reached.look(&v.gapLook)
	missed.addScaled(&reached, -1)
	e.views = append(e.views, viewTotals{
		endCell:      len(e.residuals),
		endPatch:     len(e.patches),
		missed:       missed.scaled(e.pixelShare()),
		coveredCells: float32(v.level.CoveredPixels()) * e.pixelShare(),
	})
}

// run adds the cells that start at some columns and have so many.
func (j *cellJob) run(lefts []int32, columns int) {
	if len(lefts) == 0 {
		return
	}
	j.lefts = lefts
	j.columns = columns
	j.patches = slices.Grow(j.patches, len(lefts)*columns*j.rows)
	j.residuals = slices.Grow(j.residuals, len(lefts))
	j.scales = slices.Grow(j.scales, len(lefts))
	sumCells(j)
}
