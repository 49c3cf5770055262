package streaming

// This file puts finished changes into the drawn cut, and retires the pieces that they replace.

import (
	"slices"
	"time"
)

// fadeTime is the length of a cross-fade. A longer one is less visible, but both pieces are held and drawn
// meanwhile, and the next change there waits.
const fadeTime = 250 * time.Millisecond

// maxFadeSpeedUp leaves a hurried fade four frames at 60 a second. A higher one would be hard to tell from a pop.
const maxFadeSpeedUp = 4

// fade is a cross-fade from some pieces to those that point to it.
type fade struct {
	from     []*Piece
	progress float32 // 1 once it has ended
	// speedUp, if above 1, multiplies the next step, because a refinement waits for the end.
	speedUp float32
	// withGeomorph says that the pieces began with the same shape, so that only their colours fade.
	withGeomorph bool
}

// retired is the memory of a removed piece that a frame in flight may use.
type retired struct {
	bytes int64
	until uint64 // frame
}

// fading reports whether a piece at or below n is still fading in.
func fading(n *node) bool {
	if n.piece != nil {
		return n.piece.fadingIn()
	}
	return slices.ContainsFunc(n.children, fading)
}

func (p *Piece) fadingIn() bool { return p.fade != nil && p.fade.progress < 1 }

// hurry speeds a fade up for one update, by how far a piece that it brings in is already beyond the pixel error.
func (f *fade) hurry(p *Piece, want *choice) {
	excess := shownErrorM(p)*want.scale.Tolerances - 1
	f.speedUp = max(f.speedUp, float32(min(excess/(hurryAbove-1), maxFadeSpeedUp)))
}

// swapReady puts finished changes into the drawn cut, as far as the upload
// limit allows.
func (e *engine) swapReady() {
	var uploaded int64
	done := 0
	for _, ch := range e.ready {
		for i := range ch.parts {
			uploaded += uploadBytes(ch.parts[i].piece)
		}
		if done > 0 && uploaded > e.options.UploadBytes && !e.blocking {
			break
		}
		e.swap(ch)
		done++
	}
	e.ready = slices.Delete(e.ready, 0, done)
}

func (e *engine) swap(ch *change) {
	n := ch.node
	reloaded := len(e.replacedPieces) > 0
	old := e.detach(n, e.replacedPieces)
	e.replacedPieces = nil
	n.open = ch.split
	n.change = nil
	e.changes--

	first := ch.parts[0].piece
	morphsFiner := ch.morph && first.Level > old[0].Level
	if morphsFiner && !geomorphKeepsUp(first, &n.choices[current]) {
		ch.morph = false
		morphsFiner = false
	}
	// A geomorph moves only vertices, and each level has colours of its own. So it fades too, unless it can
	// take over a fade that is under way.
	takesOverFade := ch.morph && old[0].fadingIn()
	var f *fade
	if takesOverFade {
		f = old[0].fade
	} else {
		f = e.startFade(old, ch.morph, reloaded)
	}
	for i := range ch.parts {
		p := &ch.parts[i]
		e.attach(p, f)
		// A finer level starts out looking like the one that it follows.
		if morphsFiner || (f != nil && ch.split && morphsFromBase(p)) {
			p.piece.Blend = 1
		}
	}
	if takesOverFade || f == nil {
		for _, p := range old {
			e.retire(p)
		}
	}
}

// morphsFromBase reports whether a child that fades in can start out in the shape of its base.
func morphsFromBase(p *part) bool {
	return p.level == 1 && p.piece.atlas == nil && geomorphKeepsUp(p.piece, &p.node.choices[current])
}

// attach puts a part's piece into the cut, with the fade that brings it in, which may be nil.
func (e *engine) attach(p *part, f *fade) {
	e.nextID++
	p.piece.ID = e.nextID
	p.piece.fade = f
	if p.piece.atlas != nil {
		e.useAtlas(p)
	}
	p.node.piece = p.piece
}

// detach takes the pieces at and below n out of the cut, and appends them to old.
func (e *engine) detach(n *node, old []*Piece) []*Piece {
	if n.piece != nil {
		e.pinLevels(n, n.piece.Level, -1)
		e.pinExtras(n.piece.extras, -1)
		n.piece.extras = nil // they would keep the tile's page alive
		old = append(old, n.piece)
		n.piece = nil
	} else if n.open {
		for _, child := range n.children {
			old = e.detach(child, old)
		}
		e.pinOpen(n, -1)
		n.open = false
	}
	return old
}

// startFade ends the fades that bring some pieces in, and begins to fade them out. It returns nil if
// they are to go at once.
func (e *engine) startFade(old []*Piece, withGeomorph, reloaded bool) *fade {
	for _, p := range old {
		e.endFade(p.fade)
	}
	seen := slices.ContainsFunc(old, func(p *Piece) bool { return p.Visible && p.reported })
	if !e.options.Transitions || !seen || e.blocking || reloaded {
		return nil
	}
	f := &fade{from: old, withGeomorph: withGeomorph}
	e.fades = append(e.fades, f)
	return f
}

func (e *engine) endFade(f *fade) {
	i := slices.Index(e.fades, f)
	if i < 0 {
		return
	}
	for _, p := range f.from {
		e.retire(p)
	}
	f.from = nil
	f.progress = 1
	e.fades = slices.Delete(e.fades, i, i+1)
}

func (e *engine) endFades() {
	for len(e.fades) > 0 {
		e.endFade(e.fades[0])
	}
}

// retire reports a piece as removed, and frees its memory once no frame in flight can use it.
func (e *engine) retire(p *Piece) {
	if p.reported {
		e.removed = append(e.removed, p)
	}
	bytes := e.sizes.pieceCost(p.bytes) + e.releaseAtlas(p)
	mayBeInUse := p.reported || p.atlas != nil
	if mayBeInUse && !e.blocking {
		e.retiring = append(e.retiring, retired{bytes: bytes, until: e.frame + uint64(e.options.FramesInFlight)})
	} else {
		e.free(bytes)
	}
}

// freeRetired frees the memory of the pieces that no frame uses any more.
func (e *engine) freeRetired() {
	kept := e.retiring[:0]
	for _, r := range e.retiring {
		if e.blocking || r.until < e.frame {
			e.free(r.bytes)
		} else {
			kept = append(kept, r)
		}
	}
	e.retiring = kept
}
