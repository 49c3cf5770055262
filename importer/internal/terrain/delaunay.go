package terrain

// A Delaunay triangulation of lattice points, built by insertion and Lawson's flips. Its predicates are exact.

import "image"

// noEdge is the twin of a half-edge on the rectangle's border.
const noEdge = -1

// triangulation covers a rectangle. Triangle t has the half-edges 3t, 3t+1 and 3t+2, and a positive [area].
type triangulation struct {
	points []image.Point
	isVoid []bool  // for each point. Only the rectangle's corners can be voids.
	origin []int32 // for each half-edge, the point that it starts at
	twin   []int32
	// changed lists the triangles that have been written since the caller emptied it, some of them more than once.
	changed []int32
	latest  int32 // the triangle at which a search starts
}

// area returns twice the signed area of a triangle.
func area(a, b, c image.Point) int { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }

// inCircle is positive if p lies inside the circle through the corners of a triangle, and zero if it lies on it.
func inCircle(a, b, c, p image.Point) int64 {
	squaredDistance := func(q image.Point) int64 { return int64((q.X-p.X)*(q.X-p.X) + (q.Y-p.Y)*(q.Y-p.Y)) }
	return squaredDistance(a)*int64(area(p, b, c)) +
		squaredDistance(b)*int64(area(p, c, a)) +
		squaredDistance(c)*int64(area(p, a, b))
}

func next(edge int32) int32     { return edge - edge%3 + (edge+1)%3 }
func previous(edge int32) int32 { return edge - edge%3 + (edge+2)%3 }

// corners returns those of a rectangle, in the order of a positive area.
func corners(r image.Rectangle) [4]image.Point {
	return [4]image.Point{r.Min, {r.Max.X, r.Min.Y}, r.Max, {r.Min.X, r.Max.Y}}
}

// newTriangulation returns two triangles on the corners of r.
func newTriangulation(r image.Rectangle, voidAt func(image.Point) bool) *triangulation {
	d := new(triangulation)
	for _, p := range corners(r) {
		d.points = append(d.points, p)
		d.isVoid = append(d.isVoid, voidAt(p))
	}
	d.write(d.allocate(), [3]int32{0, 2, 3}, [3]int32{noEdge, noEdge, noEdge})
	d.write(d.allocate(), [3]int32{2, 0, 1}, [3]int32{0, noEdge, noEdge})
	d.legalise(0)
	return d
}

func (d *triangulation) triangles() int32 { return int32(len(d.origin) / 3) }

func (d *triangulation) vertices(t int32) [3]int32 { return [3]int32(d.origin[3*t:]) }

func (d *triangulation) triangle(t int32) [3]image.Point {
	v := d.vertices(t)
	return [3]image.Point{d.points[v[0]], d.points[v[1]], d.points[v[2]]}
}

func (d *triangulation) allocate() int32 {
	d.origin = append(d.origin, 0, 0, 0)
	d.twin = append(d.twin, noEdge, noEdge, noEdge)
	return d.triangles() - 1
}

// write sets a triangle, and links its neighbours to it.
func (d *triangulation) write(t int32, vertices, twins [3]int32) {
	for k := range int32(3) {
		d.origin[3*t+k] = vertices[k]
		d.twin[3*t+k] = twins[k]
		if twins[k] != noEdge {
			d.twin[twins[k]] = 3*t + k
		}
	}
	d.changed = append(d.changed, t)
	d.latest = t
}

// side is positive if p lies on the inner side of a half-edge, and zero if it lies on its line.
func (d *triangulation) side(edge int32, p image.Point) int {
	return area(d.points[d.origin[edge]], d.points[d.origin[next(edge)]], p)
}

// locate returns a triangle that holds a point of the rectangle. The walk ends, since the triangulation is Delaunay.
func (d *triangulation) locate(p image.Point) int32 {
	t := d.latest
	for edge := 3 * t; edge < 3*t+3; edge++ {
		if d.side(edge, p) < 0 {
			t = d.twin[edge] / 3
			edge = 3*t - 1
		}
	}
	return t
}

// insert adds a point that triangle t holds, unless it is one of its corners.
func (d *triangulation) insert(p image.Point, t int32) {
	onEdge := int32(noEdge)
	for edge := 3 * t; edge < 3*t+3; edge++ {
		if d.points[d.origin[edge]] == p {
			return
		}
		if d.side(edge, p) == 0 {
			onEdge = edge
		}
	}
	d.points = append(d.points, p)
	d.isVoid = append(d.isVoid, false)
	switch {
	case onEdge == noEdge:
		d.fan([]int32{3 * t, 3*t + 1, 3*t + 2}, []int32{t, d.allocate(), d.allocate()}, true)
	case d.twin[onEdge] == noEdge:
		d.fan([]int32{next(onEdge), previous(onEdge)}, []int32{t, d.allocate()}, false)
	default:
		across := d.twin[onEdge]
		rim := []int32{next(onEdge), previous(onEdge), next(across), previous(across)}
		d.fan(rim, []int32{t, across / 3, d.allocate(), d.allocate()}, true)
	}
}

// fan joins the newest point to a chain of up to four half-edges, in the given triangles.
func (d *triangulation) fan(rim, triangles []int32, closed bool) {
	centre := int32(len(d.points) - 1)
	var vertices [4][3]int32
	var outer [4]int32
	for i, edge := range rim {
		vertices[i] = [3]int32{d.origin[edge], d.origin[next(edge)], centre}
		outer[i] = d.twin[edge]
	}
	for i, t := range triangles {
		twins := [3]int32{outer[i], noEdge, noEdge}
		if i > 0 {
			twins[2] = 3*triangles[i-1] + 1
		}
		if closed && i == len(triangles)-1 {
			twins[1] = 3*triangles[0] + 2
		}
		d.write(t, vertices[i], twins)
	}
	for _, t := range triangles {
		d.legalise(3 * t)
	}
}

// legalise flips an edge that is not Delaunay, and then those that the flip puts opposite the same vertex. Where
// either diagonal would do, it takes the one that ends at no void, which leaves a whole triangle of heights.
func (d *triangulation) legalise(edge int32) {
	across := d.twin[edge]
	if across == noEdge {
		return
	}
	a, b := d.origin[edge], d.origin[across]
	near, far := d.origin[previous(edge)], d.origin[previous(across)]
	inside := inCircle(d.points[a], d.points[b], d.points[near], d.points[far])
	avoidsVoid := inside == 0 && (d.isVoid[a] || d.isVoid[b]) && !d.isVoid[near] && !d.isVoid[far]
	if inside <= 0 && !avoidsVoid {
		return
	}
	first, second := edge/3, across/3
	firstTwins := [3]int32{d.twin[next(across)], noEdge, d.twin[previous(edge)]}
	secondTwins := [3]int32{d.twin[previous(across)], d.twin[next(edge)], 3*first + 1}
	d.write(first, [3]int32{a, far, near}, firstTwins)
	d.write(second, [3]int32{far, b, near}, secondTwins)
	d.legalise(3 * first)
	d.legalise(3 * second)
}
