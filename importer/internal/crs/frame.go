// Package crs brings coordinates from any reference system into one flat frame:
// metres east, north and up.
package crs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"citylod/importer/internal/model"
	"citylod/internal/proj"
	"citylod/internal/vec"
)

// unstated is the vertical datum of a system that names none.
const unstated = "an unstated datum"

// Frame is the archive's frame: the system of the first object that has one, or
// a transverse Mercator centred on that object if its system is not flat and
// true to scale. It is not goroutine safe, but its placements are.
type Frame struct {
	// What the user says of the inputs. Zero values leave it to each input.
	CRS         string
	Order       model.Order
	Unit, ZUnit float64 // metres

	system  *proj.System
	centred bool
	name    string
	datum   string
	local   bool // an input had no system
	facing  map[string]float64
}

// Finding is a warning about a placement.
type Finding struct {
	Kind  model.Warning
	Where string
}

// Name returns the frame's system, or "" if it is local.
func (f *Frame) Name() string { return f.name }

// Check reports whether a name is that of a known system.
func Check(name string) (err error) {
	name = proj.Canonical(name)
	if name != proj.Local {
		_, _, err = proj.Resolve(name)
	}
	return err
}

// ErrNowhere means that the sample's system has no such place. Another object may do.
var ErrNowhere = errors.New("no such place")

// Placement returns the way into the frame for every object in the same space as sample.
func (f *Frame) Placement(sample *model.Object) (*Placement, error) {
	p := &Placement{scale: vec.V{X: 1, Y: 1, Z: 1}, offset: sample.Space.OffsetM}
	unit := cmp.Or(f.Unit, sample.Space.UnitM)
	name := f.systemOf(sample, p)
	if name == proj.Local {
		p.swap = f.Order == model.NorthFirst
		f.local = true
		p.setUnits(unit, f.ZUnit, true)
		p.Note = "no coordinate system: local " + p.units()
		if f.system != nil {
			p.Findings = append(p.Findings, Finding{model.AssumedFrame, f.name})
		}
		return p, nil
	}
	s, unknownVertical, err := proj.Resolve(name)
	if err != nil {
		return nil, err
	}
	if unknownVertical != "" {
		p.Findings = append(p.Findings, Finding{model.UnknownVertical, unknownVertical + " in " + name})
	}
	if s.Kind != proj.Projected && p.offset != (vec.V{}) {
		return nil, fmt.Errorf("%s is not a projected system, so it cannot take Options.OffsetM", s.Label())
	}
	p.scale = vec.V{X: s.East, Y: s.North, Z: s.Up}
	p.source = s
	if s.Kind != proj.Geographic {
		p.setUnits(unit, f.ZUnit, s.Datum == "" || sample.Space.UnitM != 0)
	} else {
		p.setUnits(0, f.ZUnit, false)
	}
	if s.Kind == proj.Geocentric {
		p.Note = s.Label() + ": Earth-centred"
		p.geocentric = true
		p.source, err = proj.LookUp(proj.WGS84)
	} else {
		err = f.chooseAxisOrder(p, sample)
		axes := "east, north, up"
		if p.swap {
			axes = "north, east, up"
		}
		p.Note = s.Label() + ": " + axes + " in " + p.units()
	}
	if err != nil {
		return p, err
	}
	if err := f.connect(p, s, sample); err != nil {
		return p, err
	}
	return p, f.checkDatumShift(p, sample)
}

// checkDatumShift warns if the way into the frame is rough. For the frame's own system it checks the way to the globe.
func (f *Frame) checkDatumShift(p *Placement, sample *model.Object) (err error) {
	at := p.normalise(typicalPoint(sample))
	fit, err := p.fitOf(at)
	if err != nil || fit.outside { // that has a warning of its own
		return err
	}
	at.X += fit.zoneShiftM
	to := f.system
	if p.projection == nil {
		if to, err = proj.LookUp(proj.WGS84); err != nil {
			return err
		}
	}
	warning, err := proj.ShiftWarning(p.source, to, at)
	if warning != "" {
		p.Findings = append(p.Findings, Finding{model.DatumShift, warning})
	}
	return err
}

// systemOf returns the name of the sample's system.
func (f *Frame) systemOf(sample *model.Object, p *Placement) string {
	declared := proj.Canonical(sample.Space.CRS)
	knownToBeLengths := f.Unit != 0 || sample.Space.UnitM != 0 || sample.Space.OffsetM != vec.V{}
	switch {
	case sample.Space.Fixed:
		return declared
	case f.CRS != "":
		// One Options.CRS may serve a mix of inputs without breaking the GeoJSON among them.
		chosen := proj.Canonical(f.CRS)
		if chosen != proj.Local && declared != proj.Local && likeDegrees(sample.Points) {
			s, _, err := proj.Resolve(chosen)
			if err == nil && s.Kind == proj.Projected {
				return declared
			}
		}
		return chosen
	case sample.Space.CRS == "" && !knownToBeLengths && likeDegrees(sample.Points):
		p.Findings = append(p.Findings, Finding{model.AssumedDegrees, "read as " + proj.WGS84})
		return proj.WGS84
	}
	return declared
}

// likeDegrees reports whether points, if they were metres, would be a needle or a speck far from the origin.
func likeDegrees(points []vec.V) bool {
	lo, hi := model.Bounds(points)
	size := hi.Sub(lo)
	across := max(size.X, size.Y)
	reach := max(-lo.X, -lo.Y, hi.X, hi.Y)
	// The factors are wide margins, since taking a small model in metres for degrees would ruin it.
	offCentre := reach <= 180 && across > 0 && reach > 20*across
	needle := size.Z > 200*across
	speck := across < 0.02 && reach > 200*across
	return offCentre && (needle || speck)
}

// connect establishes the frame if this is its first placement, and gives p the projection into it.
func (f *Frame) connect(p *Placement, s *proj.System, sample *model.Object) (err error) {
	if f.system == nil {
		if err := f.establish(p, s, sample); err != nil {
			return err
		}
		if f.local {
			p.Findings = append(p.Findings, Finding{model.AssumedFrame, f.name})
		}
	}
	// Heights that name no datum may share any other's, but are hardly ever ellipsoidal.
	datum := cmp.Or(s.Datum, unstated)
	if f.datum == "" || f.datum == unstated && datum != proj.Ellipsoid {
		f.datum = datum
	} else if datum != f.datum && (datum != unstated || f.datum == proj.Ellipsoid) {
		p.Findings = append(p.Findings, Finding{model.VerticalDatums, datum + " against " + f.datum})
	}
	if p.source.Identity != f.system.Identity {
		p.Note += ", projected into the archive's frame"
		p.centred = f.centred
		p.projection, err = proj.Between(p.source, f.system)
	}
	return err
}

// establish chooses the frame's system: the sample's own if that is true to scale, or else one centred on the sample.
func (f *Frame) establish(p *Placement, s *proj.System, sample *model.Object) (err error) {
	if s.Kind == proj.Projected && !s.Distorted {
		f.system = s
		f.name = s.Name
		return nil
	}
	lon, lat, err := p.source.LonLat(p.normalise(typicalPoint(sample)))
	switch {
	case err != nil:
		return err
	case !(math.Abs(lat) <= 90 && math.Abs(lon) <= 360):
		return ErrNowhere
	}
	f.name = proj.Centred(math.Round(lon*100)/100, math.Round(lat*100)/100)
	f.centred = true
	if s.Datum == proj.Ellipsoid { // a third axis tells an export that no geoid is to be added
		f.name = strings.Replace(f.name, "+units=m", "+units=m +vunits=m", 1)
	}
	f.system, err = proj.LookUp(f.name)
	return err
}

// typicalPoint returns a point of an object that is unlikely to be a stray: the median of three.
func typicalPoint(o *model.Object) vec.V {
	if len(o.Instances) > 0 {
		return o.Instances[0].Anchor
	}
	n := len(o.Points)
	a := o.Points[0]
	b := o.Points[n/2]
	c := o.Points[n-1]
	switch {
	case (a.X-b.X)*(a.X-c.X) <= 0:
		return a
	case (b.X-a.X)*(b.X-c.X) <= 0:
		return b
	}
	return c
}

var errLocalDegrees = errors.New("the input has no coordinate system, so an area in degrees means nothing; " +
	"use Options.CRS or Options.Area")

// BoxOfDegrees returns the box in the frame around one of longitudes and latitudes.
func (f *Frame) BoxOfDegrees(southWest, northEast vec.V) (lo, hi vec.V, err error) {
	if f.system == nil {
		return lo, hi, errLocalDegrees
	}
	globe, err := proj.LookUp(proj.WGS84)
	if err != nil {
		return lo, hi, err
	}
	projection, err := proj.Between(globe, f.system)
	if err != nil {
		return lo, hi, err
	}
	const steps = 8 // the sides bend in the frame, so their corners are not enough
	step := northEast.Sub(southWest).Scale(1.0 / steps)
	var points []vec.V
	for i := range steps + 1 {
		for j := range steps + 1 {
			points = append(points, southWest.Add(vec.V{X: float64(i) * step.X, Y: float64(j) * step.Y}))
		}
	}
	err = projection.Apply(points)
	lo, hi = model.Bounds(points)
	return lo, hi, err
}

// Degrees returns a goroutine-safe function from the frame to longitude and latitude.
func (f *Frame) Degrees() (func(vec.V) vec.V, error) {
	if f.system == nil {
		return nil, errLocalDegrees
	}
	to, err := f.system.ToDegrees()
	if err != nil {
		return nil, err
	}
	return func(p vec.V) vec.V {
		points := []vec.V{p}
		if to.Apply(points) != nil {
			return vec.V{X: math.NaN()}
		}
		return points[0]
	}, nil
}
