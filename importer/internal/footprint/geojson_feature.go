package footprint

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/source"
)

// featureParser parses the features of one file, one at a time.
type featureParser struct {
	idField    string
	source     string // for the keys
	stem       string // for the ids of features that have none
	geometry   geometryParser
	tags       tags
	attributes jsonscan.Attributes
	names      map[string]propertyName
}

func newFeatureParser(f *source.File, idField string) *featureParser {
	return &featureParser{
		idField: idField,
		source:  f.Name + " " + strconv.FormatInt(f.Size(), 10), // URLs that differ in their query have one name
		stem:    f.Stem(),
		tags:    tags{},
		names:   map[string]propertyName{},
	}
}

// parse returns the feature of that number as an outline, whose tags are valid until the next call.
func (p *featureParser) parse(text []byte, number int) (*outline, error) {
	b, properties, err := p.parseShape(text, number)
	return b, cmp.Or(p.parseProperties(b, properties), err)
}

// parseShape is the first half of parse. It returns the text of the properties, for the second.
func (p *featureParser) parseShape(text []byte, number int) (b *outline, properties []byte, err error) {
	b = &outline{key: footprintKey{p.source, int64(number)}, z: math.NaN()}
	var geometry []byte
	s := jsonscan.Scanner{Data: text}
	for key := range s.Members {
		switch string(key) {
		case "id":
			b.id = s.Text()
		case "geometry":
			geometry = s.Skip()
		case "coordinates", "geometries":
			s.Skip()
			geometry = text
		case "properties":
			properties = s.Skip()
		case "crs":
			b.crs = legacyCRS(s.Skip())
		case "place": // of OGC Features and Geometries JSON
			if s.Peek() == '{' {
				b.unread = append(b.unread, "place")
			}
			s.Skip()
		default:
			s.Skip()
		}
	}
	if s.Err != nil || geometry == nil || string(geometry) == "null" {
		return b, properties, s.Err
	}
	return b, properties, p.geometry.parse(b, geometry)
}

// parseProperties sets an outline's tags, attributes and ids.
func (p *featureParser) parseProperties(b *outline, properties []byte) error {
	clear(p.tags)
	b.tags = p.tags
	s := jsonscan.Scanner{Data: properties}
	if s.Peek() == '{' { // PHP writes an empty object as []
		all := string(properties) // one allocation for all the values
		for name := range s.Members {
			text := s.Skip()
			p.addProperty(p.nameOf(name), text, all[s.Pos-len(text):s.Pos])
		}
	}
	b.attributes = p.attributes.Take()

	ownID := cmp.Or(b.id, b.tags.get("", "id", "@id", "osmid", "fid", "objectid"))
	b.id = ownID
	if p.idField != "" {
		b.id = b.tags.get(p.idField)
	}
	if b.id == "" {
		b.id = p.stem + "-" + strconv.FormatInt(b.key.number, 10)
	}
	if b.tags.isPart() {
		b.link = b.tags.get("", "rootid", "buildingid")
	} else {
		b.linkIDs = []string{ownID, b.id, b.tags["buildingid"]}
	}
	return s.Err
}

// hstorePair matches "key"=>"value", as GDAL writes the OpenStreetMap tags that have no column of their own.
var hstorePair = regexp.MustCompile(`"([^"]+)"=>"((?:[^"\\]|\\.)*)"`)

// propertyName is a name as it is written, and its [normalName].
type propertyName struct{ written, normal string }

// nameOf remembers names, since most features have the same.
func (p *featureParser) nameOf(written []byte) propertyName {
	name, known := p.names[string(written)]
	if !known {
		name.written = string(written)
		name.normal = normalName(name.written)
		p.names[name.written] = name
	}
	return name
}

// addProperty takes a value's JSON text both as bytes and as a string.
func (p *featureParser) addProperty(name propertyName, text []byte, written string) {
	p.attributes.Add(name.written, text)
	value := jsonscan.Scanner{Data: text}
	switch {
	case name.written == "tags" && value.Peek() == '{':
		for key := range value.Members {
			p.tags.setDefault(string(key), value.Text())
		}
	case name.written == "other_tags":
		for _, pair := range hstorePair.FindAllStringSubmatch(value.Text(), -1) {
			p.tags.setDefault(pair[1], pair[2])
		}
	case written == "": // a fault in the syntax
	case written[0] == '"' && !strings.Contains(written, `\`):
		p.tags.setNormal(name.normal, written[1:len(written)-1])
	case written[0] == '"' || written[0] == 'n':
		p.tags.setNormal(name.normal, value.Text())
	default:
		p.tags.setNormal(name.normal, written)
	}
}
