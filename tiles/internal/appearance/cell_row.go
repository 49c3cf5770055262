package appearance

// This file sums the pixels of a row of cells. It is where a fit spends most of its time, so each step is a loop of its
// own, in which no branch waits for memory.

import (
	"math"
	"math/bits"
	"slices"

	"citylod/tiles/internal/raster"
)

// cellRow is the cells that a level reaches in one row. It reuses its memory.
type cellRow struct {
	cells   []cellSum
	patches []patch

	spans  []span
	pixels []pixelPair // column by column, so that those of a cell come together
	// latest remembers where the patch of a triangle is, by the low bits of its number.
	latest [1024]struct{ key, patch uint32 }
}

// span is a run of cells, in columns of pixels.
type span struct{ left, right int }

// pixelPair is what the finer mesh and the level have in a pixel.
type pixelPair struct {
	finer  packedLook
	number uint32
}

type cellSum struct {
	sum   packedLook // of the finer mesh
	scale float32    // for the caller to set
}

// patch is the pixels that a triangle of the level, or the background, has in one cell.
type patch struct {
	colour       uint64 // the sum of the finer mesh's there, packed
	number       uint32
	cell, pixels uint16
}

// read takes the cells from row bottom of the level's image up.
func (r *cellRow) read(v *viewImages, bottom, side, step int) {
	top := min(bottom+side, v.level.Camera.Height)
	r.findSpans(&v.level, bottom, top, side)
	r.pixels = r.pixels[:0]
	for _, s := range r.spans {
		r.readPixels(v, s, bottom, top, step)
	}
	r.sumCells(side * (top - bottom))
}

// findSpans lists the cells in which an image has something.
func (r *cellRow) findSpans(image *raster.Image, bottom, top, side int) {
	r.spans = r.spans[:0]
	wordsPerRow := image.Pitch / raster.WordPixels
	right := -1 // of the last cell
	for word := range wordsPerRow {
		var covered uint64
		for y := bottom; y < top; y++ {
			covered |= image.Covered[y*wordsPerRow+word]
		}
		first := word * raster.WordPixels
		for {
			covered &= math.MaxUint64 << max(right-first, 0)
			if covered == 0 {
				break
			}
			from := bits.TrailingZeros64(covered)
			length := bits.TrailingZeros64(^(covered >> from))
			left := int(uint32(first+from) / uint32(side) * uint32(side))
			if left != right {
				r.spans = append(r.spans, span{left: left})
			}
			right = int(uint32(first+from+length+side-1) / uint32(side) * uint32(side))
			r.spans[len(r.spans)-1].right = min(right, image.Camera.Width)
		}
	}
}

func (r *cellRow) readPixels(v *viewImages, s span, bottom, top, step int) {
	rows := top - bottom
	start := len(r.pixels)
	count := rows * (s.right - s.left)
	r.pixels = slices.Grow(r.pixels, count)[:start+count]
	for y := bottom; y < top; y++ {
		level := v.level.Pixels[y*v.level.Pitch:][s.left:s.right]
		finer := v.finer.Pixels[(y*v.finer.Pitch+s.left)*step:]
		v.readRow(r.pixels[start+y-bottom:], rows, level, finer, step)
	}
}

// readRow sets every stride-th pair from a row of the level's pixels, and from every step-th of the finer mesh's.
func (v *viewImages) readRow(pairs []pixelPair, stride int, level, finer []uint32, step int) {
	for x, pixel := range level {
		pair := &pairs[x*stride]
		pair.finer = v.finerLooks[finer[x*step]&v.finer.NumberMask]
		pair.number = pixel & v.level.NumberMask
	}
}

// sumCells makes the cells and patches of the pixels. Only the last cell, at the image's edge, may have fewer.
func (r *cellRow) sumCells(cellPixels int) {
	r.cells = r.cells[:0]
	r.patches = slices.Grow(r.patches[:0], len(r.pixels))[:len(r.pixels)]
	clear(r.patches)
	var patches uint32
	for pixels := range slices.Chunk(r.pixels, cellPixels) {
		var sum packedLook
		for i := range pixels {
			sum.colour += pixels[i].finer.colour
			sum.direction += pixels[i].finer.direction
		}
		patches = r.addPatches(pixels, patches)
		r.cells = append(r.cells, cellSum{sum: sum})
	}
	r.patches = r.patches[:patches]
}

// addPatches adds those of the next cell to the count so far. If two of its triangles share a place in r.latest, they
// may get several patches each, which hardly changes the fit.
func (r *cellRow) addPatches(pixels []pixelPair, count uint32) uint32 {
	cell := uint16(len(r.cells))
	for i := range pixels {
		r.latest[pixels[i].number%uint32(len(r.latest))].key = math.MaxUint32
	}
	for i := range pixels {
		number := pixels[i].number
		latest := &r.latest[number%uint32(len(r.latest))]
		// This is all ones for a new patch, and otherwise zero.
		isNew := uint32(-int64(latest.key^number) >> 32)
		latest.patch = count&isNew | latest.patch&^isNew
		latest.key = number
		count -= isNew
		p := &r.patches[latest.patch]
		p.number = number
		p.cell = cell
		p.pixels++
		p.colour += pixels[i].finer.colour
	}
	return count
}
