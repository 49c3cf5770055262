package appearance

import "golang.org/x/sys/cpu"

func sumTerms(sums *termSums, terms []term, residuals []wideLook, gaps *gapLooks) {
	if cpu.X86.HasAVX2 {
		sumTermsAVX2(sums, terms, residuals, gaps)
		return
	}
	sumTermsPortably(sums, terms, residuals, gaps)
}

func applyChange(change *wideLook, moreGaps float32, terms []term, residuals []wideLook, gaps *gapLooks) {
	if cpu.X86.HasAVX2 {
		applyChangeAVX2(change, moreGaps, terms, residuals, gaps)
		return
	}
	applyChangePortably(change, moreGaps, terms, residuals, gaps)
}

func sumCells(j *cellJob) {
	if cpu.X86.HasAVX2 {
		sumCellsAVX2(j)
		return
	}
	sumCellsPortably(j)
}

// These need at least one term or cell, and check no index.

//go:noescape
func sumCellsAVX2(j *cellJob)

//go:noescape
func sumTermsAVX2(sums *termSums, terms []term, residuals []wideLook, gaps *gapLooks)

//go:noescape
func applyChangeAVX2(change *wideLook, moreGaps float32, terms []term, residuals []wideLook, gaps *gapLooks)
