package footprint

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/paulmach/osm"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
)

// ReadOverpassJSON starts the jobs for OpenStreetMap data as the Overpass API and the editing API write it in JSON.
func ReadOverpassJSON(in *model.Input, o Options) error {
	return readOSM(in, o, func(of osm.Type, visit func(osm.Object)) error {
		text, err := in.Text()
		if err != nil {
			return err
		}
		defer text.Close()
		s := jsonscan.NewStream(text)
		for s.Peek() != 0 { // answers may have been joined
			readAnswer(in, s, of, visit)
		}
		return s.Err()
	})
}

func readAnswer(in *model.Input, s *jsonscan.Stream, of osm.Type, visit func(osm.Object)) {
	reports := of == osm.TypeRelation // in one pass of the three
	for key := range s.Members {
		switch {
		case string(key) == "elements":
			for range s.Elements {
				var e overpassElement
				s.Scan(func(text *jsonscan.Scanner) { e.parse(text, of) })
				switch {
				case e.kind == of:
					visit(e.object())
				case reports && e.kind == "error": // as the editing API ends an answer that it could not finish
					in.Warn(model.Incomplete, "the server has reported an error")
				case reports && e.kind != osm.TypeNode && e.kind != osm.TypeWay && e.kind != "count" && s.Err() == nil:
					in.Warn(model.Unread, fmt.Sprintf("elements of the type %.40q", e.kind))
				}
				s.Fail(in.Context.Err())
			}
		case string(key) == "remark" && reports:
			s.Scan(func(text *jsonscan.Scanner) { warnOfRemark(in, text.Text()) })
		default:
			s.Value()
		}
	}
}

// warnOfRemark warns of the text with which a server ends an answer that it could not finish.
func warnOfRemark(in *model.Input, text string) {
	text = strings.TrimSpace(text)
	if !strings.HasPrefix(text, "runtime remark") { // which only informs
		in.Warn(model.Incomplete, text)
	}
}

// overpassElement is a node, a way, a relation or a relation's member.
type overpassElement struct {
	kind     osm.Type
	id       int64
	role     string
	deleted  bool
	lon, lat float64
	tags     osm.Tags
	nodes    osm.WayNodes
	members  osm.Members
}

// parse stops early at an element that is not of the wanted type, unless that is empty.
func (e *overpassElement) parse(s *jsonscan.Scanner, wanted osm.Type) {
	for key := range s.Members {
		switch string(key) {
		case "type":
			if e.kind = osm.Type(s.Text()); e.kind != wanted && wanted != "" {
				return
			}
		case "id", "ref":
			e.id = readID(s)
		case "role":
			e.role = s.Text()
		case "visible":
			e.deleted = isFalse(s.Text())
		case "lon":
			e.lon = s.Float()
		case "lat":
			e.lat = s.Float()
		case "tags":
			for name := range s.Members {
				e.tags = append(e.tags, osm.Tag{Key: string(name), Value: s.Text()})
			}
		case "nodes":
			for i := range s.Elements {
				e.node(i).ID = osm.NodeID(readID(s))
			}
		case "geometry":
			e.parseGeometry(s)
		case "members":
			e.parseMembers(s, wanted)
		default:
			s.Skip()
		}
	}
}

func readID(s *jsonscan.Scanner) int64 {
	text := s.Text()
	id, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		s.Err = cmp.Or(s.Err, fmt.Errorf("the id %.40q is not a whole number", text))
	}
	return id
}

// node returns a way's node of that number, which is at most one beyond those that it has.
func (e *overpassElement) node(i int) *osm.WayNode {
	if i == len(e.nodes) {
		e.nodes = append(e.nodes, osm.WayNode{})
	}
	return &e.nodes[i]
}

// parseGeometry reads the places that "out geom" gives a way's nodes. One outside the query's box is null.
func (e *overpassElement) parseGeometry(s *jsonscan.Scanner) {
	if s.Peek() != '[' { // the statement "convert" writes GeoJSON here
		s.Skip()
		return
	}
	for i := range s.Elements {
		node := e.node(i)
		if s.Null() {
			continue
		}
		for key := range s.Members {
			switch string(key) {
			case "lon":
				node.Lon = s.Float()
			case "lat":
				node.Lat = s.Float()
			default:
				s.Skip()
			}
		}
	}
}

func (e *overpassElement) parseMembers(s *jsonscan.Scanner, wanted osm.Type) {
	if wanted == "" { // a member has none of its own
		s.Skip()
		return
	}
	for range s.Elements {
		var m overpassElement
		m.parse(s, "")
		e.members = append(e.members, osm.Member{Type: m.kind, Ref: m.id, Role: m.role, Nodes: m.nodes})
	}
}

func (e *overpassElement) object() osm.Object {
	switch e.kind {
	case osm.TypeNode:
		return &osm.Node{ID: osm.NodeID(e.id), Visible: !e.deleted, Tags: e.tags, Lon: e.lon, Lat: e.lat}
	case osm.TypeWay:
		return &osm.Way{ID: osm.WayID(e.id), Visible: !e.deleted, Tags: e.tags, Nodes: e.nodes}
	}
	return &osm.Relation{ID: osm.RelationID(e.id), Visible: !e.deleted, Tags: e.tags, Members: e.members}
}
