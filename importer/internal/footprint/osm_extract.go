package footprint

import (
	"cmp"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/osm"

	"citylod/importer/internal/model"
	"citylod/importer/internal/paged"
	"citylod/internal/spill"
)

// extract is what buildings use of an OpenStreetMap file.
type extract struct {
	relations *paged.Table // by their order in the file
	ways      *paged.Table // by id, as are nodes
	nodes     *paged.Table
	// bareWays holds the ways without tags or a version. Overpass's "out skel" repeats members of relations so, and
	// that must not replace a building.
	bareWays *paged.Table
	// groups holds the relations of the type "building", by the key of each member. They are few.
	groups map[footprintKey]*group
	// outerWays holds the multipolygons that have one outer way, by the id of that way.
	outerWays *paged.Table
}

// group is a relation of the type "building", which ties an outline and its parts together.
type group struct {
	id, outline string // outline is empty if no member has that role
	attributes  []byte
}

// keyOf keeps the order of ids, which editors make negative.
func keyOf[ID ~int64](id ID) uint64 { return uint64(id) ^ 1<<63 }

// idFilter is a Bloom filter with one hash: it holds the ids that were added and perhaps others, in little memory.
type idFilter []uint64

func (s idFilter) add(id int64) { s[uint64(id)/64%uint64(len(s))] |= 1 << (uint64(id) % 64) }

func (s idFilter) has(id int64) bool { return s[uint64(id)/64%uint64(len(s))]>>(uint64(id)%64)&1 != 0 }

func newExtract(store *paged.Store) *extract {
	return &extract{
		relations: paged.NewTable(store),
		ways:      paged.NewTable(store),
		bareWays:  paged.NewTable(store),
		nodes:     paged.NewTable(store),
		groups:    map[footprintKey]*group{},
		outerWays: paged.NewTable(store),
	}
}

func (x *extract) close() {
	x.relations.Close()
	x.ways.Close()
	x.bareWays.Close()
	x.nodes.Close()
	x.outerWays.Close()
}

func isBuilding(t osm.Tags) bool {
	kind := cmp.Or(t.Find("building:part"), t.Find("building"))
	if kind == "no" {
		kind = t.Find("building")
	}
	return kind != "" && kind != "no"
}

// isUntagged reports whether a multipolygon leaves its tags to its outer way, as was usual until 2017.
func isUntagged(t osm.Tags) bool {
	return !slices.ContainsFunc(t, func(tag osm.Tag) bool {
		return tag.Key != "type" && tag.Key != "source" && tag.Key != "created_by"
	})
}

// passShare is the share of the work on a file that each of the three passes stands for in the progress display.
const passShare = 0.15

// read goes through the file once for each type of element: relations name ways, and ways name nodes.
func (x *extract) read(in *model.Input, each pass) error {
	// The filter of nodes takes at most a quarter of the store's budget, and about the size of the file.
	words := min(in.Store.Budget()/32, in.Size()/8) + 1
	e := extractor{extract: x, in: in, wantedWays: make(idFilter, words/8+1), wantedNodes: make(idFilter, words)}
	passes := []struct {
		of    osm.Type
		table *paged.Table
		visit func(osm.Object)
	}{
		{osm.TypeRelation, x.relations, e.addRelation},
		{osm.TypeWay, x.ways, e.addWay},
		{osm.TypeNode, x.nodes, e.addNode},
	}
	for i, p := range passes {
		in.SetProgress(passShare*float64(i), passShare*float64(i+1))
		count := 0
		err := each(p.of, func(object osm.Object) {
			count++
			if count%model.CheckpointEvery == 0 {
				_ = in.Checkpoint() // a pass ends with its context, and the store is checked after it
			}
			p.visit(object)
		})
		p.table.Seal()
		if err := cmp.Or(err, in.Store.Err()); err != nil {
			return err
		}
	}
	x.bareWays.Seal()
	x.indexOuterWays()
	return in.Store.Err()
}

func (x *extract) indexOuterWays() {
	for span := range x.relations.Latest {
		e := elementAt(x.relations, span)
		if id, ok := e.soleOuterWay(); ok {
			x.outerWays.Add(keyOf(id), e.append(nil))
		}
	}
	x.outerWays.Seal()
}

// extractor keeps the elements that buildings use, and ignores all others. A history file has the versions of an
// element in a row, and the last one counts.
type extractor struct {
	*extract
	in                      *model.Input
	wantedWays, wantedNodes idFilter
	buffer                  []byte

	// The elements that were kept last, and the key of that relation.
	lastWay      osm.WayID
	lastRelation osm.RelationID
	relationKey  uint64
}

func (x *extractor) addRelation(object osm.Object) {
	r, ok := object.(*osm.Relation)
	if !ok {
		return
	}
	kind := r.Tags.Find("type")
	if r.Visible && kind == "building" {
		x.addGroup(r)
	}
	wanted := r.Visible && kind == "multipolygon" && (isBuilding(r.Tags) || isUntagged(r.Tags))
	supersedes := x.relations.Len() > 0 && r.ID == x.lastRelation
	if !wanted && !supersedes {
		return
	}
	e := element{id: int64(r.ID), tags: r.Tags}
	for _, m := range r.Members {
		isRing := m.Role == "outer" || m.Role == "inner" || m.Role == ""
		if wanted && m.Type == osm.TypeWay && isRing {
			x.wantedWays.add(m.Ref)
			e.members = append(e.members, m)
		}
	}
	if !wanted {
		e.tags = nil
	}
	if !supersedes {
		x.relationKey++
	}
	x.lastRelation = r.ID
	x.relations.Add(x.relationKey, e.append(nil))
}

func (x *extractor) addGroup(r *osm.Relation) {
	described := slices.DeleteFunc(slices.Clone(r.Tags), func(tag osm.Tag) bool { return tag.Key == "type" })
	g := &group{id: osmID(osm.TypeRelation, int64(r.ID)), attributes: attributesOf(described)}
	outlines := 0
	for _, m := range r.Members {
		x.groups[footprintKey{string(m.Type), m.Ref}] = g
		if m.Role == "outline" {
			g.outline = osmID(m.Type, m.Ref)
			outlines++
		}
	}
	if outlines > 1 { // each part then belongs to the one that it lies in
		g.outline = ""
	}
}

func (x *extractor) addWay(object osm.Object) {
	w, ok := object.(*osm.Way)
	if !ok {
		return
	}
	wanted := x.wantedWays.has(int64(w.ID)) || isBuilding(w.Tags)
	supersedes := x.ways.Len() > 0 && w.ID == x.lastWay
	if !wanted && !supersedes {
		return
	}
	e := element{id: int64(w.ID)}
	if w.Visible {
		for _, n := range w.Nodes {
			x.wantedNodes.add(int64(n.ID))
		}
		e.tags = w.Tags
		e.members = osm.Members{{Nodes: w.Nodes}}
	}
	x.buffer = e.append(x.buffer[:0])
	if w.Visible && w.Version == 0 && len(w.Tags) == 0 {
		x.bareWays.Add(keyOf(w.ID), x.buffer)
		return
	}
	x.lastWay = w.ID
	x.ways.Add(keyOf(w.ID), x.buffer)
}

func (x *extractor) addNode(object osm.Object) {
	n, ok := object.(*osm.Node)
	if !ok || !n.Visible {
		return
	}
	if x.wantedNodes.has(int64(n.ID)) {
		x.nodes.Add(keyOf(n.ID), spill.Bytes([]float64{n.Lon, n.Lat}))
	}
	if isBuilding(n.Tags) && n.Tags.Find("building") != "entrance" {
		x.in.Warn(model.NoSurfaces, osmID(osm.TypeNode, int64(n.ID)))
	}
}

// line returns the places of some nodes, or nil if the file lacks one. Overpass gives a way's nodes their places.
func (x *extract) line(nodes osm.WayNodes) orb.LineString {
	line := make(orb.LineString, len(nodes))
	for i, n := range nodes {
		line[i] = n.Point()
		found := line[i] != orb.Point{}
		for span := range x.nodes.Find(keyOf(n.ID)) {
			x.nodes.Read(spill.Bytes(line[i][:])[:0], span)
			found = true
		}
		if !found {
			return nil
		}
	}
	return line
}
