//go:build !amd64

package pmesh

func prefetchVertices(*Simplifier, []candidate) {}
func prefetchStars(*Simplifier, []candidate)    {}
