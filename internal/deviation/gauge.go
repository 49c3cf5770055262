// Package deviation measures how far a simplified surface strays from the visible
// full-detail one, in both directions.
//
// A surface's error is the least E such that 99% of the visible area, of it and
// of the full-detail surface, lies within E of the other, and all of it within 2E.
package deviation

import (
	"math"
	"slices"

	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
)

// tailShare is a little under 1%, which leaves room for the noise of sampling.
const tailShare = 0.008

// Reference is the finest surface at hand for a region, and its own error. For a
// tile of full detail, and for its parent, that is full detail itself.
type Reference struct {
	Surface
	Error float64
}

// Gauge measures the successive levels of one mesh. Lengths are in grid units.
type Gauge struct {
	probes         Probes
	level, truth   *tree
	referenceError float64
	nearTruth      []uint32 // for each triangle of the mesh
	error          float64
	tail           []float64
	areas          []float32
}

// NewGauge prepares to measure a mesh whose error is known to be at least floor.
// With a nil reference, the mesh is full detail. The gauge takes over the probes.
func NewGauge(mesh Surface, probes Probes, reference *Reference, floor float64) *Gauge {
	g := &Gauge{probes: probes, level: newTree(mesh), error: floor, nearTruth: make([]uint32, len(mesh.Triangles))}
	if reference == nil {
		g.truth = &tree{Surface: mesh, nodes: slices.Clone(g.level.nodes), order: slices.Clone(g.level.order), leafOf: g.level.leafOf}
		for t := range g.nearTruth {
			g.nearTruth[t] = uint32(t)
		}
		return g
	}
	g.truth, g.referenceError = newTree(reference.Surface), reference.Error
	for i := range g.nearTruth {
		g.nearTruth[i] = unknown
	}
	for _, list := range [][]Probe{probes.Even, probes.Extreme} {
		for i := range list {
			list[i].Near = unknown
		}
	}
	return g
}

// unknown is a hint to start from wherever the previous search ended.
const unknown = math.MaxUint32

// Measure returns the error of the mesh's next state, never less than the last.
func (g *Gauge) Measure(now Surface) float64 {
	g.level.refit(now)
	var last uint32
	search := func(t *tree, p vec.V, hint *uint32, limit float64) float64 {
		if *hint == unknown {
			*hint = last
		}
		d := t.nearest(p, hint, g.error*g.error, limit*limit)
		last = *hint
		return math.Sqrt(d)
	}

	g.startTail(len(g.probes.Even))
	for i := range g.probes.Even {
		p := &g.probes.Even[i]
		g.record(search(g.level, vec.OfGrid(p.At), &p.Near, float64(p.Reach)), 0)
	}
	for i := range g.probes.Extreme {
		p := &g.probes.Extreme[i]
		if p.Near == unknown {
			p.Near = last
		}
		d := g.level.nearest(vec.OfGrid(p.At), &p.Near, 4*g.error*g.error, float64(p.Reach*p.Reach))
		last, g.error = p.Near, max(g.error, math.Sqrt(d)/2)
	}

	n := sampleCount(len(now.Triangles))
	g.startTail(n)
	last = 0
	if len(g.truth.order) > 0 {
		now.scatter(n, &g.areas, func(p vec.V, t uint32) {
			g.record(search(g.truth, p, &g.nearTruth[t], math.Inf(1)), g.referenceError)
		})
	}
	return g.error
}

func (g *Gauge) startTail(samples int) {
	g.tail = slices.Grow(g.tail[:0], int(tailShare*float64(samples))+1)
	g.tail = g.tail[: 0 : int(tailShare*float64(samples))+1]
}

// record takes one sample's distance to a surface that is itself off by slack.
// The tail holds the largest distances so far, in rising order; once it is full,
// the percentile is at least its first.
func (g *Gauge) record(d, slack float64) {
	if d <= g.error {
		return
	}
	g.error = max(g.error, (d+slack)/2)
	d = math.Hypot(d, slack/2)
	if len(g.tail) == cap(g.tail) {
		g.tail = slices.Delete(g.tail, 0, 1)
	}
	at, _ := slices.BinarySearch(g.tail, d)
	if g.tail = slices.Insert(g.tail, at, d); len(g.tail) == cap(g.tail) {
		g.error = max(g.error, g.tail[0])
	}
}

// Probes returns the probes for coarser levels. Of the extreme ones it keeps the
// highest in each cube of about the present error's size.
func (g *Gauge) Probes() Probes {
	p := g.probes
	perCell := 1 / max(2*g.error, 1)
	var cells topo.Welder
	cells.Reset(len(p.Extreme))
	kept := make([]Probe, 0, len(p.Extreme)/2)
	for _, probe := range p.Extreme {
		c := vec.OfGrid(probe.At).Scale(perCell)
		cell := shading.Point{int32(math.Floor(c.X)), int32(math.Floor(c.Y)), int32(math.Floor(c.Z))}
		if i := cells.Index(cell); int(i) == len(kept) {
			kept = append(kept, probe)
		} else if probe.At[2] > kept[i].At[2] {
			kept[i] = probe
		}
	}
	p.Extreme = kept
	return p
}
