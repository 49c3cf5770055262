package tiles_test

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"
	"testing"

	"citylod/internal/testscene"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// covered returns the area of a triangle, in square metres, times its mean alpha.
func covered(a *tiles.Archive, m *shading.Mesh, t int) float64 {
	area := vec.Area(m.Positions, m.Triangles[t]) * a.Grid * a.Grid
	if m.Texture == nil || m.Texture.ChartOf[t] == shading.Plain || m.Faces[t].Material.Opaque() {
		return area * m.Faces[t].Material.Opacity()
	}
	const samples = 2000
	chart, uvs := m.Texture.Charts[m.Texture.ChartOf[t]], m.Texture.UVs[t]
	size := m.Texture.Image.Rect.Size()
	sum := 0.0
	for i := range samples {
		b, c := (float64(i)+0.5)/samples, math.Mod(float64(i)*math.Phi, 1)
		if b+c > 1 {
			b, c = 1-b, 1-c
		}
		at := func(axis, texels int) int {
			u := (1-b-c)*float64(uvs[0][axis]) + b*float64(uvs[1][axis]) + c*float64(uvs[2][axis])
			if chart.Repeat {
				u -= math.Floor(u)
			}
			u = min(max(u, 0), 0.9999)
			return int((float64(chart.Min[axis]) + u*float64(chart.Max[axis]-chart.Min[axis])) * float64(texels))
		}
		sum += float64(m.Texture.Image.RGBAAt(at(0, size.X), at(1, size.Y)).A) / 255
	}
	return area * sum / samples
}

// coveredByType sums covered over a cut, by the type of feature. It checks that each type keeps its kind of material.
func coveredByType(t *testing.T, a *tiles.Archive, errorM float64) map[string]float64 {
	t.Helper()
	sums := map[string]float64{}
	_, err := a.Cut(t.Context(), tiles.Detail{ErrorM: errorM, Textures: true}, func(m *shading.Mesh) error {
		for i, f := range m.Faces {
			record, err := recordOf(a, f.Feature)
			must(t, err)
			if isFloor := m.Normals(i)[0].Vector()[2] < -0.9; !isFloor {
				sums[record.Type] += covered(a, m, i)
			}
			cutOut := record.Type == "tree" || record.Type == "fence"
			if f.Material&shading.CutOut != 0 != cutOut || f.Material.Opaque() == (cutOut || record.Type == "glass") {
				t.Fatalf("within %g m, %s has the material %#x", errorM, record.ID, f.Material)
			}
		}
		return nil
	})
	must(t, err)
	return sums
}

func TestTransparencyKeepsItsCoverage(t *testing.T) {
	const n = 4
	park, treeCoverage := testscene.Park(t, n)
	want := map[string]float64{
		"tree":  n * n * 2 * testscene.TreeM * testscene.TreeM * treeCoverage,
		"fence": n * n * 20 * 2 * 0.25,
		"glass": n * n * (4*10*9 + 10*10) * testscene.GlassOpacity,
		"core":  n * n * (4*6*6 + 6*6), // it is not hidden, though it is inside a closed box
	}
	built := build(t, tiles.Options{TileTriangles: 200}, park...)
	updated := update(t, built, nil, park[0], park[47])
	for name, a := range map[string]*tiles.Archive{"built": built, "updated": updated} {
		for _, errorM := range []float64{0, 0.4, 0.7, 1.5} {
			got := coveredByType(t, a, errorM)
			for kind, area := range want {
				mayVanish := kind == "fence" && errorM > 1
				if got[kind] < 0.9*area && !mayVanish || got[kind] > 1.1*area {
					t.Errorf("%s, within %g m: %s covers %.0f m², want %.0f", name, errorM, kind, got[kind], area)
				}
			}
		}
	}
}

func TestWhatAnImagesAlphaMeans(t *testing.T) {
	inMiddle := func(x, y int) bool { return x >= 16 && x < 48 && y >= 16 && y < 48 }
	choose := func(middle, around uint8) func(x, y int) uint8 {
		return func(x, y int) uint8 {
			if inMiddle(x, y) {
				return middle
			}
			return around
		}
	}
	halfClear := shading.RGB(255, 255, 255).WithOpacity(0.5)
	orange := shading.RGB(200, 100, 0) | shading.Baked
	holed := orange.WithOpacity(0.75) | shading.CutOut
	for name, test := range map[string]struct {
		alpha func(x, y int) uint8
		paint tiles.Paint
		inset float64 // of the surface in the image
		want  shading.Material
	}{
		"all opaque":  {choose(255, 255), tiles.Paint{Alpha: tiles.AlphaBlend}, 0, orange},
		"all clear":   {choose(0, 0), tiles.Paint{Alpha: tiles.AlphaAuto}, 0, orange},
		"ignored":     {choose(0, 255), tiles.Paint{}, 0, orange},
		"a margin":    {choose(255, 0), tiles.Paint{Alpha: tiles.AlphaAuto}, 0.25, orange},
		"a hole":      {choose(0, 255), tiles.Paint{Alpha: tiles.AlphaAuto}, 0, holed},
		"a window":    {choose(128, 255), tiles.Paint{Alpha: tiles.AlphaAuto}, 0, orange.WithOpacity(0.875)},
		"under 0.2":   {choose(40, 255), mask(0.2), 0, holed},
		"above 0.1":   {choose(40, 255), mask(0.1), 0, orange},
		"tinted half": {choose(255, 255), tiles.Paint{Tint: halfClear}, 0, orange.WithOpacity(0.5)},
	} {
		picture := image.NewNRGBA(image.Rect(0, 0, 64, 64))
		for i := range 64 * 64 {
			picture.SetNRGBA(i%64, i/64, color.NRGBA{200, 100, 0, test.alpha(i%64, i/64)})
		}
		var file bytes.Buffer
		must(t, png.Encode(&file, picture))
		test.paint.Image = imageOf(t, file.Bytes())
		place := func(p [3]float64) (u, v float64) {
			return test.inset + p[0]*(1-2*test.inset), test.inset + p[1]*(1-2*test.inset)
		}
		f := withTexture(field("a", 0, 0, 1, 1), test.paint, place)
		f.Transparent = true
		a := build(t, tiles.Options{}, f)
		finest := len(a.Root.Levels) - 1
		m, err := a.Mesh(a.Root, finest, tiles.Detail{Textures: true})
		must(t, err)
		got := m.Faces[0].Material
		red, _, _ := got.RGB()
		if got>>24 != test.want>>24 || red < 196 || red > 204 {
			t.Errorf("%s: the material is %#x, want %#x", name, got, test.want)
		}
		chunk, err := a.Read(a.Root.Levels[finest].Texture.Image)
		must(t, err)
		if isJPEG := chunk[0] == 0xff; isJPEG != test.want.Opaque() {
			t.Errorf("%s: the atlas has the coding %d", name, chunk[0])
		}
	}
}

func mask(cutoff float32) tiles.Paint { return tiles.Paint{Alpha: tiles.AlphaMask, Cutoff: cutoff} }

func TestOpacityCountsOnlyInATransparentFeature(t *testing.T) {
	blue := shading.RGB(0xc0, 0x60, 0x30)
	for _, test := range []struct {
		given, want shading.Material
		transparent bool
	}{
		{given: 0xff3060c0, want: blue | shading.TwoSided},
		{given: 0x803060c0, want: blue},
		{given: blue.WithGaps(0.5), want: blue},
		{given: blue.WithGaps(0.5), want: blue, transparent: true},
		{given: blue.WithOpacity(0.5), want: blue.WithOpacity(0.5), transparent: true},
	} {
		plain := field("plain", 0, 0, 1, 1)
		plain.Materials = slices.Repeat([]shading.Material{test.given}, len(plain.Triangles))
		ball := testscene.Ball("ball", point{}, 1, false)
		ball.Cage.Materials = slices.Repeat([]shading.Material{test.given}, len(ball.Cage.Ends))
		for _, f := range []*tiles.Feature{plain, ball} {
			f.Transparent = test.transparent
			m, _ := cut(t, build(t, tiles.Options{}, f), tiles.Detail{})
			if got := m.Faces[0].Material; got != test.want {
				t.Errorf("%s: %#x is stored as %#x, want %#x", f.ID, test.given, got, test.want)
			}
		}
	}
}

func TestATintsHighBitsAreIgnoredUnlessItsFeatureIsTransparent(t *testing.T) {
	var file bytes.Buffer
	must(t, png.Encode(&file, &image.Gray{Pix: bytes.Repeat([]byte{255}, 64), Stride: 8, Rect: image.Rect(0, 0, 8, 8)}))
	for _, tint := range []shading.Material{0x803060c0, 0x80000000} {
		paint := tiles.Paint{Image: imageOf(t, file.Bytes()), Tint: tint}
		f := withTexture(field("a", 0, 0, 1, 1), paint, func(p [3]float64) (u, v float64) { return p[0], p[1] })
		m, _ := cut(t, build(t, tiles.Options{}, f), tiles.Detail{})
		if got, want := m.Faces[0].Material, shading.RGB(tint.RGB())|shading.Baked; got != want {
			t.Errorf("white with the tint %#x is %#x, want %#x", tint, got, want)
		}
	}
}
