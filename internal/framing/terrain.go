package framing

import "citylod/internal/vec"

// ClearanceM is the least height of a camera above terrain. It is below a child's eyes, and beyond the near plane.
const ClearanceM = 0.5

// HeightOn returns the height at which the vertical line through p meets a triangle, if it does and that faces up.
// The lowest such triangle is the terrain, since floors face down.
func HeightOn(a, b, c, p vec.V) (z float64, ok bool) {
	weights := vec.V{X: vec.Normal(p, b, c).Z, Y: vec.Normal(p, c, a).Z, Z: vec.Normal(p, a, b).Z}
	area := weights.X + weights.Y + weights.Z
	if area <= 0 || min(weights.X, weights.Y, weights.Z) < 0 {
		return 0, false
	}
	return weights.Dot(vec.V{X: a.Z, Y: b.Z, Z: c.Z}) / area, true
}

// NearestInside returns the place inside some bounds that is nearest to p in plan, and how far the terrain is taken to
// fall from there to p. So a camera that comes from outside climbs to the terrain's edge, and does not leap onto it.
func NearestInside(bounds [2][3]float64, p vec.V) (inside vec.V, fallM float64) {
	const (
		insetShare = 0.001 // of each side, since a coarse level may fall short of the bounds
		slope      = 0.5
	)
	lo, hi := vec.Of(bounds[0]), vec.Of(bounds[1])
	inset := hi.Sub(lo).Scale(insetShare)
	inside = p.Max(lo.Add(inset)).Min(hi.Sub(inset))
	inside.Z = p.Z
	return inside, slope * p.Sub(inside).Len()
}
