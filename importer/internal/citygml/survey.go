package citygml

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/cespare/xxhash/v2"

	"citylod/importer/internal/model"
	"citylod/importer/internal/xmlscan"
)

// chunk is a run of whole members: children of the root element.
type chunk struct {
	offset, size int64
	line         int
	ids          []uint64 // hashed
	colours      bool     // it has materials for other members
	features     bool
}

type survey struct {
	chunks []chunk
	wanted map[uint64]bool // ids that are linked to from another member
	crs    string          // the first that the file names

	xmlscan.Scanner
	offset        int64 // of Data
	line, counted int   // the line at Data[counted]
	depth         int
	open          bool // the last chunk takes more members
	materialDepth int  // of the material that we are in, or 0

	firstID        int // of this member, in the last chunk
	links, targets []uint64
}

func surveyOf(in *model.Input) (*survey, error) {
	text, err := in.Text()
	if err != nil {
		return nil, err
	}
	defer text.Close()
	s := &survey{wanted: map[uint64]bool{}, line: 1}
	s.Data = make([]byte, 0, model.JobBytes/4)
	for ended := false; !ended; {
		// What follows the latest tag is kept, since it may be that element's text.
		keep := s.Pos
		s.lineAt(keep)
		s.offset, s.Data = s.offset+int64(keep), s.Data[:copy(s.Data, s.Data[keep:])]
		if s.Pos, s.counted = 0, 0; len(s.Data) >= model.MaxRecord {
			return nil, fmt.Errorf("line %d: one tag or text is longer than the limit of 1 GiB", s.line)
		}
		s.Data = slices.Grow(s.Data, len(s.Data))
		n, err := io.ReadFull(text, s.Data[len(s.Data):cap(s.Data)])
		if ended = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); err != nil && !ended {
			return nil, err
		}
		s.Data = s.Data[:len(s.Data)+n]
		if err := errors.Join(s.scan(), in.Context.Err()); err != nil {
			return nil, fmt.Errorf("line %d: %w", s.lineAt(s.Pos), err)
		}
	}
	if s.depth > 0 {
		return nil, fmt.Errorf("line %d: %w", s.lineAt(s.Pos), xmlscan.ErrEnd)
	}
	return s, nil
}

func (s *survey) lineAt(pos int) int {
	s.line += bytes.Count(s.Data[s.counted:pos], []byte{'\n'})
	s.counted = pos
	return s.line
}

func (s *survey) scan() error {
	for {
		before := s.Pos
		kind := s.Next()
		switch {
		case kind == xmlscan.None:
			s.Pos = before
			return nil
		case kind == xmlscan.End && s.depth == 0:
			return fmt.Errorf("</%.40s> closes nothing; a start tag before it is missing", s.Name)
		case kind == xmlscan.End:
			if s.materialDepth > 0 && string(s.Name) == "target" {
				s.targets = append(s.targets, xxhash.Sum64(fragment(xmlscan.Decode(s.Data[before:s.At]))))
			}
			s.leave()
		case s.depth == model.MaxDepth:
			return xmlscan.ErrDepth
		default:
			if s.enter(); kind == xmlscan.Empty {
				s.leave()
			}
		}
	}
}

func (s *survey) enter() {
	if s.depth++; s.depth == 2 {
		features := string(s.Name) != "appearanceMember"
		if !s.open || s.chunks[len(s.chunks)-1].features != features {
			s.chunks = append(s.chunks, chunk{offset: s.offset + int64(s.At), line: s.lineAt(s.At), features: features})
		}
		s.firstID, s.links, s.targets = len(s.chunks[len(s.chunks)-1].ids), s.links[:0], s.targets[:0]
	}
	if string(s.Name) == "X3DMaterial" {
		s.materialDepth = s.depth
	}
	if len(s.Attrs) < len(` id=""`) || s.depth < 2 {
		return
	}
	if s.crs == "" {
		s.crs = string(xmlscan.Decode(xmlscan.Attr(s.Attrs, "srsName")))
	}
	if id := xmlscan.Attr(s.Attrs, "id"); id != nil {
		c := &s.chunks[len(s.chunks)-1]
		c.ids = append(c.ids, xxhash.Sum64(id))
	} else if href := xmlscan.Attr(s.Attrs, "href"); href != nil && followed(s.Name) {
		s.links = append(s.links, xxhash.Sum64(fragment(href)))
	}
}

func (s *survey) leave() {
	if s.depth == s.materialDepth {
		s.materialDepth = 0
	}
	if s.depth--; s.depth != 1 {
		s.open = s.open && s.depth > 0
		return
	}
	c := &s.chunks[len(s.chunks)-1]
	c.size = s.offset + int64(s.Pos) - c.offset
	s.open = c.size < model.JobBytes
	if len(s.links)+len(s.targets) == 0 {
		return
	}
	own := c.ids[s.firstID:]
	slices.Sort(own)
	foreign := func(id uint64) bool { _, found := slices.BinarySearch(own, id); return !found }
	c.colours = c.colours || slices.ContainsFunc(s.targets, foreign)
	for _, id := range s.links {
		if foreign(id) {
			s.wanted[id] = true
		}
	}
}

// fragment returns the id that a link within the file names. A link to another
// file keeps its "#", and so matches no id.
func fragment(link []byte) []byte { return bytes.TrimPrefix(bytes.TrimSpace(link), []byte{'#'}) }

// followed reports whether links in a property lead to geometry.
func followed(property []byte) bool {
	switch string(property) {
	case "surfaceMember", "solidMember", "geometryMember", "baseSurface", "exterior", "element",
		"relativeGMLGeometry", "relativeGeometry", "tin":
		return true
	}
	_, geometry := levelOf(property)
	return geometry || thematic(property)
}
