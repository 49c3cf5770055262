package tiles

import (
	"fmt"
	"math"

	"citylod/internal/blocks"
	"citylod/internal/deviation"
	"citylod/internal/sight"
	"citylod/internal/tune"
	"citylod/internal/vec"
	"citylod/pmesh"
	"citylod/shading"
)

var (
	tRatio = tune.F("RATIO", 3)
	tGap   = tune.F("GAP", 4)
	tForce = tune.F("FORCE", 1)
	tTier  = int(tune.F("TIER", 2))
	tFit   = int(tune.F("FIT", 2))
	tTop   = tune.F("TOP", 1)
	tLog   = tune.F("LOG", 0)
)

// tryBlocks replaces the buildings in a parent's draft by merged blocks with as
// many triangles, if those look more like detail, the children's finest levels.
func (j *job) tryBlocks(n *node, d *draft, detail layer) {
	solid := 0
	for _, sheet := range d.sheet {
		if !sheet {
			solid++
		}
	}
	side := cellSide(detail, tRatio*float64(solid))
	if solid == 0 || side < 4 {
		return
	}
	skip := make([]bool, len(detail.sheet))
	for t := range skip {
		skip[t] = detail.sheet[t] || detail.weight[t] == 0
	}
	mesh, shift := blocks.Merge(&blocks.Source{Mesh: detail.mesh, Weights: detail.weight, Skip: skip, Ground: j.groundOf}, side)
	raw, _ := shading.Partition(mesh)
	s := pmesh.NewSimplifier(raw, pmesh.Options{Placement: pmesh.Optimal, Shift: shift, Visibility: facingWeights(raw), Loose: true})
	s.Reduce(topCost, int(tTop*float64(solid)))
	merged := layer{mesh: raw, weight: make([]float32, len(raw.Triangles)), sheet: make([]bool, len(raw.Triangles))}
	positions, triangles := s.Surface(nil, nil)
	merged = merged.moved(positions, triangles, func(int) bool { return true })
	for t, v := range merged.mesh.Triangles {
		d := vec.Normal(vec.OfGrid(positions[v[0]]), vec.OfGrid(positions[v[1]]), vec.OfGrid(positions[v[2]]))
		normal := shading.NormalOf(d.X, d.Y, d.Z)
		merged.mesh.CornerNormals[t] = [3]shading.Normal{normal, normal, normal}
	}
	merged.weight = facingWeights(merged.mesh)
	sheets := d.moved(d.mesh.Positions, d.mesh.Triangles, func(t int) bool { return d.sheet[t] })
	merged = join(merged, sheets).partitioned()

	score := func(m *shading.Mesh) float64 {
		survey := d.truth.NewSurvey()
		survey.Add(sight.Surface{Positions: m.Positions, Triangles: m.Triangles, Faces: m.Faces})
		return survey.Score(len(m.Triangles), tGap)
	}
	if tLog > 0 {
		fmt.Printf("\ntier %d side %.1f solid %d raw %d err %.1f: contraction %.3f blocks %.3f", d.tier, side*j.grid, solid, len(raw.Triangles), d.error*j.grid, score(d.mesh), score(merged.mesh))
	}
	if tForce > 0 || d.merged || score(merged.mesh) < score(d.mesh) {
		d.layer, d.shift, d.merged = merged, shift, true
	}
}

// cellSide returns the side at which blocks have about the given number of triangles.
func cellSide(detail layer, triangles float64) float64 {
	var plan, walls, wallHeights float64
	at := detail.mesh.Positions
	for t, v := range detail.mesh.Triangles {
		if detail.sheet[t] || detail.weight[t] == 0 {
			continue
		}
		n := vec.Normal(vec.OfGrid(at[v[0]]), vec.OfGrid(at[v[1]]), vec.OfGrid(at[v[2]]))
		plan += max(n.Z, 0) / 2
		walls += math.Hypot(n.X, n.Y)
		wallHeights++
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

var _ deviation.Probe
