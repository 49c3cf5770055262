package atlas

// tap is the share that a source texel has in a resized one.
type tap struct {
	from  int32
	share float32
}

// boxTaps returns the taps of each of to texels along a row of from, and where each
// texel's taps end. The box is never narrower than a source texel, so that enlarging interpolates.
func boxTaps(from, to int, repeat bool) (taps []tap, ends []int) {
	step := float64(from) / float64(to)
	width := max(step, 1)
	for i := range to {
		lo := (float64(i)+0.5)*step - width/2
		for x := int(lo+1) - 1; float64(x) < lo+width-1e-6; x++ {
			at := min(max(x, 0), from-1)
			if repeat {
				at = (x + from) % from
			}
			overlap := min(float64(x+1), lo+width) - max(float64(x), lo)
			taps = append(taps, tap{int32(at), float32(overlap / width)})
		}
		ends = append(ends, len(taps))
	}
	return taps, ends
}

// Resized returns s at another size, by a separable box filter in linear light.
func (s Bitmap) Resized(w, h int) Bitmap {
	if w == s.W && h == s.H {
		return s
	}
	if s.Alpha != nil {
		return s.resizedWithAlpha(w, h)
	}
	out := Bitmap{W: w, H: h, Pix: make([][3]uint8, w*h), Repeat: s.Repeat, Texel: s.Texel}
	if 2*w == s.W && 2*h == s.H {
		s.halveInto(out.Pix)
		return out
	}
	across, acrossEnds := boxTaps(s.W, w, s.Repeat)
	down, downEnds := boxTaps(s.H, h, s.Repeat)
	row := make([][3]float32, s.W)
	firstDown := 0
	for y, endDown := range downEnds {
		clear(row)
		for _, t := range down[firstDown:endDown] {
			from := s.Pix[int(t.from)*s.W:][:len(row)]
			for x := range from {
				sum := &row[x]
				c := &from[x]
				sum[0] += t.share * toLinear[c[0]]
				sum[1] += t.share * toLinear[c[1]]
				sum[2] += t.share * toLinear[c[2]]
			}
		}
		firstDown = endDown
		first := 0
		for x, end := range acrossEnds {
			var r, g, b float32
			for _, t := range across[first:end] {
				c := &row[t.from]
				r += t.share * c[0]
				g += t.share * c[1]
				b += t.share * c[2]
			}
			to := &out.Pix[y*w+x]
			to[0] = encodeSRGB(r)
			to[1] = encodeSRGB(g)
			to[2] = encodeSRGB(b)
			first = end
		}
	}
	return out
}

// Halved returns s, whose sides are even, with texels twice as long.
func (s Bitmap) Halved() Bitmap {
	out := s.Resized(s.W/2, s.H/2)
	out.Texel *= 2
	return out
}

// halveInto averages each square of four texels.
func (s *Bitmap) halveInto(pix [][3]uint8) {
	w := s.W / 2
	for y := range s.H / 2 {
		upper := s.Pix[2*y*s.W:][:s.W]
		lower := s.Pix[(2*y+1)*s.W:][:s.W]
		row := pix[y*w:][:w]
		for x := range row {
			a, b, c, d := &upper[2*x], &upper[2*x+1], &lower[2*x], &lower[2*x+1]
			if *a == *b && *a == *c && *a == *d {
				row[x] = *a
				continue
			}
			for k := range a {
				row[x][k] = encodeSRGB((toLinear[a[k]] + toLinear[b[k]] + toLinear[c[k]] + toLinear[d[k]]) / 4)
			}
		}
	}
}

// resizedWithAlpha is [Bitmap.Resized] for a bitmap with alpha, by which it weighs the colours.
func (s Bitmap) resizedWithAlpha(w, h int) Bitmap {
	// A clear texel counts a little, so that a clear area keeps its colour.
	const clearWeight = 1.0 / 64
	out := Bitmap{W: w, H: h, Pix: make([][3]uint8, w*h), Alpha: make([]uint8, w*h), Repeat: s.Repeat, Texel: s.Texel}
	across, acrossEnds := boxTaps(s.W, w, s.Repeat)
	down, downEnds := boxTaps(s.H, h, s.Repeat)
	row := make([][4]float32, s.W) // the weighted light, and the weight
	firstDown := 0
	for y, endDown := range downEnds {
		clear(row)
		for _, t := range down[firstDown:endDown] {
			for x := range row {
				from := int(t.from)*s.W + x
				weight := float32(t.share * (float32(s.Alpha[from]) + clearWeight))
				for k, c := range s.Pix[from] {
					row[x][k] += float32(weight * toLinear[c])
				}
				row[x][3] += weight
			}
		}
		firstDown = endDown
		first := 0
		for x, end := range acrossEnds {
			var sum [4]float32
			for _, t := range across[first:end] {
				for k, c := range row[t.from] {
					sum[k] += float32(t.share * c)
				}
			}
			for k := range 3 {
				out.Pix[y*w+x][k] = encodeSRGB(sum[k] / sum[3])
			}
			out.Alpha[y*w+x] = uint8(min(sum[3]-clearWeight+0.5, 255))
			first = end
		}
	}
	return out
}
