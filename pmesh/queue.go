package pmesh

import "math"

// candidate is a pair of vertices that may be contracted.
type candidate struct {
	a, b uint32
	// priced is the number of contractions made when the pair was queued.
	priced uint32
}

// queue sorts candidates into buckets of about equal cost, eight to an octave,
// first in and first out. A cost below the present bucket joins that bucket.
type queue struct {
	buckets [octaves << bucketBits][]candidate
	spare   [][]candidate
	present int
	taken   int
}

const (
	bucketBits = 3
	octaves    = 64
)

func bucketOf(cost float64) int {
	if !(cost > 1) {
		return 0
	}
	return min(int(math.Float64bits(cost)>>(52-bucketBits))-1023<<bucketBits, octaves<<bucketBits-1)
}

// ceiling returns the cost at which the present bucket ends.
func (q *queue) ceiling() float64 {
	return math.Float64frombits(uint64(q.present+1+1023<<bucketBits) << (52 - bucketBits))
}

func (q *queue) push(c candidate, cost float64) {
	bucket := &q.buckets[max(bucketOf(cost), q.present)]
	if top := len(q.spare) - 1; *bucket == nil && top >= 0 {
		*bucket, q.spare = q.spare[top], q.spare[:top]
	}
	*bucket = append(*bucket, c)
}

// pop returns the next candidate in a bucket below end.
func (q *queue) pop(end int) (candidate, bool) {
	for ; q.present < end; q.present, q.taken = q.present+1, 0 {
		bucket := &q.buckets[q.present]
		if q.taken < len(*bucket) {
			q.taken++
			return (*bucket)[q.taken-1], true
		}
		if *bucket != nil {
			q.spare, *bucket = append(q.spare, (*bucket)[:0]), nil
		}
	}
	return candidate{}, false
}
