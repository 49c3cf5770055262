package crs

import (
	"math"

	"citylod/internal/proj"
	"citylod/internal/vec"
)

// areaFit says how a point relates to the area of its system.
type areaFit struct {
	outside    bool
	zoneShiftM float64 // what its easting needs to be inside; see [proj.System.ZoneShift]
}

// fitCellM is the size of the cells that share one answer, which saves a projection for each object.
// It is small beside the margins of [proj.System.Outside].
const fitCellM = 10_000

// fitOf returns the fit of a point that has been normalised. One that is not finite is left to the check for outliers.
func (p *Placement) fitOf(at vec.V) (areaFit, error) {
	switch {
	case p.source == nil || p.geocentric || !(math.Abs(at.X+at.Y) < math.Inf(1)):
		return areaFit{}, nil
	case p.source.Kind == proj.Geographic:
		outside, err := p.source.Outside(at)
		return areaFit{outside: outside}, err
	}
	cell := [2]float64{math.Floor(at.X / fitCellM), math.Floor(at.Y / fitCellM)}
	if known, ok := p.fits.Load(cell); ok {
		return known.(areaFit), nil
	}
	centre := vec.V{X: (cell[0] + 0.5) * fitCellM, Y: (cell[1] + 0.5) * fitCellM}
	fit, err := fitInGrid(p.source, centre)
	if err == nil {
		p.fits.Store(cell, fit)
	}
	return fit, err
}

// ZoneShift returns what to add to the easting of a point in a projected system, if it differs from the system's by
// the zone's number.
func ZoneShift(s *proj.System, at vec.V) (float64, error) {
	fit, err := fitInGrid(s, at)
	return fit.zoneShiftM, err
}

func fitInGrid(s *proj.System, at vec.V) (areaFit, error) {
	outside, err := s.Outside(at)
	shift := s.ZoneShift(at.X)
	if err != nil || !outside || shift == 0 {
		return areaFit{outside: outside}, err
	}
	outside, err = s.Outside(at.Add(vec.V{X: shift}))
	if err != nil || outside {
		return areaFit{outside: true}, err
	}
	return areaFit{zoneShiftM: shift}, nil
}
