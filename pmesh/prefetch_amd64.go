package pmesh

import "unsafe"

// prefetch asks the processor to load four places into its cache, and does not wait.
//
//go:noescape
func prefetch(a, b, c, d unsafe.Pointer)
