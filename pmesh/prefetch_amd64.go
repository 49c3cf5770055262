package pmesh

// Left to itself, a simplifier spends most of its time waiting for memory. These functions ask the processor to load
// what a block of candidates will need into its cache, and do not wait.

// prefetchVertices loads the vertices that the candidates have merged into.
//
//go:noescape
func prefetchVertices(s *Simplifier, candidates []candidate)

// prefetchStars loads the stars of candidates, and their first triangles. Both vertices of each have some.
//
//go:noescape
func prefetchStars(s *Simplifier, candidates []candidate)
