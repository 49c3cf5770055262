// Package entropy is an adaptive binary range coder.
//
// One Coder type both writes and reads. Each method takes the value to write,
// which reading ignores, and returns the value written or read. A format is
// therefore described once, and its two directions cannot drift apart.
package entropy

import (
	"encoding/binary"
	"math/bits"
)

// Bit is the adaptive chance that a decision is 0, less one half, in 65,536ths.
// The zero value is even odds.
type Bit int16

const (
	half = 1 << 15
	// rate is the shift by which a Bit moves toward each outcome.
	rate = 5
	// slack is how far a reader may run past its input, which it takes as zeros.
	slack = 8
)

// Coder is the state of one stream. Its range always exceeds 32 bits.
type Coder struct {
	span    uint64
	value   uint64 // writing: the range's lower end; reading: the offset into it
	data    []byte
	at      int
	writing bool
}

// NewWriter starts an empty stream.
func NewWriter() Coder { return Coder{span: 1<<64 - 1, writing: true} }

// NewReader starts reading a stream.
func NewReader(data []byte) Coder {
	c := Coder{span: 1<<64 - 1, data: data}
	c.value = c.word()<<32 | c.word()
	return c
}

// Finish ends a written stream and returns it.
func (c *Coder) Finish() []byte {
	c.add(1<<32 - 1)
	return binary.BigEndian.AppendUint32(c.data, uint32(c.value>>32))
}

// Overrun says that a reader has asked for more than was written.
func (c *Coder) Overrun() bool { return c.at > len(c.data)+slack }

func (c *Coder) word() uint64 {
	c.at += 4
	if c.at > len(c.data) {
		return 0
	}
	return uint64(binary.BigEndian.Uint32(c.data[c.at-4:]))
}

func (c *Coder) add(x uint64) {
	var carry uint64
	c.value, carry = bits.Add64(c.value, x, 0)
	for i := len(c.data) - 1; carry != 0; i-- {
		if c.data[i]++; c.data[i] != 0 {
			break
		}
	}
}

func (c *Coder) refill() {
	c.span <<= 32
	if c.writing {
		c.data = binary.BigEndian.AppendUint32(c.data, uint32(c.value>>32))
		c.value <<= 32
	} else {
		c.value = c.value<<32 | c.word()
	}
}

// Bit codes a decision, 0 or 1, and adapts its model.
func (c *Coder) Bit(model *Bit, bit uint32) uint32 {
	chance := int64(*model) + half
	bound := (c.span >> 16) * uint64(chance)
	var one uint64 // all ones for a 1: outcomes are too random to branch on
	if c.writing {
		one = -uint64(bit)
		c.add(bound & one)
	} else {
		_, below := bits.Sub64(c.value, bound, 0)
		one = below - 1
		c.value -= bound & one
	}
	c.span = bound + (c.span-2*bound)&one
	goal := int64((1<<16 - 1) ^ (1<<16-1-1<<rate)&one)
	*model += Bit((goal - chance) >> rate)
	if c.span < 1<<32 {
		c.refill()
	}
	return uint32(one & 1)
}

// Flag is [Coder.Bit] for a boolean.
func (c *Coder) Flag(model *Bit, set bool) bool { return c.Bit(model, Of(set)) != 0 }

// Of returns 1 for true and 0 for false.
func Of(set bool) uint32 {
	if set {
		return 1
	}
	return 0
}

// Uniform codes one of n equally likely values, for n from 1 to 2^24.
func (c *Coder) Uniform(n, v uint32) uint32 {
	c.span /= uint64(n)
	return c.part(n, v)
}

// Raw codes the low n bits of v, up to 32, with no model.
func (c *Coder) Raw(n uint, v uint32) uint32 {
	if n > 24 {
		low := c.Raw(16, v)
		return c.Raw(n-16, v>>16)<<16 | low
	}
	c.span >>= n
	return c.part(1<<n, v&(1<<n-1))
}

func (c *Coder) part(n, v uint32) uint32 {
	if c.writing {
		c.add(c.span * uint64(v))
	} else {
		v = uint32(min(c.value/c.span, uint64(n-1)))
		c.value -= c.span * uint64(v)
	}
	if c.span < 1<<32 {
		c.refill()
	}
	return v
}
