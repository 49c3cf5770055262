package steps

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"citylod/importer/internal/source"
	"citylod/tiles"
)

// Read reads one task's share of the units. Tasks count from 0.
func (r *Runner) Read(ctx context.Context, task, tasks int) error {
	if err := checkTask(task, tasks); err != nil {
		return err
	}
	if r.Finished() {
		return nil
	}
	mine := unitsOfTask(r.plan.Units, task, tasks)
	var done, total int64
	for _, i := range mine {
		total += r.plan.Units[i].Bytes
	}
	var progress func(stage string, doneInUnit, totalInUnit int64)
	if r.config.Progress != nil {
		progress = func(stage string, doneInUnit, _ int64) { r.config.Progress(stage, done+doneInUnit, total) }
	}

	var files []*source.File
	for _, i := range mine {
		if !r.has(unitFileOf(i)) {
			var err error
			if files == nil {
				if files, err = r.plannedFiles(ctx); err != nil {
					return err
				}
			}
			if err = r.readUnit(ctx, i, files, progress); err != nil {
				return err
			}
		}
		done += r.plan.Units[i].Bytes
	}
	return nil
}

// unitsOfTask returns the numbers of a task's units, in order. Each goes to the task with the fewest bytes so far.
func unitsOfTask(units []unit, task, tasks int) []int {
	var mine []int
	loads := make([]int64, min(tasks, len(units)))
	for i, u := range units {
		idlest := slices.Index(loads, slices.Min(loads))
		loads[idlest] += u.Bytes + 1
		if idlest == task {
			mine = append(mine, i)
		}
	}
	return mine
}

// plannedFiles returns the input files, if they are still those of the plan.
func (r *Runner) plannedFiles(ctx context.Context) ([]*source.File, error) {
	if r.files != nil {
		return r.inputFiles(), nil
	}
	if err := r.findInputs(ctx); err != nil {
		return nil, err
	}
	files := r.inputFiles()
	units, err := groupFiles(files)
	if err != nil {
		return nil, err
	}
	readerVersion, err := r.config.Reader.Version(ctx)
	if err != nil {
		return nil, err
	}
	sameFiles := slices.Equal(versions(units), versions(r.plan.Units))
	if !sameFiles || readerVersion != r.plan.ReaderVersion {
		return nil, fmt.Errorf("the inputs have changed since %s was planned; plan again", r.Dir())
	}
	return files, nil
}

// readUnit stores a unit's features, and then its file, which marks it as read.
func (r *Runner) readUnit(ctx context.Context, i int, files []*source.File, progress func(string, int64, int64)) error {
	frame, err := r.frameBefore(i)
	if err != nil {
		return err
	}
	var origin *[3]float64
	if frame != nil {
		origin = &frame.Origin
	}
	partial := r.plan.Units[i].isPartOf(files)
	files = r.plan.Units[i].of(files)
	writer := newUnitWriter(files, r.config)
	defer writer.close()

	var out UnitOutput
	err = r.tileWork().Batch(i, origin, func(b *tiles.Builder) (err error) {
		out, err = r.config.Reader.ReadUnit(ctx, UnitInput{
			Files:    files,
			Partial:  partial,
			Set:      r.files,
			Spec:     r.plan.Units[i].Spec,
			Frame:    frame,
			Builder:  b,
			Observe:  writer.observe,
			Watch:    writer.watch,
			Progress: progress,
		})
		return err
	})
	if err != nil {
		return err
	}
	if out.Frame != nil {
		if err := r.saveFrame(*out.Frame, i); err != nil {
			return err
		}
	}
	return writer.write(r.path(unitFileOf(i)), out.Report)
}

// frameBefore returns the frame if an earlier unit has decided it, and otherwise nil.
func (r *Runner) frameBefore(unit int) (*Frame, error) {
	if !r.has(frameFile) {
		return nil, nil
	}
	frame, err := r.LoadFrame()
	if err != nil || frame.Unit >= unit {
		return nil, err
	}
	return &frame, nil
}

func (r *Runner) saveFrame(frame Frame, unit int) error {
	frame.Unit = unit
	return saveJSON(r, frameFile, frame)
}

var errFirstFeature = errors.New("the first feature has been found")

func stopAtFirstFeature(_ Feature, added bool) error {
	if added {
		return errFirstFeature
	}
	return nil
}

// FindFrame reads as far as the first feature, so that any unit can then be read alone.
func (r *Runner) FindFrame(ctx context.Context) error {
	if r.has(frameFile) {
		return nil
	}
	files := r.inputFiles()
	for i, u := range r.plan.Units {
		builder := tiles.NewBuilder(r.config.Build)
		out, err := r.config.Reader.ReadUnit(ctx, UnitInput{
			Files:    u.of(files),
			Partial:  u.isPartOf(files),
			Set:      r.files,
			Spec:     u.Spec,
			Builder:  builder,
			Observe:  stopAtFirstFeature,
			Watch:    r.config.Watch,
			Progress: r.config.Progress,
		})
		_ = builder.Close() // it has nothing to save
		if errors.Is(err, errFirstFeature) {
			return r.saveFrame(*out.Frame, i)
		}
		if err != nil {
			return err
		}
	}
	// There is nothing to import, which the reports of the units will explain.
	if err := r.Read(ctx, 0, 1); err != nil {
		return err
	}
	return r.Split(ctx)
}
