package bc

import (
	"encoding/binary"
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"testing"
)

// decode follows the specification. The tests of package gpu check the same against a driver.
func decode(data []byte, size image.Point, withAlpha bool) *image.RGBA {
	m := image.NewRGBA(image.Rectangle{Max: size})
	for top := 0; top < size.Y; top += 4 {
		for left := 0; left < size.X; left += 4 {
			alphas := uint64(0xffff)
			if withAlpha {
				alphas, data = binary.LittleEndian.Uint64(data), data[8:]
			}
			colours := binary.LittleEndian.Uint64(data)
			data = data[8:]
			for i := range 16 {
				texel := decodeColour(colours, i)
				texel.A = decodeAlpha(alphas, i)
				m.SetRGBA(left+i%4, top+i/4, texel)
			}
		}
	}
	return m
}

func decodeColour(code uint64, texel int) color.RGBA {
	first, second := uint16(code), uint16(code>>16)
	index := code >> (32 + 2*texel) & 3
	share := [4]float64{0, 1, 1.0 / 3, 2.0 / 3}[index]
	if first <= second && index >= 2 {
		return color.RGBA{R: 255, B: 255} // BC1 and BC3 disagree on these
	}
	channel := func(shift, top uint16) uint8 {
		a, b := float64(first>>shift&top), float64(second>>shift&top)
		return uint8(math.Round(255 * (a + share*(b-a)) / float64(top)))
	}
	return color.RGBA{R: channel(11, 31), G: channel(5, 63), B: channel(0, 31)}
}

func decodeAlpha(code uint64, texel int) uint8 {
	first, second := float64(uint8(code)), float64(uint8(code>>8))
	sevenths := [8]float64{0, 7, 1, 2, 3, 4, 5, 6}[code>>(16+3*texel)&7]
	return uint8(math.Round(first + (second-first)*sevenths/7))
}

func imageOf(width, height int, texel func(x, y int) color.RGBA) *image.RGBA {
	m := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			m.SetRGBA(x, y, texel(x, y))
		}
	}
	return m
}

func randomColour(random *rand.Rand) color.RGBA {
	n := random.Uint32()
	return color.RGBA{uint8(n), uint8(n >> 8), uint8(n >> 16), 255}
}

// brickwork has two colours under a grain of lightness, as a photograph does.
func brickwork(width, height int) *image.RGBA {
	random := rand.New(rand.NewPCG(1, 2))
	return imageOf(width, height, func(x, y int) color.RGBA {
		grain := uint8(random.IntN(16) + x/8%20)
		if x%11 == 0 || y%5 == 0 {
			return color.RGBA{190 + grain, 185 + grain, 170 + grain, 255}
		}
		return color.RGBA{150 + grain, 70 + grain, 50 + grain, 255}
	})
}

// differences returns the greatest, the mean and the root mean square of the differences between channels.
func differences(got, want *image.RGBA) (greatest, mean, rms float64) {
	for i := range want.Pix {
		d := float64(got.Pix[i]) - float64(want.Pix[i])
		greatest = max(greatest, math.Abs(d))
		mean += d
		rms += d * d
	}
	colours := float64(len(want.Pix)) * 3 / 4
	return greatest, mean / colours, math.Sqrt(rms / colours)
}

func throughBC1(m *image.RGBA) *image.RGBA { return decode(AppendBC1(nil, m), m.Rect.Size(), false) }

func TestBlocksOfOneOrTwoColoursKeepThem(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		pair := [2]color.RGBA{randomColour(random), randomColour(random)}
		solid := imageOf(4, 4, func(int, int) color.RGBA { return pair[0] })
		if greatest, _, _ := differences(throughBC1(solid), solid); greatest > 2 {
			t.Fatalf("%v is off by %g", pair[0], greatest)
		}
		mixed := imageOf(4, 4, func(int, int) color.RGBA { return pair[random.IntN(2)] })
		if greatest, _, _ := differences(throughBC1(mixed), mixed); greatest > 5 {
			t.Fatalf("%v are off by %g", pair, greatest)
		}
	}
}

func TestPhotographKeepsItsMeanAtAnySize(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {2, 7}, {64, 64}, {67, 33}} {
		m := brickwork(size.X, size.Y)
		data := AppendBC1(nil, m)
		_, mean, rms := differences(decode(data, size, false), m)
		// A block with both colours loses its grain, whose standard deviation is 4.6.
		if len(data) != BC1BlockBytes*Blocks(size) || math.Abs(mean) > 1.5 || rms > 5.5 {
			t.Errorf("%v takes %d bytes, with a mean error of %.2f and a root mean square of %.2f",
				size, len(data), mean, rms)
		}
	}
}

func TestAlphaIsCloseAndItsExtremesAreExact(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	m := imageOf(64, 64, func(int, int) color.RGBA {
		return color.RGBA{A: uint8(min(max(random.IntN(400)-70, 0), 255))}
	})
	got := decode(AppendBC3(nil, m), m.Rect.Size(), true)
	greatest, mean, _ := differences(got, m)
	if greatest > 255.0/14+1 || math.Abs(mean) > 0.2 {
		t.Errorf("alpha is off by up to %g, and by %.2f on average", greatest, mean)
	}
	for i := 3; i < len(m.Pix); i += 4 {
		if want := m.Pix[i]; (want == 0 || want == 255) && got.Pix[i] != want {
			t.Fatalf("an alpha of %d became %d", want, got.Pix[i])
		}
	}
}

func BenchmarkBC1(b *testing.B) {
	m := brickwork(512, 512)
	var out []byte
	for b.Loop() {
		out = AppendBC1(out[:0], m)
	}
	b.ReportMetric(float64(b.N)*512*512/1e6/b.Elapsed().Seconds(), "Mtexels/s")
}
