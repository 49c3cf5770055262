package testscene

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"testing"

	"citylod/shading"
	"citylod/tiles"
)

// The sizes and materials of a [Park].
const (
	PlotM        = 40
	TreeM        = 10 // across and high
	GlassOpacity = 0.5
)

// Foliage is the colour of a tree, and Core that of the box inside a glass house.
var Foliage, Core = shading.RGB(40, 150, 40), shading.RGB(220, 30, 30)

// Park returns n by n plots of grey ground. Each has a tree on crossed quads at its middle, a glass house 12 m east of
// that with a red box inside, and a fence 10 m to the south. It also returns the share of its quads that a tree covers.
func Park(t testing.TB, n int) (features []*tiles.Feature, treeCoverage float64) {
	t.Helper()
	const side = 64
	tree := cutOut(t, side, Foliage, func(x, y int) bool {
		inCrown := math.Hypot(float64(x)-31.5, float64(y)-26) < 25 && (x/4+2*(y/4))%5 != 0
		inTrunk := x >= 30 && x < 34 && y > 26
		if inCrown || inTrunk {
			treeCoverage += 1.0 / (side * side)
		}
		return inCrown || inTrunk
	})
	fence := cutOut(t, 16, shading.RGB(240, 240, 240), func(x, _ int) bool { return x < 4 })
	for i := range n * n {
		x, y := float64(i%n*PlotM), float64(i/n*PlotM)
		add := func(kind string) *tiles.Feature {
			record := tiles.Record{ID: fmt.Sprint(kind, i), Type: kind}
			features = append(features, &tiles.Feature{Record: record, Transparent: true})
			return features[len(features)-1]
		}
		const half = PlotM / 2
		addQuad(add("ground"), shading.RGB(150, 150, 150), [4][3]float64{
			{x - half, y - half, 0}, {x + half, y - half, 0}, {x + half, y + half, 0}, {x - half, y + half, 0},
		})
		f := add("tree")
		addCutOutWall(f, tree, x-TreeM/2, y, x+TreeM/2, y, TreeM, 1)
		addCutOutWall(f, tree, x, y-TreeM/2, x, y+TreeM/2, TreeM, 1)
		addCutOutWall(add("fence"), fence, x-10, y-10, x+10, y-10, 2, 40)
		addBox(add("glass"), shading.RGB(90, 160, 240).WithOpacity(GlassOpacity), x+12, y, 5, 9)
		addBox(add("core"), Core, x+12, y, 3, 6)
	}
	return features, treeCoverage
}

// cutOut returns a square image of one colour. Its holes are black under their alpha, as an editor leaves them.
func cutOut(t testing.TB, side int, colour shading.Material, solid func(x, y int) bool) tiles.Paint {
	m := image.NewNRGBA(image.Rect(0, 0, side, side))
	r, g, b := colour.RGB()
	for i := range side * side {
		if solid(i%side, i/side) {
			m.SetNRGBA(i%side, i/side, color.NRGBA{r, g, b, 255})
		}
	}
	var file bytes.Buffer
	if err := png.Encode(&file, m); err != nil {
		t.Fatal(err)
	}
	picture, err := tiles.NewImage(file.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return tiles.Paint{Image: picture, Alpha: tiles.AlphaAuto}
}

func addQuad(f *tiles.Feature, material shading.Material, corners [4][3]float64) {
	v := uint32(len(f.Positions))
	f.Positions = append(f.Positions, corners[:]...)
	f.Triangles = append(f.Triangles, shading.Triangle{v, v + 1, v + 2}, shading.Triangle{v, v + 2, v + 3})
	f.Materials = append(f.Materials, material, material)
}

func upright(x0, y0, x1, y1, height float64) [4][3]float64 {
	return [4][3]float64{{x0, y0, 0}, {x1, y1, 0}, {x1, y1, height}, {x0, y0, height}}
}

func addCutOutWall(f *tiles.Feature, paint tiles.Paint, x0, y0, x1, y1, height float64, times float32) {
	addQuad(f, shading.TwoSided, upright(x0, y0, x1, y1, height))
	f.Paints = []tiles.Paint{paint}
	f.PaintOf = append(f.PaintOf, 0, 0)
	f.UVs = append(f.UVs, [3]shading.UV{{0, 1}, {times, 1}, {times, 0}}, [3]shading.UV{{0, 1}, {times, 0}, {0, 0}})
}

func addBox(f *tiles.Feature, material shading.Material, x, y, half, height float64) {
	plan := [4][2]float64{{x - half, y - half}, {x + half, y - half}, {x + half, y + half}, {x - half, y + half}}
	var roof, floor [4][3]float64
	for i, from := range plan {
		to := plan[(i+1)%4]
		addQuad(f, material, upright(from[0], from[1], to[0], to[1], height))
		roof[i] = [3]float64{from[0], from[1], height}
		floor[3-i] = [3]float64{from[0], from[1], 0}
	}
	addQuad(f, material, roof)
	addQuad(f, material, floor)
}
