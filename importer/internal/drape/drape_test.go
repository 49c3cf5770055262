package drape

import (
	"bytes"
	"context"
	"image"
	"image/color"
	"image/png"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"citylod/importer/internal/rasters"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// The picture covers 0 to 500 m each way, apart from a gap.
var (
	lattice = rasters.Lattice{NorthM: 500, CellWidthM: 0.5, CellHeightM: 0.5, Columns: 1000, Rows: 1000}
	gap     = image.Rect(300, 300, 500, 500)
	green   = shading.RGB(10, 200, 30)
)

// countingPicture gives the column and row of each pixel in its colour.
type countingPicture struct{ given []*image.RGBA }

func colourAt(p image.Point) color.RGBA {
	if !p.In(lattice.Bounds()) || p.In(gap) {
		return color.RGBA{}
	}
	return color.RGBA{uint8(p.X), uint8(p.Y), uint8(p.X>>8 | p.Y>>8<<4), 255}
}

func (*countingPicture) Touches(r image.Rectangle) bool { return r.Overlaps(lattice.Bounds()) }

func (c *countingPicture) Colours(_ context.Context, r image.Rectangle) (*image.RGBA, error) {
	m := image.NewRGBA(r)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			m.SetRGBA(x, y, colourAt(image.Pt(x, y)))
		}
	}
	c.given = append(c.given, m)
	return m, nil
}

func newFeature(kind string, positions [][3]float64, triangles ...shading.Triangle) *tiles.Feature {
	return &tiles.Feature{
		Record:    tiles.Record{ID: "a", Type: kind},
		Positions: positions,
		Triangles: triangles,
		Materials: slices.Repeat([]shading.Material{green}, len(triangles)),
	}
}

func piecesOf(t rapid.TB, o Options, f *tiles.Feature) []*tiles.Feature {
	return new(countingPicture).piecesOf(t, o, f)
}

// imageOf finds the window that a piece's image was encoded from.
func (c *countingPicture) imageOf(t *testing.T, piece *tiles.Feature) image.Image {
	for ; len(c.given) > 0; c.given = c.given[1:] {
		var file bytes.Buffer
		encoder := png.Encoder{CompressionLevel: png.NoCompression}
		_ = encoder.Encode(&file, c.given[0])
		if same, _ := tiles.NewImage(file.Bytes()); reflect.DeepEqual(same, piece.Paints[0].Image) {
			m, _ := png.Decode(&file)
			return m
		}
	}
	t.Fatal("an image is no window of the picture")
	return nil
}

func (c *countingPicture) piecesOf(t rapid.TB, o Options, f *tiles.Feature) (pieces []*tiles.Feature) {
	err := New(c, lattice, o).Drape(context.Background(), f, func(piece *tiles.Feature) error {
		pieces = append(pieces, piece)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, piece := range pieces {
		if piece.Continues != (i+1 < len(pieces)) {
			t.Fatalf("piece %d of %d continues: %v", i, len(pieces), piece.Continues)
		}
	}
	return pieces
}

// shapesOf divides a feature without reading the picture.
func shapesOf(f *tiles.Feature) (pieces []*tiles.Feature) {
	s := New(new(countingPicture), lattice, Options{}).newSurface(f)
	if s == nil {
		return []*tiles.Feature{f}
	}
	_ = s.eachWindow(func(w *window) error {
		pieces = append(pieces, s.piece(w, &windowImage{}))
		return nil
	})
	return pieces
}

func TestNeighboursAreDividedWithoutCracks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		west := rapid.Float64Range(-300, 450).Draw(t, "west")
		east := west + rapid.Float64Range(1, 400).Draw(t, "width")
		south := rapid.Float64Range(-100, 450).Draw(t, "south")
		north := south + rapid.Float64Range(1, 400).Draw(t, "depth")
		corners := [][3]float64{{west, south, 0}, {east, south, 0.1}, {east, north, 0.3}, {west, north, 0}}
		terrain := newFeature("TINRelief", corners, shading.Triangle{0, 1, 2})
		terrain.Terrain = true
		road := newFeature("Road", corners, shading.Triangle{0, 2, 3})

		edges := map[[2][3]float64]bool{}
		var area float64
		for _, piece := range slices.Concat(shapesOf(terrain), shapesOf(road)) {
			for i, v := range piece.Triangles {
				area += normalOf(piece, i).Z / 2
				for k := range v {
					edges[[2][3]float64{piece.Positions[v[k]], piece.Positions[v[(k+1)%3]]}] = true
				}
			}
		}
		if want := (east - west) * (north - south); math.Abs(area-want) > 1e-6 {
			t.Fatalf("the area is %v, not %v", area, want)
		}
		for e := range edges {
			onOutline := e[0][0] == e[1][0] && (e[0][0] == west || e[0][0] == east) ||
				e[0][1] == e[1][1] && (e[0][1] == south || e[0][1] == north)
			if !onOutline && !edges[[2][3]float64{e[1], e[0]}] {
				t.Fatalf("a crack along %v", e)
			}
		}
	})
}

// Each corner, and the pixels around it that filtering reads, must be the picture's own.
func TestWindowsHoldThePicturesPixels(t *testing.T) {
	corners := [][3]float64{{-2000.3, -90, 0}, {3000, -70.7, 5}, {410.2, 4000, 90}}
	for _, rasterTerrain := range []bool{true, false} {
		f := newFeature("TINRelief", corners, shading.Triangle{0, 1, 2})
		f.Terrain = rasterTerrain
		var drapedArea float64
		var picture countingPicture
		for _, piece := range picture.piecesOf(t, Options{Workers: 1}, f) {
			if len(piece.Paints) == 0 {
				continue
			}
			m := picture.imageOf(t, piece)
			size := m.Bounds().Size()
			if max(size.X, size.Y) > 500 {
				t.Fatalf("a window of %v", size)
			}
			for i, v := range piece.Triangles {
				if piece.PaintOf[i] == shading.Plain {
					continue
				}
				drapedArea += normalOf(piece, i).Z / 2
				for k, uv := range piece.UVs[i] {
					p := piece.Positions[v[k]]
					for _, step := range []float64{-0.5, 0.5} {
						inPicture := image.Pt(int(math.Floor(2*p[0]+step)), int(math.Floor(1000-2*p[1]+step)))
						want := colourAt(inPicture)
						if want.A == 0 {
							want = color.RGBA{10, 200, 30, 255}
						}
						got := m.At(int(float64(uv[0])*float64(size.X)+step), int(float64(uv[1])*float64(size.Y)+step))
						if got != want {
							t.Fatalf("%v shows %v, not %v", p, got, want)
						}
					}
				}
			}
		}
		if withData := 500*500 - 100*100.0; drapedArea < withData || drapedArea > 1.2*withData {
			t.Errorf("%.0f m² are draped, and the picture has %.0f", drapedArea, withData)
		}
	}
}

func TestRoofsAreDrapedOnlyOnRequest(t *testing.T) {
	corners := [][3]float64{{10, 10, 9}, {90, 10, 9}, {10, 90, 12}, {10, 10, 0}, {90, 90, 12}}
	roof, wall, texturedRoof := shading.Triangle{0, 1, 2}, shading.Triangle{3, 1, 0}, shading.Triangle{1, 4, 2}
	house := newFeature("Building", corners, roof, wall, texturedRoof)
	if pieces := piecesOf(t, Options{}, house); pieces[0] != house {
		t.Error("a house was draped unasked")
	}
	own := piecesOf(t, Options{Roofs: true}, house)[0].Paints[0]
	house.Paints = []tiles.Paint{{Image: own.Image}}
	house.PaintOf = []int32{shading.Plain, shading.Plain, 0}
	house.UVs = [][3]shading.UV{2: {{0, 0}, {1, 0}, {0, 1}}}
	pieces := piecesOf(t, Options{Roofs: true}, house)
	if len(pieces) != 1 || !slices.Equal(pieces[0].PaintOf, []int32{1, shading.Plain, 0}) {
		t.Fatalf("%d pieces, the first with the paints %v", len(pieces), pieces[0].PaintOf)
	}
	if pieces[0].UVs[2] != house.UVs[2] {
		t.Errorf("the textured roof has moved to %v", pieces[0].UVs[2])
	}
}

func TestArraysAndNormalsAreInterpolated(t *testing.T) {
	f := newFeature("TINRelief", [][3]float64{{0, 0, 0}, {120, 0, 12}, {0, 120, 0}}, shading.Triangle{0, 1, 2})
	f.Arrays = []shading.Array{
		{Name: "x", Association: shading.PerVertex, Components: 1, Values: []float32{0, 120, 0}},
		{Name: "y", Association: shading.PerCorner, Components: 1, Values: []float32{0, 0, 120}},
		{Name: "seven", Association: shading.PerFace, Components: 1, Values: []float32{7}},
	}
	slope := normalOf(f, 0).Unit()
	for _, piece := range piecesOf(t, Options{}, f) {
		for i, p := range piece.Positions {
			got := [3]float32{piece.Arrays[0].Values[i], piece.Arrays[1].Values[i], piece.Arrays[2].Values[i/3]}
			normal := vec.Of(piece.Normals[i/3][i%3].Vector())
			if got != [3]float32{float32(p[0]), float32(p[1]), 7} || normal.Dot(slope) < 0.9999 {
				t.Fatalf("%v has the values %v and the normal %v", p, got, normal)
			}
		}
	}
}
