package stash

import (
	"cmp"
	"iter"
	"slices"
)

// Table finds values by a hashed key, of which each may have several. Values
// are added, the table is sealed, and then any number of goroutines may read it.
type Table struct {
	store   *Store
	values  *List[byte]
	index   *List[entry] // sorted runs, which sealing merges
	pending []entry
	fences  []uint64 // the first key in each stretch of the index
}

type entry struct {
	key uint64
	Span
}

// Span is where a value lies. Values follow one another in the order in which they were added.
type Span struct{ From, To int }

func (a entry) compare(b entry) int {
	if a.key != b.key {
		return cmp.Compare(a.key, b.key)
	}
	return cmp.Compare(a.From, b.From)
}

const (
	runEntries = 1 << 17 // sorted in memory at once
	stretch    = 64      // read for one look-up
)

// NewTable returns an empty table, which must be closed.
func NewTable(store *Store) *Table {
	return &Table{store: store, values: NewList[byte](store), index: NewList[entry](store)}
}

// Len returns the number of values.
func (t *Table) Len() int { return t.index.Len() + len(t.pending) }

// Add copies a value into the table.
func (t *Table) Add(key uint64, value []byte) Span {
	from := t.values.Len()
	t.values.Append(value)
	span := Span{from, t.values.Len()}
	if t.pending = append(t.pending, entry{key, span}); len(t.pending) == runEntries {
		t.endRun()
	}
	return span
}

func (t *Table) endRun() {
	slices.SortFunc(t.pending, entry.compare)
	t.index.Append(t.pending)
	t.pending = t.pending[:0]
}

// Seal ends the adding.
func (t *Table) Seal() {
	t.endRun()
	if t.pending = nil; t.index.Len() > runEntries {
		runs := t.index
		t.index = merge(runs, t.store)
		runs.Close()
	}
	index := t.index.Cursor()
	for i := 0; i < t.index.Len(); i += stretch {
		t.fences = append(t.fences, index.At(i).key)
	}
}

// Find yields where the values of a key lie, in the order in which they were added.
func (t *Table) Find(key uint64) iter.Seq[Span] {
	return func(yield func(Span) bool) {
		first, _ := slices.BinarySearch(t.fences, key)
		var buffer [stretch]entry
		for i := max(first-1, 0); i < len(t.fences) && t.fences[i] <= key; i++ {
			entries := buffer[:min(stretch, t.index.Len()-i*stretch)]
			t.index.Read(entries, i*stretch)
			for _, e := range entries {
				if e.key == key && !yield(e.Span) {
					return
				}
			}
		}
	}
}

// First returns where the first value of a key lies.
func (t *Table) First(key uint64) (span Span, found bool) {
	for span := range t.Find(key) {
		return span, true
	}
	return span, false
}

// Latest yields where the last value of each key lies, in the order of the keys.
func (t *Table) Latest(yield func(Span) bool) {
	index := t.index.Cursor()
	for i, n := 0, t.index.Len(); i < n; i++ {
		if e := index.At(i); (i+1 == n || e.key != index.At(i+1).key) && !yield(e.Span) {
			return
		}
	}
}

// Repeats yields where the values lie that are not the first of their keys.
func (t *Table) Repeats(yield func(Span) bool) {
	index := t.index.Cursor()
	for i := 1; i < t.index.Len(); i++ {
		if e := index.At(i); e.key == index.At(i-1).key && !yield(e.Span) {
			return
		}
	}
}

// Read appends a value, or several that follow one another.
func (t *Table) Read(dst []byte, span Span) []byte {
	n := len(dst)
	dst = slices.Grow(dst, span.To-span.From)[:n+span.To-span.From]
	t.values.Read(dst[n:], span.From)
	return dst
}

// Close is like [List.Close].
func (t *Table) Close() {
	t.values.Close()
	t.index.Close()
}

// run is what is left of a sorted run.
type run struct {
	ahead    []entry
	next, to int
	buffer   [256]entry
}

// refill reports whether the run has any entry left.
func (r *run) refill(from *List[entry]) bool {
	if len(r.ahead) == 0 {
		r.ahead = r.buffer[:min(len(r.buffer), r.to-r.next)]
		from.Read(r.ahead, r.next)
		r.next += len(r.ahead)
	}
	return len(r.ahead) > 0
}

func merge(sorted *List[entry], store *Store) *List[entry] {
	var heap []*run
	for from := 0; from < sorted.Len(); from += runEntries {
		r := &run{next: from, to: min(from+runEntries, sorted.Len())}
		r.refill(sorted)
		heap = append(heap, r)
	}
	order := func(a, b *run) int { return a.ahead[0].compare(b.ahead[0]) }
	slices.SortFunc(heap, order)
	out := NewList[entry](store)
	for len(heap) > 0 {
		out.Add(heap[0].ahead[0])
		if heap[0].ahead = heap[0].ahead[1:]; !heap[0].refill(sorted) {
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		for i, child := 0, 1; child < len(heap); i, child = child, 2*child+1 {
			if child+1 < len(heap) && order(heap[child+1], heap[child]) < 0 {
				child++
			}
			if order(heap[i], heap[child]) <= 0 {
				break
			}
			heap[i], heap[child] = heap[child], heap[i]
		}
	}
	return out
}
