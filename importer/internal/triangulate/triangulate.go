// Package triangulate cuts polygons with holes into triangles.
//
// Valid polygons are ear-clipped, which adds no points; holes are first joined to the outer ring by bridges (David
// Eberly, "Triangulation by Ear Clipping", 2002). Where that fails, because rings cross or overlap, a plane sweep cuts
// the polygon into trapezoids instead (the slab method of Dobkin and Lipton, "Multidimensional Searching Problems",
// 1976, with a strip kept whole for as long as its two edges stay neighbours). A polygon with many holes is first
// tried with a sweep into monotone pieces, which also adds no points.
package triangulate

import (
	"math"

	"citylod/internal/vec"
)

// Outcome says how a polygon was cut.
type Outcome uint8

// The outcomes.
const (
	Clean      Outcome = iota
	Repaired           // its rings cross or overlap
	Degenerate         // it has no area, and gave no triangles
	TooHard            // it would take unreasonably long, and gave no triangles
)

// Noise bounds, in metres, the rounding error of coordinates as large as the Earth.
const Noise = 4e-9

// One polygon may take baseWork steps and workPerPoint more for each point. That bounds the time for tangled rings,
// which is otherwise quadratic or worse, at the price of skipping them.
const (
	baseWork     = 1_000_000
	workPerPoint = 1000
)

// manyHoles is the most holes that are bridged. Ear clipping gives fewer slivers than the monotone sweep, but its time
// grows with the square of the number of holes.
const manyHoles = 64

// Triangulator holds reusable buffers and the latest result. It is not goroutine safe.
type Triangulator struct {
	// Triangles index the polygon's points, followed by Extra. They wind as the outer ring does.
	Triangles [][3]uint32
	// Extra are the points that a repair added.
	Extra []Added
	// Normal is the polygon's unit normal.
	Normal vec.V

	flat  []point
	eps   float64 // twice the area below which a triangle has none
	work  int     // steps left
	nodes []node
	holes []int32
	grid  grid
}

// Added is a point on the edge from one of the polygon's points to another.
type Added struct {
	vec.V
	From, To uint32
	Share    float64 // of the way
}

type point struct{ x, y float64 }

// signedArea is twice the area of abc, positive if it is anticlockwise.
func signedArea(a, b, c point) float64 { return (b.x-a.x)*(c.y-a.y) - (b.y-a.y)*(c.x-a.x) }

// Polygon triangulates the rings that end at the given indices of points, outer
// ring first. Rings have three or more points and do not repeat their first.
func (t *Triangulator) Polygon(points []vec.V, ends []int) Outcome {
	t.Triangles, t.Extra = t.Triangles[:0], t.Extra[:0]
	if !t.project(points, ends[0]) {
		return Degenerate
	}
	if len(points) == 4 && t.isConvexQuad() {
		t.Triangles = append(t.Triangles, [3]uint32{3, 0, 1}, [3]uint32{1, 2, 3}) // as clipping ears would
		return Clean
	}
	t.work = baseWork + workPerPoint*len(points)
	if len(ends)-1 > manyHoles {
		if t.cutMonotone(ends) && len(t.Triangles) > 0 {
			return Clean
		}
		t.Triangles = t.Triangles[:0]
	}
	outcome := Clean
	if !t.clipEars(ends) {
		t.Triangles = t.Triangles[:0]
		outcome = Repaired
		if t.work < 0 || !t.sweep(points, ends) {
			t.Triangles, t.Extra = t.Triangles[:0], t.Extra[:0]
			return TooHard
		}
	}
	if len(t.Triangles) == 0 {
		return Degenerate
	}
	return outcome
}

// isConvexQuad reports whether the four points turn left at every corner, as those of most walls do.
func (t *Triangulator) isConvexQuad() bool {
	a, b, c, d := t.flat[0], t.flat[1], t.flat[2], t.flat[3]
	return signedArea(d, a, b) > t.eps && signedArea(a, b, c) > t.eps &&
		signedArea(b, c, d) > t.eps && signedArea(c, d, a) > t.eps
}

// project finds the normal, and drops the coordinate along which it is longest.
func (t *Triangulator) project(points []vec.V, outer int) bool {
	origin := points[0]
	var sum, largest vec.V
	size := 0.0
	for i := 1; i < outer; i++ {
		d := points[i].Sub(origin)
		size = max(size, d.Dot(d))
		n := points[i-1].Sub(origin).Cross(d)
		sum = sum.Add(n)
		if n.Dot(n) > largest.Dot(largest) {
			largest = n
		}
	}
	t.eps = Noise * math.Sqrt(size)
	if sum.Len() <= max(t.eps, 1e-6*largest.Len()) { // the halves of a bow tie cancel
		sum = largest
		if !(sum.Len() > t.eps) {
			return false
		}
	}
	t.Normal = sum.Unit()
	n := sum.Array()
	drop := 2
	for axis := range 2 {
		if math.Abs(n[axis]) > math.Abs(n[drop])*(1+1e-6) {
			drop = axis
		}
	}
	u, v := (drop+1)%3, (drop+2)%3
	if n[drop] < 0 {
		u, v = v, u
	}
	t.flat = t.flat[:0]
	for _, p := range points {
		d := p.Sub(origin).Array()
		t.flat = append(t.flat, point{d[u], d[v]})
	}
	return true
}
