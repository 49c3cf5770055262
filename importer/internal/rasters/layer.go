package rasters

import (
	"context"
	"errors"
	"image"
	"math"

	"citylod/internal/vec"
)

// alignedCells is how far from a lattice, in cells, a tile's corners may be and still count as on it. World files
// round their numbers.
const alignedCells = 0.01

// layer is the tiles whose cells lie on one lattice. That is the first tile's, continued.
type layer struct {
	space     *space
	transform affine // to the space's metres or degrees
	unitM     float64
	members   []member
	// cellWidthM and cellHeightM are the sides of a cell in the frame, at the first tile's centre.
	cellWidthM, cellHeightM float64

	// These are set once the raster has its lattice.
	reach image.Rectangle // the raster's cells that may get data from the layer
	// If the layer's cells are the raster's, offset takes the first to the second.
	isAligned bool
	offset    image.Point
}

// member is a tile of a layer.
type member struct {
	tile   *tile
	bounds image.Rectangle // in the layer's cells
	box    box
	reach  image.Rectangle
}

var errBeyondFrame = errors.New("it reaches where the city's coordinate system has no coordinates; check that it " +
	"covers the city and that both systems are right, or crop it with gdal_translate -projwin")

func newLayer(s *space, t *tile, unitM float64) (*layer, error) {
	l := &layer{space: s, transform: s.transform(t), unitM: unitM}
	u, v := float64(t.Size[0])/2, float64(t.Size[1])/2
	points := make([]vec.V, 3)
	points[0].X, points[0].Y = l.transform.apply(u, v)
	points[1].X, points[1].Y = l.transform.apply(u+1, v)
	points[2].X, points[2].Y = l.transform.apply(u, v+1)
	if err := project(s.toFrame, points); err != nil {
		return nil, err
	}
	l.cellWidthM = points[1].Sub(points[0]).Len()
	l.cellHeightM = points[2].Sub(points[0]).Len()
	if area := l.cellArea(); area == 0 || isNotFinite(area) {
		return nil, errBeyondFrame
	}
	return l, nil
}

func (l *layer) cellArea() float64 { return l.cellWidthM * l.cellHeightM }

// offsetOn returns where the first of some cells lies on a lattice, and whether they all lie on it.
func offsetOn(lattice, cells affine, bounds image.Rectangle) (image.Point, bool) {
	u, v := lattice.invert(cells[0], cells[3])
	if !(math.Abs(u) < 2*maxSide && math.Abs(v) < 2*maxSide) {
		return image.Point{}, false
	}
	offset := image.Pt(int(math.Round(u)), int(math.Round(v)))
	for _, corner := range []image.Point{bounds.Min, {bounds.Max.X, bounds.Min.Y}, {bounds.Min.X, bounds.Max.Y}} {
		u, v := lattice.invert(cells.apply(float64(corner.X), float64(corner.Y)))
		want := corner.Add(offset)
		if !(math.Abs(u-float64(want.X)) <= alignedCells && math.Abs(v-float64(want.Y)) <= alignedCells) {
			return image.Point{}, false
		}
	}
	return offset, true
}

// add makes a tile a member, with its first cell at an offset.
func (l *layer) add(t *tile, offset image.Point) error {
	points := outline(l.space.transform(t), t)
	if err := project(l.space.toFrame, points); err != nil {
		return err
	}
	b := emptyBox
	for _, p := range points {
		b = b.union(box{p.X, p.Y, p.X, p.Y})
	}
	if isNotFinite(b.area()) {
		return errBeyondFrame
	}
	l.members = append(l.members, member{tile: t, bounds: t.bounds().Add(offset), box: b})
	return nil
}

// relate finds where the layer lies on the raster's lattice.
func (l *layer) relate(to Lattice) {
	var bounds image.Rectangle
	for i := range l.members {
		m := &l.members[i]
		m.reach = to.Covering(m.box.west, m.box.south, m.box.east, m.box.north).Inset(-1).Intersect(to.Bounds())
		l.reach = l.reach.Union(m.reach)
		bounds = bounds.Union(m.bounds)
	}
	if l.space.toFrame == nil {
		lattice := affine{to.WestM, to.CellWidthM, 0, to.NorthM, 0, -to.CellHeightM}
		l.offset, l.isAligned = offsetOn(lattice, l.transform, bounds)
	}
}

// read returns a window of the layer's own cells, with heights in metres.
func (l *layer) read(ctx context.Context, mosaic *Mosaic, bounds image.Rectangle) (window, error) {
	w := newWindow(bounds)
	for _, m := range l.members {
		if !m.bounds.Overlaps(bounds) {
			continue
		}
		for square := range squares(m.bounds.Intersect(bounds).Sub(m.bounds.Min), blockSide) {
			block, err := mosaic.block(ctx, m.tile, square.Intersect(m.tile.bounds()))
			if err != nil {
				return w, err
			}
			w.fillFrom(block.moved(m.bounds.Min), bounds)
		}
	}
	if l.unitM != 1 {
		for i, c := range w.cells {
			if c != none {
				w.cells[i] = heightCell(float32(float64(c.height()) * l.unitM))
			}
		}
	}
	return w, nil
}
