package bc

// This file encodes the colours of a block as two end points and, for each texel, one of four steps from the first
// to the second. The texels are projected onto their principal axis, and the end points are then solved by least
// squares, as in Simon Brown, "DXT Compression Techniques" (2006).

import (
	"math"
	"sync"
)

const lastStep = 3

type rgb [3]int32

// An endPoint is a colour in 5, 6 and 5 bits.
type endPoint rgb

var channelBits = [3]int{5, 6, 5}

func (e endPoint) code() uint64 { return uint64(e[0]<<11 | e[1]<<5 | e[2]) }

func (e endPoint) colour() rgb { return rgb{expand(e[0], 5), expand(e[1], 6), expand(e[2], 5)} }

// expand returns the 8-bit value of a channel with fewer bits.
func expand(value int32, bits int) int32 { return value<<(8-bits) | value>>(2*bits-8) }

// quantise returns the nearest value, in so many bits, to one from 0 to 255.
func quantise(value float32, bits int) int32 {
	top := int32(1)<<bits - 1
	return min(max(int32(value*float32(top)/255+0.5), 0), top)
}

func (b *block) encodeColours() uint64 {
	sum, axis, varies := b.principalAxis()
	if !varies {
		return encodeSolid(sum)
	}
	var along [blockTexels]int32
	least, greatest := b.project(axis, &along)
	if least == greatest {
		return encodeSolid(sum)
	}
	first, second := b.solveEndPoints(sum, stepsBetween(least, greatest, &along))
	if first.code() == second.code() {
		return encodeSolid(sum)
	}

	// Rounding has moved the end points, so the steps are chosen again.
	from, to := first.colour(), second.colour()
	var start, end int32
	for c := range axis {
		axis[c] = to[c] - from[c]
		start += axis[c] * from[c]
		end += axis[c] * to[c]
	}
	b.project(axis, &along)
	return assemble(first, second, stepsBetween(start, end, &along))
}

// principalAxis returns the sum of the colours, and the direction in which they vary most, if they vary.
func (b *block) principalAxis() (sum, axis rgb, varies bool) {
	var sumR, sumG, sumB, rr, gg, bb, rg, rb, gb int32
	for i := range b {
		red, green, blue := int32(b[i][0]), int32(b[i][1]), int32(b[i][2])
		sumR += red
		sumG += green
		sumB += blue
		rr += red * red
		gg += green * green
		bb += blue * blue
		rg += red * green
		rb += red * blue
		gb += green * blue
	}
	sum = rgb{sumR, sumG, sumB}
	products := [3]rgb{{rr, rg, rb}, {rg, gg, gb}, {rb, gb, bb}}
	var covariance [3][3]float64
	widest := 0
	for i := range 3 {
		for k := range 3 {
			covariance[i][k] = float64(blockTexels*products[i][k] - sum[i]*sum[k])
		}
		if covariance[i][i] > covariance[widest][widest] {
			widest = i
		}
	}
	if covariance[widest][widest] == 0 {
		return sum, axis, false
	}

	// Power iteration. Its start, the row of the channel that varies most, is seldom far from the axis.
	v := covariance[widest]
	for range 2 {
		x, y, z := v[0], v[1], v[2]
		for i := range v {
			v[i] = covariance[i][0]*x + covariance[i][1]*y + covariance[i][2]*z
		}
	}
	const axisLength = 512 // fine enough a direction, with products far inside 32 bits
	scale := axisLength / math.Sqrt(v[0]*v[0]+v[1]*v[1]+v[2]*v[2])
	return sum, rgb{int32(v[0] * scale), int32(v[1] * scale), int32(v[2] * scale)}, true
}

// project sets the dot product of each texel with an axis, and returns their range.
func (b *block) project(axis rgb, along *[blockTexels]int32) (least, greatest int32) {
	least, greatest = math.MaxInt32, math.MinInt32
	red, green, blue := axis[0], axis[1], axis[2]
	for i := range b {
		product := red*int32(b[i][0]) + green*int32(b[i][1]) + blue*int32(b[i][2])
		along[i] = product
		least = min(least, product)
		greatest = max(greatest, product)
	}
	return least, greatest
}

// steps has the step of each texel in two bits, the first texel's lowest.
type steps uint32

// stepsBetween returns the nearest step to each position, where the steps run from start up to end.
func stepsBetween(start, end int32, along *[blockTexels]int32) (s steps) {
	// The steps change at one, three and five sixths of the way. Passing such a place sets a sign bit.
	span := end - start
	low, middle, high := start+span/6, start+span/2, end-span/6
	for i := blockTexels - 1; i >= 0; i-- {
		x := along[i]
		s = s<<2 + steps(low-x)>>31 + steps(middle-x)>>31 + steps(high-x)>>31
	}
	return s
}

// solveEndPoints returns those that suit the texels best at the given steps, which must not all be equal.
func (b *block) solveEndPoints(sum rgb, s steps) (first, second endPoint) {
	var stepSum, stepSquares, red, green, blue int32
	for i := range b {
		step := int32(s & lastStep)
		s >>= 2
		stepSum += step
		stepSquares += step * step
		red += step * int32(b[i][0])
		green += step * int32(b[i][1])
		blue += step * int32(b[i][2])
	}
	// This is the regression of each channel on the step.
	perVariance := 1 / float32(blockTexels*stepSquares-stepSum*stepSum)
	for c, weighted := range (rgb{red, green, blue}) {
		slope := float32(blockTexels*weighted-stepSum*sum[c]) * perVariance
		atFirst := (float32(sum[c]) - slope*float32(stepSum)) / blockTexels
		first[c] = quantise(atFirst, channelBits[c])
		second[c] = quantise(atFirst+lastStep*slope, channelBits[c])
	}
	return first, second
}

// assemble returns a block's code. The greater end point comes first, or BC1 would have three colours and black.
func assemble(first, second endPoint, s steps) uint64 {
	const lowBits = 0x55555555
	a, b := first.code(), second.code()
	switch {
	case a == b:
		s = 0
	case a < b:
		a, b = b, a
		s = ^s
	}
	// The steps 0, 1, 2 and 3 have the indices 0, 2, 3 and 1.
	high := s >> 1 & lowBits
	indices := high | (high^s&lowBits)<<1
	return a | b<<16 | uint64(indices)<<32
}

// encodeSolid returns a block of one colour, the mean. It takes the second step, which comes closer to most
// colours than an end point can.
func encodeSolid(sum rgb) uint64 {
	const allAtStepOne = 0x55555555
	pairs := solidPairs()
	var first, second endPoint
	for c := range sum {
		pair := pairs[c][(sum[c]+blockTexels/2)/blockTexels]
		first[c] = int32(pair[0])
		second[c] = int32(pair[1])
	}
	return assemble(first, second, allAtStepOne)
}

// solidPairs has, for each channel and value, the end points whose second step is nearest to it. Only pairs that
// are close together are tried, because GPUs differ a little in where they place a step.
var solidPairs = sync.OnceValue(func() *[3][256][2]uint8 {
	const reach = 2
	var table [3][256][2]uint8
	for c, bits := range channelBits {
		top := int32(1)<<bits - 1
		for value := range int32(256) {
			nearest := quantise(float32(value), bits)
			best := int32(math.MaxInt32)
			for a := max(nearest-reach, 0); a <= min(nearest+reach, top); a++ {
				for b := max(nearest-reach, 0); b <= min(nearest+reach, top); b++ {
					miss := 2*expand(a, bits) + expand(b, bits) - lastStep*value
					cost := 32*miss*miss + (a-b)*(a-b) // of equal misses, the closer pair wins
					if cost < best {
						best = cost
						table[c][value] = [2]uint8{uint8(a), uint8(b)}
					}
				}
			}
		}
	}
	return &table
})
