package datasets

import (
	"image"
	"math"
	"slices"
	"testing"

	"citylod/internal/geotiff"
	"citylod/internal/vec"
)

func TestPictureShowsEachRoofOnItsFootprint(t *testing.T) {
	h := NewHillyCity(300, 3)
	const pixelM = 1
	var m model
	tiles := map[image.Point]*image.RGBA{}
	buildings := 0
	for c := range h.quota {
		b, _ := h.allocated(c, h.quota)
		for _, lot := range b.lots {
			f := lot.footprint(&m)
			buildings++
			if len(f.outline) < 4 || vec.Normal(f.outline[0], f.outline[1], f.outline[2]).Z <= 0 || f.Height < 2 {
				t.Fatalf("a building of %v m on %v", f.Height, f.outline)
			}
			centre := mix(f.outline[0], f.outline[len(f.outline)/2], 0.5)
			pixel := image.Pt(int(centre.X+h.sideM/2), int(h.sideM/2-centre.Y))
			corner := pixel.Div(geotiff.TileSide).Mul(geotiff.TileSide)
			if tiles[corner] == nil {
				tile := image.Rect(0, 0, geotiff.TileSide, geotiff.TileSide).Add(corner)
				tiles[corner] = h.photograph(h.windowOf(tile, pixelM))
			}
			// Light and mottle change the brightness alone.
			got := tiles[corner].RGBAAt(pixel.X-corner.X, pixel.Y-corner.Y)
			want := rgbOf(f.roof)
			if math.Abs(float64(got.R)/float64(got.G)-float64(want.r/want.g)) > 0.06 {
				t.Errorf("the roof at %v is %v in the picture, and %v in the footprints", centre, got, want)
			}
		}
	}
	if buildings != 300 {
		t.Errorf("%d buildings", buildings)
	}
}

func TestTerrainHasHillsAndARiver(t *testing.T) {
	h := NewHillyCity(1500, 1)
	const side = geotiff.TileSide
	heights := make([]float32, side*side)
	h.fillHeights(h.windowOf(image.Rect(0, 0, side, side), h.sideM/side), heights)
	if lowest, highest := slices.Min(heights), slices.Max(heights); lowest != riverLevelM || highest < lowest+100 {
		t.Errorf("the heights are from %v to %v", lowest, highest)
	}
}
