package meshlets

import (
	"image"
	"math"

	"citylod/internal/packed"
	"citylod/shading"
)

// Atlas returns the image of the mesh's texture, or nil. It must not be changed.
// For a piece that a viewer streams, the image is decoded on demand and kept only by the caller.
func (m *Mesh) Atlas() *image.RGBA {
	atlas := m.layout().Atlas
	if atlas == nil {
		return nil
	}
	return atlas.Image()
}

// Paint says how the atlas covers a triangle, as a [shading.Texture] does.
type Paint struct {
	Chart shading.Chart // of whole texels
	UVs   [3]shading.UV // in the chart
}

// Paint returns the texture mapping of triangle t of meshlet i, unless it has only its material's colour.
func (m *Mesh) Paint(i, t int) (p Paint, textured bool) {
	l := m.layout()
	if l.Atlas == nil {
		return p, false
	}
	words := l.Words[l.MappingsAt+packed.MappingWords*m.triangleNumber(i, t):]
	if words[7] == 0 {
		return p, false
	}
	p.Chart.Repeat = words[7]&packed.RepeatFlag != 0
	atlas := l.Atlas.Size()
	for axis, side := range [2]float32{float32(atlas.X), float32(atlas.Y)} {
		first := float32(uint16(words[6] >> (16 * axis)))
		size := float32(uint16(words[7] &^ (packed.RepeatFlag | packed.PatternFlag) >> (16 * axis)))
		p.Chart.Min[axis] = first / side
		p.Chart.Max[axis] = (first + size) / side
		for k := range p.UVs {
			p.UVs[k][axis] = math.Float32frombits(words[2*k+axis]) / size
		}
	}
	return p, true
}

// Arrays returns the names of the mesh's arrays.
func (m *Mesh) Arrays() []string {
	var names []string
	for _, a := range m.layout().Arrays {
		names = append(names, a.Name)
	}
	return names
}

// AppendValues appends what an array has at each corner, in turn, of triangle t of meshlet i:
// three times its components. If the mesh has no such array, it appends nothing.
func (m *Mesh) AppendValues(values []float32, array string, i, t int) []float32 {
	l := m.layout()
	for _, a := range l.Arrays {
		if a.Name != array {
			continue
		}
		element := m.triangleNumber(i, t)
		step := 0
		if a.PerCorner {
			element = 3 * element
			step = 1
		}
		for k := range 3 {
			for _, word := range l.Words[a.At+(element+k*step)*a.Components:][:a.Components] {
				values = append(values, math.Float32frombits(word))
			}
		}
		break
	}
	return values
}

// triangleNumber returns the number, among all, of triangle t of meshlet i in a mesh with a texture or arrays.
func (m *Mesh) triangleNumber(i, t int) int {
	m.headerWith(i, t)
	return int(m.layout().Words[m.layout().FirstsAt+i]) + t
}
