package model

import "citylod/internal/vec"

// Footing says what an object's Z counts from. It matters only in an import with terrain.
type Footing uint8

// The footings.
const (
	// Unstated leaves it to the importer, which sets a file's objects on the terrain if they all stand at zero.
	Unstated Footing = iota
	// Elevated objects have elevations, and keep them.
	Elevated
	// AboveAnchor objects count from the terrain at [Object.Anchor]. Those with the same anchor move together.
	AboveAnchor
	// AboveTerrain objects are one model, whose Z counts from the terrain under all of it.
	// If that is too large to survey, it counts from the terrain at [Object.Anchor].
	AboveTerrain
	// Seated objects have been set on the terrain by their reader.
	Seated
)

// GroundRange is the terrain under a polygon, as elevations in metres.
type GroundRange struct {
	LowZ, HighZ float64
	// FootZ is how far down a wall must reach to show no gap, wherever the terrain's mesh lies within its error.
	FootZ float64
	// OffTerrain says that the raster has no heights there, so these come from the nearest that it has.
	OffTerrain bool
}

// Union returns the ground under two polygons. It is off the terrain if either is.
func (g GroundRange) Union(other GroundRange) GroundRange {
	return GroundRange{
		LowZ:       min(g.LowZ, other.LowZ),
		HighZ:      max(g.HighZ, other.HighZ),
		FootZ:      min(g.FootZ, other.FootZ),
		OffTerrain: g.OffTerrain || other.OffTerrain,
	}
}

// Raised returns the ground so many metres higher.
func (g GroundRange) Raised(metres float64) GroundRange {
	return GroundRange{g.LowZ + metres, g.HighZ + metres, g.FootZ + metres, g.OffTerrain}
}

// TerrainSink is a [Sink] that may know the terrain.
type TerrainSink interface {
	// HasTerrainFor reports whether there is any, and an object with these points in the frame is wanted on it.
	HasTerrainFor(points []vec.V) bool
	// GroundUnder returns the terrain under a polygon in the frame: its outer ring, then its holes. The elevations
	// are the file's, so the user's offset is still to be added to them.
	GroundUnder(rings [][]vec.V) GroundRange
}
