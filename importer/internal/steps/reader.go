package steps

import (
	"context"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/tiles"
)

// Reader turns input files into features. It is all that a [Runner] knows of formats and options.
type Reader interface {
	// Version changes with any file that the reader opens besides the inputs, such as a table of attributes.
	Version(ctx context.Context) (uint64, error)
	// PlanGenerated returns the units that follow those of the input files. It may read the files.
	PlanGenerated(ctx context.Context, set *source.Set, files []*source.File) ([]Generated, error)
	// ReadUnit adds the features of some files to a builder.
	// If it fails after the first feature, its output still has the frame.
	ReadUnit(ctx context.Context, in UnitInput) (UnitOutput, error)
	// NewReview starts the report of the whole import.
	NewReview() Review
	// Close releases what the reader has kept from unit to unit.
	Close()
}

// Generated is a unit whose features the reader makes without input files, such as a share of the terrain.
type Generated struct {
	// Spec is not empty, and comes back in [UnitInput]. The unit is read again if it changes.
	Spec string
	// Bytes is the size of a file that would take about as long to read.
	Bytes int64
}

// UnitInput is one unit to read, and where its features go.
type UnitInput struct {
	// Files are the unit's own, and belong to Set.
	Files []*source.File
	Set   *source.Set
	// Partial says that other units have files too.
	Partial bool
	// Spec is that of a [Generated] unit, which has no files.
	Spec string
	// Frame is nil if no earlier unit has a feature.
	Frame   *Frame
	Builder *tiles.Builder
	// Observe is told of each feature, and whether the builder took it. An error ends the reading.
	Observe func(f Feature, added bool) error
	// Watch and Progress, which may be nil, take the place of those in the import's options.
	Watch    func(path string)
	Progress func(stage string, done, total int64)
}

// UnitOutput is what reading a unit found.
type UnitOutput struct {
	// Report is stored as it is, and comes back through [Review.AddUnit].
	Report []byte
	// Frame is set if the input had none and the unit has a feature.
	Frame *Frame
}

// Frame is the reference frame that the city's first feature decides for all the others.
type Frame struct {
	// Unit is the number of the unit that has the feature. The runner sets it.
	Unit   int
	Origin [3]float64
	Seed   crs.Seed
	// Up is the axis that was guessed for the meshes in UpFolder, if any.
	Up, UpFolder string
}

// Label identifies a feature in a report.
type Label struct{ File, LoD, Type, ID string }

// Feature is what the runner needs to find the features that were read twice.
type Feature struct {
	Label
	// Continues says that another piece of the same feature follows.
	Continues bool
	// Hash covers the id and the geometry, and ShapeHash only the points, in any order.
	Hash, ShapeHash uint64
}

// Repeat is a pair of features that have the same points or the same id.
type Repeat struct{ Earlier, Later Label }

// Review combines the units' reports into that of the import. Its methods are called in this order.
type Review interface {
	// AddUnit takes in the next unit's report. An error that is not [Permanent] means that the report is damaged.
	AddUnit(report []byte) error
	// DropDuplicate is told of a feature that is left out because it equals an earlier one.
	DropDuplicate(Label) error
	// AddRepeats is told how many features are kept although they resemble an earlier one, with the first few.
	AddRepeats(kind model.Warning, count int, examples []Repeat)
	// Finish returns the report, which comes back through [Runner.LoadReport]. The inputs are for messages.
	Finish(ctx context.Context, inputs []string) ([]byte, error)
}

// Permanent marks a failure that the same inputs and options would meet again, so that no work is kept for a retry.
func Permanent(err error) error { return permanentError{err} }

type permanentError struct{ error }

func (e permanentError) Unwrap() error { return e.error }
