package patterns

import (
	"slices"
	"testing"

	"citylod/shading"
	shape "citylod/tiles/internal/testshape"
)

var (
	white = shading.Face{Material: shading.RGB(255, 255, 255)}
	black = shading.Face{Material: shading.RGB(0, 0, 0)}
)

// stripes returns n adjoining strips of a metre, white and black in turn.
func stripes(n int32) (quads []shape.Quad) {
	for i := range n {
		quads = append(quads, shape.Rectangle(100*i, 0, 100*i+100, 500, 0, [2]shading.Face{white, black}[i%2])...)
	}
	return quads
}

// panels returns a white sheet with four black ones at some height above it.
func panels(z int32, face shading.Face) []shape.Quad {
	quads := shape.Rectangle(0, 0, 1000, 300, 0, white)
	for i := range int32(4) {
		quads = append(quads, shape.Rectangle(200*i+50, 100, 200*i+150, 200, z, face)...)
	}
	return quads
}

func find(quads []shape.Quad) []Pattern {
	m := shape.Mesh(quads)
	return Find(Scene{Mesh: m, Eligible: slices.Repeat([]bool{true}, len(m.Triangles)), Metre: 100})
}

func TestStripesAreAPatternOfTheirMeanInLinearLight(t *testing.T) {
	found := find(slices.Concat(stripes(8), shape.Box(shading.Point{0, 900, 0}, shading.Point{500, 1400, 500}, white)))
	if len(found) != 1 || len(found[0].Triangles) != 16 || found[0].Mean != shading.RGB(188, 188, 188) {
		t.Errorf("got %+v", found)
	}
}

func TestWhatCountsAsAPattern(t *testing.T) {
	ofAnother := black
	ofAnother.Feature = 1
	amongHouses := stripes(8)
	for i := range int32(60) {
		corner := shading.Point{1000 * i, 900, 0}
		amongHouses = append(amongHouses, shape.Box(corner, shading.Point{corner[0] + 500, 1400, 500}, white)...)
	}
	for _, c := range []struct {
		name      string
		quads     []shape.Quad
		triangles int
	}{
		{"two patches of a second colour", stripes(4), 0},
		{"panels laid on", panels(2, black), 10},
		{"panels set in", panels(-30, black), 10},
		{"panels a metre off", panels(100, black), 0},
		{"panels of the same colour", panels(2, white), 0},
		{"panels of another feature", panels(2, ofAnother), 0},
		{"too few to be worth a texture", amongHouses, 0},
	} {
		got := 0
		for _, p := range find(c.quads) {
			got += len(p.Triangles)
		}
		if got != c.triangles {
			t.Errorf("%s: %d triangles are in patterns, want %d", c.name, got, c.triangles)
		}
	}
}

func TestColoursThatFollowTheSlopeAreNoPattern(t *testing.T) {
	// Strips that are level and that rise by 12 degrees, in turn, are one surface.
	ramps := func(rising ...shading.Face) (quads []shape.Quad) {
		for i := range int32(8) {
			face := white
			if i%2 == 1 {
				face = rising[int(i/2)%len(rising)]
			}
			x0, x1 := 100*i, 100*i+100
			z0, z1 := 21*(i/2), 21*((i+1)/2)
			corners := [4]shading.Point{{x0, 0, z0}, {x1, 0, z1}, {x1, 500, z1}, {x0, 500, z0}}
			quads = append(quads, shape.Quad{Corners: corners, Face: face})
		}
		return quads
	}
	if found := find(ramps(black)); found != nil {
		t.Errorf("with one colour for each slope, got %+v", found)
	}
	if found := find(ramps(black, shading.Face{Material: shading.RGB(255, 0, 0)})); len(found) != 1 {
		t.Errorf("with two colours on one slope, got %+v", found)
	}
}
