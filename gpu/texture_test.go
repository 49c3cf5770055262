//go:build cgo

package gpu

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"slices"
	"testing"

	"citylod/gpu/internal/vk"
	"citylod/internal/gpuimage"
	"citylod/internal/imagediff"
	"citylod/internal/packed"
	"citylod/internal/testscene"
	"citylod/meshlets"
	"citylod/shading"
)

// atlasWith returns a red atlas of awkward size with one chart, whose texels come from a function.
func atlasWith(chart image.Rectangle, texel func(x, y int) color.RGBA) *image.RGBA {
	atlas := image.NewRGBA(image.Rect(0, 0, 301, 267))
	draw.Draw(atlas, atlas.Rect, image.NewUniform(red), image.Point{}, draw.Src)
	for y := range chart.Dy() {
		for x := range chart.Dx() {
			atlas.SetRGBA(chart.Min.X+x, chart.Min.Y+y, texel(x, y))
		}
	}
	return atlas
}

// texturedWall has the chart on it so many times each way. More than once, the chart repeats.
func texturedWall(atlas *image.RGBA, chart image.Rectangle, times float32, mean shading.Material) *shading.Mesh {
	uv := func(p image.Point) shading.UV {
		return shading.UV{float32(p.X) / float32(atlas.Rect.Dx()), float32(p.Y) / float32(atlas.Rect.Dy())}
	}
	m := wall(500, 0, mean|shading.Baked)
	m.Texture = &shading.Texture{
		Image:   atlas,
		Charts:  []shading.Chart{{Min: uv(chart.Min), Max: uv(chart.Max), Repeat: times > 1}},
		ChartOf: []int32{0, 0},
		UVs:     [][3]shading.UV{{{0, times}, {times, times}, {times, 0}}, {{0, times}, {times, 0}, {0, 0}}},
	}
	return m
}

// asLit returns how a wall of one exact colour looks.
func (r rig) asLit(c color.RGBA) color.RGBA {
	chart := image.Rect(0, 0, 8, 8)
	m := texturedWall(atlasWith(chart, func(int, int) color.RGBA { return red }), chart, 1, shading.RGB(c.R, c.G, c.B))
	m.Texture.ChartOf = []int32{shading.Plain, shading.Plain}
	picture, _ := r.render(square, r.upload(m, nil))
	return picture.RGBAAt(20, 20)
}

func TestTextures(t *testing.T) {
	onBothPipelines(t, func(t *testing.T, r rig) {
		for name, test := range map[string]func(*testing.T, rig){
			"lie the right way up, and repeat": testPlacement,
			"never show their neighbours":      testSeams,
			"are averaged in linear light":     testMipLevels,
			"stay sharp at a glancing angle":   testGlancing,
			"are uploaded once and given back": testSharing,
			"look the same compressed":         testCompression,
			"are all drawn when many":          testManyAtlases,
		} {
			t.Run(name, func(t *testing.T) { test(t, rig{r.Renderer, t}) })
		}
	})
}

func testPlacement(t *testing.T, r rig) {
	chart := image.Rect(64, 32, 96, 64)
	quarters := [4]color.RGBA{green, blue, {90, 140, 30, 255}, {200, 200, 200, 255}}
	atlas := atlasWith(chart, func(x, y int) color.RGBA { return quarters[x/16+y/16*2] })
	for _, times := range []int{1, 4} {
		picture, _ := r.render(square, r.upload(texturedWall(atlas, chart, float32(times), 0), nil))
		side := 32 / times
		for i, quarter := range quarters {
			want := r.asLit(quarter)
			for tile := range times {
				expectColour(t, "a quarter", picture.RGBAAt((2*tile+i%2)*side+side/2, (2*tile+i/2)*side+side/2), want,
					2)
			}
		}
	}
}

func testSeams(t *testing.T, r rig) {
	for chart, times := range map[image.Rectangle]float32{
		image.Rect(37, 53, 168, 150): 1,
		image.Rect(290, 3, 301, 267): 1,
		image.Rect(128, 64, 192, 96): 3,
	} {
		in := r.upload(texturedWall(atlasWith(chart, func(int, int) color.RGBA { return green }), chart, times,
			shading.RGB(0, 255, 0)), nil)
		for distance := 3.0; distance < 300; distance *= 1.7 {
			for _, angle := range []float64{0, 1.35} {
				v := square
				v.Eye = [3]float64{distance * math.Sin(angle), -distance * math.Cos(angle), 0.2 * distance}
				picture, _ := r.render(v, in)
				for i := 0; i < len(picture.Pix); i += 4 {
					if c := picture.Pix[i:]; c[2] == 0 && c[0] > 0 { // the backdrop has blue
						t.Fatalf("chart %v from %v has a pixel of %v", chart, v.Eye, c[:3])
					}
				}
				if c := picture.RGBAAt(32, 32); distance < 30 && (c.G < 100 || c.B > 0) {
					t.Fatalf("chart %v from %v is %v", chart, v.Eye, c)
				}
			}
		}
	}
}

func testMipLevels(t *testing.T, r rig) {
	chart := image.Rect(3, 5, 259, 261)
	atlas := atlasWith(chart, func(x, y int) color.RGBA { return color.RGBA{G: uint8((x + y) % 2 * 255), A: 255} })
	in := r.upload(texturedWall(atlas, chart, 1, shading.RGB(0, 0, 255)), nil)
	picture, _ := r.render(square, in)
	expectColour(t, "black and green", picture.RGBAAt(20, 40), r.asLit(color.RGBA{G: 188}), 2)

	v := square
	v.Width = 65
	v.Height = 65
	v.Eye[1] = -400
	picture, _ = r.render(v, in)
	expectColour(t, "under a pixel wide", picture.RGBAAt(32, 32), r.asLit(blue), 2)
}

func testGlancing(t *testing.T, r rig) {
	// Level stripes two pixels high, on a wall that is foreshortened to a quarter.
	chart := image.Rect(0, 0, 256, 256)
	atlas := atlasWith(chart, func(_, y int) color.RGBA { return color.RGBA{G: uint8(y / 8 % 2 * 255), A: 255} })
	v := square
	v.Eye = [3]float64{96.8, -25, 0}
	v.FovYDeg = 5.72
	picture, _ := r.render(v, r.upload(texturedWall(atlas, chart, 1, 0), nil))
	if dark, bright := picture.RGBAAt(32, 32).G, picture.RGBAAt(32, 34).G; int(dark) > int(bright)/3 {
		t.Errorf("black and green stripes are %d and %d", dark, bright)
	}
}

func testSharing(t *testing.T, r rig) {
	idle := func() int64 {
		for range FramesInFlight + 1 {
			r.render(square)
		}
		return r.Latest().MemoryBytes
	}
	before := idle()
	atlas := image.NewRGBA(image.Rect(0, 0, 1024, 1024))
	draw.Draw(atlas, atlas.Rect, image.NewUniform(green), image.Point{}, draw.Src)
	m := texturedWall(atlas, atlas.Rect, 1, 0)
	a, b := r.upload(m, nil), r.upload(m, nil)
	want, first := r.render(square, a)
	r.Free(a.Mesh)
	r.Free(b.Mesh)
	c := r.upload(m, nil)
	got, second := r.render(square, c)
	if first.UploadBytes/int64(len(atlas.Pix)) != 1 || second.UploadBytes > 1000 || testscene.Differing(got, want) > 0 {
		t.Errorf("uploaded %d bytes for two meshes, and %d for their successor", first.UploadBytes, second.UploadBytes)
	}
	stated := gpuimage.RGBA8.DeviceBytes(atlas.Rect.Size())
	if held := float64(idle()-before) / float64(stated); held < 1 || held > 1.02 {
		t.Errorf("holds %.2f times the atlas's stated size", held)
	}
	r.session.Err = vk.ErrDeviceLost
	got, _ = r.render(square, c)
	expectSame(t, "after the device was lost", got, want)
	held := idle()
	r.Free(c.Mesh)
	if held-idle() < int64(len(atlas.Pix)) {
		t.Error("the atlas outlives its last mesh")
	}
}

// uploadCoded is upload for a mesh whose atlas is coded, as a viewer streams it.
func (r rig) uploadCoded(m *shading.Mesh, compress bool) Instance {
	r.t.Helper()
	atlas, err := gpuimage.NewCoded(func() (*image.RGBA, error) {
		decoded := *m.Texture.Image
		decoded.Pix = slices.Clone(decoded.Pix)
		return &decoded, nil
	}, compress)
	if err != nil {
		r.t.Fatal(err)
	}
	built := (&meshlets.Builder{Options: r.options.Meshlets}).Build(m, nil)
	(*packed.Mesh)(built).Layout().Atlas = atlas
	mesh, err := r.Upload(built)
	if err != nil {
		r.t.Fatal(err)
	}
	return Instance{Mesh: mesh, Grid: 0.01}
}

func testCompression(t *testing.T, r rig) {
	chart := image.Rect(37, 53, 168, 150)
	for _, gap := range []color.RGBA{{40, 90, 200, 255}, {}} {
		// The pattern fills the atlas, since a block on a chart's edge shares its colours with the neighbour.
		atlas := atlasWith(image.Rect(0, 0, 301, 267), func(x, y int) color.RGBA {
			if x%9 < 4 && y%14 < 9 {
				return gap
			}
			return color.RGBA{uint8(80 + x/2), uint8(40 + y/2), 50, 255}
		})
		mean := shading.RGB(140, 100, 80)
		if gap.A == 0 {
			mean = mean.WithOpacity(0.75) | shading.CutOut
		}
		m := texturedWall(atlas, chart, 1, mean)
		decoded, coded, compressed := r.upload(m, nil), r.uploadCoded(m, false), r.uploadCoded(m, true)
		var last *image.RGBA
		v := square
		for range 4 { // through the mip levels
			want, _ := r.render(v, decoded)
			got, _ := r.render(v, coded)
			expectSame(t, "coded", got, want)
			last, _ = r.render(v, compressed)
			difference, err := imagediff.Between(last, want)
			if score := difference.Score(); err != nil || score.Wrong > 0 || score.MeanDeltaE > 1 {
				t.Errorf("with gaps of %v, from %v: %+v, %v", gap, v.Eye, score, err)
			}
			v.Eye[1] *= 2
		}
		v.Eye[1] /= 2
		r.session.Err = vk.ErrDeviceLost
		got, _ := r.render(v, compressed)
		expectSame(t, "after the device was lost", got, last)

		_, stats := r.render(v, r.uploadCoded(m, true))
		if r.SamplesCompressedTextures() && stats.UploadBytes > int64(len(atlas.Pix))/2 {
			t.Errorf("%d bytes were uploaded of an image of %d", stats.UploadBytes, len(atlas.Pix))
		}
	}
}

// A software device draws these in two render passes. The first wall is the nearest, and covers the left half.
func testManyAtlases(t *testing.T, r rig) {
	chart := image.Rect(0, 0, 8, 8)
	wallOf := func(c color.RGBA) Instance {
		return r.upload(texturedWall(atlasWith(chart, func(int, int) color.RGBA { return c }), chart, 1, 0), nil)
	}
	walls := slices.Repeat([]Instance{wallOf(green)}, softwarePassMeshlets)
	for i := range walls {
		walls[i].Origin = [3]float64{-5, -0.1, 0}
	}
	picture, _ := r.render(square, append(walls, wallOf(blue))...)
	expectColour(t, "the first pass", picture.RGBAAt(16, 32), r.asLit(green), 2)
	expectColour(t, "the second pass", picture.RGBAAt(48, 32), r.asLit(blue), 2)
}
