package main

import (
	"path/filepath"
	"strings"
	"testing"

	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
	"citylod/tiles"
)

func TestGeneratedRastersImport(t *testing.T) {
	programstest.Need(t, programs.GDALInfo, programs.GDALTranslate)
	dir := t.TempDir()
	footprints, archive := filepath.Join(dir, "town.geojson"), filepath.Join(dir, "town.clod")
	rasters := []string{"--terrain", filepath.Join(dir, "dtm.tif"), "--imagery", filepath.Join(dir, "ortho.tif")}
	city := decodeJSON[hillySummary](t, append([]string{"generate", "-o", footprints,
		"--buildings", "60", "--terrain-cells", "100", "--imagery-pixels", "600"}, rasters...)...)
	if city.Buildings != 60 || city.Terrain.Cells != 100 || city.Imagery.Cells != 600 {
		t.Errorf("generated %+v", city)
	}
	info := decodeJSON[tiles.Info](t, append([]string{"import", footprints, "-o", archive}, rasters...)...)
	if info.Features <= 60 || len(info.Warnings) > 0 || info.Bounds[0][2] < 100 {
		t.Errorf("imported %+v", info)
	}
	succeed(t, "verify", archive)
}

func TestGenerateRefusesRastersThatMakeNoSense(t *testing.T) {
	t.Chdir(t.TempDir())
	for flags, want := range map[string]string{
		"-o a.city.jsonl --terrain a.tif":                 "town.geojson",
		"-o a.geojson --terrain-cells 10":                 "needs --terrain",
		"-o a.geojson --imagery a.tif --imagery-pixels 0": "from 2 to",
		"-o a.geojson --imagery a.png":                    "must end in .tif",
		"-o a.geojson --imagery a.tif --terrain ./a.tif":  "a file of its own",
		"-o a.geojson --imagery a.tif --textures 1MiB":    "are for CityJSONSeq",
	} {
		fail(t, 2, want, strings.Fields("generate "+flags)...)
	}
}
