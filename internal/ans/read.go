package ans

import (
	"encoding/binary"
	"slices"
)

// Read decodes a stream, which may have at most so many values.
func (c *Coder) Read(s *Scheme, stream []byte, maxValues int) error {
	c.start(s, false)
	c.raw.reset(stream)
	r := &c.raw
	r.unary()
	c.state = [2]uint32{r.take(stateBits), r.take(stateBits)}
	length := uint32(0)
	for q := range s.queues {
		c.next[q] = uint32(len(c.values))
		c.ends[q] = c.next[q]
		if r.take(1) == 0 {
			continue
		}
		length += uint32(Unzigzag(r.gamma()))
		if length > 30 {
			return ErrMalformed
		}
		n := int(1<<length | r.take(length))
		t := c.readTable(&s.queues[q])
		if t == nil || n > maxValues-len(c.values) || r.overrun() {
			return ErrMalformed
		}
		c.values = slices.Grow(c.values, n)[:len(c.values)+n]
		c.ends[q] += uint32(n)
		c.decode(c.values[c.next[q]:], t, s.queues[q].alphabet.bits)
	}
	if c.state != [2]uint32{} || r.position%8 != 0 || r.overrun() {
		return ErrMalformed
	}
	return nil
}

// readTable returns the table that a queue names or spells out, or nil.
func (c *Coder) readTable(q *queue) *decodingTable {
	choice := c.raw.take(choiceBits)
	if int(choice) < len(q.tables) {
		return q.tables[choice].forDecoding()
	}
	if choice != explicitTable || !c.explicit.frequencies.read(&c.raw, q.alphabet) {
		return nil
	}
	c.explicit.frequencies.fillDecoding(&c.explicit.decoding)
	return &c.explicit.decoding
}

// decode reads the values of one queue.
func (c *Coder) decode(values []uint32, t *decodingTable, valueBits uint32) {
	// The table is seldom in the cache. Its lines arrive much sooner all at once than as the states come to them.
	const entriesPerLine = 16
	var sum decodingEntry
	for i := 0; i < states; i += entriesPerLine {
		sum += t[i]
	}
	c.touched = sum
	for {
		if valueBits <= MaxSymbolBits {
			values = c.decodeSymbols(values, t)
		} else {
			values = c.decodeNumbers(values, t)
		}
		if len(values) == 0 {
			return
		}
		values[0] = c.decodeOne(t, valueBits)
		values = values[1:]
	}
}

// decodeOne reads any value. The two states take turns, so that the processor can work on both at once.
func (c *Coder) decodeOne(t *decodingTable, valueBits uint32) uint32 {
	e := t[c.state[0]%states]
	c.state = [2]uint32{c.state[1], e.next() + c.raw.take(uint32(e.bits()))}
	switch {
	case e.token() == escapeValue:
		return c.raw.take(valueBits)
	case valueBits <= MaxSymbolBits:
		return uint32(e.token())
	}
	token := &numberTokens[e.token()]
	return token.base + c.raw.take(token.extra)
}

// decodeSymbols is a faster [Coder.decodeOne] for symbols, four at a time. It stops short of an escape,
// and of the end of the values or the stream, and returns the values that are left.
func (c *Coder) decodeSymbols(values []uint32, t *decodingTable) []uint32 {
	r := &c.raw
	i := 0
	for ; i+4 <= len(values) && r.position>>3+8 <= uint(len(r.data)); i += 4 {
		word := binary.LittleEndian.Uint64(r.data[r.position>>3:][:8]) >> (r.position & 7)
		e0, e1 := t[c.state[0]%states], t[c.state[1]%states]
		e2 := t[e0.after(word)%states]
		word >>= e0 & 63
		e3 := t[e1.after(word)%states]
		word >>= e1 & 63
		if (e0 | e1 | e2 | e3).token() > 1<<MaxSymbolBits {
			break
		}
		c.state[0] = e2.after(word)
		c.state[1] = e3.after(word >> (e2 & 63))
		r.position += uint((e0 + e1 + e2 + e3).bits())
		four := (*[4]uint32)(values[i : i+4])
		four[0], four[1] = uint32(e0.token()), uint32(e1.token())
		four[2], four[3] = uint32(e2.token()), uint32(e3.token())
	}
	return values[i:]
}

// decodeNumbers is like [Coder.decodeSymbols], for tokens with extra bits, one at a time.
func (c *Coder) decodeNumbers(values []uint32, t *decodingTable) []uint32 {
	data := c.raw.data
	position := c.raw.position
	this, other := c.state[0], c.state[1]
	i := 0
	for ; i < len(values); i++ {
		e := t[this%states]
		at := position >> 3
		if e.token() == escapeValue || at+8 > uint(len(data)) {
			break
		}
		word := binary.LittleEndian.Uint64(data[at:at+8]) >> (position & 7)
		this, other = other, e.after(word)
		token := &numberTokens[e.token()]
		values[i] = token.base + uint32(word>>(e&63))&token.mask
		position += uint(e.bits()) + uint(token.extra)
	}
	c.raw.position = position
	c.state = [2]uint32{this, other}
	return values[i:]
}

// masks has the result of lowBits, which is slower.
var masks = func() (m [256]uint32) {
	for n := range uint32(33) {
		m[n] = lowBits(n)
	}
	return m
}()

// Done says that a reader has taken every value, and no more values or bits than there are.
func (c *Coder) Done() bool {
	for q := range c.scheme.queues {
		if c.next[q] != c.ends[q] || len(c.written[q]) > 0 {
			return false
		}
	}
	return !c.raw.overrun()
}
