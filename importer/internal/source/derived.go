package source

import (
	"context"
	"errors"
	"io"
)

// Derive returns a file with the name of f and no neighbours, whose content has been made from f's.
func (f *File) Derive(size int64, open func() (io.ReadCloser, error)) *File {
	return &File{Name: f.Name, Named: f.Named, path: f.path, storedBytes: size, raw: open}
}

// OpenAt returns the file's content, decompressed, for reading at any offset. Content that is not stored that way is
// copied to a file in tempDir, which release removes.
func (f *File) OpenAt(
	ctx context.Context, tempDir string,
) (content *io.SectionReader, release func() error, err error) {
	held := &Set{TempDir: tempDir}
	content, err = held.openAt(ctx, f)
	if err != nil {
		return nil, nil, errors.Join(err, held.Close())
	}
	return content, held.Close, nil
}

// openAt is [File.OpenAt] for content that lasts until the set is closed.
func (s *Set) openAt(ctx context.Context, f *File) (*io.SectionReader, error) {
	r, err := f.open()
	if err != nil {
		return nil, err
	}
	s.closers = append(s.closers, r)
	if at, direct := r.closers[0].(io.ReaderAt); direct && r.layers == 0 {
		return io.NewSectionReader(at, 0, f.storedBytes), nil
	}
	spooled, err := s.spool(ctx, f.Name, r)
	if err != nil {
		return nil, err
	}
	raw, _ := spooled.raw() // a copy always opens, and reads at any offset
	return io.NewSectionReader(raw.(io.ReaderAt), 0, spooled.storedBytes), nil
}
