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
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/gofrs/flock"

	"citylod/internal/atomicfile"
	"citylod/internal/httpclient"
	"citylod/internal/pgaddress"
)

const (
	manifestName = "sources.json"
	inUseName    = "in-use.lock"
	lockRetry    = 100 * time.Millisecond
)

// Cache is a folder that any number of processes may share.
type Cache struct {
	// Dir is empty if the cache is off.
	Dir string
	// Bytes bounds the entries, except for those that are open.
	Bytes int64
}

// Import says how to make an archive.
type Import struct {
	// Inputs are files, folders and patterns.
	Inputs []string
	// SideInputs are the files that flags name, such as a table of attributes.
	SideInputs []string
	// Settings is all else that shapes the archive.
	Settings []string
	// Run writes the archive. It returns the paths that it read or looked for.
	Run func(archive string) (consulted []string, err error)
}

// Entry is an archive that stays in the cache at least until it is closed.
type Entry struct {
	Path    string
	release func() error
}

// Close lets the entry be removed when the cache needs its room. It removes a temporary entry at once.
func (e *Entry) Close() error { return e.release() }

// manifest records what an archive was made from.
type manifest struct {
	Inputs, Consulted stamps
}

// Open returns an import's archive, first running the import unless it has been run before and no file
// has changed since. The archive is a temporary one if the cache is off or its folder cannot be made,
// or if there is no telling whether an input has changed.
func (c Cache) Open(ctx context.Context, job Import) (*Entry, error) {
	if c.Dir == "" || slices.ContainsFunc(slices.Concat(job.Inputs, job.SideInputs), isStreamOrURL) {
		return openTemporary(job)
	}
	if err := os.MkdirAll(c.Dir, 0o700); err != nil {
		return openTemporary(job)
	}
	return c.openCached(ctx, job)
}

func isStreamOrURL(input string) bool {
	if input == "-" || httpclient.IsURL(input) || pgaddress.Is(input) {
		return true
	}
	info, err := os.Stat(input)
	return err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

func openTemporary(job Import) (*Entry, error) {
	dir, err := os.MkdirTemp("", "citylod-view-")
	if err != nil {
		return nil, err
	}
	entry := &Entry{Path: filepath.Join(dir, "city.clod"), release: func() error { return os.RemoveAll(dir) }}
	if _, err := job.Run(entry.Path); err != nil {
		entry.Close()
		return nil, err
	}
	return entry, nil
}

func (c Cache) openCached(ctx context.Context, job Import) (*Entry, error) {
	dir := filepath.Join(c.Dir, job.key())
	inUse := flock.New(filepath.Join(dir, inUseName))
	entry := &Entry{Path: filepath.Join(dir, archiveName(job.Inputs)), release: inUse.Close}
	err := c.locked(ctx, func() error {
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return err
		}
		return inUse.RLock()
	})
	if err != nil {
		return nil, err
	}

	importErr := withLock(ctx, filepath.Join(dir, "import.lock"), func() error { return refresh(entry.Path, job) })
	if importErr != nil {
		entry.Close() // so that trim removes it
	}
	trimErr := c.locked(context.WithoutCancel(ctx), c.trim)
	if err := errors.Join(importErr, trimErr); err != nil {
		entry.Close()
		return nil, err
	}
	return entry, nil
}

// key returns the name of the import's entry.
func (job Import) key() string {
	sum := sha256.New()
	for _, input := range job.Inputs {
		fmt.Fprintf(sum, "%q", absolute(input))
	}
	settings := slices.Clone(job.Settings)
	if len(settings) > 0 {
		workingDir, _ := os.Getwd() // a setting may name a file in it
		settings = append(settings, workingDir)
	}
	fmt.Fprintf(sum, "%q", settings)
	return hex.EncodeToString(sum.Sum(nil)[:keyBytes])
}

// archiveName names an archive after its first input, for messages and the window's title.
func archiveName(inputs []string) string {
	name := strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.L, unicode.M, unicode.N) || strings.ContainsRune(" .-_", r) {
			return r
		}
		return '_'
	}, filepath.Base(absolute(inputs[0])))
	return fmt.Sprintf("%.40s.clod", name)
}

// refresh runs the import unless the archive is up to date, and records what it was made from.
func refresh(archive string, job Import) error {
	record := filepath.Join(filepath.Dir(archive), manifestName)
	now := manifest{Inputs: stampInputs(job.Inputs), Consulted: stamps{}}
	began := time.Now()
	if isUpToDate(record, now.Inputs) {
		return os.Chtimes(record, began, began) // which orders the entries for removal
	}
	if err := clearEntry(archive); err != nil {
		return err
	}
	consulted, err := job.Run(archive)
	if err != nil {
		return err
	}
	for _, path := range consulted {
		if modifiedSince(path, began) {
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

func isUpToDate(manifestPath string, inputs stamps) bool {
	data, err := os.ReadFile(manifestPath)
	if err != nil {
		return false
	}
	var old manifest
	if err := json.Unmarshal(data, &old); err != nil {
		return false
	}
	return maps.Equal(old.Inputs, inputs) && old.Consulted.current()
}

// clearEntry removes all but the archive and the locks. The work of a killed
// import goes too, since one that resumed would not name the files read before.
func clearEntry(archive string) error {
	dir := filepath.Dir(archive)
	files, err := os.ReadDir(dir)
	for _, file := range files {
		path := filepath.Join(dir, file.Name())
		if path != archive && filepath.Ext(path) != ".lock" {
			err = errors.Join(err, os.RemoveAll(path))
		}
	}
	return err
}

// modifiedSince does not count a time in the future, which comes from a wrong clock.
func modifiedSince(path string, since time.Time) bool {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() {
		return false
	}
	return info.ModTime().After(since) && info.ModTime().Before(time.Now())
}

// locked runs work while no other process adds or removes an entry.
func (c Cache) locked(ctx context.Context, work func() error) error {
	if err := os.MkdirAll(c.Dir, 0o700); err != nil {
		return fmt.Errorf("cannot keep the import: %w; name another folder with --cache", err)
	}
	return withLock(ctx, filepath.Join(c.Dir, "lock"), work)
}

func withLock(ctx context.Context, path string, work func() error) error {
	lock := flock.New(path)
	if _, err := lock.TryLockContext(ctx, lockRetry); err != nil {
		return err
	}
	defer lock.Close()
	return work()
}
