package importer

import (
	"citylod/importer/internal/cityjson"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
)

type format struct {
	name string
	read func(*formats, *model.Input) error
}

var cityJSON = &format{"CityJSON", func(_ *formats, in *model.Input) error { return cityjson.Read(in) }}

// formats holds what the readers share between files.
type formats struct{}

func (*formats) init(Options) {}

func (*formats) detect(*source.File) (*format, error) { return cityJSON, nil }

func (*formats) partOfTileset(*source.File, *format) bool { return false }
