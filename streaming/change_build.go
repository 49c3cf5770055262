package streaming

// This file reserves memory for a change and gives it to a worker, and accounts for the result.

import (
	"fmt"
	"slices"

	"citylod/internal/archive"
	"citylod/internal/retry"
	"citylod/streaming/internal/meshbuild"
)

// splitDetail is how the children of a split start out.
type splitDetail int

const (
	finestResident splitDetail = iota
	basesWithExtras
	basesOnly
)

// startChange begins a candidate's change, if the budget allows.
func (e *engine) startChange(c candidate) {
	p := &e.planner
	cost, room, ok := e.fitParts(c)
	if len(p.parts) == 0 {
		return
	}
	if !ok {
		p.underPressure = true
		return
	}
	ch := change{
		node:     c.node,
		split:    c.split,
		morph:    c.morph,
		cost:     cost,
		reserved: room,
		info:     &e.archive.Head.Info,
		parts:    p.parts,
	}
	e.pinChange(&ch, 1)
	// When nothing under way will free memory, chunks that are wanted must go.
	scope := evictPrefetched
	if e.idle() {
		scope = evictAny
	}
	if !e.reserve(room, scope) {
		e.pinChange(&ch, -1)
		p.outOfRoom = true
		e.endFades()
		return
	}
	ch.parts = slices.Clone(ch.parts)
	for i := range ch.parts {
		ch.reserved += e.prepareJob(&ch.parts[i])
	}
	c.node.change = new(ch)
	p.committed += cost - c.cost
	e.changes++
	e.runner.build(c.node.change)
}

// fitParts is listParts with as much detail as the budget allows. It reports false if even the least is too much.
func (e *engine) fitParts(c candidate) (cost, room int64, ok bool) {
	cost, room = e.listParts(c, finestResident)
	if c.split && (room > e.sizes.headroom || !e.cutFits(c, cost)) {
		cost, room = e.listParts(c, basesWithExtras)
	}
	if c.split && room > e.sizes.headroom {
		cost, room = e.listParts(c, basesOnly)
	}
	// A texture too large for the headroom waits until the rest has made way for
	// it. If what it replaces is in the way, that goes first.
	if !e.buildFits(c, room) && cost < c.cost {
		c.withExtras = false
		cost, room = e.listParts(c, finestResident)
	}
	return cost, room, e.cutFits(c, cost) && e.buildFits(c, room)
}

// cutFits reports whether the drawn cut can afford a candidate's new cost.
func (e *engine) cutFits(c candidate, cost int64) bool {
	return cost <= c.cost || e.planner.committed+cost-c.cost <= e.sizes.limit
}

// buildFits reports whether the drawn cut leaves the room to build a candidate.
func (e *engine) buildFits(c candidate, room int64) bool {
	return !c.withExtras || room <= e.sizes.headroom || e.planner.committed+room <= e.budget
}

// listParts lists a candidate's parts in the planner, and returns the cost of
// drawing them and the room needed to build them. It lists none if a chunk has
// been evicted since the candidate was found.
func (e *engine) listParts(c candidate, detail splitDetail) (cost, room int64) {
	p := &e.planner
	p.parts = emptied(p.parts)
	if c.split {
		cost = e.sizes.openCost(c.node)
		for _, child := range c.node.children {
			p.parts = append(p.parts, e.childPart(child, detail))
		}
	} else {
		p.parts = append(p.parts, part{node: c.node, level: c.level, withExtras: c.withExtras})
	}
	for i := range p.parts {
		part := &p.parts[i]
		if !e.buildable(part) {
			p.parts = p.parts[:0]
			break
		}
		if part.withExtras {
			part.extras = e.sizes.appendExtras(nil, part.node, part.level)
		}
		cost += e.sizes.drawCost(part.node, part.level, part.withExtras)
		room += e.sizes.buildRoom(part.node, part.level, part.withExtras)
		part.atlas = e.sharedAtlas(part)
		if part.atlas != nil {
			room -= part.atlas.bytes
		}
		e.touch(&part.node.decoded)
	}
	return cost, room
}

func (e *engine) childPart(child *node, detail splitDetail) part {
	p := part{node: child}
	want := &child.choices[current]
	if detail == finestResident && !want.open {
		p.level = max(child.finestResident(want.level), 0)
	}
	if want.withExtras && detail != basesOnly {
		level, hasExtras := e.finestWithExtras(child, 0, p.level)
		if level >= 0 {
			p.level = level
			p.withExtras = hasExtras
		}
	}
	return p
}

// buildable reports whether all of a part's chunks are resident.
func (e *engine) buildable(p *part) bool {
	if p.node.finestResident(p.level) < p.level {
		return false
	}
	return !p.withExtras || e.extrasState(p.node, p.level) <= extrasResident
}

// prepareJob gives a part what the worker needs. If the node has a decoded mesh, the
// part takes it over, and its size is returned.
func (e *engine) prepareJob(p *part) (meshBytes int64) {
	n := p.node
	p.job = meshbuild.Job{Tile: n.tile, Level: p.level, Content: e.sizes.content, Mesh: n.mesh}
	for l := range p.level + 1 {
		p.job.Chunks = append(p.job.Chunks, n.levels[l].data)
	}
	if p.atlas != nil {
		p.job.Atlas = p.atlas.Atlas
	}
	p.job.KeepCoded = e.sizes.atlases != DecodedAtlases
	p.job.Compress = e.sizes.compresses(n, p.level)
	if p.withExtras {
		_, p.job.CageFacets = e.sizes.cages(n, p.level)
		p.cageBytes = e.sizes.cageBytes(n, p.level)
		p.job.Extras = map[archive.Chunk][]byte{}
		for _, s := range p.extras {
			p.job.Extras[s.Chunk] = s.data
		}
	}
	if n.mesh == nil {
		return 0
	}
	e.drop(&n.decoded)
	e.charge(n.decoded.bytes)
	return n.decoded.bytes
}

// pinChange pins, or unpins, the chunks that a change's result rests on.
func (e *engine) pinChange(ch *change, delta int32) {
	for i := range ch.parts {
		p := &ch.parts[i]
		e.pinLevels(p.node, p.level, delta)
		e.pinExtras(p.extras, delta)
	}
	if ch.split {
		e.pinOpen(ch.node, delta)
	}
}

// built takes a change back from the runner.
func (e *engine) built(ch *change) {
	e.stats.Splits += int64(ch.splits)
	e.stats.Contractions += int64(ch.contractions)
	var cost, overrun int64
	complete := true
	for i := range ch.parts {
		p := &ch.parts[i]
		if p.piece == nil {
			complete = false
			continue
		}
		e.stats.Builds++
		cost += e.finishPiece(p)
		overrun += e.correctEstimate(p)
	}
	e.free(ch.reserved)

	// A piece larger than its estimate may have to be planned again.
	fits := cost <= ch.reserved && (overrun == 0 || e.planner.committed+overrun <= e.sizes.limit)
	if complete && fits {
		e.charge(cost)
		ch.cost += overrun
		e.planner.committed += overrun
		e.ready = append(e.ready, ch)
	} else {
		e.pinChange(ch, -1)
		ch.node.change = nil
		e.changes--
	}
	for i := range ch.parts {
		p := &ch.parts[i]
		if p.err != nil {
			e.rejectChunk(p)
		} else {
			e.keepDecoded(p)
		}
		p.job = meshbuild.Job{}
	}
}

// finishPiece gives a part's piece what the engine tracks it by, and returns the memory that it adds.
func (e *engine) finishPiece(p *part) int64 {
	p.piece.contentBytes = e.sizes.contentCost(p.node, p.level, p.withExtras)
	p.piece.contentVersion = e.sizes.contentVersion
	p.piece.extras = p.extras
	p.piece.atlas = p.atlas
	cost := e.sizes.pieceCost(p.piece.bytes)
	if p.atlas != nil && p.atlas.users == 0 {
		p.atlas.measure(e.sizes.meshlets != nil)
		cost += p.atlas.bytes + p.atlas.waitingBytes
	}
	return cost
}

// correctEstimate raises a level's estimated size if its piece is larger, and returns the increase in cost.
func (e *engine) correctEstimate(p *part) int64 {
	l := &p.node.levels[p.level]
	shapeBytes := p.piece.bytes - e.sizes.attributeBytes(p.node, p.level, p.withExtras)
	if shapeBytes <= l.pieceBytes {
		return 0
	}
	increase := e.sizes.pieceCost(shapeBytes) - e.sizes.pieceCost(l.pieceBytes)
	l.pieceBytes = shapeBytes
	return increase
}

// rejectChunk gives up on a chunk that could not be decoded. It matches its checksum, so fetching it again is no cure.
func (e *engine) rejectChunk(p *part) {
	p.node.eachChunk(func(s *slot) {
		if s.Chunk != p.badChunk {
			return
		}
		e.drop(s)
		err := fmt.Errorf("the chunk at byte %d cannot be decoded; import the city again: %w", s.Offset, p.err)
		s.failure = retry.Fatal(err)
	})
}

// mostlyTexels reports whether decoding a part's mesh takes next to no time beside decoding its atlas.
func (p *part) mostlyTexels() bool {
	const texelsPerTriangle = 32 // a triangle takes about as long as three texels
	if p.atlas == nil {
		return false
	}
	size := p.atlas.Size()
	return size.X*size.Y > texelsPerTriangle*int(p.node.tile.Levels[p.level].Triangles)
}

// keepDecoded keeps a part's progressive mesh for later builds, if there is room without evicting.
func (e *engine) keepDecoded(p *part) {
	mesh := p.job.Mesh
	if mesh == nil || !e.hasRoom(int64(mesh.Bytes())) || p.mostlyTexels() {
		return
	}
	p.node.mesh = mesh
	p.node.decoded.bytes = int64(mesh.Bytes())
	e.admit(&p.node.decoded)
}
