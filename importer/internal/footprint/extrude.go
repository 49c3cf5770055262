package footprint

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"citylod/importer/internal/model"
	"citylod/importer/internal/triangulate"
	"citylod/internal/vec"
)

// extruder makes the buildings of one job.
type extruder struct {
	*Options
	sink     model.Sink
	space    model.Space
	families families
	// absentFields are those that the user has named and no footprint of the file has.
	absentFields []string
	fieldsInFeet bool // the name of a field that the user has chosen says so
	// looseSurfaces says that the file's walls and roofs are features of their own.
	looseSurfaces bool

	notedUnit    float64
	object       *model.Object
	dimensions   dimensions
	triangulator triangulate.Triangulator
	siteLevels   map[*site]float64 // the highest terrain under each that has been met
}

func newExtruder(o *Options, space model.Space, found families, absentFields []string) extruder {
	lengths := []string{o.HeightField, o.RoofField, o.GroundField, o.MinHeightField}
	return extruder{
		Options:      o,
		space:        space,
		families:     found,
		absentFields: absentFields,
		fieldsInFeet: slices.ContainsFunc(lengths, nameInFeet.MatchString),
	}
}

// plan is a polygon in metres: its outer ring, anticlockwise, then its holes, clockwise.
type plan [][]vec.V

// emit emits an outline as a building, unless its parts stand in for it or there is nothing to see.
func (e *extruder) emit(b *outline) {
	reason := b.whyLeftOut()
	switch {
	case reason != "":
		e.sink.Omit(reason, nil)
	case e.families.replaced[b.key], isTrue(b.tags["hide3d"]): // as OpenMapTiles marks such outlines
		e.sink.Note("outlines that are filled by building parts are drawn as those parts")
	case e.looseSurfaces && b.is3D(), b.is3D() && b.isModel(e.hasHeight(b.tags)):
		e.emitModel(b)
	default:
		e.extrude(b)
	}
}

// newObject returns an object with an outline's id, type, parent and attributes.
func (e *extruder) newObject(b *outline) *model.Object {
	p := e.families.parents[b.key]
	o := e.sink.Object()
	o.ID = b.id
	o.Type = "Building"
	o.Attributes = b.allAttributes(p)
	o.Ancestors = b.ancestors
	if !b.tags.isPart() {
		return o
	}
	o.Type = "BuildingPart"
	switch {
	case p != nil:
		o.Ancestors = slices.Concat(p.ids, b.ancestors)
	case b.link != "":
		o.Ancestors = slices.Concat([]string{b.link}, b.ancestors)
	}
	if len(o.Ancestors) > 0 {
		o.Parent = o.Ancestors[0]
	}
	return o
}

func (e *extruder) spaceOf(b *outline) model.Space {
	space := e.space
	space.CRS = cmp.Or(b.crs, space.CRS)
	return space
}

func (e *extruder) extrude(b *outline) {
	b.shape = slices.DeleteFunc(b.shape, func(p orb.Polygon) bool {
		tooLarge := countPoints(p) > model.MaxPolygonPoints
		if tooLarge {
			e.sink.Warn(model.TooLarge, b.id)
		}
		return tooLarge
	})
	if len(b.shape) == 0 {
		return
	}
	plans, z := e.place(b)
	if len(plans) == 0 {
		return
	}
	e.checkFields(b)
	e.dimensions = e.dimensionsOf(b, z, plans)
	o := e.newObject(b)
	o.Footing = e.dimensions.footing
	o.FoundationM = e.dimensions.bottom - e.dimensions.foot
	o.Space.Placed = true
	o.Oriented = true
	o.FreeForm = true
	e.object = o
	for _, p := range plans {
		e.addBuilding(p)
	}
	e.sink.Emit(o)
}

// countPoints counts the points of a polygon, without those that close its rings.
func countPoints(p orb.Polygon) (count int) {
	for _, ring := range p {
		count += len(ring)
		if ring.Closed() {
			count--
		}
	}
	return count
}

// place returns an outline's polygons and its elevation in the archive's frame.
func (e *extruder) place(b *outline) (plans []plan, z float64) {
	z = e.elevationOf(b)
	if math.IsNaN(z) {
		z = 0
	}
	o := e.sink.Object()
	o.ID, o.Space = b.id, e.spaceOf(b)
	for _, polygon := range b.shape {
		for _, ring := range polygon {
			for _, p := range ring {
				o.Points = append(o.Points, vec.V{X: p[0], Y: p[1], Z: z})
			}
		}
	}
	if !e.placeBuilding(o) {
		return nil, 0
	}
	points := slices.Clone(o.Points)
	for _, polygon := range b.shape {
		var p plan
		for i, ring := range polygon {
			r := cleanRing(points[:len(ring)], i == 0)
			if r != nil && (i == 0 || len(p) > 0) { // a hole needs its outer ring
				p = append(p, r)
			}
			points = points[len(ring):]
		}
		if len(p) > 0 {
			plans = append(plans, p)
		} else {
			e.sink.Warn(model.Degenerate, b.id)
		}
	}
	return plans, o.Points[0].Z
}

// placeBuilding moves an object into the archive's frame. It refuses one whose coordinates were taken for degrees, and
// then span more than any building does.
func (e *extruder) placeBuilding(o *model.Object) bool {
	const (
		maxDegrees = 0.5 // over 50 km, but in metres it is less than any building
		minStretch = 1e4 // a degree has more metres than this below 84° of latitude, and no unit of length has
	)
	before := planSize(o.Points)
	if !e.sink.Place(o) {
		return false
	}
	after := planSize(o.Points)
	if before > maxDegrees && after > minStretch*before {
		e.sink.Warn(model.Outlier, fmt.Sprintf("%.40s: its coordinates were read as degrees, so it is %.0f km wide; "+
			"if they are lengths, give Options.CRS local, or their system", o.ID, after/1000))
		return false
	}
	return true
}

// planSize returns the longer side of the rectangle around some points on the map.
func planSize(points []vec.V) float64 {
	lo, hi := model.Bounds(points)
	return max(hi.X-lo.X, hi.Y-lo.Y)
}

// cleanRing rounds a ring to millimetres, drops repeated points, and winds it. It returns nil for a ring without area.
func cleanRing(ring []vec.V, anticlockwise bool) []vec.V {
	for i, p := range ring {
		ring[i] = vec.V{X: math.Round(p.X*1000) / 1000, Y: math.Round(p.Y*1000) / 1000}
	}
	ring = slices.Compact(ring)
	if len(ring) > 1 && ring[0] == ring[len(ring)-1] {
		ring = ring[:len(ring)-1]
	}
	area, size := 0.0, 0.0
	for i := 2; i < len(ring); i++ {
		piece := vec.Normal(ring[0], ring[i-1], ring[i]).Z
		area += piece
		size += math.Abs(piece)
	}
	if !(size > 1e-6 && size < math.MaxFloat32) {
		return nil
	}
	isClockwise := area < 0
	if isClockwise == anticlockwise {
		slices.Reverse(ring)
	}
	return ring
}

func withZ(p vec.V, z float64) vec.V { return vec.V{X: p.X, Y: p.Y, Z: z} }

// addBuilding adds the floor, walls and roof over one polygon.
func (e *extruder) addBuilding(p plan) {
	o := e.object
	first := len(e.object.Rings)
	e.addSlab(p, func(vec.V) float64 { return e.dimensions.foot }, model.Look{Surface: model.Ground})
	o.Reverse(first)
	d := e.dimensions
	if d.isShaped() && len(p[0]) > maxRoofPoints {
		e.sink.Warn(model.Unread, fmt.Sprintf("roof:shape over more than %d points", maxRoofPoints))
		d.roofShape = "flat"
	}
	r := d.roofOver(p)
	e.addWalls(p, r)
	switch {
	case r.profile != nil:
		e.addSpire(p[0], r)
	case len(r.planes) > 1:
		e.addFacets(p, r)
	default:
		e.addSlab(p, r.height, e.dimensions.roofLook)
	}
}

func (e *extruder) addSlab(p plan, height func(vec.V) float64, look model.Look) {
	for _, ring := range p {
		for _, v := range ring {
			e.object.Add(withZ(v, height(v)))
		}
		e.object.EndRing()
	}
	e.object.EndPolygon(look)
}

// addFace adds a polygon, unless it has collapsed to a line.
func (e *extruder) addFace(look model.Look, corners ...vec.V) {
	same := func(a, b vec.V) bool {
		d := a.Sub(b)
		return d.Dot(d) < 1e-8 // within a tenth of the millimetre to which outlines are rounded
	}
	corners = slices.CompactFunc(corners, same)
	if len(corners) > 1 && same(corners[0], corners[len(corners)-1]) {
		corners = corners[:len(corners)-1]
	}
	var normal vec.V
	for i := 2; i < len(corners); i++ {
		normal = normal.Add(vec.Normal(corners[0], corners[i-1], corners[i]))
	}
	if normal.Len() < 1e-6 {
		return
	}
	for _, v := range corners {
		e.object.Add(v)
	}
	e.object.EndRing()
	e.object.EndPolygon(look)
}

func (e *extruder) addWalls(p plan, r *roof) {
	var corners []vec.V
	for _, ring := range p {
		for i, a := range ring {
			b := ring[(i+1)%len(ring)]
			foot := e.dimensions.foot
			corners = append(corners[:0], withZ(a, foot), withZ(b, foot), withZ(b, r.height(b)))
			for _, v := range r.creasesAlong(b, a) {
				corners = append(corners, withZ(v, r.height(v)))
			}
			e.addFace(e.dimensions.wallLook, append(corners, withZ(a, r.height(a)))...)
		}
	}
}
