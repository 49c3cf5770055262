package pmesh

import (
	"math"
	"slices"
)

// candidate is a pair of vertices that may be contracted.
type candidate struct {
	a, b uint32
	// priced is the number of contractions made when the pair was queued.
	priced uint32
}

// queue sorts candidates into buckets of about equal cost, eight to an octave,
// first in and first out. A cost below the present bucket joins that bucket.
type queue struct {
	buckets [octaves << bucketBits]bucket
	present int
	// slots is divided into blocks. next links those of a bucket, and spare lists those that are not in use.
	slots []candidate
	next  []uint32
	spare []uint32
}

// bucket is a list of blocks, all full but the last.
type bucket struct {
	firstBlock uint32
	end        uint32 // the slot after its last candidate, or 0 if it is empty
}

const (
	// bucketBits gives eight buckets to an octave, so that the costs in one differ by an eighth at most.
	bucketBits = 3
	octaves    = 64
	// blockSize is how many candidates are taken, and screened, at a time.
	blockSize = 32

	// The layout of a float32.
	mantissaBits = 23
	exponentBias = 127
)

// bucketOf approximates 8 log2(cost) by the float's exponent and the first bits of its mantissa.
func bucketOf(cost float32) int {
	bucket := int(int32(math.Float32bits(cost))>>(mantissaBits-bucketBits)) - exponentBias<<bucketBits
	return min(max(bucket, 0), octaves<<bucketBits-1)
}

// costOfBucket returns the cost at which a bucket starts. A fraction leads part of the way through it.
func costOfBucket(bucket float64) float64 {
	const perBucket = 1 << (mantissaBits - bucketBits)
	return float64(math.Float32frombits(uint32(bucket*perBucket) + exponentBias<<mantissaBits))
}

// ceiling returns the cost at which the present bucket ends.
func (q *queue) ceiling() float32 {
	return math.Float32frombits(uint32(q.present+1+exponentBias<<bucketBits) << (mantissaBits - bucketBits))
}

func (q *queue) reset() {
	*q = queue{slots: q.slots[:0], next: q.next[:0], spare: q.spare[:0]}
}

func (q *queue) push(c candidate, cost float32) {
	b := &q.buckets[max(bucketOf(cost), q.present)]
	if b.end%blockSize == 0 {
		q.extend(b)
	}
	q.slots[b.end] = c
	b.end++
}

// extend adds a block to a bucket that is empty or full.
func (q *queue) extend(b *bucket) {
	block := uint32(len(q.next))
	if n := len(q.spare); n > 0 {
		block = q.spare[n-1]
		q.spare = q.spare[:n-1]
	} else {
		q.next = append(q.next, 0)
		q.slots = slices.Grow(q.slots, blockSize)[:len(q.slots)+blockSize]
	}
	if b.end == 0 {
		b.firstBlock = block
	} else {
		q.next[(b.end-1)/blockSize] = block
	}
	b.end = block * blockSize
}

// first returns the first block of the first bucket that has one, if that is the present bucket or the next.
func (q *queue) first() []candidate {
	b := &q.buckets[q.present]
	if b.end == 0 && q.present+1 < len(q.buckets) {
		b = &q.buckets[q.present+1]
	}
	if b.end == 0 {
		return nil
	}
	start := b.firstBlock * blockSize
	if (b.end-1)/blockSize == b.firstBlock {
		return q.slots[start:b.end]
	}
	return q.slots[start : start+blockSize]
}

// take removes the first block of the present bucket, and returns its candidates, which stay valid until the
// next push. If the bucket is empty, it returns none and goes on to the next.
func (q *queue) take() []candidate {
	b := &q.buckets[q.present]
	if b.end == 0 {
		q.present++
		return nil
	}
	candidates := q.first()
	q.spare = append(q.spare, b.firstBlock)
	if (b.end-1)/blockSize == b.firstBlock {
		b.end = 0
	}
	b.firstBlock = q.next[b.firstBlock]
	return candidates
}
