package geoparquet

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/paulmach/orb"

	"citylod/importer/internal/jsonscan"
	"citylod/internal/proj"
)

var errNoGeometry = errors.New("it is Parquet without a geometry column; " +
	"to join its rows to a model's objects, save it as CSV and give that as Attributes.File")

// table is an open file, with the role of each column.
type table struct {
	content *io.SectionReader
	file    *parquet.File
	leaves  int

	geometry *field
	// nativeType is the GeoJSON type of a column in GeoArrow's encoding. It is empty for WKB.
	nativeType string
	crs        string
	boundsBox  *field // a group with the bounds of each row, or nil
	properties []*field
	unread     []string
}

// metadata is the value of the key "geo".
type metadata struct {
	PrimaryColumn string `json:"primary_column"`
	Columns       map[string]struct {
		Encoding string
		CRS      json.RawMessage
		Covering struct{ BBox struct{ XMin []string } }
	}
}

var nativeTypes = map[string]string{
	"point":           "Point",
	"linestring":      "LineString",
	"polygon":         "Polygon",
	"multipoint":      "MultiPoint",
	"multilinestring": "MultiLineString",
	"multipolygon":    "MultiPolygon",
}

func openTable(content *io.SectionReader) (*table, error) {
	if err := checkFooter(content); err != nil {
		return nil, damaged(err)
	}
	file, err := parquet.OpenFile(content, content.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged(err)
	}
	var geo metadata
	if text, found := file.Lookup("geo"); found {
		if err := jsonscan.Unmarshal([]byte(text), &geo); err != nil {
			return nil, fmt.Errorf("its GeoParquet metadata cannot be read (%w); export it again", err)
		}
	}
	builder := schemaBuilder{elements: file.Metadata().Schema}
	fields := builder.build(file.Root()).children
	t := &table{content: content, file: file, leaves: builder.leaves}
	if err := t.findGeometry(fields, &geo); err != nil {
		return nil, err
	}
	boxName := "bbox" // Overture's, since before the metadata could name one
	if path := geo.Columns[t.geometry.name].Covering.BBox.XMin; len(path) > 0 {
		boxName = path[0]
	}
	for _, f := range fields {
		_, isListed := geo.Columns[f.name]
		_, isTyped := f.declaredCRS()
		switch {
		case f == t.geometry:
		case isListed || isTyped:
			t.unread = append(t.unread, "geometry column "+f.name)
		case f.name == boxName && f.child("xmin") != nil:
			t.boundsBox = f
		default:
			t.properties = append(t.properties, f)
		}
	}
	return t, nil
}

// findGeometry goes by the metadata, or else by the columns' types, or else by their names.
func (t *table) findGeometry(fields []*field, geo *metadata) error {
	for _, f := range fields {
		if f.name != geo.PrimaryColumn || f.name == "" {
			continue
		}
		column := geo.Columns[f.name]
		t.geometry = f
		t.crs = systemOf(column.CRS)
		t.nativeType = nativeTypes[column.Encoding]
		isWKB := strings.EqualFold(column.Encoding, "WKB") && f.holdsBytes()
		if t.nativeType == "" && !isWKB {
			return fmt.Errorf("its geometry has the encoding %.40q; export it as WKB", column.Encoding)
		}
		return nil
	}
	for _, f := range fields {
		if crs, isTyped := f.declaredCRS(); isTyped && f.holdsBytes() {
			t.geometry = f
			t.crs = t.resolveCRS(crs)
			return nil
		}
	}
	for _, f := range fields {
		usualName := slices.Contains([]string{"geometry", "geom", "wkb_geometry"}, strings.ToLower(f.name))
		if usualName && f.holdsBytes() && f.logical == nil {
			t.geometry = f
			return nil
		}
	}
	return errNoGeometry
}

// resolveCRS reads the system of a column of the type GEOMETRY or GEOGRAPHY.
func (t *table) resolveCRS(crs string) string {
	if key, found := strings.CutPrefix(crs, "projjson:"); found {
		crs, _ = t.file.Lookup(key)
	}
	if code, found := strings.CutPrefix(crs, "srid:"); found {
		return "EPSG:" + code
	}
	return systemOf([]byte(crs))
}

// systemOf reads PROJJSON, or the name or WKT that early versions have. None means WGS 84, and null means unknown.
func systemOf(text []byte) string {
	name := string(text)
	s := jsonscan.Scanner{Data: text}
	switch s.Peek() {
	case 0:
		return proj.WGS84
	case 'n':
		return ""
	case '"':
		name = s.Text()
	case '{':
		name = cmp.Or(codeOf(&s), name)
	}
	if name == "OGC:CRS84" || name == "EPSG:4326" { // GeoParquet has longitude first, whatever the system says
		return proj.WGS84
	}
	return name
}

// codeOf returns the code that PROJJSON gives its system, or "" if it has none that PROJ is sure to know.
func codeOf(s *jsonscan.Scanner) string {
	var authority, code string
	for key := range s.Members {
		if string(key) != "id" {
			s.Skip()
			continue
		}
		for key := range s.Members {
			switch value := s.Text(); string(key) {
			case "authority":
				authority = value
			case "code":
				code = value
			}
		}
	}
	if authority != "EPSG" && authority != "OGC" {
		return ""
	}
	return authority + ":" + code
}

// boundOf returns the bounds of a row group's geometry, if the file's statistics give them.
func (t *table) boundOf(group parquet.RowGroup) (bound orb.Bound, known bool) {
	if t.boundsBox == nil {
		return bound, false
	}
	known = true
	rangeOf := func(name string) (least, most float64) {
		f := t.boundsBox.child(name)
		if f == nil || f.children != nil {
			known = false
			return 0, 0
		}
		lo, hi, found := group.ColumnChunks()[f.firstLeaf].(*parquet.FileColumnChunk).Bounds()
		switch {
		case found && f.physical == parquet.Float:
			return float64(lo.Float()), float64(hi.Float())
		case found && f.physical == parquet.Double:
			return lo.Double(), hi.Double()
		}
		known = false
		return 0, 0
	}
	bound.Min[0], _ = rangeOf("xmin")
	bound.Min[1], _ = rangeOf("ymin")
	_, bound.Max[0] = rangeOf("xmax")
	_, bound.Max[1] = rangeOf("ymax")
	return bound, known
}

// declaredCRS reports whether a column has the type GEOMETRY or GEOGRAPHY, and returns the system of that.
func (f *field) declaredCRS() (crs string, isGeometry bool) {
	switch t := f.logical.(type) {
	case *format.GeometryType:
		return t.CRS, true
	case *format.GeographyType:
		return t.CRS, true
	}
	return "", false
}
