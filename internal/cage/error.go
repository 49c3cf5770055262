package cage

import (
	"math"

	"citylod/internal/portable"
	"citylod/internal/vec"
	"citylod/shading"
)

const (
	// tailMargin raises the estimate for the levels that are not measured, whose changes shrink more slowly at first
	// than they do in the end. More is safer, and costs facets.
	tailMargin = 1.3
	// maxMeasuredFacets bounds the work of measuring: a larger cage is followed through two levels, not three.
	maxMeasuredFacets = 1 << 18
	// regularRatio is the share of the error that one more level leaves, where the surface is regular.
	regularRatio = 0.25
)

// ChartError is a chart's box and the error of each level, which decide its level.
// Levels count from the atlas.
type ChartError struct {
	// Min and Max hold the chart's limit surface, from the atlas's origin.
	Min, Max vec.V
	// ErrorM is how far the facets of each level, with their nodes at the limit, are from
	// the limit surface. It never rises.
	ErrorM [MaxLevel + 1]float32
}

// ChartErrors measures every chart. Each level's error is the sum of what the finer levels add,
// which is measured for the first few and continued as a geometric series.
func (a *Atlas) ChartErrors() []ChartError {
	levels := 3
	if a.Faces()<<(2*levels) > maxMeasuredFacets {
		levels = 2
	}
	charts := make([]ChartError, a.Faces())
	topology := a.Topology
	points := a.Points
	d := a.displacement
	limit := topology.surface(a.Scheme, points, d)
	// Until finish sums them, the errors hold what each level adds.
	for level := range levels {
		s := newRefinement(topology, a.Scheme)
		child := s.child()
		finer := s.refine(points)
		d = d.child(s)
		finerLimit := child.surface(a.Scheme, finer, d)
		for f := range uint32(topology.Faces()) {
			chart := &charts[f>>(2*level)]
			change := float32(s.change(f, limit, finerLimit))
			chart.ErrorM[level] = max(chart.ErrorM[level], change)
			if level+1 < levels {
				continue
			}
			ratio := float32(regularRatio)
			v := topology.Vertex[topology.Starts[f]]
			if int(v) < len(a.Points) { // a corner of the chart
				ratio = s.ratio(v)
			}
			chart.extrapolate(levels, change*tailMargin, ratio)
		}
		topology = child
		points = finer
		limit = finerLimit
	}
	for chart := range uint32(len(charts)) {
		first := topology.Starts[chart<<(2*levels)]
		end := topology.Starts[(chart+1)<<(2*levels)]
		nodes := topology.Vertex[first:end]
		var rounding [MaxLevel + 1]float32
		if a.Scheme != Bilinear {
			for _, v := range nodes {
				topology.addRounding(&rounding, v, points, levels)
			}
		}
		charts[chart].finish(&rounding)
		charts[chart].bound(nodes, limit, levels)
	}
	if d != nil {
		meter := newHeightMeter(a, levels)
		for chart, share := range topology.creaseShares(a.Scheme, points, levels) {
			meter.add(&charts[chart], uint32(chart), share)
		}
	}
	return charts
}

// extrapolate continues the last measured change as a geometric series, from a level on.
func (e *ChartError) extrapolate(from int, change, ratio float32) {
	for level := from; level <= MaxLevel; level++ {
		change *= ratio
		e.ErrorM[level] = max(e.ErrorM[level], change)
	}
}

// finish turns what each level adds into the error that is left at it.
func (e *ChartError) finish(rounding *[MaxLevel + 1]float32) {
	var sum float32
	for level := MaxLevel; level >= 0; level-- {
		sum += e.ErrorM[level]
		e.ErrorM[level] = sum + rounding[level]
	}
}

// bound sets the box to that of the chart's nodes at a level, grown by that level's error.
func (e *ChartError) bound(nodes []uint32, limit []vec.V, level int) {
	e.Min = limit[nodes[0]]
	e.Max = limit[nodes[0]]
	for _, v := range nodes {
		e.Min = e.Min.Min(limit[v])
		e.Max = e.Max.Max(limit[v])
	}
	e.Grow(float64(e.ErrorM[level]))
}

// Grow moves each side of the box outward.
func (e *ChartError) Grow(by float64) {
	margin := vec.V{X: by, Y: by, Z: by}
	e.Min = e.Min.Sub(margin)
	e.Max = e.Max.Add(margin)
}

// change is how far the children of facet f are from it. Sliding within the surface does
// not count, except across a sharp edge, whose line is seen.
func (s *refinement) change(f uint32, before, after []vec.V) (most float64) {
	corners := s.Vertex[s.Starts[f]:s.Starts[f+1]]
	first := before[corners[0]]
	last := before[corners[len(corners)-1]]
	normal := before[corners[2]].Sub(first).Cross(last.Sub(before[corners[1]])).Unit()
	node := s.faceNode[f]
	if node != None { // a quad is drawn with the diagonal from its first corner
		most = math.Abs(after[node].Sub(first.Add(before[corners[2]]).Scale(0.5)).Dot(normal))
	}
	for c := s.Starts[f]; c < s.Starts[f+1]; c++ {
		from := before[s.Vertex[c]]
		to := before[s.Vertex[s.Next(c)]]
		bulge := after[s.edgeNode[c]].Sub(from.Add(to).Scale(0.5))
		most = max(most, math.Abs(bulge.Dot(normal)), after[s.Vertex[c]].Sub(from).Len())
		if s.Crease[c] > 0 || normal == (vec.V{}) {
			most = max(most, bulge.Cross(to.Sub(from).Unit()).Len())
		}
	}
	return most
}

// addRounding allows for what is still sharp at v, in a mesh of some level, and will be rounded off.
func (n *Topology) addRounding(errors *[MaxLevel + 1]float32, v uint32, points []vec.V, level int) {
	note := func(sharpness float32) {
		if sharpness == 0 || sharpness >= shading.Sharp {
			return
		}
		var pull vec.V
		var spokes float64
		for c := range n.Fan(v) {
			pull = pull.Add(points[n.Vertex[n.Next(c)]].Sub(points[v]))
			spokes++
		}
		// The limit lies at most three quarters of the way to the neighbours' mean, and they
		// come nearer by half with each level that the vertex stays sharp.
		depth := 0.75 * pull.Len() / spokes / portable.Exp2(math.Floor(float64(sharpness)))
		for l := range errors {
			if float32(l-level) >= sharpness {
				depth /= 4
			}
			errors[l] = max(errors[l], float32(depth))
		}
	}
	note(n.Pin[v])
	for c := range n.Fan(v) {
		note(n.Crease[c])
	}
}

// ratio is how much of the error beside v is left after one more level: a quarter where
// the surface is regular, and more about an extraordinary vertex, a dart or a cone.
func (s *refinement) ratio(v uint32) float32 {
	// The fan's widest run between edges that stay sharp, in twelfths of a regular turn.
	var sharp, first, run, widest int
	for c := range s.Fan(v) {
		if s.Crease[c] >= shading.Sharp {
			sharp++
			if sharp == 1 {
				first = run
			}
			run = 0
		}
		run += 3
		if s.keepsTriangle(s.Face[c]) {
			run--
		}
		widest = max(widest, run)
	}
	if s.Twin[s.First[v]] == None {
		sharp++
	}
	turns := float64(max(widest, first+run)) / 12
	switch {
	case s.Pin[v] >= shading.Sharp || sharp > 2:
		turns *= 4
		if turns > 1 {
			return 0.5
		}
	case sharp == 2:
		turns *= 2
	case sharp == 1: // a dart
		return float32(max(dartRatio, extraordinaryRatio(turns)))
	}
	return float32(max(regularRatio, extraordinaryRatio(turns)))
}

// dartRatio is the least ratio where a crease ends in a smooth surface.
const dartRatio = 0.4

// extraordinaryRatio is [regularRatio] for a regular fan, which makes one turn. It rises toward 0.65, which is about
// the subdominant eigenvalue of Catmull and Clark's scheme at a vertex of very high valence.
func extraordinaryRatio(turns float64) float64 {
	return 0.65 - 0.4/(turns*turns)
}
