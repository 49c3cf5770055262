// Package uvcodec encodes and decodes a texture mapping: the chart of each triangle of a mesh, and
// where its corners lie in that chart. docs/format.md describes the bytes.
package uvcodec

import (
	"citylod/internal/topo"
	"citylod/shading"
)

const (
	// MaxSide is the most texels along an atlas: what every Vulkan device can hold.
	MaxSide = 4096
	// StepsPerTexel is the precision of a stored texture coordinate.
	StepsPerTexel = 8
	// searchedWedges is how many of a vertex's latest wedges are searched for a prediction.
	searchedWedges = 8
)

// The codes that name a triangle's chart.
const (
	plainChart  = iota // the triangle has no texture
	newChart           // the chart's rectangle follows
	cornerChart        // and the next two codes: the chart of the latest wedge at a corner
	olderChart  = cornerChart + 3
)

// patternMark is the first byte of the mapping of a pattern, as it is of its atlas. No Zstandard frame starts so.
const patternMark = 2

// groundCode names the ground's chart in the mapping of a pattern. The codes above are one higher there.
const groundCode = 0

// Plan is the rectangle of the grid that the ground's chart spans, with north at the top.
type Plan struct{ West, North, Width, Height int32 }

// UVs returns the texture coordinates of a triangle of the ground.
func (p Plan) UVs(positions []shading.Point, t shading.Triangle) (uvs [3]shading.UV) {
	for k, v := range t {
		uvs[k][0] = float32(int64(positions[v][0])-int64(p.West)) / float32(p.Width)
		uvs[k][1] = float32(int64(p.North)-int64(positions[v][1])) / float32(p.Height)
	}
	return uvs
}

// Position is a texture coordinate, in steps from its chart's corner.
type Position [2]int32

// wedge is a texture coordinate that a vertex has had.
type wedge struct {
	chart    int32
	previous int32 // the vertex's wedge before this one, or -1
	position Position
}

// predictor predicts charts and coordinates, alike for the encoder and the decoder.
type predictor struct {
	latestWedge  []int32 // by vertex, or -1
	wedges       []wedge
	lastPosition []Position // by chart
}

func newPredictor(vertices int) *predictor {
	return &predictor{latestWedge: topo.Filled(nil, vertices, int32(-1))}
}

func (p *predictor) charts() int32 { return int32(len(p.lastPosition)) }

func (p *predictor) addChart() int32 {
	p.lastPosition = append(p.lastPosition, Position{})
	return p.charts() - 1
}

// latestChart returns the chart in which a vertex was last seen.
func (p *predictor) latestChart(vertex uint32) int32 {
	w := p.latestWedge[vertex]
	if w < 0 {
		return shading.Plain
	}
	return p.wedges[w].chart
}

// predict returns where a vertex lay in a chart before, or else the chart's last position.
func (p *predictor) predict(vertex uint32, chart int32) (guess Position, known bool) {
	w := p.latestWedge[vertex]
	for searched := 0; w >= 0 && searched < searchedWedges; searched++ {
		if p.wedges[w].chart == chart {
			return p.wedges[w].position, true
		}
		w = p.wedges[w].previous
	}
	return p.lastPosition[chart], false
}

func (p *predictor) record(vertex uint32, chart int32, position Position) {
	w := p.latestWedge[vertex]
	if w < 0 || p.wedges[w].chart != chart || p.wedges[w].position != position {
		p.latestWedge[vertex] = int32(len(p.wedges))
		p.wedges = append(p.wedges, wedge{chart: chart, previous: w, position: position})
	}
	p.lastPosition[chart] = position
}
