package importer

import (
	"context"

	"citylod/importer/internal/assimp"
	"citylod/importer/internal/design"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
)

var (
	kmlModels = &format{name: "KML", read: func(r *readers, in *model.Input) error { return r.designs.ReadKML(in) }}

	designFormats = map[*design.Format]*format{
		design.COLLADA: designFormat(design.COLLADA),
		design.FBX:     designFormat(design.FBX),
		design.ThreeDS: designFormat(design.ThreeDS),
		design.IFC:     designFormat(design.IFC),
	}
)

func designFormat(f *design.Format) *format {
	return &format{name: f.Name(), read: func(r *readers, in *model.Input) error { return r.designs.Read(in, f) }}
}

// isDesignMesh reports whether a format is one of the design formats that cannot say where a model lies.
func (f *format) isDesignMesh() bool {
	return f == designFormats[design.COLLADA] || f == designFormats[design.FBX] || f == designFormats[design.ThreeDS]
}

func (r *readers) prepareDesigns(o Options) {
	given := newFinder(o)
	r.kmlLinks = new(design.Links)
	r.designs = design.Reader{
		Up:        o.Up,
		UnitM:     o.UnitM,
		Located:   given.GivenPlace || given.GivenOffset,
		Converter: assimp.Converter{TempDir: o.TempDir},
	}
}

// placedByKML reports whether a file is read through a KML file among the inputs, and so not by itself.
func (r *readers) placedByKML(ctx context.Context, f *source.File, format *format) (bool, error) {
	if !format.isDesignMesh() {
		return false, nil
	}
	return r.kmlLinks.Names(ctx, r.inputs, f)
}
