//go:build linux && cgo

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"citylod/profile"
	"citylod/tiles"
)

// BenchmarkRasters imports and flies a hilly city with a terrain of 10,000 cells a side, or of CITYLOD_CELLS, and a
// picture of twice as many pixels a side. It first imports one of a quarter of the area.
func BenchmarkRasters(b *testing.B) {
	cells, err := strconv.Atoi(os.Getenv("CITYLOD_CELLS"))
	if err != nil {
		cells = 10_000
	}
	var wall, cpu [2]float64
	var archive string
	for i, side := range []int{cells / 2, cells} {
		var c cost
		archive, c = importHillyCity(b, side)
		wall[i] = c.wall.Seconds() / float64(side*side)
		cpu[i] = c.cpu.Seconds() / float64(side*side)
		fmt.Printf("  %.2f µs, and %.2f CPU µs, for a cell and its four pixels\n", wall[i]*1e6, cpu[i]*1e6)
		if c.peakMiB > 1024 {
			b.Errorf("the import took %.0f MiB", c.peakMiB)
		}
	}
	_, url := startServe(b, archive, "--listen", "127.0.0.1:0")
	for _, flight := range []string{"dive", "orbit"} {
		r, _ := measure[profile.Result](b, "profile", url, "--flight", flight, "--frames", "60", "--budget", "256MiB")
		fmt.Printf("  %s within 256 MiB: peak %.0f MiB, %d holes, median pixel error %.1f, %.1f MB fetched\n",
			flight, float64(r.PeakResidentBytes)/(1<<20), r.Holes, r.PixelError.P50, float64(r.BytesFetched)/1e6)
		if r.PeakResidentBytes > 256<<20 || r.Holes > 0 {
			b.Errorf("the %s went over its budget, or had holes", flight)
		}
	}
	b.ReportMetric(wall[1]/wall[0], "time-ratio")
	b.ReportMetric(cpu[1]/cpu[0], "CPU-ratio")
	b.ReportMetric(0, "ns/op")
}

// importHillyCity generates one whose terrain has so many cells a side, and imports all of it within 1 GiB.
func importHillyCity(b *testing.B, side int) (archive string, c cost) {
	const cellsPerBuilding = 2000 // which makes a cell about a metre wide
	dir := b.TempDir()
	footprints := filepath.Join(dir, "city.geojson")
	archive = filepath.Join(dir, "city.clod")
	rasters := []string{"--terrain", filepath.Join(dir, "dtm.tif"), "--imagery", filepath.Join(dir, "ortho.tif")}
	city, c := measure[hillySummary](b, append([]string{"generate", "-o", footprints,
		"--buildings", strconv.Itoa(max(side*side/cellsPerBuilding, 1)),
		"--terrain-cells", strconv.Itoa(side), "--imagery-pixels", strconv.Itoa(2 * side)}, rasters...)...)
	fmt.Printf("%d buildings, %d² cells of %.2f m, %d² pixels: %.0f MB\n  generate: %v\n",
		city.Buildings, side, city.Terrain.CellM, 2*side, folderMB(dir), c)
	info, c := measure[tiles.Info](b, append([]string{"import", footprints, "-o", archive,
		"--memory", "1GiB", "--terrain-margin", "100000"}, rasters...)...)
	fmt.Printf("  import: %v; %d triangles, %d tiles, %.1f MB of archive\n",
		c, info.Triangles, info.Tiles, float64(info.Bytes)/1e6)
	return archive, c
}
