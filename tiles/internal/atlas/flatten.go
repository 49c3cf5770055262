package atlas

import "slices"

// Faintness says which bitmaps show too little for their bytes.
type Faintness struct {
	// MinContrast is by how much the channels of a large one must deviate from their means, in 8-bit sRGB units.
	MinContrast float64
	// ChartTexels is what any chart is taken to cost, in texels. A small one thus needs more contrast.
	ChartTexels float64
}

// WithoutFaintBitmaps returns the texture with one texel in place of each opaque bitmap that is faint. No atlas
// then holds those. The ground always stays.
func (s *Unpacked) WithoutFaintBitmaps(f Faintness) *Unpacked {
	out := *s
	out.Bitmaps = slices.Clone(s.Bitmaps)
	for i := range out.Bitmaps {
		bitmap := &out.Bitmaps[i]
		isGround := s.Ground != nil && s.Charts[s.Ground.Chart].Bitmap == int32(i)
		if isGround || bitmap.Alpha != nil || bitmap.negligible() {
			continue
		}
		// What is gone at half the resolution is too fine to be told from noise, unless it is strong.
		const strong = 3
		whole, halved := bitmap.variances()
		texels := float64(len(bitmap.Pix))
		if max(halved, whole/(strong*strong))*texels < f.MinContrast*f.MinContrast*(texels+f.ChartTexels) {
			*bitmap = bitmap.Resized(1, 1)
		}
	}
	return &out
}

// variances returns that of the channel which varies most, among the texels and among squares of four.
func (s *Bitmap) variances() (whole, halved float64) {
	var sums, squares, squaresOfSums [3]int
	blocks := 0
	for y := 0; y < s.H; y += 2 {
		upper := s.Pix[y*s.W:][:s.W]
		lower := s.Pix[min(y+1, s.H-1)*s.W:][:s.W]
		for x := 0; x < s.W; x += 2 {
			right := min(x+1, s.W-1)
			for k := range sums {
				a, b, c, d := int(upper[x][k]), int(upper[right][k]), int(lower[x][k]), int(lower[right][k])
				sum := a + b + c + d
				sums[k] += sum
				squares[k] += a*a + b*b + c*c + d*d
				squaresOfSums[k] += sum * sum
			}
			blocks++
		}
	}
	n := float64(4 * blocks)
	for k := range sums {
		mean := float64(sums[k]) / n
		whole = max(whole, float64(squares[k])/n-mean*mean)
		halved = max(halved, float64(squaresOfSums[k])/(4*n)-mean*mean)
	}
	return whole, halved
}
