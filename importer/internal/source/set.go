package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"citylod/internal/httpclient"
	"citylod/internal/pgaddress"
)

// Set is the files that a list of inputs stands for.
type Set struct {
	// TempDir takes the copies of pipes and downloads. Empty means the system's temporary folder.
	TempDir string
	// Watch, if set, is told of the paths on disk that are read, listed or looked for, one at a time.
	Watch func(path string)
	// AfterJobs must be set for Walk. It calls release once the files visited so far, and those that they name, are
	// no longer read.
	AfterJobs func(release func())

	listings     listings
	memoryUsedUp bool // while inputs are found: the copies so far have used up the memory for them
	inputs       []string
	files        []*File
	whole        *Set       // the set that this one is a share of, or nil
	mu           sync.Mutex // jobs may download a model's other files
	closers      []io.Closer
	webOnce      sync.Once
	web          *httpclient.Client // made at the first download
	done         atomic.Int64       // stored bytes of the files visited
	current      progress           // and of the present one
	shown        int64
	total        int64
}

// Find expands paths, folders, patterns, URLs and "-" for stdin. What cannot be
// read twice is copied to a temporary file. The set must be closed, even after an error.
func (s *Set) Find(ctx context.Context, inputs []string, stdin io.Reader) error {
	seen := map[string]bool{}
	copied := int64(0)
	defer func() { s.memoryUsedUp = false }()
	for _, input := range inputs {
		files, err := s.expand(ctx, input, stdin)
		if err != nil {
			return err
		}
		if input == "-" || httpclient.IsURL(input) || pgaddress.Is(input) {
			input = files[0].Name
			copied += files[0].storedBytes
			s.memoryUsedUp = copied > spoolInMemory
		}
		s.inputs = append(s.inputs, input)
		for _, f := range files {
			if !seen[f.Name] || httpclient.IsURL(input) {
				seen[f.Name] = true
				f.progress = &s.current
				s.files = append(s.files, f)
				s.total += f.storedBytes
			}
		}
	}
	return nil
}

func (s *Set) expand(ctx context.Context, input string, stdin io.Reader) ([]*File, error) {
	var f *File
	var err error
	switch {
	case input == "-" && stdin == nil:
		err = errors.New("there is no standard input to read")
	case input == "-":
		if f, err = s.spool(ctx, "stdin", stdin); err != nil {
			err = fmt.Errorf("stdin: %w", err)
		}
	case httpclient.IsURL(input):
		f, err = s.download(ctx, input)
	case pgaddress.Is(input):
		f, err = database(input)
	default:
		return s.expandPath(ctx, input)
	}
	return []*File{f}, err
}

// One returns the file at a path or URL, which the set does not walk.
func (s *Set) One(ctx context.Context, input string) (*File, error) {
	files, err := s.expand(ctx, input, nil)
	if err != nil {
		return nil, err
	}
	if len(files) != 1 || !files[0].Named {
		return nil, fmt.Errorf("%s is a folder or a pattern; name one file", input)
	}
	return files[0], nil
}

func (s *Set) watch(path string) {
	if s.Watch != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.Watch(path)
	}
}

// Inputs returns the inputs as messages may show them: URLs lose their secrets.
func (s *Set) Inputs() []string { return s.inputs }

// Progress returns how many stored bytes have been read, and how many there are.
func (s *Set) Progress() (done, total int64) {
	s.shown = max(s.shown, min(s.done.Load()+s.current.bytes(), s.total))
	return s.shown, s.total
}

// Close removes the temporary files.
func (s *Set) Close() (err error) {
	for _, c := range s.closers {
		err = errors.Join(err, c.Close())
	}
	return err
}

// Walk visits every file, and those in zip archives in place of the archive.
// Errors are given the file's name.
func (s *Set) Walk(ctx context.Context, visit func(*File) error) error {
	for _, f := range tilesetsFirst(s.files) {
		f.SetProgress(0, 1)
		if err := s.walk(ctx, f, visit); err != nil {
			return err
		}
		s.current.Store(0)
		s.done.Add(f.storedBytes)
	}
	return nil
}

func (s *Set) walk(ctx context.Context, f *File, visit func(*File) error) error {
	if err := ctx.Err(); err != nil {
		return context.Cause(ctx)
	}
	head, err := f.Head()
	if err == nil && isZip(head) {
		return s.walkZip(ctx, f, visit)
	}
	if err == nil {
		err = visit(f)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	return nil
}

// hidden reports whether a path is one of those that systems leave in folders and archives.
func hidden(p string) bool {
	return slices.ContainsFunc(strings.Split(p, "/"), func(part string) bool {
		return strings.HasPrefix(part, ".") && part != "." && part != ".." || part == "__MACOSX"
	})
}
