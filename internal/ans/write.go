package ans

import "slices"

// explicit is a table that a stream spells out.
type explicit struct {
	frequencies frequencies
	decoding    decodingTable
	encoding    encodingTable
}

// Write starts an empty stream.
func (c *Coder) Write(s *Scheme) {
	c.start(s, true)
	c.rawWritten = bitWriter{data: c.rawWritten.data[:0]}
}

// Finish ends a written stream, and appends it to dst. A reader decodes the queues in the opposite order to that
// in which they are encoded, so they are written from the last to the first.
func (c *Coder) Finish(dst []byte) []byte {
	queues := c.written[:len(c.scheme.queues)]
	record(c.scheme, queues)
	const maxValueBytes, maxHeaderBytes = 6, 16 + 5*maxTokens
	size := 0
	for _, values := range queues {
		size += 1 + maxValueBytes*len(values) + maxHeaderBytes*min(len(values), 1)
	}
	w := &c.backward
	w.reset(size)
	state := [2]uint32{states, states}
	for q, values := range slices.Backward(queues) {
		if len(values) == 0 {
			w.put(1, 0)
			continue
		}
		queue := &c.scheme.queues[q]
		c.tokens = slices.Grow(c.tokens[:0], len(values))[:len(values)]
		var counts [256]uint32
		tokenise(c.tokens, &counts, values, queue.alphabet)
		choice := c.chooseTable(queue, counts[:queue.alphabet.tokens])
		if choice == explicitTable {
			c.explicit.frequencies.fillEncoding(&c.explicit.encoding, queue.alphabet)
			encode(values, c.tokens, &c.explicit.encoding, w, &state)
			c.explicit.frequencies.writeBackward(w)
		} else {
			encode(values, c.tokens, queue.tables[choice].forEncoding(queue.alphabet), w, &state)
		}
		w.put(choiceBits, uint64(choice))
		writeCount(w, uint32(len(values)), queues[:q])
	}
	w.put(stateBits, uint64(state[1]-states))
	w.put(stateBits, uint64(state[0]-states))
	return append(append(dst, w.bytes()...), c.rawWritten.bytes()...)
}

// Empty returns the stream of nothing.
func (s *Scheme) Empty() []byte {
	var c Coder
	c.Write(s)
	return c.Finish(nil)
}

// writeCount writes how many values a queue has. Its bit length is predicted by the last queue before it with any.
func writeCount(w *backwardWriter, n uint32, before [][]uint32) {
	predicted := uint32(0)
	for _, values := range slices.Backward(before) {
		if len(values) > 0 {
			predicted = bitLength(uint32(len(values))) - 1
			break
		}
	}
	length := bitLength(n) - 1
	w.put(uint64(length), uint64(n-1<<length))
	w.gamma(Zigzag(int32(length - predicted)))
	w.put(1, 1)
}

func (f *frequencies) writeBackward(w *backwardWriter) {
	var numbers []uint32
	f.each(func(n uint32) { numbers = append(numbers, n) })
	for _, n := range slices.Backward(numbers) {
		w.gamma(n)
	}
}

// tokenise finds the token of each value, and counts them.
func tokenise(tokens []uint8, counts *[256]uint32, values []uint32, a *alphabet) {
	tokens = tokens[:len(values)]
	if a.bits <= MaxSymbolBits {
		for i, value := range values {
			tokens[i] = uint8(value + 1)
			counts[tokens[i]]++
		}
		return
	}
	for i, value := range values {
		tokens[i] = numberToken(value)
		counts[tokens[i]]++
	}
}

// chooseTable returns the table that takes the fewest bits for some counts of tokens.
// If that is explicitTable, it is in c.explicit.
func (c *Coder) chooseTable(q *queue, counts []uint32) int {
	var costs [explicitTable]uint64
	var total, used uint64
	for token, n := range counts {
		if n == 0 {
			continue
		}
		total += uint64(n)
		used++
		for i := range q.tables {
			costs[i] += uint64(n) * uint64(q.tables[i].costs[token])
		}
	}
	choice := explicitTable
	least := uint64(1<<64 - 1)
	for i := range q.tables {
		if costs[i] < least {
			choice, least = i, costs[i]
		}
	}
	// Making a table takes a reader as long as decoding some hundred values, so it has to save a few bytes.
	const worthwhileBits = 24
	if least < costUnit*(worthwhileBits+4*used) {
		return choice
	}
	f := &c.explicit.frequencies
	f.fit(counts)
	cost := uint64(costUnit * worthwhileBits)
	f.each(func(n uint32) { cost += costUnit * uint64(gammaBits(n)) })
	for token, n := range counts {
		cost += uint64(n) * uint64(stateCosts[f[token]])
	}
	if cost < least {
		return explicitTable
	}
	return choice
}

// encode writes the values of one queue, last to first.
func encode(values []uint32, tokens []uint8, t *encodingTable, w *backwardWriter, state *[2]uint32) {
	// The bits of several values are gathered. Writing them after every fourth is a branch that is easy to
	// predict, and mostly comes before they would overflow.
	const room = 56
	var word, count uint64
	this, other := state[1], state[0]
	tokens = tokens[:len(values)]
	for i := len(values) - 1; i >= 0; i-- {
		e := &t.tokens[tokens[i]]
		n := (this + e.bitsOffset) >> 16 & 15
		if count+stateBits+uint64(e.extra) > room || i%4 == 3 {
			w.put(count, word)
			word, count = 0, 0
		}
		rest := this >> n
		word = (word<<(e.extra&63)|uint64(values[i]&masks[e.extra]))<<n | uint64(this-rest<<n)
		count += uint64(n) + uint64(e.extra)
		this, other = other, uint32(t.next[(uint16(rest)+e.nextOffset)%states])
	}
	w.put(count, word)
	state[1], state[0] = this, other
}
