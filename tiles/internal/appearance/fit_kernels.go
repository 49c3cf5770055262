package appearance

// These are the portable kernels of a fit, and the definition of what fit_kernels_amd64.s must give, bit for bit.
// Each product is converted explicitly, which keeps the compiler from fusing it with a sum.

// wideLook is a look that fills a vector register. In the look of gaps, the last two numbers make sums that a fit needs
// anyway. In a residual they mean nothing.
type wideLook struct {
	look
	squaredLength, one float32
}

// prefetchTerms is how far a kernel may look ahead, beyond the terms that it is given, to fetch their residuals early.
const prefetchTerms = 32

// gapLooks are those of gaps, by view.
type gapLooks [1 << viewBits]wideLook

// termSums are sums over the terms of a triangle.
type termSums struct {
	residual wideLook // of the residual, times the share
	// alongGaps is of the same, times the look of gaps, number by number.
	alongGaps wideLook
	gapLook   wideLook // of the look of gaps, times the squared share
}

type lanes [8]float32

func (w *wideLook) lanes() lanes {
	c, d := w.colour, w.direction
	return lanes{c.luma, c.red, c.blue, d.x, d.y, d.z, w.squaredLength, w.one}
}

func (l *lanes) wideLook() wideLook {
	return wideLook{look{linearColour{l[0], l[1], l[2]}, normal32{l[3], l[4], l[5]}}, l[6], l[7]}
}

func sumTermsPortably(sums *termSums, terms []term, residuals []wideLook, gaps *gapLooks) {
	var residual, alongGaps, gapLook lanes
	for _, t := range terms {
		cell := residuals[t.cell>>viewBits].lanes()
		gap := gaps[t.cell%(1<<viewBits)].lanes()
		squaredShare := float32(t.share * t.share)
		for i := range cell {
			part := float32(t.share * cell[i])
			residual[i] += part
			alongGaps[i] += float32(part * gap[i])
			gapLook[i] += float32(squaredShare * gap[i])
		}
	}
	*sums = termSums{residual: residual.wideLook(), alongGaps: alongGaps.wideLook(), gapLook: gapLook.wideLook()}
}

// applyChangePortably brings the residuals up to date when a triangle's look gains change, and moreGaps of gaps.
func applyChangePortably(change *wideLook, moreGaps float32, terms []term, residuals []wideLook, gaps *gapLooks) {
	solid := change.lanes()
	for _, t := range terms {
		cell := residuals[t.cell>>viewBits].lanes()
		gap := gaps[t.cell%(1<<viewBits)].lanes()
		for i := range cell {
			cell[i] -= float32(t.share * (float32(moreGaps*gap[i]) + solid[i]))
		}
		residuals[t.cell>>viewBits] = cell.wideLook()
	}
}
