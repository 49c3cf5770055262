// Package wkb converts geometries from well-known binary to GeoJSON. It reads the ISO form and PostGIS's extended one,
// with third coordinates, polyhedral surfaces and TINs, none of which paulmach/orb keeps.
package wkb

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"citylod/importer/internal/vector"
)

// The types of geometry, as ISO 13249-3 numbers them.
const (
	point              = 1
	lineString         = 2
	polygon            = 3
	multiPoint         = 4
	multiLineString    = 5
	multiPolygon       = 6
	geometryCollection = 7
	polyhedralSurface  = 15
	tin                = 16
	triangle           = 17
)

// The flags of the extended form. The ISO form adds 1000 to the type for Z, 2000 for M and 3000 for both.
const (
	flagZ    = 1 << 31
	flagM    = 1 << 30
	flagSRID = 1 << 29
)

// maxDepth bounds collections inside one another. Real data has two levels.
const maxDepth = 16

var geoJSONTypes = map[uint32]string{
	point:              "Point",
	lineString:         "LineString",
	polygon:            "Polygon",
	multiPoint:         "MultiPoint",
	multiLineString:    "MultiLineString",
	multiPolygon:       "MultiPolygon",
	geometryCollection: "GeometryCollection",
	polyhedralSurface:  "MultiPolygon",
	tin:                "MultiPolygon",
	triangle:           "Polygon",
}

var memberTypes = map[uint32]uint32{
	multiPoint:        point,
	multiLineString:   lineString,
	multiPolygon:      polygon,
	polyhedralSurface: polygon,
	tin:               triangle,
}

var errShort = errors.New("its geometry is cut short, or is not WKB")

// AppendGeoJSON appends a geometry, and returns its bounds too. It drops measures.
func AppendGeoJSON(dst, data []byte) ([]byte, orb.Bound, error) {
	inf := math.Inf(1)
	c := converter{data: data, out: dst, bound: orb.Bound{Min: orb.Point{inf, inf}, Max: orb.Point{-inf, -inf}}}
	c.geometry(0)
	if c.err != nil {
		return dst, orb.Bound{}, c.err
	}
	return c.out, c.bound, nil
}

// converter keeps its first error, after which it reads zeros.
type converter struct {
	data  []byte
	out   []byte
	bound orb.Bound
	err   error

	// These are of the latest header.
	order      binary.ByteOrder
	hasZ, hasM bool
}

func (c *converter) fail(err error) {
	if c.err == nil {
		c.err = err
	}
	c.data = nil
}

func (c *converter) take(size int) []byte {
	if len(c.data) < size {
		c.fail(errShort)
		return make([]byte, size)
	}
	taken := c.data[:size]
	c.data = c.data[size:]
	return taken
}

func (c *converter) float() float64 { return math.Float64frombits(c.order.Uint64(c.take(8))) }

// header returns the type of the geometry that follows.
func (c *converter) header() uint32 {
	c.order = binary.LittleEndian
	switch c.take(1)[0] {
	case 0:
		c.order = binary.BigEndian
	case 1:
	default:
		c.fail(errShort)
	}
	word := c.order.Uint32(c.take(4))
	if word&flagSRID != 0 {
		c.take(4)
	}
	code := word &^ (flagZ | flagM | flagSRID)
	c.hasZ = word&flagZ != 0 || code/1000 == 1 || code/1000 == 3
	c.hasM = word&flagM != 0 || code/1000 == 2 || code/1000 == 3
	if code >= 4000 || geoJSONTypes[code%1000] == "" {
		c.fail(fmt.Errorf("its geometry has the WKB type %d; if that is a curve, cut it into straight lines", code))
	}
	return code % 1000
}

// list writes an array of as many elements as the data says.
func (c *converter) list(element func()) {
	count := c.order.Uint32(c.take(4))
	c.out = append(c.out, '[')
	for i := uint32(0); i < count && c.err == nil; i++ {
		if i > 0 {
			c.out = append(c.out, ',')
		}
		element()
	}
	c.out = append(c.out, ']')
}

func (c *converter) geometry(depth int) {
	if depth > maxDepth {
		c.fail(fmt.Errorf("its geometry has over %d collections inside one another", maxDepth))
	}
	kind := c.header()
	c.out = append(c.out, `{"type":"`...)
	c.out = append(c.out, geoJSONTypes[kind]...)
	if kind == geometryCollection {
		c.out = append(c.out, `","geometries":`...)
		c.list(func() { c.geometry(depth + 1) })
	} else {
		c.out = append(c.out, `","coordinates":`...)
		c.coordinates(kind)
	}
	c.out = append(c.out, '}')
}

func (c *converter) coordinates(kind uint32) {
	switch kind {
	case point:
		c.position()
	case lineString:
		c.list(c.position)
	case polygon, triangle:
		c.list(func() { c.list(c.position) })
	default:
		c.list(func() {
			member := c.header()
			if member != memberTypes[kind] {
				c.fail(fmt.Errorf("its geometry of the WKB type %d has a member of the type %d", kind, member))
				return
			}
			c.coordinates(member)
		})
	}
}

func (c *converter) position() {
	x := c.float()
	y := c.float()
	c.bound.Min = orb.Point{min(c.bound.Min[0], x), min(c.bound.Min[1], y)}
	c.bound.Max = orb.Point{max(c.bound.Max[0], x), max(c.bound.Max[1], y)}
	c.out = vector.AppendNumber(append(c.out, '['), x, 64)
	c.out = vector.AppendNumber(append(c.out, ','), y, 64)
	if c.hasZ {
		if z := c.float(); !math.IsNaN(z) { // GEOS writes NaN for a position that has none
			c.out = vector.AppendNumber(append(c.out, ','), z, 64)
		}
	}
	if c.hasM {
		c.float()
	}
	c.out = append(c.out, ']')
}
