//go:build !amd64

package appearance

func sumTerms(sums *termSums, terms []term, residuals []wideLook, gaps *gapLooks) {
	sumTermsPortably(sums, terms, residuals, gaps)
}

func applyChange(change *wideLook, moreGaps float32, terms []term, residuals []wideLook, gaps *gapLooks) {
	applyChangePortably(change, moreGaps, terms, residuals, gaps)
}

func sumCells(j *cellJob) { sumCellsPortably(j) }
