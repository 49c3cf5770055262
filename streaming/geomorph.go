package streaming

// This file paces geomorphs, which slide vertices between neighbouring levels of a tile
// (Hugues Hoppe, "Progressive Meshes", 1996).

// These are in units of the pixel error allowed.
const (
	// morphPace is the farthest that a vertex moves from one update to the next. It keeps a margin below the
	// half that the client promises; a slower pace would leave more changes to cross-fades.
	morphPace = 0.45
	// A piece whose projected error lies outside tooFine to tooCoarse cross-fades straight to the level wanted.
	// A wider range gives more geomorphs, but tolerates a worse picture, or wasted triangles, for longer.
	tooCoarse = 1.5
	tooFine   = 0.35
	// hurryAbove is the error up to which fades and geomorphs take their full time, which is fadeTime.
	// A higher one smooths the changes of faster cameras too, but leaves them with a coarser picture.
	hurryAbove = 1.15
	// interruptFadeAbove is the error at which a refinement cuts a fade short, which shows as a pop.
	interruptFadeAbove = 2 * tooCoarse
)

// skipsGeomorph reports whether a visible piece should change without geomorphing.
func (e *engine) skipsGeomorph(p *Piece, want *choice) bool {
	if !e.options.Transitions || e.resting() {
		return true
	}
	wantsTexture := want.withExtras && !e.sizes.content.NoTextures && p.tile.Levels[want.level].Texture != nil
	if p.atlas != nil || wantsTexture {
		return true // a geomorph cannot blend two textures
	}
	if want.level < p.Level {
		coarserErrorM := float64(p.tile.Levels[p.Level-1].ErrorM)
		return e.planner.underPressure || coarserErrorM*want.scale.Tolerances < tooFine
	}
	return shownErrorM(p)*want.scale.Tolerances > tooCoarse
}

// shownErrorM returns the error of a piece as it is drawn, part of the way to the next coarser level.
func shownErrorM(p *Piece) float64 {
	coarserErrorM := p.tile.Levels[max(p.Level-1, 0)].ErrorM
	return float64(p.ErrorM + p.Blend*(coarserErrorM-p.ErrorM))
}

// hurried reports whether a piece is so coarse that its geomorph goes at full pace.
func hurried(p *Piece, want *choice) bool { return shownErrorM(p)*want.scale.Tolerances > hurryAbove }

// blendStep returns how much p's blend may change in one update.
func blendStep(p *Piece, want *choice) float64 {
	return morphPace / (p.morphDistanceM * want.scale.CornerTolerances)
}

// pacedBlendStep returns how much p's blend changes in this update.
func (e *engine) pacedBlendStep(p *Piece, want *choice) float32 {
	step := float32(blendStep(p, want))
	if hurried(p, want) {
		return step
	}
	return min(step, e.fadeStep())
}

// geomorphKeepsUp reports whether p's geomorph would end before the cameras, if they go
// on approaching as they do, see it half as large again.
func geomorphKeepsUp(p *Piece, want *choice) bool {
	growth := want.scale.Tolerances/want.previousScale.Tolerances - 1
	return growth < (tooCoarse-1)*blendStep(p, want)
}

// advanceGeomorph moves a piece toward its own shape or, if it is about to be coarsened,
// toward that of the level below.
func (e *engine) advanceGeomorph(n *node, want *choice) {
	p := n.piece
	justAdded := !p.reported && !e.blocking
	switch {
	case n.change != nil || justAdded:
		// It stays, to match the piece that replaces it or that it has just replaced.
	case e.blocking || !p.Visible:
		p.Blend = 0
	case want.frame != e.frame:
		// It stays, because an ancestor is about to take its place.
	case want.level >= p.Level || want.open:
		p.Blend = max(p.Blend-e.pacedBlendStep(p, want), 0)
	case !e.skipsGeomorph(p, want):
		p.Blend = min(p.Blend+e.pacedBlendStep(p, want), 1)
	}
	if p.Blend > 0 {
		e.morphing = true
	}
}
