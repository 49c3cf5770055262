package imagediff

import (
	"math"

	"citylod/internal/srgb"
)

// linearRGB is a colour with sRGB's primaries, in linear light from 0 to 1.
type linearRGB [channels]float32

// lab is a CIELAB colour under the white point D65, or the difference of two.
type lab struct{ l, a, b float32 }

func (c lab) sub(d lab) lab { return lab{c.l - d.l, c.a - d.a, c.b - d.b} }

// squared returns the square of a difference's CIE76 distance.
func (c lab) squared() float32 { return c.l*c.l + c.a*c.a + c.b*c.b }

func (c linearRGB) lab() lab {
	// These are the rows of sRGB's matrix to CIE XYZ, each divided by its value for white.
	const whiteX, whiteZ = 0.9505, 1.089
	x := labCurve(0.4124/whiteX*c[0] + 0.3576/whiteX*c[1] + 0.1805/whiteX*c[2])
	y := labCurve(0.2126*c[0] + 0.7152*c[1] + 0.0722*c[2])
	z := labCurve(0.0193/whiteZ*c[0] + 0.1192/whiteZ*c[1] + 0.9505/whiteZ*c[2])
	return lab{l: 116*y - 16, a: 500 * (x - y), b: 200 * (y - z)}
}

var linearOfSRGB = tabulateSRGB()

func tabulateSRGB() (table [256]float32) {
	for i := range table {
		table[i] = float32(srgb.Decode(float64(i) / 255))
	}
	return table
}

// curveSteps makes the interpolated curve good to 5e-6, which is under 0.01 of a CIE76 unit.
const curveSteps = 4096

// curveTable has one entry beyond white, which rounding may exceed a little.
var curveTable = tabulateCurve()

func tabulateCurve() (table [curveSteps + 2]float32) {
	const knee = 6.0 / 29 // below its cube, the curve is a straight line
	for i := range table {
		t := float64(i) / curveSteps
		if t > knee*knee*knee {
			table[i] = float32(math.Cbrt(t))
		} else {
			table[i] = float32(t/(3*knee*knee) + 4.0/29)
		}
	}
	return table
}

// labCurve is CIELAB's cube root of a value from 0 to 1, interpolated from a table for speed.
func labCurve(t float32) float32 {
	position := t * curveSteps
	i := int(position)
	return curveTable[i] + (position-float32(i))*(curveTable[i+1]-curveTable[i])
}
