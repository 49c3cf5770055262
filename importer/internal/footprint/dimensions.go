package footprint

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"citylod/importer/internal/model"
)

// dimensions is a building's vertical extent, as elevations in metres, with its roof and colours.
type dimensions struct {
	bottom, top        float64
	foot               float64 // where the walls end: at the bottom, or below it on terrain
	roofHeight         float64 // from the eaves to the ridge; negative if not given
	roofAngleDeg       float64 // its pitch, if that is given and its height is not; or 0
	roofAboveTop       bool    // top is that of the walls, as it was counted in storeys
	roofShape          string
	ridgeAcross        bool
	direction          float64 // of the roof's slope, clockwise from north; NaN if not given
	wallLook, roofLook model.Look
	footing            model.Footing
}

// Values outside these ranges are taken to be mistakes. They are round numbers beyond the tallest building, the
// shore of the Dead Sea and the highest mountain.
const (
	maxHeightM    = 1500
	minElevationM = -500
	maxElevationM = 9000
)

// The fields that are looked for, as normal names and in this order, unless the user names one.
var (
	groundFields    = []string{"ground", "groundelevation", "groundelev"}
	heightFields    = []string{"height", "buildingheight", "renderheight", "measuredheight", "heightroof"}
	minHeightFields = []string{"minheight", "buildingminheight", "renderminheight", "baseheight"}
	minLevelFields  = []string{"buildingminlevel", "minlevel", "minfloor"}
	levelsFields    = []string{
		"buildinglevels", "levels", "numfloors", "floors", "storeys", "stories", "storeysaboveground",
	}
	wallColourFields = []string{"buildingcolour", "buildingcolor", "facadecolor", "colour", "color"}
	roofColourFields = []string{"roofcolour", "roofcolor"}
)

// hasHeight reports whether an outline has a field from which its height can be taken.
func (o *Options) hasHeight(t tags) bool {
	return t.get(o.RoofField) != "" || t.get(o.HeightField, heightFields...) != "" ||
		t.get(o.LevelsField, levelsFields...) != ""
}

// dimensionsOf interprets an outline's tags, and warns of what it has to assume. z is the elevation of its coordinates,
// and plans are its polygons in the frame.
func (e *extruder) dimensionsOf(b *outline, z float64, plans []plan) dimensions {
	o, t, warn := e.Options, b.tags, e.sink.Warn
	read := lengthReader{b.id, warn}
	unit := e.unitOf(b)
	storey := cmp.Or(o.LevelHeightM, LevelHeightM)
	d := e.roofOf(b, unit)
	d.wallLook, d.roofLook = t.looks(e.sink)

	groundText := t.get(o.GroundField, groundFields...)
	if p := e.families.parents[b.key]; p != nil && math.IsNaN(b.elevation()) {
		groundText = cmp.Or(groundText, p.ground)
	}
	ground, ok := read.elevation(groundText, unit)
	if !ok {
		ground = z
	}
	// Tables have a zero where they know no elevation. If the ground is at zero, the terrain says so too.
	hasElevation := ok && ground != 0 || !ok && !math.IsNaN(e.elevationOf(b))
	stand := e.standOf(b, plans, ground, hasElevation)
	ground = stand.levelZ
	minHeight, ok := read.height(t.get(o.MinHeightField, minHeightFields...), unit)
	if !ok {
		minHeight, _ = read.height(t.get("", minLevelFields...), storey)
	}

	// The height comes from the roof's elevation, or else a height, or else a count of storeys, or else the default.
	height := 0.0
	top, ok := read.elevation(t.get(o.RoofField), unit)
	if ok {
		height = top - ground
	}
	if height <= 0 {
		height, _ = read.height(t.get(o.HeightField, heightFields...), unit)
	}
	if height <= 0 {
		height, _ = read.height(t.get(o.LevelsField, levelsFields...), storey)
		d.roofAboveTop = true
	}
	switch {
	case height <= 0:
		warn(model.DefaultHeight, b.id)
		height = minHeight + cmp.Or(o.DefaultHeightM, DefaultHeightM)
		d.roofAboveTop = false
	case height <= minHeight: // a common mistake is to give the height of the part itself
		warn(model.BadHeight, b.id+": its top is not above its underside")
		height += minHeight
	}
	d.bottom = ground + minHeight
	d.foot = d.bottom
	if minHeight == 0 {
		d.foot = stand.footZ
	}
	d.top = ground + height
	d.footing = stand.footing
	return d
}

// roofOf returns the dimensions of an outline's roof.
func (e *extruder) roofOf(b *outline, unit float64) dimensions {
	t := b.tags
	read := lengthReader{b.id, e.sink.Warn}
	d := dimensions{
		roofShape:   strings.ToLower(t.get("", "roofshape", "buildingroofshape")),
		ridgeAcross: t["rooforientation"] == "across",
		direction:   parseDirection(t.get("", "roofdirection", "roofslopedirection")),
	}
	if !d.isShaped() && d.roofShape != "" && d.roofShape != "flat" {
		e.sink.Warn(model.Unread, "roof:shape="+d.roofShape)
	}
	var ok bool
	d.roofHeight, ok = read.height(t.get("", "roofheight", "buildingroofheight"), unit)
	if ok {
		return d
	}
	if angle := t.get("", "roofangle", "buildingroofangle"); angle != "" && d.isShaped() {
		d.roofAngleDeg = parseAngle(angle)
		if d.roofAngleDeg == 0 {
			e.sink.Warn(model.BadHeight, b.id+": the roof's angle "+strconv.Quote(angle))
		}
	}
	d.roofHeight, _ = read.height(t["rooflevels"], cmp.Or(e.LevelHeightM, LevelHeightM))
	if d.roofHeight == 0 {
		d.roofHeight = -1
	}
	return d
}

// lengthReader reads the lengths in one outline's tags, and warns of those that cannot be used.
type lengthReader struct {
	id   string
	warn func(model.Warning, string)
}

// height reads a height, or a count of storeys if unit is the height of one. It returns 0 and false if there is none.
func (r lengthReader) height(text string, unit float64) (float64, bool) {
	return r.read(text, unit, func(v float64) bool { return v >= 0 && v <= maxHeightM })
}

// elevation is like height, for a distance above the vertical datum.
func (r lengthReader) elevation(text string, unit float64) (float64, bool) {
	return r.read(text, unit, func(v float64) bool { return v >= minElevationM && v < maxElevationM })
}

func (r lengthReader) read(text string, unit float64, plausible func(float64) bool) (float64, bool) {
	if text == "" {
		return 0, false
	}
	v, ok := parseLength(text, unit)
	if !ok || !plausible(v) {
		r.warn(model.BadHeight, r.id+": "+strconv.Quote(text))
		return 0, false
	}
	return v, true
}
