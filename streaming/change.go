package streaming

import (
	"fmt"
	"math"
	"slices"

	"citylod/pmesh"
	"citylod/streaming/internal/remote"
	"citylod/tiles"
)

// change replaces whatever is drawn at or below a node, in one step, by one
// piece of that node or by a piece of each child. So the cut is always whole.
type change struct {
	node         *node
	split, morph bool
	cost         int64 // of what will be drawn there
	reserved     int64
	info         *tiles.Info

	// Until the change is handed back, the runner owns what follows, and reads
	// nothing of the nodes but their tiles.
	parts                []part
	splits, contractions int
}

// part is one piece to be built.
type part struct {
	node   *node
	level  int
	chunks [][]byte
	mesh   *pmesh.Mesh // as an earlier build left it, or nil

	piece    *Piece
	err      error
	errLevel int
}

// start begins a candidate's change, if the budget allows.
func (e *engine) start(c candidate) {
	p, n := &e.planner, c.node
	cost, room := e.outline(c, true)
	fits := func() bool { return cost <= c.cost || p.committed+cost-c.cost <= e.sizes.limit }
	if c.split && (room > e.sizes.headroom || !fits()) {
		cost, room = e.outline(c, false)
	}
	if len(p.parts) == 0 {
		return
	}
	if !fits() {
		p.pressed = true
		return
	}
	ch := change{node: n, split: c.split, morph: c.morph, cost: cost, reserved: room, info: &e.archive.head.Info, parts: p.parts}
	e.pinChange(&ch, 1)
	// When nothing under way will free memory, chunks that are wanted must go.
	claim := overForeseen
	if e.changes+len(e.fades)+len(e.retiring)+len(e.network.requests) == 0 {
		claim = overAll
	}
	if !e.reserve(room, claim) {
		e.pinChange(&ch, -1)
		p.starved = true
		e.endFades()
		return
	}
	ch.parts = slices.Clone(ch.parts)
	for i := range ch.parts {
		part := &ch.parts[i]
		for l := range part.level + 1 {
			part.chunks = append(part.chunks, part.node.levels[l].data)
		}
		if part.mesh = part.node.mesh; part.mesh != nil {
			e.drop(&part.node.decoded)
			e.take(part.node.decoded.bytes)
			ch.reserved += part.node.decoded.bytes
		}
	}
	n.change = new(ch)
	p.committed += cost - c.cost
	e.changes++
	e.runner.build(n.change)
}

// outline lists a candidate's parts in the planner, and returns the cost of
// drawing them and the room needed to build them. With fine, children start at
// the best level at hand. It lists none if a chunk has been evicted since the
// candidate was found.
func (e *engine) outline(c candidate, fine bool) (cost, room int64) {
	p := &e.planner
	clear(p.parts)
	p.parts = p.parts[:0]
	if !c.split {
		p.parts = append(p.parts, part{node: c.node, level: c.level})
	} else {
		cost = e.sizes.opened(c.node)
		for _, child := range c.node.children {
			level := 0
			if want := &child.choices[present]; fine && !want.open {
				level = max(child.available(want.level), 0)
			}
			p.parts = append(p.parts, part{node: child, level: level})
		}
	}
	for _, part := range p.parts {
		if part.node.available(part.level) < part.level {
			p.parts = p.parts[:0]
		}
		cost += e.sizes.drawn(part.node, part.level)
		room += e.sizes.building(part.node, part.level)
		e.touch(&part.node.decoded)
	}
	return cost, room
}

// pinChange holds, or lets go of, the chunks that a change's result rests on.
func (e *engine) pinChange(ch *change, by int32) {
	for _, p := range ch.parts {
		e.pinLevels(p.node, p.level, by)
	}
	if ch.split {
		e.pinOpen(ch.node, by)
	}
}

// built takes a change back from the runner.
func (e *engine) built(ch *change) {
	e.stats.Splits += int64(ch.splits)
	e.stats.Contractions += int64(ch.contractions)
	var charge, surprise int64
	ok := true
	for _, p := range ch.parts {
		if ok = ok && p.piece != nil; p.piece == nil {
			continue
		}
		e.stats.Builds++
		charge += e.sizes.charge(p.piece.bytes)
		if l := &p.node.levels[p.level]; p.piece.bytes > l.pieceBytes {
			surprise += e.sizes.charge(p.piece.bytes) - e.sizes.charge(l.pieceBytes)
			l.pieceBytes = p.piece.bytes
		}
	}
	e.give(ch.reserved)
	// A piece larger than its estimate may have to be planned again.
	if ok && charge <= ch.reserved && (surprise == 0 || e.planner.committed+surprise <= e.sizes.limit) {
		e.take(charge)
		ch.cost += surprise
		e.planner.committed += surprise
		e.ready = append(e.ready, ch)
	} else {
		e.pinChange(ch, -1)
		ch.node.change = nil
		e.changes--
	}
	for i := range ch.parts {
		p := &ch.parts[i]
		if p.err != nil {
			// The bytes match their checksum, so fetching them again is no cure.
			s := &p.node.levels[p.errLevel].slot
			err := fmt.Errorf("the chunk at byte %d cannot be decoded; import the city again: %w", s.Offset, p.err)
			e.drop(s)
			s.failure = &failure{err: remote.Lasting(err), lasting: true, count: lastingAttempts, retryAt: math.MaxInt64}
		} else if p.mesh != nil && e.used+int64(p.mesh.Bytes()) <= e.budget {
			p.node.mesh, p.node.decoded.bytes = p.mesh, int64(p.mesh.Bytes())
			e.admit(&p.node.decoded)
		}
		p.mesh, p.chunks = nil, nil
	}
}
