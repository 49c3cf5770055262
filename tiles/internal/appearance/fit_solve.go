package appearance

// This file solves the equations of a level by Gauss-Seidel iteration.

import (
	"slices"

	"citylod/internal/colourcodec"
	"citylod/shading"
)

// These were chosen on views of Utrecht, New York and the generated city, from the sunny and the shady side and from
// above. Weights and costs are for each view, in squared differences of linear colour over one cell.
const (
	// sharpWeight draws a triangle toward what is seen at its own pixels. With less, neighbours take
	// wild colours that cancel when they are blurred.
	sharpWeight = 0.01
	// sourceWeight and noGapsWeight draw it toward what it has without a fit, which decides if it is hardly seen.
	sourceWeight = 0.001
	noGapsWeight = 0.001
	// shiftCost and gapsCost are the least gain for which a change is worth its bytes.
	shiftCost = 0.00023
	gapsCost  = 0.00006
	// colourMargin is how far, as a share, a colour may pass beyond those that it is mixed from.
	colourMargin = 0.25
	// sweeps is how often each triangle is visited. The last sweep rounds, and each later triangle makes up for that.
	sweeps = 2
)

// fittedTriangle is the unknowns of one triangle, and what is known of it.
type fittedTriangle struct {
	colour linearColour
	gaps   float32

	number  uint32
	freedom Freedom
	normal  normal32
	source  linearColour
	// seen is the mean colour of the finer mesh at the triangle's own pixels, which come to seenCells.
	seen      linearColour
	seenCells float32
	// lowest and highest bound the primaries.
	lowest, highest [3]float32
	// Its terms are solver.terms[firstTerm:endTerm].
	firstTerm, endTerm int32
}

// solver reuses its memory from one level to the next.
type solver struct {
	gapLooks gapLooks
	views    float32
	keepMean bool

	triangles []fittedTriangle // those that are seen and not fixed
	terms     []term
	nextTerm  []int32 // by the numbers in the level's image: where the triangle's next term goes
}

// solve returns the colours of the faces. It uses up the equations.
func (s *solver) solve(e *equations, faces []shading.Face, normals []normal32, freedom []Freedom) Colours {
	s.setUp(e, faces, normals, freedom)
	materials := make([]shading.Material, len(faces))
	for t, face := range faces {
		materials[t] = face.Material
	}
	var sums termSums
	for sweep := range sweeps {
		if sweep > 0 && s.keepMean && len(s.triangles) > 0 {
			s.restoreMean(e)
		}
		for i := range s.triangles {
			t := &s.triangles[i]
			terms := s.terms[t.firstTerm:t.endTerm]
			sumTerms(&sums, terms, e.residuals, &s.gapLooks)
			solid := lookOf(t.colour, t.normal)
			var moreGaps float32
			if t.freedom == ColourAndGaps {
				moreGaps = s.fitGaps(t, &solid, &sums)
			}
			colour, stiffness := s.bestColour(t, &sums)
			if sweep == sweeps-1 {
				material := s.rounded(materials[t.number], t, colour, stiffness)
				colour = linearColourOf(material)
				if t.gaps > 0 {
					material = material.WithGaps(float64(t.gaps))
				}
				materials[t.number] = material
			}
			if colour == t.colour && moreGaps == 0 {
				continue
			}
			var change wideLook
			ofColour := changeOfLook(colour.minus(t.colour), t.normal)
			change.addScaled(&ofColour, 1-t.gaps)
			change.addScaled(&solid, -moreGaps)
			applyChange(&change, moreGaps, terms, e.residuals, &s.gapLooks)
			t.colour = colour
		}
	}
	return Colours{Stored: materials, Target: s.withExactMeans(materials)}
}

// withExactMeans returns the materials, or a copy in which those that take the mean colour have it unrounded.
func (s *solver) withExactMeans(stored []shading.Material) []shading.Material {
	if !slices.ContainsFunc(s.triangles, func(t fittedTriangle) bool { return t.freedom == MeanColour }) {
		return stored
	}
	exact := slices.Clone(stored)
	for i := range s.triangles {
		t := &s.triangles[i]
		if t.freedom == MeanColour {
			exact[t.number] = recoloured(exact[t.number], t.seen)
		}
	}
	return exact
}

// restoreMean raises the aim of every triangle by what the level lacks on average, in each view. Least squares alone
// leave a level dull: a block that stands beside its houses is faded for where it is wrong, and nothing makes up for
// where it is missing. From afar that adds up, and more with each height of the tree.
func (s *solver) restoreMean(e *equations) {
	var lacking gapLooks
	first := 0
	for view, totals := range e.views {
		sum := totals.missed
		for i := first; i < totals.endCell; i++ {
			sum.addScaled(&e.residuals[i].look, 1/e.scales[i])
		}
		first = totals.endCell
		lacking[view].look = sum.scaled(1 / max(totals.coveredCells, 1))
	}
	// The kernel takes a look off the cells for each view; here that is what they lack, and it is added.
	applyChange(&wideLook{}, -1, s.terms[e.tallies[0].count:], e.residuals, &lacking)
}

// setUp lists the triangles to be fitted, and sorts the terms by triangle.
func (s *solver) setUp(e *equations, faces []shading.Face, normals []normal32, freedom []Freedom) {
	s.triangles = s.triangles[:0]
	s.nextTerm = append(s.nextTerm[:0], 0)
	next := e.tallies[0].count // the background's terms come first, and are not used
	for i, t := range e.mesh.Sources() {
		first := next
		next += e.tallies[i+1].count
		s.nextTerm = append(s.nextTerm, first)
		if first == next || freedom[t] == Fixed {
			continue
		}
		s.triangles = append(s.triangles, fittedTriangle{})
		fitted := &s.triangles[len(s.triangles)-1]
		fitted.source = linearColourOf(faces[t].Material)
		fitted.colour = fitted.source
		fitted.number = t
		fitted.freedom = freedom[t]
		fitted.normal = normals[t]
		fitted.firstTerm, fitted.endTerm = first, next
		fitted.setSeen(&e.coverage[i+1], e.pixelShare())
	}
	s.sortTerms(e)
}

// sortTerms makes a term of each patch, at the place that s.nextTerm has for its triangle.
func (s *solver) sortTerms(e *equations) {
	s.terms = slices.Grow(s.terms[:0], len(e.patches)+prefetchTerms)[:len(e.patches)]
	terms, nextTerm, scales := s.terms, s.nextTerm, e.scales
	pixelShare := e.pixelShare()
	first := 0
	for view, totals := range e.views {
		for _, p := range e.patches[first:totals.endPatch] {
			cell, pixels := p.cell>>pixelBits, int32(p.cell%(1<<pixelBits))
			at := nextTerm[p.number]
			nextTerm[p.number] = at + 1
			terms[at] = term{cell: cell<<viewBits | uint32(view), share: float32(pixels) * pixelShare * scales[cell]}
		}
		first = totals.endPatch
	}
}

// setSeen notes what the finer mesh has in t's place. Each primary of t is to stay between the source's and that,
// give or take a margin: blurred errors alone would ask for black and glaring specks.
func (t *fittedTriangle) setSeen(c *coverage, pixelShare float32) {
	solid := float32(c.seen[3])
	t.seenCells = solid * pixelShare * (1.0 / packedOne)
	ownR, ownG, ownB := t.source.rgb()
	own := [3]float32{ownR, ownG, ownB}
	seen := own
	if solid > 0 {
		for k, sum := range c.seen[:3] {
			seen[k] = float32(sum) / solid
		}
	}
	t.seen = linearColourOfRGB(seen[0], seen[1], seen[2])
	for k := range own {
		t.lowest[k] = min(own[k], seen[k]) * (1 - colourMargin)
		t.highest[k] = min(max(own[k], seen[k])*(1+colourMargin), 1)
	}
}

// fitGaps gives t the share of gaps that leaves the least error if all else stays, and returns how much more that is.
// solid is its look without gaps. The sum of its residuals is brought up to date.
func (s *solver) fitGaps(t *fittedTriangle, solid *look, sums *termSums) (more float32) {
	squaredShares := sums.gapLook.one
	toNoGaps := noGapsWeight * s.views
	pull := sums.alongGaps.sum() - solid.dot(&sums.residual.look) - toNoGaps*t.gaps
	stiffness := toNoGaps + sums.gapLook.squaredLength
	stiffness += squaredShares*solid.dot(solid) - 2*solid.dot(&sums.gapLook.look)
	best := t.gaps + pull/stiffness
	var gaps float32
	if best > shading.GapStep/2 {
		gaps = float32(shading.Material(0).WithGaps(float64(best)).Gaps())
		gain := stiffness * (best*best - (best-gaps)*(best-gaps))
		if gain < gapsCost*s.views {
			gaps = 0
		}
	}
	more = gaps - t.gaps
	if more != 0 {
		t.gaps = gaps
		sums.residual.addScaled(&sums.gapLook.look, -more)
		sums.residual.addScaled(solid, more*squaredShares)
	}
	return more
}

// bestColour returns the colour of t that leaves the least error if all else stays, and how
// steeply the error rises away from it.
func (s *solver) bestColour(t *fittedTriangle, sums *termSums) (best linearColour, stiffness float32) {
	solid := 1 - t.gaps
	blurred := solid * solid * sums.gapLook.one
	toSeen := sharpWeight * t.seenCells
	toSource := sourceWeight * s.views
	stiffness = blurred + toSeen + toSource
	if t.freedom == MeanColour {
		return t.seen, stiffness
	}

	var pull linearColour
	pull.addScaled(sums.residual.colour, solid)
	pull.luma += directionWeight * solid * sums.residual.direction.dot(t.normal)
	pull.addScaled(t.seen.minus(t.colour), toSeen)
	pull.addScaled(t.source.minus(t.colour), toSource)
	best = t.colour
	best.luma += pull.luma / (stiffness + directionWeight*directionWeight*blurred)
	best.red += pull.red / stiffness
	best.blue += pull.blue / stiffness
	r, g, b := best.unclampedRGB()
	r = clamp(r, t.lowest[0], t.highest[0])
	g = clamp(g, t.lowest[1], t.highest[1])
	b = clamp(b, t.lowest[2], t.highest[2])
	return linearColourOfRGB(r, g, b), stiffness
}

// rounded returns the colour nearest to best that the archive can store, or the source's if that is about as good.
// A mean colour is left to the encoder, which has finer steps for large triangles.
func (s *solver) rounded(m shading.Material, t *fittedTriangle, best linearColour, stiffness float32) shading.Material {
	errorOf := func(c linearColour) float32 { return stiffness * c.minus(best).dot(c.minus(best)) }
	cost := shiftCost * s.views
	if errorOf(t.source) < cost {
		return m
	}
	if t.freedom == MeanColour {
		return recoloured(m, best)
	}
	steps := colourcodec.DefaultSteps
	shifted := steps.Apply(m, steps.Nearest(m, best.encoded()))
	if errorOf(t.source)-errorOf(linearColourOf(shifted)) < cost {
		return m
	}
	return shifted
}

// recoloured returns m with another colour, and its own flags.
func recoloured(m shading.Material, c linearColour) shading.Material {
	return m&^shading.RGB(255, 255, 255) | c.material()
}
