package footprint

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/source"
	"citylod/importer/internal/vector"
)

// featureParser parses the features of one file, one at a time.
type featureParser struct {
	idField     string
	namedFields []string
	layer       *vector.Layer // or nil
	source      string        // for the keys
	stem        string        // for the ids of features that have none
	geometry    geometryParser
	tags        tags
	attributes  jsonscan.Attributes
	names       map[string]propertyName
}

func newFeatureParser(f *featureFile, o *Options) *featureParser {
	p := &featureParser{
		idField:     o.IDField,
		namedFields: o.namedFields(),
		layer:       f.layer,
		source:      sourceKey(f.File),
		stem:        f.Stem(),
		tags:        tags{},
		names:       map[string]propertyName{},
	}
	if f.layer != nil {
		p.source += " " + f.layer.Name
		p.stem = f.layer.Name
	}
	return p
}

// sourceKey has the size too, since URLs that differ in their query have one name.
func sourceKey(f *source.File) string { return f.Name + " " + strconv.FormatInt(f.Size(), 10) }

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
	err = p.geometry.parse(b, geometry)
	if p.layer != nil {
		rewind(b.shape)
	}
	return b, properties, err
}

// parseProperties sets an outline's tags, attributes and ids.
func (p *featureParser) parseProperties(b *outline, properties []byte) error {
	clear(p.tags)
	b.tags = p.tags
	s := jsonscan.Scanner{Data: properties}
	if s.Peek() == '{' { // PHP writes an empty object as []
		all := string(properties) // one allocation for all the values
		for key := range s.Members {
			name := p.nameOf(key)
			text := s.Skip()
			p.addProperty(name, text, all[s.Pos-len(text):s.Pos])
			if p.layer != nil && p.layer.ShortNames {
				p.restoreName(b, name)
			}
		}
	}
	b.attributes = p.attributes.Take()

	ownID := p.ownID(b.id)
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

// ownID returns the id that a feature has if the user names no field. Member is its "id" member.
func (p *featureParser) ownID(member string) string {
	usual := []string{"id", "@id", "osmid", "fid", "objectid"}
	if p.layer == nil || p.layer.KeyField == "" {
		return cmp.Or(member, p.tags.get("", usual...))
	}
	// A primary key often only numbers the rows, so it comes after the fields.
	id := p.tags.get("", usual...)
	p.tags.setDefault(p.layer.KeyField, member)
	return cmp.Or(id, member)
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
