package datasets

import (
	"context"
	"image"
	"io"
	"math"
	"os"
	"path/filepath"

	"citylod/internal/atomicfile"
	"citylod/internal/geotiff"
)

// A hilly city is placed in UTM zone 32 N, on its central meridian, where a metre of the map is nearly one on the
// ground. The place is otherwise arbitrary.
const (
	hillyEPSG     = 32632
	hillyEasting  = 500_000
	hillyNorthing = 5_300_000
)

// The sides of a cell of the terrain and of a pixel of the picture, unless their numbers are given.
const (
	defaultCellM  = 2.0
	defaultPixelM = 0.5
)

// HillyCity has the plan of a [City], among higher hills, in the files that a GIS office would have: footprints
// without elevations, a terrain raster and an aerial picture. They are in EPSG:32632, and the rasters cover one
// square around the city. Each file is written in bounded memory, and appears whole or not at all.
type HillyCity struct {
	zoning
	quota  map[cell]int
	lo, hi cell
	sideM  float64
}

// NewHillyCity plans a city of so many buildings, which must be at least one.
func NewHillyCity(buildings int, seed uint64) *HillyCity {
	h := &HillyCity{zoning: newZoning(City{Buildings: buildings, Seed: seed})}
	h.quota, h.lo, h.hi = h.allocate(buildings)
	var reach float64
	for c, count := range h.quota {
		if count > 0 {
			centre := h.at(c.position())
			reach = max(reach, math.Abs(centre.X), math.Abs(centre.Y))
		}
	}
	const countrysideM, roundM = 300, 200
	h.sideM = math.Ceil(2*(reach+countrysideM)/roundM) * roundM
	return h
}

// RasterSummary describes a square raster that was written.
type RasterSummary struct {
	Cells int     `json:"cells"` // along each side
	CellM float64 `json:"cell_m"`
}

// WriteTerrain writes the heights as a tiled GeoTIFF of so many cells a side. With 0, a cell is 2 m wide.
func (h *HillyCity) WriteTerrain(ctx context.Context, path string, cells int) (RasterSummary, error) {
	r := h.raster(path, cells, defaultCellM)
	fill := func(tile image.Rectangle, heights []float32) { h.fillHeights(h.windowOf(tile, r.Cell), heights) }
	err := atomicfile.Write(path, func(w io.Writer) error { return r.WriteHeights(ctx, w, fill) })
	return RasterSummary{Cells: r.Width, CellM: r.Cell}, err
}

// WriteImagery writes the picture as a tiled GeoTIFF of so many pixels a side. With 0, a pixel is 0.5 m wide.
func (h *HillyCity) WriteImagery(ctx context.Context, path string, pixels int) (RasterSummary, error) {
	r := h.raster(path, pixels, defaultPixelM)
	draw := func(tile image.Rectangle) *image.RGBA { return h.photograph(h.windowOf(tile, r.Cell)) }
	err := atomicfile.Write(path, func(w io.Writer) error { return r.WriteColours(ctx, w, draw) })
	return RasterSummary{Cells: r.Width, CellM: r.Cell}, err
}

func (h *HillyCity) raster(path string, cells int, defaultM float64) geotiff.Raster {
	if cells <= 0 {
		cells = int(h.sideM / defaultM)
	}
	return geotiff.Raster{
		Width:   cells,
		Height:  cells,
		West:    hillyEasting - h.sideM/2,
		North:   hillyNorthing + h.sideM/2,
		Cell:    h.sideM / float64(cells),
		EPSG:    hillyEPSG,
		TempDir: spoolFolder(path),
	}
}

// spoolFolder returns a file's own, whose disk must have room for it anyway. A device has none.
func spoolFolder(path string) string {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return ""
	}
	return filepath.Dir(path)
}

// rasterWindow is a tile of a raster, in metres from the city's centre. It ends where the raster does.
type rasterWindow struct {
	west, north, cellM float64
	columns, rows      int
}

func (h *HillyCity) windowOf(tile image.Rectangle, cellM float64) rasterWindow {
	cells := int(math.Round(h.sideM / cellM))
	tile = tile.Intersect(image.Rect(0, 0, cells, cells))
	return rasterWindow{
		west:    float64(tile.Min.X)*cellM - h.sideM/2,
		north:   h.sideM/2 - float64(tile.Min.Y)*cellM,
		cellM:   cellM,
		columns: tile.Dx(),
		rows:    tile.Dy(),
	}
}

// at returns the point that lies so many cells east and south of the window's corner.
func (w rasterWindow) at(column, row float64) (x, y float64) {
	return w.west + column*w.cellM, w.north - row*w.cellM
}
