package vec

// DistanceSquared returns the squared distance from p to the triangle abc,
// which may be degenerate.
func DistanceSquared(p, a, b, c V) float64 {
	ab := b.Sub(a)
	ac := c.Sub(a)
	ap := p.Sub(a)
	bb := ab.Dot(ab)
	bc := ab.Dot(ac)
	cc := ac.Dot(ac)
	pb := ap.Dot(ab)
	pc := ap.Dot(ac)
	// p projects to a + (u*ab + v*ac) / det.
	det := float64(bb*cc) - float64(bc*bc)
	u := float64(cc*pb) - float64(bc*pc)
	v := float64(bb*pc) - float64(bc*pb)
	pp := ap.Dot(ap)
	inside := u >= 0 && v >= 0 && u+v <= det
	if inside && det > 1e-12*bb*cc { // a sliver is measured by its edges
		return positive(pp - (float64(u*pb)+float64(v*pc))/det)
	}
	d := toSegment(pp, pb, bb)
	e := toSegment(pp, pc, cc)
	if e < d {
		d = e
	}
	e = toSegment(pp-2*pb+bb, pc-pb-bc+bb, bb-2*bc+cc)
	if e < d {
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
