// Package deviation measures how far a simplified surface strays from the visible full-detail one, in both
// directions. It samples the two surfaces, as in Cignoni, Rocchini and Scopigno, "Metro: Measuring Error on
// Simplified Surfaces" (1998), but takes a percentile where that takes the Hausdorff distance.
//
// A surface's error is the least E such that 99% of the visible area, of it and
// of the full-detail surface, lies within E of the other, and all of it within 2E.
package deviation

import (
	"math"
	"slices"

	"citylod/internal/portable"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
)

// Both limits are a little stricter than the promised 1% and 2, to leave room for what sampling misses.
const (
	// tailShare is the share of the samples that may lie farther than the error.
	tailShare = 0.008
	// maxRatio is how many times the error the farthest may be.
	maxRatio = 1.9
)

// Reference is the finest surface at hand for a region, and its own error. For a
// tile of full detail, and for its parent, that is full detail itself.
type Reference struct {
	Surface
	Error float64
}

// Measurer measures the successive levels of one mesh. Lengths are in grid units.
type Measurer struct {
	// IgnoreColour measures shape alone, for a mesh whose materials are provisional.
	IgnoreColour bool

	samples          Samples
	level, reference *bvh
	referenceError   float64
	coarse           bool     // the mesh is not full detail
	nearReference    []uint32 // for each triangle of the mesh
	error            float64
	tail             []float64 // see record
	lastFound        uint32    // the triangle at which the previous search ended

	// The state last measured.
	positions []shading.Point
	triangles []shading.Triangle
	areas     []float32
	displaced []bool // by vertex, since the state before
	changed   []bool // by triangle, likewise
	moved     []bool // by triangle: it is not one of full detail
}

// NewMeasurer prepares to measure a mesh whose error is known to be at least floor.
// With a nil reference, the mesh is full detail. The samples must not be used again.
func NewMeasurer(mesh Surface, samples Samples, reference *Reference, floor float64) *Measurer {
	n := len(mesh.Triangles)
	m := &Measurer{
		samples:       samples,
		level:         newBVH(mesh),
		error:         floor,
		nearReference: topo.Filled(nil, n, uint32(unknown)),
		positions:     slices.Clone(mesh.Positions),
		triangles:     slices.Clone(mesh.Triangles),
		areas:         mesh.areas(),
		displaced:     make([]bool, len(mesh.Positions)),
		changed:       make([]bool, n),
		moved:         topo.Filled(nil, n, reference != nil),
	}
	if reference != nil {
		m.reference = newBVH(reference.Surface)
		m.referenceError = reference.Error
		m.coarse = true
		m.reference.refit(reference.Surface)
		return m
	}
	m.reference = &bvh{nodes: slices.Clone(m.level.nodes), order: slices.Clone(m.level.order), leafOf: m.level.leafOf}
	m.reference.refit(mesh)
	for t := range m.nearReference {
		m.nearReference[t] = uint32(t)
	}
	return m
}

// unknown is a hint to start from wherever the previous search ended.
const unknown = math.MaxUint32

// Measure returns the error of the mesh's next state, never less than the last.
//
// Only the tail of the distances matters, so a search stops as soon as it finds
// any triangle within the error so far, and one that found a triangle which has
// not changed since is not repeated.
func (m *Measurer) Measure(now Surface) float64 {
	m.noteChanges(now)
	m.level.refit(now)
	m.measureToLevel()
	if len(m.reference.order) > 0 {
		m.measureToReference(now)
	}
	return m.error
}

// measureToLevel raises the error by the distances from the samples of full detail to the present level.
func (m *Measurer) measureToLevel() {
	m.lastFound = 0
	m.startTail(len(m.samples.Uniform))
	for i := range m.samples.Uniform {
		p := &m.samples.Uniform[i]
		m.record(max(m.distanceToLevel(p, m.error), m.colourDistance(p)), 0)
	}
	for i := range m.samples.Vertices {
		d := m.distanceToLevel(&m.samples.Vertices[i], maxRatio*m.error)
		m.error = max(m.error, d/maxRatio)
	}
}

// measureToReference raises the error by the distances from points of the present level to the reference.
func (m *Measurer) measureToReference(now Surface) {
	// This direction is seldom the worse one, so it gets fewer samples.
	n := sampleCount(len(now.Triangles)) / 2
	m.lastFound = 0
	m.startTail(n)
	now.scatter(n, m.areas, func(p vec.V, t uint32) {
		if m.moved[t] {
			d := m.search(m.reference, p, &m.nearReference[t], m.error, math.Inf(1))
			m.record(d, m.referenceError)
		}
	})
	if m.coarse {
		m.measureLongTriangles(now)
	}
}

// distanceToLevel returns a sample's distance from the present level, or any bound on it that is within enough.
func (m *Measurer) distanceToLevel(p *Sample, enough float64) float64 {
	if p.Near == unknown || float64(p.Distance) > enough || m.changed[p.Near] {
		p.Distance = float32(m.search(m.level, vec.OfGrid(p.At), &p.Near, enough, float64(p.PieceRadius)))
	}
	return float64(p.Distance)
}

// search is [bvh.nearest] for distances that are not squared, and a hint that may be unknown.
func (m *Measurer) search(t *bvh, p vec.V, hint *uint32, enough, limit float64) float64 {
	if *hint == unknown {
		*hint = m.lastFound
	}
	d := t.nearest(p, hint, enough*enough, limit*limit)
	m.lastFound = *hint
	return math.Sqrt(d)
}

// measureLongTriangles measures from the centres and the edges' midpoints of large triangles that have changed.
// That is where one that bridges a street or a courtyard is farthest from everything.
func (m *Measurer) measureLongTriangles(now Surface) {
	// minArea is in squared errors: a right triangle whose legs are four errors long. The middle of a smaller
	// one is not much farther from the reference than its corners are.
	const minArea = 8
	for t := range uint32(len(now.Triangles)) {
		if !m.changed[t] || float64(m.areas[t]) < minArea*m.error*m.error {
			continue
		}
		a, b, c := now.corners(t)
		for _, doubled := range [4]vec.V{a.Add(b).Add(c).Scale(2.0 / 3), a.Add(b), b.Add(c), c.Add(a)} {
			enough := maxRatio*m.error - m.referenceError
			d := m.search(m.reference, doubled.Scale(0.5), &m.nearReference[t], enough, math.Inf(1))
			m.error = max(m.error, (d+m.referenceError)/maxRatio)
		}
	}
}

// noteChanges compares a state with the one before, and brings the areas up to date.
func (m *Measurer) noteChanges(now Surface) {
	for v := range now.Positions {
		m.displaced[v] = now.Positions[v] != m.positions[v]
	}
	for i := range now.Triangles {
		t := &now.Triangles[i]
		live := t[0] != t[1]
		displaced := live && (m.displaced[t[0]] || m.displaced[t[1]] || m.displaced[t[2]])
		m.changed[i] = displaced || *t != m.triangles[i]
		if m.changed[i] {
			m.triangles[i] = *t
			m.moved[i] = true
			m.areas[i] = now.area(uint32(i))
		}
	}
	copy(m.positions, now.Positions)
}

// colourDistance returns how far it is from a sample to its own colour, scaled by the
// contrast with the colour that has taken its place. It keeps a road or a window
// from leaving a flat surface at no error.
func (m *Measurer) colourDistance(p *Sample) float64 {
	if m.IgnoreColour || len(m.level.order) == 0 {
		return 0
	}
	if float64(p.PatchRadius) <= m.error || !m.level.has(p.Near) {
		return 0
	}
	scale := contrast(p.Material, m.level.Faces[p.Near].Material)
	if scale*float64(p.PatchRadius) <= m.error {
		return 0
	}
	hint := p.Near
	enough := m.error / scale
	m.level.onlyColour = &p.Material
	d := m.level.nearest(vec.OfGrid(p.At), &hint, enough*enough, float64(p.PatchRadius*p.PatchRadius))
	m.level.onlyColour = nil
	return scale * math.Sqrt(d)
}

// contrast is 0 for colours that are alike, and at most one half.
func contrast(a, b shading.Material) float64 {
	// A tenth of a channel's range. Less would hold simplification back for borders that hardly show.
	const alike = 24
	ar, ag, ab := a.RGB()
	br, bg, bb := b.RGB()
	d := max(max(ar, br)-min(ar, br), max(ag, bg)-min(ag, bg), max(ab, bb)-min(ab, bb))
	bothBaked := a&b&shading.Baked != 0
	if d <= alike || bothBaked {
		return 0
	}
	return float64(d) / 255 / 2
}

// startTail empties the tail, and sets its capacity to the share of the samples that may exceed the error.
func (m *Measurer) startTail(samples int) {
	size := int(tailShare*float64(samples)) + 1
	m.tail = slices.Grow(m.tail[:0], size)
	m.tail = m.tail[:0:size]
}

// record takes one sample's distance to a surface that is itself off by slack.
// The tail holds the largest distances so far, in rising order; once it is full,
// the percentile is at least its first.
func (m *Measurer) record(d, slack float64) {
	if d <= m.error {
		return
	}
	m.error = max(m.error, (d+slack)/maxRatio)
	// The farthest sample, above, must allow for the whole slack. For the percentile that would overstate the error:
	// most of the reference is off by much less than its own error, and not in the same direction as d. So half the
	// slack is added in quadrature, as independent errors are. This is an estimate rather than a bound.
	d = portable.Hypot(d, slack/2)
	if len(m.tail) == cap(m.tail) {
		m.tail = slices.Delete(m.tail, 0, 1)
	}
	at, _ := slices.BinarySearch(m.tail, d)
	m.tail = slices.Insert(m.tail, at, d)
	if len(m.tail) == cap(m.tail) {
		m.error = max(m.error, m.tail[0])
	}
}

// maxVertexSamples bounds the vertex samples that a mesh passes to its parent, at about a megabyte. A smooth
// surface of any size would otherwise keep all its vertices, since its error stays small.
const maxVertexSamples = 40_000

// Samples returns the samples for coarser levels. Of those at vertices it keeps the highest in each cube of about
// the present error's size, and if those are too many, the farthest in larger cubes.
func (m *Measurer) Samples() Samples {
	p := m.samples
	side := max(2*m.error, 1)
	p.Vertices = bestInEachCube(p.Vertices, side, func(a, b *Sample) bool { return a.At[2] > b.At[2] })
	for len(p.Vertices) > maxVertexSamples {
		side *= 2
		p.Vertices = bestInEachCube(p.Vertices, side, func(a, b *Sample) bool { return a.Distance > b.Distance })
	}
	return p
}

// bestInEachCube returns one sample for each occupied cube of a grid.
func bestInEachCube(samples []Sample, side float64, better func(a, b *Sample) bool) []Sample {
	perCell := 1 / side
	var cells topo.Welder
	cells.Reset(len(samples))
	kept := make([]Sample, 0, len(samples)/2)
	for k := range samples {
		sample := &samples[k]
		c := vec.OfGrid(sample.At).Scale(perCell)
		cell := shading.Point{int32(math.Floor(c.X)), int32(math.Floor(c.Y)), int32(math.Floor(c.Z))}
		i := cells.Index(cell)
		if int(i) == len(kept) {
			kept = append(kept, *sample)
		} else if better(sample, &kept[i]) {
			kept[i] = *sample
		}
	}
	return kept
}
