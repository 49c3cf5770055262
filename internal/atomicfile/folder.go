package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// manifest lists, one a line, the files that we put in a folder.
const manifest = ".citylod-files"

// Folder collects the files of a folder, which may go with a main file. It is goroutine safe.
type Folder struct {
	path, stage string   // the stage holds the new folder and, at the end, the old one
	stageLock   *os.File // a temporary file, which shows that the stage is in use
	main        string   // empty if there is none
	moves       []move   // the renames so far, which a failure undoes

	mu       sync.Mutex
	names    []string
	streamed []string // those of the names that PutStream put
}

type move struct{ from, to string }

// WriteWithFolder is [Write] for a file that refers to others, in a folder of the
// given name beside it. The folder is made only if fill puts something in it. It
// replaces an earlier one only if that holds nothing but what this function wrote.
// It starts with [RemoveAbandoned].
func WriteWithFolder(path, folder string, fill func(io.Writer, *Folder) error) error {
	dir := filepath.Dir(path)
	RemoveAbandoned(dir)
	f := &Folder{path: filepath.Join(dir, folder), main: path}
	defer f.removeStage()
	err := Write(path, func(w io.Writer) error {
		if err := fill(w, f); err != nil || f.names == nil {
			return err
		}
		// What takes time comes first, so that the folder and the file change at almost one moment.
		// The writer is a temporary file, since Put refuses a device.
		mainFile := w.(named).w.(*os.File)
		if err := cmp.Or(mainFile.Sync(), f.writeManifest()); err != nil {
			return cannotWrite(path, err)
		}
		return f.swapIn()
	})
	return f.undoAfter(err)
}

// undoAfter takes back the renames if there is an error, which it returns.
func (f *Folder) undoAfter(err error) error {
	if err == nil {
		return nil
	}
	for _, m := range slices.Backward(f.moves) {
		err = errors.Join(err, os.Rename(m.to, m.from))
	}
	return err
}

func (f *Folder) removeStage() {
	if f.stageLock != nil {
		f.stageLock.Close()
		removeTemporary(f.stageLock.Name())
	}
}

func (f *Folder) writeManifest() error {
	slices.Sort(f.names)
	return os.WriteFile(f.staged(manifest), []byte(strings.Join(f.names, "\n")+"\n"), 0o666)
}

// swapIn moves the old folder, if there is one, to the stage, and the new one into its place.
func (f *Folder) swapIn() error {
	if err := checkOurs(f.path); err != nil {
		return err
	}
	err := f.rename(f.path, filepath.Join(f.stage, "old"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return cannotWrite(f.path, err)
	}
	return cannotWrite(f.path, f.rename(f.staged(""), f.path))
}

func (f *Folder) rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	f.moves = append(f.moves, move{from, to})
	return nil
}

func (f *Folder) staged(name string) string {
	return filepath.Join(f.stage, "new", filepath.FromSlash(name))
}

// Put adds a file. Its name may have slashes, but no line break.
func (f *Folder) Put(name string, data []byte) error {
	if err := f.note(name); err != nil {
		return err
	}
	path := f.staged(name)
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = os.WriteFile(path, data, 0o666)
	}
	return cannotWrite(filepath.Join(f.path, name), err)
}

// PutStream is [Folder.Put] for a file that is too large to hold in memory.
func (f *Folder) PutStream(name string, fill func(io.Writer) error) error {
	if err := f.note(name); err != nil {
		return err
	}
	f.mu.Lock()
	f.streamed = append(f.streamed, name)
	f.mu.Unlock()
	path := f.staged(name)
	finalPath := filepath.Join(f.path, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return cannotWrite(finalPath, err)
	}
	file, err := os.Create(path)
	if err != nil {
		return cannotWrite(finalPath, err)
	}
	defer file.Close()
	if err := fill(named{file, finalPath}); err != nil {
		return err
	}
	return cannotWrite(finalPath, cmp.Or(file.Sync(), file.Close()))
}

// note lists a file. With no stage yet, it checks what would otherwise fail only after all the work, and claims one.
func (f *Folder) note(name string) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.stageLock == nil {
		if old, err := os.Stat(f.main); err == nil && !old.Mode().IsRegular() {
			return fmt.Errorf("cannot write %s: it needs a folder beside it, so it must be an ordinary file", f.main)
		}
		if err := checkOurs(f.path); err != nil {
			return err
		}
		if err := f.claimStage(filepath.Dir(f.path)); err != nil {
			return err
		}
	}
	f.names = append(f.names, name)
	return nil
}

func (f *Folder) claimStage(parent string) error {
	lock, err := createTemporary(parent)
	if err != nil {
		return cannotWrite(f.path, err)
	}
	f.stageLock = lock
	f.stage = lock.Name() + stageSuffix
	return nil
}

// checkOurs fails if replacing a folder would lose anything that its manifest does not list.
func checkOurs(folder string) error {
	ours := map[string]bool{manifest: true}
	list, _ := os.ReadFile(filepath.Join(folder, manifest)) // without one, nothing is ours
	for name := range strings.Lines(string(list)) {
		ours[strings.TrimSuffix(name, "\n")] = true
	}
	err := filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		name, _ := filepath.Rel(folder, path)
		if !ours[filepath.ToSlash(name)] {
			return fmt.Errorf("cannot replace %s: citylod did not write %s; move that away, or choose another output",
				folder, path)
		}
		return nil
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
