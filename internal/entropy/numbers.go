package entropy

import "math/bits"

// Length models a bit length from 0 to 32: a binary tree for 0 to 14 and "more".
type Length [16]Bit

// Length codes a bit length.
func (c *Coder) Length(model *Length, n uint32) uint32 {
	const escape = 15
	symbol, node := min(n, escape), uint32(1)
	node += node + c.Bit(&model[node&15], symbol>>3&1)
	node += node + c.Bit(&model[node&15], symbol>>2&1)
	node += node + c.Bit(&model[node&15], symbol>>1&1)
	node += node + c.Bit(&model[node&15], symbol&1)
	if node&15 < escape {
		return node & 15
	}
	return escape + c.Uniform(33-escape, n-escape)
}

// Unsigned codes a number as its bit length and the bits below the highest.
func (c *Coder) Unsigned(model *Length, v uint32) uint32 {
	n := c.Length(model, uint32(bits.Len32(v)))
	if n < 2 {
		return n
	}
	return 1<<(n-1) | c.Raw(uint(n-1), v)
}

// Signed codes a number through [Coder.Unsigned], in the order 0, -1, 1, -2...
func (c *Coder) Signed(model *Length, v int32) int32 { return unzigzag(c.Unsigned(model, zigzag(v))) }

// Pair codes two numbers of about the same size under one bit length.
func (c *Coder) Pair(model *Length, x, y int32) (int32, int32) {
	a, b := zigzag(x), zigzag(y)
	n := uint(c.Length(model, uint32(bits.Len32(a|b))))
	switch {
	case n == 0:
		return 0, 0
	case n > 12:
		a = c.Raw(n, a)
		return unzigzag(a), unzigzag(c.Raw(n, b))
	}
	// At least one of the two has its highest bit set, which leaves three quadrants.
	low := n - 1
	mask := uint32(1)<<low - 1
	v := c.Uniform(3<<(2*low), (a>>low|b>>low<<1-1)<<(2*low)|(b&mask)<<low|a&mask)
	quadrant := v>>(2*low) + 1
	return unzigzag((quadrant&1)<<low | v&mask), unzigzag(quadrant>>1<<low | v>>low&mask)
}

func zigzag(v int32) uint32   { return uint32(v<<1 ^ v>>31) }
func unzigzag(u uint32) int32 { return int32(u>>1) ^ -int32(u&1) }
