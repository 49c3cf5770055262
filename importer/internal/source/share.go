package source

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"os"

	"github.com/cespare/xxhash/v2"
)

// Files returns the set's files in the order of [Set.Walk], with zip archives unopened.
func (s *Set) Files() []*File { return tilesetsFirst(s.files) }

// Share makes s, which is empty, stand for some files of another set, which must stay open. From now on the other set
// reports the paths that it reads to s.Watch.
func (s *Set) Share(of *Set, files []*File) {
	s.inputs = of.inputs
	s.files = files
	s.whole = of
	of.Watch = s.Watch
	for _, f := range files {
		f.progress = &s.current
		s.total += f.storedBytes
	}
}

// Reclaim has the set follow the progress of its files again, after [Set.Share] has lent them to another.
func (s *Set) Reclaim() {
	for _, f := range s.files {
		f.progress = &s.current
	}
}

// WholeSize returns the stored bytes of all inputs, also those beyond the set's share.
func (s *Set) WholeSize() int64 { return cmp.Or(s.whole, s).total }

// WalkWhole is like [Set.Walk] for all inputs, also those beyond the set's share, and may be called during a walk. It
// gives each file with the input that is or holds it, skips what cannot be opened, and shows no progress.
func (s *Set) WalkWhole(ctx context.Context, visit func(f, input *File)) error {
	other := &Set{TempDir: s.TempDir, AfterJobs: func(release func()) { release() }}
	for _, f := range cmp.Or(s.whole, s).files {
		input := *f
		input.progress = nil
		_ = other.walk(ctx, &input, func(f *File) error { // a file's own walk reports its errors
			visit(f, &input)
			return nil
		})
	}
	return context.Cause(ctx)
}

// DependOn tells Watch of paths that the result depends on, although the set has not read them.
func (s *Set) DependOn(paths []string) {
	for _, path := range paths {
		s.watch(path)
	}
}

// Section is a run of whole lines of a file, and the size of the file's first line.
type Section struct {
	Head, From, To int64
	Skipped        int // lines between the two
}

// Section returns a file that has the first line of f, which is plain text on disk, and then some others.
func (f *File) Section(s Section) *File {
	part := *f
	part.Skipped = s.Skipped
	part.storedBytes = s.Head + s.To - s.From
	part.raw = func() (io.ReadCloser, error) {
		whole, err := os.Open(f.Name)
		head := io.NewSectionReader(whole, 0, s.Head)
		lines := io.NewSectionReader(whole, s.From, s.To-s.From)
		return readCloser{io.MultiReader(head, lines), whole}, withoutPath(err)
	}
	return &part
}

// OnDisk says that another process can open the file by its name.
func (f *File) OnDisk() bool {
	_, ok := f.tree.(diskTree)
	return ok
}

// Version returns a text that changes when the file does.
func (f *File) Version() (string, error) {
	if f.OnDisk() {
		return PathVersion(f.Name), nil
	}
	if f.Database != nil {
		return rand.Text(), nil // nothing tells whether it is as it was
	}
	r, err := f.raw()
	if err != nil {
		return "", err
	}
	defer r.Close()
	sum := xxhash.New()
	_, err = io.Copy(sum, r)
	return fmt.Sprint(sum.Sum64()), err
}

// PathVersion is [File.Version] for a path. It is empty if there is no such file.
func PathVersion(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}
