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
	named map[string]bool // nil until the inputs have been searched
	paths []string        // of the inputs that hold KML
}

// Names reports whether a KML file among all the inputs names a file. The first call searches them.
func (l *Links) Names(ctx context.Context, inputs *source.Set, f *source.File) (bool, error) {
	if l.named == nil {
		l.named = map[string]bool{}
		if err := inputs.WalkWhole(ctx, l.search); err != nil {
			l.named = nil
			return false, err
		}
	}
	inputs.DependOn(l.paths)
	return l.named[identity(f)], nil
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
				l.named[identity(file)] = true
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
