package footprint

import (
	"math"

	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

// surface is a polygon in three dimensions, in the source's coordinates: its outer ring, then its holes.
type surface [][]vec.V

// minRise is how far a wall or a pitched roof rises at least, in the unit of the heights.
const minRise = 0.5

// isWall reports whether a surface rises and is a line on the map. That does not depend on the map's unit.
func (s surface) isWall() bool {
	const maxThickness = 0.002 // as a share of the length; it allows for coordinates that are rounded to a centimetre
	ring := s[0]
	lo, hi := model.Bounds(ring)
	size := hi.Sub(lo)
	twiceArea := 0.0
	for i := 2; i < len(ring); i++ {
		twiceArea += math.Abs(vec.Normal(ring[0], ring[i-1], ring[i]).Z)
	}
	return size.Z >= minRise && twiceArea <= 2*maxThickness*(size.X*size.X+size.Y*size.Y)
}

func (b *outline) is3D() bool { return len(b.shape) > 0 && len(b.surfaces) == len(b.shape) }

func (b *outline) countWalls() (walls int) {
	for _, s := range b.surfaces {
		if s.isWall() {
			walls++
		}
	}
	return walls
}

// isModel reports whether a feature's polygons are the walls and roofs of a building. A footprint may have third
// coordinates too, but it has no walls, and its polygons share no edges.
func (b *outline) isModel(hasHeight bool) bool {
	if !b.is3D() {
		return false
	}
	// A stray sliver among the polygons of a footprint on a slope looks like a wall.
	walls := b.countWalls()
	if walls >= 2 || walls == len(b.surfaces) {
		return true
	}
	return !hasHeight && (walls == 1 || b.hasSlopedFacets())
}

// hasSlopedFacets reports whether two polygons share an edge, and one of them rises.
func (b *outline) hasSlopedFacets() bool {
	if len(b.surfaces) < 2 {
		return false
	}
	type facet struct {
		number int
		rises  bool
	}
	edges := map[[2]vec.V]facet{}
	for number, s := range b.surfaces {
		lo, hi := model.Bounds(s[0])
		own := facet{number, hi.Z-lo.Z >= minRise}
		for i, to := range s[0][1:] {
			from := s[0][i]
			other, shared := edges[[2]vec.V{from, to}]
			if shared && from != to && other.number != number && (own.rises || other.rises) {
				return true
			}
			edges[[2]vec.V{from, to}] = own
			edges[[2]vec.V{to, from}] = own
		}
	}
	return false
}

// emitModel emits a feature's polygons as they are.
func (e *extruder) emitModel(b *outline) {
	e.sink.Note("polygons that are walls and roofs are read as a 3D model, and not extruded")
	wallLook, roofLook := b.tags.looks(e.sink)
	o := e.newObject(b)
	o.Space = e.spaceOf(b)
	for _, s := range b.surfaces {
		for _, ring := range s {
			for _, p := range ring {
				o.Add(p)
			}
			o.EndRing()
		}
		look := roofLook
		if s.isWall() {
			look = wallLook
		}
		look.Surface = model.Unknown // a floor looks like a roof until the faces have been oriented
		o.EndPolygon(look)
	}
	if e.placeBuilding(o) {
		e.sink.Emit(o)
	}
}
