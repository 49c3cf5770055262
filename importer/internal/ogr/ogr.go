// Package ogr converts vector formats to GeoJSON features with GDAL: ogrinfo lists the layers of a source, and ogr2ogr
// writes those that are chosen. Coordinates stay in their own system, with all their digits.
package ogr

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"citylod/importer/internal/gdal"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/importer/internal/vector"
	"citylod/internal/programs"
)

// Options has fields of importer.Options, which documents them.
type Options struct {
	Patterns []string // its Layers
	SQL      string
	TempDir  string
}

// Format is a kind of source that GDAL reads.
type Format struct {
	Name   string
	driver string
	// hasLayers says that a source may hold several.
	hasLayers bool
	// stage puts the source's files into the folder, and says how to open them.
	stage func(*conversion) error
}

// conversion is the work on one source.
type conversion struct {
	Options
	vector.Conversion
	ctx    context.Context
	format *Format
	file   *source.File
	folder *gdal.Folder

	// These are set by stage. If it leaves open empty, nothing is read.
	open       []string // the arguments that open the source
	env        []string
	name       string // for the ids of features that have none
	defaultCRS string
	multipatch bool
	shortNames bool
	// header is GeoJSON that goes before the features.
	header []byte
	// decode, if set, corrects the encoding of names and values.
	decode func([]byte) []byte
}

// Converter returns the converter for sources of the format.
func (format *Format) Converter(o Options) vector.Converter {
	return func(ctx context.Context, f *source.File, to *vector.Store) (*vector.Conversion, error) {
		folder, err := gdal.NewFolder(o.TempDir)
		if err != nil {
			return nil, err
		}
		c := &conversion{Options: o, ctx: ctx, format: format, file: f, folder: folder, name: f.Stem()}
		err = c.convert(to)
		return &c.Conversion, errors.Join(err, folder.Close())
	}
}

func (c *conversion) convert(to *vector.Store) error {
	if _, err := programs.OGR2OGR.Find(); err != nil {
		return fmt.Errorf("its format is %s: %w", c.format.Name, err)
	}
	if err := c.format.stage(c); err != nil || c.open == nil {
		return err
	}
	all, err := c.listLayers()
	if err != nil {
		return err
	}
	chosen := all
	if c.format.hasLayers && !c.isQuery() {
		if chosen, err = c.choose(all); err != nil {
			return err
		}
	}
	for _, l := range chosen {
		converted, err := c.convertLayer(l, to)
		if err != nil {
			return err
		}
		switch {
		case c.file.Database != nil && !c.isQuery():
			converted.Name = l.name
		case len(chosen) > 1:
			converted.Name += "-" + l.name
		}
		c.Layers = append(c.Layers, converted)
	}
	return nil
}

// dependOn records that the result depends on a file beside the source, or on its absence.
func (c *conversion) dependOn(name string) {
	if c.file.OnDisk() {
		c.Sidecars = append(c.Sidecars, filepath.Join(filepath.Dir(c.file.Name), name))
	}
}

// beside returns the file of a name beside the source, or nil if there is none.
func (c *conversion) beside(name string) (*source.File, error) {
	f, err := gdal.Sidecar(c.file, name)
	if f != nil {
		name = f.BaseName() // whose case may differ
	}
	c.dependOn(name)
	return f, err
}

func (c *conversion) listLayers() ([]layer, error) {
	args := []string{"-ro", "-so", "-al", "-nomd", "-noextent"}
	if c.file.Database != nil {
		args = append(args, "-nocount") // it would read every table
	}
	if c.isQuery() {
		args = append(args, "-sql", c.query("*"))
	}
	var listing strings.Builder
	said, err := c.run(programs.OGRInfo, append(args, c.open...), &listing)
	if err != nil {
		return nil, err
	}
	layers := parseListing(listing.String())
	if len(layers) == 0 && (len(said.errors) > 0 || !c.format.hasLayers) {
		return nil, c.cannotRead(cmp.Or(said.firstError(), "it has no layer"))
	}
	return layers, nil
}

// run runs a program on the source, and returns what it has complained of without giving up.
func (c *conversion) run(p programs.Program, args []string, stdout io.Writer) (*complaints, error) {
	stderr := new(complaints)
	err := c.folder.Run(c.ctx, gdal.Command{
		Program: p,
		Drivers: []string{c.format.driver, "GeoJSON"},
		Args:    args,
		Env:     append([]string{"OGR_WKT_PRECISION=17"}, c.env...),
		Stdout:  stdout,
		Stderr:  stderr,
	})
	failure, failed := errors.AsType[*programs.FailedError](err)
	if !failed {
		return stderr, err
	}
	return stderr, c.cannotRead(cmp.Or(stderr.firstError(), failure.Error()))
}

func (c *conversion) cannotRead(reason string) error {
	cure := "fetch or export it again"
	if c.file.Database != nil {
		cure = "check the address, the password and Options.SQL"
	}
	return fmt.Errorf("GDAL cannot read it as %s (%s); %s", c.format.Name, reason, cure)
}

func (c *conversion) convertLayer(l layer, to *vector.Store) (vector.Layer, error) {
	out := vector.Layer{
		Name:       c.name,
		CRS:        cmp.Or(l.crs, c.defaultCRS),
		KeyField:   l.keyField,
		Multipatch: c.multipatch || l.isMultipatch(),
		ShortNames: c.shortNames,
	}
	said, err := c.writeFeatures(l, out.Multipatch, &out, to)
	if said != nil && said.hasUnsupportedGeometry && !out.Multipatch {
		said, err = c.writeFeatures(l, true, &out, to)
	}
	if err != nil {
		return out, err
	}
	for _, message := range said.errors {
		c.Warn(model.BadObject, "GDAL: "+message)
	}
	for _, message := range said.warnings {
		c.Note("GDAL: " + message)
	}
	for _, name := range l.otherGeometries {
		c.Warn(model.Unread, "geometry column "+name)
	}
	return out, nil
}

// writeFeatures runs ogr2ogr, which cuts curves into lines by itself. A layer that has TINs or polyhedral
// surfaces must be read withWKT.
func (c *conversion) writeFeatures(
	l layer, withWKT bool, out *vector.Layer, to *vector.Store,
) (said *complaints, err error) {
	args := []string{"-f", "GeoJSON", "-lco", "SIGNIFICANT_FIGURES=17"}
	if l.keyField != "" {
		args = append(args, "-preserve_fid")
	}
	args = slices.Concat(args, []string{"/vsistdout/"}, c.open)
	switch {
	case withWKT:
		args = append(args, "-nlt", "MULTIPOLYGON")
		args = append(args, c.openWithWKT(l)...)
	case c.isQuery():
		args = append(args, "-sql", c.query("*"))
	case c.format.hasLayers:
		args = append(args, l.name)
	}
	out.Features, err = to.Keep(c.file, func(w *bufio.Writer) error {
		r, pipe := io.Pipe()
		ran := make(chan error)
		go func() {
			var err error
			said, err = c.run(programs.OGR2OGR, args, pipe)
			pipe.CloseWithError(err)
			ran <- err
		}()
		_, _ = w.Write(c.header) // the writer keeps its error
		count, err := tidy(w, r, c.decode)
		out.Count = count
		r.CloseWithError(err)
		runErr := <-ran
		if _, storeErr := w.Write(nil); storeErr != nil { // which has made the program fail too
			return storeErr
		}
		return cmp.Or(runErr, err)
	})
	return said, err
}
