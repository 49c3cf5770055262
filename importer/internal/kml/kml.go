// Package kml reads where a KML document puts its models, after OGC KML 2.2.
package kml

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/importer/internal/xmlscan"
	"citylod/internal/vec"
)

// Document is a KML file.
type Document struct {
	Placemarks []Placemark // those that have a model
	Unread     []string    // the name of each element that was skipped
}

// Placemark is a feature with one model or more.
type Placemark struct {
	Name       string
	XMLID      string // its attribute id
	DataID     string // the id among its ExtendedData
	Attributes json.RawMessage
	Hidden     bool
	Models     []Model
	// Err says why it cannot be placed.
	Err error
}

// Model is a file at a place.
type Model struct {
	Href     string
	Lon, Lat float64
	// AltitudeM counts from the ground, unless Absolute is set.
	AltitudeM float64
	Absolute  bool
	// Transform scales and turns the model's metres east, north and up.
	Transform model.Affine
	// Aliases has the images' paths from the KML file, by their paths in the model.
	Aliases map[string]string
}

// skipped are the elements that show something which is not read. Styles, views and tours show nothing of the city.
var skipped = []string{
	"NetworkLink", "GroundOverlay", "PhotoOverlay", "Region", "TimeSpan", "TimeStamp", "Update",
	"Point", "LineString", "LinearRing", "Polygon", "Track", "MultiTrack",
}

// idNames are the names of ExtendedData that hold an id, the best first.
var idNames = []string{"id", "gml_id", "gmlid", "building_id", "feature_id"}

// Parse reads a document in UTF-8.
func Parse(text []byte) (*Document, error) {
	scanner := xmlscan.Scanner{Data: text}
	root, err := scanner.Element(nil)
	if err != nil {
		return nil, err
	}
	d := new(Document)
	if len(root) > 0 {
		d.readContainer(root, false)
	}
	return d, nil
}

func childText(e xmlscan.Element, path ...string) string {
	for _, name := range path {
		e = e.Child(name)
	}
	return string(e.Text())
}

func isHidden(e xmlscan.Element) bool {
	visibility := childText(e, "visibility")
	return visibility == "0" || visibility == "false"
}

// noteSkipped reports whether an element is one of those that are skipped.
func (d *Document) noteSkipped(e xmlscan.Element) bool {
	name := string(e[0].Name)
	if !slices.Contains(skipped, name) {
		return false
	}
	d.Unread = append(d.Unread, name)
	return true
}

func (d *Document) readContainer(e xmlscan.Element, hidden bool) {
	for child := range e.Children {
		switch {
		case d.noteSkipped(child):
		case child.Is("Placemark"):
			d.readPlacemark(child, hidden || isHidden(child))
		case child.Is("Document"), child.Is("Folder"), child.Is("NetworkLinkControl"):
			d.readContainer(child, hidden || isHidden(child))
		}
	}
}

func (d *Document) readPlacemark(e xmlscan.Element, hidden bool) {
	p := Placemark{Name: childText(e, "name"), XMLID: string(e.Attr("id")), Hidden: hidden}
	d.readGeometry(e, &p)
	if len(p.Models) == 0 {
		return
	}
	var attributes jsonscan.Attributes
	ids := make([]string, len(idNames))
	add := func(name, text string) {
		if name == "" || text == "" {
			return
		}
		attributes.Add(name, jsonValue(text))
		if i := slices.Index(idNames, strings.ToLower(name)); i >= 0 {
			ids[i] = text
		}
	}
	data := e.Child("ExtendedData")
	for i := 1; i < len(data); i++ {
		switch item := data.At(i); {
		case item.Is("Data"):
			add(string(xmlscan.Decode(item.Attr("name"))), childText(item, "value"))
		case item.Is("SimpleData"):
			add(string(xmlscan.Decode(item.Attr("name"))), string(item.Text()))
		case !item.Is("value") && !item.Is("displayName"): // an element of the author's own
			add(string(item[0].Name), string(item.Text()))
		}
	}
	for _, name := range []string{"name", "description", "address"} {
		if text := childText(e, name); text != "" {
			attributes.Add(name, jsonscan.Quote(nil, text))
		}
	}
	p.DataID = cmp.Or(ids...)
	p.Attributes = attributes.Take()
	d.Placemarks = append(d.Placemarks, p)
}

// jsonValue makes a number of a text that loses nothing by it, unlike a code such as 007, 12E3 or one of 16 digits.
func jsonValue(text string) []byte {
	const exactDigits = 15
	n, err := strconv.ParseFloat(text, 64)
	isCode := strings.ContainsAny(text, "eE") || math.Abs(n) >= math.Pow10(exactDigits)
	if err == nil && !isCode && json.Valid([]byte(text)) {
		return []byte(text)
	}
	return jsonscan.Quote(nil, text)
}

func (d *Document) readGeometry(e xmlscan.Element, p *Placemark) {
	for child := range e.Children {
		switch {
		case d.noteSkipped(child):
		case child.Is("MultiGeometry"):
			d.readGeometry(child, p)
		case child.Is("Model"):
			m, err := readModel(child)
			p.Models = append(p.Models, m)
			p.Err = cmp.Or(p.Err, err)
		}
	}
}

func readModel(e xmlscan.Element) (m Model, err error) {
	number := func(group, name string, absent float64) float64 {
		text := childText(e, group, name)
		if text == "" {
			return absent
		}
		n, parseErr := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		if parseErr != nil || math.IsNaN(n) || math.IsInf(n, 0) {
			err = cmp.Or(err, fmt.Errorf("its %s, %.40q, is not a number", name, text))
		}
		return n
	}
	m.Href = cmp.Or(childText(e, "Link", "href"), childText(e, "Url", "href"))
	m.Lon = number("Location", "longitude", math.NaN())
	m.Lat = number("Location", "latitude", math.NaN())
	switch childText(e, "altitudeMode") {
	case "absolute":
		m.Absolute = true
		fallthrough
	case "relativeToGround", "relativeToSeaFloor":
		m.AltitudeM = number("Location", "altitude", 0)
	}
	scale := vec.V{X: number("Scale", "x", 1), Y: number("Scale", "y", 1), Z: number("Scale", "z", 1)}
	turn := orientation(number("Orientation", "heading", 0), number("Orientation", "tilt", 0),
		number("Orientation", "roll", 0))
	m.Transform = turn.Mul(model.Scaling(scale))
	m.Aliases = map[string]string{}
	for alias := range e.Child("ResourceMap").Children {
		m.Aliases[childText(alias, "sourceHref")] = childText(alias, "targetHref")
	}
	if err == nil && !(math.Abs(m.Lon) <= 180 && math.Abs(m.Lat) < 90) {
		err = errors.New("its Location lacks a longitude up to 180 or a latitude below 90")
	}
	return m, err
}

// orientation rolls about Y, then tilts about X, then turns about Z. Each is clockwise, seen from the axis's tip.
func orientation(headingDeg, tiltDeg, rollDeg float64) model.Affine {
	return model.Rotation(vec.V{Z: 1}, -headingDeg).
		Mul(model.Rotation(vec.V{X: 1}, -tiltDeg)).
		Mul(model.Rotation(vec.V{Y: 1}, -rollDeg))
}
