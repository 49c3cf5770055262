// Package ans codes small numbers by their contexts, and raw bits. The numbers are sorted into queues by context,
// and each queue is coded with one table, as in Duda, "Asymmetric Numeral Systems" (2013). A reader decodes all
// the queues at once, which is several times faster than decoding each number when it is needed. Most tables
// are trained beforehand and are part of the format. docs/format.md describes the bytes.
//
// One [Coder] type both writes and reads. Each method takes the value to write, which reading ignores, and
// returns the value written or read. A format is therefore described once, and its two directions cannot
// drift apart.
package ans

import (
	"errors"
	"math/bits"

	"citylod/internal/branchless"
)

// ErrMalformed is returned for a stream that no writer makes.
var ErrMalformed = errors.New("its coded numbers are cut short or malformed")

// Coder is the state of one stream. It keeps its buffers from stream to stream.
type Coder struct {
	writing bool
	scheme  *Scheme

	// A reader has the values of all the queues, one queue after another. A writer has none.
	values  []uint32
	raw     bitReader
	state   [2]uint32
	touched decodingEntry // keeps loads that only warm the cache from being optimised away

	rawWritten bitWriter
	backward   backwardWriter
	tokens     []uint8
	explicit   explicit

	// A reader's next value of each queue is at next, and its last before ends.
	next, ends [maxQueues]uint32
	// written has a writer's queues. A reader adds to them only if it is asked for more than there is.
	written [maxQueues][]uint32
	queueOf [maxContexts]queueNumber
}

func (c *Coder) start(s *Scheme, writing bool) {
	s.once.Do(s.prepare)
	c.writing = writing
	c.scheme = s
	copy(c.queueOf[:], s.queueOf)
	c.values = c.values[:0]
	for q := range s.queues {
		c.written[q] = c.written[q][:0]
	}
}

// Writing says that the coder writes.
func (c *Coder) Writing() bool { return c.writing }

// Number codes a value in a context. It must fit the bits of the context's [Family]. A value that is read from a
// corrupt stream may be any at all.
func (c *Coder) Number(context, value uint32) uint32 {
	q := c.queueOf[context%maxContexts]
	if i := uint(c.next[q]); i < uint(len(c.values)) {
		c.next[q]++
		return c.values[i]
	}
	c.written[q] = append(c.written[q], value)
	return value
}

// Raw codes the low n bits of v, up to 32.
func (c *Coder) Raw(n, v uint32) uint32 {
	if c.writing {
		v &= lowBits(n)
		c.rawWritten.put(n, v)
		return v
	}
	return c.raw.take(n)
}

// Uniform codes one of n equally likely values, for n from 1 to 2^31, as raw bits in truncated binary.
func (c *Coder) Uniform(n, v uint32) uint32 {
	width := uint32(bits.Len32(n)-1) & 31
	short := 2<<width - n // values below it save a bit
	if c.writing {
		c.rawWritten.put(width+branchless.Bit(v >= short), v+short*branchless.Bit(v >= 1<<width))
		return v
	}
	word := uint32(c.raw.peek())
	v = word & (1<<width - 1)
	long := branchless.Bit(v >= short)
	c.raw.position += uint(width + long)
	return v + (1<<width-short)&-(long&(word>>width))
}

// Zigzag numbers the integers in the order 0, -1, 1, -2 and so on.
func Zigzag(v int32) uint32 { return uint32(v<<1 ^ v>>31) }

// Unzigzag is the inverse of [Zigzag].
func Unzigzag(u uint32) int32 { return int32(u>>1) ^ -int32(u&1) }

func bitLength(u uint32) uint32 { return uint32(bits.Len32(u)) }
