// Package terrain turns a raster of heights into an adaptive mesh, one window at a time.
//
// Whatever it says of a point depends on the raster near that point, and not on which window was asked for. So
// windows may be meshed in any order and on any machine, and still join without cracks.
package terrain

import (
	"context"
	"image"
	"math"

	lru "github.com/hashicorp/golang-lru/v2"
)

// Type is that of terrain features. It is the name that CityGML and CityJSON have for a triangulated terrain.
const Type = "TINRelief"

// Lattice places the centres of a raster's cells, its points, in the archive's frame. DY is negative if rows run south.
type Lattice struct{ X0, Y0, DX, DY float64 }

// Position returns where a point lies, in metres.
func (l Lattice) Position(col, row float64) (x, y float64) { return l.X0 + col*l.DX, l.Y0 + row*l.DY }

// Index is the inverse of [Lattice.Position].
func (l Lattice) Index(x, y float64) (col, row float64) { return (x - l.X0) / l.DX, (y - l.Y0) / l.DY }

// CellM returns the longer side of a cell.
func (l Lattice) CellM() float64 { return max(math.Abs(l.DX), math.Abs(l.DY)) }

// Raster is a source of heights.
type Raster struct {
	Lattice
	// Bounds holds its points.
	Bounds image.Rectangle
	// Read returns the heights of a part of Bounds in metres, row by row, with NaN for no data.
	// It must be safe for concurrent use.
	Read func(ctx context.Context, r image.Rectangle) ([]float32, error)
	// Touches, if set, is false for a part of Bounds that surely has no data.
	Touches func(r image.Rectangle) bool
}

// Options say how closely a mesh follows its raster.
type Options struct {
	// ErrorM is the most that a point's height may differ from the mesh's. Zero means [DefaultErrorM].
	ErrorM float64
	// GridM is the spacing to which the mesh's positions will be rounded. ErrorM allows for that.
	GridM float64
}

// DefaultErrorM returns the error that suits a size of cell: 0.25 m for cells of 1 m, and 1.4 m for those of 30 m.
// It is a little above the noise that such rasters usually have, which grows more slowly than their cells do.
func DefaultErrorM(cellM float64) float64 { return math.Round(25*math.Sqrt(cellM)) / 100 }

// MinErrorM returns the least error that can be kept on a grid.
func MinErrorM(gridM float64) float64 { return 2 * gridM }

// Surface is the terrain that a raster stands for. It is safe for concurrent use.
type Surface struct {
	Raster
	Options
	blocks *lru.Cache[image.Point, *Grid]
}

// The cache of [Surface.CachedHeights] holds 16 MiB. Its blocks are large, since one with a hole costs a wide halo.
const (
	blockPoints  = 256
	cachedBlocks = 64
)

// NewSurface returns the terrain of a raster.
func NewSurface(raster Raster, o Options) *Surface {
	if o.ErrorM == 0 {
		o.ErrorM = max(DefaultErrorM(raster.CellM()), MinErrorM(o.GridM))
	}
	blocks, _ := lru.New[image.Point, *Grid](cachedBlocks) // the size is valid
	return &Surface{Raster: raster, Options: o, blocks: blocks}
}

// Heights returns those of any rectangle of points. Small holes in the raster are filled, and beyond its bounds the
// heights of its edge continue. NaN is left where there is no terrain.
func (s *Surface) Heights(ctx context.Context, r image.Rectangle) (*Grid, error) {
	g, err := s.continued(ctx, r)
	if err != nil || !g.hasVoid() {
		return g, err
	}
	span := s.maxHoleCells()
	around, err := s.continued(ctx, r.Inset(-span))
	if err != nil {
		return nil, err
	}
	fillHoles(g, around, span)
	return g, nil
}

// CachedHeights returns what [Surface.Heights] does, and is quicker for many small rectangles.
func (s *Surface) CachedHeights(ctx context.Context, r image.Rectangle) (*Grid, error) {
	g := newGrid(r)
	for _, square := range squaresOver(r, blockPoints) {
		block, found := s.blocks.Get(square.Min)
		if !found {
			var err error
			if block, err = s.Heights(ctx, square); err != nil {
				return nil, err
			}
			s.blocks.Add(square.Min, block)
		}
		g.copyFrom(block)
	}
	return g, nil
}
