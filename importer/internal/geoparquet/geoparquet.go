// Package geoparquet converts GeoParquet (https://geoparquet.org, versions 1.0 and 1.1, and Parquet's own GEOMETRY
// type) to GeoJSON features. It holds one page of each column at a time.
package geoparquet

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/paulmach/orb"

	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/importer/internal/vector"
	"citylod/internal/proj"
)

// Magic starts a Parquet file.
const Magic = "PAR1"

// Options say how to convert.
type Options struct {
	// Area, if set, is in degrees. Rows that lie far outside it are not converted, which spares most of the work on
	// one of Overture's files, since each covers a whole region.
	Area    *orb.Bound
	TempDir string
}

// areaMarginDeg keeps the outline of a part that lies in the area. It is 1 km at 60° of latitude.
const areaMarginDeg = 0.02

// batchRows is how many rows are decoded at a time: enough to hide the cost of a call for each column.
const batchRows = 64

// Convert is a [vector.Converter].
func (o Options) Convert(ctx context.Context, f *source.File, to *vector.Store) (out *vector.Conversion, err error) {
	content, release, err := f.OpenAt(ctx, o.TempDir)
	if err != nil {
		return nil, err
	}
	defer func() {
		if fault := recover(); fault != nil { // parquet-go panics at some damaged pages
			err = damaged(fmt.Errorf("%v", fault))
		}
		err = errors.Join(err, release())
	}()
	t, err := openTable(content)
	if errors.Is(err, errNoGeometry) && !f.Named {
		out = new(vector.Conversion)
		out.Warn(model.Unread, "Parquet without geometry")
		return out, nil
	}
	if err != nil {
		return nil, err
	}
	c := &conversion{table: t, out: new(vector.Conversion), layer: vector.Layer{Name: f.Stem(), CRS: t.crs}}
	if o.Area != nil && t.crs == proj.WGS84 {
		c.area = new(o.Area.Pad(areaMarginDeg))
	}
	c.layer.Features, err = to.Keep(f, func(w *bufio.Writer) error { return c.writeRowGroups(ctx, w) })
	if err != nil {
		return nil, err
	}
	return c.finish(), nil
}

func damaged(cause error) error {
	return fmt.Errorf("the Parquet file is cut short or damaged (%w); fetch it again", cause)
}

// conversion is the work on one file.
type conversion struct {
	*table
	out   *vector.Conversion
	layer vector.Layer
	area  *orb.Bound // or nil

	row        assembler
	number     int64 // of the latest row, from 1
	hasOutside bool  // some rows lie outside the area
}

func (c *conversion) writeRowGroups(ctx context.Context, w *bufio.Writer) error {
	for i, group := range c.file.RowGroups() {
		if bound, known := c.boundOf(group); c.area != nil && known && !bound.Intersects(*c.area) {
			c.number += group.NumRows()
			c.hasOutside = true
			continue
		}
		if err := checkPages(c.content, &c.file.Metadata().RowGroups[i]); err != nil {
			return damaged(fmt.Errorf("row group %d: %w", i+1, err))
		}
		if err := c.writeRows(ctx, w, group); err != nil {
			return err
		}
	}
	return nil
}

func (c *conversion) writeRows(ctx context.Context, w *bufio.Writer, group parquet.RowGroup) error {
	rows := group.Rows()
	defer rows.Close()
	batch := make([]parquet.Row, batchRows)
	for left := group.NumRows(); left > 0; {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		n, err := rows.ReadRows(batch[:min(left, batchRows)])
		if n == 0 && (err == nil || errors.Is(err, io.EOF)) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return damaged(fmt.Errorf("after row %d: %w", c.number, err))
		}
		left -= int64(n)
		for _, row := range batch[:n] {
			if err := c.writeRow(w, row); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *conversion) writeRow(w *bufio.Writer, row parquet.Row) error {
	c.number++
	a := &c.row
	a.start(row, c.leaves)
	a.text(`{"type":"Feature","geometry":`)
	bound, hasBound, err := a.geometry(c.geometry, c.nativeType)
	if err != nil {
		c.out.Warn(model.BadObject, fmt.Sprintf("row %d: %v", c.number, err))
		return nil
	}
	if c.area != nil && hasBound && !bound.Intersects(*c.area) {
		c.hasOutside = true
		return nil
	}
	a.text(`,"properties":`)
	a.object(c.properties)
	a.text("}\n")
	if a.ranOut {
		return damaged(fmt.Errorf("the columns of row %d disagree", c.number))
	}
	c.layer.Count++
	_, err = w.Write(a.out)
	return err
}

func (c *conversion) finish() *vector.Conversion {
	c.out.Layers = []vector.Layer{c.layer}
	for _, name := range c.unread {
		c.out.Warn(model.Unread, name)
	}
	if c.row.droppedBinary {
		c.out.Warn(model.Unread, "binary values in Parquet")
	}
	if c.hasOutside {
		c.out.Note(vector.LeftOut + "GeoParquet's rows that lie far outside the area, which are not counted")
	}
	return c.out
}
