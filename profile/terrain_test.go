package profile

import (
	"bytes"
	"math"
	"testing"

	"citylod/shading"
	"citylod/tiles"
)

func TestAFlightRisesOverARidge(t *testing.T) {
	ridge := tiles.Feature{
		Positions: [][3]float64{
			{20, -200, 0}, {100, -200, 160}, {180, -200, 0},
			{20, 200, 0}, {100, 200, 160}, {180, 200, 0},
		},
		Triangles: []shading.Triangle{{0, 1, 4}, {0, 4, 3}, {1, 2, 5}, {1, 5, 4}},
		Materials: make([]shading.Material, 4),
	}
	b := tiles.NewBuilder(tiles.Options{})
	defer b.Close()
	if err := b.Add(&ridge); err != nil {
		t.Fatal(err)
	}
	var data bytes.Buffer
	if _, err := b.Write(t.Context(), &data, tiles.Metadata{Terrain: true}); err != nil {
		t.Fatal(err)
	}
	a, err := tiles.Open(bytes.NewReader(data.Bytes()), int64(data.Len()))
	if err != nil {
		t.Fatal(err)
	}
	flight, err := Orbit(Pose{Eye: [3]float64{-100, 0, 60}}, 200).AboveTerrain(t.Context(), a)
	if err != nil {
		t.Fatal(err)
	}
	previousZ := 60.0
	for n, pose := range flight.Poses {
		x, z := pose.Eye[0], pose.Eye[2]
		if z <= 160-2*math.Abs(x-100) || math.Abs(z-previousZ) > 10 {
			t.Errorf("pose %d is at %v, after a height of %v", n, pose.Eye, previousZ)
		}
		previousZ = z
	}
	if previousZ != 60 {
		t.Errorf("the flight ends at a height of %v", previousZ)
	}
}
