// Package georeference converts between an archive's metres and WGS 84 by interpolating in a small grid, so that
// readers of an archive need no library of map projections. docs/format.md specifies the grid.
package georeference

import (
	"math"
	"slices"

	"citylod/internal/portable"
)

// ToleranceM is the error that a georeference is meant to keep to.
const ToleranceM = 0.05

// Georeference places an archive on the Earth. It is immutable.
type Georeference struct {
	// Grid is in the archive's metres.
	Grid
	// Lon and Lat are the degrees of each node. Longitudes run on beyond ±180 rather than jump.
	Lon []float64 `json:"lon"`
	Lat []float64 `json:"lat"`
	// ErrorM is the greatest distance from the true place that was measured within the bounds.
	ErrorM float64 `json:"error_m"`
	// Ellipsoidal says that the archive's Z is the height above the ellipsoid, and not above the geoid.
	Ellipsoidal bool `json:"ellipsoidal,omitempty"`
	// Geoid is nil if the archive's writer had no model of the geoid.
	Geoid *Geoid `json:"geoid,omitempty"`
}

// Geoid gives the height of the EGM96 geoid above the ellipsoid.
type Geoid struct {
	// Grid is in degrees of longitude and latitude.
	Grid
	HeightM []float64 `json:"height_m"`
	// ErrorM is the greatest difference from the model.
	ErrorM float64 `json:"error_m"`
}

// Valid reports whether a georeference that was read can be used.
func (g *Georeference) Valid() bool {
	geoidOK := g.Geoid == nil || g.Geoid.holds(g.Geoid.HeightM)
	return g.holds(g.Lon) && g.holds(g.Lat) && geoidOK
}

// Covers reports whether a box lies within the bounds.
func (g *Georeference) Covers(box [2][3]float64) bool {
	lo, hi := g.Bounds[0], g.Bounds[1]
	return lo[0] <= box[0][0] && lo[1] <= box[0][1] && box[1][0] <= hi[0] && box[1][1] <= hi[1]
}

// HasHeights reports whether [Georeference.EllipsoidHeight] has what it needs.
func (g *Georeference) HasHeights() bool { return g.Ellipsoidal || g.Geoid != nil }

// Accurate reports whether places and heights keep to [ToleranceM].
func (g *Georeference) Accurate() bool {
	return g.ErrorM <= ToleranceM && (g.Ellipsoidal || g.Geoid != nil && g.Geoid.ErrorM <= ToleranceM)
}

// Degrees returns the longitude and latitude of a point. Outside the bounds, the error grows with the square of
// the distance from them.
func (g *Georeference) Degrees(x, y float64) (lon, lat float64) {
	lon, lat = g.interpolate(x, y)
	return nearestTurn(lon, 0), lat
}

func (g *Georeference) interpolate(x, y float64) (lon, lat float64) {
	s := g.stencil(x, y, maxWindow)
	return s.apply(g.Lon), s.apply(g.Lat)
}

// Metres is the inverse of [Georeference.Degrees], by Newton's method. It may fail far outside the bounds.
func (g *Georeference) Metres(lon, lat float64) (x, y float64, ok bool) {
	const (
		maxSteps   = 20
		precisionM = 1e-5
	)
	x = (g.Bounds[0][0] + g.Bounds[1][0]) / 2
	y = (g.Bounds[0][1] + g.Bounds[1][1]) / 2
	middleLon, _ := g.interpolate(x, y)
	lon = nearestTurn(lon, middleLon)
	for range maxSteps {
		hereLon, hereLat := g.interpolate(x, y)
		eastLon, eastLat := g.interpolate(x+1, y)
		northLon, northLat := g.interpolate(x, y+1)
		lonByX, latByX := eastLon-hereLon, eastLat-hereLat
		lonByY, latByY := northLon-hereLon, northLat-hereLat
		determinant := lonByX*latByY - lonByY*latByX
		dx := ((lon-hereLon)*latByY - (lat-hereLat)*lonByY) / determinant
		dy := ((lat-hereLat)*lonByX - (lon-hereLon)*latByX) / determinant
		x += dx
		y += dy
		if portable.Hypot(dx, dy) < precisionM {
			return x, y, true
		}
	}
	return 0, 0, false
}

// EllipsoidHeight converts the archive's Z at a place to the height above the WGS 84 ellipsoid.
func (g *Georeference) EllipsoidHeight(lon, lat, z float64) float64 {
	if g.Ellipsoidal || g.Geoid == nil {
		return z
	}
	return z + g.Geoid.height(lon, lat)
}

func (g *Geoid) height(lon, lat float64) float64 {
	middleLon := (g.Bounds[0][0] + g.Bounds[1][0]) / 2
	const bilinear = 2
	s := g.stencil(nearestTurn(lon, middleLon), lat, bilinear)
	return s.apply(g.HeightM)
}

// nearestTurn adds whole turns to a longitude, to bring it within half a turn of another.
func nearestTurn(lon, other float64) float64 { return lon - 360*math.Round((lon-other)/360) }

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) < math.Inf(1)) })
}
