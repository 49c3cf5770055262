package deviation

import (
	"slices"

	"citylod/internal/branchless"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
)

// Sample is a point of the visible full-detail surface.
type Sample struct {
	At shading.Point
	// PieceRadius is the radius, or the height, of the connected piece that the point lies
	// on. When the piece vanishes, it is missed by that much at most. PatchRadius is the same
	// for the part of it that has the point's material.
	PieceRadius, PatchRadius float32
	Material                 shading.Material
	// Near is a triangle that is at most Distance away: at first the one that it lies on, and then a slot of the
	// level last measured.
	Near     uint32
	Distance float32
}

// Samples stand for the visible full-detail surface of a region.
type Samples struct {
	// Uniform are spread evenly by visible area, and Area is their total.
	Uniform []Sample
	Area    float64
	// Vertices lie at the surface's vertices, where the largest deviations are.
	Vertices []Sample
}

// each visits the samples of both kinds.
func (p *Samples) each(visit func(*Sample)) {
	for _, list := range [2][]Sample{p.Uniform, p.Vertices} {
		for i := range list {
			visit(&list[i])
		}
	}
}

// pointIn returns the point of a triangle that has the barycentric coordinates u for b and v for c.
func pointIn(a, b, c vec.V, u, v float64) vec.V {
	return a.Add(b.Sub(a).Scale(u)).Add(c.Sub(a).Scale(v))
}

// scatter calls visit with the barycentric coordinates of about n points, spread evenly over triangles of the
// given areas. It returns their total.
func scatter(n int, areas []float32, visit func(triangle uint32, u, v float64)) (total float64) {
	for _, area := range areas {
		total += float64(area)
	}
	if total == 0 {
		return 0
	}
	// u and v follow the R2 sequence of Roberts, "The Unreasonable Effectiveness of Quasirandom Sequences" (2018).
	var u, v uint32
	due := 0.5
	perArea := float64(n) / total
	for t, area := range areas {
		for due += float64(float64(area) * perArea); due >= 1; due-- {
			u += 0xc13fa9a9
			v += 0x91e10da5
			x := float64(u) / (1 << 32)
			y := float64(v) / (1 << 32)
			if x+y > 1 {
				x, y = 1-x, 1-y
			}
			visit(uint32(t), x, y)
		}
	}
	return total
}

// pieceRadii returns, for each vertex, the radius of the connected piece that it is on, or its height if that is more.
func (s *Surface) pieceRadii() []float32 {
	pieces := topo.Pieces(len(s.Positions), s.Triangles)
	// The pieces are numbered in the order of their lowest vertices, which name them.
	var boxes []box
	for v, lowest := range pieces {
		if lowest == uint32(v) {
			pieces[v] = uint32(len(boxes))
			boxes = append(boxes, emptyBox)
		} else {
			pieces[v] = pieces[lowest]
		}
		boxes[pieces[v]].grow(&s.Positions[v], &s.Positions[v])
	}
	ofPiece := make([]float32, len(boxes))
	for i := range boxes {
		size := vec.Offset(&boxes[i].lo, &boxes[i].hi)
		ofPiece[i] = max(size.Len()/2, size.Z)
	}
	radii := make([]float32, len(pieces))
	for v, piece := range pieces {
		radii[v] = ofPiece[piece]
	}
	return radii
}

// patchRadius estimates the radius of the patch of one material that triangle t is
// in, from the run of like triangles around it: a polygon's triangles are adjacent.
func (s *Surface) patchRadius(t uint32) float32 {
	const around = 2 // triangles each way: enough for a window or a stretch of road
	b := emptyBox
	for i := max(t, around) - around; i <= t+around && int(i) < len(s.Triangles); i++ {
		v := &s.Triangles[i]
		own := s.Triangles[t][:]
		if s.Faces[i] != s.Faces[t] {
			continue
		}
		if slices.Contains(own, v[0]) || slices.Contains(own, v[1]) {
			for _, corner := range v {
				b.grow(&s.Positions[corner], &s.Positions[corner])
			}
		}
	}
	return float32(vec.OfGrid(b.hi).Sub(vec.OfGrid(b.lo)).Len() / 2)
}

// areas returns every triangle's area, weighted.
func (s *Surface) areas() []float32 {
	areas := make([]float32, len(s.Triangles))
	for t := range areas {
		v := &s.Triangles[t]
		a := &s.Positions[v[0]]
		n := vec.Offset(a, &s.Positions[v[1]]).Cross(vec.Offset(a, &s.Positions[v[2]]))
		areas[t] = s.Weights[t] * n.Len() / 2
	}
	return areas
}

// NewSamples samples a full-detail surface, at the points that isVisible accepts.
func NewSamples(s Surface, isVisible func(t uint32, p vec.V) bool) Samples {
	pieceRadii := s.pieceRadii()
	n := sampleCount(len(s.Triangles))
	p := Samples{Uniform: make([]Sample, 0, n+1), Vertices: make([]Sample, 0, len(s.Positions))}
	p.Area = scatter(n, s.areas(), func(t uint32, u, v float64) {
		a, b, c := s.corners(t)
		at := pointIn(a, b, c, u, v)
		if !isVisible(t, at) {
			return
		}
		p.Uniform = append(p.Uniform, Sample{
			At:          *onGrid(at),
			PieceRadius: pieceRadii[s.Triangles[t][0]],
			PatchRadius: s.patchRadius(t),
			Material:    s.Faces[t].Material,
			Near:        t,
		})
	})
	for v, t := range s.showingTriangles(isVisible) {
		if t != unknown {
			p.Vertices = p.Vertices[:len(p.Vertices)+1]
			sample := &p.Vertices[len(p.Vertices)-1]
			sample.At = s.Positions[v]
			sample.PieceRadius = pieceRadii[v]
			sample.Near = t
		}
	}
	return p
}

// showingTriangles returns, for each vertex, the first triangle on which it is visible, or unknown.
func (s *Surface) showingTriangles(isVisible func(t uint32, p vec.V) bool) []uint32 {
	first := topo.Filled(nil, len(s.Positions), uint32(unknown))
	for t := range uint32(len(s.Triangles)) {
		shown := max(t, unknown*branchless.Bit(s.Weights[t] <= 0))
		for _, v := range &s.Triangles[t] {
			first[v] = min(first[v], shown)
		}
	}
	// Nearly all are visible on their first. The others try their later triangles.
	hiddenOn := make([]uint32, len(s.Positions)) // that first triangle + 1, while no other has shown the vertex
	for v, t := range first {
		if t != unknown && !isVisible(t, vec.OfGrid(s.Positions[v])) {
			first[v] = unknown
			hiddenOn[v] = t + 1
		}
	}
	for t := range uint32(len(s.Triangles)) {
		for _, v := range &s.Triangles[t] {
			if hiddenOn[v] != 0 && t >= hiddenOn[v] && s.Weights[t] > 0 && isVisible(t, vec.OfGrid(s.Positions[v])) {
				first[v] = t
				hiddenOn[v] = 0
			}
		}
	}
	return first
}

// sampleCount is enough samples to place the 99th percentile to a few percent.
func sampleCount(triangles int) int { return max(triangles/8, 2000) }

// Join merges the samples of neighbouring regions, thinned to suit a mesh of the
// given size.
func Join(parts []Samples, triangles int) (p Samples) {
	var vertices int
	for _, part := range parts {
		p.Area += part.Area
		vertices += len(part.Vertices)
	}
	n := sampleCount(triangles)
	p.Uniform = make([]Sample, 0, n+len(parts))
	p.Vertices = make([]Sample, 0, vertices)
	for _, part := range parts {
		due := 0.5
		share := float64(n) * part.Area / p.Area / float64(len(part.Uniform))
		for _, sample := range part.Uniform {
			for due += share; due >= 1; due-- {
				p.Uniform = append(p.Uniform, sample)
			}
		}
		p.Vertices = append(p.Vertices, part.Vertices...)
	}
	return p
}

// Points returns where the samples are.
func (p *Samples) Points() []shading.Point {
	points := make([]shading.Point, 0, len(p.Uniform)+len(p.Vertices))
	p.each(func(sample *Sample) { points = append(points, sample.At) })
	return points
}

// Keep drops the samples that are not marked, in the order of [Samples.Points].
func (p *Samples) Keep(marked []bool) {
	next := -1
	unmarked := func(Sample) bool {
		next++
		return !marked[next]
	}
	p.Uniform = slices.DeleteFunc(p.Uniform, unmarked)
	p.Vertices = slices.DeleteFunc(p.Vertices, unmarked)
}
