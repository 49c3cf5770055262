package appearance

import "citylod/shading"

// packedLook is a look in fixed point, as four 16-bit numbers in each word, so that adding two takes two
// instructions. A number may be negative: it then borrows from the next, which unpacking gives back.
type packedLook struct {
	// colour has red, green and blue in linear light, and the share that is not gaps. They are scaled by that share.
	colour uint64
	// direction has that of the look, and the share of gaps.
	direction uint64
}

// packedOne stands for 1. It lets the looks of maxCellSide × maxCellSide pixels add up within 15 bits.
const packedOne = 1280

const (
	// half, added to a number, makes it positive. halves does that to all four of a word.
	half   = 1 << 15
	halves = half * 0x0001_0001_0001_0001
	// evenNumbers masks the first and the third, which leaves each room for 32 bits.
	evenNumbers = 0x0000_ffff_0000_ffff
)

func pack(a, b, c, d float32) uint64 {
	fixed := func(x float32) uint64 {
		const positive = 2 * packedOne // makes truncation round down
		return uint64(int64(float32(x*packedOne)+(positive+0.5)) - positive)
	}
	return fixed(a) + fixed(b)<<16 + fixed(c)<<32 + fixed(d)<<48
}

// unpack returns the four numbers of a word, in units of 1/packedOne.
func unpack(word uint64) (a, b, c, d float32) {
	word += halves
	signed := func(shift uint) float32 { return float32(int32(word>>shift&0xffff) - half) }
	return signed(0), signed(16), signed(32), signed(48)
}

// packedLooks returns one for each triangle, after that of the background.
func packedLooks(looks []packedLook, m *shading.Mesh, normals []normal32) []packedLook {
	looks = append(looks[:0], packedLook{})
	for t, face := range m.Faces {
		if t > 0 && face.Material == m.Faces[t-1].Material && normals[t] == normals[t-1] {
			looks = append(looks, looks[t])
			continue
		}
		gaps := float32(face.Material.Gaps())
		solid := 1 - gaps
		r, g, b := linearRGB(face.Material)
		length := directionWeight * solid * linearColourOfRGB(r, g, b).luma
		n := normals[t]
		looks = append(looks, packedLook{
			colour:    pack(solid*r, solid*g, solid*b, solid),
			direction: pack(length*n.x, length*n.y, length*n.z, gaps),
		})
	}
	return looks
}

// lookColour returns the colour of a look, given sums of packed primaries and of the share that is not gaps.
func lookColour(r, g, b, solid float32) linearColour {
	c := linearColourOfRGB(r, g, b)
	c.luma -= backgroundLight * solid
	return c
}

// lookSum adds up any number of packed looks.
type lookSum struct {
	// Each word has two of the eight numbers, with [half] added to each look's.
	words [4]uint64
	count uint64
}

func (s *lookSum) add(l packedLook) {
	colour := l.colour + halves
	direction := l.direction + halves
	s.words[0] += colour & evenNumbers
	s.words[1] += colour >> 16 & evenNumbers
	s.words[2] += direction & evenNumbers
	s.words[3] += direction >> 16 & evenNumbers
	s.count++
}

// look returns the sum, given how gaps look.
func (s *lookSum) look(ofGaps *look) look {
	// The sums wrap around, but the true ones fit 31 bits unless a mesh has 1.6 million pixels in one view.
	pair := func(word uint64) (low, high float32) {
		word -= s.count * half * (1<<32 + 1)
		first := int32(word)
		second := int32((word - uint64(int64(first))) >> 32)
		return float32(first) / packedOne, float32(second) / packedOne
	}
	r, b := pair(s.words[0])
	g, solid := pair(s.words[1])
	x, z := pair(s.words[2])
	y, gaps := pair(s.words[3])
	sum := look{colour: lookColour(r, g, b, solid), direction: normal32{x, y, z}}
	sum.addScaled(ofGaps, gaps)
	return sum
}
