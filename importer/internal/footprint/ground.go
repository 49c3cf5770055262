package footprint

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

// maxGapM is how far above the highest terrain under it a footprint's own elevation may be, and its walls still be
// extended down. Beyond that it is on a deck, or its datum is not the terrain's, which is not to be hidden.
const maxGapM = 1

// site is the polygons of a building's outline and of all its parts, which share one ground.
type site struct{ shape orb.MultiPolygon }

// sites returns the site of every part that has an outline or links to one, and of those outlines.
func (f *familyFinder) sites(parents map[footprintKey]*parent) map[footprintKey]*site {
	sites := map[footprintKey]*site{}
	byParent := map[*parent]*site{}
	for _, c := range f.candidates {
		byParent[c.parent] = &site{slices.Clip(c.shape)}
		sites[c.key] = byParent[c.parent]
	}
	byAbsentOutline := map[string]*site{}
	for _, p := range f.parts {
		s := byParent[parents[p.key]]
		if s == nil && p.link == "" {
			continue
		}
		if s == nil {
			if byAbsentOutline[p.link] == nil {
				byAbsentOutline[p.link] = new(site)
			}
			s = byAbsentOutline[p.link]
		}
		s.shape = append(s.shape, p.shape...)
		sites[p.key] = s
	}
	return sites
}

// elevation returns an outline's lowest third coordinate, or NaN if it has none. Formats with a Z for every point
// have zeros throughout where none is known.
func (b *outline) elevation() float64 {
	if b.z != 0 {
		return b.z
	}
	for _, s := range b.surfaces {
		if _, hi := model.Bounds(s[0]); hi.Z != 0 {
			return 0
		}
	}
	return math.NaN()
}

// elevationOf returns the elevation of an outline's coordinates, or else of its parent's, or NaN.
func (e *extruder) elevationOf(b *outline) float64 {
	z := b.elevation()
	if p := e.families.parents[b.key]; p != nil && math.IsNaN(z) {
		return p.z
	}
	return z
}

// stand is how a building meets the ground.
type stand struct {
	levelZ  float64 // what its heights count from
	footZ   float64 // where its walls end, unless it has a clearance
	footing model.Footing
}

// standOf sets a building on the terrain, if there is any and the building has no elevation. Its heights then count
// from the highest ground under it, so that no slope buries a roof or takes a clearance away.
func (e *extruder) standOf(b *outline, plans []plan, levelZ float64, hasElevation bool) stand {
	own := stand{levelZ: levelZ, footZ: levelZ, footing: model.Elevated}
	terrain, ok := e.sink.(model.TerrainSink)
	if !ok || !terrain.HasTerrainFor(outerPoints(plans)) {
		return own
	}
	under := terrain.GroundUnder(plans[0])
	for _, p := range plans[1:] {
		under = under.Union(terrain.GroundUnder(p))
	}
	if hasElevation {
		if !under.OffTerrain && levelZ <= under.HighZ+maxGapM {
			own.footZ = min(levelZ, under.FootZ)
		}
		return own
	}
	if under.OffTerrain {
		e.sink.Warn(model.OffTerrain, b.id)
	}
	levelZ = under.HighZ
	if s := e.families.sites[b.key]; s != nil {
		levelZ = max(levelZ, e.levelOf(s, b, terrain))
	}
	return stand{levelZ: levelZ, footZ: under.FootZ, footing: model.Seated}
}

func outerPoints(plans []plan) []vec.V {
	points := slices.Clip(plans[0][0])
	for _, p := range plans[1:] {
		points = append(points, p[0]...)
	}
	return points
}

// levelOf returns the highest terrain under a site. b is one of its footprints.
func (e *extruder) levelOf(s *site, b *outline, terrain model.TerrainSink) float64 {
	level, known := e.siteLevels[s]
	if known {
		return level
	}
	level = math.Inf(-1)
	for _, polygon := range s.shape {
		if p := e.placePolygon(polygon, b); len(p) > 0 {
			level = max(level, terrain.GroundUnder(p).HighZ)
		}
	}
	if e.siteLevels == nil {
		e.siteLevels = map[*site]float64{}
	}
	e.siteLevels[s] = level
	return level
}

// placePolygon returns a polygon in the frame, or nil if it has no place or no area. It is in the same system as b.
func (e *extruder) placePolygon(polygon orb.Polygon, b *outline) (p plan) {
	for i, ring := range polygon {
		o := e.sink.Object()
		o.ID, o.Space = b.id, e.spaceOf(b)
		for _, point := range ring {
			o.Points = append(o.Points, vec.V{X: point[0], Y: point[1]})
		}
		if !e.sink.Place(o) {
			return nil
		}
		if r := cleanRing(slices.Clone(o.Points), i == 0); r != nil {
			p = append(p, r)
		} else if i == 0 {
			return nil
		}
	}
	return p
}
