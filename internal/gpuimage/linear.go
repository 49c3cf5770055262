package gpuimage

// This file has what is done to sRGB images in linear light.

import (
	"image"
	"math"
	"sync"

	"citylod/internal/srgb"
)

// premultiplyInLinearLight multiplies the colours of an sRGB image by alpha before they are encoded, and not after
// as in an [image.RGBA]. Only then does a GPU filter them rightly.
func premultiplyInLinearLight(m *image.RGBA) {
	table := linearPremultiplication()
	size := m.Rect.Size()
	for y := range size.Y {
		for row := m.Pix[y*m.Stride:][:4*size.X]; len(row) > 0; row = row[4:] {
			ofAlpha := &table[row[3]]
			row[0] = ofAlpha[row[0]]
			row[1] = ofAlpha[row[1]]
			row[2] = ofAlpha[row[2]]
		}
	}
}

// halve turns m into its next mip level, in place. Leaving out an odd row or column keeps each texel over
// exactly four.
func halve(m *image.RGBA) {
	t := lightTables()
	size := m.Rect.Size().Div(2)
	for y := range size.Y {
		upper := m.Pix[2*y*m.Stride:]
		lower := m.Pix[(2*y+1)*m.Stride:]
		out := m.Pix[y*m.Stride:]
		for x := range size.X {
			above := (*[8]uint8)(upper[8*x:])
			below := (*[8]uint8)(lower[8*x:])
			*(*[4]uint8)(out[4*x:]) = [4]uint8{
				t.mean(above[0], above[4], below[0], below[4]),
				t.mean(above[1], above[5], below[1], below[5]),
				t.mean(above[2], above[6], below[2], below[6]),
				uint8((int(above[3]) + int(above[7]) + int(below[3]) + int(below[7]) + 2) / 4),
			}
		}
	}
	m.Rect.Max = m.Rect.Min.Add(size)
}

// lightSteps is how finely linear light is counted. The darkest steps of sRGB are five of these apart.
const lightSteps = 1 << 14

// lightTable converts between sRGB and linear light.
type lightTable struct {
	decoded [256]uint16
	encoded [lightSteps]uint8
}

// mean returns that of four sRGB values in linear light.
func (t *lightTable) mean(a, b, c, d uint8) uint8 {
	return t.encoded[(t.decoded[a]+t.decoded[b]+t.decoded[c]+t.decoded[d]+2)/4]
}

var lightTables = sync.OnceValue(func() *lightTable {
	var t lightTable
	for value := range t.decoded {
		t.decoded[value] = uint16(math.Round((lightSteps - 1) * srgb.Decode(float64(value)/255)))
	}
	for light := range t.encoded {
		t.encoded[light] = uint8(math.Round(255 * srgb.Encode(float64(light)/(lightSteps-1))))
	}
	return &t
})

// linearPremultiplication is the table of [premultiplyInLinearLight], by alpha and then by a channel's value.
var linearPremultiplication = sync.OnceValue(func() *[256][256]uint8 {
	var table [256][256]uint8
	for alpha := 1; alpha < 256; alpha++ {
		for value := range 256 {
			light := srgb.Decode(min(float64(value)/float64(alpha), 1)) * float64(alpha) / 255
			table[alpha][value] = uint8(math.Round(255 * srgb.Encode(light)))
		}
	}
	return &table
})
