//go:build cgo

package viewer

import (
	"math"
	"path/filepath"
	"testing"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

func TestTerrainLiftsTheCameraUntilDetailArrives(t *testing.T) {
	asked := Camera{Eye: [3]float64{0, 0, 102}, Target: [3]float64{0, 50, 100}}
	c := cameraController{Camera: asked}
	c.stayAbove(130, 0.016)
	if c.Eye[2] != 130.5 || c.heading() != asked.heading() {
		t.Fatalf("on coarse terrain the camera is %v", c.Camera)
	}
	for range 100 {
		before := c.Eye[2]
		c.stayAbove(100, 0.016)
		if before-c.Eye[2] > 4 {
			t.Fatalf("it drops from %v to %v", before, c.Eye[2])
		}
	}
	if c.Camera != asked {
		t.Errorf("on fine terrain the camera is %v", c.Camera)
	}
}

func TestATransitionPassesOverARidge(t *testing.T) {
	at := func(x float64) Camera { return Camera{Eye: [3]float64{x, -300, 200}, Target: [3]float64{x, 0, 0}} }
	c := cameraController{Camera: at(0)}
	c.flyTo(at(400))
	for c.moving() {
		c.advance(flightInput{}, 0.016)
		ridgeZ := 500 - 2*math.Abs(c.Eye[0]-200)
		c.stayAbove(ridgeZ, 0.016)
		if c.Eye[2] <= ridgeZ {
			t.Fatalf("the eye is in the ridge, at %v", c.Eye)
		}
	}
	if c.Camera != at(400) {
		t.Errorf("it ends at %v", c.Camera)
	}
}

func TestTheTerrainIsFoundInThePieces(t *testing.T) {
	// Terrain rises eastward over the south-western half of a square. The house is a floor and a roof.
	features := []tiles.Feature{
		{Positions: [][3]float64{{0, 0, 10}, {100, 0, 60}, {0, 100, 10}}, Triangles: []shading.Triangle{{0, 1, 2}}},
		{
			Positions: [][3]float64{{10, 10, 5}, {20, 10, 5}, {10, 20, 5}, {10, 10, 30}, {20, 10, 30}, {10, 20, 30}},
			Triangles: []shading.Triangle{{0, 2, 1}, {3, 4, 5}},
		},
	}
	b := tiles.NewBuilder(tiles.Options{})
	for _, f := range features {
		f.Materials = make([]shading.Material, len(f.Triangles))
		if err := b.Add(&f); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "hill.clod")
	if _, err := b.WriteFile(t.Context(), path, tiles.Metadata{Terrain: true}); err != nil {
		t.Fatal(err)
	}
	r := newRig(t, path, func(*Options) {})
	if err := r.Load(t.Context(), r.Overview(60)); err != nil {
		t.Fatal(err)
	}
	for place, want := range map[vec.V]float64{
		{X: 40, Y: 20}:  30,
		{X: 12, Y: 12}:  16,
		{X: -10, Y: 50}: 5,
		{X: 82, Y: 82}:  math.Inf(-1),
	} {
		if got := r.terrainAt(place); got != want && !(math.Abs(got-want) < 0.01) {
			t.Errorf("at %v the terrain is at %v, not %v", place, got, want)
		}
	}
}
