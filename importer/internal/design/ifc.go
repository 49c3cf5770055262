package design

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/ifc"
	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

func parseIFC(text []byte) (*document, error) {
	m, err := ifc.Read(text)
	if err != nil {
		return nil, err
	}
	d := newDocument()
	d.ifc = m
	d.unitM = m.UnitM
	if len(m.Products) > 0 {
		d.private = m.Solids
	}
	m.Solids = nil
	for _, name := range m.Unread {
		d.warn(model.Unread, name)
	}
	return d, nil
}

// surfaces colour the products that have no style.
var surfaces = map[string]model.Surface{"IfcWindow": model.Window, "IfcDoor": model.Door}

// emitProducts emits an object for each product of an IFC file. Located says that the user places it.
func (e *emitter) emitProducts(located bool) {
	for _, name := range slices.Sorted(maps.Keys(e.ifc.Hidden)) {
		for range e.ifc.Hidden[name] {
			e.sink.Omit(name, nil)
		}
	}
	solids := e.solidsByKey()
	place, ok := e.placeProject(solids, located)
	if !ok {
		return
	}
	for _, product := range e.ifc.Products {
		o := e.newObject(product.GlobalID)
		o.Type = product.Type
		o.Ancestors = slices.Concat(product.Ancestors, o.Ancestors)
		o.Attributes = product.Attributes
		for _, shape := range product.Shapes {
			if len(solids[shape.Key]) == 0 {
				e.sink.Warn(model.Unread, shape.Type+" that Assimp cannot draw")
			}
			shape.Look.Surface = surfaces[product.Type]
			for _, p := range solids[shape.Key] {
				e.addPiece(o, piece{p.Mesh, e.upright.Mul(shape.Transform), shape.Look}, place.transform)
			}
		}
		if len(o.Points) > 0 {
			place.applyTo(o)
			e.sink.Emit(o)
		}
	}
}

// solidsByKey finds the meshes of each solid. Assimp ends the name of an element's node with its GlobalId.
func (d *design) solidsByKey() map[string][]piece {
	solids := map[string][]piece{}
	if d.root != nil {
		for _, p := range d.root.children {
			solids[p.name[strings.LastIndexByte(p.name, '_')+1:]] = p.pieces
		}
	}
	return solids
}

// productCorners counts the corners of all products, which may share their solids.
func (d *design) productCorners() (corners int) {
	solids := d.solidsByKey()
	for _, product := range d.ifc.Products {
		for _, shape := range product.Shapes {
			for _, p := range solids[shape.Key] {
				corners += len(p.Corners)
			}
		}
	}
	return corners
}

// placeProject returns where the file puts its project. It reports false if the import has failed.
func (e *emitter) placeProject(solids map[string][]piece, located bool) (placement, bool) {
	unitM := cmp.Or(e.unitM, 1)
	local := placement{transform: model.Identity, space: model.Space{Order: model.EastFirst, UnitM: unitM}}
	site := e.ifc.Site
	switch {
	case located || e.root == nil:
		return local, true
	case e.ifc.Conversion != nil:
		return e.convertToMap(local), true
	case site == nil:
		return local, true
	case inMapCoordinates(e.firstPoint(solids).Scale(unitM)):
		e.sink.Note("IFC: its coordinates are a map's, but it names no system; give that as Options.CRS")
		return local, true
	}
	e.sink.Note(fmt.Sprintf("%s: placed at its site's %.7f, %.7f, which may be a program's default; "+
		"Options.Place overrides this", e.file.Name, site.Lat, site.Lon))
	place, ok := placeOnGlobe(e.sink, e.file.Stem(), site.Lon, site.Lat, site.ElevationM, site.ElevationM != 0)
	north := site.North
	toNorth := model.Affine{X: vec.V{X: north.Y, Y: north.X}, Y: vec.V{X: -north.X, Y: north.Y}, Z: vec.V{Z: 1}}
	fromSite := model.Translation(e.upright.Point(site.Origin).Scale(-1))
	place.transform = place.transform.Mul(toMetres(unitM)).Mul(toNorth).Mul(fromSite)
	return place, ok
}

// firstPoint returns a point of some product, in the project's coordinates.
func (d *design) firstPoint(solids map[string][]piece) vec.V {
	for _, product := range d.ifc.Products {
		for _, shape := range product.Shapes {
			for _, p := range solids[shape.Key] {
				if len(p.Points) > 0 {
					return shape.Transform.Point(p.Points[0])
				}
			}
		}
	}
	return vec.V{}
}

func inMapCoordinates(pM vec.V) bool {
	const farthestM = 50_000 // no project lies so far from an origin of its own
	return max(math.Abs(pM.X), math.Abs(pM.Y)) > farthestM
}

// convertToMap applies the file's map conversion. The coordinates keep the project's unit.
func (e *emitter) convertToMap(place placement) placement {
	c := e.ifc.Conversion
	place.transform = model.Affine{
		X:      c.XAxis,
		Y:      vec.V{X: -c.XAxis.Y, Y: c.XAxis.X},
		Z:      vec.V{Z: 1},
		Origin: c.OriginM.Scale(1 / place.space.UnitM),
	}
	if c.OriginM.Z != 0 {
		place.footing = model.Elevated
	}
	if c.CRS != "" && crs.Check(c.CRS) != nil {
		e.sink.Warn(model.Unread, fmt.Sprintf("the system %.40q, which PROJ does not know; use Options.CRS", c.CRS))
	} else {
		place.space.CRS = c.CRS
	}
	e.sink.Note(fmt.Sprintf("%s: placed by its map conversion, at %.3f, %.3f", e.file.Name, c.OriginM.X, c.OriginM.Y))
	return place
}
