package ifc

import (
	"cmp"
	"math"
	"strings"

	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

// MapConversion says how the project's coordinates become those of a map.
type MapConversion struct {
	CRS     string // as the file spells it, or empty
	OriginM vec.V  // the easting, northing and height of the project's origin
	XAxis   vec.V  // the project's X axis on the map. Its length is the map's scale factor.
}

// Site is the place on the globe that a project gives to its site's origin.
type Site struct {
	Lon, Lat, ElevationM float64
	Origin               vec.V // in the project's coordinates
	North                vec.V // likewise, as a unit vector
}

// projectUnit returns the project's unit of a kind, such as LENGTHUNIT.
func (r *reader) projectUnit(project value, kind string) value {
	for _, unit := range r.get(project.at(8)).at(0).list {
		if r.get(unit).at(1).text == kind {
			return unit
		}
	}
	return value{}
}

var prefixes = map[string]float64{"": 1, "KILO": 1e3, "DECI": 0.1, "CENTI": 0.01, "MILLI": 1e-3, "MICRO": 1e-6}

// metresIn returns the size of a unit of length, or 0.
func (r *reader) metresIn(unit value) float64 {
	const maxConversions = 8 // a yard may be given in feet, and those in inches
	factor := 1.0
	for range maxConversions {
		attributes := r.get(unit)
		if r.kind(unit) == "IFCSIUNIT" {
			return max(0, factor*prefixes[attributes.at(2).text])
		}
		measure := r.get(attributes.at(3))
		factor *= measure.at(0).number
		unit = measure.at(1)
	}
	return 0
}

// readGeoreference finds the conversion and the site, and returns the place of the project's world coordinate system.
func (r *reader) readGeoreference(project value) model.Affine {
	var context value
	for _, ref := range project.at(7).list {
		if context.list == nil || strings.EqualFold(r.get(ref).at(1).text, "Model") {
			context = r.get(ref)
		}
	}
	if r.Conversion = r.mapConversion(); r.Conversion != nil {
		return model.Identity
	}
	world := r.axes(context.at(4))
	for _, site := range r.all("IFCSITE") {
		lat, lon := degrees(site.at(9)), degrees(site.at(10))
		if lat == 0 && lon == 0 || !(math.Abs(lat) < 90 && math.Abs(lon) <= 180) {
			continue
		}
		r.Site = &Site{
			Lon:        lon,
			Lat:        lat,
			ElevationM: site.at(11).number * cmp.Or(r.UnitM, 1),
			Origin:     world.Point(r.placement(site.at(placementOf), 0).Origin),
			North:      r.direction(context.at(5), vec.V{Y: 1}),
		}
		break
	}
	return world
}

// degrees reads degrees, minutes, seconds and millionths. Some writers give the sign to the first of them only.
func degrees(angle value) (sum float64) {
	sign := 1.0
	for i, perDegree := range []float64{1, 60, 3600, 3600e6} {
		sum += math.Abs(angle.at(i).number) / perDegree
		if angle.at(i).number < 0 {
			sign = -1
		}
	}
	return sign * sum
}

// mapConversion reads an IfcMapConversion, or the property sets that stand for one in IFC2x3.
func (r *reader) mapConversion() *MapConversion {
	attributes := r.first("IFCMAPCONVERSION")
	if attributes.list == nil {
		attributes = r.first("IFCMAPCONVERSIONSCALED")
	}
	system := r.get(attributes.at(1))
	if attributes.list == nil {
		attributes = r.propertiesAsAttributes("ePSet_MapConversion",
			"", "", "Eastings", "Northings", "OrthogonalHeight", "XAxisAbscissa", "XAxisOrdinate", "Scale")
		system = r.propertiesAsAttributes("ePSet_ProjectedCRS", "Name")
	}
	origin := vec.V{X: attributes.at(2).number, Y: attributes.at(3).number, Z: attributes.at(4).number}
	if origin == (vec.V{}) && system.at(0).text == "" {
		return nil
	}
	mapUnitM := r.metresIn(system.at(6))
	if mapUnitM == 0 {
		// The schema then means the project's unit, but writers give metres for a project in millimetres too.
		const farthest = 4e7 // above any coordinate in metres, even with a zone's number before it
		mapUnitM = cmp.Or(r.UnitM, 1)
		if mapUnitM < 0.1 && max(math.Abs(origin.X), math.Abs(origin.Y)) < farthest {
			mapUnitM = 1
		}
	}
	axis := cmp.Or(vec.V{X: attributes.at(5).number, Y: attributes.at(6).number}, vec.V{X: 1})
	scale := scaleFactor(attributes.at(7).numberOr(1), cmp.Or(r.UnitM, 1)/mapUnitM)
	return &MapConversion{CRS: system.at(0).text, OriginM: origin.Scale(mapUnitM), XAxis: axis.Unit().Scale(scale)}
}

// scaleFactor returns the map's own scale factor. Writers disagree on whether Scale also holds the ratio of the units.
func scaleFactor(stated, unitRatio float64) float64 {
	const largest = 0.01 // no survey grid is further from true scale
	for _, factor := range []float64{stated / unitRatio, stated} {
		if math.Abs(factor-1) < largest {
			return factor
		}
	}
	return 1
}

// propertiesAsAttributes returns some values of the first property set with a name, as a list.
func (r *reader) propertiesAsAttributes(set string, names ...string) value {
	for _, attributes := range r.all("IFCPROPERTYSET") {
		if !strings.EqualFold(attributes.at(2).text, set) {
			continue
		}
		values := make([]value, len(names))
		for _, ref := range attributes.at(4).list {
			property := r.get(ref)
			for i, name := range names {
				if strings.EqualFold(property.at(0).text, name) {
					values[i] = property.at(2)
				}
			}
		}
		return value{list: values}
	}
	return value{}
}
