//go:build !amd64

package pmesh

// price sets the results in s.pricing from the stars of the pair, neither of which is empty.
func (s *Simplifier) price(starA, starB []uint32) {
	s.pricing.pricePortably(starA, starB, s.triangles, s.positions)
}

// estimateAll sets the cost of each of at most blockSize candidates to its [Simplifier.estimate].
func (s *Simplifier) estimateAll(candidates []candidate, costs *[blockSize]float32) {
	s.estimatePortably(candidates, costs)
}
