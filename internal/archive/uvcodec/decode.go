package uvcodec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"

	"citylod/internal/zstdframe"
	"citylod/shading"
)

// These are more than a triangle and a chart of its own take, in each of the codings.
const maxTriangleBytes, maxTriangleNumbers = 64, 16

var errMalformed = errors.New("its texture coordinates are malformed")

type decoder struct {
	predictor *predictor
	// A mapping has either codes and coordinates, or the dense coding.
	codes, coordinates []byte
	dense              *denseCoder
	texture            *shading.Texture
	chartSteps         [][2]float32 // the size of each chart
	failed             bool
}

// Decode returns the texture that a mapping gives m in an atlas.
func Decode(data []byte, m *shading.Mesh, atlas *image.RGBA) (*shading.Texture, error) {
	data, pattern := bytes.CutPrefix(data, []byte{patternMark})
	texture := &shading.Texture{
		Image:   atlas,
		Pattern: pattern,
		ChartOf: make([]int32, len(m.Triangles)),
		UVs:     make([][3]shading.UV, len(m.Triangles)),
	}
	d := decoder{predictor: newPredictor(len(m.Positions)), texture: texture}
	var err error
	if stream, dense := bytes.CutPrefix(data, []byte{denseMark}); dense {
		d.dense = newDenseCoder(d.predictor)
		defer d.dense.release()
		err = d.dense.Read(&scheme, stream, maxTriangleNumbers*len(m.Triangles))
	} else {
		err = d.openFrame(data, len(m.Triangles))
	}
	if err != nil {
		return nil, errors.Join(errMalformed, err)
	}
	var ground []int32
	for t, vertices := range m.Triangles {
		code := d.code(vertices)
		if pattern {
			if code == groundCode {
				ground = append(ground, int32(t))
				continue
			}
			code--
		}
		chart := d.chart(code, vertices)
		if d.failed {
			return nil, errMalformed
		}
		texture.ChartOf[t] = chart
		if chart != shading.Plain {
			texture.UVs[t] = d.corners(chart, vertices)
		}
	}
	if len(ground) > 0 {
		d.layGround(m, ground)
	}
	if d.failed || len(d.codes) > 0 || len(d.coordinates) > 0 || d.dense != nil && !d.dense.Done() {
		return nil, errMalformed
	}
	// Spare capacity would count against a client's memory budget.
	texture.Charts = append(make([]shading.Chart, 0, len(texture.Charts)), texture.Charts...)
	return texture, nil
}

// layGround reads the chart of the ground, and gives it to some triangles.
func (d *decoder) layGround(m *shading.Mesh, triangles []int32) {
	chart := d.newChart()
	d.texture.Charts[chart].Ground = true
	plan := d.plan()
	if plan.Width <= 0 || plan.Height <= 0 || d.texture.Charts[chart].Repeat {
		d.failed = true
		return
	}
	for _, t := range triangles {
		d.texture.ChartOf[t] = chart
		d.texture.UVs[t] = plan.UVs(m.Positions, m.Triangles[t])
	}
}

func (d *decoder) openFrame(data []byte, triangles int) error {
	plain, err := zstdframe.Decompress(data, maxTriangleBytes*(triangles+1))
	if err != nil {
		return err
	}
	length, n := binary.Uvarint(plain)
	if n <= 0 || length > uint64(len(plain)-n) {
		return errors.New("they are cut short")
	}
	d.codes = plain[n:][:length]
	d.coordinates = plain[n:][length:]
	return nil
}

func (d *decoder) plan() Plan {
	if d.dense != nil {
		return d.dense.plan(Plan{})
	}
	return Plan{West: d.coordinate(), North: d.coordinate(), Width: d.coordinate(), Height: d.coordinate()}
}

func (d *decoder) code(vertices shading.Triangle) uint64 {
	if d.dense != nil {
		return uint64(d.dense.name(vertices, 0))
	}
	code, n := binary.Uvarint(d.codes)
	if n <= 0 {
		d.failed = true
		return 0
	}
	d.codes = d.codes[n:]
	return code
}

// chart returns the chart that a triangle's code names.
func (d *decoder) chart(code uint64, vertices shading.Triangle) (chart int32) {
	switch {
	case code == plainChart:
		return shading.Plain
	case code == newChart:
		return d.newChart()
	case code < olderChart:
		chart = d.predictor.latestChart(vertices[code-cornerChart])
	default:
		charts := d.predictor.charts()
		chart = charts - 1 - int32(min(code-olderChart, uint64(charts)))
	}
	if chart < 0 {
		d.failed = true
	}
	return chart
}

// newChart reads a chart's rectangle.
func (d *decoder) newChart() int32 {
	var r rectangle
	if d.dense != nil {
		r = d.dense.rectangle(r)
	} else {
		r = rectangle{d.coordinate(), d.coordinate(), d.coordinate(), d.coordinate()}
	}
	corner := [2]int{int(r[0]), int(r[1])}
	width, heightAndRepeat := int(r[2]), int(r[3])
	size := [2]int{width, heightAndRepeat / 2}
	atlas := [2]int{d.texture.Image.Rect.Dx(), d.texture.Image.Rect.Dy()}

	chart := shading.Chart{Repeat: heightAndRepeat%2 == 1}
	for axis, n := range size {
		inside := corner[axis] >= 0 && n >= 1 && corner[axis]+n <= atlas[axis]
		if !inside || chart.Repeat && !alignedPowerOfTwo(corner[axis], n) {
			d.failed = true
		}
		chart.Min[axis] = float32(corner[axis]) / float32(atlas[axis])
		chart.Max[axis] = float32(corner[axis]+n) / float32(atlas[axis])
	}
	d.texture.Charts = append(d.texture.Charts, chart)
	d.chartSteps = append(d.chartSteps, [2]float32{float32(size[0] * StepsPerTexel), float32(size[1] * StepsPerTexel)})
	return d.predictor.addChart()
}

// alignedPowerOfTwo says whether a range keeps to itself in every mip level, as a repeating chart must.
func alignedPowerOfTwo(start, length int) bool { return length&(length-1) == 0 && start%length == 0 }

func (d *decoder) corners(chart int32, vertices shading.Triangle) (uvs [3]shading.UV) {
	steps := d.chartSteps[chart]
	for k, vertex := range vertices {
		position, known := d.predictor.predict(vertex, chart)
		if d.dense != nil {
			position = d.dense.corner(k, chart, position, known, Position{})
		} else {
			position[0] += d.coordinate()
			position[1] += d.coordinate()
		}
		uvs[k] = shading.UV{float32(position[0]) / steps[0], float32(position[1]) / steps[1]}
		d.predictor.record(vertex, chart, position)
	}
	return uvs
}

func (d *decoder) coordinate() int32 {
	x, n := binary.Varint(d.coordinates)
	if n <= 0 || x != int64(int32(x)) {
		d.failed = true
		return 0
	}
	d.coordinates = d.coordinates[n:]
	return int32(x)
}
