package ogr

import (
	"regexp"
	"strconv"
	"strings"
)

// layer is what ogrinfo says of one.
type layer struct {
	name string
	// geometry is the type of the first geometry column, such as "3D Multi Polygon", and "None" if there is none.
	geometry        string
	geometryField   string
	otherGeometries []string // the names of the further columns
	count           int      // 0 if it was not asked for
	crs             string   // as WKT
	keyField        string
	fields          []string
}

var (
	geometryLine = regexp.MustCompile(`^Geometry(?: \((.*)\))?: (.*)`)
	columnLine   = regexp.MustCompile(`^Geometry Column(?: 1)?(?: NOT NULL)? = (.*)`)
	systemLine   = regexp.MustCompile(`^(?:Layer SRS WKT|SRS WKT \(.*\)):$`)
	fieldLine    = regexp.MustCompile(`^(.*): \w+(?:\(\w+\))? \(\d+\.\d+\)`)
	// undefinedSystem matches GeoPackage's placeholders, also once they have passed through a .prj file.
	undefinedSystem = regexp.MustCompile(`(?i)^\(unknown\)|^\w+\["(?:GCS_)?Undefined[ _]`)
)

// parseListing reads the output of ogrinfo -so -al. That is meant for people, but GDAL 3.6 has no JSON.
func parseListing(text string) (layers []layer) {
	lines := strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	hasSystem := false
	for i, line := range lines {
		if name, found := strings.CutPrefix(line, "Layer name: "); found {
			layers = append(layers, layer{name: name})
			hasSystem = false
			continue
		}
		if len(layers) == 0 {
			continue
		}
		l := &layers[len(layers)-1]
		if !hasSystem && systemLine.MatchString(line) {
			hasSystem = true
			l.crs = systemAt(lines[i+1:])
		}
		l.addLine(line)
	}
	return layers
}

func (l *layer) addLine(line string) {
	if match := fieldLine.FindStringSubmatch(line); match != nil {
		l.fields = append(l.fields, match[1])
	} else if match := geometryLine.FindStringSubmatch(line); match != nil && l.geometry == "" {
		l.geometry = match[2]
	} else if match != nil {
		l.otherGeometries = append(l.otherGeometries, match[1])
	} else if match := columnLine.FindStringSubmatch(line); match != nil {
		l.geometryField = match[1]
	} else if count, found := strings.CutPrefix(line, "Feature Count: "); found {
		l.count, _ = strconv.Atoi(count)
	} else if name, found := strings.CutPrefix(line, "FID Column = "); found {
		l.keyField = name
	}
}

// systemAt returns the WKT that some lines start with, as one line, or "" if it defines no system.
func systemAt(lines []string) string {
	if len(lines) == 0 || undefinedSystem.MatchString(lines[0]) {
		return ""
	}
	var wkt strings.Builder
	depth, quoted := 0, false
	for _, line := range lines {
		wkt.WriteString(strings.TrimLeft(line, " "))
		for _, r := range line {
			switch {
			case r == '"':
				quoted = !quoted
			case r == '[' && !quoted:
				depth++
			case r == ']' && !quoted:
				depth--
			}
		}
		if depth <= 0 {
			break
		}
	}
	return withCode(wkt.String())
}

// ownCode matches the identifier that ends the WKT of a whole system.
var ownCode = regexp.MustCompile(`,ID\["EPSG",(\d+)\]\]$`)

// withCode returns a system's EPSG code if its WKT gives that, and else the WKT.
func withCode(wkt string) string {
	if match := ownCode.FindStringSubmatch(wkt); match != nil {
		return "EPSG:" + match[1]
	}
	return wkt
}

// mayHavePolygons is also true of a layer that can hold any geometry.
func (l *layer) mayHavePolygons() bool {
	for _, word := range []string{"Polygon", "Surface", "TIN", "Triangle", "Collection", "Unknown"} {
		if strings.Contains(l.geometry, word) {
			return true
		}
	}
	return false
}

func (l *layer) isMultipatch() bool {
	for _, word := range []string{"Polyhedral", "TIN", "Triangle"} {
		if strings.Contains(l.geometry, word) {
			return true
		}
	}
	return false
}
