// Package huffman reads the streams of format 1: raw bits, and symbols in several Huffman codes that are
// stored at the stream's start.
package huffman

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"
)

// Alphabet numbers one of a stream's codes.
type Alphabet uint8

const (
	// alphabets is the number of codes in a stream, and symbols the most in one.
	alphabets = 16
	symbols   = 128

	maxLength = 9 // of a code word
)

// Reader is the state of one stream.
type Reader struct {
	data     []byte // followed by 8 zero bytes
	position uint   // in bits, lowest bit of each byte first
	masks    [alphabets]uint16
	tables   [alphabets][1 << maxLength]entry
}

type entry struct{ symbol, length uint8 }

// Start reads a stream's codes.
func (r *Reader) Start(stream []byte) error {
	r.position = 0
	r.data = slices.Concat(stream, make([]byte, 8))
	for a := range Alphabet(alphabets) {
		if !r.readCode(a) {
			return errors.New("a Huffman code is not complete")
		}
	}
	return nil
}

// Overrun says that the reader has been asked for more than there is. It gave zeros.
func (r *Reader) Overrun() bool { return r.position > 8*uint(len(r.data)-8) }

// peek returns the next 32 bits.
func (r *Reader) peek() uint32 {
	return uint32(binary.LittleEndian.Uint64(r.data[min(r.position>>3, uint(len(r.data)-8)):]) >> (r.position & 7))
}

// Symbol reads a symbol.
func (r *Reader) Symbol(a Alphabet) uint32 {
	e := r.tables[a%alphabets][uint16(r.peek())&r.masks[a%alphabets]%(1<<maxLength)]
	r.position += uint(e.length)
	return uint32(e.symbol)
}

// Raw reads n bits, up to 32.
func (r *Reader) Raw(n uint32) uint32 {
	v := r.peek() & uint32(uint64(1)<<(n&63)-1)
	r.position += uint(n)
	return v
}

// Uniform reads one of n equally likely values, for n from 1 to 2^31, in truncated binary.
func (r *Reader) Uniform(n uint32) uint32 {
	width := uint32(bits.Len32(n)-1) & 31
	short := 2<<width - n // values below it save a bit
	v := r.Raw(width)
	if v >= short && r.Raw(1) != 0 {
		v += 1<<width - short
	}
	return v
}

// readCode reads a bit that says whether a code has several symbols, and the highest symbol in 7 bits. If it has,
// each symbol up to that follows as a 0 bit if unused, or a 1 and 4 bits of length.
func (r *Reader) readCode(a Alphabet) (complete bool) {
	several := r.Raw(1)
	highest := r.Raw(7)
	if several == 0 {
		r.masks[a] = 0
		r.tables[a][0] = entry{symbol: uint8(highest)}
		return true
	}
	var lengths [symbols]uint8
	var count, next [16]uint32
	for symbol := range highest + 1 {
		lengths[symbol] = uint8(r.Raw(4 * r.Raw(1)))
		count[lengths[symbol]]++
	}
	// The words are numbered by length, then by symbol, as in DEFLATE.
	for n := 2; n < len(next); n++ {
		next[n] = (next[n-1] + count[n-1]) << 1
	}
	longest := slices.Max(lengths[:])
	if next[maxLength+1] != 2<<maxLength || longest > maxLength {
		return false
	}
	table := r.tables[a][:1<<longest]
	r.masks[a] = uint16(len(table) - 1)
	for symbol, n := range lengths[:highest+1] {
		if n == 0 {
			continue
		}
		for i := int(bits.Reverse16(uint16(next[n])) >> (16 - n)); i < len(table); i += 1 << n {
			table[i] = entry{uint8(symbol), n}
		}
		next[n]++
	}
	return true
}
