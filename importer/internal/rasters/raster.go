package rasters

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"math"
	"slices"
	"strconv"

	"citylod/importer/internal/crs"
	"citylod/internal/proj"
)

const (
	// A lattice may have maxOversampling times the cells of the rasters, or freeCells if that is more. Beyond that,
	// one small fine raster would make all of a large coarse one as costly as itself.
	maxOversampling = 16
	freeCells       = 1 << 26
)

// Raster is a mosaic on a lattice in the archive's frame. It is goroutine safe, and valid until the mosaic is closed.
type Raster struct {
	Lattice
	// Notes tell how the rasters are read.
	Notes    []string
	Findings []crs.Finding
	// Datum is that of the heights, or empty if the rasters name none.
	Datum string

	mosaic *Mosaic
	layers []*layer // the finest first
}

// InFrame returns the mosaic in the frame of a name, which is empty for a local one. The lattice is the finest
// raster's own if that is north up in the frame's system. Otherwise its cells are squares of about the same size.
func (m *Mosaic) InFrame(frame string) (*Raster, error) {
	r := &Raster{mosaic: m, Notes: slices.Clone(m.notes), Findings: slices.Clone(m.findings)}
	p := placer{raster: r, spaces: map[string]*space{}}
	if frame != "" {
		var err error
		if p.frame, err = proj.LookUp(frame); err != nil {
			return nil, err
		}
	}
	for _, t := range m.tiles {
		if err := r.addTile(&p, t); err != nil {
			return nil, fmt.Errorf("%s: %w", t.file.Name, err)
		}
	}
	slices.SortStableFunc(r.layers, func(a, b *layer) int {
		return cmp.Compare(threeDigits(a.cellArea()), threeDigits(b.cellArea()))
	})
	if err := r.chooseLattice(); err != nil {
		return nil, err
	}
	for _, l := range r.layers {
		l.relate(r.Lattice)
	}
	return r, nil
}

func (r *Raster) addTile(p *placer, t *tile) error {
	s, err := p.spaceOf(t)
	if err != nil {
		return err
	}
	unitM := p.unitOf(t, s)
	for _, l := range r.layers {
		if *l.space != *s || l.unitM != unitM {
			continue
		}
		if offset, isOn := offsetOn(l.transform, s.transform(t), t.bounds()); isOn {
			return l.add(t, offset)
		}
	}
	l, err := newLayer(s, t, unitM)
	if err != nil {
		return err
	}
	r.layers = append(r.layers, l)
	return l.add(t, image.Point{})
}

func (r *Raster) chooseLattice() error {
	extent := emptyBox
	area, cells := 0.0, 0.0
	for _, l := range r.layers {
		for _, m := range l.members {
			n := float64(m.bounds.Dx()) * float64(m.bounds.Dy())
			extent = extent.union(m.box)
			cells += n
			area += float64(n * l.cellArea())
		}
	}
	base := r.layers[0]
	for _, base = range r.layers {
		if area/base.cellArea() <= max(maxOversampling*cells, freeCells) {
			break
		}
	}
	if base != r.layers[0] {
		r.Notes = append(r.Notes, fmt.Sprintf("%s is much finer than the rest, and is read at their %.3g m; "+
			"crop the coarse rasters to keep its detail", r.layers[0].members[0].tile.file.BaseName(), base.cellWidthM))
	}
	x, y := 0.0, 0.0 // a corner of some cell
	width := threeDigits(min(base.cellWidthM, base.cellHeightM))
	height := width
	if g := base.transform; base.space.toFrame == nil && g[2] == 0 && g[4] == 0 {
		x, y = g[0], g[3]
		width, height = math.Abs(g[1]), math.Abs(g[5])
	}
	left := math.Floor((extent.west-x)/width + alignedCells)
	top := math.Floor((y-extent.north)/height + alignedCells)
	columns := max(1, math.Ceil((extent.east-x)/width-alignedCells)-left)
	rows := max(1, math.Ceil((y-extent.south)/height-alignedCells)-top)
	if !(columns <= maxSide && rows <= maxSide) {
		return fmt.Errorf("%s: with the other rasters it spans %.0f by %.0f km, which is over %d cells of %.3g m; "+
			"leave out those that lie far from the city, or correct their systems", base.members[0].tile.file.Name,
			(extent.east-extent.west)/1000, (extent.north-extent.south)/1000, maxSide, width)
	}
	r.Lattice = Lattice{x + float64(left*width), y - float64(top*height), width, height, int(columns), int(rows)}
	return nil
}

// threeDigits rounds a number, so that sizes which differ by a projection's scale become one.
func threeDigits(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64) // it reads all that it writes
	return rounded
}

// Touches reports whether some cells may have data. It reads none.
func (r *Raster) Touches(cells image.Rectangle) bool {
	return slices.ContainsFunc(r.layers, func(l *layer) bool { return l.touches(cells) })
}

func (l *layer) touches(cells image.Rectangle) bool {
	return l.reach.Overlaps(cells) && slices.ContainsFunc(l.members, func(m member) bool {
		return m.reach.Overlaps(cells)
	})
}

// Heights returns the metres of some cells, row by row, with NaN for no data. They may reach beyond the lattice.
func (r *Raster) Heights(ctx context.Context, cells image.Rectangle) ([]float32, error) {
	heights := make([]float32, max(0, cells.Dx())*max(0, cells.Dy()))
	err := r.eachRow(ctx, Heights, cells, func(first int, row []cell) {
		for i, c := range row {
			heights[first+i] = c.height()
		}
	})
	return heights, err
}

// Colours returns some cells as a picture that is opaque, or all zero where there is no data. They may reach beyond
// the lattice.
func (r *Raster) Colours(ctx context.Context, cells image.Rectangle) (*image.RGBA, error) {
	picture := image.NewRGBA(cells)
	err := r.eachRow(ctx, Colours, cells, func(first int, row []cell) {
		for i, c := range row {
			if c != none {
				binary.LittleEndian.PutUint32(picture.Pix[4*(first+i):], uint32(c))
			}
		}
	})
	return picture, err
}

// eachRow reads cells a chunk at a time. It gives each row of each chunk to take, with its first cell's index.
func (r *Raster) eachRow(ctx context.Context, kind Kind, cells image.Rectangle, take func(int, []cell)) error {
	if kind != r.mosaic.options.Kind {
		return fmt.Errorf("rasters of kind %d are read as kind %d", r.mosaic.options.Kind, kind)
	}
	all := window{bounds: cells}
	for square := range squares(cells, blockSide) {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		chunk := newWindow(square.Intersect(cells))
		if err := r.fill(ctx, chunk); err != nil {
			return err
		}
		for y := chunk.bounds.Min.Y; y < chunk.bounds.Max.Y; y++ {
			take(all.index(chunk.bounds.Min.X, y), chunk.row(y, chunk.bounds))
		}
	}
	return nil
}

// fill gives each cell of a chunk the value of the first layer that has one there.
func (r *Raster) fill(ctx context.Context, chunk window) error {
	for _, l := range r.layers {
		if !l.reach.Overlaps(chunk.bounds) || chunk.isFull() {
			continue
		}
		part := chunk.bounds.Intersect(l.reach)
		if !l.isAligned {
			if err := r.warp(ctx, l, chunk, part); err != nil {
				return err
			}
			continue
		}
		own, err := l.read(ctx, r.mosaic, part.Sub(l.offset))
		if err != nil {
			return err
		}
		chunk.fillFrom(own.moved(l.offset), part)
	}
	return nil
}
