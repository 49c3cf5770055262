package footprint

import (
	"strconv"
	"strings"

	"citylod/importer/internal/model"
	"citylod/importer/internal/vector"
)

// longName is the name of a field that a Shapefile cannot hold.
type longName struct {
	name string
	// fits, if set, tells the field's values from those of others whose names start alike, such as building_class.
	fits func(value string) bool
}

// longNames has the usual fields by the [normalName] of what is left of them. None of those is a usual field itself.
var longNames = byShortName([]longName{
	{"building:height", nil},
	{"render_height", nil},
	{"measuredHeight", nil},
	{"measured_height", nil},
	{"height_roof", nil},
	{"building:levels", isStoreyCount},
	{"storeysAboveGround", nil},
	{"render_min_height", nil},
	{"base_height", nil},
	{"building:min_level", isStoreyCount},
	{"ground_elevation", nil},
	{"building:part", func(value string) bool { return strings.EqualFold(value, "yes") }},
	{"building_id", nil},
	{"is_underground", nil},
	{"underground", nil},
	{"building:colour", isNamedColour},
	{"facade_color", nil},
	{"roof:colour", nil},
	{"roof:height", nil},
	{"roof:levels", nil},
	{"roof:direction", nil},
	{"roof:orientation", nil},
})

func byShortName(names []longName) map[string]longName {
	table := map[string]longName{}
	for _, long := range names {
		table[shortName(long.name)] = long
	}
	return table
}

func shortName(name string) string { return normalName(name[:min(len(name), vector.ShortNameBytes)]) }

func isStoreyCount(value string) bool {
	const most = 200 // beyond the tallest building
	count, err := strconv.ParseFloat(value, 64)
	return err == nil && count >= 0 && count <= most
}

// isNamedColour is false of bare digits, which may be a code.
func isNamedColour(value string) bool {
	_, err := strconv.Atoi(value)
	return err != nil && parseColour(value, model.Wall).Coloured
}

// restoreName gives a field whose name may have been cut short its whole name too, as a tag.
func (p *featureParser) restoreName(b *outline, name propertyName) {
	value := p.tags[name.normal]
	if len(name.written) != vector.ShortNameBytes || value == "" {
		return
	}
	for _, field := range p.namedFields {
		if shortName(field) == name.normal {
			p.tags.setDefault(field, value)
			return
		}
	}
	long, known := longNames[name.normal]
	if known && (long.fits == nil || long.fits(value)) {
		p.tags.setDefault(long.name, value)
		b.notes = append(b.notes, "the field "+name.written+" is read as "+long.name+", cut to ten letters")
	}
}
