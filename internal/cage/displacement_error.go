package cage

import (
	"image"
	"math"
	"slices"

	"citylod/internal/vec"
)

// The work of measuring a cage's height map is bounded by the map's size, however often the map repeats.
const (
	// samplesPerTexel is enough for a map that is laid once over the cage.
	samplesPerTexel = 16
	// minHeightSamples lets a small map repeat a few times. It takes a few milliseconds.
	minHeightSamples = 1 << 16
)

// A heightMeter measures what the facets of each level miss of a height map.
type heightMeter struct {
	*Atlas
	coarsest int // the level down to which the surface itself is measured
	skipped  int // the levels by which the samples are sparser than the texels call for
	// steepness is the largest step between neighbouring texels along a row, plus that along a column, as a
	// share of white. It is measured only if levels are skipped.
	steepness float64

	// The latest chart's heights, on a grid of cells+1 by cells+1.
	samples []float32
	cells   int
}

func newHeightMeter(a *Atlas, coarsest int) *heightMeter {
	m := &heightMeter{Atlas: a, coarsest: coarsest}
	budget := int64(max(samplesPerTexel*Texels(a.cage), minHeightSamples))
	for ; m.skipped < MaxLevel; m.skipped++ {
		var samples int64
		for chart := range uint32(a.Faces()) {
			samples += 1 << (2 * m.sampleLevel(chart))
		}
		if samples <= budget {
			break
		}
	}
	if m.skipped > 0 {
		m.steepness = steepnessOf(a.displacement.heights)
	}
	return m
}

// steepnessOf returns [heightMeter.steepness] for an image that repeats.
func steepnessOf(heights *image.Gray16) float64 {
	size := heights.Rect.Size()
	at := func(x, y int) int {
		texel := heights.Pix[y%size.Y*heights.Stride+2*(x%size.X):]
		return int(texel[0])<<8 | int(texel[1])
	}
	var across, down int
	for y := range size.Y {
		for x := range size.X {
			toRight := at(x+1, y) - at(x, y)
			toBelow := at(x, y+1) - at(x, y)
			across = max(across, toRight, -toRight)
			down = max(down, toBelow, -toBelow)
		}
	}
	return float64(across+down) / math.MaxUint16
}

// texelLevel is the first level at which a chart's facets are at most half a texel wide. It may be over [MaxLevel].
func (m *heightMeter) texelLevel(chart uint32) (level int) {
	d := m.displacement
	size := d.heights.Rect.Size()
	var texels float64
	for c := m.Starts[chart]; c < m.Starts[chart+1] && d.corners[c].gain != 0; c++ {
		from, to := d.corners[c], d.corners[m.Next(c)]
		texels = max(texels, math.Abs(to.u-from.u)*float64(size.X), math.Abs(to.v-from.v)*float64(size.Y))
	}
	for ; texels > 0.5; texels /= 2 {
		level++
	}
	return level
}

func (m *heightMeter) sampleLevel(chart uint32) int {
	return max(min(m.texelLevel(chart), MaxLevel)-m.skipped, m.coarsest)
}

// add raises a chart's errors by what its height map adds below the measured levels. Where the surface
// steps at a crease or a seam, one facet bridges the step, and strays by no more than its width.
func (m *heightMeter) add(e *ChartError, chart uint32, creaseShare float64) {
	sampleLevel := m.sampleLevel(chart)
	texelLevel := m.texelLevel(chart)
	m.sample(chart, sampleLevel)
	gain := math.Abs(m.displacement.corners[m.Starts[chart]].gain)
	betweenSamples := gain // if whole texels lie between them
	switch {
	case sampleLevel >= texelLevel:
		betweenSamples = min(betweenSamples, m.bend(chart))
	case sampleLevel+1 == texelLevel: // a sample a texel may see only a quarter of a peak
		betweenSamples = min(betweenSamples, 4*m.bend(chart))
	}
	step := max(creaseShare*m.highestOnSides(chart), m.seamStep(chart))
	width := e.Max.Sub(e.Min).Len()
	var added float64
	for level := MaxLevel; level >= 0; level-- {
		missed := math.Ldexp(betweenSamples, min(max(sampleLevel, texelLevel)-level, 0))
		if m.skipped > 0 {
			// A facet spans at most 2^(texelLevel-level) texels each way, and the mean distance from one of its
			// points to its corners, weighted as interpolation does, is at most half of that.
			missed = min(missed, math.Ldexp(gain*m.steepness, texelLevel-max(level, sampleLevel)-1))
		}
		if level >= m.coarsest && level < sampleLevel {
			missed += m.deviation(chart, level)
		}
		added = max(added, missed+min(step, math.Ldexp(width, -level-1)))
		e.ErrorM[level] += float32(added)
		if level == m.coarsest {
			e.Grow(added)
		}
	}
}

// rowEnd is the last x of a row of the samples.
func (m *heightMeter) rowEnd(chart uint32, y int) int {
	if m.Size(chart) == 3 {
		return m.cells - y
	}
	return m.cells
}

// sample fills in a chart's heights at a level.
func (m *heightMeter) sample(chart uint32, level int) {
	d := m.displacement
	corners := d.corners[m.Starts[chart]:m.Starts[chart+1]]
	m.cells = 1 << level
	stride := m.cells + 1
	m.samples = slices.Grow(m.samples[:0], stride*stride)[:stride*stride]
	for y := range stride {
		left := corners[0].mix(corners[len(corners)-1], float64(y)/float64(m.cells))
		right := corners[1].mix(corners[2], float64(y)/float64(m.cells))
		end := m.rowEnd(chart, y)
		for x := range end + 1 {
			m.samples[y*stride+x] = float32(d.height(left.mix(right, float64(x)/float64(max(end, 1)))))
		}
	}
}

// bend is what linear interpolation may miss between the samples. A filtered image bends only at its texels' centres,
// where that is at most half of the second difference along each axis, and a quarter of the mixed one.
func (m *heightMeter) bend(chart uint32) float64 {
	stride := m.cells + 1
	var alongX, alongY, mixed float32
	for y := range stride {
		for x := range m.rowEnd(chart, y) + 1 {
			at := y*stride + x
			here := m.samples[at]
			if x > 1 {
				alongX = max(alongX, abs32(here-2*m.samples[at-1]+m.samples[at-2]))
			}
			if y > 1 {
				alongY = max(alongY, abs32(here-2*m.samples[at-stride]+m.samples[at-2*stride]))
			}
			if x > 0 && y > 0 {
				mixed = max(mixed, abs32(here-m.samples[at-1]-m.samples[at-stride]+m.samples[at-stride-1]))
			}
		}
	}
	return float64(alongX+alongY)/2 + float64(mixed)/4
}

func abs32(x float32) float32 { return max(x, -x) }

// deviation is how far the samples are from the triangles of a coarser level. A quad
// may be cut along either diagonal.
func (m *heightMeter) deviation(chart uint32, level int) float64 {
	stride := m.cells + 1
	gap := m.cells >> level
	isQuad := m.Size(chart) == 4
	var most float32
	for y := range stride {
		top := min(y&-gap, m.cells-gap)
		t := float32(y-top) / float32(gap)
		for x := range m.rowEnd(chart, y) + 1 {
			left := min(x&-gap, m.rowEnd(chart, top)-gap)
			s := float32(x-left) / float32(gap)
			at := top*stride + left
			a, b := m.samples[at], m.samples[at+gap]
			d, c := m.samples[at+gap*stride], m.samples[at+gap*stride+gap]
			flat := a + s*(b-a) + t*(d-a)
			twist := a - b + c - d
			height := m.samples[y*stride+x]
			if s+t > 1 {
				most = max(most, abs32(flat+(s+t-1)*twist-height))
			} else {
				most = max(most, abs32(flat-height))
			}
			if isQuad {
				most = max(most, abs32(flat+min(s, t)*twist-height))
			}
		}
	}
	return float64(most)
}

// seamStep is the most that another chart disagrees about a height on this one's sides.
func (m *heightMeter) seamStep(chart uint32) (step float64) {
	d := m.displacement
	note := func(own, other mapping) {
		if own != other {
			step = max(step, math.Abs(d.height(own)-d.height(other)))
		}
	}
	for c := m.Starts[chart]; c < m.Starts[chart+1]; c++ {
		for other := range m.Fan(m.Vertex[c]) {
			note(d.corners[c], d.corners[other])
		}
		twin := m.Twin[c]
		for i := 1; i < m.cells && twin != None; i++ {
			share := float64(i) / float64(m.cells)
			note(d.corners[c].mix(d.corners[m.Next(c)], share), d.corners[m.Next(twin)].mix(d.corners[twin], share))
		}
	}
	return step
}

// highestOnSides is the farthest that the samples on a chart's sides are displaced.
func (m *heightMeter) highestOnSides(chart uint32) float64 {
	stride := m.cells + 1
	var highest float32
	for y := range stride {
		row := m.samples[y*stride:][:m.rowEnd(chart, y)+1]
		if y > 0 && y < m.cells {
			row = []float32{row[0], row[len(row)-1]}
		}
		highest = max(highest, slices.Max(row), -slices.Min(row))
	}
	return float64(highest)
}

// creaseShares returns, for each chart, the share of its height by which a displaced surface steps beside
// a crease, whose own line moves along the mean of two normals. The mesh is that of a level.
func (n *Topology) creaseShares(scheme Scheme, points []vec.V, level int) []float64 {
	shares := make([]float64, n.Faces()>>(2*level))
	finder := normalFinder{refinement: refinement{Topology: n, scheme: scheme}, points: points}
	for v := range uint32(len(n.First)) {
		if _, sharp := n.sharpSpokes(v, 0); sharp < 2 || n.First[v] == None {
			continue
		}
		normal := finder.at(v)
		for c := range n.Fan(v) {
			chart := n.Face[c] >> (2 * level)
			shares[chart] = max(shares[chart], 1-normal.Dot(finder.facetNormal(c)))
		}
	}
	return shares
}
