// Package gpuimage holds atlases until they are on a GPU, and puts them into the formats that it samples.
package gpuimage

import (
	"image"
	"math/bits"
	"slices"

	"citylod/internal/gpuimage/bc"
)

// Format is how a GPU stores an atlas. Colours are sRGB, and premultiplied by alpha in linear light.
type Format uint8

// The formats.
const (
	RGBA8 Format = iota // 4 bytes a texel
	BC1                 // half a byte a texel, without alpha
	BC3                 // a byte a texel
)

// LevelBytes returns the memory of one mip level.
func (f Format) LevelBytes(size image.Point) int {
	switch f {
	case BC1:
		return bc.BC1BlockBytes * bc.Blocks(size)
	case BC3:
		return bc.BC3BlockBytes * bc.Blocks(size)
	default:
		return 4 * size.X * size.Y
	}
}

// DeviceBytes returns the memory on a GPU of an atlas with its mip levels.
func (f Format) DeviceBytes(size image.Point) (bytes int) {
	for range MipLevels(size) {
		bytes += f.LevelBytes(size)
		size = size.Div(2)
	}
	return bytes
}

// UploadBytes returns the memory of an atlas's [Texels].
func (f Format) UploadBytes(size image.Point) int {
	if f == RGBA8 {
		return f.LevelBytes(size)
	}
	return f.DeviceBytes(size)
}

// MipLevels counts those of an atlas. They end when its shorter side is one texel.
func MipLevels(size image.Point) int { return bits.Len(uint(min(size.X, size.Y))) }

// Texels are an atlas as it is uploaded.
type Texels struct {
	Format Format
	// Pixels is set for RGBA8. The device makes the mip levels.
	Pixels *image.RGBA
	// Blocks is set otherwise, and has every mip level in turn.
	Blocks []byte
}

// Atlas is a [Decoded] or a [*Coded]. Two are equal if they are the same atlas. Any goroutine may use one.
type Atlas interface {
	Size() image.Point
	// Image returns the atlas at full quality. It must not be changed.
	Image() *image.RGBA
}

// Decoded is an atlas that stays in memory as an image.
type Decoded struct{ Pixels *image.RGBA }

// Size returns the width and height in texels.
func (d Decoded) Size() image.Point { return d.Pixels.Rect.Size() }

// Image returns the atlas itself.
func (d Decoded) Image() *image.RGBA { return d.Pixels }

// Texels returns the atlas for upload. Unless its alpha is in use, that takes no copy.
func (d Decoded) Texels(withAlpha bool) Texels {
	if !withAlpha {
		return Texels{Pixels: d.Pixels}
	}
	pixels := *d.Pixels
	pixels.Pix = slices.Clone(pixels.Pix)
	premultiplyInLinearLight(&pixels)
	return Texels{Pixels: &pixels}
}

// toTexels converts an image, which it overwrites.
func toTexels(m *image.RGBA, compress bool) *Texels {
	format, appendBlocks := BC1, bc.AppendBC1
	if !m.Opaque() {
		format, appendBlocks = BC3, bc.AppendBC3
		premultiplyInLinearLight(m)
	}
	if !compress {
		return &Texels{Pixels: m}
	}
	size := m.Rect.Size()
	blocks := make([]byte, 0, format.DeviceBytes(size))
	for range MipLevels(size) {
		blocks = appendBlocks(blocks, m)
		halve(m)
	}
	return &Texels{Format: format, Blocks: blocks}
}
