// Package geotiff writes tiled GeoTIFF files of any size, a few tiles at a time.
package geotiff

import (
	"bytes"
	"context"
	"encoding/binary"
	"image"
	"image/jpeg"
	"io"
	"math"
	"runtime"

	"github.com/klauspost/compress/zlib"
	"golang.org/x/sync/errgroup"

	"citylod/internal/spill"
)

const (
	// TileSide is the number of cells along a tile. It is what cloud-optimised GeoTIFFs usually have.
	TileSide = 512
	// jpegQuality is usual for orthophotos.
	jpegQuality = 90
	// tilesPerWorker is how many tiles each core makes before they are all written, so that a slow one holds up little.
	tilesPerWorker = 4
	// spoolBytes is how much of a file is held in memory. The rest waits on disk until its directory is known.
	spoolBytes = 4 << 20
)

// Raster is a grid of square cells in a projected system, with north at the top.
type Raster struct {
	Width, Height int
	// West and North are its outer edges, and Cell the side of a cell, in the system's units.
	West, North, Cell float64
	EPSG              uint16
	// TempDir is where the tiles wait; empty for the system's temporary folder.
	TempDir string
}

// WriteHeights writes a band of 32-bit floats, without loss. fill sets those of a tile, row by row. It is called from
// several goroutines, and the last tiles reach beyond the raster.
func (r Raster) WriteHeights(ctx context.Context, w io.Writer, fill func(image.Rectangle, []float32)) error {
	return r.write(ctx, w, heightFields, func(tile image.Rectangle) ([]byte, error) {
		heights := make([]float32, TileSide*TileSide)
		fill(tile, heights)
		return encodeHeights(heights)
	})
}

// WriteColours writes red, green and blue in JPEG tiles. draw returns a tile, and is called as fill is in
// [Raster.WriteHeights].
func (r Raster) WriteColours(ctx context.Context, w io.Writer, draw func(image.Rectangle) *image.RGBA) error {
	return r.write(ctx, w, colourFields, func(tile image.Rectangle) ([]byte, error) {
		var file bytes.Buffer
		err := jpeg.Encode(&file, draw(tile), &jpeg.Options{Quality: jpegQuality})
		return file.Bytes(), err
	})
}

// encodeHeights applies the floating-point predictor of TIFF Technical Note 3, and Deflate. The predictor sorts
// the bytes of a row by their significance, and keeps the difference of each from the one before.
func encodeHeights(heights []float32) ([]byte, error) {
	var packed bytes.Buffer
	out, err := zlib.NewWriterLevel(&packed, zlib.BestSpeed)
	if err != nil {
		return nil, err
	}
	var row [4 * TileSide]byte
	for y := range TileSide {
		for x, height := range heights[y*TileSide:][:TileSide] {
			var value [4]byte
			binary.BigEndian.PutUint32(value[:], math.Float32bits(height))
			for k, b := range value {
				row[k*TileSide+x] = b
			}
		}
		for i := len(row) - 1; i > 0; i-- {
			row[i] -= row[i-1]
		}
		if _, err := out.Write(row[:]); err != nil {
			return nil, err
		}
	}
	err = out.Close()
	return packed.Bytes(), err
}

type tileEncoder func(tile image.Rectangle) ([]byte, error)

func (r Raster) write(ctx context.Context, w io.Writer, samples []field, encode tileEncoder) error {
	spool := spill.Buffer{Room: spill.Room{Bytes: spoolBytes, Dir: r.TempDir}}
	defer spool.Close()
	sizes, err := r.encodeTiles(ctx, &spool, encode)
	if err != nil {
		return err
	}
	head := classic.head(r, samples, sizes)
	if int64(len(head))+spool.Size() > math.MaxUint32 {
		head = big.head(r, samples, sizes)
	}
	_, err = io.Copy(w, io.MultiReader(bytes.NewReader(head), spool.Reader()))
	return err
}

// encodeTiles writes the tiles row by row, and returns their sizes.
func (r Raster) encodeTiles(ctx context.Context, w io.Writer, encode tileEncoder) (sizes []uint64, err error) {
	across := (r.Width + TileSide - 1) / TileSide
	count := across * ((r.Height + TileSide - 1) / TileSide)
	workers := runtime.GOMAXPROCS(0)
	for len(sizes) < count {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		encoded := make([][]byte, min(tilesPerWorker*workers, count-len(sizes)))
		var group errgroup.Group
		group.SetLimit(workers)
		for i := range encoded {
			number := len(sizes) + i
			corner := image.Pt(number%across, number/across).Mul(TileSide)
			group.Go(func() (err error) {
				encoded[i], err = encode(image.Rect(0, 0, TileSide, TileSide).Add(corner))
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return nil, err
		}
		for _, data := range encoded {
			if _, err := w.Write(data); err != nil {
				return nil, err
			}
			sizes = append(sizes, uint64(len(data)))
		}
	}
	return sizes, nil
}
