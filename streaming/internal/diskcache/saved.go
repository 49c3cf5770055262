package diskcache

import (
	"errors"
	"os"
	"path/filepath"
)

// Save adds a verified chunk to the source's offline copy.
func (c *Cache) Save(k Key, data []byte) error {
	if read(filepath.Join(c.saved, k.name()), k) != nil {
		return nil
	}
	return c.saveFile(k.name(), data)
}

// SaveHead completes the offline copy with the start of the archive.
func (c *Cache) SaveHead(first []byte) error { return c.saveFile(headName, first) }

// Head returns what [Cache.SaveHead] stored, unverified, or nil.
func (c *Cache) Head() []byte {
	data, err := os.ReadFile(filepath.Join(c.saved, headName))
	if err != nil {
		return nil
	}
	return data
}

// SavedDir returns the folder of the offline copy.
func (c *Cache) SavedDir() string { return c.saved }

func (c *Cache) saveFile(name string, data []byte) error {
	if err := os.MkdirAll(c.saved, 0o700); err != nil {
		return err
	}
	f, err := os.CreateTemp(c.saved, ".partial-*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(data)
	if err = errors.Join(err, f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), filepath.Join(c.saved, name))
}
