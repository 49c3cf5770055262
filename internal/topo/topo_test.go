package topo

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPiecesAreThoseOfJoiningEachEdge(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		const vertices = 100
		triangles := make([][3]uint32, random.IntN(80))
		want := NewSets(vertices)
		for i := range triangles {
			triangles[i] = [3]uint32{random.Uint32N(vertices), random.Uint32N(vertices), random.Uint32N(vertices)}
			want.Join(triangles[i][0], triangles[i][1])
			want.Join(triangles[i][0], triangles[i][2])
		}
		for v, got := range Pieces(vertices, triangles) {
			if got != want.Find(uint32(v)) {
				t.Fatalf("vertex %d of %v is in piece %d", v, triangles, got)
			}
		}
	}
}

func TestFirstUse(t *testing.T) {
	var f FirstUse
	f.Index(3, [][3]uint32{{0, 1, 2}, {2, 1, 0}})
	f.Index(6, [][3]uint32{{4, 1, 5}, {5, 1, 0}})
	if !slices.Equal(f.Vertices, []uint32{4, 1, 5, 0}) || f.Number[5] != 2 || f.Number[0] != 3 {
		t.Errorf("got %+v", f)
	}
}

func TestEdgeHashesCancelOnlyOnAClosedSurface(t *testing.T) {
	var sum uint64
	for i, face := range [][3]uint32{{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}} {
		if sum += EdgeHashes(&face); (sum == 0) != (i == 3) {
			t.Errorf("%d faces of a tetrahedron sum to %d", i+1, sum)
		}
	}
}
