package steps

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cespare/xxhash/v2"

	"citylod/importer/internal/source"
	"citylod/importer/internal/workdir"
)

// Job is an import to plan.
type Job struct {
	Inputs []string
	Output string
	// Options is JSON that [Open] hands back in other processes.
	Options []byte
	// Fingerprint covers the options that shape the archive. Earlier work is kept only if it is the same.
	Fingerprint string
	// Shared says that other processes will read the inputs. Otherwise they are stored without the secrets of URLs.
	Shared bool
	// NoResume removes the work folder even after a failure.
	NoResume bool
}

// plan is what every step must agree on.
type plan struct {
	Program       string
	Fingerprint   string
	ReaderVersion uint64
	Options       json.RawMessage
	Inputs        []string
	Output        string
	Units         []unit
}

// programHash identifies this build, since another may read or simplify differently.
var programHash = sync.OnceValue(func() string {
	path, _ := os.Executable()
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	sum := xxhash.New()
	_, _ = io.Copy(sum, f) // at worst, work is done again
	return fmt.Sprint(sum.Sum64())
})

// Create claims a work folder and writes the plan. It keeps what still holds of any earlier work there.
func Create(ctx context.Context, dir string, job Job, config Config) (*Runner, error) {
	folder, err := workdir.Claim(dir)
	if err != nil {
		return nil, err
	}
	r := &Runner{
		folder:   folder,
		config:   config,
		noResume: job.NoResume,
		plan: plan{
			Program:     programHash(),
			Fingerprint: job.Fingerprint,
			Options:     job.Options,
			Inputs:      job.Inputs,
			Output:      job.Output,
		},
	}
	if err := r.writePlan(ctx, job.Shared); err != nil {
		return nil, errors.Join(err, r.End(err))
	}
	return r, nil
}

func (r *Runner) writePlan(ctx context.Context, shared bool) error {
	// Those of a killed run go now, since planning makes its own.
	if err := r.folder.Clear(func(name string) bool { return !workdir.IsTemporary(name) }); err != nil {
		return err
	}
	if err := r.findInputs(ctx); err != nil {
		return err
	}
	units, err := planUnits(ctx, r.inputFiles())
	if err != nil {
		return err
	}
	if r.plan.ReaderVersion, err = r.config.Reader.Version(ctx); err != nil {
		return err
	}
	generated, err := r.config.Reader.PlanGenerated(ctx, r.files, r.inputFiles())
	if err != nil {
		return err
	}
	for _, g := range generated {
		units = append(units, unit{Bytes: g.Bytes, Spec: g.Spec})
	}
	r.plan.Units = units
	if err := r.removeStaleWork(r.reusableWork()); err != nil {
		return err
	}
	stored := r.plan
	if !shared {
		stored.Inputs = r.files.Inputs()
	}
	return saveJSON(r, planFile, stored)
}

func (r *Runner) findInputs(ctx context.Context) error {
	r.files = &source.Set{TempDir: r.config.Build.TempDir, Watch: r.config.Watch}
	return r.files.Find(ctx, r.plan.Inputs, r.config.Stdin)
}

// inputFiles returns the files that were found, but for the import's own in a folder that is an input.
func (r *Runner) inputFiles() []*source.File {
	workDir, _ := filepath.Abs(r.folder.Dir)
	output, _ := filepath.Abs(r.plan.Output)
	return slices.DeleteFunc(slices.Clone(r.files.Files()), func(f *source.File) bool {
		if f.Named || !f.OnDisk() {
			return false
		}
		path, err := filepath.Abs(f.Name)
		return err == nil && (path == output || filepath.Dir(path) == workDir)
	})
}

// reusable is the part of an earlier run's work that still holds. The zero value is none.
type reusable struct {
	frame bool
	units map[string]bool // by their numbers in decimal
	// build is whatever split and build have written, which depends on every unit.
	build bool
}

// reusableWork compares the new plan with the one in the folder.
func (r *Runner) reusableWork() reusable {
	var old plan
	if loadJSON(r, planFile, &old) != nil || r.Finished() || !old.hasSameSettings(&r.plan) {
		return reusable{}
	}
	frame, err := r.LoadFrame()
	if err != nil {
		return reusable{}
	}
	keep := reusable{frame: true, units: map[string]bool{}, build: len(old.Units) == len(r.plan.Units)}
	for i, u := range r.plan.Units {
		unchanged := i < len(old.Units) && old.Units[i] == u
		switch {
		case unchanged && !r.has(unitFileOf(i)):
			keep.build = false
		case unchanged && r.companionsUnchanged(i):
			keep.units[strconv.Itoa(i)] = true
		case i <= frame.Unit:
			return reusable{} // the units up to that one decide the frame
		default:
			keep.build = false
		}
	}
	return keep
}

func (p *plan) hasSameSettings(other *plan) bool {
	return p.Program == other.Program && p.Fingerprint == other.Fingerprint && p.ReaderVersion == other.ReaderVersion
}

// companionsUnchanged reports whether the files that a unit's own refer to are as they were when it was read.
func (r *Runner) companionsUnchanged(unit int) bool {
	u, err := r.openUnitFile(unit)
	if err != nil {
		return false
	}
	defer u.Close()
	for path, version := range u.Companions {
		if source.PathVersion(path) != version {
			return false
		}
	}
	if r.config.Watch != nil {
		for path := range u.Companions {
			r.config.Watch(path)
		}
	}
	return true
}

// removeStaleWork first removes what follows from the units, and then units, so that a kill leaves nothing stale.
func (r *Runner) removeStaleWork(keep reusable) error {
	err := r.folder.Clear(func(name string) bool {
		switch {
		case unitFilePattern.MatchString(name), workdir.IsTemporary(name):
			return true
		case name == frameFile.name, name == planFile.name:
			return keep.frame
		default:
			return keep.build && strings.HasSuffix(name, ".bin")
		}
	})
	if err != nil {
		return err
	}
	return r.folder.Clear(func(name string) bool {
		match := unitFilePattern.FindStringSubmatch(name)
		return match == nil || keep.units[match[1]]
	})
}
