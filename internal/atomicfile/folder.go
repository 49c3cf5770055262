package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// manifest lists, one a line, the files that we put in a folder.
const manifest = ".citylod-files"

// Folder collects the files that go with a main file. It is goroutine safe.
type Folder struct {
	path, staged string

	mu    sync.Mutex
	list  *os.File // the manifest, once there is a file
	names *bufio.Writer
}

// WriteWithFolder is [Write] for a file that refers to others, in a folder of the
// given name beside it. The folder is made only if fill puts something in it. It
// replaces an earlier one only if that holds nothing but what this function wrote.
func WriteWithFolder(path, folder string, fill func(io.Writer, *Folder) error) error {
	if old, err := os.Stat(path); err == nil && !old.Mode().IsRegular() {
		return fmt.Errorf("cannot write %s: it is not an ordinary file", path)
	}
	stage := filepath.Join(filepath.Dir(path), ".citylod-"+rand.Text())
	if err := os.Mkdir(stage, 0o777); err != nil {
		return cannotWrite(path, err)
	}
	defer os.RemoveAll(stage)
	main, err := os.Create(filepath.Join(stage, "main"))
	if err != nil {
		return cannotWrite(path, err)
	}
	defer main.Close()
	f := &Folder{path: filepath.Join(filepath.Dir(path), folder), staged: filepath.Join(stage, "new")}
	defer func() { f.list.Close() }()
	if err := fill(named{main, path}, f); err != nil {
		return err
	}
	if err := cmp.Or(main.Sync(), main.Close()); err != nil {
		return cannotWrite(path, err)
	}
	if f.list == nil {
		return cannotWrite(path, os.Rename(main.Name(), path))
	}
	if err := cmp.Or(cannotWrite(f.path, cmp.Or(f.names.Flush(), f.list.Close())), checkOurs(f.path)); err != nil {
		return err
	}
	moves := [][2]string{{f.staged, f.path}, {main.Name(), path}}
	if _, err := os.Lstat(f.path); err == nil {
		moves = append([][2]string{{f.path, filepath.Join(stage, "old")}}, moves...)
	}
	return cannotWrite(path, renameAll(moves))
}

// renameAll makes every move, or undoes those that it made.
func renameAll(moves [][2]string) error {
	if len(moves) == 0 {
		return nil
	}
	if err := os.Rename(moves[0][0], moves[0][1]); err != nil {
		return err
	}
	if err := renameAll(moves[1:]); err != nil {
		return errors.Join(err, os.Rename(moves[0][1], moves[0][0]))
	}
	return nil
}

// Put adds a file. Its name may have slashes, but no line break.
func (f *Folder) Put(name string, data []byte) error {
	if err := f.note(name); err != nil {
		return err
	}
	path := filepath.Join(f.staged, filepath.FromSlash(name))
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = os.WriteFile(path, data, 0o666)
	}
	return cannotWrite(filepath.Join(f.path, name), err)
}

func (f *Folder) note(name string) (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.list == nil {
		if err := cmp.Or(checkOurs(f.path), cannotWrite(f.path, os.MkdirAll(f.staged, 0o777))); err != nil {
			return err
		}
		if f.list, err = os.Create(filepath.Join(f.staged, manifest)); err != nil {
			return cannotWrite(f.path, err)
		}
		f.names = bufio.NewWriter(f.list)
	}
	_, err = f.names.WriteString(name + "\n")
	return cannotWrite(f.path, err)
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
		if name, _ := filepath.Rel(folder, path); !ours[filepath.ToSlash(name)] {
			return fmt.Errorf("cannot replace %s: citylod did not write %s; move that away, or choose another output", folder, path)
		}
		return nil
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
