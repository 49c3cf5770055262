package rasters

import (
	"context"
	"fmt"
	"image"
	"iter"
	"os"
	"slices"
	"strconv"
	"sync"

	"citylod/importer/internal/gdal"
	"citylod/internal/programs"
)

// A slab is the part of a tile that one run of GDAL decodes into a file. A block is a part of a slab, in memory.

const (
	blockSide  = 256
	blockBytes = 4 * blockSide * blockSide
	// slabSide makes the start of a process a small share of a slab's time.
	slabSide = 4096
	// maxStripedSlabs keeps the time linear where GDAL may have to decode all the rows above a slab, as in a TIFF
	// file of one strip.
	maxStripedSlabs = 8
)

type slab struct {
	sync.Mutex
	decoded bool
	err     error // which would come again
}

type blockKey struct {
	tile  *tile
	first image.Point
}

// chooseSlabSize returns a size of whole blocks for which GDAL decodes each cell about once.
func (t *tile) chooseSlabSize() image.Point {
	columns, rows := t.Size[0], t.Size[1]
	stored := t.Bands[0].Block
	size := image.Pt(max(slabSide, stored[0]), max(slabSide, stored[1]))
	switch {
	case t.format.sequential:
		size = image.Pt(columns, rows)
	case stored[0] >= columns || t.hasSequential:
		size = image.Pt(columns, max(slabSide*slabSide/columns, stored[1], rows/maxStripedSlabs+1))
	}
	return image.Pt(roundDown(size.X+blockSide-1, blockSide), roundDown(size.Y+blockSide-1, blockSide))
}

// roundDown returns the greatest multiple of step that is not above v.
func roundDown(v, step int) int { return v - (v%step+step)%step }

// squares yields the squares of a grid that meet a rectangle, whole.
func squares(r image.Rectangle, side int) iter.Seq[image.Rectangle] {
	return func(yield func(image.Rectangle) bool) {
		if r.Empty() {
			return
		}
		for y := roundDown(r.Min.Y, side); y < r.Max.Y; y += side {
			for x := roundDown(r.Min.X, side); x < r.Max.X; x += side {
				if !yield(image.Rect(x, y, x+side, y+side)) {
					return
				}
			}
		}
	}
}

// block returns the cells of a block, which must not be changed.
func (m *Mosaic) block(ctx context.Context, t *tile, bounds image.Rectangle) (window, error) {
	key := blockKey{t, bounds.Min}
	if cells, cached := m.blocks.Get(key); cached {
		return window{bounds, cells}, nil
	}
	block, err := m.readBlock(ctx, t, bounds)
	if err != nil {
		return block, fmt.Errorf("%s: %w", t.file.Name, err)
	}
	m.blocks.Add(key, block.cells)
	return block, nil
}

func (m *Mosaic) readBlock(ctx context.Context, t *tile, bounds image.Rectangle) (window, error) {
	if t.covered == nil {
		return m.readFromSlab(ctx, t, bounds)
	}
	block := newWindow(bounds)
	if !slices.ContainsFunc(t.covered, bounds.Overlaps) {
		return block, nil
	}
	whole, err := m.readFromSlab(ctx, t, bounds)
	if err != nil {
		return block, err
	}
	for _, r := range t.covered {
		block.fillFrom(whole, r)
	}
	return block, nil
}

func (m *Mosaic) readFromSlab(ctx context.Context, t *tile, bounds image.Rectangle) (window, error) {
	first := image.Pt(roundDown(bounds.Min.X, t.slabSize.X), roundDown(bounds.Min.Y, t.slabSize.Y))
	slabBounds := image.Rectangle{first, first.Add(t.slabSize)}.Intersect(t.bounds())
	block := window{bounds, make([]cell, bounds.Dx()*bounds.Dy())}
	path, err := m.decodeSlab(ctx, t, slabBounds)
	if err != nil {
		return block, err
	}
	file, err := os.Open(path)
	if err != nil {
		return block, err
	}
	defer file.Close()
	cellBytes := t.layout.bytesPerCell()
	raw := make([]byte, bounds.Dx()*cellBytes)
	samples := make([]float32, bounds.Dx()*t.layout.samplesPerCell())
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		before := int64(y-first.Y)*int64(slabBounds.Dx()) + int64(bounds.Min.X-first.X)
		if _, err := file.ReadAt(raw, before*int64(cellBytes)); err != nil {
			return block, err
		}
		t.layout.unpack(samples, raw)
		t.layout.convert(block.row(y, bounds), samples)
	}
	return block, nil
}

// decodeSlab returns the path of a slab's samples, and has GDAL write them if this is their first use.
func (m *Mosaic) decodeSlab(ctx context.Context, t *tile, bounds image.Rectangle) (string, error) {
	name := fmt.Sprintf("slab-%d-%d-%d.raw", t.index, bounds.Min.X, bounds.Min.Y)
	stored, _ := t.slabs.LoadOrStore(bounds.Min, new(slab))
	s := stored.(*slab)
	s.Lock()
	defer s.Unlock()
	if !s.decoded {
		choice := []string{"-srcwin"}
		for _, n := range []int{bounds.Min.X, bounds.Min.Y, bounds.Dx(), bounds.Dy()} {
			choice = append(choice, strconv.Itoa(n))
		}
		s.err = m.translate(ctx, t, name, bounds.Dx()*bounds.Dy(), choice...)
		s.decoded = s.err == nil || ctx.Err() == nil
	}
	return m.folder.Path(name), s.err
}

// translate has GDAL write the samples of a number of cells, which the arguments choose.
func (m *Mosaic) translate(ctx context.Context, t *tile, name string, cells int, choice ...string) error {
	// The output needs no place, and its format cannot hold every one.
	args := slices.Concat(t.layout.arguments(), choice, []string{"-nogcp", "-a_ullr", "0", "1", "1", "0", t.path, name})
	if err := m.run(ctx, t, gdal.Command{Program: programs.GDALTranslate, Args: args}); err != nil {
		return err
	}
	info, err := os.Stat(m.folder.Path(name))
	if err != nil {
		return err
	}
	if want := int64(cells) * int64(t.layout.bytesPerCell()); info.Size() < want {
		return fmt.Errorf("GDAL wrote %d bytes of its cells, not %d; check that the temporary folder has room",
			info.Size(), want)
	}
	return nil
}
