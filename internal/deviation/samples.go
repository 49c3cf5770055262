package deviation

import (
	"math"

	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
)

// Probe is a point of the visible full-detail surface.
type Probe struct {
	At shading.Point
	// Reach is the radius of the connected piece that the point lies on. When
	// the piece vanishes, it is missed by that much at most.
	Reach float32
	// Near is a triangle to start searching from.
	Near uint32
}

// Probes stand for the visible full-detail surface of a region.
type Probes struct {
	// Even are spread by visible area, and Area is their total.
	Even []Probe
	Area float64
	// Extreme are vertices, where the worst deviations lie.
	Extreme []Probe
}

// scatter calls visit for about n points, spread evenly over the weighted area of
// s, which it returns. areas is scratch.
func (s *Surface) scatter(n int, areas *[]float32, visit func(p vec.V, triangle uint32)) (total float64) {
	*areas = topo.Zeroed(*areas, len(s.Triangles))
	for t := range uint32(len(s.Triangles)) {
		if s.has(t) {
			(*areas)[t] = s.Weights[t] * float32(vec.Normal(s.corners(t)).Len()/2)
			total += float64((*areas)[t])
		}
	}
	if total == 0 {
		return 0
	}
	// u and v follow the R2 low-discrepancy sequence.
	var u, v uint32
	owed, perArea := 0.5, float64(n)/total
	for t, area := range *areas {
		for owed += float64(area) * perArea; owed >= 1; owed-- {
			u, v = u+0xc13fa9a9, v+0x91e10da5
			x, y := float64(u)/(1<<32), float64(v)/(1<<32)
			if x+y > 1 {
				x, y = 1-x, 1-y
			}
			a, b, c := s.corners(uint32(t))
			visit(a.Add(b.Sub(a).Scale(x)).Add(c.Sub(a).Scale(y)), uint32(t))
		}
	}
	return total
}

// NewProbes samples a full-detail surface.
func NewProbes(s Surface) Probes {
	pieces := topo.Pieces(len(s.Positions), s.Triangles)
	boxes := topo.Filled(nil, len(s.Positions), emptyBox)
	for v := range s.Positions {
		boxes[pieces.Find(uint32(v))].grow(&s.Positions[v], &s.Positions[v])
	}
	reach := func(v uint32) float32 {
		b := &boxes[pieces.Find(v)]
		return float32(vec.OfGrid(b.hi).Sub(vec.OfGrid(b.lo)).Len() / 2)
	}
	n := sampleCount(len(s.Triangles))
	p := Probes{Even: make([]Probe, 0, n+1), Extreme: make([]Probe, 0, len(s.Positions))}
	p.Area = s.scatter(n, new([]float32), func(at vec.V, t uint32) {
		point := shading.Point{int32(math.Round(at.X)), int32(math.Round(at.Y)), int32(math.Round(at.Z))}
		p.Even = append(p.Even, Probe{point, reach(s.Triangles[t][0]), t})
	})
	// A vertex counts if some face that has it is in plain view.
	const plain = 0.5
	taken := make([]bool, len(s.Positions))
	for t, triangle := range s.Triangles {
		for _, v := range triangle {
			if !taken[v] && s.Weights[t] > plain {
				taken[v] = true
				p.Extreme = append(p.Extreme, Probe{s.Positions[v], reach(v), uint32(t)})
			}
		}
	}
	return p
}

// sampleCount is enough samples to place the 99th percentile to a few percent.
func sampleCount(triangles int) int { return max(triangles/6, 2500) }

// Join merges the probes of neighbouring regions, thinned to suit a mesh of the
// given size.
func Join(parts []Probes, triangles int) (p Probes) {
	for _, part := range parts {
		p.Area += part.Area
	}
	for _, part := range parts {
		share := 2 * float64(sampleCount(triangles)) * part.Area / p.Area / float64(len(part.Even))
		owed := 0.5
		for _, probe := range part.Even {
			for owed += share; owed >= 1; owed-- {
				p.Even = append(p.Even, probe)
			}
		}
		p.Extreme = append(p.Extreme, part.Extreme...)
	}
	return p
}
