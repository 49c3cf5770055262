package ans

import (
	"fmt"
	"sync"
)

const (
	// maxContexts is a power of two, so that indexing by a context needs no check.
	maxContexts = 4096

	// A queue names its table in choiceBits: one of those that were trained for it, or explicitTable.
	choiceBits    = 3
	explicitTable = 1<<choiceBits - 1
)

// Family is contexts that code the same thing.
type Family struct {
	Name string
	// First is its first context. It has all those up to the next family's first.
	First uint32
	// Bits is how many its values have: at most [MaxSymbolBits] for symbols, or up to 32 for numbers, of which
	// those of about one size are taken to be equally likely.
	Bits uint32
}

// Scheme is the contexts of one kind of stream, and what has been trained for them.
type Scheme struct {
	// Name is the folder of its package, where its tables.bin is.
	Name     string
	Families []Family
	Contexts uint32
	// Trained has the queue of each context, and the tables of each queue. Without it, each
	// context has a queue of its own, which spells out its table.
	Trained []byte

	once    sync.Once
	queueOf []queueNumber
	queues  []queue
}

type queue struct {
	alphabet *alphabet
	tables   []table
}

// alphabets returns the alphabet of each context.
func (s *Scheme) alphabets() []*alphabet {
	byContext := make([]*alphabet, s.Contexts)
	for _, f := range s.Families {
		a := newAlphabet(f.Bits)
		for context := f.First; context < s.Contexts; context++ {
			byContext[context] = a
		}
	}
	return byContext
}

// prepare reads what has been trained, when it is first needed.
func (s *Scheme) prepare() {
	alphabets := s.alphabets()
	s.queueOf = make([]queueNumber, s.Contexts)
	if len(s.Trained) == 0 || Retraining {
		for context, a := range alphabets {
			s.queueOf[context] = queueNumber(context)
			s.queues = append(s.queues, queue{alphabet: a})
		}
		return
	}
	s.queues = make([]queue, s.Trained[0])
	for context, q := range s.Trained[1:][:s.Contexts] {
		s.queueOf[context] = queueNumber(q) //nolint:unconvert // the type is wider in a build that trains tables
		s.queues[q].alphabet = alphabets[context]
	}
	var r bitReader
	r.reset(s.Trained[1+s.Contexts:])
	for i := range s.queues {
		q := &s.queues[i]
		q.tables = make([]table, r.take(choiceBits))
		for j := range q.tables {
			if !q.tables[j].frequencies.read(&r, q.alphabet) {
				panic(fmt.Sprintf("the tables of %s were not trained for its contexts", s.Name))
			}
			q.tables[j].setCosts(q.alphabet)
		}
	}
}
