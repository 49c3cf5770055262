package importer

import (
	"context"
	"strings"

	"citylod/importer/internal/foreign"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/importer/internal/vector"
)

// ignoredNote starts the notes about files that were ignored for their format.
const ignoredNote = "ignored: "

// reportIgnored says what a user needs to know of a file in a folder or a zip archive whose format is not read.
func (r *pipeline) reportIgnored(ctx context.Context, f *source.File, format *foreign.Format) error {
	mayBeGivenAsRaster := format.IsRaster() && len(r.Terrain)+len(r.Imagery) > 0
	if format.Content == foreign.Other || mayBeGivenAsRaster {
		return nil
	}
	return r.start(ctx, &inputFile{name: f.Name}, func(sink model.Sink) error {
		sink.Note(ignoredNote + format.Name + "; " + format.Cure)
		if format.Content != foreign.Workbook && format.Content != foreign.Raster {
			sink.Warn(model.Unread, format.Name)
		}
		return nil
	})
}

// ignoredFormats returns the notes that [pipeline.reportIgnored] has made, and those on layers that were left out.
func (r *Report) ignoredFormats() (notes []string) {
	for _, note := range r.Notes {
		if strings.HasPrefix(note, ignoredNote) || strings.HasPrefix(note, vector.LeftOut) {
			notes = append(notes, note)
		}
	}
	return notes
}

// foreignFormat returns the [foreign.Format] of a file as an error, or nil if the format is not known.
func foreignFormat(f *source.File) error {
	format, err := foreign.Of(f)
	if format == nil {
		return err
	}
	return format
}
