package pmesh

// This file and the other format1 files decode the chunks of release 0.1.0, which are no longer written.

import (
	"errors"

	"citylod/pmesh/internal/huffman"
	"citylod/shading"
)

// The alphabets of a chunk. docs/format-1.md gives their symbols.
const (
	gapCode huffman.Alphabet = iota
	splitCode
	gateCode
	seedCode
	planCode // two: in splits, in the reveal
	_
	heightCode // four: for each of those, after a plan position that is the origin's, or not
	_
	_
	_
	triangleCode // two: in splits, in the reveal
	_
	vertexNormalCode
	cornerNormalCode
	featureCode
	materialCode
)

// format1Decoder adds one level to an assembly.
type format1Decoder struct {
	huffman.Reader
	*assembly

	shift uint32
	phase huffman.Alphabet // 0 in the splits, 1 in the reveal
	// near lists the corners that may be referred to. In the reveal they are those
	// at the ends of gate, and are only listed when needed.
	near []uint32
	gate [2]uint32

	materials [15]shading.Material // most recent first
	byFacing  [3]shading.Material
	lastPoint shading.Point

	restored []restoredTriangle
}

func decodeFormat1(a *assembly, h *header, stream []byte) error {
	d := format1Decoder{assembly: a, shift: h.shift, gate: [2]uint32{none, none}}
	if err := d.Start(stream); err != nil {
		return err
	}
	d.beginLevel(h)
	d.splits(int(h.splits))
	d.level.hidden = d.active
	d.phase = 1
	d.reveal()
	if d.Overrun() {
		return errors.New("it ends too soon")
	}
	return d.checkLevel(h)
}

// splits reads the level's vertex splits, in one sweep over the vertices.
func (d *format1Decoder) splits(count int) {
	const longGap = 31 // says that another gap follows
	before := d.active
	var stack []uint32
	for cursor := uint32(0); len(d.level.splits) < count && d.err == nil; cursor++ {
		for gap := uint32(longGap); gap == longGap && cursor < before.vertexTotal(); cursor += gap {
			gap = d.Symbol(gapCode)
		}
		if cursor >= before.vertexTotal() {
			d.err = errCounts
			return
		}
		stack = append(stack, d.ranked(cursor, &before))
		for len(stack) > 0 && d.err == nil {
			stack = d.split(stack[len(stack)-1], stack[:len(stack)-1])
		}
	}
}

// split reads one split of q, and stacks those of its two vertices that split next.
func (d *format1Decoder) split(q uint32, stack []uint32) []uint32 {
	// The fields of the symbol.
	const qSplits, pSplits, restoredShift, pIsSN, placementShift = 1, 2, 2, 16, 5
	symbol := d.Symbol(splitCode)
	how := placement(symbol >> placementShift)
	p := d.newVertex(symbol&pIsSN != 0, q)
	if d.err != nil {
		return nil
	}
	d.addSplit(p, q, how, d.sides(p, q))
	d.apexes(q, symbol>>restoredShift&3)
	if d.err != nil {
		return nil
	}
	d.positions(p, q, how)
	for _, r := range d.restored {
		if t := d.triangle(either(p, q, r.turn), either(q, p, r.turn), r.apex, r.guides[0]); t != none {
			d.countRestored(t)
			d.near = append(d.near, t<<2)
		}
	}
	if symbol&pSplits != 0 {
		stack = append(stack, p)
	}
	if symbol&qSplits != 0 {
		stack = append(stack, q)
	}
	return stack
}

// sides reads which of q's corners go to p, and returns how many do. It leaves all of them in d.near.
func (d *format1Decoder) sides(p, q uint32) int {
	d.near = d.near[:0]
	for corner := d.first[q]; corner != none; corner = d.nextCorner(corner) {
		d.near = append(d.near, corner)
	}
	before := len(d.level.corners)
	tails := [2]*uint32{&d.first[q], &d.first[p]}
	var sides uint32
	for i, corner := range d.near {
		if i%32 == 0 {
			sides = d.Raw(uint32(min(len(d.near)-i, 32)))
		}
		side := sides >> (i % 32) & 1
		t := &d.triangles[corner>>2]
		*tails[side] = corner
		tails[side] = &t.after[corner&3]
		if side == 0 {
			continue
		}
		t.vertices[corner&3] = p
		d.level.corners = append(d.level.corners, t.firstCorner()+corner&3<<2)
		if d.classOf(corner>>2) == shading.SN && d.sectionOf(p) != 0 {
			d.err = errSection
		}
	}
	*tails[0] = none
	*tails[1] = none
	if d.Overrun() {
		d.err = errCounts
	}
	return len(d.level.corners) - before
}

// apexes reads the third vertex of each triangle that returns with a split.
func (d *format1Decoder) apexes(q, count uint32) {
	if count == 3 && d.Raw(1) != 0 {
		count += d.Uniform(4) + 1
		if count == 7 {
			count += d.Uniform(maxRestored - 6)
		}
	}
	if count > d.level.total.triangleTotal()-d.active.triangleTotal() {
		d.err = errCounts
		return
	}
	d.restored = resized(d.restored, count)
	escape := 2 * uint32(len(d.near))
	for i := range d.restored {
		r := &d.restored[i]
		choice := d.Uniform(escape + 1)
		if choice == escape {
			r.apex = d.anyVertex()
			r.turn = d.Raw(1)
			r.guides[0] = d.last
			continue
		}
		corner := d.near[choice>>1]
		r.turn = choice & 1
		r.apex = d.beside(corner, r.turn)
		r.guides[0] = corner >> 2
		if d.triangles[corner>>2].vertices[corner&3] == q {
			r.turn ^= 1
		}
	}
}

func (d *format1Decoder) positions(p, q uint32, how placement) {
	at := d.mesh.Positions
	other := q
	if len(d.restored) > 0 {
		other = d.restored[0].apex
	}
	was := at[q]
	at[p] = was
	if how != swapped {
		at[p] = d.point(was, at[other])
	}
	if how != stays {
		at[q] = d.point(at[p], at[other])
	}
	if how == moved {
		d.level.moves = append(d.level.moves, difference(at[q], was))
	}
}

// format1Gate is a directed edge that a triangle is added on, and the triangle on its other side.
type format1Gate struct{ a, b, guide uint32 }

// reveal reads the triangles that no split brings back.
func (d *format1Decoder) reveal() {
	var gates []format1Gate
	for d.active.triangleTotal() < d.level.total.triangleTotal() && d.err == nil {
		a := d.vertex(d.Symbol(seedCode), none, none)
		if d.err != nil {
			return
		}
		b := d.vertex(d.Symbol(seedCode), a, a)
		if d.err != nil {
			return
		}
		guide := d.last
		if d.first[b] != none {
			guide = d.first[b] >> 2
		}
		behind := d.Raw(1) != 0
		if behind {
			gates = append(gates, format1Gate{a: b, b: a})
		}
		gates = d.grow(format1Gate{a, b, guide}, gates)
		if behind {
			gates[0].guide = d.last
		}
		for len(gates) > 0 && d.err == nil {
			gates = d.grow(gates[len(gates)-1], gates[:len(gates)-1])
		}
	}
}

// grow reads the triangle on a gate, and stacks the gates across its other edges.
func (d *format1Decoder) grow(g format1Gate, gates []format1Gate) []format1Gate {
	symbol := d.Symbol(gateCode)
	apex := d.vertex(symbol>>2, g.a, g.b)
	t := d.triangle(g.a, g.b, apex, g.guide)
	if symbol&1 != 0 {
		gates = append(gates, format1Gate{g.a, apex, t})
	}
	if symbol&2 != 0 {
		gates = append(gates, format1Gate{apex, g.b, t})
	}
	return gates
}

// vertex reads the rest of the vertex with the given name. a and b are none for the first vertex of a seed.
func (d *format1Decoder) vertex(name, a, b uint32) uint32 {
	// Name 0 is a new NSN vertex.
	const anyOld, afterA, newSN = 1, 2, 2 + 2*maxCornerRank
	d.near = d.near[:0]
	d.gate = [2]uint32{b, a}
	if a == b {
		d.gate[1] = none
	}
	if n := name - afterA; n < 2*maxCornerRank && a != none {
		back := n / maxCornerRank
		corner := d.nth([2]uint32{a, b}[back], n%maxCornerRank)
		if corner == none {
			d.err = errNeighbour
			return none
		}
		return d.beside(corner, back)
	}
	if name == anyOld {
		return d.anyVertex()
	}
	v := d.newVertex(name == newSN, b)
	if v == none {
		return none
	}
	if a == none {
		d.lastPoint = d.point(d.lastPoint, d.lastPoint)
	} else {
		d.lastPoint = d.point(d.mesh.Positions[b], d.mesh.Positions[a])
	}
	d.mesh.Positions[v] = d.lastPoint
	return v
}

// newVertex activates a vertex, and reads its normal if it is SN. guide is a vertex nearby, or none.
func (d *format1Decoder) newVertex(isSN bool, guide uint32) uint32 {
	if !isSN {
		return d.addVertex(1)
	}
	v := d.addVertex(0)
	if v == none {
		return none
	}
	var predicted shading.Normal
	if guide < d.start.vertices[1] {
		predicted = d.mesh.VertexNormals[guide]
	}
	d.mesh.VertexNormals[v] = d.tilt(d.Symbol(vertexNormalCode), predicted)
	return v
}

func (d *format1Decoder) anyVertex() uint32 {
	if d.active.vertexTotal() == 0 {
		d.err = errCounts
		return none
	}
	return d.ranked(d.Uniform(d.active.vertexTotal()), &d.active)
}

// pick reads one of the nearby corners, with one of ways alternatives for each.
func (d *format1Decoder) pick(ways uint32) (corner, way uint32) {
	for end, v := range d.gate {
		if v != none {
			d.near = d.appendCorners(d.near, v)
			d.gate[end] = none
		}
	}
	if len(d.near) == 0 {
		d.err = errNeighbour
		return none, 0
	}
	choice := d.Uniform(ways * uint32(len(d.near)))
	return d.near[choice/ways], choice % ways
}
