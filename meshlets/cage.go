package meshlets

import "citylod/internal/cage"

// Cage is subdivision surfaces that are ready to be made into meshlets on a GPU, by
// package subdiv. It is immutable, so goroutines may share it.
type Cage cage.Batch

// CageBytes bounds the memory of a [Cage] while it is drawn and refined again: its own,
// and on the GPU that of the refinement and of the old and the new meshlets. The
// components are those of its features' arrays.
func CageBytes(features, charts, facets, components int) int {
	const perChart, perFacet = 2048, 176
	return 3*4*TriangleLimit*components*features + perChart*charts + perFacet*facets
}
