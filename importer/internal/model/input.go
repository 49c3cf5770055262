package model

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"citylod/importer/internal/paged"
	"citylod/importer/internal/source"
)

// Sink receives the results of one job.
type Sink interface {
	// Object returns an empty object, which is valid until the next call.
	Object() *Object
	// Place moves an object into the archive's frame, for readers that must work
	// in metres. It reports whether that could be done.
	Place(*Object) bool
	// Emit finishes an object, and may change it.
	Emit(*Object)
	// Warn counts a problem. Where is an id or a place in the file.
	Warn(kind Warning, where string)
	// Omit counts an object that the choice of level of detail leaves out.
	Omit(objectType string, levels []float64)
	// Note tells the user of a choice made for them, once for each text.
	Note(text string)
	// Describe offers a title and a credit for the archive. Either may be empty.
	Describe(title, credit string)
}

// Job is a share of a file. Jobs run on any goroutine and in any order, but
// their results are taken in the order in which they were started.
type Job func(Sink) error

// Input is a file and the means to read it.
type Input struct {
	*source.File
	Context context.Context
	LoD     LoDChoice
	Appearance
	Transcode Transcode
	// Subdividing says that some objects may be cages, so their creases are wanted.
	Subdividing bool
	// ZUp says that a mesh's georeference comes from a tool that writes Z up.
	ZUp bool
	// Store keeps whatever grows with the file.
	Store *paged.Store
	// AfterJobs calls release when the jobs started so far are over.
	AfterJobs func(release func())
	// Reserve waits until there is room to hold so many bytes of a file whole.
	// What it returns gives the room back, and is for AfterJobs.
	Reserve func(bytes int64) (release func())
	// Workers is how many goroutines a reader may keep busy while it has no job to start. 0 means one.
	Workers int
	// Go starts a job. It fails once the import has ended.
	Go func(Job) error

	stray func(int64)
}

// Warn counts a problem that is found outside a job.
func (in *Input) Warn(kind Warning, where string) {
	in.Report(func(s Sink) { s.Warn(kind, where) })
}

// Report runs a job that cannot fail. If the import has ended, the reader hears
// of it from its next call of Go.
func (in *Input) Report(job func(Sink)) {
	_ = in.Go(func(s Sink) error {
		job(s)
		return nil
	})
}

// CheckpointEvery is how many lines or rows a reader may take between calls of [Input.Checkpoint].
const CheckpointEvery = 1 << 16

// Checkpoint updates the progress display while a reader has no job to start. It fails once the import has ended or
// the store has failed.
func (in *Input) Checkpoint() error {
	return cmp.Or(in.Go(func(Sink) error { return nil }), in.Store.Err())
}

// Text opens the file as UTF-8, and warns once of bytes that are not.
func (in *Input) Text() (io.ReadCloser, error) {
	if in.stray == nil {
		in.stray = WarnOnceOfEncoding(in.Warn)
	}
	return in.OpenText(in.stray)
}

// WarnOnceOfEncoding returns a function that warns of the first byte of a file that is not UTF-8.
func WarnOnceOfEncoding(warn func(Warning, string)) func(offset int64) {
	warned := false
	return func(offset int64) {
		if !warned {
			warned = true
			warn(BadEncoding, fmt.Sprintf("byte %d", offset))
		}
	}
}
