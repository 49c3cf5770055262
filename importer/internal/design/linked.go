package design

import (
	"context"
	"path/filepath"

	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
)

// IsKML reports whether a text starts as a KML file does.
func IsKML(head []byte) bool { return rootName(head) == "kml" }

// Links knows which of an import's files its KML files name, so that those are not also read without their places.
// It keeps what it has found from file to file. It is not goroutine safe.
type Links struct {
	// namedBy has the input that holds the KML, for each file that is named. It is nil until the inputs are searched.
	namedBy map[string]*source.File
	paths   []string    // of the inputs on disk that hold KML
	toldOf  *source.Set // the latest set that depends on all of those
}

// Names reports whether a KML file among all the inputs names a file. The first call searches them.
func (l *Links) Names(ctx context.Context, inputs *source.Set, f *source.File) (bool, error) {
	if l.namedBy == nil {
		l.namedBy = map[string]*source.File{}
		if err := inputs.WalkWhole(ctx, l.search); err != nil {
			*l = Links{}
			return false, err
		}
	}
	by := l.namedBy[identity(f)]
	switch {
	case by != nil && by.OnDisk():
		inputs.DependOn([]string{by.Name})
	case by == nil && l.toldOf != inputs: // any of them may come to name it
		l.toldOf = inputs
		inputs.DependOn(l.paths)
	}
	return by != nil, nil
}

func (l *Links) search(f, input *source.File) {
	if !IsKML(textHead(f)) {
		return
	}
	if input.OnDisk() {
		l.paths = append(l.paths, input.Name)
	}
	doc, err := parseKML(f, func(model.Warning, string) {})
	if err != nil {
		return // the file's own turn reports that
	}
	for _, p := range doc.Placemarks {
		for _, m := range p.Models {
			if file, err := f.Resource(m.Href); err == nil {
				l.namedBy[identity(file)] = input
			}
		}
	}
}

// identity is the same for a file however its folder was spelled.
func identity(f *source.File) string {
	if name, err := filepath.Abs(f.Name); err == nil && f.Listable() {
		return name
	}
	return f.Name
}
