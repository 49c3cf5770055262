package footprint

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/paulmach/osm"
	"github.com/paulmach/osm/osmpbf"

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
		checked := &pbfValidator{from: r}
		s := osmpbf.New(in.Context, checked, 1)
		s.SkipNodes = of != osm.TypeNode
		s.SkipWays = of != osm.TypeWay
		s.SkipRelations = of != osm.TypeRelation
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
		depth := 0
		for in.Context.Err() == nil {
			token, err := d.Token()
			switch t := token.(type) {
			case xml.EndElement:
				depth--
			case xml.StartElement:
				if t.Name.Local == string(of) {
					err = decodeElement(d, t, visit)
					break
				}
				if of == osm.TypeRelation && (t.Name.Local == "remark" || t.Name.Local == "error") {
					err = reportRemark(in, d, t) // in one pass of the three
					break
				}
				depth++
				if depth > model.MaxDepth {
					err = xmlscan.ErrDepth
				}
			}
			if err == io.EOF { //nolint:errorlint // the decoder returns it bare
				return nil
			}
			if err != nil {
				cause, ok := errors.AsType[*xml.SyntaxError](err)
				if ok && cause.Msg == "unexpected EOF" {
					err = xmlscan.ErrEnd
				}
				line, _ := d.InputPos()
				return fmt.Errorf("line %d: %w", line, err)
			}
		}
		return in.Context.Err()
	})
}

// reportRemark warns of the element with which Overpass or the editing API ends an answer that it could not finish.
func reportRemark(in *model.Input, d *xml.Decoder, start xml.StartElement) error {
	var text string
	if err := d.DecodeElement(&text, &start); err != nil {
		return err
	}
	warnOfRemark(in, text)
	return nil
}

// decodeElement visits an element. One that is deleted, in a history file or by an editor, is not Visible.
func decodeElement(d *xml.Decoder, start xml.StartElement, visit func(osm.Object)) error {
	visible := !slices.Contains(start.Attr, xml.Attr{Name: xml.Name{Local: "action"}, Value: "delete"})
	var object osm.Object
	switch osm.Type(start.Name.Local) {
	case osm.TypeNode:
		object = &osm.Node{Visible: visible}
	case osm.TypeWay:
		object = &osm.Way{Visible: visible}
	default:
		object = &osm.Relation{Visible: visible}
	}
	start.Attr = slices.DeleteFunc(start.Attr, func(a xml.Attr) bool { // it must not undo an editor's deletion
		return a.Name.Local == "visible" && a.Value == "true"
	})
	err := d.DecodeElement(object, &start)
	if err == nil {
		visit(object)
	}
	return err
}
