package footprint

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"citylod/importer/internal/jsonscan"
	"citylod/internal/vec"
)

// geometryParser reads GeoJSON geometries into outlines.
type geometryParser struct {
	points []vec.V // of one polygon; Z is NaN where a position has none
	ends   []int   // of its rings
}

var errPosition = errors.New("its geometry has a null or an incomplete position")

// parse adds a geometry's polygons to an outline.
func (p *geometryParser) parse(b *outline, text []byte) error {
	var kind string
	var coordinates, geometries []byte
	s := jsonscan.Scanner{Data: text}
	for key := range s.Members {
		switch {
		case bytes.EqualFold(key, []byte("type")):
			kind = s.Text()
		case bytes.EqualFold(key, []byte("coordinates")):
			coordinates = s.Skip()
		case bytes.EqualFold(key, []byte("geometries")):
			geometries = s.Skip()
		case string(key) == "crs": // PostGIS writes it here
			b.crs = cmp.Or(b.crs, legacyCRS(s.Skip()))
		default:
			s.Skip()
		}
	}
	if s.Err != nil {
		return fmt.Errorf("its geometry is not valid GeoJSON: %w", s.Err)
	}
	s = jsonscan.Scanner{Data: coordinates}
	switch strings.ToLower(kind) {
	case "polygon":
		p.readPolygon(b, &s)
	case "multipolygon":
		for openArray(&s); s.More(']'); {
			p.readPolygon(b, &s)
		}
	case "geometrycollection":
		s.Data = geometries
		for openArray(&s); s.More(']'); {
			member := s.Skip()
			s.Err = cmp.Or(s.Err, p.parse(b, member))
		}
	case "point", "multipoint", "linestring", "multilinestring":
		b.unread = append(b.unread, kind)
	default:
		return fmt.Errorf("its geometry has the type %q, which is not one of GeoJSON's", kind)
	}
	return s.Err
}

// openArray enters an array of coordinates. Anything else, null included, is an error.
func openArray(s *jsonscan.Scanner) {
	if s.Peek() != '[' {
		s.Err = cmp.Or(s.Err, errPosition)
	}
	s.Open('[')
}

// readPolygon adds a polygon to an outline, unless its outer ring is empty.
func (p *geometryParser) readPolygon(b *outline, s *jsonscan.Scanner) {
	p.points, p.ends = p.points[:0], p.ends[:0]
	for openArray(s); s.More(']'); {
		for openArray(s); s.More(']'); {
			p.points = append(p.points, readPosition(s))
		}
		p.ends = append(p.ends, len(p.points))
	}
	if s.Err != nil || len(p.ends) == 0 || p.ends[0] == 0 {
		return
	}
	lowest := math.NaN()
	complete := true
	flat := make(orb.Ring, len(p.points))
	for i, v := range p.points {
		flat[i] = orb.Point{v.X, v.Y}
		lowest = lower(lowest, v.Z)
		complete = complete && !math.IsNaN(v.Z)
	}
	p.ends = slices.Compact(p.ends) // drops the empty holes
	b.z = lower(b.z, lowest)
	b.shape = append(b.shape, cutRings(flat, p.ends))
	if complete {
		b.surfaces = append(b.surfaces, cutRings(slices.Clone(p.points), p.ends))
	}
}

// lower returns the lower of two elevations, either of which may be NaN for none.
func lower(a, b float64) float64 {
	if math.IsNaN(a) || b < a {
		return b
	}
	return a
}

func cutRings[Ring ~[]Point, Point orb.Point | vec.V](points Ring, ends []int) []Ring {
	rings := make([]Ring, len(ends))
	from := 0
	for i, end := range ends {
		rings[i] = points[from:end:end]
		from = end
	}
	return rings
}

func readPosition(s *jsonscan.Scanner) vec.V {
	if x, y, ok := s.Pair(); ok {
		return vec.V{X: x, Y: y, Z: math.NaN()}
	}
	position := [3]float64{2: math.NaN()}
	count := 0
	for openArray(s); s.More(']'); count++ {
		switch {
		case count >= len(position): // a measure, or a time
			s.Skip()
		case s.Null():
			s.Err = errPosition
		case s.Peek() == '"': // as programs write decimals that come from a database
			quoted := jsonscan.Scanner{Data: s.Bytes()}
			position[count] = quoted.Float()
			if quoted.Err != nil || !quoted.AtEnd() {
				s.Failf("its coordinate %.20q is not a number", quoted.Data)
			}
		default:
			position[count] = s.Float()
		}
	}
	if count < 2 {
		s.Err = cmp.Or(s.Err, errPosition)
	}
	return vec.Of(position)
}
