// Package exporter writes a city, at any level of detail, in other programs' formats.
package exporter

// Summary describes what was exported.
type Summary struct {
	Triangles int     `json:"triangles"`
	Vertices  int     `json:"vertices"`
	ErrorM    float64 `json:"error_m"` // the largest error of any tile; 0 at full detail
}
