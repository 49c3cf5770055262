package pmesh

import (
	"citylod/internal/entropy"
	"citylod/shading"
)

// offsetModel describes a point relative to another. Walls are vertical and
// eaves are level, so its plan position or its height is often a neighbour's.
type offsetModel struct {
	coarse     entropy.Bit
	samePlan   entropy.Bit
	nearPlan   entropy.Bit
	plan       entropy.Length
	sameHeight [3]entropy.Bit // by how the plan position was found
	nearHeight [3]entropy.Bit
	height     [2]entropy.Length
}

// point codes want, predicted from another point and from the ring.
func (c *codec) point(m *offsetModel, from, want shading.Point) shading.Point {
	at, count := c.mesh.Positions, uint32(len(c.neighbours))
	planMatch, heightMatch := none, none
	if c.script != nil {
		for i := range count {
			x := &at[c.neighbours[i].vertex]
			if x[0] == want[0] && x[1] == want[1] {
				planMatch = i
			}
			if x[2] == want[2] {
				heightMatch = i
			}
		}
	}
	d, shift := difference(want, from), c.header.shift
	if shift > 0 && !c.Flag(&m.coarse, (d[0]|d[1]|d[2])&(1<<shift-1) == 0) {
		shift = 0
	}

	const same, near, fresh = 0, 1, 2
	got, plan := from, same
	if !c.Flag(&m.samePlan, d[0]|d[1] == 0) {
		if count > 0 && c.Flag(&m.nearPlan, planMatch != none) {
			x := &at[c.neighbours[c.Uniform(count, planMatch)].vertex]
			got[0], got[1], plan = x[0], x[1], near
		} else {
			dx, dy := c.Pair(&m.plan, d[0]>>shift, d[1]>>shift)
			got[0], got[1], plan = from[0]+dx<<shift, from[1]+dy<<shift, fresh
		}
	}
	if !c.Flag(&m.sameHeight[plan], d[2] == 0) {
		if count > 0 && c.Flag(&m.nearHeight[plan], heightMatch != none) {
			got[2] = at[c.neighbours[c.Uniform(count, heightMatch)].vertex][2]
		} else {
			got[2] += c.Signed(&m.height[min(plan, 1)], d[2]>>shift) << shift
		}
	}
	return got
}
