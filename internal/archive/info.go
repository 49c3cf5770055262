package archive

import (
	"maps"

	"citylod/internal/georeference"
)

// warnRoughGeoreference counts an archive whose georeference is wanting.
const warnRoughGeoreference = "rough-georeference"

// Metadata is what an importer says of a city.
type Metadata struct {
	Title       string `json:"title,omitempty"`
	CRS         string `json:"crs"` // empty for a local frame
	Attribution string `json:"attribution,omitempty"`
	// Warnings counts, by kind, what was skipped or repaired.
	Warnings map[string]int `json:"warnings"`

	// Terrain says that the city stands on terrain from a raster. That is the lowest surface that faces up.
	Terrain bool `json:"terrain,omitempty"`
	// CityBounds holds everything but that terrain, in metres. It is zero if there is no terrain, or nothing else.
	CityBounds [2][3]float64 `json:"city_bounds,omitzero"`

	// Georeference converts to WGS 84. A writer keeps it only if it covers the city.
	Georeference *georeference.Georeference `json:"georeference,omitempty"`
	// FitGeoreference, if set, is called by the writer once the city's bounds are known. It returns a better
	// Georeference, or nil if it has none.
	FitGeoreference func(bounds [2][3]float64) *georeference.Georeference `json:"-"`
}

// Info describes an archive.
type Info struct {
	Metadata
	Features  int           `json:"features"`
	Triangles int           `json:"triangles"` // at full detail
	Tiles     int           `json:"tiles"`
	AreaM2    float64       `json:"area_m2"`
	Bounds    [2][3]float64 `json:"bounds"`
	// Cages counts the features that are subdivision surfaces. Triangles and AreaM2 have their stand-ins.
	Cages int `json:"cages,omitempty"`
	// A grid point p lies at Origin + Grid*p, in metres.
	Origin [3]float64 `json:"origin"`
	Grid   float64    `json:"grid"`

	Bytes         int64 `json:"bytes"`
	GeometryBytes int64 `json:"geometry_bytes"` // all but attributes and textures
	// BuildID is a hash that covers every byte of the archive.
	BuildID string `json:"build_id"`
}

// settleGeoreference chooses between the given georeference and a new one, and warns if neither is accurate.
func (info *Info) settleGeoreference() {
	wanted := info.Georeference != nil || info.FitGeoreference != nil
	if info.Georeference != nil && (!info.Georeference.Valid() || !info.Georeference.Covers(info.Bounds)) {
		info.Georeference = nil
	}
	givenIsAccurate := info.Georeference != nil && info.Georeference.Accurate()
	if info.FitGeoreference != nil {
		fitted := info.FitGeoreference(info.Bounds)
		if fitted != nil && fitted.Valid() && (fitted.Accurate() || !givenIsAccurate) {
			info.Georeference = fitted
		}
		info.FitGeoreference = nil
	}
	if !wanted {
		return
	}
	warnings := map[string]int{}
	maps.Copy(warnings, info.Warnings)
	delete(warnings, warnRoughGeoreference)
	if info.Georeference == nil || !info.Georeference.Accurate() {
		warnings[warnRoughGeoreference] = 1
	}
	info.Warnings = warnings
}
