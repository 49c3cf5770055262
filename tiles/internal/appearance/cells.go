package appearance

// This file sums the pixels of cells, which is where a fit spends most of its time. sumCellsPortably is the definition
// of what cells_amd64.s must give, bit for bit. Each product is converted explicitly, which keeps the compiler from
// fusing it with a sum.

import (
	"math"
	"math/bits"

	"citylod/tiles/internal/raster"
)

// pixelBits is the part of [patch.cell] that counts pixels.
const pixelBits = 5

// This fails to compile if a cell has more pixels than that can count.
const _ uint = 1<<pixelBits - 1 - maxCellSide*maxCellSide

// patch is the pixels that a triangle of the level, or the background, has in one cell.
type patch struct {
	// number is the triangle's in the level's image.
	number uint32
	// cell is the index of its residual, shifted left by pixelBits, plus the number of pixels.
	cell uint32
}

// patchTally counts the patches of a triangle. latest is the index of the last one, or negative.
type patchTally struct{ latest, count int32 }

// cellJob is some cells of one size to be summed, and the equations that they are added to.
type cellJob struct {
	// lefts has the first column of each cell. The images start at the cells' bottom row.
	lefts         []int32
	columns, rows int
	level, finer  []uint32
	// The level's pixel x, y is at y×levelPitch + x, and the finer mesh's at y×finerPitch + x×finerStep.
	levelPitch, finerPitch, finerStep int
	levelMask, finerMask              uint32

	finerLooks []packedLook
	coverage   []coverage
	tallies    []patchTally
	toLook     cellTransform
	// These have room for the job. Their lengths are the counts so far.
	patches   []patch
	residuals []wideLook
	scales    []float32
	// reached sums the finer mesh's looks.
	reached lookSum
}

// cellTransform turns the sums of a cell's packed looks into its residual and its scale.
type cellTransform struct {
	// The mean look is the sum of these, each times its number of a [packedLook], and of the direction times perSum.
	red, green, blue, solid, gaps wideLook
	perSum                        float32
	// The cell's scale is the root of lumaGain / (lumaOffset + the numbers of the finer mesh's sum times lumaWeights).
	lumaWeights          [8]int16
	lumaGain, lumaOffset float32
}

// newCellTransform returns that of cells in which a pixel is the given share, for a view in which gaps have some look.
func newCellTransform(pixelShare float32, gaps *look) cellTransform {
	const midGrey = 0.3 // gets a weight of 1
	const weightOne = 1 << 14
	perSum := pixelShare * (1.0 / packedOne)
	t := cellTransform{
		red:        wideLook{look: look{colour: lookColour(perSum, 0, 0, 0)}},
		green:      wideLook{look: look{colour: lookColour(0, perSum, 0, 0)}},
		blue:       wideLook{look: look{colour: lookColour(0, 0, perSum, 0)}},
		solid:      wideLook{look: look{colour: lookColour(0, 0, 0, perSum)}},
		gaps:       wideLook{look: gaps.scaled(perSum)},
		perSum:     perSum,
		lumaGain:   (midGrey + darkLuma) * weightOne / perSum,
		lumaOffset: (backgroundLight + darkLuma) * weightOne / perSum,
	}
	for i, weight := range [8]float32{redShare, greenShare, blueShare, -backgroundLight, 7: gaps.colour.luma} {
		t.lumaWeights[i] = int16(weight * weightOne)
	}
	return t
}

func (t *cellTransform) scale(finer *[8]int32) float32 {
	var luma int32
	for i, weight := range t.lumaWeights {
		luma += int32(weight) * finer[i]
	}
	return float32(math.Sqrt(float64(t.lumaGain / (float32(luma) + t.lumaOffset))))
}

func (t *cellTransform) residual(difference *[8]int32, scale float32) wideLook {
	r, g, b, solid := float32(difference[0]), float32(difference[1]), float32(difference[2]), float32(difference[3])
	gaps := float32(difference[7])
	channel := func(ofRed, ofGreen, ofBlue, ofSolid, ofGaps float32) float32 {
		sum := float32(r*ofRed) + float32(g*ofGreen) + float32(b*ofBlue) + float32(solid*ofSolid)
		return float32(sum+float32(gaps*ofGaps)) * scale
	}
	axis := func(sum int32, ofGaps float32) float32 {
		return float32(float32(float32(sum)*t.perSum)+float32(gaps*ofGaps)) * scale
	}
	tr, tg, tb, ts, tgaps := &t.red.colour, &t.green.colour, &t.blue.colour, &t.solid.colour, &t.gaps
	return wideLook{look: look{
		colour: linearColour{
			luma: channel(tr.luma, tg.luma, tb.luma, ts.luma, tgaps.colour.luma),
			red:  channel(tr.red, tg.red, tb.red, ts.red, tgaps.colour.red),
			blue: channel(tr.blue, tg.blue, tb.blue, ts.blue, tgaps.colour.blue),
		},
		direction: normal32{
			x: axis(difference[4], tgaps.direction.x),
			y: axis(difference[5], tgaps.direction.y),
			z: axis(difference[6], tgaps.direction.z),
		},
	}}
}

func sumCellsPortably(j *cellJob) {
	for _, left := range j.lefts {
		firstPatch := int32(len(j.patches))
		cell := uint32(len(j.residuals)) << pixelBits
		var finerSum, levelSum packedLook
		for y := range j.rows {
			finer := j.finer[y*j.finerPitch+int(left)*j.finerStep:]
			for x, pixel := range j.level[y*j.levelPitch+int(left):][:j.columns] {
				number := pixel & j.levelMask
				seen := j.finerLooks[finer[x*j.finerStep]&j.finerMask]
				covered := &j.coverage[number]
				finerSum.add(seen)
				levelSum.add(covered.own)
				covered.addSeen(seen)
				tally := &j.tallies[number]
				if tally.latest < firstPatch {
					tally.latest = int32(len(j.patches))
					tally.count++
					j.patches = append(j.patches, patch{number: number, cell: cell})
				}
				j.patches[tally.latest].cell++
			}
		}
		finer := finerSum.numbers()
		difference := finerSum.minus(levelSum).numbers()
		scale := j.toLook.scale(&finer)
		j.reached.add(&finer)
		j.scales = append(j.scales, scale)
		j.residuals = append(j.residuals, j.toLook.residual(&difference, scale))
	}
}

// appendCoveredCells appends the first column of each cell in which some rows of an image have something.
func appendCoveredCells(lefts []int32, image *raster.Image, bottom, rows, side int) []int32 {
	wordsPerRow := image.Pitch / raster.WordPixels
	band := image.Covered[bottom*wordsPerRow:][:rows*wordsPerRow]
	var following uint64 // the covered columns of the word after this one
	for i := 0; i < len(band); i += wordsPerRow {
		following |= band[i]
	}
	for word := range wordsPerRow {
		covered := following
		following = 0
		for i := word + 1; i < len(band) && word+1 < wordsPerRow; i += wordsPerRow {
			following |= band[i]
		}
		// This gets a bit for each column that has a covered one less than a side to its right.
		reaching := covered
		for shift := uint(1); shift < uint(side); shift++ {
			reaching |= covered>>(shift%64) | following<<(-shift%64)
		}
		for starts := reaching & cellStarts[side][word]; starts != 0; starts &= starts - 1 {
			lefts = append(lefts, int32(word*raster.WordPixels+bits.TrailingZeros64(starts)))
		}
	}
	return lefts
}

// cellStarts has, for each side, a row of [raster.Image.Covered] with the bit of each cell's first column set.
var cellStarts = func() (starts [maxCellSide + 1][raster.MaxSide / raster.WordPixels]uint64) {
	for side := minCellSide; side <= maxCellSide; side++ {
		for x := 0; x < raster.MaxSide; x += side {
			starts[side][x/raster.WordPixels] |= 1 << (x % raster.WordPixels)
		}
	}
	return starts
}()
