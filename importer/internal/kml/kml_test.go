package kml

import (
	"encoding/json"
	"math"
	"testing"
)

func TestCodesStayText(t *testing.T) {
	for text, want := range map[string]string{
		"12.50": "12.50", "-3": "-3", "007": `"007"`, "12E3": `"12E3"`, "NaN": `"NaN"`, "+3": `"+3"`,
		"1234567890123456": `"1234567890123456"`,
	} {
		if got := string(jsonValue(text)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(`<kml><Folder><NetworkLink/><Placemark id="a"><name>b</name><ExtendedData><Data name="id">` +
		`<value>1</value></Data></ExtendedData><MultiGeometry><Model><Location><longitude>8</longitude>` +
		`<latitude>50</latitude></Location><Scale><x>2</x></Scale><Link><href>m.dae</href></Link><ResourceMap><Alias>` +
		`<sourceHref>a</sourceHref></Alias></ResourceMap></Model></MultiGeometry></Placemark></Folder></kml>`))
	f.Fuzz(func(t *testing.T, text []byte) {
		d, err := Parse(text)
		if err != nil {
			return
		}
		for _, p := range d.Placemarks {
			if p.Attributes != nil && !json.Valid(p.Attributes) {
				t.Errorf("the attributes are not JSON: %s", p.Attributes)
			}
			if m := p.Models[0]; p.Err == nil && !(math.Abs(m.Lat) < 90 && math.Abs(m.Lon) <= 180) {
				t.Errorf("a model is accepted at %v, %v", m.Lat, m.Lon)
			}
		}
	})
}
