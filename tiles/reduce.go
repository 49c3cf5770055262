package tiles

import (
	"math"

	"citylod/internal/deviation"
	"citylod/internal/sight"
	"citylod/internal/tune"
	"citylod/pmesh"
	"citylod/shading"
)

var (
	// levelShare is the share of a level's triangles that the next coarser one keeps at most.
	levelShare = tune.F("SHARE", 0.78)
)

const (
	// rungRatio is the growth of the allowed cost from one round to the next.
	rungRatio = 1.1892071150027212
	// topCost is more than any contraction costs.
	topCost = 1 << 63
)

// reduction is a draft being simplified, with the measured error of each level.
type reduction struct {
	*draft
	simplifier *pmesh.Simplifier
	gauge      *deviation.Gauge
	errors     []float64 // finest first
	triangles  int       // at the last level
	now        deviation.Surface
	bounds     box
	survey     *sight.Survey
}

func newReduction(d *draft) *reduction {
	r := &reduction{draft: d, errors: []float64{d.error}, triangles: len(d.mesh.Triangles), bounds: boxOf(d.mesh.Positions)}
	r.simplifier = pmesh.NewSimplifier(d.mesh, d.options())
	r.gauge = deviation.NewGauge(d.surface(), d.probes, d.reference, d.floor)
	r.now.Weights = d.weight
	r.now.Positions, r.now.Triangles = r.simplifier.Surface(nil, nil)
	if d.merged {
		r.errors[0] = r.gauge.Measure(r.now)
	}
	if d.truth != nil {
		r.survey = d.truth.NewSurvey()
	}
	r.look()
	return r
}

func (r *reduction) endLevel() {
	if !r.simplifier.EndLevel() {
		return
	}
	r.triangles = r.simplifier.Triangles()
	r.now.Positions, r.now.Triangles = r.simplifier.Surface(r.now.Positions, r.now.Triangles)
	r.errors = append(r.errors, r.gauge.Measure(r.now))
	r.look()
	r.bounds.join(boxOf(r.now.Positions))
}

// reduce simplifies sibling tiles under one rising cost until they have target
// triangles between them, or none can lose more. Each keeps at least floor.
func reduce(group []*reduction, target, floor int) (left int) {
	left = math.MaxInt
	for cost := rungRatio; cost < topCost && left > target; cost *= rungRatio {
		left = 0
		for _, r := range group {
			r.simplifier.Reduce(cost, floor)
			left += r.simplifier.Triangles()
		}
		// A level just short of the base is not worth its chunk.
		for _, r := range group {
			if 8*left > 9*target && float64(r.simplifier.Triangles()) <= levelShare*float64(r.triangles) {
				r.endLevel()
			}
		}
	}
	for _, r := range group {
		r.endLevel()
	}
	return left
}

// base returns the coarsest level.
func (r *reduction) base() layer {
	return r.moved(r.now.Positions, r.now.Triangles, func(int) bool { return true })
}

// moved returns the chosen triangles of a later state of l, as [pmesh.Simplifier.Surface] gives it.
func (l layer) moved(positions []shading.Point, triangles []shading.Triangle, keep func(t int) bool) layer {
	n := 0
	for t, v := range triangles {
		if v[0] != v[1] && keep(t) {
			n++
		}
	}
	out := newLayer(0, n)
	out.mesh.Positions = positions
	for t, v := range triangles {
		if v[0] == v[1] || !keep(t) {
			continue
		}
		normals := l.mesh.Normals(t)
		if l.mesh.Class(t) == shading.SN {
			shared := l.mesh.VertexNormals
			normals = [3]shading.Normal{shared[v[0]], shared[v[1]], shared[v[2]]}
		}
		out.mesh.Triangles, out.mesh.CornerNormals = append(out.mesh.Triangles, v), append(out.mesh.CornerNormals, normals)
		out.mesh.Faces = append(out.mesh.Faces, l.mesh.Faces[t])
		out.weight, out.sheet = append(out.weight, l.weight[t]), append(out.sheet, l.sheet[t])
	}
	return out
}

func (r *reduction) look() {
	if r.survey != nil {
		r.survey.Add(sight.Surface{Positions: r.now.Positions, Triangles: r.now.Triangles, Faces: r.mesh.Faces})
	}
}
