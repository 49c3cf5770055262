package source

import "path/filepath"

// DiskPath returns the absolute path at which another program finds the file's content. That is "" for a file that
// is compressed, in a zip archive, downloaded or piped.
func (f *File) DiskPath() (string, error) {
	disk, onDisk := f.tree.(diskTree)
	if !onDisk {
		return "", nil
	}
	r, err := f.open()
	if err != nil {
		return "", err
	}
	if err := r.Close(); err != nil || r.layers > 0 {
		return "", err
	}
	return filepath.Abs(filepath.Join(disk.dir, f.path))
}
