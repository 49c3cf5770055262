//go:build cgo

package importer_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"citylod/importer"
	"citylod/internal/geotiff"
	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
	"citylod/internal/vec"
	"citylod/tiles"
)

// The south-western corner of the rasters below, in UTM zone 32.
const rasterWest, rasterSouth = 500_000, 5_400_000

// writeHeights writes a raster of 1 m cells, whose heights are given by metres from its south-western corner.
func writeHeights(t *testing.T, path string, columns, rows int, height func(x, y float64) float64) string {
	t.Helper()
	programstest.Need(t, programs.GDALInfo, programs.GDALTranslate)
	r := geotiff.Raster{
		Width: columns, Height: rows, West: rasterWest, North: rasterSouth + float64(rows), Cell: 1, EPSG: 25832,
	}
	var file bytes.Buffer
	check(t, r.WriteHeights(t.Context(), &file, func(tile image.Rectangle, z []float32) {
		for i := range z {
			col, row := tile.Min.X+i%tile.Dx(), tile.Min.Y+i/tile.Dx()
			z[i] = float32(height(float64(col)+0.5, float64(rows-row)-0.5))
		}
	}))
	check(t, os.WriteFile(path, file.Bytes(), 0o600))
	return path
}

func rollingHills(x, y float64) float64 { return 50 + 9*math.Sin(x/70) + 6*math.Cos(y/45) }

// writeHouse writes a cube of 10 m, at so many metres from the rasters' corner.
func writeHouse(t *testing.T, path string, x, y float64) string {
	t.Helper()
	house := cube(10).moved(vec.V{X: rasterWest + x, Y: rasterSouth + y, Z: rollingHills(x, y)})
	check(t, os.WriteFile(path, []byte(cityGML("EPSG:25832", house.building("house"))), 0o600))
	return path
}

// terrainBox returns the bounds of the terrain, in metres from the rasters' corner.
func (c city) terrainBox() string {
	isOther := func(f tiles.Feature) bool { return f.Type != "TINRelief" }
	c.features = slices.DeleteFunc(slices.Clone(c.features), isOther)
	lo, hi := c.bounds()
	return fmt.Sprint(lo.X-rasterWest, lo.Y-rasterSouth, hi.X-rasterWest, hi.Y-rasterSouth)
}

func TestTerrainCoversWhatIsWanted(t *testing.T) {
	dir := t.TempDir()
	raster := writeHeights(t, filepath.Join(dir, "dtm.tif"), 600, 200, rollingHills)
	o := importer.Options{Terrain: []string{raster}, ExcludeTypes: []string{"TerrainSkirt"}}

	alone := readInputs(t, o)
	equal(t, "frame", alone.CRS, "EPSG:25832")
	equal(t, "ids", alone.ids(), "terrain-0-0 terrain-1-0 terrain-2-0")
	equal(t, "all of it", alone.terrainBox(), "0.5 0.5 599.5 199.5")
	mentions(t, alone.notes(), "600 × 200 cells of 1 m", "within 0.25 m")
	for _, f := range alone.features {
		for _, p := range f.Positions {
			near(t, "height", p[2], rollingHills(p[0]-rasterWest, p[1]-rasterSouth), 0.006)
		}
	}

	o.TerrainMarginM = 30
	around := readInputs(t, o, writeHouse(t, filepath.Join(dir, "in.gml"), 300, 100))
	equal(t, "ids", around.ids(), "house terrain-1-0")
	equal(t, "around the city", around.terrainBox(), "269.5 69.5 340.5 140.5")
	mentions(t, around.notes(), "cut off 30 m")

	beyond := readInputs(t, o, writeHouse(t, filepath.Join(dir, "edge.gml"), 595, 100))
	equal(t, "beyond the edge", beyond.terrainBox(), "564.5 69.5 625.5 140.5")
	mentions(t, beyond.notes(), "are continued")

	o.Area = &importer.Area{
		MinX: rasterWest + 250, MinY: rasterSouth - 50, MaxX: rasterWest + 400, MaxY: rasterSouth + 150,
	}
	equal(t, "in an area", readInputs(t, o).terrainBox(), "249.5 0.5 400.5 150.5")
	equal(t, "with its city", readInputs(t, o, filepath.Join(dir, "in.gml")).ids(), "house terrain-0-0 terrain-1-0")

	o.Area = &importer.Area{MinX: 9.001, MinY: 48, MaxX: 9.002, MaxY: 49, Degrees: true}
	equal(t, "in degrees", readInputs(t, o).terrainBox(), "72.5 0.5 149.5 199.5")
}

func TestTerrainThatIsOfNoUseIsRefused(t *testing.T) {
	dir := t.TempDir()
	raster := writeHeights(t, filepath.Join(dir, "dtm.tif"), 40, 40, rollingHills)
	o := importer.Options{Terrain: []string{raster}}
	_, err := tryInputs(t, o, writeHouse(t, filepath.Join(dir, "far.gml"), 5000, 0))
	failsWith(t, err, "dtm.tif", "misses the city", "500000,5400000,500040,5400040", "505000,5400000")

	_, err = tryInputs(t, importer.Options{}, raster)
	failsWith(t, err, "Options.Terrain", "Options.Imagery")

	mentions(t, readInputs(t, importer.Options{}, dir).notes(), "ignored: GeoTIFF", "Options.Terrain")

	_, err = importer.Import(t.Context(), nil, filepath.Join(dir, "a.clod"), importer.ImportOptions{
		Options: importer.Options{Terrain: o.Terrain, TerrainErrorM: 0.1}, GridM: 0.1,
	})
	failsWith(t, err, "Options.TerrainErrorM at least 0.2")

	writeHeights(t, raster, 40, 40, func(_, _ float64) float64 { return math.NaN() })
	_, err = importer.Import(t.Context(), nil, filepath.Join(dir, "a.clod"), importer.ImportOptions{Options: o})
	failsWith(t, err, "dtm.tif", "no data")
}

func TestTerrainIsTheSameHoweverItIsImported(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	check(t, os.Mkdir("secret", 0o700))
	writeHeights(t, "secret/dtm.tif", 2300, 40, rollingHills) // two units
	writeHouse(t, "house.gml", 1900, 10)
	o := importer.ImportOptions{Options: importer.Options{Terrain: []string{"secret"}}}
	contentOf := func(path string) []byte {
		data, err := os.ReadFile(filepath.Join(dir, path))
		check(t, err)
		return data
	}
	imported := func(inputs []string, o importer.ImportOptions) (*importer.Result, []byte) {
		result, err := importer.Import(t.Context(), inputs, "city.clod", o)
		check(t, err)
		return result, contentOf("city.clod")
	}
	interrupted := func(inputs []string, o importer.ImportOptions) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		o.Progress = func(stage string, _, _ int64) {
			if stage == "building" {
				cancel()
			}
		}
		_, err := importer.Import(ctx, inputs, "city.clod", o)
		equal(t, "interrupted", errors.Is(err, context.Canceled), true)
	}

	for _, inputs := range [][]string{nil, {"house.gml"}} {
		_, want := imported(inputs, o)
		tight := o
		tight.Workers, tight.Memory = 1, 1<<20
		interrupted(inputs, tight)
		result, got := imported(inputs, o)
		equal(t, "resumed with the same bytes", result.Resumed && bytes.Equal(got, want), true)

		planned, err := importer.Plan(t.Context(), inputs, "steps.clod", o)
		check(t, err)
		equal(t, "units", planned.ReadTasks(), 3)
		for task := range 3 {
			s, err := importer.OpenSteps(planned.Dir(), importer.StepOptions{})
			check(t, err)
			check(t, errors.Join(s.Read(t.Context(), 2-task, 3), s.Close()))
		}
		check(t, errors.Join(planned.Split(t.Context()), planned.Build(t.Context(), 0, 1)))
		_, err = planned.Merge(t.Context())
		check(t, errors.Join(err, planned.Remove()))
		equal(t, "the same bytes from steps", bytes.Equal(contentOf("steps.clod"), want), true)
	}

	data := contentOf("city.clod")
	a, err := tiles.Open(bytes.NewReader(data), int64(len(data)))
	check(t, err)
	settings, err := a.Recipe()
	check(t, err)
	mentions(t, string(settings), `"withheld":["terrain"]`)
	equal(t, "a path is stored", strings.Contains(string(settings), "secret"), false)

	updated, err := importer.Update(t.Context(), "city.clod", []string{writeHouse(t, "moved.gml", 100, 10)},
		importer.UpdateOptions{Adjust: func(u *importer.ImportOptions) error {
			u.Terrain = o.Terrain
			return nil
		}})
	check(t, err)
	equal(t, "features that an update reads", updated.Report.Features, 1)
	equal(t, "features after it", updated.Features, a.Features)

	interrupted(nil, o)
	writeHeights(t, "secret/dtm.tif", 2300, 40, func(_, _ float64) float64 { return 7 })
	check(t, os.Chtimes("secret/dtm.tif", time.Time{}, time.Unix(1, 0)))
	result, _ := imported(nil, o)
	equal(t, "resumed after the raster changed", result.Resumed, false)
	near(t, "its top", result.Bounds[1][2], 7, 0.001)
}
