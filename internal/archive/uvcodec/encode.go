package uvcodec

import (
	"encoding/binary"
	"image"
	"slices"

	"citylod/internal/zstdframe"
	"citylod/shading"
)

// Encoder takes a mesh's triangles in the order in which they are decoded. It writes both codings and keeps
// the shorter, since only Zstandard gains from surfaces that repeat one another.
type Encoder struct {
	predictor          *predictor
	codes, coordinates []byte
	dense              *denseCoder
	pattern            bool
	hasGround          bool // some triangle is of the ground
	ground             rectangle
	plan               Plan
}

// NewEncoder returns an encoder for a mesh of so many vertices, whose texture may be a pattern.
func NewEncoder(vertices int, pattern bool) *Encoder {
	p := newPredictor(vertices)
	e := &Encoder{predictor: p, dense: newDenseCoder(p), pattern: pattern}
	e.dense.Write(&scheme)
	return e
}

// SetGround gives a pattern the chart of its ground, which covers some texels of the atlas.
func (e *Encoder) SetGround(texels image.Rectangle, p Plan) {
	e.ground = rectangleOf(texels, false)
	e.plan = p
}

func (e *Encoder) addCode(t shading.Triangle, code int) {
	if e.pattern {
		code++
	}
	e.addName(t, code)
}

func (e *Encoder) addName(t shading.Triangle, name int) {
	e.codes = binary.AppendUvarint(e.codes, uint64(name))
	e.dense.name(t, uint32(name))
}

func (e *Encoder) addCoordinates(numbers ...int32) {
	for _, n := range numbers {
		e.coordinates = binary.AppendVarint(e.coordinates, int64(n))
	}
}

func (e *Encoder) addRectangle(r rectangle) {
	e.addCoordinates(r[:]...)
	e.dense.rectangle(r)
}

func rectangleOf(texels image.Rectangle, repeat bool) rectangle {
	r := rectangle{int32(texels.Min.X), int32(texels.Min.Y), int32(texels.Dx()), int32(2 * texels.Dy())}
	if repeat {
		r[3]++
	}
	return r
}

// AddPlain adds a triangle without a texture.
func (e *Encoder) AddPlain(t shading.Triangle) { e.addCode(t, plainChart) }

// AddGround adds a triangle of the ground.
func (e *Encoder) AddGround(t shading.Triangle) {
	e.hasGround = true
	e.addName(t, groundCode)
}

// AddFirst adds the first triangle of a chart, which covers some texels of the atlas.
// It returns the chart's number, for [Encoder.Add].
func (e *Encoder) AddFirst(texels image.Rectangle, repeat bool, t shading.Triangle, corners [3]Position) int32 {
	e.addCode(t, newChart)
	e.addRectangle(rectangleOf(texels, repeat))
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
	e.addCode(t, code)
	e.addCorners(chart, t, corners)
}

func (e *Encoder) addCorners(chart int32, t shading.Triangle, corners [3]Position) {
	for k, vertex := range t {
		predicted, known := e.predictor.predict(vertex, chart)
		e.dense.corner(k, chart, predicted, known, corners[k])
		e.addCoordinates(corners[k][0]-predicted[0], corners[k][1]-predicted[1])
		e.predictor.record(vertex, chart, corners[k])
	}
}

// Bytes returns the mapping's chunk. It ends the use of the encoder.
func (e *Encoder) Bytes() []byte {
	if e.hasGround {
		e.addRectangle(e.ground)
		e.addCoordinates(e.plan.West, e.plan.North, e.plan.Width, e.plan.Height)
		e.dense.plan(e.plan)
	}
	length := binary.AppendUvarint(nil, uint64(len(e.codes)))
	shorter := zstdframe.Compress(slices.Concat(length, e.codes, e.coordinates))
	if dense := e.dense.Finish([]byte{denseMark}); len(dense) < len(shorter) {
		shorter = dense
	}
	e.dense.release()
	e.dense = nil
	if e.pattern {
		return append([]byte{patternMark}, shorter...)
	}
	return shorter
}
