// Package crs brings coordinates from any reference system into one flat frame:
// metres east, north and up. PROJ supplies the definitions and does the projecting.
package crs

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
)

type kind uint8

const (
	projected kind = iota
	geographic
	geocentric
)

// Vertical datums that have no name of their own.
const (
	ellipsoid = "the ellipsoid"
	unstated  = "an unstated datum"
)

// system is what we need to know of a coordinate reference system.
type system struct {
	name       string
	kind       kind
	horizontal string // the definition of its horizontal part, for PROJ
	identity   string // equal for systems whose horizontal parts are
	distorted  bool   // its metres are not metres on the ground
	northFirst bool
	east       float64 // metres or degrees for one unit eastward; negative if the axis points west
	north      float64
	up         float64
	datum      string // of its heights, or empty if it has none
	area       *area
}

type area struct {
	South float64 `json:"south_latitude"`
	West  float64 `json:"west_longitude"`
	North float64 `json:"north_latitude"`
	East  float64 `json:"east_longitude"`
}

// holds reports whether a place is in the area or near it.
func (a *area) holds(lon, lat float64) bool {
	const marginDeg = 0.5
	if !(math.Abs(lat) <= 90 && math.Abs(lon) <= 360) {
		return false
	}
	if a == nil {
		return true
	}
	width := a.East - a.West
	if width < 0 {
		width += 360
	}
	return lat >= a.South-marginDeg && lat <= a.North+marginDeg && math.Mod(lon-a.West+marginDeg+720, 360) <= width+2*marginDeg
}

// definition is the part of PROJJSON that we read.
type definition struct {
	Type, Name string
	Components []json.RawMessage
	Source     json.RawMessage `json:"source_crs"`
	Base       *definition     `json:"base_crs"`
	Bbox       *area
	Datum      struct{ Name string }
	Conversion struct{ Method struct{ Name string } }
	Axes       struct {
		Subtype string
		Axis    []axis
	} `json:"coordinate_system"`
}

type axis struct {
	Name, Direction string
	Unit            json.RawMessage
}

// factor returns the metres or degrees in one unit along the axis's usual direction.
func (a axis) factor(angular bool) float64 {
	unit := struct {
		Factor float64 `json:"conversion_factor"`
	}{}
	f := 1.0 // the metre and the degree are given by name alone
	if json.Unmarshal(a.Unit, &unit) == nil && unit.Factor > 0 {
		if f = unit.Factor; angular {
			f *= 180 / math.Pi
		}
	}
	// Polar systems have an easting and a northing that both point south.
	if name := strings.ToLower(a.Name); name != "easting" && name != "northing" &&
		(a.Direction == "west" || a.Direction == "south" || a.Direction == "down") {
		return -f
	}
	return f
}

// PROJ takes tens of milliseconds to make either of these.
var (
	systems, _     = lru.New[string, *system](256) // it fails only for a size below 1
	projections, _ = lru.New[[2]*system, *projection](16)
)

func projectionOf(from, to *system) (*projection, error) {
	if p, ok := projections.Get([2]*system{from, to}); ok {
		return p, nil
	}
	p, err := newProjection(from, to)
	if err == nil {
		projections.Add([2]*system{from, to}, p)
	}
	return p, err
}

func lookUp(name string) (*system, error) {
	if s, ok := systems.Get(name); ok {
		return s, nil
	}
	text, err := describe(name)
	if err != nil {
		return nil, err
	}
	s := &system{name: name}
	if err := s.read(text); err != nil || s.horizontal == "" {
		return nil, fmt.Errorf("the coordinate system %q has no horizontal axes that can be used; name another with --crs", name)
	}
	if s.up == 0 { // heights are then customarily in the unit of the map
		if s.up = 1; s.kind == projected {
			s.up = math.Abs(s.east)
		}
	}
	systems.Add(name, s)
	return s, nil
}

func (s *system) read(text []byte) error {
	var d definition
	if err := json.Unmarshal(text, &d); err != nil {
		return err
	}
	if s.area == nil {
		s.area = d.Bbox
	}
	axes := d.Axes.Axis
	switch {
	case d.Type == "CompoundCRS":
		for _, part := range d.Components {
			if err := s.read(part); err != nil {
				return err
			}
		}
	case d.Type == "BoundCRS":
		if err := s.read(d.Source); err != nil {
			return err
		}
		s.horizontal = string(text)
	case d.Type == "VerticalCRS" && len(axes) == 1:
		if s.up, s.datum = axes[0].factor(false), d.Datum.Name; s.datum == "" {
			s.datum = d.Name
		}
	case d.Type != "EngineeringCRS" && len(axes) >= 2:
		s.readHorizontal(d, string(text))
	}
	return nil
}

func (s *system) readHorizontal(d definition, text string) {
	axes := d.Axes.Axis
	if s.horizontal, s.identity = text, d.Name; d.Name == "unknown" {
		s.identity = text
	}
	switch {
	case d.Axes.Subtype == "ellipsoidal":
		s.kind = geographic
	case axes[0].Direction == "geocentricX":
		s.kind = geocentric
	}
	method := d.Conversion.Method.Name
	s.distorted = strings.HasPrefix(method, "Mercator") || strings.Contains(method, "Pseudo Mercator") ||
		strings.Contains(method, "Equidistant Cylindrical")
	s.northFirst = (axes[0].Direction == "north" || axes[0].Direction == "south") && !strings.EqualFold(axes[0].Name, "easting")
	east, north := axes[0], axes[1]
	if s.northFirst {
		east, north = north, east
	}
	s.east, s.north = east.factor(s.kind == geographic), north.factor(s.kind == geographic)
	if len(axes) > 2 {
		s.up, s.datum = axes[2].factor(false), ellipsoid
	}
}

// native turns metres or degrees east and north into the system's own axes.
func (s *system) native(east, north float64) (a, b float64) {
	if s.northFirst {
		return north / s.north, east / s.east
	}
	return east / s.east, north / s.north
}

// plain is the inverse of native.
func (s *system) plain(a, b float64) (east, north float64) {
	if s.northFirst {
		a, b = b, a
	}
	return a * s.east, b * s.north
}
