package footprint

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"strconv"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
)

// maxHeldBytes is the most text that is held from pass to pass. Building needs more memory than that anyway.
const maxHeldBytes = 64 << 20

// ReadGeoJSON starts the jobs for feature collections, arrays of features, and features or geometries in a row. The
// file is one of the inputs, among which the dataset finds the other files of footprints.
func ReadGeoJSON(in *model.Input, o Options, d *Dataset, inputs *source.Set) error {
	file := &featureFile{File: in.File, workers: in.Workers, room: heldBytes(in)}
	return readFeatures(in, file, o, d, inputs, model.WarnOnceOfEncoding(in.Warn))
}

func heldBytes(in *model.Input) int64 { return min(in.Store.Budget()/4, maxHeldBytes) }

func readFeatures(
	in *model.Input, file *featureFile, o Options, d *Dataset, inputs *source.Set, stray func(offset int64),
) error {
	found, err := surveyGeoJSON(in.Context, file, &o, stray)
	if err != nil {
		return err
	}
	acrossFiles := found.linked || inputs.WholeSize() <= maxUnlinkedBytes
	several := false
	if acrossFiles || found.incomplete() != "" {
		if several, err = d.hasSeveralFiles(in.Context, inputs); err != nil {
			return err
		}
	}
	if !several && found.incomplete() != "" { // otherwise the other files are probably the other pages
		in.Warn(model.Incomplete, found.incomplete())
	}
	var related families
	if several && acrossFiles {
		related, err = d.findFamilies(in.Context, inputs, &o, in.Workers)
	} else {
		related, err = found.parts.find(outlinesOf(in.Context, file, &found.parts))
	}
	if err != nil {
		return err
	}
	space := model.Space{CRS: cmp.Or(found.system, file.defaultSystem()), Order: model.EastFirst}
	e := newExtruder(&o, space, related, found.absentFields)
	e.looseSurfaces = found.hasLooseSurfaces() || file.layer != nil && file.layer.Multipatch
	return startFeatureJobs(in, file, e)
}

func startFeatureJobs(in *model.Input, file *featureFile, shared extruder) error {
	share := 0.0
	return file.eachBatch(in.Context, ignoreStray, func(batch featureBatch) error {
		if file.showProgress != nil {
			file.showProgress(batch.first + len(batch.texts) - 1)
		} else if file.held != nil {
			share += 1 / float64(len(file.held))
			in.SetProgress(share, share)
		}
		p := newFeatureParser(file, shared.Options)
		return in.Go(func(sink model.Sink) error {
			e := shared
			e.sink = sink
			for i, text := range batch.texts {
				e.feature(p.parse(text, batch.first+i))
			}
			return nil
		})
	})
}

// feature emits a feature that has been parsed, or warns of it.
func (e *extruder) feature(b *outline, err error) {
	if err != nil {
		e.sink.Warn(model.BadObject, b.id+": "+err.Error())
		return
	}
	for _, note := range b.notes {
		e.sink.Note(note)
	}
	for _, name := range b.unread {
		if len(b.shape) > 0 || name == "place" { // points and lines alone are counted as having no surfaces
			e.sink.Warn(model.Unread, name)
		}
	}
	if len(b.shape) == 0 {
		e.sink.Warn(model.NoSurfaces, b.id)
		return
	}
	e.emit(b)
}

// header is what a file says of itself.
type header struct {
	system   string // the first coordinate system that is named
	features int
	// matched is how many features a WFS or OGC API query has in all, and truncated is ArcGIS's exceededTransferLimit.
	matched   int
	truncated bool
}

// incomplete returns why the file is only one page of a service's answer, or "" if it is not.
func (h *header) incomplete() string {
	const cure = "; fetch the other pages too"
	switch {
	case h.truncated:
		return "exceededTransferLimit is true" + cure
	case h.matched > h.features:
		return fmt.Sprintf("it has %d of the %d features that match", h.features, h.matched) + cure
	}
	return ""
}

// eachFeature visits the text of every feature. It calls stray for bytes that are not UTF-8.
func eachFeature(
	ctx context.Context, f *source.File, stray func(offset int64), visit func(text []byte) error,
) (header, error) {
	hasStrayBytes := false
	text, err := f.OpenText(func(offset int64) {
		hasStrayBytes = true
		stray(offset)
	})
	if err != nil {
		return header{}, err
	}
	defer text.Close()
	s := featureStream{Stream: jsonscan.NewStream(text)}
	s.visit = func(feature []byte) error {
		s.features++
		return cmp.Or(visit(feature), ctx.Err())
	}
	for c := s.Peek(); c != 0; c = s.Peek() {
		if c == '[' {
			err = s.readArray()
		} else {
			err = s.readObject()
		}
		if err != nil {
			return header{}, err
		}
	}
	if s.Err() != nil && hasStrayBytes { // in Shift JIS, Big5 and GBK, half a character can be a backslash
		return header{}, fmt.Errorf("%w; the file is not UTF-8, so convert it to that, for example with iconv", s.Err())
	}
	return s.header, s.Err()
}

// featureStream finds the features in the top-level values of a file. Its methods return the errors of visit; errors
// of syntax stay in the stream.
type featureStream struct {
	*jsonscan.Stream
	header
	visit func([]byte) error
}

// readArray visits the elements of an array of features.
func (s *featureStream) readArray() error {
	for range s.Elements {
		feature := s.Value()
		if s.Err() != nil {
			break
		}
		if err := s.visit(feature); err != nil {
			return err
		}
	}
	return nil
}

// readObject visits the features of a collection. Any other object is put together again and visited as one feature.
func (s *featureStream) readObject() error {
	single := []byte{'{'}
	isCollection := false
	for key := range s.Members {
		switch string(key) {
		case "features":
			isCollection = true
			if err := s.readArray(); err != nil {
				return err
			}
		case "crs":
			s.system = cmp.Or(s.system, legacyCRS(s.Value()))
		default:
			single = jsonscan.Quote(single, string(key))
			single = append(single, ':')
			single = append(single, s.Value()...)
			single = append(single, ',')
		}
	}
	if s.Err() != nil {
		return nil
	}
	single = append(bytes.TrimSuffix(single, []byte{','}), '}')
	if isCollection {
		s.readPaging(single)
		return nil
	}
	return s.visit(single)
}

// readPaging looks among the other members of a collection for those that services add to a page of their answer.
func (h *header) readPaging(members []byte) {
	h.truncated = false // a later page may have the rest
	s := jsonscan.Scanner{Data: members}
	for key := range s.Members {
		switch string(key) {
		case "exceededTransferLimit":
			h.truncated = isTrue(s.Text())
		case "numberMatched", "totalFeatures":
			h.matched, _ = strconv.Atoi(s.Text()) // it may be "unknown"
		case "properties":
			var inner header
			inner.readPaging(s.Skip())
			h.truncated = h.truncated || inner.truncated
		default:
			s.Skip()
		}
	}
}

// legacyCRS reads the "crs" member of GeoJSON before RFC 7946. A link is never fetched.
func legacyCRS(text []byte) (name string) {
	s := jsonscan.Scanner{Data: text}
	if s.Peek() != '{' {
		return s.Text()
	}
	for key := range s.Members {
		switch string(key) {
		case "properties":
			name = legacyCRS(s.Skip())
		case "name", "code", "urn", "href":
			name = s.Text()
		default:
			s.Skip()
		}
	}
	return name
}
