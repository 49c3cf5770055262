package terrain

// Greedy insertion, after Garland and Heckbert, "Fast Polygonal Approximation of Terrains and Height Fields" (1995):
// the point that lies farthest from the mesh becomes a vertex, until none lies too far. A window's border is simplified
// first, and by its own points alone, so that the window beyond it gets the same vertices.

import (
	"image"
	"math"
)

// refiner triangulates one window.
type refiner struct {
	*triangulation
	window      image.Rectangle // its points run from Min to Max, both included
	heights     *Grid           // of the window, and of at least one point around it
	hasVoid     bool
	toleranceM  float64
	heightStepM float64 // to which the heights of vertices are rounded

	queue   candidateQueue
	scanned []int32 // for each triangle, the number of points that the mesh had when it was last scanned
}

// vertexHeight returns the height that a point has as a vertex.
func (r *refiner) vertexHeight(p image.Point) float64 {
	return math.Round(float64(r.heights.At(p.X, p.Y))/r.heightStepM) * r.heightStepM
}

func (r *refiner) run() {
	r.hasVoid = r.heights.hasVoid()
	r.triangulation = newTriangulation(r.window, r.heights.voidAt)
	w := r.window
	right, down := image.Pt(1, 0), image.Pt(0, 1)
	r.simplifyBorder(w.Min, right, w.Dx())
	r.simplifyBorder(image.Pt(w.Min.X, w.Max.Y), right, w.Dx())
	r.simplifyBorder(w.Min, down, w.Dy())
	r.simplifyBorder(image.Pt(w.Max.X, w.Min.Y), down, w.Dy())
	if r.hasVoid {
		r.addPointsBesideVoids()
	}
	r.scanChanged()
	for len(r.queue) > 0 {
		if c := r.queue.pop(); c.scanned == r.scanned[c.triangle] {
			r.insert(c.point, c.triangle)
			r.scanChanged()
		}
	}
}

func (r *refiner) add(p image.Point) { r.insert(p, r.locate(p)) }

// isBesideVoid says that a point is a vertex whatever its error. With all the points beside voids as vertices, the
// short edges between them are Delaunay, so no triangle reaches into a void.
func (r *refiner) isBesideVoid(p image.Point) bool {
	if !r.hasVoid || r.heights.voidAt(p) {
		return false
	}
	for i := range 9 {
		if r.heights.voidAt(image.Pt(p.X+i%3-1, p.Y+i/3-1)) {
			return true
		}
	}
	return false
}

func (r *refiner) addPointsBesideVoids() {
	for row := r.window.Min.Y + 1; row < r.window.Max.Y; row++ {
		for col := r.window.Min.X + 1; col < r.window.Max.X; col++ {
			if p := image.Pt(col, row); r.isBesideVoid(p) {
				r.add(p)
			}
		}
	}
}

// simplifyBorder adds the vertices of one side of the window.
func (r *refiner) simplifyBorder(from, step image.Point, cells int) {
	latest := 0 // the latest vertex
	for i := 1; i <= cells; i++ {
		p := from.Add(step.Mul(i))
		if i == cells || r.isBesideVoid(p) {
			r.add(p)
			r.simplifyRun(from.Add(step.Mul(latest)), step, i-latest)
			latest = i
		}
	}
}

// simplifyRun adds vertices between two of the border's, as Douglas and Peucker do. A run of voids gets none.
func (r *refiner) simplifyRun(from, step image.Point, cells int) {
	first := r.vertexHeight(from)
	rise := (r.vertexHeight(from.Add(step.Mul(cells))) - first) / float64(cells)
	worst, worstErrorM := 0, r.toleranceM
	for i := 1; i < cells; i++ {
		errorM := math.Abs(float64(r.heights.At(from.X+i*step.X, from.Y+i*step.Y)) - first - rise*float64(i))
		if errorM > worstErrorM {
			worst, worstErrorM = i, errorM
		}
	}
	if worst > 0 {
		p := from.Add(step.Mul(worst))
		r.add(p)
		r.simplifyRun(from, step, worst)
		r.simplifyRun(p, step, cells-worst)
	}
}

// isTerrain says that a triangle lies where there are heights: in squares of four, and in the halves of squares of
// three. No triangle lies partly there, so its centroid decides.
func (r *refiner) isTerrain(t int32) bool {
	if !r.hasVoid {
		return true
	}
	v := r.vertices(t)
	if r.isVoid[v[0]] || r.isVoid[v[1]] || r.isVoid[v[2]] {
		return false
	}
	p := r.triangle(t)
	centroid := p[0].Add(p[1]).Add(p[2]) // in thirds of a cell
	square := image.Pt(floorDiv(centroid.X, 3), floorDiv(centroid.Y, 3))
	voids := 0
	for _, corner := range corners(image.Rectangle{Min: square, Max: square.Add(image.Pt(1, 1))}) {
		if !r.heights.voidAt(corner) {
			continue
		}
		voids++
		d := centroid.Sub(corner.Mul(3))
		if voids > 1 || max(d.X, -d.X)+max(d.Y, -d.Y) <= 3 {
			return false
		}
	}
	return true
}

// scanChanged queues the worst point of each triangle that has changed, if that is too far from it.
func (r *refiner) scanChanged() {
	for len(r.scanned) < int(r.triangles()) {
		r.scanned = append(r.scanned, 0)
	}
	now := int32(len(r.points))
	for _, t := range r.changed {
		if r.scanned[t] == now {
			continue
		}
		r.scanned[t] = now
		if !r.isTerrain(t) {
			continue
		}
		if point, errorM := r.worstPoint(r.triangle(t)); errorM > r.toleranceM {
			r.queue.push(candidate{errorM: errorM, point: point, triangle: t, scanned: now})
		}
	}
	r.changed = r.changed[:0]
}

// worstPoint returns the point of a triangle, edges included, that is farthest from its plane. It leaves out the
// window's border.
func (r *refiner) worstPoint(t [3]image.Point) (worst image.Point, worstErrorM float64) {
	a, u, v := t[0], t[1].Sub(t[0]), t[2].Sub(t[0])
	base := r.vertexHeight(a)
	riseU, riseV := r.vertexHeight(t[1])-base, r.vertexHeight(t[2])-base
	doubleArea := float64(area(t[0], t[1], t[2]))
	slopeX := (riseU*float64(v.Y) - riseV*float64(u.Y)) / doubleArea
	slopeY := (riseV*float64(u.X) - riseU*float64(v.X)) / doubleArea

	inner := image.Rectangle{Min: r.window.Min.Add(image.Pt(1, 1)), Max: r.window.Max}
	lastRow := min(max(t[0].Y, t[1].Y, t[2].Y), inner.Max.Y-1)
	for row := max(min(t[0].Y, t[1].Y, t[2].Y), inner.Min.Y); row <= lastRow; row++ {
		from, to := columnsIn(t, row, inner.Min.X, inner.Max.X-1)
		if from > to {
			continue
		}
		plane := base + slopeX*float64(from-a.X) + slopeY*float64(row-a.Y)
		for i, z := range r.heights.Z[r.heights.index(from, row):][:to-from+1] {
			if errorM := math.Abs(float64(z) - plane); errorM > worstErrorM {
				worst, worstErrorM = image.Pt(from+i, row), errorM
			}
			plane += slopeX
		}
	}
	return worst, worstErrorM
}

// columnsIn narrows a range of columns, ends included, to those that a triangle has in one of its rows.
func columnsIn(t [3]image.Point, row, from, to int) (int, int) {
	a := t[2]
	for _, b := range t {
		run := (b.X - a.X) * (row - a.Y)
		switch rise := b.Y - a.Y; {
		case rise > 0:
			to = min(to, a.X+floorDiv(run, rise))
		case rise < 0:
			from = max(from, a.X-floorDiv(run, -rise))
		}
		a = b
	}
	return from, to
}
