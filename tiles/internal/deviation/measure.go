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

	"citylod/internal/branchless"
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
	// Provisional, if set, says whether a triangle's material is yet to be replaced. Near one that is, only
	// the shape is measured.
	Provisional func(triangle uint32) bool

	samples        Samples
	level          level
	reference      bvh
	referenceError float64
	coarse         bool // the mesh is not full detail
	error          float64
	tail           []float64 // see record
	lastFound      uint32    // the slot at which the previous search ended

	// These are kept only for their memory.
	sorter    sorter
	cells     topo.Welder
	slotOf    []uint32
	unsettled []uint32
}

// Reset prepares to measure a mesh whose error is known to be at least floor, reusing m's memory. It may be called on
// the zero value. With a nil reference, the mesh is full detail. The samples must not be used again.
func (m *Measurer) Reset(mesh Surface, samples Samples, reference *Reference, floor float64) {
	m.Provisional = nil
	m.samples = samples
	m.error = floor
	m.coarse = reference != nil
	m.referenceError = 0
	order := m.sorter.sort(&mesh)
	m.level.reset(&mesh, order, m.coarse)
	if m.coarse {
		m.referenceError = reference.Error
		m.reference.build(&reference.Surface, m.sorter.sort(&reference.Surface))
		m.samples.each(func(p *Sample) { p.Near = unknown })
		return
	}
	m.reference.copyFrom(&m.level.bvh)
	m.slotOf = topo.Filled(m.slotOf, len(mesh.Triangles), unknown)
	for slot, t := range order {
		m.slotOf[t] = uint32(slot)
	}
	m.samples.each(func(p *Sample) { p.Near = m.slotOf[p.Near] })
}

const (
	// unknown is a hint to start from wherever the previous search ended.
	unknown = math.MaxInt32
	// unlimited is farther than any two grid points are apart.
	unlimited = 1 << 40
)

// Measure returns the error of the mesh's next state, never less than the last.
//
// Only the tail of the distances matters, so a search stops as soon as it finds
// any triangle within the error so far, and one that found a triangle which has
// not changed since is not repeated.
func (m *Measurer) Measure(now Surface) float64 {
	m.level.update(&now)
	m.measureToLevel(now.Faces)
	if m.reference.size > 0 {
		m.measureToReference(len(now.Triangles))
	}
	return m.error
}

// measureToLevel raises the error by the distances from the samples of full detail to the present level.
func (m *Measurer) measureToLevel(faces []shading.Face) {
	m.lastFound = 0
	m.startTail(len(m.samples.Uniform))
	for i := range m.samples.Uniform {
		p := &m.samples.Uniform[i]
		if changed := m.level.follow(&p.Near); changed != 0 || float64(p.Distance) > m.error {
			p.Distance = m.search(&m.level.bvh, &p.At, &p.Near, m.error, p.PieceRadius)
		}
		m.record(max(float64(p.Distance), m.colourDistance(p, faces)), 0)
	}

	// Which vertices need a search cannot be predicted, so they are listed first, without a branch.
	vertices := m.samples.Vertices
	m.unsettled = resized(m.unsettled, len(vertices))
	enough := float32(maxRatio * m.error)
	var count uint32
	for i := range vertices {
		p := &vertices[i]
		changed := m.level.follow(&p.Near)
		m.unsettled[count] = uint32(i)
		count += (changed | branchless.Bit(p.Distance > enough)) & branchless.Bit(p.PieceRadius > enough)
	}
	for _, i := range m.tryHints(m.unsettled[:count], enough) {
		p := &vertices[i]
		p.Distance = m.search(&m.level.bvh, &p.At, &p.Near, maxRatio*m.error, p.PieceRadius)
		if d := float64(p.Distance); d > maxRatio*m.error {
			m.error = d / maxRatio
		}
	}
}

// tryHints measures from some vertex samples to the packets of their hints alone, and returns those for which that
// is not near enough. Few are left, and with no branch on the answers the processor works on several at once.
func (m *Measurer) tryHints(samples []uint32, enough float32) []uint32 {
	var left uint32
	var distances ranking
	for k, i := range samples {
		const ahead = 6 // samples, which take about as long as a load from memory
		if near := m.samples.Vertices[samples[min(k+ahead, len(samples)-1)]].Near; near < m.level.size {
			prefetchAll(m.level.packets[near/lanes:][:1])
		}
		p := &m.samples.Vertices[i]
		samples[left] = i
		if p.Near >= m.level.size {
			left++
			continue
		}
		packet := p.Near / lanes
		rankTriangles(&m.level.packets[packet], &p.At, &distances)
		least := distances.least()
		p.Near = packet*lanes + least%lanes
		p.Distance = min(vec.Sqrt(math.Float32frombits(least&^(lanes-1))), p.PieceRadius)
		left += branchless.Bit(p.Distance > enough)
	}
	return samples[:left]
}

// measureToReference raises the error by the distances from points of the present level to the reference.
// triangles is how many the mesh began with.
func (m *Measurer) measureToReference(triangles int) {
	// This direction is seldom the worse one, so it gets fewer samples.
	n := sampleCount(triangles) / 2
	m.lastFound = 0
	m.startTail(n)
	scatter(n, m.level.areas, func(slot uint32, u, v float64) {
		t := &m.level.members[slot]
		if t.moved {
			a, b, c := m.level.corners(slot)
			d := m.search(&m.reference, onGrid(pointIn(a, b, c, u, v)), &t.nearReference, m.error, unlimited)
			m.record(float64(d), m.referenceError)
		}
	})
	if m.coarse {
		m.measureLongTriangles()
	}
}

// search is [bvh.nearest] for a hint that may be unknown.
func (m *Measurer) search(t *bvh, p *shading.Point, hint *uint32, enough float64, limit float32) float32 {
	if *hint == unknown {
		*hint = m.lastFound
	}
	d := t.nearest(p, hint, float32(enough), limit, nil)
	m.lastFound = *hint
	return d
}

// measureLongTriangles measures from the centres and the edges' midpoints of large triangles that have changed.
// That is where one that bridges a street or a courtyard is farthest from everything.
func (m *Measurer) measureLongTriangles() {
	// minArea is in squared errors: a right triangle whose legs are four errors long. The middle of a smaller
	// one is not much farther from the reference than its corners are.
	const minArea = 8
	for slot, area := range m.level.areas {
		t := &m.level.members[slot]
		if float64(area) < minArea*m.error*m.error || !t.changed {
			continue
		}
		a, b, c := m.level.corners(uint32(slot))
		for _, doubled := range [4]vec.V{a.Add(b).Add(c).Scale(2.0 / 3), a.Add(b), b.Add(c), c.Add(a)} {
			enough := max(float64(maxRatio*m.error)-m.referenceError, 0)
			d := m.search(&m.reference, onGrid(doubled.Scale(0.5)), &t.nearReference, enough, unlimited)
			m.error = max(m.error, (float64(d)+m.referenceError)/maxRatio)
		}
	}
}

// colourDistance returns how far it is from a sample to its own colour, scaled by the
// contrast with the colour that has taken its place. It keeps a road or a window
// from leaving a flat surface at no error.
func (m *Measurer) colourDistance(p *Sample, faces []shading.Face) float64 {
	if m.level.size == 0 || maxContrast*float64(p.PatchRadius) <= m.error {
		return 0
	}
	if m.Provisional != nil && m.Provisional(m.level.members[p.Near].triangle) {
		return 0
	}
	contrastAt := func(slot uint32) float64 {
		return contrast(p.Material, faces[m.level.members[slot].triangle].Material)
	}
	scale := contrastAt(p.Near)
	if scale*float64(p.PatchRadius) <= m.error {
		return 0
	}
	hint := p.Near
	alike := func(slot uint32) bool { return contrastAt(slot) == 0 }
	return scale * float64(m.level.nearest(&p.At, &hint, float32(m.error/scale), p.PatchRadius, alike))
}

// maxContrast is that between black and white.
const maxContrast = 0.5

// contrast is 0 for colours that are alike, and at most maxContrast. It is also 0 if what is shown has a texture,
// since that takes the colours of whatever lies near it.
func contrast(wanted, shown shading.Material) float64 {
	// A tenth of a channel's range. Less would hold simplification back for borders that hardly show.
	const alike = 24
	ar, ag, ab := wanted.RGB()
	br, bg, bb := shown.RGB()
	d := max(max(ar, br)-min(ar, br), max(ag, bg)-min(ag, bg), max(ab, bb)-min(ab, bb))
	if d <= alike || shown&shading.Baked != 0 {
		return 0
	}
	return float64(d) / 255 * maxContrast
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
	d = vec.V{X: d, Y: slack / 2}.Len()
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

// Samples ends the measuring, and returns the samples for coarser levels. Of those at vertices it keeps the highest
// in each cube of about the present error's size, and if those are too many, the farthest in larger cubes.
func (m *Measurer) Samples() Samples {
	p := m.samples
	m.samples = Samples{}
	side := max(2*m.error, 1)
	// Errors never fall, so a point of a piece that may vanish by now can never raise one.
	mayVanish := func(v Sample) bool { return float64(v.PieceRadius) <= maxRatio*m.error }
	p.Vertices = slices.DeleteFunc(p.Vertices, mayVanish)
	p.Vertices = m.bestInEachCube(p.Vertices, side, func(a, b *Sample) bool { return a.At[2] > b.At[2] })
	for len(p.Vertices) > maxVertexSamples {
		side *= 2
		p.Vertices = m.bestInEachCube(p.Vertices, side, func(a, b *Sample) bool { return a.Distance > b.Distance })
	}
	p.Vertices = slices.Clone(p.Vertices) // so that the rest can be freed
	return p
}

// bestInEachCube keeps one sample for each occupied cube of a grid, in place.
func (m *Measurer) bestInEachCube(samples []Sample, side float64, better func(a, b *Sample) bool) []Sample {
	perCell := 1 / side
	cells := &m.cells
	cells.Reset(len(samples))
	kept := samples[:0]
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
