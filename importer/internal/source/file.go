// Package source finds the files that a list of inputs stands for, and opens
// them whatever they are wrapped in: HTTP, zip, gzip, zstd, bzip2 or a text encoding.
//
// A [Set] expands the inputs and walks their files. A [File] lies in a tree (a folder, a zip archive or a URL's
// folder), within which it may refer to other files, and which it cannot leave.
package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"strings"

	"citylod/internal/pgaddress"
)

const (
	// MaxDocument bounds a file that must be held in memory whole, in bytes.
	MaxDocument = 8 << 30
	// Compressed input may grow maxRatio times, or to freeBytes if that is more.
	// City data reaches about 50.
	maxRatio  = 500
	freeBytes = 64 << 20
	// maxNesting bounds compressed files and archives inside one another.
	maxNesting = 4
)

var (
	// ErrOutside means that a reference leads out of the input's own folder tree.
	ErrOutside = errors.New("it lies outside the input's folder; import the folder that holds both")

	errTooBig = fmt.Errorf("it grows to over %d times its compressed size, which is the limit; unpack it first",
		maxRatio)
	errNesting = fmt.Errorf("it is wrapped in more than %d layers of compression; unpack it first", maxNesting)
)

// File is a file that can be opened any number of times.
type File struct {
	// Name is for messages.
	Name string
	// Named is set if the user named the file, rather than a folder, archive or pattern that holds it.
	Named bool
	// Skipped is how many lines a [File.Section] leaves out after its first.
	Skipped int
	// Database is set if the file is empty, and stands for a database.
	Database *pgaddress.Address

	raw          func() (io.ReadCloser, error)
	storedBytes  int64  // its size where it is kept
	head         []byte // once it has been read
	tree         tree
	path         string    // in tree, with slashes
	progress     *progress // or nil
	archiveDepth int       // of archives around it
	rank         int       // in the order of reading, or 0 until that is known
}

// Memory returns a file that holds data and has no neighbours.
func Memory(name string, data []byte) *File {
	return &File{
		Name:        name,
		Named:       true,
		path:        name,
		storedBytes: int64(len(data)),
		raw: func() (io.ReadCloser, error) {
			return memoryReader{bytes.NewReader(data)}, nil
		},
	}
}

type memoryReader struct{ *bytes.Reader }

func (memoryReader) Close() error { return nil }

// Size returns the bytes that the file takes where it is kept.
func (f *File) Size() int64 { return f.storedBytes }

// Stem returns the file's name without its folder and extensions.
func (f *File) Stem() string {
	return extensions.ReplaceAllString(strings.ToValidUTF8(path.Base(f.path), "\uFFFD"), "")
}

var extensions = regexp.MustCompile(`(?i)(\.city)?\.\w+(\.gz|\.zst|\.bz2)*$`)

// Open returns the file's content, decompressed.
func (f *File) Open() (io.ReadCloser, error) {
	r, err := f.open()
	if err != nil {
		return nil, err
	}
	return r, nil
}

// ReadAll returns all that r holds, up to [MaxDocument].
func ReadAll(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxDocument+1))
	if len(data) > MaxDocument {
		return nil, errors.New("it is larger than the limit of 8 GiB for one document; split it")
	}
	return data, err
}

// Bytes returns the file's content, decompressed.
func (f *File) Bytes() ([]byte, error) {
	r, err := f.Open()
	if err != nil {
		return nil, err
	}
	data, err := ReadAll(r)
	return data, errors.Join(err, r.Close())
}

// Head returns up to 16 bytes from the start of the file's content. It is not goroutine safe.
func (f *File) Head() ([]byte, error) {
	if f.head != nil {
		return f.head, nil
	}
	r, err := f.Open()
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(r, 16))
	if err = errors.Join(err, r.Close()); err == nil {
		f.head = bytes.Clone(head)
	}
	return head, err
}
