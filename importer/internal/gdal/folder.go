// Package gdal runs GDAL's programs on input that is not trusted.
//
// GDAL opens whatever a file or its sidecars name, with any of its drivers, and some of those are network clients.
// So it is shown only a private [Folder] that holds the files that are meant, under names of our choosing; it runs
// with only the drivers that are meant; and its HTTP client is disabled.
package gdal

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"citylod/importer/internal/source"
)

// Folder is a private temporary folder, in which GDAL's programs run. It is goroutine safe.
type Folder struct{ dir string }

// NewFolder makes a folder in tempDir, or in the system's temporary folder if that is empty. It must be closed.
func NewFolder(tempDir string) (*Folder, error) {
	dir, err := os.MkdirTemp(tempDir, "citylod-gdal-")
	if err != nil {
		return nil, fmt.Errorf("%w; set TMPDIR to a folder with room for the input", err)
	}
	dir, err = filepath.Abs(dir)
	return &Folder{dir}, err
}

// Close removes the folder.
func (d *Folder) Close() error { return os.RemoveAll(d.dir) }

// Path returns the absolute path for a name, which may have slashes.
func (d *Folder) Path(name string) string { return filepath.Join(d.dir, filepath.FromSlash(name)) }

// Add puts a file's content into the folder: as a link if it lies on disk uncompressed, and else as a copy.
// The name should be the caller's, such as "input.shp", since GDAL gives meanings to many names.
func (d *Folder) Add(ctx context.Context, f *source.File, name string) error {
	path, err := d.prepare(name)
	if err != nil {
		return err
	}
	original, err := f.DiskPath()
	if err != nil {
		return err
	}
	// Windows lets few users make symbolic links, and a hard link cannot leave its volume.
	if original != "" && (os.Symlink(original, path) == nil || os.Link(original, path) == nil) {
		return nil
	}
	return d.Copy(ctx, f, name)
}

// Copy is like [Folder.Add], but never links. SQLite would follow a link, and read the files beside the original.
func (d *Folder) Copy(ctx context.Context, f *source.File, name string) error {
	r, err := f.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	return d.WriteFrom(ctx, name, r)
}

// WriteFrom is like [Folder.Write] for all that a reader holds.
func (d *Folder) WriteFrom(ctx context.Context, name string, r io.Reader) error {
	path, err := d.prepare(name)
	if err != nil {
		return err
	}
	w, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600) // never through a link to an input
	if err != nil {
		return err
	}
	_, err = io.Copy(w, interruptible{ctx, r})
	return errors.Join(err, w.Close())
}

// AddSidecar adds the file that is called sidecar and lies beside f, in any case of letters, if there is one.
func (d *Folder) AddSidecar(ctx context.Context, f *source.File, sidecar, name string) (found bool, err error) {
	beside, err := Sidecar(f, sidecar)
	if beside == nil {
		return false, err
	}
	if err := d.Add(ctx, beside, name); err != nil {
		return false, fmt.Errorf("%s: %w", sidecar, err)
	}
	return true, nil
}

// Sidecar returns the file of a name beside f, or nil if there is none.
func Sidecar(f *source.File, name string) (*source.File, error) {
	beside, err := f.Sibling("./" + name) // or a colon in the name would make it a URL
	// Object stores answer 403 for a file that they do not have.
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) && !f.Listable() {
		return nil, nil
	}
	return beside, err
}

// Write puts a new file of the caller's making into the folder.
func (d *Folder) Write(name string, data []byte) error {
	return d.WriteFrom(context.Background(), name, bytes.NewReader(data))
}

// prepare makes the folders for a name, and returns its path.
func (d *Folder) prepare(name string) (string, error) {
	if !filepath.IsLocal(filepath.FromSlash(name)) {
		return "", fmt.Errorf("%q: %w", name, source.ErrOutside)
	}
	path := d.Path(name)
	return path, os.MkdirAll(filepath.Dir(path), 0o700)
}

// interruptible is a reader that fails once its context has ended.
type interruptible struct {
	ctx  context.Context
	from io.Reader
}

func (r interruptible) Read(p []byte) (int, error) {
	if r.ctx.Err() != nil {
		return 0, context.Cause(r.ctx)
	}
	return r.from.Read(p)
}
