package proj

import (
	"fmt"

	"citylod/internal/georeference"
)

// FitGeoreference returns the georeference for a box in a projected system. It has no geoid if PROJ's data lack one.
func FitGeoreference(crs string, box [2][3]float64) (*georeference.Georeference, error) {
	system, err := LookUp(crs)
	if err != nil {
		return nil, err
	}
	if system.Kind != Projected {
		return nil, fmt.Errorf("%s is not a projected system", system.Label())
	}
	toDegrees, err := system.ToDegrees()
	if err != nil {
		return nil, err
	}
	source := georeference.Source{ToDegrees: toDegrees.Apply, Ellipsoidal: system.Datum == Ellipsoid}
	if shift, err := geoidShift(EGM96); err == nil {
		source.AddGeoid = shift.Apply
	}
	return georeference.Fit(source, box)
}

// Locator converts between an archive's metres and degrees: by PROJ, or where that fails, by the georeference.
type Locator struct {
	CRS          string
	Georeference *georeference.Georeference
}

// Degrees is like the function [Degrees].
func (l Locator) Degrees(x, y float64) (lon, lat float64, err error) {
	lon, lat, err = Degrees(l.CRS, x, y)
	if err != nil && l.Georeference != nil {
		lon, lat = l.Georeference.Degrees(x, y)
		return lon, lat, nil
	}
	return lon, lat, err
}

// Metres is like the function [Metres].
func (l Locator) Metres(lon, lat float64) (x, y float64, err error) {
	x, y, err = Metres(l.CRS, lon, lat)
	if err != nil && l.Georeference != nil {
		if x, y, ok := l.Georeference.Metres(lon, lat); ok {
			return x, y, nil
		}
	}
	return x, y, err
}
