package uvcodec

// This file describes the dense coding of a mapping, for writing and for reading alike.

import (
	_ "embed"
	"math/bits"
	"sync"

	"citylod/internal/ans"
	"citylod/internal/branchless"
	"citylod/shading"
)

// denseMark stands where a mapping would otherwise have its Zstandard frame.
const denseMark = 3

// Each coordinate of a corner is an offset from one of these. Its symbol is 3 × the way across + the way down.
const (
	fromLowEdge = iota
	fromHighEdge
	fromGuess
	// asGuessed is a symbol of its own, without offsets.
	asGuessed     = 9
	cornerSymbols = 10
)

// edgeInset is how far within its chart's edge a corner is expected, in steps. That is where patterns have them.
const edgeInset = 10

const (
	nameContexts   = 0
	sizeContexts   = nameContexts + 4*4
	parityContexts = sizeContexts + 1 + 8
	placeContexts  = parityContexts + 1
	cornerContexts = placeContexts + 2
	offsetContexts = cornerContexts + 3*3*cornerSymbols
)

// trainedTables are part of the format. docs/development.md says how they were made.
//
//go:embed tables.bin
var trainedTables []byte

var scheme = ans.Scheme{
	Name:     "internal/archive/uvcodec",
	Contexts: offsetContexts + 2*2*4,
	Trained:  trainedTables,
	Families: []ans.Family{
		{Name: "name", First: nameContexts, Bits: 23},
		{Name: "size", First: sizeContexts, Bits: 14},
		{Name: "parity", First: parityContexts, Bits: 2},
		{Name: "place", First: placeContexts, Bits: 13},
		{Name: "corner", First: cornerContexts, Bits: 4},
		{Name: "offset", First: offsetContexts, Bits: 32},
	},
}

// rectangle is a chart's left, top, width, and twice its height plus 1 if it repeats.
type rectangle [4]int32

type denseCoder struct {
	predictor            *predictor
	lastName, lastSymbol uint32
	chartIsNew           bool
	// lastTops has, by height, half the top of the last chart. Packing puts charts of one height side by side.
	lastTops [64]int32
	sizes    []Position // by chart, in steps
	ans.Coder
}

var denseCoders = sync.Pool{New: func() any { return new(denseCoder) }}

func newDenseCoder(p *predictor) *denseCoder {
	c := denseCoders.Get().(*denseCoder)
	c.predictor = p
	c.lastName = 0
	c.lastTops = [64]int32{}
	c.sizes = c.sizes[:0]
	return c
}

func (c *denseCoder) release() {
	c.predictor = nil
	denseCoders.Put(c)
}

// name codes the code of a triangle's chart.
func (c *denseCoder) name(t shading.Triangle, name uint32) uint32 {
	charted := uint32(0)
	for _, vertex := range t {
		charted += branchless.Bit(c.predictor.latestWedge[vertex] >= 0)
	}
	c.lastName = c.Number(nameContexts+charted*4+min(c.lastName, 3), name)
	c.chartIsNew = false
	c.lastSymbol = asGuessed
	return c.lastName
}

// rectangle codes a new chart.
func (c *denseCoder) rectangle(want rectangle) rectangle {
	width := c.Number(sizeContexts, uint32(want[2]))
	height := c.Number(sizeContexts+1+uint32(min(bits.Len32(width), 7)), uint32(want[3]))
	parities := int32(c.Number(parityContexts, uint32(want[0]&1|want[1]&1<<1)))
	halfLeft := int32(c.Number(placeContexts, uint32(want[0]>>1)))
	halfTop := &c.lastTops[height/2%64]
	*halfTop += ans.Unzigzag(c.Number(placeContexts+1, ans.Zigzag(want[1]>>1-*halfTop)))
	c.chartIsNew = true
	c.sizes = append(c.sizes, Position{int32(width * StepsPerTexel), int32(height / 2 * StepsPerTexel)})
	return rectangle{2*halfLeft + parities&1, 2**halfTop + parities>>1&1, int32(width), int32(height)}
}

// plan codes the rectangle that the ground's chart spans.
func (c *denseCoder) plan(want Plan) Plan {
	side := func(x int32) int32 { return int32(c.Raw(32, uint32(x))) }
	return Plan{side(want.West), side(want.North), side(want.Width), side(want.Height)}
}

// corner codes the position of corner k, whose guess is that of a wedge of its vertex if known is set.
func (c *denseCoder) corner(k int, chart int32, guess Position, known bool, want Position) Position {
	size := c.sizes[chart]
	origins := [3]Position{{edgeInset, edgeInset}, {size[0] - edgeInset, size[1] - edgeInset}, guess}
	symbol := uint32(asGuessed)
	if c.Writing() && want != guess {
		symbol = 3*nearestOrigin(&origins, want, 0) + nearestOrigin(&origins, want, 1)
	}
	situation := branchless.Bit(!c.chartIsNew) + branchless.Bit(known)
	symbol = min(c.Number(cornerContexts+(situation*3+uint32(k))*cornerSymbols+c.lastSymbol, symbol), asGuessed)
	c.lastSymbol = symbol
	if symbol == asGuessed {
		return guess
	}
	var got Position
	for axis, way := range [2]uint32{symbol / 3, symbol % 3} {
		// Offsets from the high edge count inward too.
		sign := 1 - 2*int32(way&fromHighEdge)
		scale := uint32(min(bits.Len32(uint32(size[axis])>>6)/2, 3))
		context := offsetContexts + (way/fromGuess*2+uint32(axis))*4 + scale
		from := origins[way][axis]
		got[axis] = from + sign*ans.Unzigzag(c.Number(context, ans.Zigzag(sign*(want[axis]-from))))
	}
	return got
}

func nearestOrigin(origins *[3]Position, want Position, axis int) (way uint32) {
	distance := func(way uint32) uint32 { return ans.Zigzag(want[axis] - origins[way][axis]) }
	for other := uint32(fromHighEdge); other <= fromGuess; other++ {
		if distance(other) < distance(way) {
			way = other
		}
	}
	return way
}
