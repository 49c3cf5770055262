package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// WriteInto adds files to a folder that may hold the user's own too, and makes the folder if there is none. Fill puts
// the files of the given names, which have no slashes. Nothing changes unless it succeeds. A new folder then appears in
// one rename; in an existing one, the files are renamed into place in the order of the names, and put back on failure.
//
// A file is replaced only if an earlier call wrote it and, unless [Folder.PutStream] put it, nobody has edited it
// since. WriteInto starts with [RemoveAbandoned].
func WriteInto(path string, names []string, fill func(*Folder) error) error {
	path = filepath.Clean(path)
	exists, err := folderExists(path)
	if err != nil {
		return err
	}
	if err := readReceipt(path).checkReplaceable(path, names); err != nil {
		return err
	}
	// A folder that exists may be a mount point, or in a parent that cannot be written.
	stageParent := path
	if !exists {
		stageParent = filepath.Dir(path)
	}
	RemoveAbandoned(stageParent)
	f := &Folder{path: path}
	if err := f.claimStage(stageParent); err != nil {
		return err
	}
	defer f.removeStage()
	if err := fill(f); err != nil {
		return err
	}
	written, err := f.receiptFor(names)
	if err != nil {
		return cannotWrite(path, err)
	}
	if err := os.WriteFile(f.staged(receiptName), written.text(), 0o666); err != nil {
		return cannotWrite(path, err)
	}
	if !exists {
		return cannotWrite(path, os.Rename(f.staged(""), path))
	}
	return f.undoAfter(f.replaceFiles(names, written))
}

// folderExists follows a link, and fails if something other than a folder is at path.
func folderExists(path string) (bool, error) {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return false, fmt.Errorf("cannot write %s: it is a link to nothing; make the folder that it names", path)
	case err != nil:
		return false, cannotWrite(path, err)
	case !info.IsDir():
		return false, fmt.Errorf("cannot write %s: it is not a folder; choose another output", path)
	}
	return true, nil
}

func (f *Folder) receiptFor(names []string) (receipt, error) {
	var r receipt
	for _, name := range names {
		sum := anyContents
		if !slices.Contains(f.streamed, name) {
			var err error
			if sum, err = checksumOf(f.staged(name)); err != nil {
				return nil, err
			}
		}
		r = append(r, receiptLine(sum, name))
	}
	return r, nil
}

// replaceFiles moves the staged files into the folder.
func (f *Folder) replaceFiles(names []string, written receipt) error {
	earlier := readReceipt(f.path)
	if err := earlier.checkReplaceable(f.path, names); err != nil { // again, since filling may have taken long
		return err
	}
	// While the files change, the receipt has both sets, so that the next call can finish what a kill cuts short.
	both := filepath.Join(f.stage, "both")
	if err := os.WriteFile(both, slices.Concat(earlier, written).text(), 0o666); err != nil {
		return cannotWrite(f.path, err)
	}
	if err := f.replace(receiptName, both); err != nil {
		return err
	}
	for _, name := range names {
		if err := f.replace(name, f.staged(name)); err != nil {
			return err
		}
	}
	return f.replace(receiptName, f.staged(receiptName))
}

// replace renames a file to a name in the folder, and keeps what was there in the stage.
func (f *Folder) replace(name, with string) error {
	path := filepath.Join(f.path, name)
	if old, err := os.Lstat(path); err == nil {
		if old.Mode().IsRegular() {
			_ = os.Chmod(with, old.Mode().Perm()) // some file systems have no permissions to keep
		}
		kept := filepath.Join(f.stage, fmt.Sprint("old-", len(f.moves)))
		// A hard link, where there are such, leaves no moment at which a web server finds the file missing.
		if os.Link(path, kept) == nil {
			f.moves = append(f.moves, move{path, kept})
		} else if err := f.rename(path, kept); err != nil {
			return cannotWrite(path, err)
		}
	}
	return cannotWrite(path, f.rename(with, path))
}
