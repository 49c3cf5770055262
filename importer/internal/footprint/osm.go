package footprint

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/paulmach/osm"
	"github.com/paulmach/osm/osmgeojson"
	"github.com/paulmach/osm/osmpbf"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/importer/internal/xmlscan"
)

// pass visits at least the elements of one type in a file.
type pass func(of osm.Type, visit func(osm.Object)) error

// ReadPBF starts the jobs for an OpenStreetMap PBF file.
func ReadPBF(in *model.Input, o Options) error {
	return readOSM(in, o, func(of osm.Type, visit func(osm.Object)) error {
		r, err := in.Open()
		if err != nil {
			return err
		}
		defer r.Close()
		checked := &guard{from: r}
		s := osmpbf.New(in.Context, checked, 1)
		s.SkipNodes, s.SkipWays, s.SkipRelations = of != osm.TypeNode, of != osm.TypeWay, of != osm.TypeRelation
		for s.Scan() {
			visit(s.Object())
		}
		err = s.Err()
		_ = s.Close() // it only waits for the decoder
		if err != nil {
			return fmt.Errorf("block %d: %w", checked.blocks, err)
		}
		return nil
	})
}

// ReadOSMXML starts the jobs for an OpenStreetMap XML file.
func ReadOSMXML(in *model.Input, o Options) error {
	return readOSM(in, o, func(of osm.Type, visit func(osm.Object)) error {
		text, err := in.Text()
		if err != nil {
			return err
		}
		defer text.Close()
		// Package osmxml gives no way to say that the text has been decoded already.
		d := xml.NewDecoder(text)
		d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
		for depth := 0; in.Context.Err() == nil; {
			token, err := d.Token()
			switch t := token.(type) {
			case xml.EndElement:
				depth--
			case xml.StartElement:
				if t.Name.Local == string(of) {
					err = decodeElement(d, t, visit)
				} else if depth++; depth > model.MaxDepth {
					err = xmlscan.ErrDepth
				}
			}
			if err == io.EOF { //nolint:errorlint // the decoder returns it bare
				return nil
			} else if err != nil {
				if cause, ok := errors.AsType[*xml.SyntaxError](err); ok && cause.Msg == "unexpected EOF" {
					err = xmlscan.ErrEnd
				}
				line, _ := d.InputPos()
				return fmt.Errorf("line %d: %w", line, err)
			}
		}
		return in.Context.Err()
	})
}

func decodeElement(d *xml.Decoder, start xml.StartElement, visit func(osm.Object)) error {
	if slices.Contains(start.Attr, xml.Attr{Name: xml.Name{Local: "action"}, Value: "delete"}) {
		return d.Skip() // as an editor marks them
	}
	var object osm.Object
	switch osm.Type(start.Name.Local) {
	case osm.TypeNode:
		object = new(osm.Node)
	case osm.TypeWay:
		object = new(osm.Way)
	default:
		object = new(osm.Relation)
	}
	err := d.DecodeElement(object, &start)
	if err == nil {
		visit(object)
	}
	return err
}

func isBuilding(t osm.Tags) bool {
	kind := cmp.Or(t.Find("building:part"), t.Find("building"))
	if kind == "no" {
		kind = t.Find("building")
	}
	return kind != "" && kind != "no" && t.Find("location") != "underground"
}

// readOSM goes through the file once for each type of element, so that it holds only what buildings use.
func readOSM(in *model.Input, o Options, each pass) error {
	var relations osm.Relations
	ways, nodes := map[osm.WayID]*osm.Way{}, map[osm.NodeID]*[2]float64{}
	err := each(osm.TypeRelation, func(object osm.Object) {
		if r, ok := object.(*osm.Relation); ok && r.Tags.Find("type") == "multipolygon" && isBuilding(r.Tags) {
			r.Members = slices.DeleteFunc(r.Members, func(m osm.Member) bool { return m.Type != osm.TypeWay })
			for _, m := range r.Members {
				ways[osm.WayID(m.Ref)] = nil
			}
			relations = append(relations, r)
		}
	})
	if err != nil {
		return err
	}
	err = each(osm.TypeWay, func(object osm.Object) {
		if w, ok := object.(*osm.Way); ok {
			if _, member := ways[w.ID]; member || isBuilding(w.Tags) {
				for _, n := range w.Nodes {
					nodes[n.ID] = nil
				}
				ways[w.ID] = w
			}
		}
	})
	if err != nil {
		return err
	}
	err = each(osm.TypeNode, func(object osm.Object) {
		if n, ok := object.(*osm.Node); ok {
			if _, used := nodes[n.ID]; used {
				nodes[n.ID] = &[2]float64{n.Lon, n.Lat}
			}
		}
	})
	if err != nil {
		return err
	}
	return extrudeAll(in, o, assemble(in, relations, ways, nodes))
}

func assemble(in *model.Input, relations osm.Relations, ways map[osm.WayID]*osm.Way, nodes map[osm.NodeID]*[2]float64) (all []*outline) {
	add := func(id string, t osm.Tags, data *osm.OSM) {
		b := &outline{id: id, tags: tags{}}
		if collection, err := osmgeojson.Convert(data, osmgeojson.NoMeta(true), osmgeojson.NoRelationMembership(true)); err == nil {
			for _, f := range collection.Features {
				if _, tainted := f.Properties["tainted"]; !tainted && b.shape == nil {
					b.shape = polygons(f.Geometry)
				}
			}
		}
		if len(b.shape) == 0 {
			in.Warn(model.BadObject, id+": its outline is open, or partly outside the extract")
			return
		}
		var attributes jsonscan.Attributes
		for _, tag := range t {
			b.tags.set(tag.Key, tag.Value)
			attributes.Add(tag.Key, jsonscan.Quote(nil, tag.Value))
		}
		b.attributes = attributes.Take()
		all = append(all, b)
	}
	maps.DeleteFunc(ways, func(_ osm.WayID, w *osm.Way) bool { return w == nil })
	for _, id := range slices.Sorted(maps.Keys(ways)) {
		w := ways[id]
		for i, n := range w.Nodes {
			if p := nodes[n.ID]; p != nil {
				w.Nodes[i].Lon, w.Nodes[i].Lat = p[0], p[1]
			}
		}
		if isBuilding(w.Tags) {
			area := &osm.Way{ID: 1, Nodes: w.Nodes, Tags: osm.Tags{{Key: "area", Value: "yes"}}}
			add(fmt.Sprintf("way/%d", id), w.Tags, &osm.OSM{Ways: osm.Ways{area}})
		}
	}
	for _, r := range relations {
		// Editors give new elements negative ids, which the library's packed ids cannot hold.
		area := &osm.Relation{ID: 1, Tags: osm.Tags{{Key: "type", Value: "multipolygon"}, {Key: "building", Value: "yes"}}}
		data := &osm.OSM{Relations: osm.Relations{area}}
		for i, m := range r.Members {
			points := m.Nodes
			if w := ways[osm.WayID(m.Ref)]; w != nil {
				points = w.Nodes
			}
			area.Members = append(area.Members, osm.Member{Type: osm.TypeWay, Ref: int64(i + 1), Role: cmp.Or(m.Role, "outer")})
			if len(points) > 1 {
				data.Ways = append(data.Ways, &osm.Way{ID: osm.WayID(i + 1), Nodes: points})
			}
		}
		add(fmt.Sprintf("relation/%d", r.ID), r.Tags, data)
	}
	return all
}

func extrudeAll(in *model.Input, o Options, all []*outline) error {
	var found parts
	for _, b := range all {
		if b.tags.isPart() {
			found.add(b.shape)
		}
	}
	shared := extruder{Options: &o, space: model.Space{CRS: crs.WGS84, Order: model.EastFirst, Fixed: true}, parts: found.index()}
	for some := range slices.Chunk(all, 500) {
		err := in.Go(func(sink model.Sink) error {
			e := shared
			e.sink = sink
			o.note(sink)
			sink.Describe("", "© OpenStreetMap contributors, ODbL")
			for _, b := range some {
				e.extrude(b)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
