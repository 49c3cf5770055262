package footprint

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/paulmach/orb/quadtree"

	"citylod/importer/internal/building"
)

// A part lies in an outline if more than minShareInside of it does, and it is less than maxPartSize times as large.
// Both allow for inexact mapping, and keep a neighbour's part from hiding a building.
const (
	minShareInside = 0.5
	maxPartSize    = 1.1
)

// footprintKey tells a footprint from all others, which its id need not do.
type footprintKey struct {
	source string // a file, or a type of OpenStreetMap element
	number int64
}

// families says which outline each building part belongs to, and which outlines are drawn as their parts. The zero
// value knows of no parts. It is goroutine safe.
type families struct {
	parents  map[footprintKey]*parent
	replaced map[footprintKey]bool
	sites    map[footprintKey]*site // of the parts and of their outlines
}

// parent is what parts take from their outline.
type parent struct {
	ids        []string // its own, then its ancestors'
	attributes []byte
	ground     string  // the value of its field for the ground's elevation
	z          float64 // see [outline.elevation]
}

// part is a building part while its outline is looked for.
type part struct {
	key    footprintKey
	link   string // the id of its outline, if the data gives that
	shape  orb.MultiPolygon
	area   float64
	centre orb.Point // of its bounds
}

// candidate is an outline that parts lie in or link to.
type candidate struct {
	key            footprintKey
	parent         *parent
	shape          orb.MultiPolygon
	area           float64
	linkIDs        []string
	linked, inside []*part
}

// stack is the parts that have one centre. Each would otherwise add a level to the quadtree.
type stack struct{ parts []*part }

func (s *stack) Point() orb.Point { return s.parts[0].centre }

// familyFinder is given all parts, and then finds their outlines.
type familyFinder struct {
	*Options
	workers    int
	parts      []*part
	isPart     map[footprintKey]bool
	tree       *quadtree.Quadtree
	byLink     map[string][]*part
	resolved   map[string]bool // the links whose outline has been found
	candidates []*candidate
}

// boundFilter reports whether a footprint with those bounds is wanted.
type boundFilter func(orb.Bound) bool

// outlinePass returns, in order, what [familyFinder.appendCandidate] makes of at least the footprints that are wanted.
// It may call both from several goroutines.
type outlinePass func(wanted boundFilter) ([]*candidate, error)

// addPart takes note of a footprint, if it is a building part that is drawn.
func (f *familyFinder) addPart(b *outline) {
	if !b.tags.isPart() || b.whyLeftOut() != "" {
		return
	}
	area := planar.Area(b.shape)
	if area > 0 && !math.IsInf(area, 0) {
		f.parts = append(f.parts, &part{b.key, b.link, b.shape, area, b.shape.Bound().Center()})
	}
}

// find goes through the outlines once, and again if a part links to one that lies elsewhere or is absent.
func (f *familyFinder) find(each outlinePass) (families, error) {
	if len(f.parts) == 0 {
		return families{}, nil
	}
	f.index()
	holdsAPart := func(bound orb.Bound) bool { return len(f.tree.InBound(nil, bound)) > 0 }
	found, err := each(holdsAPart)
	for _, c := range found {
		f.keep(c)
	}
	if err == nil && len(f.resolved) < len(f.byLink) {
		unresolved := func(id string) bool { return f.byLink[id] != nil && !f.resolved[id] }
		found, err = each(func(orb.Bound) bool { return true })
		for _, c := range found {
			if slices.ContainsFunc(c.linkIDs, unresolved) {
				f.keep(c)
			}
		}
	}
	return f.decide(), err
}

func (f *familyFinder) keep(c *candidate) {
	for _, id := range c.linkIDs {
		if f.byLink[id] != nil {
			f.resolved[id] = true
		}
	}
	f.candidates = append(f.candidates, c)
}

func (f *familyFinder) index() {
	f.byLink = map[string][]*part{}
	f.resolved = map[string]bool{}
	f.isPart = make(map[footprintKey]bool, len(f.parts))
	bound := f.parts[0].centre.Bound()
	for _, p := range f.parts {
		f.isPart[p.key] = true
		bound = bound.Extend(p.centre)
		if p.link != "" {
			f.byLink[p.link] = append(f.byLink[p.link], p)
		}
	}
	f.tree = quadtree.New(bound)
	stacks := map[orb.Point]*stack{}
	for _, p := range f.parts {
		if s := stacks[p.centre]; s != nil {
			s.parts = append(s.parts, p)
			continue
		}
		stacks[p.centre] = &stack{[]*part{p}}
		_ = f.tree.Add(stacks[p.centre]) // it is within the bound
	}
}

// appendCandidate appends a footprint if it is an outline that may have parts. It does not change the finder.
func (f *familyFinder) appendCandidate(found []*candidate, b *outline) []*candidate {
	if b.tags.isPart() {
		return found
	}
	c := &candidate{key: b.key, shape: b.shape, area: planar.Area(b.shape), linkIDs: b.linkIDs}
	for _, id := range b.linkIDs {
		if parts := f.byLink[id]; parts != nil {
			c.linked = parts
		}
	}
	if b.whyLeftOut() == "" && len(b.shape) > 0 {
		c.inside = f.partsInside(b.shape, c.area)
	}
	if len(c.linked)+len(c.inside) == 0 {
		return found
	}
	c.parent = &parent{
		ids:        slices.Concat([]string{b.id}, b.ancestors),
		attributes: b.allAttributes(nil),
		ground:     b.tags.get(f.GroundField, groundFields...),
		z:          b.elevation(),
	}
	return append(found, c)
}

func (f *familyFinder) partsInside(shape orb.MultiPolygon, area float64) (inside []*part) {
	const scanlines = 8 // enough to tell most of a part from little of it
	for _, found := range f.tree.InBound(nil, shape.Bound()) {
		for _, p := range found.(*stack).parts {
			if p.area < maxPartSize*area && coveredShare(p.shape, shape, scanlines) > minShareInside {
				inside = append(inside, p)
			}
		}
	}
	return inside
}

// decide gives each part the outline that it links to, or else the smallest that it lies in. An outline is replaced
// if the union of its parts covers it.
func (f *familyFinder) decide() families {
	found := families{parents: map[footprintKey]*parent{}, replaced: map[footprintKey]bool{}}
	slices.SortStableFunc(f.candidates, func(a, b *candidate) int { return cmp.Compare(a.area, b.area) })
	covers := make([]orb.MultiPolygon, len(f.candidates))
	for i, c := range f.candidates {
		unlinked := slices.DeleteFunc(c.inside, func(p *part) bool { return f.resolved[p.link] })
		for _, p := range slices.Concat(c.linked, unlinked) {
			if p.area < maxPartSize*c.area { // a podium that is wider than a tower does not stand for it
				covers[i] = append(covers[i], p.shape...)
			}
			belongsElsewhere := p.link != "" && !f.resolved[p.link]
			if found.parents[p.key] == nil && !belongsElsewhere {
				found.parents[p.key] = c.parent
			}
		}
	}
	found.sites = f.sites(found.parents)
	for i, covered := range f.areCovered(covers) {
		if covered {
			found.replaced[f.candidates[i].key] = true
		}
	}
	return found
}

// areCovered says of each candidate whether the polygons of that number cover it.
func (f *familyFinder) areCovered(covers []orb.MultiPolygon) []bool {
	const scanlines = 100 // the coverage is then right to about a hundredth
	covered := make([]bool, len(covers))
	var group sync.WaitGroup
	workers := max(f.workers, 1)
	for first := range workers {
		group.Go(func() {
			for i := first; i < len(covers); i += workers {
				covered[i] = coveredShare(f.candidates[i].shape, covers[i], scanlines) >= building.MinCoverage
			}
		})
	}
	group.Wait()
	return covered
}
