// Package colourcodec encodes and decodes the fitted colours of a level: for each triangle, how its colour differs
// from the one in the progressive mesh, and its share of gaps. docs/format.md describes the bytes.
package colourcodec

import (
	_ "embed"
	"math/bits"
	"slices"

	"citylod/internal/ans"
	"citylod/internal/branchless"
	"citylod/internal/pool"
	"citylod/shading"
)

// MinBytes is the least that encoded colours take: the steps, the typical size of a triangle, whether there are
// gaps, and the colour of their walls.
const MinBytes = len(Steps{}) + 2 + 3

// The sizes of the parts of a context.
const (
	sizeClasses   = 6
	colourClasses = 12
	// A vertex remembers how the last triangle at it was shifted, and a triangle's three add up to one of these.
	surroundings = 5
)

// A triangle's symbol is made of its light shift, whether it has a chroma symbol too, and its gaps.
// A shift beyond its limit either way is given as the limit, and the excess follows.
const (
	lightLimit, orangeLimit, greenLimit = 7, 4, 3

	hasChroma = 1 << 4
	gapsShift = 5
)

const (
	lightContexts  = 0
	chromaContexts = lightContexts + 3*sizeClasses*colourClasses*surroundings*2
	excessContexts = chromaContexts + colourClasses*7
)

// madeOpaque takes the place of the gaps of a translucent window that has come to stand for a part of its wall.
const madeOpaque = 1

// trainedTables are part of the format. docs/development.md says how they were made.
//
//go:embed tables.bin
var trainedTables []byte

var scheme = ans.Scheme{
	Name:     "internal/colourcodec",
	Contexts: excessContexts + 1,
	Trained:  trainedTables,
	Families: []ans.Family{
		{Name: "light", First: lightContexts, Bits: 7},
		{Name: "chroma", First: chromaContexts, Bits: 7},
		{Name: "excess", First: excessContexts, Bits: 8},
	},
}

// codec writes or reads the colours of one level.
type codec struct {
	hasGaps     bool // any triangle may
	typicalSize int
	// lights has, for each vertex, the light shift of the last triangle at it, from -2 to 2.
	lights   []int8
	lastGaps uint32
	ans.Coder
}

var codecs pool.Pool[codec]

func (c *codec) start(m *shading.Mesh, header []byte) {
	c.typicalSize = int(header[len(Steps{})])
	c.hasGaps = header[len(Steps{})+1] != 0
	c.lights = append(c.lights[:0], make([]int8, len(m.Positions))...)
	c.lastGaps = 0
}

// sizeOf returns the bits in twice the area of a triangle, and whether it faces up more than sideways. It uses
// integers, so that every processor agrees, and keeps the edges to 20 bits, so that a reader may use doubles.
func sizeOf(positions []shading.Point, v *shading.Triangle) (size int, roof uint32) {
	a, b, c := &positions[v[0]], &positions[v[1]], &positions[v[2]]
	edge := func(x int32) int64 { return int64(x << 12 >> 12) }
	ex, ey, ez := edge(b[0]-a[0]), edge(b[1]-a[1]), edge(b[2]-a[2])
	fx, fy, fz := edge(c[0]-a[0]), edge(c[1]-a[1]), edge(c[2]-a[2])
	sideways := abs(ey*fz-ez*fy) + abs(ez*fx-ex*fz)
	up := ex*fy - ey*fx
	return bits.Len64(uint64(sideways + abs(up))), branchless.Bit(2*up > sideways)
}

func abs(x int64) int64 { return x ^ x>>63 - x>>63 }

// clamp keeps x from -limit to limit. The built-in functions would take a branch where the result leads to an address.
func clamp(x, limit int32) int32 {
	x += (limit - x) & ((limit - x) >> 31)
	return x - (limit+x)&((limit+x)>>31)
}

// colourClass sorts colours by four grades of lightness, and by whether they are grey, red, or green or blue.
func colourClass(m shading.Material) uint32 {
	r, g, b := uint32(m&255), uint32(m>>8&255), uint32(m>>16&255)
	red := branchless.Bit(r > g) & branchless.Bit(r > b+40)
	coloured := branchless.Bit(g > r+20) | branchless.Bit(g > b+20) | branchless.Bit(b > r+20)
	greenOrBlue := branchless.Bit(r <= g) & coloured
	return (r+2*g+b)>>8 + 4*red + 8*greenOrBlue
}

// stepsOf returns those of triangle t. A large one has finer steps, since no neighbour makes up for its rounding.
func (c *codec) stepsOf(m *shading.Mesh, t int, usual Steps) Steps {
	const largeBits, finer = 5, 4
	if size, _ := sizeOf(m.Positions, &m.Triangles[t]); size >= c.typicalSize+largeBits {
		return Steps{usual[0] / finer, usual[1] / finer, usual[2] / finer}
	}
	return usual
}

// code writes or reads the shift of triangle t, and its gaps in steps of [shading.GapStep].
func (c *codec) code(m *shading.Mesh, t int, want Shift, wantGaps uint32) (shift Shift, gaps uint32) {
	v := &m.Triangles[t]
	class := colourClass(m.Faces[t].Material)
	size, roof := sizeOf(m.Positions, v)
	l0, l1, l2 := &c.lights[v[0]], &c.lights[v[1]], &c.lights[v[2]]
	around := [13]uint32{0, 0, 0, 0, 0, 1, 2, 3, 4, 4, 4, 4, 4}[*l0+*l1+*l2+6]
	context := branchless.Bit(c.hasGaps) + branchless.Bit(c.lastGaps > 0)
	context = context*sizeClasses + uint32(clamp(int32(size-c.typicalSize), sizeClasses-1)+sizeClasses)/2
	context = ((context*colourClasses+class)*surroundings+around)*2 + roof

	symbol := ans.Zigzag(clamp(int32(want[0]), lightLimit)) | hasChroma*branchless.Bit(want[1]|want[2] != 0)
	symbol = c.Number(lightContexts+context, symbol|wantGaps<<gapsShift)
	light := ans.Unzigzag(symbol % hasChroma)
	shift[0] = c.excess(light, lightLimit, want[0])
	if symbol&hasChroma != 0 {
		chroma := ans.Zigzag(clamp(int32(want[1]), orangeLimit))<<3 | ans.Zigzag(clamp(int32(want[2]), greenLimit))
		chroma = c.Number(chromaContexts+class*7+uint32(clamp(light, 3)+3), chroma)
		shift[1] = c.excess(ans.Unzigzag(chroma>>3), orangeLimit, want[1])
		shift[2] = c.excess(ans.Unzigzag(chroma&7), greenLimit, want[2])
	}
	remembered := int8(clamp(light, 2))
	*l0, *l1, *l2 = remembered, remembered, remembered
	c.lastGaps = symbol >> gapsShift & 3
	return shift, c.lastGaps
}

// excess completes a part of a shift that has been given as its limit.
func (c *codec) excess(given, limit int32, want int8) int8 {
	if given*given != limit*limit {
		return int8(given)
	}
	return c.beyond(given, want)
}

func (c *codec) beyond(limit int32, want int8) int8 {
	sign := limit>>31 | 1
	return int8(limit + sign*int32(c.Number(excessContexts, uint32(sign*(int32(want)-limit)))))
}

// typicalSize returns the mean size of some of a mesh's triangles.
func typicalSize(m *shading.Mesh) byte {
	const samples = 256
	sum, n := 0, 0
	for t := 0; t < len(m.Triangles); t += len(m.Triangles)/samples + 1 {
		size, _ := sizeOf(m.Positions, &m.Triangles[t])
		sum += size
		n++
	}
	return byte(sum / max(n, 1))
}

// Encode returns the wanted colours and gaps of a level, rounded, or nil if those are its own.
// m is the level as it will be decoded, with its WallColour. It needs no normals.
func Encode(m *shading.Mesh, wanted []shading.Material) []byte {
	header := append(make([]byte, 0, MinBytes), DefaultSteps[:]...)
	header = append(header, typicalSize(m))
	if slices.ContainsFunc(wanted, func(m shading.Material) bool { return m.Gaps() > 0 }) {
		r, g, b := m.WallColour.RGB()
		header = append(header, 1, r, g, b)
	}
	header = header[:MinBytes]
	c := codecs.Get()
	defer codecs.Put(c)
	c.start(m, header)
	c.Write(&scheme)
	changed := false
	for t, colour := range wanted {
		var shift Shift
		var gaps uint32
		if own := m.Faces[t].Material; own != colour {
			r, g, b := colour.RGB()
			shift = c.stepsOf(m, t, DefaultSteps).Nearest(own, [3]float32{float32(r), float32(g), float32(b)})
			gaps = uint32(colour.Gaps()/shading.GapStep) * branchless.Bit(own.Opaque())
			if colour.Opaque() && !own.Opaque() {
				gaps = madeOpaque
			}
			changed = changed || shift != Shift{} || gaps > 0
		}
		c.code(m, t, shift, gaps)
	}
	if !changed {
		return nil
	}
	return c.Finish(header)
}

// Decode gives m, which is the level's mesh, its colours. data has at least [MinBytes].
// After an error, some triangles have kept their own colours or got wrong ones.
func Decode(data []byte, m *shading.Mesh) error {
	const maxNumbers = 5 // for each triangle
	c := codecs.Get()
	defer codecs.Put(c)
	if err := c.Read(&scheme, data[MinBytes:], maxNumbers*len(m.Faces)); err != nil {
		return err
	}
	c.start(m, data)
	steps := Steps(data)
	m.WallColour = shading.RGB(data[MinBytes-3], data[MinBytes-2], data[MinBytes-1])
	for t := range m.Faces {
		shift, gaps := c.code(m, t, Shift{}, 0)
		material := &m.Faces[t].Material
		if shift != (Shift{}) {
			*material = c.stepsOf(m, t, steps).Apply(*material, shift)
		}
		if gaps > 0 && material.Opaque() {
			*material = material.WithGaps(float64(gaps) * shading.GapStep)
		} else if gaps == madeOpaque {
			*material &^= shading.Transparency
		}
	}
	if !c.Done() {
		return ans.ErrMalformed
	}
	return nil
}
