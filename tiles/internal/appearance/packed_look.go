package appearance

import (
	"citylod/shading"
	"citylod/tiles/internal/raster"
)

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
)

func pack(a, b, c, d float32) uint64 {
	fixed := func(x float32) uint64 {
		const positive = 2 * packedOne // makes truncation round down
		return uint64(int64(float32(x*packedOne)+(positive+0.5)) - positive)
	}
	return fixed(a) + fixed(b)<<16 + fixed(c)<<32 + fixed(d)<<48
}

func (l *packedLook) add(m packedLook) {
	l.colour += m.colour
	l.direction += m.direction
}

func (l packedLook) minus(m packedLook) packedLook {
	return packedLook{colour: l.colour - m.colour, direction: l.direction - m.direction}
}

// numbers returns those of the colour and then of the direction, in units of 1/packedOne.
func (l packedLook) numbers() [8]int32 {
	signed := func(word uint64, shift uint) int32 { return int32((word+halves)>>shift&0xffff) - half }
	c, d := l.colour, l.direction
	return [8]int32{
		signed(c, 0), signed(c, 16), signed(c, 32), signed(c, 48),
		signed(d, 0), signed(d, 16), signed(d, 32), signed(d, 48),
	}
}

// packLook returns the look of a surface.
func packLook(m shading.Material, n normal32) packedLook {
	gaps := float32(m.Gaps())
	solid := 1 - gaps
	r, g, b := linearRGB(m)
	length := directionWeight * solid * linearColourOfRGB(r, g, b).luma
	return packedLook{
		colour:    pack(solid*r, solid*g, solid*b, solid),
		direction: pack(length*n.x, length*n.y, length*n.z, gaps),
	}
}

// packLooks appends those of some faces, which have the given normals.
func packLooks(looks []packedLook, faces []shading.Face, normals []normal32) []packedLook {
	var last packedLook
	for t, face := range faces {
		if t == 0 || face.Material != faces[t-1].Material || normals[t] != normals[t-1] {
			last = packLook(face.Material, normals[t])
		}
		looks = append(looks, last)
	}
	return looks
}

// appendLooks appends those of the triangles of m that have the given numbers.
func appendLooks(looks []packedLook, m *shading.Mesh, numbers []uint32) []packedLook {
	var lastNormal shading.Normal
	var lastMaterial shading.Material
	var last packedLook
	for i, t := range numbers {
		// The triangles of a polygon come together, and decoding a normal takes a square root.
		normal, material := firstNormal(m, int(t)), m.Faces[t].Material
		if i == 0 || normal != lastNormal || material != lastMaterial {
			last = packLook(material, decodeNormal(normal))
			lastNormal, lastMaterial = normal, material
		}
		looks = append(looks, last)
	}
	return looks
}

// lookColour returns the colour of a look, given sums of packed primaries and of the share that is not gaps.
func lookColour(r, g, b, solid float32) linearColour {
	c := linearColourOfRGB(r, g, b)
	c.luma -= backgroundLight * solid
	return c
}

// lookSum adds up the numbers of packed looks. They fit unless a mesh has 1.6 million pixels in one view.
type lookSum [8]int32

func (s *lookSum) add(numbers *[8]int32) {
	for i, number := range numbers {
		s[i] += number
	}
}

// look returns the sum, given how gaps look.
func (s *lookSum) look(ofGaps *look) look {
	number := func(i int) float32 { return float32(s[i]) / packedOne }
	sum := look{
		colour:    lookColour(number(0), number(1), number(2), number(3)),
		direction: normal32{number(4), number(5), number(6)},
	}
	sum.addScaled(ofGaps, number(7))
	return sum
}

// sumLooks adds up those of all the pixels of an image.
func sumLooks(image *raster.Image, looks []packedLook) (total lookSum) {
	const maxPacked = maxCellSide * maxCellSide
	var sum packedLook
	room := maxPacked
	for _, triangle := range image.All() {
		sum.add(looks[triangle+1])
		if room--; room == 0 {
			numbers := sum.numbers()
			total.add(&numbers)
			sum, room = packedLook{}, maxPacked
		}
	}
	numbers := sum.numbers()
	total.add(&numbers)
	return total
}
