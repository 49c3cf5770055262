package pmesh

// This file codes how a split divides the triangles around q. Those that go to p are named in runs, which go
// anticlockwise from one triangle to the next across the edges that they share. A triangle mostly returns
// at each end of a run.

import (
	"errors"
	"math/bits"

	"citylod/internal/branchless"
	"citylod/shading"
)

const (
	// A vertex that splits has at most fanLimit corners.
	fanBits  = 10
	fanLimit = 1 << fanBits
	// fanSizes is the number of contexts for how many it has.
	fanSizes = 12
)

// A run has a symbol for each of its corners. These are its bits.
const (
	restoresAtStart = 1 << 0 // only at its first corner
	endsRun         = 1 << 1
	restoresAtEnd   = 1 << 2 // this and the next only with endsRun
	anotherRun      = 1 << 3
)

// splitFan is the corners of a vertex that splits, in the order of its list.
type splitFan struct {
	size, sizeContext uint32
	// moving counts the corners that go to p, and sides has a bit set for each.
	moving uint32
	sides  [fanLimit / 64]uint64
	// planned is the runs that are to be written.
	planned []plannedRun

	corners [fanLimit]uint32
	looks   [fanLimit]uint64    // its triangle's packed << 32 | normal
	ends    [fanLimit][2]uint32 // each corner's next and previous vertex
}

// plannedRun is a run that is to be written.
type plannedRun struct {
	start, length uint32
	symbol        uint32    // the bits of all its symbols
	sources       [2]uint32 // the triangles that return at its start and its end, or none
}

// gatherFan lists the corners of q, in c.fan and in c.near.
func (c *codec) gatherFan(q uint32) {
	f := &c.fan
	triangles := c.triangles
	slots := c.slots
	n := uint32(0)
	corner := c.first[q]
	for ; corner != none && n < fanLimit; n++ {
		t := &triangles[corner>>2]
		next := t.vertices[following[corner&3]]
		previous := t.vertices[preceding[corner&3]]
		f.corners[n] = corner
		f.ends[n][0] = next
		f.ends[n][1] = previous
		f.looks[n] = uint64(t.packed)<<32 | uint64(t.normal)
		slots[next][0] = uint16(n)
		slots[previous][1] = uint16(n)
		corner = t.after[corner&3]
	}
	if corner != none {
		c.err = errors.New("a vertex splits that has more than 1,024 triangles")
	}
	f.size = n
	f.sizeContext = atMost(n, fanSizes-1)
	f.moving = 0
	c.near = f.corners[:n]
}

// after returns the corner of the fan that follows corner i anticlockwise, or the last of them if several do.
// If none does it returns i.
func (c *codec) after(i uint32) uint32 {
	f := &c.fan
	v := f.ends[i%fanLimit][1]
	j := uint32(c.slots[v][0]) % fanLimit
	return either(i, j, branchless.Bit(j < f.size && f.ends[j][0] == v))
}

// before is like [codec.after], clockwise.
func (c *codec) before(i uint32) uint32 {
	f := &c.fan
	v := f.ends[i%fanLimit][0]
	j := uint32(c.slots[v][1]) % fanLimit
	return either(i, j, branchless.Bit(j < f.size && f.ends[j][1] == v))
}

func (f *splitFan) moves(i uint32) bool { return f.sides[i%fanLimit/64]>>(i%64)&1 != 0 }

func (f *splitFan) toggle(i uint32) { f.sides[i%fanLimit/64] ^= 1 << (i % 64) }

// spoke sorts the edge between two corners of the fan: 0 if they are the same, because there is no neighbour,
// or else 1 if their normals are equal, 2 if one is a wall, or 3.
func (f *splitFan) spoke(i, j uint32) uint32 {
	a, b := f.looks[i%fanLimit], f.looks[j%fanLimit]
	crease := branchless.Bit(uint32(a) != uint32(b))
	return branchless.Bit(i != j) + crease<<branchless.Bit((a>>32&3)*(b>>32&3) != wallSlope)
}

// runs codes the runs of a split, and returns a context for the first: its length, and at which ends it restores.
// extras is 1 if the split has extra triangles.
func (c *codec) runs(extras uint32) (first uint32) {
	f := &c.fan
	kind := extras
	for n := 0; ; n++ {
		run := &noRun
		if c.replay != nil {
			run = &f.planned[n]
		}
		start := c.Number(runStartContexts+f.sizeContext, run.start)
		if start >= f.size {
			c.err = errNeighbour
			return 0
		}
		before := c.before(start)
		end, after := start, start
		var symbol, length, beforeEnd uint32
		stage := f.spoke(start, before)
		for symbol&endsRun == 0 {
			if f.moving++; f.moving > f.size {
				c.err = errNeighbour
				return 0
			}
			end = after
			f.toggle(end)
			after = c.after(end)
			length++
			// The start's bit goes with the first corner, and the others with the last.
			step := run.symbol & (branchless.Bit(length == 1) | -branchless.Bit(length == run.length)&^restoresAtStart)
			context := ((kind*runStages+stage)*4+f.spoke(end, after))*runRests + atMost(f.size-f.moving, runRests-1)
			symbol |= c.Number(runContexts+context, step)
			stage = 4 + 2*branchless.Bit(length > 1) + symbol&restoresAtStart
			beforeEnd = f.ends[end%fanLimit][0]
		}
		startTriangle := f.corners[start%fanLimit] >> 2
		endTriangle := f.corners[end%fanLimit] >> 2
		startSpoke := f.ends[start%fanLimit][0]
		endSpoke := f.ends[end%fanLimit][1]

		// Both triangles are written, and those that do not return are dropped, which takes no branch.
		top := len(c.restored)
		restored := append(c.restored, restoredTriangle{}, restoredTriangle{})
		restored[top].set(run.sources[0], startSpoke, 0, startTriangle, f.corners[before%fanLimit]>>2)
		top += int(symbol & restoresAtStart)
		restored[top].set(run.sources[1], endSpoke, 1, endTriangle, f.corners[after%fanLimit]>>2)
		c.restored = restored[:top+int(symbol&restoresAtEnd/restoresAtEnd)]

		if n == 0 {
			first = atMost(length, 3)*4 + symbol&restoresAtStart + symbol&restoresAtEnd/2
			s := &c.around
			s.guides[0], s.guides[1] = startTriangle, endTriangle
			s.slopes[0], s.slopes[1] = uint32(f.looks[start%fanLimit]>>32&3), uint32(f.looks[end%fanLimit]>>32&3)
			s.anchors[1] = startSpoke
			s.anchors[2] = endSpoke
			s.anchors[3] = f.ends[start%fanLimit][1]
			s.anchors[4] = beforeEnd
			s.anchors[5] = f.ends[before%fanLimit][0]
			s.anchors[6] = f.ends[after%fanLimit][1]
		}
		if symbol&anotherRun == 0 {
			return first
		}
		kind = 2
	}
}

// The sizes of a run's contexts: for its first spoke or how far it has come, and for how many corners are left.
const runStages, runRests = 8, 5

// noRun stands in for the plan when reading. It is never written to.
var noRun plannedRun

func (r *restoredTriangle) set(source, apex, turn, guide, other uint32) {
	r.source = source
	r.apex = apex
	r.turn = turn
	r.guides[0] = guide
	r.guides[1] = other
}

// handOver moves the corners that the runs have named from the list of q to that of p, and returns how many
// there are. It goes from the last to the first, so that both lists keep their order.
func (c *codec) handOver(p, q uint32) int {
	f := &c.fan
	l := c.level
	triangles := c.triangles
	had := len(l.corners)
	head := none
	classes := uint32(0)
	for word := (f.size + 63) / 64; word > 0; word-- {
		sides := &f.sides[(word-1)%(fanLimit/64)]
		for left := *sides; left != 0; {
			bit := uint32(bits.Len64(left)-1) % 64
			left &^= 1 << bit
			i := ((word-1)*64 + bit) % fanLimit
			corner := f.corners[i]
			k := corner & 3
			t := &triangles[corner>>2]
			if i == 0 {
				c.first[q] = t.after[k]
			} else {
				earlier := f.corners[(i-1)%fanLimit]
				triangles[earlier>>2].after[earlier&3] = t.after[k]
			}
			t.after[k] = head
			head = corner
			t.vertices[k] = p
			l.corners = append(l.corners, t.firstCorner()+k<<2)
			classes |= 1 << (t.firstCorner() & 3)
		}
		*sides = 0
	}
	c.first[p] = head
	if classes&(1<<shading.SN) != 0 && p >= c.start.vertices[1] {
		c.err = errSection
	} else if len(l.corners) > c.maxCorners {
		c.err = errCounts
	}
	return len(l.corners) - had
}

// planRuns finds the runs of the split that the replay has just undone. It returns hasRuns and hasExtras as they apply.
func (c *codec) planRuns(undone *collapse) uint32 {
	f := &c.fan
	r := c.replay
	f.planned = f.planned[:0]
	left := uint32(0)
	child := &r.nodes[undone.p]
	for i, corner := range f.corners[:f.size] {
		moves := branchless.Bit(child.holds(r.ranks[corner>>2][corner&3]))
		f.sides[i/64] |= uint64(moves) << (uint(i) % 64)
		left += moves
	}
	for word := uint32(0); left > 0; {
		for f.sides[word] == 0 {
			word++
		}
		// Go back to where the run starts.
		start := word*64 + uint32(bits.TrailingZeros64(f.sides[word]))
		for range left - 1 {
			before := c.before(start)
			if before == start || !f.moves(before) {
				break
			}
			start = before
		}
		end := start
		length := uint32(1)
		for f.toggle(end); ; length++ {
			after := c.after(end)
			if !f.moves(after) {
				break
			}
			end = after
			f.toggle(end)
		}
		left -= length
		atStart := r.takeRestored(f.ends[start%fanLimit][0], 0)
		atEnd := r.takeRestored(f.ends[end%fanLimit][1], 1)
		symbol := endsRun | anotherRun*branchless.Bit(left > 0)
		symbol |= restoresAtStart*branchless.Bit(atStart != none) | restoresAtEnd*branchless.Bit(atEnd != none)
		f.planned = append(f.planned, plannedRun{start, length, symbol, [2]uint32{atStart, atEnd}})
	}
	return hasRuns*branchless.Bit(len(f.planned) > 0) | hasExtras*branchless.Bit(len(r.restored) > 0)
}

// findEdge returns 1 + 2 × corner + back for an edge of the fan that leads to v, or 0 if there is none.
// It prefers the direction in which a triangle with that turn would lie beside a corner that stays.
func (f *splitFan) findEdge(v, turn uint32) uint32 {
	for _, back := range [2]uint32{turn ^ 1, turn} {
		for i := range f.size {
			if f.ends[i%fanLimit][back&1] == v {
				return 1 + 2*i + back
			}
		}
	}
	return 0
}
