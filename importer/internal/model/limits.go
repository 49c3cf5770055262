package model

// Limits on what the readers accept. docs/importing.md lists them.
const (
	// MaxDepth bounds the nesting of JSON, XML, links, nodes and tiles.
	MaxDepth = 256
	// MaxPolygonPoints bounds the points in all the rings of one polygon.
	MaxPolygonPoints = 1_000_000
	// MaxCorners bounds the polygon corners of one object.
	MaxCorners = 200_000_000
	// MaxArrays bounds the named arrays of one object.
	MaxArrays = 64
	// MaxLine bounds a line of OBJ, MTL or PLY, in bytes.
	MaxLine = 16 << 20
	// MaxRecord bounds one feature of a stream (a line of CityJSONSeq, a GeoJSON
	// feature, a CityGML member), in bytes.
	MaxRecord = 1 << 30
)

// JobBytes is how much text makes a job: enough to hide the cost of handing it
// over, little enough to stay in cache.
const JobBytes = 256 << 10
