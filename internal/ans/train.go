//go:build train

package ans

// This file trains a scheme. Contexts are merged into queues for as long as that saves bits, and each
// queue's tables are found by k-means over the streams, with the cost in bits as the distance.

import (
	"cmp"
	"math"
	"slices"
)

// queueBits is what training takes a queue to cost in each stream that uses it. That is about 13 bits for its count
// and its choice of table. The rest stands for the time that a reader takes to get a table into its cache.
const queueBits = 20

// Train returns [Scheme.Trained] for samples of one scheme. groups has a number for each sample, which is
// equal for those that are alike, such as the bases of one city's leaves.
func Train(samples []Sample, groups []int) []byte {
	s := samples[0].Scheme
	alphabets := s.alphabets()
	var clusters []*cluster
	for i, f := range s.Families {
		end := s.Contexts
		if i+1 < len(s.Families) {
			end = s.Families[i+1].First
		}
		clusters = append(clusters, mergeContexts(samples, groups, f.First, end, alphabets[f.First].tokens)...)
	}
	// A queue's count is predicted by the one before it.
	slices.SortStableFunc(clusters, func(a, b *cluster) int { return cmp.Compare(b.total(), a.total()) })
	if len(clusters) > math.MaxUint8 {
		panic("there are too many queues")
	}
	out := make([]byte, 1+s.Contexts)
	out[0] = byte(len(clusters))
	var w bitWriter
	for q, c := range clusters {
		for _, context := range c.contexts {
			out[1+context] = byte(q)
		}
		a := alphabets[c.contexts[0]]
		tables := trainTables(c.histograms(samples, a.tokens), a)
		w.put(choiceBits, uint32(len(tables)))
		for _, t := range tables {
			t.frequencies.each(w.gamma)
		}
	}
	return append(out, w.bytes()...)
}

// histogram is weighted counts of tokens.
type histogram []float64

func (h histogram) add(counts []uint32, weight float64) {
	for token, n := range counts {
		h[token] += weight * float64(n)
	}
}

func (h histogram) total() (sum float64) {
	for _, n := range h {
		sum += n
	}
	return sum
}

// cluster is contexts that share a queue.
type cluster struct {
	contexts []uint32
	byGroup  []histogram // nil for a group without any token
	streams  []float64   // by group: the weight of its samples
	bits     float64
}

func (c *cluster) total() (sum float64) {
	for _, h := range c.byGroup {
		sum += h.total()
	}
	return sum
}

// bitsWith returns what the tokens of two clusters take in one queue. other may be nil.
func (c *cluster) bitsWith(other *cluster) (bits float64) {
	for group, h := range c.byGroup {
		var more histogram
		if other != nil {
			more = other.byGroup[group]
		}
		if h == nil {
			h, more = more, nil
		}
		total := 0.0
		for token, n := range h {
			if more != nil {
				n += more[token]
			}
			if n > 0 {
				total += n
				bits -= n * math.Log2(n)
			}
		}
		if total > 0 {
			bits += total*math.Log2(total) + queueBits*min(total, c.streams[group])
		}
	}
	return bits
}

func (c *cluster) absorb(other *cluster) {
	c.bits = c.bitsWith(other)
	c.contexts = append(c.contexts, other.contexts...)
	for group, h := range other.byGroup {
		if c.byGroup[group] == nil {
			c.byGroup[group] = h
			continue
		}
		for token, n := range h {
			c.byGroup[group][token] += n
		}
	}
}

// mergeContexts clusters a family's contexts, always merging the two clusters that gain most by it.
func mergeContexts(samples []Sample, groups []int, first, end uint32, tokens int) []*cluster {
	streams := make([]float64, slices.Max(groups)+1)
	for i, s := range samples {
		streams[groups[i]] += s.Weight
	}
	var clusters []*cluster
	var unseen []uint32
	for context := first; context < end; context++ {
		c := &cluster{contexts: []uint32{context}, byGroup: make([]histogram, len(streams)), streams: streams}
		for i, s := range samples {
			if s.Counts[context] != nil {
				if c.byGroup[groups[i]] == nil {
					c.byGroup[groups[i]] = make(histogram, tokens)
				}
				c.byGroup[groups[i]].add(s.Counts[context], s.Weight)
			}
		}
		c.bits = c.bitsWith(nil)
		if c.bits == 0 && context > first {
			unseen = append(unseen, context)
		} else {
			clusters = append(clusters, c)
		}
	}
	gain := func(a, b *cluster) float64 { return a.bits + b.bits - a.bitsWith(b) }
	gains := make([][]float64, len(clusters))
	for i, c := range clusters {
		for _, other := range clusters[:i] {
			gains[i] = append(gains[i], gain(c, other))
		}
	}
	// A queue must also be worth its place in the format, and the bit that says that a stream does not use it.
	minSaving := 2 * histogram(streams).total()
	for {
		from, into, best := 0, 0, -minSaving
		for i, row := range gains {
			for j, g := range row {
				if g > best && clusters[i] != nil && clusters[j] != nil {
					from, into, best = i, j, g
				}
			}
		}
		if from == into {
			break
		}
		clusters[into].absorb(clusters[from])
		clusters[from] = nil
		for i, c := range clusters {
			if c != nil && i != into {
				gains[max(i, into)][min(i, into)] = gain(c, clusters[into])
			}
		}
	}
	clusters[0].contexts = append(clusters[0].contexts, unseen...)
	return slices.DeleteFunc(clusters, func(c *cluster) bool { return c == nil })
}

// histograms returns the tokens of a cluster in each sample that has any.
func (c *cluster) histograms(samples []Sample, tokens int) (all []histogram) {
	for _, s := range samples {
		h := make(histogram, tokens)
		for _, context := range c.contexts {
			h.add(s.Counts[context], s.Weight)
		}
		if h.total() > 0 {
			all = append(all, h)
		}
	}
	return all
}

// tableFor returns the table for the sum of some histograms. Tokens too rare for a state take the escape.
func tableFor(members []histogram, a *alphabet) *table {
	sum := make(histogram, a.tokens)
	for _, h := range members {
		for token, n := range h {
			sum[token] += n
		}
	}
	const scale = 1 << 20
	total := sum.total()
	counts := make([]uint32, a.tokens)
	counts[escape] = 1
	for token, n := range sum {
		share := uint32(n / total * scale)
		if saved := uint32(a.extra[escape] - a.extra[token]); share*saved < 3*scale/2/states {
			token = escape
		}
		counts[token] += share
	}
	t := new(table)
	t.frequencies.fit(counts)
	t.setCosts(a)
	return t
}

func (t *table) bits(h histogram) (bits float64) {
	for token, n := range h {
		bits += n * float64(t.costs[token])
	}
	return bits / costUnit
}

// trainTables adds one table after another, each seeded by the histogram whose table saves most.
func trainTables(all []histogram, a *alphabet) []*table {
	if len(all) == 0 {
		return nil
	}
	const trials, rounds = 32, 5
	tables := []*table{tableFor(all, a)}
	costs := make([]float64, len(all))
	tables = refine(tables, all, costs, a)
	for range explicitTable - 1 {
		var best *table
		bestSaving := 0.0
		for i := len(tables); i < len(all); i += len(all)/trials + 1 {
			trial := tableFor(all[i:i+1], a)
			var members []histogram
			for j, h := range all {
				if j == i || trial.bits(h) < costs[j] {
					members = append(members, h)
				}
			}
			trial = tableFor(members, a)
			saving := 0.0
			for j, h := range all {
				saving += max(costs[j]-trial.bits(h), 0)
			}
			if saving > bestSaving {
				best, bestSaving = trial, saving
			}
		}
		if best == nil {
			break
		}
		tables = append(tables, best)
		for range rounds {
			tables = refine(tables, all, costs, a)
		}
	}
	return tables
}

// refine gives each histogram to its cheapest table, notes that cost, and returns tables fitted to their histograms.
func refine(tables []*table, all []histogram, costs []float64, a *alphabet) (fitted []*table) {
	members := make([][]histogram, len(tables))
	for i, h := range all {
		best := 0
		costs[i] = math.Inf(1)
		for j, t := range tables {
			if bits := t.bits(h); bits < costs[i] {
				best, costs[i] = j, bits
			}
		}
		members[best] = append(members[best], h)
	}
	for _, m := range members {
		if len(m) > 0 {
			fitted = append(fitted, tableFor(m, a))
		}
	}
	return fitted
}
