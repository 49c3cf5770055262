package geotiff

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
)

var sample = Raster{Width: 700, Height: 530, West: 500_000, North: 5_300_000, Cell: 2, EPSG: 32632}

// readByGDAL returns the place and the value of one cell in a band.
func readByGDAL(t *testing.T, file []byte, band, column, row int) (x, y, value float64) {
	t.Helper()
	programstest.Need(t, programs.GDALTranslate)
	path := filepath.Join(t.TempDir(), "raster.tif")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	var out, messages bytes.Buffer
	args := strings.Fields(fmt.Sprintf("-q -of XYZ -b %d -srcwin %d %d 1 1", band, column, row))
	command := programs.Command{
		Program: programs.GDALTranslate, Args: append(args, path, "/vsistdout/"), Stdout: &out, Stderr: &messages,
	}
	if err := command.Run(t.Context()); err != nil || messages.Len() > 0 {
		t.Fatal(err, &messages)
	}
	if _, err := fmt.Fscan(&out, &x, &y, &value); err != nil {
		t.Fatal(err)
	}
	return x, y, value
}

func slope(tile image.Rectangle, heights []float32) {
	for i := range heights {
		heights[i] = float32(tile.Min.X+i%TileSide) - float32(tile.Min.Y+i/TileSide)/4
	}
}

func TestGDALReadsHeightsInBothVariants(t *testing.T) {
	var file, tiles bytes.Buffer
	if err := sample.WriteHeights(t.Context(), &file, slope); err != nil {
		t.Fatal(err)
	}
	sizes, err := sample.encodeTiles(t.Context(), &tiles, func(tile image.Rectangle) ([]byte, error) {
		heights := make([]float32, TileSide*TileSide)
		slope(tile, heights)
		return encodeHeights(heights)
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, data := range [][]byte{file.Bytes(), append(big.head(sample, heightFields, sizes), tiles.Bytes()...)} {
		x, y, height := readByGDAL(t, data, 1, 699, 521)
		if x != 501_399 || y != 5_298_957 || height != 699-521.0/4 {
			t.Errorf("%q: %v at %v, %v", data[:3], height, x, y)
		}
	}
}

func TestGDALReadsColours(t *testing.T) {
	var file bytes.Buffer
	err := sample.WriteColours(t.Context(), &file, func(tile image.Rectangle) *image.RGBA {
		m := image.NewRGBA(tile)
		draw.Draw(m, tile, image.NewUniform(color.RGBA{200, 90, uint8(tile.Min.X / 4), 255}), image.Point{}, draw.Src)
		return m
	})
	if err != nil {
		t.Fatal(err)
	}
	if _, _, blue := readByGDAL(t, file.Bytes(), 3, 600, 10); math.Abs(blue-128) > 2 {
		t.Errorf("blue is %v", blue)
	}
}
