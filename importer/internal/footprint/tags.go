package footprint

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/image/colornames"

	"citylod/importer/internal/model"
	"citylod/internal/units"
	"citylod/shading"
)

// tags holds properties by [normalName]. Empty values are left out.
type tags map[string]string

// normalName makes "Roof:Shape", "roof_shape" and "roofShape" the same.
func normalName(name string) string {
	return strings.Map(func(r rune) rune {
		if r == ':' || r == '_' || r == '-' || r == ' ' {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

func (t tags) set(name, value string) { t.setNormal(normalName(name), value) }

func (t tags) setNormal(normalName, value string) {
	value = strings.TrimSpace(value)
	if value != "" {
		t[normalName] = value
	}
}

// setDefault is like set, but keeps a value that is there.
func (t tags) setDefault(name, value string) {
	if t.get(name) == "" {
		t.set(name, value)
	}
}

// get returns the field that the user chose, or else the first of the usual ones.
func (t tags) get(chosen string, usual ...string) string {
	if chosen != "" {
		return t[normalName(chosen)]
	}
	for _, name := range usual {
		value := t[name]
		if value != "" {
			return value
		}
	}
	return ""
}

func isTrue(value string) bool {
	return value == "1" || strings.EqualFold(value, "yes") || strings.EqualFold(value, "true")
}

func isFalse(value string) bool {
	return strings.EqualFold(value, "no") || strings.EqualFold(value, "false")
}

// isPart knows the building parts of OpenStreetMap, of Tilezen and Mapbox, and of Overture.
func (t tags) isPart() bool {
	if part := t["buildingpart"]; part != "" && !isFalse(part) {
		return true
	}
	if namesPart(t["kind"]) || namesPart(t["type"]) {
		return true
	}
	// Overture's type is a folder's name, which exports lose. Elsewhere building_id is often a building's own id.
	isOverture := t["version"] != "" && t["sources"] != ""
	return isOverture && t["buildingid"] != "" && t["hasparts"] == "" && t["type"] == ""
}

func namesPart(kind string) bool {
	return kind == "building_part" || len(kind) >= len("buildingpart") && normalName(kind) == "buildingpart"
}

// looks returns the colours of the walls and of the roof, and warns of one that it does not know.
func (t tags) looks(sink model.Sink) (wall, roof model.Look) {
	wall = parseColour(t.get("", wallColourFields...), model.Wall)
	roof = parseColour(t.get("", roofColourFields...), model.Roof)
	if colour := t["buildingcolour"]; colour != "" && !wall.Coloured {
		sink.Warn(model.Unread, "building:colour="+colour)
	}
	if colour := t["roofcolour"]; colour != "" && !roof.Coloured {
		sink.Warn(model.Unread, "roof:colour="+colour)
	}
	return wall, roof
}

var (
	quantity = regexp.MustCompile(`^\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,]*)\.?`)
	// A comma before exactly three digits may part thousands or decimals.
	ambiguous = regexp.MustCompile(`^[1-9],\d{3}$`)
)

// parseLength reads a length such as 12, "12 m", "12,5", "40'" or "7'4\"" as metres.
// A number without a unit is multiplied by unit. Of a list such as "10;12" it takes the first.
func parseLength(text string, unit float64) (metres float64, ok bool) {
	if v, err := strconv.ParseFloat(text, 64); err == nil {
		return v * unit, !math.IsNaN(v) && !math.IsInf(v, 0)
	}
	text, _, _ = strings.Cut(text, ";")
	for part := 0; strings.TrimSpace(text) != ""; part++ {
		m := quantity.FindStringSubmatch(text)
		if m == nil || ambiguous.MatchString(m[1]) {
			return 0, false
		}
		v, err := strconv.ParseFloat(strings.Replace(m[1], ",", ".", 1), 64)
		afterFeet := unit == units.Metres("feet")
		if m[2] != "" {
			unit = units.Metres(m[2])
		}
		inchesAfterFeet := afterFeet && unit == units.Metres("inches")
		if err != nil || unit == 0 || part > 0 && !inchesAfterFeet {
			return 0, false
		}
		metres += v * unit
		ok = true
		text = text[len(m[0]):]
	}
	return metres, ok
}

var compassPoints = [...]string{
	"N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW",
}

// parseDirection reads a compass point or a number as degrees clockwise from north. It returns NaN for anything else.
func parseDirection(text string) float64 {
	for i, point := range compassPoints {
		if strings.EqualFold(text, point) {
			return float64(i) * 22.5
		}
	}
	v, err := strconv.ParseFloat(text, 64)
	if err == nil && math.Abs(v) <= 360 {
		return v
	}
	return math.NaN()
}

// parseAngle reads a roof's pitch in degrees. It returns 0 for anything else.
func parseAngle(text string) float64 {
	text = strings.TrimSpace(strings.TrimSuffix(text, "°"))
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err == nil && v > 0 && v < 90 {
		return v
	}
	return 0
}

// parseColour reads a colour by its CSS name or in hexadecimal.
func parseColour(text string, surface model.Surface) model.Look {
	l := model.Look{Surface: surface}
	if text == "" {
		return l
	}
	text, _, _ = strings.Cut(text, ";")
	hex := strings.TrimPrefix(text, "#")
	if len(hex) == 3 {
		hex = string([]byte{hex[0], hex[0], hex[1], hex[1], hex[2], hex[2]})
	}
	named, ok := colornames.Map[normalName(text)]
	if ok {
		l.Colour = shading.RGB(named.R, named.G, named.B)
		l.Coloured = true
		return l
	}
	v, err := strconv.ParseUint(hex, 16, 24)
	if err == nil && len(hex) == 6 {
		l.Colour = shading.RGB(uint8(v>>16), uint8(v>>8), uint8(v))
		l.Coloured = true
	}
	return l
}
