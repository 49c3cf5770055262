package atlas

import (
	"cmp"
	"image"
	"math"
	"math/bits"
	"slices"

	"citylod/internal/archive/imagecodec"
)

// Atlas is the bitmaps of a texture in one image.
type Atlas struct {
	Image *image.RGBA
	// Shrunk says that the bitmaps had to be made smaller to fit.
	Shrunk bool

	texture *Unpacked
	places  []rect // by bitmap, without its border; empty if it was left out
}

// Pack lays out the bitmaps of the charts that used marks. It leaves out those too
// small to matter, and returns nil if that is all of them.
func (s *Unpacked) Pack(used []bool) *Atlas {
	wanted := make([]bool, len(s.Bitmaps))
	for c, chart := range s.Charts {
		wanted[chart.Bitmap] = wanted[chart.Bitmap] || used[c]
	}
	for shrunk := s.Reduced; ; shrunk = true {
		var order []int
		for i := range s.Bitmaps {
			if wanted[i] && !s.Bitmaps[i].negligible() {
				order = append(order, i)
			}
		}
		if len(order) == 0 {
			return nil
		}
		a := s.layOut(order)
		if a != nil {
			a.Shrunk = shrunk
			for _, i := range order {
				a.draw(&s.Bitmaps[i], a.places[i])
			}
			return a
		}
		// Each try gives up about a third of the texels. Smaller steps keep more detail, and take more tries.
		const step = 1.25
		smaller := s.Shrunk(step * s.Finest())
		if smaller.Texels() == s.Texels() {
			smaller = s.Shrunk(2 * s.Finest())
		}
		s = smaller
	}
}

// layOut places the bitmaps, tallest first, or returns nil if they do not fit.
func (s *Unpacked) layOut(order []int) *Atlas {
	slices.SortStableFunc(order, func(i, j int) int {
		a := &s.Bitmaps[i]
		b := &s.Bitmaps[j]
		return cmp.Or(cmp.Compare(b.H, a.H), cmp.Compare(b.W, a.W))
	})
	// Sides are multiples of the tiling bitmaps', so that those stay whole in every mip level.
	area := 0
	widest := 0
	unit := [2]int{16, 16} // JPEG's largest block
	for _, i := range order {
		w, h := s.Bitmaps[i].footprint()
		area += w * h
		widest = max(widest, w)
		if s.Bitmaps[i].Repeat {
			unit = [2]int{max(unit[0], w), max(unit[1], h)}
		}
	}
	if area > MaxSide*MaxSide {
		return nil
	}
	// A few large bitmaps may suit one width far better than another, so several are tried, starting from a
	// square with a little room for waste.
	side := int(1.05 * math.Sqrt(float64(area)))
	coarse := 1 << max(bits.Len(uint(side))-5, 0)
	unit = [2]int{max(unit[0], coarse), max(unit[1], coarse)}
	widths := []int{side, side * 3 / 4, side * 5 / 4, side / 2, side * 6 / 4}
	maxWaste := 0.25
	if s.Aerial {
		widths = append(s.rowWidths(order), widths...)
		maxWaste = 0.0625
	}
	var places []rect
	var size image.Point
	for _, width := range widths {
		width = min(roundUp(max(width, widest), unit[0]), MaxSide)
		tried, height := s.arrange(order, width)
		height = roundUp(height, unit[1])
		if height <= MaxSide && (places == nil || width*height < size.X*size.Y) {
			places = tried
			size = image.Pt(width, height)
		}
		wastesLittle := float64(size.X*size.Y-area) < maxWaste*float64(area)
		if places != nil && wastesLittle {
			break
		}
	}
	if places == nil {
		return nil
	}
	a := &Atlas{Image: image.NewRGBA(image.Rectangle{Max: size}), texture: s, places: places}
	// What no bitmap covers is opaque grey.
	for p := a.Image.Pix; len(p) > 0; p = p[4:] {
		p[0] = 128
		p[1] = 128
		p[2] = 128
		p[3] = 255
	}
	return a
}

// rowWidths returns the widths of the first bitmap, of the first two side by side, and so on. An aerial picture comes
// as one large bitmap or a few, which only such widths suit.
func (s *Unpacked) rowWidths(order []int) (widths []int) {
	const maxInRow = 6 // a leaf has about so many windows
	sum := 0
	for _, i := range order[:min(len(order), maxInRow)] {
		w, _ := s.Bitmaps[i].footprint()
		sum += w
		widths = append(widths, sum)
	}
	return widths
}

// arrange places the bitmaps in a strip, and returns its height.
func (s *Unpacked) arrange(order []int, width int) (places []rect, height int) {
	places = make([]rect, len(s.Bitmaps))
	line := skyline{{0, width, 0}}
	for _, i := range order {
		bitmap := &s.Bitmaps[i]
		w, h := bitmap.footprint()
		align := [2]int{2, 2}
		inset := border
		if bitmap.Repeat {
			align = [2]int{w, h}
			inset = 0
		}
		x, y := line.place(w, h, align)
		places[i] = rect{[2]int{x + inset, y + inset}, [2]int{x + inset + bitmap.W, y + inset + bitmap.H}}
		height = max(height, y+h)
	}
	return places, height
}

// draw copies a bitmap to its place, and extends its edge over the rest of its footprint.
func (a *Atlas) draw(s *Bitmap, at rect) {
	w, h := s.footprint()
	inset := min(w-s.W, border)
	for y := range h {
		row := min(max(y-inset, 0), s.H-1) * s.W
		from := s.Pix[row:][:s.W]
		to := a.Image.Pix[a.Image.PixOffset(at.lo[0]-inset, at.lo[1]-inset+y):]
		for x := range w {
			*(*[3]uint8)(to[4*x:]) = from[min(max(x-inset, 0), s.W-1)]
		}
		if s.Alpha == nil {
			continue
		}
		for x := range w {
			column := min(max(x-inset, 0), s.W-1)
			*(*[4]uint8)(to[4*x:]) = imagecodec.Premultiply(from[column], s.Alpha[row+column])
		}
	}
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }
