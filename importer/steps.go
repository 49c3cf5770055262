package importer

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"os"

	"citylod/importer/internal/steps"
)

// Steps is an import that several machines share through one folder. After [Plan],
// each step runs when all tasks of the one before have succeeded: Read, Split,
// Build, Merge. Any task may be killed and run again, and the archive is the one
// that [Import] writes. Steps are not safe for concurrent use, but any number may
// be open on one folder.
type Steps struct {
	runner  *steps.Runner
	planned plannedOptions
}

// StepOptions are those [Options] that may differ from machine to machine, since they never change the result.
type StepOptions struct {
	Workers int
	Memory  int64
	// TempDir is the work folder, if it is empty.
	TempDir  string
	Progress func(stage string, done, total int64)
}

// Plan is the first of the [Steps]. It fixes the options, the files and their frame
// in the work folder, and keeps what still holds of any earlier work there. Every
// machine must see the inputs, the output and that folder under the same paths.
func Plan(ctx context.Context, inputs []string, output string, o ImportOptions) (*Steps, error) {
	dir, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	j, err := newImportJob(inputs, output, o)
	if err != nil {
		return nil, err
	}
	if err := j.share(dir); err != nil {
		return nil, err
	}
	s, err := j.start(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.runner.FindFrame(ctx); err != nil {
		return nil, errors.Join(err, s.runner.End(err))
	}
	// Planning holds the folder alone, and the later steps share it.
	if err := s.Close(); err != nil {
		return nil, err
	}
	return OpenSteps(s.Dir(), StepOptions{o.Workers, o.Memory, o.TempDir, o.Progress})
}

// OpenSteps opens the work folder of a [Plan].
func OpenSteps(work string, local StepOptions) (*Steps, error) {
	var planned plannedOptions
	runner, err := steps.Open(work, func(stored []byte) (steps.Config, error) {
		if err := json.Unmarshal(stored, &planned); err != nil {
			return steps.Config{}, err
		}
		o := planned.options()
		o.Workers = local.Workers
		o.Memory = local.Memory
		o.TempDir = cmp.Or(local.TempDir, work)
		o.Progress = local.Progress
		return runnerConfig(o), nil
	})
	if err != nil {
		return nil, err
	}
	return &Steps{runner: runner, planned: planned}, nil
}

// Close leaves the work folder as it is.
func (s *Steps) Close() error { return s.runner.Close() }

// Remove closes the steps and removes their work. It leaves any other file in the folder.
func (s *Steps) Remove() error { return s.runner.Remove() }

// Dir returns the work folder.
func (s *Steps) Dir() string { return s.runner.Dir() }

// ReadTasks returns the most tasks that [Steps.Read] has work for.
func (s *Steps) ReadTasks() int { return s.runner.Units() }

// Read reads one task's share of the inputs. Tasks count from 0.
func (s *Steps) Read(ctx context.Context, task, tasks int) error {
	return s.runner.Read(ctx, task, tasks)
}

// Split drops the features that were read twice, and divides the city into regions.
func (s *Steps) Split(ctx context.Context) error { return s.runner.Split(ctx) }

// Build builds one task's share of the regions. Tasks count from 0.
func (s *Steps) Build(ctx context.Context, task, tasks int) error {
	return s.runner.Build(ctx, task, tasks)
}

// Merge builds the tiles above the regions and writes the archive. It then empties
// the work folder of all but the plan, the result and any logs.
func (s *Steps) Merge(ctx context.Context) (*Result, error) {
	if result, err := s.Result(); err == nil {
		return result, s.runner.ClearWork()
	}
	result, err := s.writeArchive(ctx)
	if err != nil && s.runner.Finished() {
		return s.Result() // another copy of this task has finished, and cleared the folder
	}
	if err != nil {
		return nil, err
	}
	if err := s.saveResult(result); err != nil {
		return nil, err
	}
	return result, s.runner.ClearWork()
}

// savedResult is a result, with the parts of its report that its JSON leaves out.
type savedResult struct {
	Result             Result
	Title, Attribution string
	Features           int
}

func (s *Steps) saveResult(result *Result) error {
	data, err := json.Marshal(savedResult{
		Result:      *result,
		Title:       result.Report.Title,
		Attribution: result.Report.Attribution,
		Features:    result.Report.Features,
	})
	if err != nil {
		return err
	}
	return s.runner.SaveResult(data)
}

// Result returns what [Steps.Merge] did, in this process or another. It fails if that has not succeeded yet.
func (s *Steps) Result() (*Result, error) {
	var saved savedResult
	err := s.runner.LoadResult(func(data []byte) error { return json.Unmarshal(data, &saved) })
	if err != nil {
		return nil, err
	}
	report := &saved.Result.Report
	report.CRS = saved.Result.CRS
	report.Title = saved.Title
	report.Attribution = saved.Attribution
	report.Features = saved.Features
	return &saved.Result, nil
}

func (s *Steps) writeArchive(ctx context.Context) (*Result, error) {
	// A gob leaves out empty maps and lists, which must not be null in the report's JSON.
	result := &Result{Report: newTally().Report}
	err := s.runner.LoadReport(func(data []byte) error {
		return gob.NewDecoder(bytes.NewReader(data)).Decode(&result.Report)
	})
	if err != nil {
		return nil, err
	}
	frame, err := s.runner.LoadFrame()
	if err != nil {
		return nil, err
	}
	settings, err := json.Marshal(newImportSettings(&s.planned, frame))
	if err != nil {
		return nil, err
	}

	o := s.planned.options()
	result.Info, err = s.runner.WriteArchive(ctx, o.metadata(&result.Report), settings)
	result.Report.addBuilderWarnings(result.Warnings, o.metadata(&result.Report).Warnings)
	return result, err
}
