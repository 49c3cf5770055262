package imagecodec

import (
	"image"
	"image/color"
	"math/rand/v2"
	"testing"
)

func filled(size int, at func(x, y int) color.RGBA) *image.RGBA {
	m := image.NewRGBA(image.Rect(0, 0, size, size))
	for y := range size {
		for x := range size {
			m.SetRGBA(x, y, at(x, y))
		}
	}
	return m
}

func windows(x, y int) color.RGBA {
	if x%12 < 5 && y%11 < 6 {
		return color.RGBA{40, 55, 80, 255}
	}
	return color.RGBA{225, 210, 180, 255}
}

// largestDifference encodes an image as a pattern, and returns that of any channel, and the bytes taken.
func largestDifference(t *testing.T, m *image.RGBA) (largest uint8, bytes int) {
	chunk := EncodePattern(m)
	got, err := Decode(chunk, m.Rect.Size())
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range m.Pix {
		largest = max(largest, max(want, got.Pix[i])-min(want, got.Pix[i]))
	}
	return largest, len(chunk)
}

func TestWindowsKeepTheirEdgesInAFractionOfJPEGsBytes(t *testing.T) {
	m := filled(128, windows)
	jpeg, err := Encode(m, 88)
	if err != nil {
		t.Fatal(err)
	}
	if off, bytes := largestDifference(t, m); off != 0 || bytes > len(jpeg)/10 {
		t.Errorf("off by %d in %d bytes; JPEG takes %d", off, bytes, len(jpeg))
	}
}

func TestNoTexelOfAPatternIsFarOff(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	noise := filled(64, func(x, y int) color.RGBA {
		return color.RGBA{uint8(4 * x), uint8(r.IntN(256)), uint8(100 + r.IntN(y+1)), 255}
	})
	if off, _ := largestDifference(t, noise); off > patternTolerance*patternStep+patternStep/2 {
		t.Errorf("off by %d", off)
	}
}

func FuzzDecodePattern(f *testing.F) {
	chunk := EncodePattern(filled(16, windows))
	f.Add(chunk[1:])
	f.Add(chunk[1 : len(chunk)-1])
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Decode(append([]byte{pattern}, data...), image.Pt(16, 16))
		if err == nil && !m.Opaque() {
			t.Error("a pattern that is accepted has texels missing")
		}
	})
}

func TestFieldsOfNearlyOneColourKeepTheirOwn(t *testing.T) {
	m := filled(32, func(_, y int) color.RGBA { return color.RGBA{uint8(120 + y/16*10), 160, 80, 255} })
	if largest, _ := largestDifference(t, m); largest > 0 {
		t.Errorf("a texel is off by %d", largest)
	}
}
