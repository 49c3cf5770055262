//go:build !amd64

package pmesh

import "unsafe"

func prefetch(_, _, _, _ unsafe.Pointer) {}
