// Package footprint reads outlines from GeoJSON (RFC 7946, and the "crs" member of the 2008 specification) and from
// OpenStreetMap XML and PBF, and extrudes them into buildings. Tags follow the OpenStreetMap wiki's Simple 3D
// Buildings. Other GIS formats come as the GeoJSON that package vector describes.
//
// The geojson and osm files turn their formats into outlines. parts.go finds the outline of each building part,
// dimensions.go interprets the tags, and extrude.go and roof.go make the polygons. surfaces.go handles GeoJSON whose
// polygons are walls and roofs already.
package footprint

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
)

// The defaults of the [Options] with these names.
const (
	LevelHeightM   = 3
	DefaultHeightM = 9
)

// Options has the fields of importer.Footprints, which documents them.
type Options struct {
	HeightField    string
	RoofField      string
	GroundField    string
	MinHeightField string
	LevelsField    string
	IDField        string

	UnitM          float64
	LevelHeightM   float64
	DefaultHeightM float64
}

// namedFields returns the fields that the user has named.
func (o *Options) namedFields() []string {
	fields := []string{o.HeightField, o.RoofField, o.GroundField, o.LevelsField, o.IDField, o.MinHeightField}
	return slices.DeleteFunc(fields, func(field string) bool { return field == "" })
}

// checkFields warns if an outline lacks a field that the user has named. Those that the whole file lacks, which are
// probably misspelt, come before those that only some footprints lack.
func (e *extruder) checkFields(b *outline) {
	missing := e.absentFields
	message := "no footprint has %[2]s; the fields of %[1]s are %[3]q"
	if len(missing) == 0 {
		missing = slices.DeleteFunc(e.namedFields(), func(field string) bool { return b.tags.get(field) != "" })
		message = "%s has no %s; its fields are %q"
	}
	if len(missing) == 0 {
		return
	}
	var quoted, names []string
	for _, field := range missing {
		quoted = append(quoted, strconv.Quote(field))
	}
	s := jsonscan.Scanner{Data: b.attributes}
	for name := range s.Members {
		names = append(names, string(name))
		s.Skip()
	}
	e.sink.Warn(model.MissingField, fmt.Sprintf(message, b.id, strings.Join(quoted, " or "), names))
}

// outline is a footprint as it is read.
type outline struct {
	key footprintKey
	id  string
	// link is the id of a part's outline, if the data gives one, and linkIDs are the ids that an outline answers to.
	link    string
	linkIDs []string
	// ancestors and inherited are the id and the attributes of an OpenStreetMap relation that describes its building.
	ancestors []string
	inherited []byte

	crs      string           // empty unless the feature names its own
	shape    orb.MultiPolygon // no polygon or ring is empty
	surfaces []surface        // the polygons that have third coordinates
	z        float64          // the lowest third coordinate, or NaN
	unread   []string         // the names of the geometry that is not in shape
	notes    []string         // for the user, on how it was read

	tags       tags
	attributes []byte
}

// allAttributes returns an outline's own attributes, then its parent's, if that is not nil, then the inherited ones.
func (b *outline) allAttributes(p *parent) []byte {
	if p == nil && b.inherited == nil {
		return b.attributes
	}
	var all jsonscan.Attributes
	all.Merge(b.attributes)
	if p != nil {
		all.Merge(p.attributes)
	}
	all.Merge(b.inherited)
	return all.Take()
}

// whyLeftOut returns the name under which a footprint is counted if it stands for nothing above the ground, or "".
func (b *outline) whyLeftOut() string {
	t := b.tags
	noStoreyAbove := t.get("", levelsFields...) == "0" && t.get("", heightFields...) == ""
	storeysBelow := t.get("", "buildinglevelsunderground", "numfloorsunderground")
	hasOnlyBasements := noStoreyAbove && storeysBelow != "" && storeysBelow != "0"
	isMarked := isTrue(t["underground"]) && t["underground"] != "1" // a number may count basements
	switch {
	case isFalse(t["building"]) && !t.isPart():
		return "building=no"
	case strings.EqualFold(t["location"], "underground"), isTrue(t["isunderground"]), isMarked, hasOnlyBasements:
		if !b.isModel(true) { // which has its own elevations
			return "underground"
		}
	}
	return ""
}
