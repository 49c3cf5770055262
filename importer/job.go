package importer

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/steps"
	"citylod/internal/pgaddress"
	"citylod/tiles"
)

// importJob is an import that has been checked, and is about to be handed to package steps.
type importJob struct {
	inputs  []string
	output  string
	work    string
	options ImportOptions
	given   givenOptions
	shared  bool
}

// givenOptions are the options that shape the archive, as the user gave them, but for the attributes.
type givenOptions struct {
	Reading            storedOptions
	GridM, CreaseDeg   float64
	Title, Attribution string
}

// plannedOptions are what the work folder keeps of the options, for the steps that run elsewhere.
type plannedOptions struct {
	Given                                 givenOptions
	HasAttributes, HasTerrain, HasImagery bool
	// These have absolute paths if the job is shared.
	ZOffsets         []ZOffset
	Attributes       Attributes
	Terrain, Imagery []string
}

func (p *plannedOptions) options() ImportOptions {
	o := p.Given.Reading.options()
	o.GridM = p.Given.GridM
	o.CreaseDeg = p.Given.CreaseDeg
	o.Title = p.Given.Title
	o.Attribution = p.Given.Attribution
	o.ZOffsets = p.ZOffsets
	o.Attributes = p.Attributes
	o.Terrain = p.Terrain
	o.Imagery = p.Imagery
	return o
}

func newImportJob(inputs []string, output string, o ImportOptions) (*importJob, error) {
	if err := checkOutput(slices.Concat(inputs, o.Terrain, o.Imagery), output); err != nil {
		return nil, err
	}
	if err := errors.Join(o.Validate(), crs.Check(o.CRS), o.checkQuery(inputs)); err != nil {
		return nil, err
	}
	return &importJob{
		inputs:  inputs,
		output:  output,
		work:    o.workFolder(output),
		options: o,
		given: givenOptions{
			Reading:     o.stored(),
			GridM:       o.GridM,
			CreaseDeg:   cmp.Or(o.CreaseDeg, tiles.DefaultCreaseDeg),
			Title:       o.Title,
			Attribution: o.Attribution,
		},
	}, nil
}

// start claims the work folder and writes the plan.
func (j *importJob) start(ctx context.Context) (*Steps, error) {
	o := j.options
	o.TempDir = cmp.Or(o.TempDir, j.work)
	planned := plannedOptions{
		Given:         j.given,
		HasAttributes: o.Attributes.File != "",
		HasTerrain:    len(o.Terrain) > 0,
		HasImagery:    len(o.Imagery) > 0,
		ZOffsets:      o.ZOffsets,
	}
	if j.shared { // otherwise nobody needs them, and they may be URLs with secrets
		planned.Attributes = o.Attributes
		planned.Terrain = o.Terrain
		planned.Imagery = o.Imagery
	}
	stored, err := json.Marshal(planned)
	if err != nil {
		return nil, err
	}
	fingerprint, err := json.Marshal(j.given)
	if err != nil {
		return nil, err
	}
	job := steps.Job{
		Inputs:      j.inputs,
		Output:      j.output,
		Options:     stored,
		Fingerprint: string(fingerprint),
		Shared:      j.shared,
		NoResume:    isDevice(j.output),
	}
	runner, err := steps.Create(ctx, j.work, job, runnerConfig(o))
	if err != nil {
		return nil, err
	}
	return &Steps{runner: runner, planned: planned}, nil
}

func runnerConfig(o ImportOptions) steps.Config {
	return steps.Config{
		Reader:   &unitReader{options: o},
		Build:    o.build(),
		Stdin:    o.Stdin,
		Watch:    o.Watch,
		Progress: o.Progress,
	}
}

// share makes every path absolute from dir, for other machines. It fails for an input that they cannot open.
func (j *importJob) share(dir string) error {
	j.shared = true
	j.output = absolute(dir, j.output)
	j.work = absolute(dir, j.work)

	o := &j.options
	var inputErr, terrainErr, imageryErr error
	j.inputs, inputErr = sharedPaths(dir, j.inputs, "input")
	o.Terrain, terrainErr = sharedPaths(dir, o.Terrain, "terrain")
	o.Imagery, imageryErr = sharedPaths(dir, o.Imagery, "imagery")
	if err := cmp.Or(inputErr, terrainErr, imageryErr); err != nil {
		return err
	}
	if o.Attributes.File != "" {
		if !isRegularFile(o.Attributes.File) {
			return errors.New("the file of attributes must be one on disk that every machine sees; check its path")
		}
		o.Attributes.File = absolute(dir, o.Attributes.File)
	}
	o.ZOffsets = slices.Clone(o.ZOffsets)
	for i, offset := range o.ZOffsets {
		if strings.Contains(offset.Pattern, "/") {
			o.ZOffsets[i].Pattern = filepath.ToSlash(absolutePattern(dir, offset.Pattern))
		}
	}
	return nil
}

// sharedPaths makes paths and patterns absolute from dir. The kind is for messages.
func sharedPaths(dir string, paths []string, kind string) (shared []string, err error) {
	for i, path := range paths {
		if isStreamOrURL(path) {
			return nil, fmt.Errorf("%s %d is a stream, a database or a URL, which machines cannot share; "+
				"save it as a file first",
				kind, i+1)
		}
		if _, err := os.Stat(path); err == nil {
			shared = append(shared, absolute(dir, path))
		} else {
			shared = append(shared, absolutePattern(dir, path))
		}
	}
	return shared, nil
}

func absolutePattern(dir, pattern string) string {
	return absolute(globEscaper.Replace(filepath.ToSlash(dir)), pattern)
}

// globEscaper turns a path into a pattern that matches only that path.
var globEscaper = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`, "{", `\{`)

func absolute(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

func isStreamOrURL(input string) bool {
	if input == "-" || pgaddress.Is(input) {
		return true
	}
	info, err := os.Stat(input)
	if err != nil {
		return strings.Contains(input, "://")
	}
	return !info.IsDir() && !info.Mode().IsRegular()
}

func isRegularFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
