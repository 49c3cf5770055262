// Package number parses decimal numbers faster than strconv, with the same results. Its fast path is that of William
// Clinger, "How to Read Floating Point Numbers Accurately", 1990.
package number

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

var powers = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// Float parses the finite decimal number at the start of b and returns how many
// bytes it takes: 0 if there is none.
func Float(b []byte) (value float64, size int) {
	i := 0
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		i++
	}
	var mantissa uint64
	start := i
	for ; i < len(b) && b[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(b[i]-'0')
	}
	digits := i - start
	decimals := 0
	if i < len(b) && b[i] == '.' {
		for i++; i < len(b) && b[i]-'0' <= 9; i++ {
			mantissa = mantissa*10 + uint64(b[i]-'0')
			decimals++
		}
	}
	digits += decimals
	if digits == 0 {
		return 0, 0
	}
	end := exponentEnd(b, i)
	if end > i || digits > 19 || mantissa > 1<<53 {
		v, err := strconv.ParseFloat(string(b[:end]), 64)
		if err != nil || math.IsInf(v, 0) {
			return 0, 0
		}
		return v, end
	}
	// Both operands are exact, so the quotient is correctly rounded.
	value = float64(int64(mantissa))
	if decimals > 0 {
		value /= powers[decimals]
	}
	if b[0] == '-' {
		value = -value
	}
	return value, i
}

// Digits reads the digits at the start of b, up to eight, and returns their value and their count. It takes no
// branch that depends on them, and b must have eight bytes.
func Digits(b []byte) (value uint64, count int) {
	const ones = 0x0101010101010101
	digits := binary.LittleEndian.Uint64(b) ^ '0'*ones
	// A byte above 9 gets its high bit. A carry from it spoils only later bytes.
	count = bits.TrailingZeros64(((digits+(0x80-10)*ones)|digits)&(0x80*ones)) / 8
	digits <<= 64 - 8*count
	// Neighbours are joined into pairs, then fours, then all eight.
	digits = (digits*10 + digits>>8) & 0x00ff00ff00ff00ff
	digits = (digits*100 + digits>>16) & 0x0000ffff0000ffff
	return (digits*10000 + digits>>32) & 0xffffffff, count
}

func exponentEnd(b []byte, i int) int {
	if i >= len(b) || b[i]|0x20 != 'e' {
		return i
	}
	j := i + 1
	if j < len(b) && (b[j] == '-' || b[j] == '+') {
		j++
	}
	for ; j < len(b) && b[j]-'0' <= 9; j++ {
		i = j + 1
	}
	return i
}

// Fields appends the numbers in b, which white space or commas separate. It
// stops with ok false at anything else.
func Fields(dst []float64, b []byte) (numbers []float64, ok bool) {
	for i := 0; i < len(b); {
		if b[i] <= ' ' || b[i] == ',' {
			i++
			continue
		}
		v, n := Float(b[i:])
		i += n
		if n == 0 || i < len(b) && b[i] > ' ' && b[i] != ',' {
			return dst, false
		}
		dst = append(dst, v)
	}
	return dst, true
}
