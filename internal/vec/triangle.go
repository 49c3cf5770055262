package vec

// DistanceSquared returns the squared distance from p to the triangle abc,
// which may be degenerate.
func DistanceSquared(p, a, b, c V) float64 {
	ab, ac, ap := b.Sub(a), c.Sub(a), p.Sub(a)
	bb, bc, cc, pb, pc := ab.Dot(ab), ab.Dot(ac), ac.Dot(ac), ap.Dot(ab), ap.Dot(ac)
	// p projects to a + (u*ab + v*ac) / det.
	det, u, v := bb*cc-bc*bc, cc*pb-bc*pc, bb*pc-bc*pb
	pp := ap.Dot(ap)
	if u >= 0 && v >= 0 && u+v <= det && det > 1e-12*bb*cc {
		return positive(pp - (u*pb+v*pc)/det)
	}
	d := toSegment(pp, pb, bb)
	if e := toSegment(pp, pc, cc); e < d {
		d = e
	}
	if e := toSegment(pp-2*pb+bb, pc-pb-bc+bb, bb-2*bc+cc); e < d {
		d = e
	}
	return positive(d)
}

// toSegment returns a squared distance from the products of a point p and a
// segment e that both start at the origin.
func toSegment(pp, pe, ee float64) float64 {
	switch {
	case pe <= 0:
		return pp
	case pe >= ee:
		return pp - 2*pe + ee
	}
	return pp - pe*pe/ee
}

func positive(x float64) float64 {
	if x < 0 {
		return 0
	}
	return x
}
