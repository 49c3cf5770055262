package bake

import (
	"slices"
	"testing"

	"citylod/shading"
	shape "citylod/tiles/internal/testshape"
)

func TestABridgeAndACliffAreNoGround(t *testing.T) {
	cliff := []shape.Quad{{Corners: [4]shading.Point{{0, 0, 0}, {0, 1000, 0}, {0, 1000, 500}, {0, 0, 500}}}}
	field, road, bridge := strip(0, 1000, 0, green), strip(100, 200, 30, red), strip(500, 600, 400, red)
	m := shape.Mesh(field, road, bridge, cliff)
	got := FindGround(&Level{Positions: m.Positions, Triangles: m.Triangles}, slices.Repeat([]bool{true}, 8), 100)
	if want := []bool{true, true, true, true, false, false, false, false}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestTheGroundShowsWhatALevelHasLost(t *testing.T) {
	field, road := strip(0, 1000, 0, green), strip(0, 200, 5, red)
	lost, kept := strip(400, 500, 600, blue), strip(700, 800, 600, blue)
	job := jobFor(slices.Concat(field, kept), field, road, lost, kept)
	job.Wanted = []bool{true, true, false, false}
	job.Sources[0].Terrain = []bool{true, true, true, true, false, false, false, false}
	g := RunGround(job)
	bitmap := g.WithLostObjects(g.Bare, &job.Levels[0])
	for x, want := range map[int]shading.Material{100: red, 300: green, 450: blue, 750: green} {
		c := bitmap.Pix[bitmap.H/2*bitmap.W+x*bitmap.W/1000]
		if got := shading.RGB(c[0], c[1], c[2]); got != want {
			t.Errorf("at %d it is %06x, want %06x", x, got, want)
		}
	}
}
