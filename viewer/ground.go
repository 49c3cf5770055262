//go:build cgo

package viewer

import (
	"math"

	"citylod/internal/framing"
	"citylod/internal/vec"
	"citylod/streaming"
)

// terrainAt returns the height of the terrain that is drawn at a place. Beyond the city's bounds it falls away from
// their edge. It is -Inf in a void, and in an archive without terrain. So it is with a filter, which may have taken
// the terrain out of the pieces and left roofs as the lowest surfaces.
func (v *Viewer) terrainAt(place vec.V) float64 {
	info := v.client.Info()
	if !info.Terrain || v.applied.style.Filter != "" {
		return math.Inf(-1)
	}
	place, fallM := framing.NearestInside(info.Bounds, place)
	lowest := math.Inf(1)
	for p := range v.meshes {
		if planDistance(place, vec.Of(p.Bounds[0]), vec.Of(p.Bounds[1])) == 0 {
			lowest = min(lowest, lowestUpwardSurface(p, place))
		}
	}
	if math.IsInf(lowest, 1) {
		return math.Inf(-1)
	}
	return lowest - fallM
}

// lowestUpwardSurface returns the height of a piece's lowest triangle that faces up at a place, or +Inf.
func lowestUpwardSurface(p *streaming.Piece, place vec.V) float64 {
	at := place.Sub(vec.Of(p.Origin)).Scale(1 / p.Grid)
	lowest := math.Inf(1)
	for i := range p.Meshlets.Len() {
		m := p.Meshlets.Meshlet(i)
		if planDistance(at, vec.OfGrid(m.Min), vec.OfGrid(m.Max)) > 0 {
			continue
		}
		for t := range m.Triangles {
			var corners [3]vec.V
			for k, number := range p.Meshlets.Triangle(i, t).Vertices {
				corners[k] = vec.OfGrid(p.Meshlets.Vertex(i, int(number)).Position)
			}
			if z, ok := framing.HeightOn(corners[0], corners[1], corners[2], at); ok {
				lowest = min(lowest, p.Origin[2]+p.Grid*z)
			}
		}
	}
	return lowest
}

// groundAt estimates the height of the ground from the resident pieces. Without terrain it is the
// bottom of the lowest meshlet that is near the place in plan, or else of the nearest.
func (v *Viewer) groundAt(place vec.V) float64 {
	const nearM = 5 // meshlets within this distance count as equally near
	if z := v.terrainAt(place); !math.IsInf(z, -1) {
		return max(z, v.client.Info().Bounds[0][2])
	}
	ground := v.client.Info().Bounds[0][2]
	nearest := math.Inf(1)
	for p := range v.meshes {
		if planDistance(place, vec.Of(p.Bounds[0]), vec.Of(p.Bounds[1])) > nearM {
			continue
		}
		at := place.Sub(vec.Of(p.Origin)).Scale(1 / p.Grid)
		for i := range p.Meshlets.Len() {
			m := p.Meshlets.Meshlet(i)
			away := max(planDistance(at, vec.OfGrid(m.Min), vec.OfGrid(m.Max))*p.Grid, nearM)
			z := p.Origin[2] + p.Grid*float64(m.Min[2])
			lowerAtSameDistance := away == nearest && z < ground
			if away < nearest || lowerAtSameDistance {
				ground = z
				nearest = away
			}
		}
	}
	return ground
}

// planDistance is how far a point is from a box, seen from above.
func planDistance(p, lo, hi vec.V) float64 {
	d := p.Sub(lo.Max(hi.Min(p)))
	return math.Hypot(d.X, d.Y)
}
