package appearance

import (
	"math"
	"slices"
	"testing"

	"citylod/shading"
	shape "citylod/tiles/internal/testshape"
)

func ground(x0, x1 int32, colour shading.Material) []shape.Quad {
	return shape.Rectangle(x0, 0, x1, 1000, 0, shading.Face{Material: colour})
}

func compare(fine, coarse *shading.Mesh) *Comparison {
	reference, _ := NewReference(fine, len(coarse.Triangles), nil)
	comparison := reference.NewComparison(1)
	comparison.Add(Surface{Positions: coarse.Positions, Triangles: coarse.Triangles, Faces: coarse.Faces})
	return comparison
}

func TestScoreCountsLostAndGainedPixels(t *testing.T) {
	whole := shape.Mesh(ground(0, 500, 0), ground(500, 1000, 0))
	half := shape.Mesh(ground(0, 500, 0))
	// This has the bounds of the whole, so that the views take in all of that.
	framedHalf := *whole
	framedHalf.Triangles = whole.Triangles[:2]
	framedHalf.FaceNormals = whole.FaceNormals[:2]
	for _, c := range []struct {
		name         string
		fine, coarse *shading.Mesh
		want         Score
	}{
		{"the same", whole, whole, Score{}},
		{"half lost", whole, half, Score{Difference: 0.5, Gaps: 0.5}},
		{"half gained", &framedHalf, whole, Score{Difference: 0.5}},
	} {
		got := compare(c.fine, c.coarse).Score(len(c.coarse.Triangles))
		if math.Abs(got.Difference-c.want.Difference) > 0.02 || math.Abs(got.Gaps-c.want.Gaps) > 0.02 {
			t.Errorf("%s: got %+v, want %+v", c.name, got, c.want)
		}
	}
}

func TestTransferTakesTheNormalOfTheMajority(t *testing.T) {
	red, blue := shading.RGB(200, 0, 0), shading.RGB(0, 0, 200)
	east, west := shading.NormalOf(1, 0, 1), shading.NormalOf(-1, 0, 1)
	// The minority is a stripe across the middle, which is a fifth of each coarse triangle.
	fine := shape.Mesh(ground(400, 600, blue), ground(0, 400, red), ground(600, 1000, red))
	copy(fine.FaceNormals, []shading.Normal{west, west, east, east, east, east})
	coarse := shape.Mesh(ground(0, 1000, 0))
	compare(fine, coarse).TransferNormals(coarse, func(t int) bool { return t == 0 })
	if !slices.Equal(coarse.FaceNormals, []shading.Normal{east, east}) {
		t.Errorf("the normals are %v, want %v", coarse.FaceNormals, east)
	}
	if coarse.Faces[0].Material != red || coarse.Faces[1].Material != 0 {
		t.Errorf("only the merged triangle should be red: %v", coarse.Faces)
	}
}

func TestPointsInsideABuildingAreNotSeen(t *testing.T) {
	m := shape.Mesh(shape.Box(shading.Point{}, shading.Point{1000, 1000, 1000}, shading.Face{}))
	points := []shading.Point{{500, 500, 1000}, {0, 500, 500}, {1000, 500, 500}, {500, 500, 500}, {500, 500, 0}}
	_, got := NewReference(m, len(m.Triangles), points)
	if want := []bool{true, true, true, false, false}; !slices.Equal(got, want) {
		t.Errorf("of the roof, two walls, the middle and the floor: got %v, want %v", got, want)
	}
}
