package source

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/klauspost/compress/zip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/charmap"
)

// zipTree is a zip file as a tree. Nothing is ever extracted to disk under an entry's name.
type zipTree struct {
	of       *File
	size     int64
	entries  map[string]*zip.File
	folding  sync.Once
	folded   spellings
	listing  sync.Once
	byFolder map[string][]string // the entries' names
}

func (a *zipTree) file(path string) (*File, error) {
	entry, ok := a.entries[path]
	if !ok {
		return nil, fs.ErrNotExist
	}
	// Its share of the outermost file, so that layers of compression do not multiply the limit.
	stored := int64(min(float64(entry.CompressedSize64)/float64(a.size), 1) * float64(a.of.storedBytes))
	return &File{
		Name:         a.of.Name + "/" + path,
		storedBytes:  stored,
		tree:         a,
		path:         path,
		archiveDepth: a.of.archiveDepth + 1,
		raw: func() (io.ReadCloser, error) {
			if entry.Flags&1 != 0 {
				return nil, errors.New("it is encrypted; unpack it first")
			}
			r, err := entry.Open()
			if errors.Is(err, zip.ErrAlgorithm) {
				err = fmt.Errorf("it is packed by zip method %d, not by Deflate or Zstandard; unpack it first",
					entry.Method)
			}
			return r, err
		},
	}, nil
}

func (s *Set) walkZip(ctx context.Context, f *File, visit func(*File) error) error {
	held := &Set{TempDir: s.TempDir}
	defer s.AfterJobs(func() { _ = held.Close() }) // it was only read
	a, err := held.openZip(ctx, f)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	var files []*File
	for _, name := range slices.Sorted(maps.Keys(a.entries)) {
		entry, err := a.file(name)
		if err == nil && !hidden(name) {
			files = append(files, entry)
		}
	}
	for _, entry := range tilesetsFirst(files) {
		if err := s.walk(ctx, entry, visit); err != nil {
			return err
		}
		if f.progress != nil {
			f.progress.Add(entry.storedBytes)
		}
	}
	return nil
}

func (s *Set) openZip(ctx context.Context, f *File) (*zipTree, error) {
	if f.archiveDepth >= maxNesting {
		return nil, errNesting
	}
	at, err := s.openAt(ctx, f)
	if err != nil {
		return nil, err
	}
	a := &zipTree{of: f, size: at.Size(), entries: map[string]*zip.File{}}
	z, err := zip.NewReader(at, a.size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("the zip archive is cut short or damaged (%w); fetch the file again", err)
	}
	z.RegisterDecompressor(zstd.ZipMethodWinZip, zstd.ZipDecompressor())
	total := 0.0
	for _, entry := range z.File {
		name := entryPath(entry)
		if !inside(name) && name != "/" {
			return nil, fmt.Errorf("the entry %q leads outside the archive; pack it again with relative paths",
				entry.Name)
		}
		if entry.Mode().IsRegular() {
			a.entries[name] = entry
			total += float64(entry.UncompressedSize64)
		}
	}
	if total > float64(max(freeBytes, maxRatio*f.storedBytes)) {
		return nil, errTooBig
	}
	return a, nil
}

// entryPath returns an entry's name as a clean path in UTF-8.
func entryPath(entry *zip.File) string {
	name := entry.Name
	if !utf8.ValidString(name) { // as Windows writes them in western Europe
		name, _ = charmap.CodePage850.NewDecoder().String(name) // every byte has a meaning
	}
	return path.Clean(strings.ReplaceAll(name, `\`, "/"))
}

// isZip knows an archive by its first local header, or by the end record that starts an empty one.
func isZip(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
}
