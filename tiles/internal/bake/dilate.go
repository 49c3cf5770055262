package bake

import "citylod/tiles/internal/atlas"

// dilation fills the texels of a bitmap that saw nothing.
type dilation struct {
	*atlas.Bitmap
	known []bool
}

// dilate gives each unknown texel the colour and alpha of a known one, of which there must be some. Those that
// filtering may read take a neighbour's. The rest repeat the texel above or below, which costs next to no bytes.
func dilate(bitmap *atlas.Bitmap, known []bool) {
	const reach = 3
	d := dilation{Bitmap: bitmap, known: known}
	for y := range d.H {
		d.extendRow(y, reach)
	}
	// Going down, a row takes from one below before that has itself been filled.
	for distance := 1; distance <= reach; distance++ {
		for y := 0; y+1 < d.H; y++ {
			d.takeRow(y, y+1)
		}
	}
	for y := 1; y < d.H; y++ {
		d.takeRow(y, y-1)
	}
	d.extendRow(d.H-1, d.W)
	for y := d.H - 2; y >= 0; y-- {
		d.takeRow(y, y+1)
	}
}

func (d *dilation) take(to, from int) {
	d.known[to] = true
	d.Pix[to] = d.Pix[from]
	if d.Alpha != nil {
		d.Alpha[to] = d.Alpha[from]
	}
}

// takeRow fills the gaps of one row from what is known of another.
func (d *dilation) takeRow(to, from int) {
	known := d.known[to*d.W:][:d.W]
	for x := indexOf(known, 0, false); x < d.W; x = indexOf(known, x+1, false) {
		if d.known[from*d.W+x] {
			d.take(to*d.W+x, from*d.W+x)
		}
	}
}

// extendRow fills each gap of a row from its ends, for so many texels.
func (d *dilation) extendRow(y, reach int) {
	start := y * d.W
	known := d.known[start:][:d.W]
	for from := indexOf(known, 0, false); from < d.W; {
		to := indexOf(known, from, true)
		for x := from; x < to; x++ {
			toLeft, toRight := x-from+1, to-x
			switch {
			case from > 0 && toLeft <= reach && (toLeft <= toRight || to == d.W):
				d.take(start+x, start+from-1)
			case to < d.W && toRight <= reach:
				d.take(start+x, start+to)
			}
		}
		from = indexOf(known, to, false)
	}
}

// indexOf returns the first index from start on at which a row has a value, or the row's length.
func indexOf(row []bool, start int, value bool) int {
	for start < len(row) && row[start] != value {
		start++
	}
	return start
}
