package pmesh

import (
	"math"
	"slices"
	"testing"

	"citylod/shading"
)

// hub returns n triangles around vertex 0: a cone, or the pages of a book whose spine is vertices 0 and 1.
func hub(n uint32, book bool) *shading.Mesh {
	m := &shading.Mesh{Positions: []shading.Point{{0, 0, 50_000}, {}}, Faces: make([]shading.Face, n)}
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		m.Positions = append(m.Positions, shading.Point{int32(1e5 * cos), int32(1e5 * sin), 0})
		if m.Triangles = append(m.Triangles, shading.Triangle{0, 2 + i, 2 + (i+1)%n}); book {
			m.Triangles[i][2] = 1
		}
	}
	m.CornerNormals = shading.Creases(m.Positions, m.Triangles, 0)
	m, _ = shading.Partition(m)
	return m
}

func TestAHubIsSimplifiedFromItsRim(t *testing.T) {
	s := NewSimplifier(hub(4*maxValence, false), Options{})
	s.Reduce(math.Inf(1), 0)
	if s.Triangles() > 4 {
		t.Errorf("%d triangles are left", s.Triangles())
	}
}

func BenchmarkBook(b *testing.B) {
	m := hub(4000, true)
	for b.Loop() {
		NewSimplifier(m, Options{}).Reduce(math.Inf(1), 0)
	}
}

func TestLargeStarsSurviveCompaction(t *testing.T) {
	m := hub(100, false)
	roomy := NewSimplifier(m, Options{})
	tight := NewSimplifier(m, Options{})
	for left := 90; left > 0; left -= 10 {
		tight.stars = slices.Clip(tight.stars)
		var surfaces [2][]shading.Triangle
		for i, s := range []*Simplifier{roomy, tight} {
			s.Reduce(math.Inf(1), left)
			_, surfaces[i] = s.Surface(nil, nil)
		}
		if !slices.Equal(surfaces[0], surfaces[1]) || tight.Triangles() > left {
			t.Fatalf("at %d triangles the surfaces differ, or have more", left)
		}
	}
}
