package uvcodec

import (
	"encoding/binary"
	"image"
	"slices"

	"citylod/internal/zstdframe"
	"citylod/shading"
)

// Encoder takes a mesh's triangles in the order in which they are decoded.
type Encoder struct {
	predictor          *predictor
	codes, coordinates []byte
	pattern            bool
	ground             [8]int // its rectangle and its plan, or all 0
}

// NewEncoder returns an encoder for a mesh of so many vertices, whose texture may be a pattern.
func NewEncoder(vertices int, pattern bool) *Encoder {
	return &Encoder{predictor: newPredictor(vertices), pattern: pattern}
}

// SetGround gives a pattern the chart of its ground, which covers some texels of the atlas.
func (e *Encoder) SetGround(texels image.Rectangle, p Plan) {
	e.ground = [8]int{
		texels.Min.X, texels.Min.Y, texels.Dx(), 2 * texels.Dy(),
		int(p.West), int(p.North), int(p.Width), int(p.Height),
	}
}

func (e *Encoder) addCode(code int) {
	if e.pattern {
		code++
	}
	e.codes = binary.AppendUvarint(e.codes, uint64(code))
}

// AddPlain adds a triangle without a texture.
func (e *Encoder) AddPlain() { e.addCode(plainChart) }

// AddGround adds a triangle of the ground.
func (e *Encoder) AddGround() { e.codes = append(e.codes, groundCode) }

// AddFirst adds the first triangle of a chart, which covers some texels of the atlas.
// It returns the chart's number, for [Encoder.Add].
func (e *Encoder) AddFirst(texels image.Rectangle, repeat bool, t shading.Triangle, corners [3]Position) int32 {
	heightAndRepeat := 2 * texels.Dy()
	if repeat {
		heightAndRepeat++
	}
	e.addCode(newChart)
	for _, n := range [4]int{texels.Min.X, texels.Min.Y, texels.Dx(), heightAndRepeat} {
		e.coordinates = binary.AppendVarint(e.coordinates, int64(n))
	}
	chart := e.predictor.addChart()
	e.addCorners(chart, t, corners)
	return chart
}

// Add adds a further triangle of a chart.
func (e *Encoder) Add(chart int32, t shading.Triangle, corners [3]Position) {
	code := olderChart + int(e.predictor.charts()-1-chart)
	for k, vertex := range t {
		if e.predictor.latestChart(vertex) == chart {
			code = cornerChart + k
			break
		}
	}
	e.addCode(code)
	e.addCorners(chart, t, corners)
}

func (e *Encoder) addCorners(chart int32, t shading.Triangle, corners [3]Position) {
	for k, vertex := range t {
		predicted := e.predictor.predict(vertex, chart)
		for axis, x := range corners[k] {
			e.coordinates = binary.AppendVarint(e.coordinates, int64(x-predicted[axis]))
		}
		e.predictor.record(vertex, chart, corners[k])
	}
}

// Bytes returns the mapping's chunk.
func (e *Encoder) Bytes() []byte {
	length := binary.AppendUvarint(nil, uint64(len(e.codes)))
	if !e.pattern {
		return zstdframe.Compress(slices.Concat(length, e.codes, e.coordinates))
	}
	var ground []byte
	if slices.Contains(e.codes, groundCode) {
		for _, n := range e.ground {
			ground = binary.AppendVarint(ground, int64(n))
		}
	}
	return append([]byte{patternMark}, zstdframe.Compress(slices.Concat(length, e.codes, e.coordinates, ground))...)
}
