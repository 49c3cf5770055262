package tiles

import (
	"fmt"
	"math"

	"citylod/internal/blocks"
	"citylod/internal/sight"
	"citylod/internal/tune"
	"citylod/internal/vec"
	"citylod/pmesh"
	"citylod/shading"
)

var (
	tRatio = tune.F("RATIO", 3)
	tGap   = tune.F("GAP", 4)
	tForce = tune.F("FORCE", 0)
	tTier  = int(tune.F("TIER", 2))
	tFit   = int(tune.F("FIT", 2))
	tLog   = tune.F("LOG", 0)
	tRe    = tune.F("RE", 1)
)

// tryBlocks replaces the buildings in a parent's draft by merged blocks with as
// many triangles, if those would last better as the tile is simplified. detail is
// the children's finest levels.
func (j *job) tryBlocks(d *draft, detail layer) {
	solid := 0
	for _, sheet := range d.sheet {
		if !sheet {
			solid++
		}
	}
	if d.merged && tRe == 0 {
		return
	}
	var contracted sight.Score
	if !d.merged && solid > 0 {
		contracted = d.rehearse(d.layer, d.options())
	}
	side := cellSide(detail, tRatio*float64(solid))
	if solid == 0 || side < 4 {
		return
	}
	merged, shift := j.merge(detail, side, solid)
	sheets := d.moved(d.mesh.Positions, d.mesh.Triangles, func(t int) bool { return d.sheet[t] })
	merged = join(merged, sheets).partitioned()
	if !d.merged {
		score := d.rehearse(merged, pmesh.Options{Placement: pmesh.Optimal, Shift: shift, Loose: true})
		if tLog > 0 {
			fmt.Printf("\ntier %d side %.1f solid %d err %.1f: contraction %.3f blocks %.3f", d.tier, side*j.grid, solid, d.error*j.grid, contracted, score)
		}
		if tForce == 0 && score.Difference+tGap*score.Gaps > contracted.Difference+tGap*contracted.Gaps {
			return
		}
	}
	d.layer, d.shift, d.merged = merged, shift, true
}

func (d *draft) options() pmesh.Options {
	o := pmesh.Options{Visibility: d.weight, Pinned: d.pinned, Shift: d.shift, Loose: d.merged}
	if d.merged {
		o.Placement = pmesh.Optimal
	}
	return o
}

// rehearse scores l as it would look toward the tile's base.
func (d *draft) rehearse(l layer, o pmesh.Options) sight.Score {
	o.Visibility = l.weight
	s := pmesh.NewSimplifier(l.mesh, o)
	s.Reduce(topCost, len(l.mesh.Triangles)/3)
	positions, triangles := s.Surface(nil, nil)
	survey := d.truth.NewSurvey()
	survey.Add(sight.Surface{Positions: positions, Triangles: triangles, Faces: l.mesh.Faces})
	return survey.Score(len(triangles))
}

// merge returns the buildings of detail as blocks of at most the given number of triangles.
func (j *job) merge(detail layer, side float64, triangles int) (layer, uint8) {
	skip := make([]bool, len(detail.sheet))
	for t := range skip {
		skip[t] = detail.sheet[t] || detail.weight[t] == 0
	}
	cells, shift := blocks.Merge(&blocks.Source{Mesh: detail.mesh, Weights: detail.weight, Skip: skip, Ground: j.groundOf}, side)
	raw := layer{mesh: cells, weight: facingWeights(cells), sheet: make([]bool, len(cells.Triangles))}
	s := pmesh.NewSimplifier(cells, pmesh.Options{Placement: pmesh.Optimal, Shift: shift, Visibility: raw.weight, Loose: true})
	s.Reduce(topCost, triangles)
	at, left := s.Surface(nil, nil)
	merged := raw.moved(at, left, func(int) bool { return true })
	for t, v := range merged.mesh.Triangles {
		d := vec.Normal(vec.OfGrid(at[v[0]]), vec.OfGrid(at[v[1]]), vec.OfGrid(at[v[2]]))
		normal := shading.NormalOf(d.X, d.Y, d.Z)
		merged.mesh.CornerNormals[t] = [3]shading.Normal{normal, normal, normal}
	}
	merged.weight = facingWeights(merged.mesh)
	return merged, shift
}

// cellSide returns the side at which blocks have about the given number of triangles.
func cellSide(detail layer, triangles float64) float64 {
	var plan float64
	at := detail.mesh.Positions
	for t, v := range detail.mesh.Triangles {
		if !detail.sheet[t] && detail.weight[t] > 0 {
			plan += max(vec.Normal(vec.OfGrid(at[v[0]]), vec.OfGrid(at[v[1]]), vec.OfGrid(at[v[2]])).Z, 0) / 2
		}
	}
	// A cell has two triangles in its roof, and about as many in walls.
	return math.Sqrt(4 * plan / triangles)
}

func facingWeights(m *shading.Mesh) []float32 {
	weights := make([]float32, len(m.Triangles))
	for t := range weights {
		weights[t] = float32(0.7 + 0.3*m.Normals(t)[0].Vector()[2])
	}
	return weights
}

func (j *job) groundOf(feature uint32) int32 { return j.grounds[j.order[feature]] / j.common }
