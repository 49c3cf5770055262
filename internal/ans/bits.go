package ans

// Bits are packed lowest first.

import (
	"encoding/binary"
	"math/bits"
)

// padding is how many zeros follow a reader's copy of its stream, so that it can always load a whole word.
const padding = 8

func lowBits(n uint32) uint32 { return uint32(uint64(1)<<(n&63) - 1) }

type bitReader struct {
	data     []byte // with its padding
	position uint
}

func (r *bitReader) reset(stream []byte) {
	r.data = append(append(r.data[:0], stream...), make([]byte, padding)...)
	r.position = 0
}

// overrun says that more bits have been read than there are. They were zeros.
func (r *bitReader) overrun() bool { return r.position > 8*uint(len(r.data)-padding) }

// peek returns at least 57 bits.
func (r *bitReader) peek() uint64 {
	return binary.LittleEndian.Uint64(r.data[min(r.position>>3, uint(len(r.data)-padding)):]) >> (r.position & 7)
}

func (r *bitReader) take(n uint32) uint32 {
	v := uint32(r.peek()) & lowBits(n)
	r.position += uint(n)
	return v
}

// unary reads up to and including a 1, and returns how many zeros came first, at most 31.
func (r *bitReader) unary() uint32 {
	zeros := uint32(bits.TrailingZeros64(r.peek() | 1<<31))
	r.position += uint(zeros) + 1
	return zeros
}

// gamma reads a number in Elias's gamma code, less 1.
func (r *bitReader) gamma() uint32 {
	n := r.unary()
	return 1<<n | r.take(n) - 1
}

type bitWriter struct {
	data    []byte
	pending uint64
	count   uint32
}

// put writes v, which has n bits, up to 32.
func (w *bitWriter) put(n, v uint32) {
	w.pending |= uint64(v) << (w.count & 63)
	w.count += n
	if w.count >= 32 {
		w.data = binary.LittleEndian.AppendUint32(w.data, uint32(w.pending))
		w.pending >>= 32
		w.count -= 32
	}
}

// gamma is the inverse of [bitReader.gamma].
func (w *bitWriter) gamma(v uint32) {
	n := bitLength(v+1) - 1
	w.put(n+1, 1<<n)
	w.put(n, v+1-1<<n)
}

func gammaBits(v uint32) uint32 { return 2*bitLength(v+1) - 1 }

// bytes returns what has been written, filled up with zeros.
func (w *bitWriter) bytes() []byte {
	return binary.LittleEndian.AppendUint32(w.data, uint32(w.pending))[:len(w.data)+int(w.count+7)/8]
}

// backwardWriter writes bits in front of those that it has.
type backwardWriter struct {
	data    []byte
	first   int    // of the bytes written
	pending uint64 // has count bits, fewer than 8, at its top
	count   uint64
}

func (w *backwardWriter) reset(maxBytes int) {
	size := maxBytes + 2*padding
	if cap(w.data) < size {
		w.data = make([]byte, 2*size)
	}
	*w = backwardWriter{data: w.data[:size], first: size}
}

// put writes v, which has n bits, up to 56. It has no branch.
func (w *backwardWriter) put(n, v uint64) {
	w.count += n
	w.pending |= v << (-w.count & 63)
	binary.LittleEndian.PutUint64(w.data[w.first-8:], w.pending)
	w.first -= int(w.count >> 3)
	w.pending <<= w.count & 56
	w.count &= 7
}

// gamma is the inverse of [bitReader.gamma].
func (w *backwardWriter) gamma(v uint32) {
	n := uint64(bitLength(v+1) - 1)
	w.put(n, uint64(v+1)-1<<n)
	w.put(n+1, 1<<n)
}

// bytes returns what has been written, after zeros and a 1 that fill up its first byte.
func (w *backwardWriter) bytes() []byte {
	w.put(1, 1)
	w.put(-w.count&7, 0)
	return w.data[w.first:]
}
