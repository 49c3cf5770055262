package ogr

import (
	"bufio"
	"io"
	"reflect"
	"strings"
	"testing"
)

const listing = `INFO: Open of 'input.gpkg'

Layer name: a: b
Geometry (shape): 3D Multi Polygon
Geometry (label): Point
Feature Count: 12
SRS WKT (shape):
PROJCRS["odd ] name",
    BASEGEOGCRS["x",ID["EPSG",4258]]]
Data axis to CRS axis mapping: 1,2
SRS WKT (label):
GEOGCRS["WGS 84",
    ID["EPSG",4326]]
FID Column = gid
Geometry Column 1 NOT NULL = shape
roof:shape: String (0.0), alternative name="Roof"
Geometry: Integer(Boolean) (1.0)

Layer name: plain
Geometry: Polygon
Layer SRS WKT:
GEOGCRS["WGS 84",
    ID["EPSG",4326]]
Geometry Column = geom
`

func TestParseListing(t *testing.T) {
	want := []layer{{
		name: "a: b", geometry: "3D Multi Polygon", geometryField: "shape", otherGeometries: []string{"label"},
		count: 12, crs: `PROJCRS["odd ] name",BASEGEOGCRS["x",ID["EPSG",4258]]]`, keyField: "gid",
		fields: []string{"roof:shape", "Geometry"},
	}, {name: "plain", geometry: "Polygon", geometryField: "geom", crs: "EPSG:4326"}}
	if got := parseListing(strings.ReplaceAll(listing, "\n", "\r\n")); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

const collection = `{"name":"a","features":[` +
	`{"id":1,"properties":{"a":12.0,"b":0.58999999999999997,"c":null,"d":9007199254740993},"geometry":null},` +
	`{"properties":{"citylod_wkt":"GEOMETRYCOLLECTION Z (TIN Z (((0 0 1,1 0 1e-05,0 0 1))),` +
	`POLYGON Z ((-1 0 2, 3 0 2),(.5 1 2)))"},"geometry":{"type":"MultiPolygon"}}]}`

func tidied(text string) (string, error) {
	var out strings.Builder
	w := bufio.NewWriter(&out)
	_, err := tidy(w, strings.NewReader(text), func(text []byte) []byte {
		decoded, _ := decodeUnknown(text)
		return decoded
	})
	_ = w.Flush()
	return out.String(), err
}

func TestTidy(t *testing.T) {
	const want = `{"type":"Feature","id":1,"properties":{"a":12,"b":0.59,"d":9007199254740993},"geometry":null}
{"type":"Feature","properties":{},"geometry":{"type":"MultiPolygon","coordinates":` +
		`[[[[0,0,1],[1,0,1e-05],[0,0,1]]],[[[-1,0,2],[3,0,2]],[[.5,1,2]]]]}}` + "\n"
	if got, err := tidied(collection); got != want || err != nil {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

// FuzzOutput gives the same text to the readers of all three outputs, which repeat parts of the input.
func FuzzOutput(f *testing.F) {
	f.Add(listing)
	f.Add(collection)
	f.Add("Warning 1: a\nERROR 1: b\n\tc\n")
	f.Fuzz(func(t *testing.T, text string) {
		likelyBuildings(parseListing(text))
		_, _ = tidied(text)
		var said complaints
		_, _ = io.WriteString(&said, text)
		if len(said.errors) > maxComplaints || len(said.firstError()) > 4*maxLineBytes {
			t.Errorf("the errors are not bounded: %q", said.errors)
		}
	})
}
