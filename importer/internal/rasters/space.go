package rasters

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/model"
	"citylod/internal/proj"
	"citylod/internal/units"
	"citylod/internal/vec"
)

// space is a coordinate system of tiles, and its relation to the frame.
type space struct {
	system *proj.System // nil if it is local
	// zoneShiftM is added to eastings that have the zone's number where the system has not, or the other way round.
	zoneShiftM float64
	// Both are nil if the coordinates are the frame's, once they are in metres.
	toFrame, fromFrame *proj.Projection
}

// Sample returns an object that lies at the first raster, from which a frame can be chosen.
func (m *Mosaic) Sample() *model.Object {
	t := m.tiles[0]
	name, _ := m.systemName(t)
	o := &model.Object{Space: model.Space{CRS: name, Order: model.EastFirst, Fixed: true}}
	o.ID = t.file.BaseName()
	x, y := t.GeoTransform.apply(float64(t.Size[0])/2, float64(t.Size[1])/2)
	if s, _, err := proj.Resolve(name); err == nil && t.isNorthFirst(s) {
		x, y = y, x
	}
	o.Add(vec.V{X: x, Y: y})
	return o
}

// systemName returns the name of a tile's system, or proj.Local, and whether that is a guess from its coordinates.
func (m *Mosaic) systemName(t *tile) (name string, isGuess bool) {
	name = proj.Canonical(t.System.WKT)
	switch {
	case name != proj.Local:
		return proj.Identify(name), false
	case t.looksLikeDegrees() && m.options.CRS != proj.Local && !isGeographic(m.options.CRS):
		return proj.WGS84, true
	}
	return proj.Canonical(m.options.CRS), false
}

func isGeographic(name string) bool {
	if name == "" {
		return false
	}
	s, _, err := proj.Resolve(proj.Canonical(name))
	return err == nil && s.Kind == proj.Geographic
}

func (t *tile) looksLikeDegrees() bool {
	const largestCell = 0.005 // as metres that is finer than any survey of a city, and as degrees coarser
	g := t.GeoTransform
	return math.Abs(g[0]) <= 360 && math.Abs(g[3]) <= 91 && math.Abs(g.determinant()) < largestCell*largestCell
}

// isNorthFirst reports whether the geotransform gives the northing first, which GDAL's does in few systems.
func (t *tile) isNorthFirst(s *proj.System) bool {
	return s.NorthFirst && len(t.System.Axes) > 0 && t.System.Axes[0] == 1
}

// transform returns the tile's geotransform to metres or degrees, east and north.
func (s *space) transform(t *tile) affine {
	g := *t.GeoTransform
	if s.system == nil {
		return g
	}
	if t.isNorthFirst(s.system) {
		g = affine{g[3], g[4], g[5], g[0], g[1], g[2]}
	}
	east, north := s.system.East, s.system.North
	return affine{g[0]*east + s.zoneShiftM, g[1] * east, g[2] * east, g[3] * north, g[4] * north, g[5] * north}
}

// project moves points in place, unless there is no projection.
func project(p *proj.Projection, points []vec.V) error {
	if p == nil {
		return nil
	}
	return p.Apply(points)
}

// placer finds the space and the unit of heights of each tile, and tells the raster of what it assumes.
type placer struct {
	raster *Raster
	frame  *proj.System      // nil if it is local
	spaces map[string]*space // by the system as the tiles give it
}

func (p *placer) note(text string) {
	if !slices.Contains(p.raster.Notes, text) {
		p.raster.Notes = append(p.raster.Notes, text)
	}
}

func (p *placer) warn(kind model.Warning, where string) {
	p.raster.Findings = append(p.raster.Findings, crs.Finding{Kind: kind, Where: where})
}

func (p *placer) spaceOf(t *tile) (*space, error) {
	zone := math.Floor(t.GeoTransform[0] / 1e6)
	key := fmt.Sprint(t.System.WKT, t.System.Axes, t.looksLikeDegrees(), zone)
	if s := p.spaces[key]; s != nil {
		return s, nil
	}
	s, err := p.newSpace(t)
	p.spaces[key] = s
	return s, err
}

func (p *placer) newSpace(t *tile) (*space, error) {
	name, isGuess := p.raster.mosaic.systemName(t)
	switch {
	case name == proj.Local && p.frame == nil, isGuess && p.frame == nil:
		p.note("no coordinate system: local metres")
		return &space{}, nil
	case name == proj.Local:
		p.warn(model.AssumedFrame, fmt.Sprintf("%s, for %s", p.frame.Label(), t.file.Name))
		p.note("no coordinate system: taken to be in the city's, " + p.frame.Label())
		return p.spaceIn(p.frame, t)
	case isGuess:
		p.warn(model.AssumedDegrees, t.file.Name+", read as "+proj.WGS84)
	}
	if p.frame == nil {
		return p.localSpace(t, name)
	}
	system, unknownVertical, err := proj.Resolve(name)
	if err != nil {
		return nil, err
	}
	if unknownVertical != "" {
		p.warn(model.UnknownVertical, unknownVertical+" in "+name)
	}
	if system.Kind == proj.Geocentric {
		return nil, fmt.Errorf("%s is Earth-centred, which a raster cannot be; correct its system", system.Label())
	}
	s, err := p.spaceIn(system, t)
	if err != nil {
		return nil, err
	}
	if system.Identity != p.frame.Identity {
		if err := p.connect(s, t); err != nil {
			return nil, err
		}
	}
	if s.toFrame == nil {
		p.note(system.Label())
	} else {
		p.note(system.Label() + ", resampled into the archive's frame")
	}
	return s, nil
}

// spaceIn returns the space of a tile in a system, without projections.
func (p *placer) spaceIn(system *proj.System, t *tile) (s *space, err error) {
	s = &space{system: system}
	if system.Kind != proj.Projected {
		return s, nil
	}
	corner := s.transform(t)
	s.zoneShiftM, err = crs.ZoneShift(system, vec.V{X: corner[0], Y: corner[3]})
	if s.zoneShiftM != 0 {
		p.note(fmt.Sprintf("%+.0f m on eastings that differ from the system's by the zone's number", s.zoneShiftM))
	}
	return s, err
}

// localSpace returns the space of a tile that has a system when the city has none.
func (p *placer) localSpace(t *tile, name string) (*space, error) {
	if strings.HasPrefix(t.System.WKT, "GEOG") || name == proj.WGS84 {
		return nil, errors.New("it is in degrees, and the city has no coordinate system; " +
			"give the city's with Options.CRS")
	}
	p.note("the city has no coordinate system, and is taken to have the rasters' coordinates")
	return &space{}, nil
}

// connect gives a space its projections, unless it is the frame's system by another name.
func (p *placer) connect(s *space, t *tile) error {
	const sameM = 1e-3 // the finest grid of an archive
	toFrame, err := proj.Between(s.system, p.frame)
	if err != nil {
		return err
	}
	before := outline(s.transform(t), t)
	after := slices.Clone(before)
	if err := toFrame.Apply(after); err != nil {
		return err
	}
	warning, err := proj.ShiftWarning(s.system, p.frame, before[0])
	if err != nil {
		return err
	}
	if warning != "" {
		p.warn(model.DatumShift, warning)
	}
	if slices.EqualFunc(before, after, func(a, b vec.V) bool { return math.Abs(a.X-b.X)+math.Abs(a.Y-b.Y) < sameM }) {
		return nil
	}
	s.toFrame = toFrame
	s.fromFrame, err = proj.Between(p.frame, s.system)
	return err
}

// outline returns points around a tile's edge.
func outline(g affine, t *tile) (points []vec.V) {
	const steps = 16 // an edge of 100 km then bends by a metre or two between points
	columns, rows := float64(t.Size[0]), float64(t.Size[1])
	for i := range steps + 1 {
		u, v := columns*float64(i)/steps, rows*float64(i)/steps
		for _, at := range [4][2]float64{{u, 0}, {u, rows}, {0, v}, {columns, v}} {
			x, y := g.apply(at[0], at[1])
			points = append(points, vec.V{X: x, Y: y})
		}
	}
	return points
}

// unitOf returns the metres in a unit of a tile's heights: the user's, else its band's, else its system's.
func (p *placer) unitOf(t *tile, s *space) float64 {
	if t.layout.kind != Heights {
		return 1
	}
	name := strings.TrimSpace(t.Bands[0].Unit)
	stated := units.Metres(strings.Replace(name, "survey foot", "survey feet", 1))
	if stated == 0 && name != "" {
		p.note(fmt.Sprintf("the unit of heights %.40q is not known, and is ignored", name))
	}
	ofSystem := 1.0
	if s.system != nil {
		ofSystem = s.system.Up
		p.noteDatum(s.system.Datum)
	}
	unitM := cmp.Or(p.raster.mosaic.options.ZUnitM, stated, ofSystem)
	p.note("heights in " + units.Name(math.Abs(unitM)))
	return unitM
}

func (p *placer) noteDatum(datum string) {
	p.raster.Datum = cmp.Or(p.raster.Datum, datum)
	finding := crs.Finding{Kind: model.VerticalDatums, Where: datum + " against " + p.raster.Datum}
	if datum != "" && datum != p.raster.Datum && !slices.Contains(p.raster.Findings, finding) {
		p.raster.Findings = append(p.raster.Findings, finding)
	}
}
