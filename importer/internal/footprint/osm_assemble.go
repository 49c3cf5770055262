package footprint

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/osm"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/importer/internal/paged"
	"citylod/internal/proj"
)

// osmBuilding is a way or a relation that has not yet been given its shape.
type osmBuilding struct {
	element
	kind osm.Type
	// holesFrom has the members of an untagged multipolygon, if the building is its outer way.
	holesFrom osm.Members
}

// readOSM starts the jobs for the buildings of a file: ways by id, then relations.
func readOSM(in *model.Input, o Options, each pass) error {
	x := newExtract(in.Store)
	defer in.AfterJobs(x.close)
	if err := x.read(in, each); err != nil {
		return err
	}
	finder := familyFinder{Options: &o, workers: in.Workers}
	absentFields := o.namedFields()
	total := 0
	for b := range x.buildings {
		total++
		if slices.ContainsFunc(b.tags, mentionsPart) && b.tagSet().isPart() {
			finder.addPart(x.outline(b, x.shapeOf(b)))
		}
		absentFields = slices.DeleteFunc(absentFields, func(field string) bool { return b.tagSet().get(field) != "" })
		if err := in.Context.Err(); err != nil {
			return err
		}
	}
	found, err := finder.find(func(wanted boundFilter) (found []*candidate, err error) {
		for b := range x.buildings {
			if shape := x.shapeOf(b); wanted(shape.Bound()) {
				found = finder.appendCandidate(found, x.outline(b, shape))
			}
			if err := in.Context.Err(); err != nil {
				return nil, err
			}
		}
		return found, nil
	})
	if err != nil {
		return err
	}
	space := model.Space{CRS: proj.WGS84, Order: model.EastFirst, Fixed: true}
	return x.startJobs(in, newExtruder(&o, space, found, absentFields), total)
}

func (x *extract) startJobs(in *model.Input, shared extruder, total int) error {
	const jobBuildings = 500 // enough to hide the cost of starting a job
	const extractDone = 3 * passShare
	var pending []osmBuilding
	done := 0
	for b := range x.buildings {
		pending = append(pending, b)
		done++
		if len(pending) < jobBuildings && done < total {
			continue
		}
		some := pending
		share := extractDone + (1-extractDone)*float64(done)/float64(total)
		pending = nil
		in.SetProgress(share, share)
		err := in.Go(func(sink model.Sink) error {
			x.extrude(some, shared, sink)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (x *extract) extrude(buildings []osmBuilding, e extruder, sink model.Sink) {
	e.sink = sink
	sink.Describe("", "© OpenStreetMap contributors, ODbL")
	for _, b := range buildings {
		out := x.outline(b, x.shapeOf(b))
		if len(out.shape) > 0 || out.whyLeftOut() != "" {
			e.emit(out)
		} else {
			sink.Warn(model.BadObject, out.id+": its outline is open, or partly outside the extract; "+
				"an Overpass query needs out geom")
		}
	}
}

func (x *extract) buildings(yield func(osmBuilding) bool) {
	for span := range x.ways.Latest {
		b := osmBuilding{element: elementAt(x.ways, span), kind: osm.TypeWay}
		if !isBuilding(b.tags) || len(b.members) != 1 {
			continue
		}
		relation, isOuter := x.multipolygonOf(b.id)
		switch {
		case isOuter && isUntagged(relation.tags):
			b.holesFrom = relation.members
		case isOuter && repeats(b.element, relation) && x.multipolygon(relation.members) != nil:
			continue
		}
		if !yield(b) {
			return
		}
	}
	for span := range x.relations.Latest {
		b := osmBuilding{element: elementAt(x.relations, span), kind: osm.TypeRelation}
		if isBuilding(b.tags) && !yield(b) {
			return
		}
	}
}

// multipolygonOf returns the first multipolygon whose only outer way has that id.
func (x *extract) multipolygonOf(way int64) (relation element, found bool) {
	span, found := x.outerWays.First(keyOf(way))
	if !found {
		return relation, false
	}
	return elementAt(x.outerWays, span), true
}

// repeats reports whether the outer way of a multipolygon is tagged as the same building again. Drawing it would
// fill the courtyards. Parts are left alone, since they share ways with those above and below.
func repeats(way, relation element) bool {
	wayTags, relationTags := way.tagSet(), relation.tagSet()
	differs := func(name string) bool {
		return wayTags[name] != "" && relationTags[name] != "" && wayTags[name] != relationTags[name]
	}
	sameHeight := !differs("height") && !differs("buildinglevels")
	hasCourtyard := len(relation.members) > 1
	return isBuilding(relation.tags) && hasCourtyard && sameHeight && !wayTags.isPart() && !relationTags.isPart()
}

func (x *extract) way(id int64) element {
	for _, table := range []*paged.Table{x.ways, x.bareWays} {
		if spans := slices.Collect(table.Find(keyOf(id))); len(spans) > 0 {
			return elementAt(table, spans[len(spans)-1])
		}
	}
	return element{}
}

func mentionsPart(tag osm.Tag) bool {
	return strings.Contains(strings.ToLower(tag.Key), "part") || strings.Contains(strings.ToLower(tag.Value), "part")
}

func (e element) tagSet() tags {
	set := tags{}
	for _, tag := range e.tags {
		set.set(tag.Key, tag.Value)
	}
	return set
}

func osmID(kind osm.Type, id int64) string { return fmt.Sprintf("%s/%d", kind, id) }

func attributesOf(tags osm.Tags) []byte {
	var attributes jsonscan.Attributes
	for _, tag := range tags {
		attributes.Add(tag.Key, jsonscan.Quote(nil, tag.Value))
	}
	return attributes.Take()
}

// outline returns a building with its shape, and with what its outer way and its group say of it.
func (x *extract) outline(b osmBuilding, shape orb.MultiPolygon) *outline {
	out := &outline{key: footprintKey{string(b.kind), b.id}, id: osmID(b.kind, b.id), shape: shape, z: math.NaN()}
	if id, ok := b.soleOuterWay(); ok && b.kind == osm.TypeRelation {
		if way := x.way(id); isBuilding(way.tags) && repeats(way, b.element) {
			onlyOnWay := slices.DeleteFunc(way.tags, func(tag osm.Tag) bool { return b.tags.HasTag(tag.Key) })
			b.tags = slices.Concat(b.tags, onlyOnWay)
			out.ancestors = append(out.ancestors, osmID(osm.TypeWay, id))
		}
	}
	out.linkIDs = append([]string{out.id}, out.ancestors...)
	out.tags = b.tagSet()
	out.attributes = attributesOf(b.tags)
	if g := x.groups[out.key]; g != nil {
		out.link = g.outline
		out.ancestors = append(out.ancestors, g.id)
		out.inherited = g.attributes
	}
	return out
}

// shapeOf returns the polygons of a building, or none if it is open or incomplete.
func (x *extract) shapeOf(b osmBuilding) orb.MultiPolygon {
	if b.kind == osm.TypeRelation {
		return x.multipolygon(b.members)
	}
	if shape := x.multipolygon(b.holesFrom); shape != nil {
		return shape
	}
	ring := orb.Ring(x.line(b.members[0].Nodes))
	if !ring.Closed() {
		return nil
	}
	if ring.Orientation() == orb.CW { // so that the roof does not depend on the way's direction
		ring.Reverse()
	}
	return orb.MultiPolygon{{ring}}
}

func (x *extract) multipolygon(members osm.Members) orb.MultiPolygon {
	var lines []orb.LineString
	seen := map[int64]bool{}
	for _, m := range members {
		if seen[m.Ref] {
			continue
		}
		seen[m.Ref] = true
		if way := x.way(m.Ref); len(way.members) == 1 {
			m.Nodes = way.members[0].Nodes
		}
		line := x.line(m.Nodes)
		if len(line) < 2 {
			return nil
		}
		lines = append(lines, line)
	}
	return nestRings(joinRings(lines))
}
