package tiles

import (
	"math"

	"citylod/internal/deviation"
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
}

func newReduction(d *draft) *reduction {
	r := &reduction{draft: d, errors: []float64{d.error}, triangles: len(d.mesh.Triangles), bounds: boxOf(d.mesh.Positions)}
	r.simplifier = pmesh.NewSimplifier(d.mesh, pmesh.Options{Visibility: d.weight, Pinned: d.pinned, Shift: d.shift})
	r.gauge = deviation.NewGauge(d.surface(), d.probes, d.reference, d.floor)
	r.now.Weights = d.weight
	r.now.Positions, r.now.Triangles = r.simplifier.Surface(nil, nil)
	return r
}

func (r *reduction) endLevel() {
	if !r.simplifier.EndLevel() {
		return
	}
	r.triangles = r.simplifier.Triangles()
	r.now.Positions, r.now.Triangles = r.simplifier.Surface(r.now.Positions, r.now.Triangles)
	r.errors = append(r.errors, r.gauge.Measure(r.now))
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
	out := newLayer(0, r.triangles)
	out.mesh.Positions = r.now.Positions
	for t, v := range r.now.Triangles {
		if v[0] == v[1] {
			continue
		}
		normals := r.mesh.Normals(t)
		if r.mesh.Class(t) == shading.SN {
			shared := r.mesh.VertexNormals
			normals = [3]shading.Normal{shared[v[0]], shared[v[1]], shared[v[2]]}
		}
		out.mesh.Triangles, out.mesh.CornerNormals = append(out.mesh.Triangles, v), append(out.mesh.CornerNormals, normals)
		out.mesh.Faces = append(out.mesh.Faces, r.mesh.Faces[t])
		out.weight, out.sheet = append(out.weight, r.weight[t]), append(out.sheet, r.sheet[t])
	}
	return out
}
