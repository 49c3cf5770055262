package importer

import (
	"bytes"
	"errors"
	"regexp"
	"slices"

	"github.com/paulmach/orb"

	"citylod/importer/internal/footprint"
	"citylod/importer/internal/geoparquet"
	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/importer/internal/ogr"
	"citylod/importer/internal/source"
	"citylod/importer/internal/vector"
	"citylod/internal/pgaddress"
)

// converters has the formats whose layers are converted to GeoJSON, and then read as that.
var converters = map[*format]func(*Options) vector.Converter{}

var (
	geoParquet = convertedFormat("GeoParquet", parquetConverter)
	ogrFormats = formatsOfGDAL(
		ogr.Shapefile, ogr.GeoPackage, ogr.FlatGeobuf, ogr.FileGDB, ogr.EsriJSON, ogr.TopoJSON, ogr.PostGIS)
	overpassJSON = &format{"Overpass JSON", false, func(r *readers, in *model.Input) error {
		return footprint.ReadOverpassJSON(in, r.footprints)
	}}
)

func convertedFormat(name string, converter func(*Options) vector.Converter) *format {
	f := &format{name, false, func(r *readers, in *model.Input) error {
		return footprint.ReadLayers(in, converter(r.options), r.footprints, r.dataset, r.inputs)
	}}
	converters[f] = converter
	return f
}

func formatsOfGDAL(list ...*ogr.Format) map[*ogr.Format]*format {
	formats := map[*ogr.Format]*format{}
	for _, f := range list {
		formats[f] = convertedFormat(f.Name, func(o *Options) vector.Converter {
			return f.Converter(ogr.Options{Patterns: o.Layers, SQL: o.SQL, TempDir: o.TempDir})
		})
	}
	return formats
}

func parquetConverter(o *Options) vector.Converter {
	options := geoparquet.Options{TempDir: o.TempDir}
	if a := o.Area; a != nil && a.Degrees && o.CRS == "" && o.AxisOrder == "" {
		options.Area = &orb.Bound{Min: orb.Point{a.MinX, a.MinY}, Max: orb.Point{a.MaxX, a.MaxY}}
	}
	return options.Convert
}

// checkQuery fails if a query would be ignored.
func (o *Options) checkQuery(inputs []string) error {
	if o.SQL != "" && !slices.ContainsFunc(inputs, pgaddress.Is) {
		return errors.New("a query (Options.SQL) needs an input such as postgresql://USER@HOST/DATABASE; " +
			"Options.Layers chooses among the layers of a file")
	}
	return nil
}

func newDataset(o *Options) *footprint.Dataset {
	return &footprint.Dataset{FormatOf: func(f *source.File) (bool, vector.Converter) {
		found, _ := detect(f) // the file's own turn reports an error
		if converter := converters[found]; converter != nil {
			return true, converter(o)
		}
		return found == geoJSON, nil
	}}
}

// detectTable returns the format of a GIS table that is not text, or nil. Head is the start of its content.
func detectTable(f *source.File, head []byte) (*format, error) {
	if bytes.HasPrefix(head, []byte(geoparquet.Magic)) {
		return geoParquet, nil
	}
	found, err := ogr.Detect(f, head)
	return ogrFormats[found], err
}

var (
	geoJSONMember = regexp.MustCompile(`"coordinates"\s*:|"type"\s*:\s*"Feature`)
	esriMember    = regexp.MustCompile(`"esri(?:Geometry|FieldType)|"(?:rings|curveRings)"\s*:\s*\[\s*\[`)
	osmElement    = regexp.MustCompile(`"osm3s"\s*:|"type"\s*:\s*"(?:node|way|relation)"`)
)

// detectGISJSON returns the format of JSON that holds footprints and is not GeoJSON, or nil. Head is its start.
func detectGISJSON(head []byte) *format {
	isEsri := func() bool { return !geoJSONMember.Match(head) && esriMember.Match(head) }
	s := jsonscan.Scanner{Data: head}
	for key := range s.Members {
		switch name := string(key); {
		case name == "arcs", name == "type" && bytes.HasPrefix(bytes.TrimSpace(head[s.Pos:]), []byte(`"Topology"`)):
			return ogrFormats[ogr.TopoJSON]
		case name == "objects" && bytes.Contains(head, []byte(`"arcs"`)):
			return ogrFormats[ogr.TopoJSON]
		case name == "elements" && osmElement.Match(head):
			return overpassJSON
		case (name == "features" || name == "fields") && isEsri():
			return ogrFormats[ogr.EsriJSON]
		}
		s.Skip()
	}
	return nil
}
