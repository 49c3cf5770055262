package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// WriteFolder calls fill with a temporary folder, which takes the place of path only if fill succeeds. What is there
// already must be an empty folder, or one that holds only what an earlier call wrote. The file named mark tells such a
// folder from those of other commands, so fill must put it. WriteFolder starts with [RemoveAbandoned].
func WriteFolder(path, mark string, fill func(*Folder) error) error {
	path = filepath.Clean(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	old, err := replaceableFolder(path, mark)
	if err != nil {
		return err
	}
	RemoveAbandoned(filepath.Dir(path))
	f := &Folder{path: path}
	defer f.removeStage()
	if err := fill(f); err != nil {
		return err
	}
	if f.names == nil {
		return fmt.Errorf("cannot write %s: there is nothing to put in it", path)
	}
	if err := f.writeManifest(); err != nil {
		return cannotWrite(path, err)
	}
	if old != nil {
		_ = os.Chmod(f.staged(""), old.Mode()) // some file systems have no permissions to keep
	}
	return f.undoAfter(f.swapIn())
}

// replaceableFolder describes the folder at path, or returns nil if there is none.
func replaceableFolder(path, mark string) (fs.FileInfo, error) {
	info, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, cannotWrite(path, err)
	}
	if !info.IsDir() {
		return nil, fmt.Errorf("cannot write %s: it is not a folder; choose another output", path)
	}
	if working, err := os.Stat("."); err == nil && os.SameFile(info, working) {
		return nil, fmt.Errorf("cannot replace %s: it is the working folder; name a new folder in it", path)
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, cannotWrite(path, err)
	}
	ours := listedIn(path)
	for _, entry := range entries {
		if !ours[mark] || !ours[entry.Name()] {
			return nil, fmt.Errorf("cannot replace %s: this command did not write %s; "+
				"move that away, or choose another output", path, filepath.Join(path, entry.Name()))
		}
	}
	return info, nil
}
