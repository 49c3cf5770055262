package seat

import (
	"cmp"
	"image"
	"math"
	"slices"

	"citylod/internal/vec"
)

// These are round values, chosen by judgement.
const (
	// levelM is how near two heights are if they count as the same. It allows for rounding and projection.
	levelM = 0.02
	// reachM is added around each shell's box, so that a wall has an area, and an awning touches its house.
	reachM = 0.5
	// insideShare of a shell's box lies in another's if the two are one building, and not neighbours.
	insideShare = 0.75
	// A shell is a house by itself if it is so high and so wide.
	houseM = 2
	// A shell that is flatter than coverHeightM and wider than coverWidthM is ground cover, such as a road or a lawn.
	coverHeightM, coverWidthM = 0.5, 40
	// indexCellM is the side of the cells in which shells are looked up: that of a few houses.
	indexCellM = 64
	// maxIndexCells is the most cells that a shell is listed in. A larger one is compared with every other.
	maxIndexCells = 256
)

// shell is a connected part of a piece, or a whole piece of a building. It is never torn.
type shell struct {
	piece     *Piece
	vertices  []uint32
	triangles []uint32
	lo, hi    vec.V
	hull      []vec.V // in plan, anticlockwise
	group     *group
}

// group is the shells that move together.
type group struct {
	shells []*shell
	// Once isLifted, liftM is how far they move, and zeroZ is the height in them that comes to lie on the ground.
	liftM, zeroZ float64
	isLifted     bool
}

// shellsOf divides a piece into shells.
func shellsOf(p *Piece) (shells []*shell) {
	roots := make([]uint32, len(p.Positions))
	if p.Building == "" && p.Cage == nil {
		roots = connectedVertices(p)
	}
	byRoot := make([]*shell, len(roots))
	for v, root := range roots {
		at := vec.Of(p.Positions[v])
		if byRoot[root] == nil {
			byRoot[root] = &shell{piece: p, lo: at, hi: at}
			shells = append(shells, byRoot[root])
		}
		s := byRoot[root]
		s.vertices = append(s.vertices, uint32(v))
		s.lo = s.lo.Min(at)
		s.hi = s.hi.Max(at)
	}
	for t, corners := range p.Triangles {
		s := byRoot[roots[corners[0]]]
		s.triangles = append(s.triangles, uint32(t))
	}
	for _, s := range shells {
		points := make([]vec.V, len(s.vertices))
		for i, v := range s.vertices {
			points[i] = vec.V{X: p.Positions[v][0], Y: p.Positions[v][1]}
		}
		s.hull = convexHull(points)
	}
	return shells
}

// connectedVertices returns for each vertex one that stands for all that triangles connect it to.
func connectedVertices(p *Piece) []uint32 {
	parents := make([]uint32, len(p.Positions))
	firstAt := make(map[[3]float64]uint32, len(parents)) // vertices with arrays are not welded
	for v, position := range p.Positions {
		if _, known := firstAt[position]; !known {
			firstAt[position] = uint32(v)
		}
		parents[v] = firstAt[position]
	}
	find := func(v uint32) uint32 {
		for parents[v] != v {
			parents[v] = parents[parents[v]]
			v = parents[v]
		}
		return v
	}
	for _, t := range p.Triangles {
		root := find(t[0])
		parents[find(t[1])] = root
		parents[find(t[2])] = root
	}
	for v := range parents {
		parents[v] = find(uint32(v))
	}
	return parents
}

// convexHull returns that of some points in plan, anticlockwise, by Andrew's monotone chain. It reorders them.
func convexHull(points []vec.V) (hull []vec.V) {
	slices.SortFunc(points, func(a, b vec.V) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	points = slices.Compact(points)
	if len(points) < 3 {
		return slices.Clone(points)
	}
	for range 2 {
		first := len(hull)
		for _, p := range points {
			for len(hull) >= first+2 && vec.Normal(hull[len(hull)-2], hull[len(hull)-1], p).Z <= 0 {
				hull = hull[:len(hull)-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:len(hull)-1]
		slices.Reverse(points)
	}
	return hull
}

func (s *shell) standsAtZero() bool { return math.Abs(s.lo.Z-s.piece.ZeroZ) <= levelM }

// isHouse reports whether a shell could stand alone, as a wall or a roof could not.
func (s *shell) isHouse() bool {
	twiceArea := 0.0
	for i := 2; i < len(s.hull); i++ {
		twiceArea += vec.Normal(s.hull[0], s.hull[i-1], s.hull[i]).Z
	}
	size := s.hi.Sub(s.lo)
	return s.standsAtZero() && size.Z >= houseM && twiceArea >= houseM*max(size.X, size.Y, 2*houseM)
}

func (s *shell) isGroundCover() bool {
	size := s.hi.Sub(s.lo)
	isFlat := size.Z < coverHeightM && max(size.X, size.Y) > coverWidthM
	return isFlat && s.standsAtZero() && s.piece.Building == "" && s.piece.Cage == nil
}

func (s *shell) boxArea() float64 { return (s.hi.X - s.lo.X + 2*reachM) * (s.hi.Y - s.lo.Y + 2*reachM) }

// shareIn returns how much of a shell's box lies in another's, in plan.
func (s *shell) shareIn(other *shell) float64 {
	common := s.hi.Min(other.hi).Sub(s.lo.Max(other.lo))
	return max(common.X+2*reachM, 0) * max(common.Y+2*reachM, 0) / s.boxArea()
}

// holds reports whether a point lies in a shell's hull.
func (s *shell) holds(p vec.V) bool {
	for i, a := range s.hull {
		if vec.Normal(a, s.hull[(i+1)%len(s.hull)], p).Z < 0 {
			return false
		}
	}
	return len(s.hull) >= 3
}

// mayJoin reports whether a shell is part of the same building as another, in which a share of its box lies.
func (s *shell) mayJoin(other *shell, share float64) bool {
	switch {
	case share == 0:
		return false
	case other.group.isLifted && other.piece.Continues && other.piece.ID == s.piece.ID:
		return true // the mesh was cut between them
	case !s.isHouse():
		return share >= insideShare || !s.standsAtZero() && other.standsAtZero()
	case s.piece.Building != "":
		return false
	}
	return share >= insideShare && other.holds(s.lo.Add(s.hi).Scale(0.5))
}

// grouper gathers shells into buildings, by the building that their piece names or else by where they lie.
type grouper struct {
	byBuilding map[string]*group
	byCell     map[image.Point][]*shell
	large      []*shell
}

func newGrouper() *grouper {
	return &grouper{byBuilding: map[string]*group{}, byCell: map[image.Point][]*shell{}}
}

// assign gives each shell a group, the largest shell first, and returns the groups that have gained any.
func (g *grouper) assign(shells []*shell) (groups []*group) {
	shells = slices.Clone(shells)
	slices.SortStableFunc(shells, func(a, b *shell) int { return cmp.Compare(b.boxArea(), a.boxArea()) })
	hasHouse := map[string]bool{}
	for _, s := range shells {
		if s.piece.Building != "" && s.isHouse() {
			hasHouse[s.piece.Building] = true
		}
	}
	for _, s := range shells {
		s.group = g.byBuilding[s.piece.Building]
		if s.group == nil && !hasHouse[s.piece.Building] && !s.isGroundCover() {
			s.group = g.groupAround(s)
		}
		if s.group == nil {
			s.group = new(group)
		}
		if len(s.group.shells) == 0 {
			groups = append(groups, s.group)
		}
		s.group.shells = append(s.group.shells, s)
		g.remember(s)
	}
	return groups
}

// groupAround returns the group of the shell that most of s lies in, or nil if s stands apart.
func (g *grouper) groupAround(s *shell) (best *group) {
	bestShare := 0.0
	try := func(others []*shell) {
		for _, other := range others {
			if share := s.shareIn(other); share > bestShare && s.mayJoin(other, share) {
				best = other.group
				bestShare = share
			}
			if bestShare == 1 {
				return
			}
		}
	}
	try(g.large)
	for _, cell := range s.cells() {
		try(g.byCell[cell])
	}
	return best
}

// remember lets later shells join one that has a group.
func (g *grouper) remember(s *shell) {
	// So many in a cell are the details of a design, and the largest have come first.
	const maxPerCell = 512
	if s.piece.Building != "" {
		g.byBuilding[s.piece.Building] = s.group
	}
	if s.isGroundCover() {
		return
	}
	cells := s.cells()
	if cells == nil && len(g.large) < maxPerCell {
		g.large = append(g.large, s)
	}
	for _, cell := range cells {
		if len(g.byCell[cell]) < maxPerCell {
			g.byCell[cell] = append(g.byCell[cell], s)
		}
	}
}

// cells returns those that a shell's box meets, or nil if they are too many.
func (s *shell) cells() (cells []image.Point) {
	index := func(metres float64) float64 { return math.Floor(metres / indexCellM) }
	west, east := index(s.lo.X-reachM), index(s.hi.X+reachM)
	south, north := index(s.lo.Y-reachM), index(s.hi.Y+reachM)
	if (east-west+1)*(north-south+1) > maxIndexCells {
		return nil
	}
	for y := range int(north-south) + 1 {
		for x := range int(east-west) + 1 {
			cells = append(cells, image.Pt(int(west)+x, int(south)+y))
		}
	}
	return cells
}
