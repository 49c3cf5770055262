package streaming

import "citylod/streaming/internal/screenspace"

// leastFadeStep lets a fade end even if the clock stands still.
const leastFadeStep = 1.0 / 256

// buildDrawList advances the transitions and lists the pieces to draw.
func (e *engine) buildDrawList() {
	e.pieces = emptied(e.pieces)
	e.morphing = false
	e.stats.Tiles = 0
	e.stats.Triangles = 0
	e.stats.PixelError = 0
	e.advanceFades()

	if len(e.replacedPieces) > 0 {
		for _, p := range e.replacedPieces {
			p.Visible = true // the views are in the new archive's grid, so they cannot cull it
			p.Cover = [2]float32{0, 1}
			e.pieces = append(e.pieces, p)
		}
	} else if e.archive != nil && e.nextID > 0 {
		e.listCut(e.archive.root, true)
	}
	for _, f := range e.fades {
		for _, p := range f.from {
			p.Visible = screenspace.Measure(p.tile, e.selectors[current].views).Visible()
			p.Cover = [2]float32{f.progress, 1}
			e.pieces = append(e.pieces, p)
		}
	}
}

// fadeStep returns how far a fade advances in this update.
func (e *engine) fadeStep() float32 { return max(float32(e.elapsed)/float32(fadeTime), leastFadeStep) }

func (e *engine) advanceFades() {
	step := e.fadeStep()
	for i := len(e.fades) - 1; i >= 0; i-- {
		f := e.fades[i]
		f.progress += step * max(f.speedUp, 1)
		f.speedUp = 0
		if f.progress >= 1 || e.blocking {
			e.endFade(f)
		}
	}
}

// listCut lists the pieces of the drawn cut at and below n.
func (e *engine) listCut(n *node, parentVisible bool) {
	want := &n.choices[current]
	var scale screenspace.Scale
	if want.frame == e.frame {
		scale = want.scale
	} else if parentVisible {
		scale = screenspace.Measure(n.tile, e.selectors[current].views)
	}
	if n.open {
		for _, child := range n.children {
			e.listCut(child, scale.Visible())
		}
		return
	}
	p := n.piece
	if p == nil {
		if scale.Visible() {
			e.stats.Holes++
		}
		return
	}
	p.Visible = scale.Visible()
	p.Cover = [2]float32{0, 1}
	if p.fade != nil {
		p.Cover[1] = p.fade.progress
	}
	e.advanceGeomorph(n, want)
	if p.Visible {
		e.stats.Tiles++
		e.stats.Triangles += p.Triangles
		e.stats.PixelError = max(e.stats.PixelError, shownErrorM(p)*scale.Pixels)
	}
	e.pieces = append(e.pieces, p)
}

// publish returns the frame, with what has changed since the one before.
func (e *engine) publish() *Frame {
	f := &e.out
	f.Pieces = e.pieces
	f.Settled = e.settled()
	f.Removed, e.removed = e.removed, emptied(f.Removed)
	f.Added = emptied(f.Added)
	e.notePublishedTexels()
	for _, p := range e.pieces {
		if !p.reported {
			p.reported = true
			f.Added = append(f.Added, p)
		}
	}
	return f
}
