// Package vector is the contract between the readers of GIS tables, such as Shapefile and GeoParquet, and package
// footprint. A reader converts the layers of a file to GeoJSON features, so that one set of rules serves all formats.
package vector

import (
	"bufio"
	"context"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"

	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/internal/spill"
)

// Converter converts the layers of a file, and keeps their features in a store.
type Converter func(ctx context.Context, f *source.File, to *Store) (*Conversion, error)

// Layer is a table of features.
type Layer struct {
	// Name starts the ids of features that have none. No two layers of a file have the same.
	Name string
	// CRS is empty if the layer names no coordinate system. Its coordinates have east first.
	CRS string
	// KeyField names the primary key, if there is one. Its values are the "id" members of the features.
	KeyField string
	// Multipatch says that the polygons are the faces of 3D models.
	Multipatch bool
	// ShortNames says that the names of fields have been cut to [ShortNameBytes].
	ShortNames bool

	// Features holds GeoJSON features in a row, and Count says how many.
	Features *source.File
	Count    int
}

// ShortNameBytes is the longest name that a field of a dBASE table can have.
const ShortNameBytes = 10

// Conversion is the layers of a file that were chosen, and what the user is to be told of that file.
type Conversion struct {
	Layers []Layer
	// Sidecars has the other paths on disk that were read or looked for.
	Sidecars []string

	notes    []string
	warnings []warning
}

type warning struct {
	kind  model.Warning
	where string
}

// LeftOut starts the notes about what was left out on purpose, which may explain an import that yields nothing.
const LeftOut = "left out: "

// Note is like that of [model.Sink].
func (c *Conversion) Note(text string) { c.notes = append(c.notes, text) }

// Warn is like that of [model.Sink].
func (c *Conversion) Warn(kind model.Warning, where string) {
	c.warnings = append(c.warnings, warning{kind, where})
}

// Report passes the notes and warnings on.
func (c *Conversion) Report(sink model.Sink) {
	for _, text := range c.notes {
		sink.Note(text)
	}
	for _, w := range c.warnings {
		sink.Warn(w.kind, w.where)
	}
}

const (
	// storeMemoryBytes is what a store holds before it needs a temporary file: about 30,000 footprints.
	storeMemoryBytes = 4 << 20
	// windowBytes is how far back compression looks. Features repeat their neighbours, so more gains little.
	windowBytes = 256 << 10
)

// Store keeps converted features, compressed, since they are read in several passes. It is not goroutine safe.
type Store struct{ buffer spill.Buffer }

// NewStore returns a store whose temporary file, if it needs one, is in dir.
func NewStore(dir string) *Store {
	return &Store{spill.Buffer{Room: spill.Room{Bytes: storeMemoryBytes, Dir: dir}}}
}

// Keep returns what write writes, as a file that is named like the original and lasts until the store is closed.
func (s *Store) Keep(original *source.File, write func(*bufio.Writer) error) (*source.File, error) {
	from := s.buffer.Size()
	encoder, err := zstd.NewWriter(&s.buffer, zstd.WithEncoderLevel(zstd.SpeedFastest),
		zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(windowBytes))
	if err != nil {
		return nil, err
	}
	counted := &countingWriter{Writer: encoder}
	buffered := bufio.NewWriter(counted)
	if err := write(buffered); err != nil {
		return nil, err
	}
	if err := errors.Join(buffered.Flush(), encoder.Close()); err != nil {
		return nil, err
	}
	size := s.buffer.Size() - from
	return original.Derive(counted.bytes, func() (io.ReadCloser, error) {
		decoder, err := zstd.NewReader(io.NewSectionReader(&s.buffer, from, size), zstd.WithDecoderConcurrency(1))
		if err != nil {
			return nil, err
		}
		return decoder.IOReadCloser(), nil
	}), nil
}

// Close removes the temporary file. It was only read, so errors do not matter.
func (s *Store) Close() { _ = s.buffer.Close() }

type countingWriter struct {
	io.Writer
	bytes int64
}

func (c *countingWriter) Write(p []byte) (int, error) {
	n, err := c.Writer.Write(p)
	c.bytes += int64(n)
	return n, err
}
