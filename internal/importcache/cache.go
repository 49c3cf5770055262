// Package importcache keeps the archives that were imported only to be looked at.
//
// An entry is a folder named by a hash of the command line. It holds the archive,
// and a stamp of every file that the archive was made from.
package importcache

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"citylod/internal/atomicfile"
)

const (
	archiveName  = "city.clod"
	manifestName = "sources.json"
	inUseName    = "in-use.lock"
	lockRetry    = 100 * time.Millisecond
)

// Cache is a folder that any number of processes may share.
type Cache struct {
	Dir string
	// Bytes bounds the entries, except for those that are open.
	Bytes int64
}

// Import says how to make an archive.
type Import struct {
	// Inputs are files, folders and patterns.
	Inputs []string
	// Settings is all else that shapes the archive.
	Settings []string
	// Run writes the archive. It returns the paths that it read or looked for.
	Run func(archive string) (consulted []string, err error)
}

// Entry is an archive that stays in the cache at least until it is closed.
type Entry struct {
	Path  string
	inUse *flock.Flock
}

// Close lets the entry be removed when the cache needs its room.
func (e *Entry) Close() error { return e.inUse.Close() }

// manifest records what an archive was made from.
type manifest struct {
	Inputs, Consulted stamps
}

// Open returns an import's archive, first running the import unless it has been
// run before and no file has changed since.
func (c Cache) Open(ctx context.Context, job Import) (*Entry, error) {
	key := sha256.New()
	for _, input := range job.Inputs {
		fmt.Fprintf(key, "%q", absolute(input))
	}
	fmt.Fprintf(key, "%q", job.Settings)
	dir := filepath.Join(c.Dir, hex.EncodeToString(key.Sum(nil)[:keyBytes]))
	entry := &Entry{filepath.Join(dir, archiveName), flock.New(filepath.Join(dir, inUseName))}

	err := c.locked(ctx, func() error {
		err := os.MkdirAll(dir, 0o700)
		if err == nil {
			err = entry.inUse.RLock()
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	err = holding(ctx, filepath.Join(dir, "import.lock"), func() error { return refresh(dir, job) })
	if err != nil {
		entry.Close()
	}
	if err = errors.Join(err, c.locked(context.WithoutCancel(ctx), c.trim)); err != nil {
		entry.Close()
		return nil, err
	}
	return entry, nil
}

func refresh(dir string, job Import) error {
	archive, record := filepath.Join(dir, archiveName), filepath.Join(dir, manifestName)
	now, began := manifest{Inputs: survey(job.Inputs), Consulted: stamps{}}, time.Now()
	var old manifest
	if data, err := os.ReadFile(record); err == nil && json.Unmarshal(data, &old) == nil &&
		maps.Equal(old.Inputs, now.Inputs) && old.Consulted.current() {
		return os.Chtimes(record, began, began) // which orders the entries for removal
	}
	if err := os.Remove(record); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	consulted, err := job.Run(archive)
	if err != nil {
		return err
	}
	for _, path := range consulted {
		if info, err := os.Stat(path); err == nil && info.ModTime().After(began) && info.ModTime().Before(time.Now()) {
			return nil // it changed while it was read, so the archive serves only this once
		}
		now.Consulted.add(path)
	}
	now.Consulted.add(archive)
	data, err := json.Marshal(now)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(record, data)
}

// locked runs work while no other process adds or removes an entry.
func (c Cache) locked(ctx context.Context, work func() error) error {
	if err := os.MkdirAll(c.Dir, 0o700); err != nil {
		return fmt.Errorf("cannot keep the import: %w; name another folder with --cache", err)
	}
	return holding(ctx, filepath.Join(c.Dir, "lock"), work)
}

func holding(ctx context.Context, path string, work func() error) error {
	lock := flock.New(path)
	if _, err := lock.TryLockContext(ctx, lockRetry); err != nil {
		return err
	}
	defer lock.Close()
	return work()
}
