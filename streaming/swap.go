package streaming

import (
	"slices"
	"time"
)

const (
	fadeTime = 250 * time.Millisecond
	// morphPace is the farthest that a vertex moves from one update to the next
	// in an unhurried geomorph, in units of the pixel error.
	morphPace = 0.45
)

// fade hands the pixels of some pieces over to those that point to it.
type fade struct {
	from     []*Piece
	progress float32 // 1 once it has ended
}

// swapReady puts finished changes into the drawn cut, as far as the upload
// limit allows.
func (e *engine) swapReady() {
	var uploaded int64
	done := 0
	for _, ch := range e.ready {
		for _, p := range ch.parts {
			uploaded += p.piece.bytes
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
	old := e.detach(n, e.orphans)
	reloaded := len(e.orphans) > 0
	n.open, n.change, e.orphans = ch.split, nil, nil
	e.changes--

	var f *fade
	if ch.morph {
		f = old[0].fade
	} else {
		for _, p := range old {
			e.endFade(p.fade)
		}
		seen := slices.ContainsFunc(old, func(p *Piece) bool { return p.Visible && p.reported })
		if e.options.Transitions && seen && !e.blocking && !reloaded {
			f = &fade{from: old}
			e.fades = append(e.fades, f)
		}
	}
	for _, p := range ch.parts {
		e.nextID++
		p.node.piece, p.piece.ID, p.piece.fade = p.piece, e.nextID, f
		// A finer level starts out looking like the one that it follows.
		if ch.morph && p.level > old[0].Level || f != nil && ch.split && p.level == 1 {
			p.piece.Blend = 1
		}
	}
	if ch.morph || f == nil {
		for _, p := range old {
			e.retire(p)
		}
	}
}

// detach takes the pieces at and below n out of the cut, and appends them to old.
func (e *engine) detach(n *node, old []*Piece) []*Piece {
	if n.piece != nil {
		e.pinLevels(n, n.piece.Level, -1)
		old, n.piece = append(old, n.piece), nil
	} else if n.open {
		for _, child := range n.children {
			old = e.detach(child, old)
		}
		e.pinOpen(n, -1)
		n.open = false
	}
	return old
}

func (e *engine) endFade(f *fade) {
	if i := slices.Index(e.fades, f); i >= 0 {
		for _, p := range f.from {
			e.retire(p)
		}
		f.from, f.progress = nil, 1
		e.fades = slices.Delete(e.fades, i, i+1)
	}
}

func (e *engine) endFades() {
	for len(e.fades) > 0 {
		e.endFade(e.fades[0])
	}
}

// collect advances the transitions and lists the pieces to draw.
func (e *engine) collect() {
	clear(e.pieces)
	e.pieces, e.morphing = e.pieces[:0], false
	e.stats.Tiles, e.stats.Triangles, e.stats.PixelError = 0, 0, 0
	for i := len(e.fades) - 1; i >= 0; i-- {
		f := e.fades[i]
		if f.progress += e.fadeStep(); f.progress >= 1 || e.blocking {
			e.endFade(f)
		}
	}
	if len(e.orphans) > 0 {
		for _, p := range e.orphans {
			p.Visible, p.Cover = true, [2]float32{0, 1} // the views are in the new archive's grid
			e.pieces = append(e.pieces, p)
		}
	} else if e.archive != nil && e.nextID > 0 {
		e.collectBelow(e.archive.root, true)
	}
	for _, f := range e.fades {
		for _, p := range f.from {
			p.Visible, p.Cover = lookAt(p.Tile, e.selectors[present].views).visible(), [2]float32{f.progress, 1}
			e.pieces = append(e.pieces, p)
		}
	}
}

// fadeStep is at least a little, so that a clock that stands still holds nothing up.
func (e *engine) fadeStep() float32 { return max(float32(e.elapsed)/float32(fadeTime), 1.0/256) }

func (e *engine) collectBelow(n *node, parentVisible bool) {
	want := &n.choices[present]
	var l look
	if want.frame == e.frame {
		l = want.look
	} else if parentVisible {
		l = lookAt(n.tile, e.selectors[present].views)
	}
	if n.open {
		for _, child := range n.children {
			e.collectBelow(child, l.visible())
		}
		return
	}
	p := n.piece
	if p == nil {
		if l.visible() {
			e.stats.Holes++
		}
		return
	}
	p.Visible, p.Cover = l.visible(), [2]float32{0, 1}
	if p.fade != nil {
		p.Cover[1] = p.fade.progress
	}
	if want.frame == e.frame {
		e.morph(n, want)
	}
	if p.Visible {
		e.stats.Tiles++
		e.stats.Triangles += p.Triangles
		e.stats.PixelError = max(e.stats.PixelError, shownErrorM(p)*l.pixels)
	}
	e.pieces = append(e.pieces, p)
}

// morph moves a piece toward its own shape or, if it is about to be coarsened,
// toward that of the level below.
func (e *engine) morph(n *node, want *choice) {
	p := n.piece
	hurried := !p.Visible || e.hurried(p, want)
	step := float32(morphPace / (p.reachM * want.look.motion))
	switch {
	case n.change != nil || !p.reported && !e.blocking:
		// It must join the piece that replaces it, or that it has just replaced.
	case e.blocking || !p.Visible:
		p.Blend = 0
	case want.level < p.Level && !want.open:
		if !hurried {
			p.Blend = min(p.Blend+step, 1)
		}
	case hurried:
		p.Blend = max(p.Blend-max(step, e.fadeStep()), 0)
	default:
		p.Blend = max(p.Blend-step, 0)
	}
	e.morphing = e.morphing || p.Blend > 0
}
