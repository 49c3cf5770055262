package atlas

import (
	"citylod/internal/srgb"
	"citylod/shading"
)

// linearSteps is the size of the table from linear light to sRGB. It is the least power of two at which each of
// the darkest sRGB values, 1/3295 apart, has an entry.
const linearSteps = 4096

// Colours are averaged in linear light, so that a wall keeps its brightness from afar.
var toLinear, toSRGB = srgbTables()

func srgbTables() (toLinear [256]float32, toSRGB [linearSteps + 1]uint8) {
	for i := range toLinear {
		toLinear[i] = float32(srgb.Decode(float64(i) / 255))
	}
	nearest := 0
	for i := range toSRGB {
		for nearest < 255 && (toLinear[nearest]+toLinear[nearest+1])/2 < float32(i)/linearSteps {
			nearest++
		}
		toSRGB[i] = uint8(nearest)
	}
	return toLinear, toSRGB
}

func encodeSRGB(x float32) uint8 { return toSRGB[min(uint(int(x*linearSteps+0.5)), linearSteps)] }

// ColourAverage averages colours. The zero value is empty.
type ColourAverage struct {
	sum    [3]float64
	weight float64
	Count  int
}

// Add counts an sRGB colour.
func (m *ColourAverage) Add(c [3]uint8) { m.AddWeighted(c, 1) }

// AddWeighted counts an sRGB colour so many times.
func (m *ColourAverage) AddWeighted(c [3]uint8, weight float64) {
	for k, x := range c {
		m.sum[k] += weight * float64(toLinear[x])
	}
	m.weight += weight
	m.Count++
}

// Mean returns the average, which is black if nothing was added.
func (m *ColourAverage) Mean() (mean [3]uint8) {
	if m.weight == 0 {
		return mean
	}
	for k, sum := range m.sum {
		mean[k] = encodeSRGB(float32(sum / m.weight))
	}
	return mean
}

// AddMaterial counts a material's colour so many times.
func (m *ColourAverage) AddMaterial(material shading.Material, weight float64) {
	r, g, b := material.RGB()
	m.AddWeighted([3]uint8{r, g, b}, weight)
}

// Material is [ColourAverage.Mean] as an opaque material.
func (m *ColourAverage) Material() shading.Material {
	mean := m.Mean()
	return shading.RGB(mean[0], mean[1], mean[2])
}
