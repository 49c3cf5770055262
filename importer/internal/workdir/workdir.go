// Package workdir guards the folder in which an import keeps its progress. Files
// there are written whole or not at all, so one that exists is finished.
package workdir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/gofrs/flock"
)

// lockName also marks a folder as ours.
const lockName = "citylod.lock"

// ours matches every file that an import makes. No other is ever removed.
var ours = regexp.MustCompile(`^(` +
	`(plan|frame|result)\.json|` +
	`(report|tree|(read|batch|region)-\d+)\.bin|` +
	`(read|split|build|merge)(-\d+)?\.log|` + // from Slurm
	`\.citylod-[A-Z2-7]{26}|` + // from package atomicfile
	temporaryName +
	`)$`)

// temporaryName is the pattern of temporary files, and of the temporary folders in which outside programs run.
const temporaryName = `citylod-[a-z]+-\d+`

var temporary = regexp.MustCompile(`^` + temporaryName + `$`)

// IsTemporary says that a file or folder holds no progress, and is of use only to the process that made it.
func IsTemporary(name string) bool { return temporary.MatchString(name) }

// ErrBusy is wrapped by the error for a folder that another process holds.
var ErrBusy = errors.New("another import or update is at work")

// Folder is a work folder, held until it is closed.
type Folder struct {
	Dir  string
	lock *flock.Flock
}

// Claim holds a folder alone. It makes one that is missing, and refuses one that has other uses.
func Claim(dir string) (*Folder, error) {
	if err := os.Mkdir(dir, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("cannot make the work folder: %w; name another with ImportOptions.Work", err)
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("cannot use the work folder: %w; name another with ImportOptions.Work", err)
	}
	if len(entries) > 0 && !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == lockName }) {
		return nil, fmt.Errorf("%s holds files that are not an import's; "+
			"name a new or empty folder with ImportOptions.Work", dir)
	}
	return hold(dir, os.O_CREATE, (*flock.Flock).TryLock)
}

// Join holds a folder that was claimed before, together with any others that join it.
func Join(dir string) (*Folder, error) {
	f, err := hold(dir, 0, (*flock.Flock).TryRLock)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s is not a work folder; make it with `citylod step plan`, where every machine sees it", dir)
	}
	return f, err
}

func hold(dir string, flag int, try func(*flock.Flock) (bool, error)) (*Folder, error) {
	lock := flock.New(filepath.Join(dir, lockName), flock.SetFlag(flag|os.O_RDWR), flock.SetPermissions(0o666))
	f := &Folder{Dir: dir, lock: lock}
	held, err := try(f.lock)
	switch {
	case errors.Is(err, errors.ErrUnsupported): // as on some clusters' file systems
		return f, nil
	case err != nil:
		return nil, fmt.Errorf("cannot lock the work folder: %w", err)
	case held:
		// The last holder may have removed the file in the meantime.
		mine, _ := f.lock.Stat()
		if named, err := os.Stat(f.lock.Path()); err == nil && os.SameFile(mine, named) {
			return f, nil
		}
	}
	return nil, errors.Join(fmt.Errorf("%w in %s; wait for it, or stop it", ErrBusy, dir), f.Close())
}

// Path returns the path of a file in the folder.
func (f *Folder) Path(name string) string { return filepath.Join(f.Dir, name) }

// Has says whether the folder has a file.
func (f *Folder) Has(name string) bool {
	_, err := os.Stat(f.Path(name))
	return err == nil
}

// Clear removes the import's files, but for those that keep returns true for.
func (f *Folder) Clear(keep func(name string) bool) error {
	entries, err := os.ReadDir(f.Dir)
	// The plan vouches for the rest, so it goes first in case of a kill.
	names := []string{"plan.json"}
	for _, e := range slices.Backward(entries) {
		names = append(names, e.Name())
	}
	for _, name := range names {
		if ours.MatchString(name) && !keep(name) {
			remove := os.Remove
			if IsTemporary(name) {
				remove = os.RemoveAll
			}
			failed := remove(f.Path(name))
			if !errors.Is(failed, fs.ErrNotExist) {
				err = errors.Join(err, failed)
			}
		}
	}
	return err
}

// Remove clears and closes the folder, and removes it if that leaves it empty.
func (f *Folder) Remove() error {
	if err := f.Clear(func(string) bool { return false }); err != nil {
		return errors.Join(err, f.Close())
	}
	removeErr := os.Remove(f.lock.Path())
	err := f.Close()
	if removeErr != nil { // Windows removes no open file
		_ = os.Remove(f.lock.Path())
	}
	_ = os.Remove(f.Dir)
	return err
}

// Close lets go of the folder.
func (f *Folder) Close() error { return f.lock.Close() }
