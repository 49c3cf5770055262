package footprint

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/paulmach/orb/geojson"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
)

// ReadGeoJSON starts the jobs for feature collections, arrays of features, and features or geometries in a row.
func ReadGeoJSON(in *model.Input, o Options) error {
	// The parts and the coordinate system may come last, so a first pass looks for them.
	var found parts
	system, err := eachFeature(in, func(text []byte) error {
		if !bytes.Contains(text, []byte("part")) && !bytes.Contains(text, []byte("Part")) && !bytes.Contains(text, []byte("PART")) {
			return nil
		}
		if b, err := parseFeature(text, ""); err == nil && b.tags.isPart() {
			found.add(b.shape)
		}
		return nil
	})
	if err != nil {
		return err
	}
	shared := extruder{Options: &o, space: model.Space{CRS: cmp.Or(system, crs.WGS84), Order: model.EastFirst}, parts: found.index()}
	var pending [][]byte
	size, count, stem := 0, 0, in.Stem()
	flush := func() error {
		texts, first := pending, count-len(pending)
		pending, size = nil, 0
		return in.Go(func(sink model.Sink) error {
			e := shared
			e.sink = sink
			o.note(sink)
			for i, text := range texts {
				e.feature(text, stem+"-"+strconv.Itoa(first+i+1))
			}
			return nil
		})
	}
	_, err = eachFeature(in, func(text []byte) error {
		if pending, size, count = append(pending, text), size+len(text), count+1; size < model.JobBytes {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

func (e *extruder) feature(text []byte, fallbackID string) {
	b, err := parseFeature(text, e.IDField)
	b.id = cmp.Or(b.id, fallbackID)
	switch {
	case err != nil:
		e.sink.Warn(model.BadObject, b.id+": "+err.Error())
	case len(b.shape) == 0:
		e.sink.Warn(model.NoSurfaces, b.id)
	default:
		e.extrude(b)
	}
}

// eachFeature visits the text of every feature, and returns the coordinate system that the file names.
func eachFeature(in *model.Input, visit func([]byte) error) (system string, err error) {
	text, err := in.Text()
	if err != nil {
		return "", err
	}
	defer text.Close()
	t := jsonscan.NewStream(text)
	list := func() {
		for range t.Elements {
			if value := t.Value(); t.Err() == nil {
				if err = cmp.Or(visit(value), in.Context.Err()); err != nil {
					return
				}
			}
		}
	}
	for c := t.Peek(); c != 0 && err == nil; c = t.Peek() {
		if c == '[' {
			list()
			continue
		}
		// What is not a collection is put together again as one feature.
		single, collection := []byte{'{'}, false
		for key := range t.Members {
			switch string(key) {
			case "features":
				if collection = true; err == nil {
					list()
				}
			case "crs":
				system = cmp.Or(system, legacyCRS(t.Value()))
			default:
				single = append(append(append(jsonscan.Quote(single, string(key)), ':'), t.Value()...), ',')
			}
			if err != nil {
				return "", err
			}
		}
		if !collection && t.Err() == nil {
			err = cmp.Or(visit(append(bytes.TrimSuffix(single, []byte{','}), '}')), in.Context.Err())
		}
	}
	return system, cmp.Or(err, t.Err())
}

// legacyCRS reads the "crs" member of GeoJSON before RFC 7946. A link is never fetched.
func legacyCRS(text []byte) (name string) {
	s := jsonscan.Scanner{Data: text}
	if s.Peek() != '{' {
		return s.Text()
	}
	for key := range s.Members {
		switch string(key) {
		case "properties":
			name = legacyCRS(s.Skip())
		case "name", "code", "urn", "href":
			name = s.Text()
		default:
			s.Skip()
		}
	}
	return name
}

func parseFeature(text []byte, idField string) (*outline, error) {
	b := &outline{tags: tags{}}
	var geometry []byte
	var attributes jsonscan.Attributes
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
			if s.Peek() != '{' { // PHP writes an empty object as []
				s.Skip()
				continue
			}
			for name := range s.Members {
				value := jsonscan.Scanner{Data: s.Skip()}
				attributes.Add(string(name), value.Data)
				b.tags.set(string(name), value.Text())
			}
		default:
			s.Skip()
		}
	}
	if b.attributes, b.parent = attributes.Take(), b.tags.get("", "rootid", "buildingid"); !b.tags.isPart() {
		b.parent = ""
	}
	if idField != "" || b.id == "" {
		b.id = b.tags.get(idField, "id", "@id", "osmid", "fid", "objectid")
	}
	if s.Err != nil || geometry == nil || string(geometry) == "null" {
		return b, s.Err
	}
	lowest, err := checkGeometry(&jsonscan.Scanner{Data: geometry})
	if err != nil {
		return b, err
	}
	g, err := geojson.UnmarshalGeometry(geometry)
	if err != nil {
		return b, fmt.Errorf("its geometry is not valid GeoJSON: %w", err)
	}
	if b.shape = polygons(g.Geometry()); !math.IsInf(lowest, 0) {
		b.z = lowest
	}
	return b, nil
}

var errPosition = errors.New("its geometry has a null or an incomplete position")

// checkGeometry returns the lowest third coordinate, which orb drops, and
// refuses the nulls and short positions that orb would read as zeros.
func checkGeometry(s *jsonscan.Scanner) (lowest float64, err error) {
	lowest = math.Inf(1)
	inner := func() {
		z, innerErr := checkGeometry(s)
		lowest, err = min(lowest, z), cmp.Or(err, innerErr)
	}
	switch s.Peek() {
	case '{':
		for key := range s.Members {
			if bytes.EqualFold(key, []byte("coordinates")) || bytes.EqualFold(key, []byte("geometries")) {
				inner()
			} else {
				s.Skip()
			}
		}
	case '[':
		numbers := 0
		for s.Open('['); s.More(']'); {
			if c := s.Peek(); c != '-' && c-'0' > 9 {
				inner()
			} else if v := s.Float(); numbers == 2 {
				lowest, numbers = min(lowest, v), 3
			} else {
				numbers++
			}
		}
		if numbers == 1 {
			err = errPosition
		}
	default:
		s.Skip()
		err = errPosition
	}
	return lowest, cmp.Or(err, s.Err)
}
