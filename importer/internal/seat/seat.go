package seat

import (
	"context"
	"math"
	"slices"

	"citylod/importer/internal/model"
	"citylod/internal/vec"
	"citylod/tiles"
)

const (
	// minZeroShare of a file's buildings stand at zero if it has no heights. The others have cellars, or are bridges.
	minZeroShare = 0.9
	// coverLiftM keeps ground cover above the terrain at its vertices, beyond the terrain's error.
	coverLiftM = 0.05
)

// Piece is a feature that may have to be moved.
type Piece struct {
	*tiles.Feature
	Footing model.Footing
	Anchor  vec.V
	// Building is the id of the building that it is or belongs to, if its format says so.
	Building string
	// ZeroZ is where its file's zero lies, after any offset.
	ZeroZ float64

	// Moved and OffTerrain are results. Of the pieces that move together, only one is OffTerrain.
	Moved, OffTerrain bool
}

// Seater sets the models of one file on the terrain, or those of several files that are one model.
// A file that is too large to hold comes in several runs, of which the first decides whether it has heights.
type Seater struct {
	Terrain *Terrain
	// Partial says that other files of the import are read elsewhere, and may belong to the same model.
	Partial bool

	decided, hasHeights bool
	previous            []*shell // of the run before
}

// HasHeights reports whether the file has been found to have heights, so that its unstated footings need no seating.
func (s *Seater) HasHeights() bool { return s.hasHeights }

// Seat moves those of a run of pieces that have no heights, and gives them foundations. Last says that no run follows.
func (s *Seater) Seat(ctx context.Context, pieces []*Piece, last bool) error {
	s.Partial = s.Partial || !last
	var unstated []*Piece
	var placed []*group
	byAnchor := map[vec.V]*group{}
	for _, p := range pieces {
		switch p.Footing {
		case model.Unstated:
			unstated = append(unstated, p)
		case model.AboveAnchor, model.AboveTerrain:
			if byAnchor[p.Anchor] == nil {
				byAnchor[p.Anchor] = new(group)
				placed = append(placed, byAnchor[p.Anchor])
			}
			byAnchor[p.Anchor].shells = append(byAnchor[p.Anchor].shells, shellsOf(p)...)
		case model.Elevated, model.Seated:
		}
	}
	for _, g := range placed {
		if err := s.seat(ctx, g); err != nil {
			return err
		}
	}
	return s.seatIfAtZero(ctx, unstated)
}

// seatIfAtZero seats pieces building by building, unless their file has heights.
func (s *Seater) seatIfAtZero(ctx context.Context, pieces []*Piece) error {
	if len(pieces) == 0 || s.hasHeights {
		return nil
	}
	first := !s.decided
	s.decided = true
	if first && !slices.ContainsFunc(pieces, (*Piece).touchesZero) {
		s.hasHeights = true
		return nil
	}
	var shells []*shell
	for _, p := range pieces {
		shells = append(shells, shellsOf(p)...)
	}
	grouper := newGrouper()
	for _, earlier := range s.previous {
		grouper.remember(earlier)
	}
	groups := grouper.assign(shells)
	if first && !mostStandAtZero(groups) {
		s.hasHeights = true
		return nil
	}
	for _, g := range groups {
		if err := s.seat(ctx, g); err != nil {
			return err
		}
		g.shells = nil // the next run may add others
	}
	s.previous = shells
	return nil
}

func (p *Piece) touchesZero() bool {
	return slices.ContainsFunc(p.Positions, func(at [3]float64) bool { return math.Abs(at[2]-p.ZeroZ) <= levelM })
}

// mostStandAtZero weighs each group by its area, so that loose details count for little.
func mostStandAtZero(groups []*group) bool {
	var standing, all float64
	for _, g := range groups {
		// A building counts as one however large it is, or a flat terrain at zero would outvote a city.
		const houseAreaM2 = 50
		weight := min(g.shells[0].boxArea(), houseAreaM2)
		all += weight
		if slices.ContainsFunc(g.shells, (*shell).standsAtZero) {
			standing += weight
		}
	}
	return standing >= minZeroShare*all
}

// seat moves a group, and closes the gap under it.
func (s *Seater) seat(ctx context.Context, g *group) error {
	first := g.shells[0]
	if first.piece.Footing == model.Unstated && first.isGroundCover() {
		return s.drape(ctx, first)
	}
	if !g.isLifted {
		if err := s.chooseLift(ctx, g); err != nil {
			return err
		}
	}
	for _, foot := range g.feet() {
		under, err := s.Terrain.Under(ctx, [][]vec.V{foot.hull})
		if err != nil {
			return err
		}
		foot.addFoundation(under.FootZ - g.liftM)
	}
	for _, shell := range g.shells {
		shell.lift(g.liftM)
	}
	return nil
}

// chooseLift brings a group's zero to the highest ground under it, so that no slope buries a door. A model that
// counts from its anchor, or is not all at hand, has its zero on the ground at its anchor.
func (s *Seater) chooseLift(ctx context.Context, g *group) error {
	p := g.shells[0].piece
	zeroZ := p.ZeroZ
	outline := []vec.V{p.Anchor}
	if p.Footing == model.Unstated || p.Footing == model.AboveTerrain && !s.Partial {
		outline = nil
		for _, shell := range g.shells {
			outline = append(outline, shell.hull...)
		}
		outline = convexHull(outline)
		if p.Footing == model.AboveTerrain {
			zeroZ = max(zeroZ, g.lowest().lo.Z) // a site's own datum may lie far below it
		}
	}
	under, err := s.Terrain.Under(ctx, [][]vec.V{outline})
	g.liftM = centimetres(under.HighZ - zeroZ)
	g.isLifted = true
	g.zeroZ = zeroZ
	p.OffTerrain = p.OffTerrain || under.OffTerrain
	return err
}

func (s *shell) lift(metres float64) {
	p := s.piece
	p.Moved = true
	for _, v := range s.vertices {
		p.Positions[v][2] += metres
	}
	if p.Cage != nil { // its piece is one shell
		for v := range p.Cage.Positions {
			p.Cage.Positions[v][2] += metres
		}
	}
}

// drape lays each vertex of ground cover on the terrain. Moved as a whole, it would be a plateau over the city.
func (s *Seater) drape(ctx context.Context, cover *shell) error {
	p := cover.piece
	p.Moved = true
	for _, v := range cover.vertices {
		under, err := s.Terrain.Under(ctx, [][]vec.V{{vec.Of(p.Positions[v])}})
		if err != nil {
			return err
		}
		p.Positions[v][2] += centimetres(under.HighZ + s.Terrain.ErrorM + coverLiftM - p.ZeroZ)
	}
	return nil
}
