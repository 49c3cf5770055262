package ans

import (
	"math"
	"math/bits"
	"sync"

	"citylod/internal/branchless"
)

const (
	// A table has 2^stateBits states. More would code a little closer to the entropy, and miss the cache more often.
	stateBits = 9
	states    = 1 << stateBits

	// A value is coded as a token and some extra bits. Token 0 is the escape, which all the value's bits follow.
	escape    = 0
	maxTokens = 1 + 1<<MaxSymbolBits
	// MaxSymbolBits is the most that a family of symbols has. Each symbol is a token.
	MaxSymbolBits = 7
	// Of a family with more bits, the values below directValues are tokens. There are two for each further
	// power of two.
	directBits   = 3
	directValues = 1 << directBits
)

// alphabet is the tokens of the values of so many bits.
type alphabet struct {
	bits   uint32
	tokens int
	extra  [maxTokens]uint8 // by token: the bits that follow it
}

func newAlphabet(valueBits uint32) *alphabet {
	a := &alphabet{bits: valueBits, tokens: 1 + 1<<min(valueBits, MaxSymbolBits)}
	if valueBits > MaxSymbolBits {
		a.tokens = 1 + int(numberToken(lowBits(valueBits)))
		for token := 1; token < a.tokens; token++ {
			a.extra[token] = uint8(numberTokens[token-1].extra)
		}
	}
	a.extra[escape] = uint8(valueBits)
	return a
}

// numberTokens has, for each token of a family of numbers after the escape, its least value and its extra bits.
var numberTokens = func() (tokens [256]struct{ base, mask, extra, _ uint32 }) {
	token := 0
	for value := uint64(0); value < 1<<32; token++ {
		t := &tokens[token]
		t.base = uint32(value)
		if value >= directValues {
			t.extra = uint32(bits.Len64(value) - 2)
			t.mask = lowBits(t.extra)
		}
		value += 1 << t.extra
	}
	return tokens
}()

// numberToken returns the token of a value of more than MaxSymbolBits.
func numberToken(value uint32) uint8 {
	// The exponent and the first fraction bit of a double are just what is needed, and take no branch.
	const half = 2*(1023+directBits) - directValues
	large := uint32(math.Float64bits(float64(value))>>51) - half
	small := -branchless.Bit(value < directValues)
	return uint8(1 + value&small + large&^small)
}

// frequencies gives each token its number of states. They add up to all the states.
type frequencies [maxTokens]uint16

// table codes the tokens of one queue. Its parts are made when they are first needed.
type table struct {
	frequencies frequencies
	// costs has what each token takes, less the extra bits that it would have anyway. See costUnit.
	costs [maxTokens]uint16

	decodeOnce, encodeOnce sync.Once
	decoding               *decodingTable
	encoding               *encodingTable
}

// decodingTable has an entry for each state.
type decodingTable [states]decodingEntry

// decodingEntry is a token, and the state after it: next, plus so many bits from the stream.
// From its lowest byte up it has those bits, the token, and next.
type decodingEntry uint32

// escapeValue is what a decodingEntry has for the escape, since it holds each token less 1.
const escapeValue = 255

func (e decodingEntry) bits() uint8  { return uint8(e) }
func (e decodingEntry) token() uint8 { return uint8(e >> 8) }
func (e decodingEntry) next() uint32 { return uint32(e >> 16) }

// after returns the next state, given the next bits of the stream.
func (e decodingEntry) after(word uint64) uint32 { return e.next() + uint32(word)&masks[e.bits()] }

// encodingTable holds states that are raised by their number, as in Collet's Finite State Entropy.
type encodingTable struct {
	next   [states]uint16
	tokens [256]encodingEntry
}

type encodingEntry struct {
	// Added to a state, bitsOffset gives the number of bits to write, times 2^16.
	bitsOffset uint32
	// Added to what is left of the state, nextOffset gives its place in next.
	nextOffset uint16
	extra      uint8
}

// spread returns the token of each state.
func (f *frequencies) spread() (tokens [states]uint8) {
	const step = states/2 + states/8 + 3
	state := 0
	for token, n := range f {
		for range n {
			tokens[state] = uint8(token)
			state = (state + step) % states
		}
	}
	return tokens
}

func (f *frequencies) fillDecoding(t *decodingTable) {
	var next [256]uint16
	copy(next[:], f[:])
	for state, token := range f.spread() {
		n := stateBits + 1 - bits.Len16(next[token])
		t[state] = decodingEntry(n) | decodingEntry(token-1)<<8 | decodingEntry(next[token]<<n-states)<<16
		next[token]++
	}
}

func (f *frequencies) fillEncoding(t *encodingTable, a *alphabet) {
	var place [256]uint16
	sum := uint16(0)
	for token, n := range f[:a.tokens] {
		place[token] = sum
		if n == 0 {
			t.tokens[token] = t.tokens[escape]
			continue
		}
		most := uint32(stateBits + 1 - bits.Len16(n))
		t.tokens[token] = encodingEntry{most<<16 - uint32(n)<<most, sum - n, a.extra[token]}
		sum += n
	}
	for state, token := range f.spread() {
		t.next[place[token]%states] = uint16(states + state)
		place[token]++
	}
}

func (t *table) forDecoding() *decodingTable {
	t.decodeOnce.Do(func() {
		t.decoding = new(decodingTable)
		t.frequencies.fillDecoding(t.decoding)
	})
	return t.decoding
}

func (t *table) forEncoding(a *alphabet) *encodingTable {
	t.encodeOnce.Do(func() {
		t.encoding = new(encodingTable)
		t.frequencies.fillEncoding(t.encoding, a)
	})
	return t.encoding
}

// impossible is the cost of a token that a table cannot code.
const impossible = 1<<16 - 1

// stateCosts has the cost of a token with each frequency.
var stateCosts = func() (costs [states + 1]uint16) {
	costs[0] = impossible
	for n := uint32(1); n <= states; n++ {
		costs[n] = uint16(costUnit*stateBits - scaledLog(n))
	}
	return costs
}()

// costUnit is the cost of one bit.
const costUnit = 1 << 8

// scaledLog returns costUnit × log2(n), rounded down. It uses integers, so that every processor chooses
// the same tables.
func scaledLog(n uint32) uint32 {
	log := bitLength(n) - 1
	mantissa := uint64(n) << 30 >> log
	for unit := 1; unit < costUnit; unit *= 2 {
		mantissa = mantissa * mantissa >> 30
		carry := uint32(mantissa >> 31)
		mantissa >>= carry
		log = 2*log + carry
	}
	return log
}

func (t *table) setCosts(a *alphabet) {
	for token, n := range t.frequencies[:a.tokens] {
		t.costs[token] = stateCosts[n]
		if n == 0 && t.frequencies[escape] > 0 {
			t.costs[token] = t.costs[escape] + costUnit*uint16(a.extra[escape]-a.extra[token])
		}
	}
}

// read reads what [frequencies.each] visits.
func (f *frequencies) read(r *bitReader, a *alphabet) (ok bool) {
	*f = frequencies{}
	left := uint32(states)
	for token := uint32(0); left > 0; token++ {
		token += min(r.gamma(), maxTokens)
		n := r.gamma()
		if token >= uint32(a.tokens) || n >= left {
			return false
		}
		f[token] = uint16(n + 1)
		left -= n + 1
	}
	return true
}

// each visits what is stored of a table: for each token that has states, how many without any it skips,
// and its frequency less 1.
func (f *frequencies) each(visit func(uint32)) {
	skipped := uint32(0)
	for _, n := range f {
		if n == 0 {
			skipped++
			continue
		}
		visit(skipped)
		visit(uint32(n) - 1)
		skipped = 0
	}
}

// fit sets the frequencies in proportion to some counts, with at least one state for each that is not 0.
func (f *frequencies) fit(counts []uint32) {
	*f = frequencies{}
	var total uint64
	for _, n := range counts {
		total += uint64(n)
	}
	left := states
	for token, n := range counts {
		if n > 0 {
			f[token] = uint16(max((uint64(n)*states+total/2)/total, 1))
			left -= int(f[token])
		}
	}
	// The commonest token makes up the difference, but gives up no more than an eighth of its states at a time.
	for left != 0 {
		commonest := 0
		for token := range counts {
			if f[token] > f[commonest] {
				commonest = token
			}
		}
		step := max(left, -int(f[commonest])/8-1)
		f[commonest] = uint16(int(f[commonest]) + step)
		left -= step
	}
}
