package imagecodec

// This file codes an opaque image of flat colours and sharp edges, where JPEG would ring and waste bytes. A texel
// that repeats the one above or to its left takes a small fraction of a bit. Any other is predicted as in
// Weinberger, Seroussi and Sapiro, "The LOCO-I Lossless Image Compression Algorithm" (2000).

import (
	"errors"
	"image"
	"slices"

	"citylod/internal/rangecoder"
)

// patternStep is the precision of a channel. It is about the least difference that shows between large areas.
const patternStep = 5

// patternTolerance is how many steps a texel may be off to repeat a neighbour. The blurred edges of a pattern
// that has been resampled would otherwise all differ, and take half as many bytes again.
const patternTolerance = 2

// recentBits sizes the list of recent texels.
const recentBits = 5

// maxChannel is the highest value of a channel, in steps.
const maxChannel = 255 / patternStep

// texel has red, green and blue in steps, in its three low bytes.
type texel uint32

func (t texel) channel(k int) int { return int(uint8(t >> (8 * k))) }

// within says that no channel differs from another texel's by more than so many steps.
func (t texel) within(other texel, steps int) bool {
	near := func(k int) bool { return uint(t.channel(k)-other.channel(k)+steps) <= uint(2*steps) }
	return near(0) && near(1) && near(2)
}

// patternModel has the contexts: how the neighbours of a texel agree, and which guesses have failed.
type patternModel struct {
	isAbove, isLeft [256]rangecoder.Model
	isFollower      [4]rangecoder.Model
	// followers has, by a hash of the texels to the left and above, what last came after them and was neither.
	followers [1 << 12]texel
	// recent has the last texels that none of those guessed, the latest first.
	recent   [1 << recentBits]texel
	isRecent [4]rangecoder.Model
	rank     [1 << recentBits]rangecoder.Model
	// Green is predicted from its neighbours, and the others also from how far green was off.
	residual [3][2]rangecoder.SignedModel
	lastWay  uint32 // how the texel to the left was coded: 0 as above, 1 as left, 2 otherwise
	// ways has the same for each column's latest texel, and a 0 beyond the last.
	ways []uint8
}

func bitOf(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

func (p *patternModel) follower(left, above texel) *texel {
	return &p.followers[(uint32(left)*0x9e3779b1+uint32(above)*0x85ebca6b)>>20]
}

// cheapest returns what the encoder writes for a texel: one of the guesses, if that is within the tolerance.
func (p *patternModel) cheapest(value, left, above texel, tolerance int) texel {
	for _, guess := range [3]texel{above, left, *p.follower(left, above)} {
		if value.within(guess, tolerance) {
			return guess
		}
	}
	for _, guess := range &p.recent {
		if value.within(guess, tolerance) {
			return guess
		}
	}
	return value
}

// code writes or reads the texel in column x, given those around it.
func (p *patternModel) code(c *rangecoder.Coder, x int, value, left, aboveLeft, above, aboveRight texel) texel {
	context := bitOf(left == aboveLeft) | bitOf(above == aboveLeft)<<1 | bitOf(above == aboveRight)<<2 | p.lastWay<<3
	context |= uint32(p.ways[x])<<5 | bitOf(p.ways[x+1] != 0)<<7
	if c.Bit(&p.isAbove[context], value == above) {
		p.lastWay = 0
		return above
	}
	if left != above && c.Bit(&p.isLeft[context], value == left) {
		p.lastWay = 1
		return left
	}
	p.lastWay = 2
	follower := p.follower(left, above)
	if !c.Bit(&p.isFollower[context&3], value == *follower) {
		*follower = p.codeUnguessed(c, context&3, value, left, aboveLeft, above)
	}
	return *follower
}

// codeUnguessed codes a texel by its rank among the recent ones, or else in full, and moves it to their front.
func (p *patternModel) codeUnguessed(c *rangecoder.Coder, context uint32, value, left, aboveLeft, above texel) texel {
	rank := -1
	if !c.Decoding() {
		rank = slices.Index(p.recent[:], value)
	}
	if c.Bit(&p.isRecent[context], rank >= 0) {
		rank = int(c.Tree(p.rank[:], recentBits, uint32(max(rank, 0))))
		value = p.recent[rank]
	} else {
		rank = len(p.recent) - 1
		value = p.codeChannels(c, value, left, aboveLeft, above)
	}
	copy(p.recent[1:], p.recent[:rank])
	p.recent[0] = value
	return value
}

func (p *patternModel) codeChannels(c *rangecoder.Coder, value, left, aboveLeft, above texel) (out texel) {
	greenOff := 0
	for _, k := range [3]int{1, 0, 2} {
		a := left.channel(k)
		b := above.channel(k)
		median := min(max(a+b-aboveLeft.channel(k), min(a, b)), max(a, b))
		predicted := min(max(median+greenOff, 0), maxChannel)
		model := &p.residual[k][bitOf(max(greenOff, -greenOff) > 2)]
		off := c.Signed(model, maxChannel, value.channel(k)-predicted)
		if k == 1 {
			greenOff = off
		}
		out |= texel(min(max(predicted+off, 0), maxChannel)) << (8 * k)
	}
	return out
}

// inSteps rounds a channel.
var inSteps = func() (table [256]texel) {
	for x := range table {
		table[x] = (texel(x) + patternStep/2) / patternStep
	}
	return table
}()

// toleranceAt returns how many steps a texel may be off. At the start of a flat area it may not be off at all,
// or a field would take the colour of the one beside it.
func toleranceAt(m *image.RGBA, x, y int) int {
	const side = 3
	first := [4]uint8(m.Pix[y*m.Stride+4*x:])
	for row := y; row < min(y+side, m.Rect.Dy()); row++ {
		for column := x; column < min(x+side, m.Rect.Dx()); column++ {
			if [4]uint8(m.Pix[row*m.Stride+4*column:]) != first {
				return patternTolerance
			}
		}
	}
	return 0
}

// codePattern writes or reads the texels of m.
func codePattern(c *rangecoder.Coder, m *image.RGBA) {
	width := m.Rect.Dx()
	p := &patternModel{ways: make([]uint8, width+1)}
	// The rows have a texel of black at each end, as has all the row above the first.
	above := make([]texel, width+2)
	row := make([]texel, width+2)
	for y := 0; y < m.Rect.Dy() && !c.Overrun(); y++ {
		pix := m.Pix[y*m.Stride:]
		for x := range width {
			rgba := pix[4*x:][:4]
			var value texel
			if !c.Decoding() {
				value = inSteps[rgba[0]] | inSteps[rgba[1]]<<8 | inSteps[rgba[2]]<<16
				if value != above[x+1] && value != row[x] {
					value = p.cheapest(value, row[x], above[x+1], toleranceAt(m, x, y))
				}
			}
			value = p.code(c, x, value, row[x], above[x], above[x+1], above[x+2])
			p.ways[x] = uint8(p.lastWay)
			row[x+1] = value
			if c.Decoding() {
				value *= patternStep
				*(*[4]uint8)(rgba) = [4]uint8{uint8(value), uint8(value >> 8), uint8(value >> 16), 255}
			}
		}
		above, row = row, above
	}
}

// EncodePattern returns the chunk of an opaque image of flat colours. Each channel is kept to within 12 of 255.
func EncodePattern(m *image.RGBA) []byte {
	c := rangecoder.NewEncoder()
	codePattern(c, m)
	return append([]byte{pattern}, c.Finish()...)
}

func decodePattern(chunk []byte, size image.Point) (*image.RGBA, error) {
	m := image.NewRGBA(image.Rectangle{Max: size})
	c := rangecoder.NewDecoder(chunk[1:])
	codePattern(c, m)
	if !c.Done() {
		return nil, errors.New("it is not the pattern that the index describes")
	}
	return m, nil
}
