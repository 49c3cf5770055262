package ogr

import (
	"bytes"
	"regexp"
	"strings"
)

// GeoJSON has no TINs or polyhedral surfaces, and no value of ogr2ogr's -nlt turns them all into polygons: in GDAL 3.6,
// MULTIPOLYGON loses the third coordinates of some, and MULTIPOLYGONZ leaves others out. So a layer that has them is
// asked for its geometry a second time, as WKT in a field.

// wktField is the name of that field.
const wktField = "citylod_wkt"

// openWithWKT returns the arguments that read a layer with the field [wktField].
func (c *conversion) openWithWKT(l layer) []string {
	if c.isQuery() {
		column := `"` + strings.ReplaceAll(l.geometryField, `"`, `""`) + `"`
		return []string{"-sql", c.query("*, ST_AsText(" + column + ", 17) AS " + wktField)}
	}
	name := strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(l.name)
	return []string{"-dialect", "OGRSQL", "-sql", `SELECT *, OGR_GEOM_WKT AS ` + wktField + ` FROM "` + name + `"`}
}

var (
	// hasZ also knows the old form, in which only the positions show it.
	hasZ = regexp.MustCompile(`^[A-Z]+ (?:ZM? |(?:\([A-Z]+ )?\(+[^ ,()]+ [^ ,()]+ [^ ,()]+,)`)
	// ringText matches the positions of a ring, after the bracket that starts a polygon or the comma before a hole.
	ringText = regexp.MustCompile(`([(,]) ?\(([-\d.][^()]*)\)`)
)

// appendFaces appends the polygons of WKT as a MultiPolygon. It reports false, and leaves the geometry to GDAL, unless
// that has third coordinates and nothing but polygons with straight sides.
func appendFaces(dst, wkt []byte) (out []byte, ok bool) {
	for _, word := range []string{"POINT", "STRING", "CURVE"} {
		if bytes.Contains(wkt, []byte(word)) {
			return dst, false
		}
	}
	if !hasZ.Match(wkt) {
		return dst, false
	}
	dst = append(dst, `{"type":"MultiPolygon","coordinates":[[`...)
	for i, match := range ringText.FindAllSubmatch(wkt, -1) {
		if startsPolygon := match[1][0] == '('; i > 0 && startsPolygon {
			dst = append(dst, "],["...)
		} else if i > 0 {
			dst = append(dst, ',')
		}
		dst = appendRing(dst, match[2])
	}
	return append(dst, "]]}"...), true
}

func appendRing(dst, positions []byte) []byte {
	dst = append(dst, "[["...)
	for _, b := range bytes.ReplaceAll(positions, []byte(", "), []byte(",")) {
		switch {
		case b == ',':
			dst = append(dst, "],["...)
		case b == ' ':
			dst = append(dst, ',')
		case b >= '0' && b <= '9', strings.IndexByte(".-+eE", b) >= 0:
			dst = append(dst, b)
		default: // a letter of nan or inf; the feature is then reported as malformed
			dst = append(dst, '?')
		}
	}
	return append(dst, "]]"...)
}
