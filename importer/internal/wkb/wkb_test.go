package wkb

import (
	"encoding/hex"
	"encoding/json"
	"strings"
	"testing"
)

const (
	zero, one, two = "0000000000000000", "000000000000f03f", "0000000000000040"
	oneRing        = "01000000" + "01000000" // of one position
)

var samples = []struct{ hex, want string }{
	{"0101000000" + one + two, `{"type":"Point","coordinates":[1,2]}`},
	{"0000000001" + "3ff0000000000000" + "4000000000000000", `{"type":"Point","coordinates":[1,2]}`},
	{"01d1070000" + one + two + two, `{"type":"Point","coordinates":[1,2]}`},
	{"01bb0b0000" + oneRing + one + two + zero + two, `{"type":"Polygon","coordinates":[[[1,2,0]]]}`},
	{"01030000a0e6100000" + oneRing + one + two + two, `{"type":"Polygon","coordinates":[[[1,2,2]]]}`},
	{
		"01f803000001000000" + "01f9030000" + oneRing + one + two + one,
		`{"type":"MultiPolygon","coordinates":[[[[1,2,1]]]]}`,
	},
	{
		"010700000002000000" + "010200000000000000" + "010600000000000000",
		`{"type":"GeometryCollection","geometries":[{"type":"LineString","coordinates":[]},` +
			`{"type":"MultiPolygon","coordinates":[]}]}`,
	},
	{"0103000000ffffffff", "cut short"},
	{"010a00000000000000", "curve"},
	{"010600000001000000" + "0101000000" + one + two, "member of the type 1"},
	{strings.Repeat("010700000001000000", 99), "inside one another"},
}

func TestAppendGeoJSON(t *testing.T) {
	for _, sample := range samples {
		data, _ := hex.DecodeString(sample.hex)
		got, _, err := AppendGeoJSON(nil, data)
		if string(got) != sample.want && (err == nil || !strings.Contains(err.Error(), sample.want)) {
			t.Errorf("%.60s: got %s, %v; want %s", sample.hex, got, err, sample.want)
		}
	}
}

func FuzzWKB(f *testing.F) {
	for _, sample := range samples {
		data, _ := hex.DecodeString(sample.hex)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, _, err := AppendGeoJSON(nil, data); err == nil && !json.Valid(got) {
			t.Errorf("not JSON: %s", got)
		}
	})
}
