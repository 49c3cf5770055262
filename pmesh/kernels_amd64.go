package pmesh

import "golang.org/x/sys/cpu"

// price sets the results in s.pricing from the stars of the pair, neither of which is empty.
func (s *Simplifier) price(starA, starB []uint32) {
	if cpu.X86.HasAVX2 {
		priceAVX2(s, starA, starB)
		return
	}
	s.pricing.pricePortably(starA, starB, s.triangles, s.positions)
}

// priceAVX2 is [pricing.pricePortably]. It checks no index, and reads four bytes beyond a position.
//
//go:noescape
func priceAVX2(s *Simplifier, starA, starB []uint32)

// estimateAll sets the cost of each of at most blockSize candidates to its [Simplifier.estimate].
func (s *Simplifier) estimateAll(candidates []candidate, costs *[blockSize]float32) {
	if cpu.X86.HasAVX2 {
		estimateAVX2(s, candidates, &costs[0])
		return
	}
	s.estimatePortably(candidates, costs)
}

// estimateAVX2 is [Simplifier.estimatePortably]. It checks no index, and reads four bytes beyond a position.
//
//go:noescape
func estimateAVX2(s *Simplifier, candidates []candidate, costs *float32)
