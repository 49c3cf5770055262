//go:build cgo

package proj

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"

	"citylod/internal/georeference"
	"citylod/internal/vec"
)

func TestGeoreferenceAgreesWithPROJ(t *testing.T) {
	for name, c := range map[string]struct {
		crs      string
		box      [2][3]float64
		maxBytes int
	}{
		"a house":                 {"EPSG:7415", [2][3]float64{{136000, 456000}, {136010, 456010}}, 400},
		"a city":                  {"EPSG:7415", [2][3]float64{{126000, 448000}, {142000, 462000}}, 800},
		"a city in feet":          {"EPSG:2263", [2][3]float64{{278000, 36000}, {326000, 84000}}, 1200},
		"a rotated grid":          {"EPSG:5514", [2][3]float64{{-760000, -1060000}, {-725000, -1030000}}, 1200},
		"a country":               {"EPSG:28992", [2][3]float64{{13000, 306000}, {278000, 620000}}, 4000},
		"a large country":         {"EPSG:25832", [2][3]float64{{280000, 5235000}, {921000, 6101000}}, 14000},
		"across the antimeridian": {Centred(179.99, -16.8), [2][3]float64{{-9000, -9000}, {9000, 9000}}, 800},
	} {
		t.Run(name, func(t *testing.T) {
			g, err := FitGeoreference(c.crs, c.box)
			if err != nil {
				t.Fatal(err)
			}
			stored, err := json.Marshal(g)
			if err != nil || len(stored) > c.maxBytes || !g.Accurate() {
				t.Fatalf("%d bytes, an error of %v m, %v", len(stored), g.ErrorM, err)
			}
			t.Logf("%d × %d nodes, %d bytes, %v m", g.Columns, g.Rows, len(stored), g.ErrorM)
			system, _ := LookUp(c.crs)
			globe, err := NewGlobe(system, EGM96)
			if err != nil {
				t.Fatal(err)
			}
			random := rand.New(rand.NewPCG(1, 2))
			for range 300 {
				x := c.box[0][0] + random.Float64()*(c.box[1][0]-c.box[0][0])
				y := c.box[0][1] + random.Float64()*(c.box[1][1]-c.box[0][1])
				want := []vec.V{{X: x, Y: y, Z: 30}}
				if err := globe.Apply(want); err != nil {
					t.Fatal(err)
				}
				lon, lat := g.Degrees(x, y)
				got := EarthCentred(vec.V{X: lon, Y: lat, Z: g.EllipsoidHeight(lon, lat, 30)})
				if off := got.Sub(want[0]).Len(); !(off <= georeference.ToleranceM) || math.Abs(lon) > 180 {
					t.Fatalf("%v, %v is %v m off, at longitude %v", x, y, off, lon)
				}
				if backX, backY, ok := g.Metres(lon, lat); !ok || math.Hypot(backX-x, backY-y) > 1e-4 {
					t.Fatalf("%v, %v comes back as %v, %v", x, y, backX, backY)
				}
			}
		})
	}
}

func TestLocatorFallsBackOnTheGeoreference(t *testing.T) {
	g, err := FitGeoreference("EPSG:28992", [2][3]float64{{136000, 456000}, {137000, 457000}})
	if err != nil {
		t.Fatal(err)
	}
	wantLon, wantLat, _ := Degrees("EPSG:28992", 136500, 456500)
	l := Locator{CRS: "EPSG:999999", Georeference: g}
	if lon, lat, err := l.Degrees(136500, 456500); err != nil || math.Hypot(lon-wantLon, lat-wantLat) > 1e-6 {
		t.Errorf("got %v, %v, %v", lon, lat, err)
	}
	if x, y, err := l.Metres(wantLon, wantLat); err != nil || math.Hypot(x-136500, y-456500) > 0.05 {
		t.Errorf("got %v, %v, %v", x, y, err)
	}
}
