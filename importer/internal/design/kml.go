package design

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"citylod/importer/internal/kml"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
)

const polygonsCure = "for footprints, convert it with GDAL: ogr2ogr -f GeoJSON out.geojson FILE"

// linkedModel is a file that placemarks name.
type linkedModel struct {
	load func() (*design, error) // reads it at the first call
	size int
	// firstUse is the model that reports what is found in the file.
	firstUse *kml.Model
	usesLeft int
}

// kmlFile is the reading of one KML file.
type kmlFile struct {
	*Reader
	in *model.Input
	// models goes by href, and has nil for a link that cannot be followed.
	models map[string]*linkedModel
}

func parseKML(f *source.File, warn func(model.Warning, string)) (*kml.Document, error) {
	data, err := f.Bytes()
	if err == nil {
		data, err = source.Text(data, model.WarnOnceOfEncoding(warn))
	}
	if err != nil {
		return nil, err
	}
	return kml.Parse(data)
}

// ReadKML starts a job for each placemark that has a model.
func (r *Reader) ReadKML(in *model.Input) error {
	doc, err := parseKML(in.File, in.Warn)
	if err != nil {
		return err
	}
	in.Report(func(s model.Sink) {
		for _, name := range doc.Unread {
			s.Warn(model.Unread, "KML "+name)
		}
	})
	if len(doc.Placemarks) == 0 {
		const problem = "KML is read for its Models, and this has none; "
		if in.Named {
			return errors.New(problem + "import the files that its NetworkLinks name, or " + polygonsCure)
		}
		in.Report(func(s model.Sink) { s.Note("ignored: KML without a Model; " + polygonsCure) })
	}
	k := kmlFile{Reader: r, in: in, models: map[string]*linkedModel{}}
	ids := placemarkIDs(doc.Placemarks, documentName(in.File))
	var shown []int
	for i := range doc.Placemarks {
		switch p := &doc.Placemarks[i]; {
		case p.Hidden:
			in.Warn(model.Unread, "KML Placemark that is not visible")
		case p.Err != nil:
			in.Warn(model.BadObject, ids[i]+": "+p.Err.Error())
		default:
			shown = append(shown, i)
			if err := k.link(p); err != nil {
				return err
			}
		}
	}
	for _, i := range shown {
		if err := k.start(&doc.Placemarks[i], ids[i]); err != nil {
			return err
		}
	}
	return nil
}

// documentName returns the name of a KML file, or of the KMZ file or folder around one that is just doc.kml.
func documentName(f *source.File) string {
	around := path.Base(path.Dir(filepath.ToSlash(f.Name)))
	if !strings.EqualFold(f.Stem(), "doc") || around == "." || around == ".." || around == "/" {
		return f.Stem()
	}
	return strings.TrimSuffix(around, path.Ext(around))
}

var insideKMZ = regexp.MustCompile(`(?i)^(?:.*/)?([^/]+)\.kmz/`)

// parentName returns the name by which the user knows a KML file: that of the KMZ file around it, if there is one.
func parentName(f *source.File) string {
	if match := insideKMZ.FindStringSubmatch(filepath.ToSlash(f.Name)); match != nil {
		return match[1]
	}
	return documentName(f)
}

// unnamedPlacemark matches what SketchUp and Google Earth call a placemark at first.
var unnamedPlacemark = regexp.MustCompile(`^(?i)(?:untitled ?)?(?:model|modell|placemark)?$`)

func placemarkIDs(placemarks []kml.Placemark, document string) []string {
	ids := make([]string, len(placemarks))
	used := idSet{}
	for i, p := range placemarks {
		name := p.Name
		if unnamedPlacemark.MatchString(name) {
			name = ""
		}
		ids[i] = used.unique(cmp.Or(p.DataID, name, p.XMLID, document))
	}
	return ids
}

// link finds the files of a placemark's models, and counts their uses.
func (k *kmlFile) link(p *kml.Placemark) error {
	for i := range p.Models {
		m := &p.Models[i]
		if _, known := k.models[m.Href]; !known {
			linked, err := k.follow(m)
			if err != nil {
				return err
			}
			k.models[m.Href] = linked
		}
		if linked := k.models[m.Href]; linked != nil {
			linked.usesLeft++
		}
	}
	return nil
}

// follow returns nil, and warns, if a model's link leads to no model within the input.
func (k *kmlFile) follow(m *kml.Model) (*linkedModel, error) {
	file, err := k.in.Resource(m.Href)
	switch {
	case errors.Is(err, source.ErrOutside):
		k.in.Warn(model.BadLink, fmt.Sprintf("%.80q: %v", m.Href, source.ErrOutside))
		return nil, nil
	case errors.Is(err, fs.ErrNotExist):
		k.in.Warn(model.MissingFile, fmt.Sprintf("%.80q", m.Href))
		return nil, nil
	case err != nil:
		return nil, err
	}
	head, err := file.Head()
	if err != nil {
		return nil, fmt.Errorf("%.80q: %w", m.Href, err)
	}
	format := FormatOfText(textHead(file))
	if Is3DS(head) {
		format = ThreeDS
	}
	if format == nil || format == IFC {
		k.in.Warn(model.Unsupported, fmt.Sprintf("%.80q, which is not COLLADA, FBX or 3DS", m.Href))
		return nil, nil
	}
	load := func() (*design, error) {
		var stray document
		data, err := format.content(file, stray.warn)
		if err != nil {
			return nil, err
		}
		d, err := k.load(k.in.Context, file, format, data)
		if err == nil {
			d.warnings = append(d.warnings, stray.warnings...)
		}
		return d, err
	}
	return &linkedModel{load: sync.OnceValues(load), size: int(file.Size()), firstUse: m}, nil
}

// start starts the job of a placemark. A file is read once, and forgotten after its last use.
func (k *kmlFile) start(p *kml.Placemark, id string) error {
	linked := make([]*linkedModel, len(p.Models))
	bytes := 0
	for i, m := range p.Models {
		if linked[i] = k.models[m.Href]; linked[i] == nil {
			continue
		}
		bytes += linked[i].size
		if linked[i].usesLeft--; linked[i].usesLeft == 0 {
			delete(k.models, m.Href)
		}
	}
	defer k.in.AfterJobs(reserve(k.in, bytes))
	return k.in.Go(func(sink model.Sink) error { return k.emit(sink, p, id, linked) })
}

// emit makes one object of a placemark's models. The first of them says how it stands on the terrain.
func (k *kmlFile) emit(sink model.Sink, p *kml.Placemark, id string, linked []*linkedModel) error {
	var emitters []emitter
	var places []placement
	for i := range p.Models {
		m := &p.Models[i]
		if linked[i] == nil {
			continue
		}
		d, err := linked[i].load()
		if err != nil {
			return fmt.Errorf("%.80q: %w", m.Href, err)
		}
		if linked[i].firstUse == m {
			d.report(sink)
		}
		place, ok := placeOnGlobe(sink, id, m.Lon, m.Lat, m.AltitudeM, m.Absolute)
		if ok && d.root != nil {
			place.transform = place.transform.Mul(m.Transform).Mul(toMetres(cmp.Or(d.unitM, 1)))
			places = append(places, place)
			emitters = append(emitters,
				emitter{design: d, sink: sink, noTextures: k.in.NoTextures, aliases: &aliases{k.in.File, m.Aliases}})
		}
	}
	if len(places) == 0 {
		return nil
	}
	o := sink.Object()
	o.ID = id
	o.Attributes = p.Attributes
	o.FreeForm = true
	if name := parentName(k.in.File); name != id {
		o.Parent = name
		o.Ancestors = []string{name}
	}
	for i := range emitters {
		e := &emitters[i]
		e.root.eachPiece(func(p piece) { e.addPiece(o, p, places[i].transform) })
	}
	places[0].applyTo(o)
	o.Oriented = isBackToBack(o)
	sink.Emit(o)
	return nil
}
