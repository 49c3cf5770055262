package appearance

// This file sets up the equations of a level's fit: one for each cell, a square of pixels in one view.

import (
	"math"
	"slices"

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

type unsortedTerm struct {
	term
	number uint32 // of its triangle, plus one
}

// coverage is what the views show of one triangle.
type coverage struct {
	own packedLook // its look before the fit, which is kept here to be in the same cache line
	// redBlue and greenSolid sum the packed colours of the finer mesh at its pixels, in 32 bits each.
	redBlue, greenSolid uint64
}

// viewTotals are sums over one view of a level, in cells.
type viewTotals struct {
	endCell      int  // after its last residual
	missed       look // of the finer mesh, in the cells that the level does not reach
	coveredCells float32
}

// equations are those of one level. Each is scaled by the root of its weight: how much an error in that cell shows.
type equations struct {
	mesh raster.Mesh
	// A cell has side × side pixels, each of step × step pixels of the finer mesh's image.
	side, step int

	// residuals has, for each cell, the mean look of the finer mesh less that of the level.
	residuals []wideLook
	scales    []float32 // of those
	terms     []unsortedTerm
	coverage  []coverage // by triangle, after that of the background
	views     []viewTotals
}

// reset empties the equations, and readies them for a level whose error is so many pixels of the finer mesh's image.
func (e *equations) reset(level Surface, ownLooks []packedLook, errorPixels float64) {
	e.mesh.Set(level)
	side := cellPerError * errorPixels
	e.step = int(side/(maxCellSide+0.5)) + 1
	e.side = min(max(int(side/float64(e.step)+0.5), minCellSide), maxCellSide)
	e.residuals = e.residuals[:0]
	e.scales = e.scales[:0]
	e.terms = e.terms[:0]
	e.views = e.views[:0]
	e.coverage = e.coverage[:0]
	for _, own := range ownLooks {
		e.coverage = append(e.coverage, coverage{own: own})
	}
}

// pixelShare is the share of a cell that a pixel is.
func (e *equations) pixelShare() float32 { return 1 / float32(e.side*e.side) }

// viewImages is what one view shows of the finer mesh and of a level.
type viewImages struct {
	view         uint32
	finer, level raster.Image
	// finerLooks go by the numbers in the image of the finer mesh.
	finerLooks []packedLook
	gapLook    look
	// finerTotal is the sum of the looks of all the finer mesh's pixels.
	finerTotal look
}

// addView draws the level, and adds an equation for each cell that it reaches.
func (e *equations) addView(v *viewImages, row *cellRow) {
	v.level.Draw(v.finer.Camera.Subsampled(e.step), &e.mesh)
	var reached lookSum
	for bottom := 0; bottom < v.level.Camera.Height; bottom += e.side {
		row.read(v, bottom, e.side, e.step)
		for i := range row.cells {
			reached.add(row.cells[i].sum)
		}
		e.addRow(v, row)
	}
	missed := v.finerTotal.scaled(1 / float32(e.step*e.step))
	reachedLook := reached.look(&v.gapLook)
	missed.addScaled(&reachedLook, -1)
	e.views = append(e.views, viewTotals{
		endCell:      len(e.residuals),
		missed:       missed.scaled(e.pixelShare()),
		coveredCells: float32(v.level.CoveredPixels()) * e.pixelShare(),
	})
}

// addRow adds the equations of a row of cells.
func (e *equations) addRow(v *viewImages, row *cellRow) {
	pixelShare := e.pixelShare()
	perSum := pixelShare * (1.0 / packedOne)
	for i := range row.cells {
		c := &row.cells[i]
		_, _, _, gaps := unpack(c.sum.direction)
		luma := (lookColour(unpack(c.sum.colour)).luma + gaps*v.gapLook.colour.luma) * perSum
		const midGrey = 0.3 // gets a weight of 1
		c.scale = float32(math.Sqrt(float64((midGrey + darkLuma) / (luma + backgroundLight + darkLuma))))
	}

	for i := range row.patches {
		p := &row.patches[i]
		seen := &e.coverage[p.number]
		seen.redBlue += p.colour & evenNumbers
		seen.greenSolid += p.colour >> 16 & evenNumbers
	}

	firstCell := uint32(len(e.residuals))
	terms := slices.Grow(e.terms, len(row.patches)+1)
	count := len(terms)
	terms = terms[:count+len(row.patches)+1]
	for i := range row.patches {
		p := &row.patches[i]
		c := &row.cells[p.cell]
		own := &e.coverage[p.number].own
		c.sum.colour -= uint64(p.pixels) * own.colour
		c.sum.direction -= uint64(p.pixels) * own.direction
		cell := (firstCell+uint32(p.cell))<<viewBits | v.view
		terms[count] = unsortedTerm{term{cell: cell, share: float32(p.pixels) * pixelShare * c.scale}, p.number}
		// The background's is written over. A branch around the whole would often be mispredicted.
		if p.number != 0 {
			count++
		}
	}
	e.terms = terms[:count]

	for i := range row.cells {
		c := &row.cells[i]
		x, y, z, gaps := unpack(c.sum.direction)
		difference := look{colour: lookColour(unpack(c.sum.colour)), direction: normal32{x, y, z}}
		difference.addScaled(&v.gapLook, gaps)
		e.residuals = append(e.residuals, wideLook{look: difference.scaled(perSum * c.scale)})
		e.scales = append(e.scales, c.scale)
	}
}
