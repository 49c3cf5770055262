package tiles

import (
	"encoding/json"

	"citylod/shading"
)

// Record is what an archive says of a feature besides its geometry.
type Record struct {
	ID     string `json:"id"`
	Type   string `json:"type,omitempty"`
	Parent string `json:"parent,omitempty"` // the parent's id
	// Attributes is a JSON object, or empty. It includes those of the parent.
	Attributes json.RawMessage `json:"attributes,omitempty"`
}

// Feature is one city object as triangles, in metres in the archive's frame,
// Z up. Its vertices need not be welded.
type Feature struct {
	Record
	Positions [][3]float64
	Triangles []shading.Triangle
	// Materials has one entry for each triangle.
	Materials []shading.Material
	// Normals has one entry for each triangle, or none: then they come from
	// crease detection.
	Normals [][3]shading.Normal
}
