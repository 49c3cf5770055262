//go:build cgo

package main

import (
	"math"
	"strings"
	"testing"

	"citylod/importer"
	"citylod/internal/proj"
	"citylod/tiles"
)

func TestAnUpdateRemembersTheOffset(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "a.obj", "# File units = feet\nv 0 0 0\nv 100 0 0\nv 0 100 0\nf 1 2 3\n")
	writeFile(t, "b.obj", "v 0 0 0\nv 50 0 0\nv 0 50 0\nf 1 2 3\n")
	writeFile(t, "a_offset.xyz", "1 2 3")
	succeed(t, "import", "a.obj", "-o", "a.clod", "--crs", "28992", "--offset", "155km,463000,2")
	result := decodeJSON[importer.UpdateResult](t, "update", "a.clod", "b.obj", "--json")
	if want := [2][3]float64{{155_000, 463_000, 2}, {155_050, 463_050, 2}}; result.Bounds != want {
		t.Errorf("the bounds are %v, want %v", result.Bounds, want)
	}
	fail(t, exitFailure, "cannot take --offset", "import", "b.obj", "-o", "b.clod", "--crs", "4326", "--offset", "5,52")
}

func TestAnExportWarnsOfADoubtfulPlace(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "a.obj", "v 0 0 0\nv 50 0 0\nv 0 50 0\nf 1 2 3\n")
	succeed(t, "import", "a.obj", "-o", "a.clod", "--offset", "300000,2770000")
	for flag, warning := range map[string]string{
		"--crs=EPSG:3828":  "ballpark",
		"--crs=EPSG:27700": "outside the area",
		"--crs=EPSG:3826":  "",
	} {
		got := citylod(t, "export", "a.clod", "-o", "web/tileset.json", flag)
		if got.code != exitOK || !strings.Contains(got.stderr, warning) || warning == "" && got.stderr != "" {
			t.Errorf("%s exits with %d and prints %q; want %q", flag, got.code, got.stderr, warning)
		}
	}
}

func TestAnArchiveKeepsItsPlaceThroughUpdates(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "near.obj", "v 0 0 0\nv 50 0 0\nv 0 50 0\nf 1 2 3\n")
	writeFile(t, "far.obj", "v 60000 0 0\nv 60000 50 0\nv 60050 0 0\nf 1 2 3\n")
	check := func(when string) {
		t.Helper()
		info := decodeJSON[tiles.Info](t, "info", "a.clod", "--json")
		g := info.Georeference
		if g == nil || !g.Accurate() || !g.Covers(info.Bounds) || info.Warnings["rough-georeference"] > 0 {
			t.Fatalf("%s: got %+v", when, info)
		}
		for _, corner := range info.Bounds {
			lon, lat := g.Degrees(corner[0], corner[1])
			x, y, err := proj.Metres(info.CRS, lon, lat)
			if off := math.Hypot(x-corner[0], y-corner[1]); err != nil || off > 0.05 {
				t.Errorf("%s: %v is %v m off, %v", when, corner, off, err)
			}
		}
	}
	succeed(t, "import", "near.obj", "-o", "a.clod", "--up", "z", "--crs", "28992", "--offset", "155000,463000")
	check("imported")
	succeed(t, "update", "a.clod", "far.obj")
	check("grown")

	succeed(t, "import", "near.obj", "-o", "local.clod")
	if info := decodeJSON[tiles.Info](t, "info", "local.clod", "--json"); info.Georeference != nil {
		t.Errorf("a local model has the georeference %+v", info.Georeference)
	}
}
