package gpuimage

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"testing"
)

func checkers(alpha uint8) *image.RGBA {
	m := image.NewRGBA(image.Rect(0, 0, 37, 21))
	for y := range 21 {
		for x := range 37 {
			m.SetRGBA(x, y, color.RGBA{R: alpha / 3, G: uint8((x+y)%2) * alpha, A: alpha})
		}
	}
	return m
}

func TestMipLevelsAreAveragedInLinearLight(t *testing.T) {
	m := checkers(255)
	halve(m)
	if got := m.RGBAAt(17, 9); m.Rect.Size() != image.Pt(18, 10) || got != (color.RGBA{85, 188, 0, 255}) {
		t.Errorf("the level is %v, and has %v", m.Rect, got)
	}
	for value := range 256 {
		v := uint8(value)
		if got := lightTables().mean(v, v, v, v); got != v {
			t.Errorf("the mean of four times %d is %d", v, got)
		}
	}
}

func TestCodedAtlasIsDecodedOnlyWhenItHasNoCopy(t *testing.T) {
	for alpha, format := range map[uint8]Format{255: BC1, 128: BC3} {
		decodes := 0
		c, err := NewCoded(func() (*image.RGBA, error) { decodes++; return checkers(alpha), nil }, true)
		if err != nil {
			t.Fatal(err)
		}
		first := c.TakeTexels(true)
		if decodes != 1 || first.Format != format || len(first.Blocks) != format.UploadBytes(c.Size()) {
			t.Errorf("%d decodes gave %d bytes of format %d", decodes, len(first.Blocks), first.Format)
		}
		if again := c.TakeTexels(true); decodes != 2 || !bytes.Equal(again.Blocks, first.Blocks) {
			t.Errorf("after %d decodes, the texels differ or were kept", decodes)
		}
		held := c.Image()
		if c.Image() != held || !bytes.Equal(held.Pix, checkers(alpha).Pix) {
			t.Error("the image is not the one decoded, or is decoded again while it is held")
		}
		want := Decoded{checkers(alpha)}.Texels(true)
		if got := c.TakeTexels(false); got.Format != RGBA8 || !bytes.Equal(got.Pixels.Pix, want.Pixels.Pix) {
			t.Error("a device without block compression does not get the plain texels")
		}
	}
}

func TestCodedAtlasReportsABadImageAtOnce(t *testing.T) {
	bad := errors.New("bad")
	if _, err := NewCoded(func() (*image.RGBA, error) { return nil, bad }, true); !errors.Is(err, bad) {
		t.Errorf("the error is %v", err)
	}
}
