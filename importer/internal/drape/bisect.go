package drape

// Triangles that are too large for a window are divided by longest-edge bisection (Rivara, 1984). Whether an edge is
// halved depends on its ends alone, so the triangles on both sides of it, in any feature, get the same new vertices.

import "citylod/internal/vec"

// corner is a point of one of the feature's triangles.
type corner struct {
	position vec.V
	pixel    pixel
	weights  [3]float32 // barycentric
}

// triangle is all or a part of one of the feature's.
type triangle struct {
	corners [3]corner
	source  int
}

func (s *surface) wholeTriangle(source int) triangle {
	t := triangle{source: source}
	for k, v := range s.feature.Triangles[source] {
		c := &t.corners[k]
		c.position = vec.Of(s.feature.Positions[v])
		c.pixel = s.pixelAt(c.position)
		c.weights[k] = 1
	}
	return t
}

func (t *triangle) bounds() box {
	b := box{t.corners[0].pixel, t.corners[0].pixel}
	b.add(t.corners[1].pixel)
	b.add(t.corners[2].pixel)
	return b
}

// centroid is within the triangle's bounds, whatever the rounding.
func (t *triangle) centroid(axis int) float64 {
	a, b, c := t.corners[0].pixel[axis], t.corners[1].pixel[axis], t.corners[2].pixel[axis]
	return min(max((a+b+c)/3, min(a, b, c)), max(a, b, c))
}

// edgeToHalve returns the first corner and the length of the longest edge that is too long and near the picture.
// The length is 0 if there is none.
func (s *surface) edgeToHalve(t *triangle) (from int, length float64) {
	for k := range t.corners {
		edge := box{t.corners[k].pixel, t.corners[k].pixel}
		edge.add(t.corners[(k+1)%3].pixel)
		if own := edge.diagonal(); own > max(length, s.maxEdge) && s.picture.Touches(edge.reach()) {
			from, length = k, own
		}
	}
	return from, length
}

// bisect passes visit the parts of t, halved until no edge that is still to be halved is longer than stopAt.
// It says of each whether it is final. Going on from the others gives what one call would have.
func (s *surface) bisect(t triangle, stopAt float64, visit func(t *triangle, final bool)) {
	from, length := s.edgeToHalve(&t)
	if length <= stopAt {
		visit(&t, length == 0)
		return
	}
	to := (from + 1) % 3
	a, b := &t.corners[from], &t.corners[to]
	middle := corner{position: a.position.Add(b.position).Scale(0.5)}
	middle.pixel = s.pixelAt(middle.position)
	for k := range middle.weights {
		middle.weights[k] = (a.weights[k] + b.weights[k]) / 2
	}
	for _, replaced := range [...]int{to, from} {
		half := t
		half.corners[replaced] = middle
		s.bisect(half, stopAt, visit)
	}
}
