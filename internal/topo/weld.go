// Package topo finds the connectivity of indexed triangles.
//
// A corner is numbered 3t+k for vertex k of triangle t. It also names the
// directed edge from its vertex to the triangle's next one.
package topo

import (
	"math/bits"
	"slices"
)

// Welder numbers distinct grid points in order of first appearance.
type Welder struct {
	Points [][3]int32
	slots  []uint32 // index+1 into Points; a power of two long, at most half full
}

// Reset empties the welder and makes room for n points, which must be enough.
func (w *Welder) Reset(n int) {
	w.Points = slices.Grow(w.Points[:0], n)
	w.slots = Zeroed(w.slots, 2<<bits.Len(uint(n)))
}

// Index returns the number of p, adding it if it is new.
func (w *Welder) Index(p [3]int32) uint32 { return w.index(p[0], p[1], p[2]) }

// index takes scalars, which are passed in registers as an array is not.
func (w *Welder) index(x, y, z int32) uint32 {
	slot := w.slot(x, y, z)
	if *slot == 0 {
		w.Points = append(w.Points, [3]int32{})
		p := &w.Points[len(w.Points)-1]
		p[0], p[1], p[2] = x, y, z
		*slot = uint32(len(w.Points))
	}
	return *slot - 1
}

// Find returns the number of p, if it has one.
func (w *Welder) Find(p [3]int32) (uint32, bool) {
	i := *w.slot(p[0], p[1], p[2])
	return i - 1, i != 0
}

func (w *Welder) slot(x, y, z int32) *uint32 {
	// A multiplicative hash, with linear probing.
	h := uint64(uint32(x)) * 0x9e3779b97f4a7c15
	h += uint64(uint32(y)) * 0xc2b2ae3d27d4eb4f
	h += uint64(uint32(z)) * 0x165667b19e3779f9
	for i := int(h >> 33); ; i++ {
		slot := &w.slots[i&(len(w.slots)-1)]
		if *slot == 0 {
			return slot
		}
		if p := &w.Points[*slot-1]; (p[0]^x)|(p[1]^y)|(p[2]^z) == 0 {
			return slot
		}
	}
}

// Zeroed returns n zero values, in the memory of s if that is large enough.
func Zeroed[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	s = s[:n]
	clear(s)
	return s
}

// Resized returns n values of no particular meaning, in the memory of s if that is large enough.
func Resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, max(n, 2*cap(s)))
	}
	return s[:n]
}

// Filled returns n copies of v, in the memory of s if that is large enough.
func Filled[T any](s []T, n int, v T) []T {
	if cap(s) < n {
		s = make([]T, n)
	}
	s = s[:n]
	for i := range s {
		s[i] = v
	}
	return s
}
