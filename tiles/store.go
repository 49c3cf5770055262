package tiles

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"citylod/internal/atomicfile"
	"citylod/internal/spill"
)

// store holds the files that the steps of a build leave for each other.
type store interface {
	// write makes a file whole or not at all.
	write(name string, fill func(io.Writer) error) error
	read(name string, use func(*io.SectionReader) error) error
	has(name string) bool
}

const treeName = "tree.bin"

func batchName(i int) string  { return fmt.Sprintf("batch-%d.bin", i) }
func regionName(i int) string { return fmt.Sprintf("region-%d.bin", i) }

var errDamagedWork = errors.New("it is damaged; remove its folder and import again")

// folder is a store that outlives the process.
type folder string

func (d folder) write(name string, fill func(io.Writer) error) error {
	return atomicfile.Write(filepath.Join(string(d), name), func(w io.Writer) error {
		out := bufio.NewWriterSize(w, 256<<10)
		if err := fill(out); err != nil {
			return err
		}
		return out.Flush()
	})
}

func (d folder) read(name string, use func(*io.SectionReader) error) error {
	path := filepath.Join(string(d), name)
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s is missing; every task of the step before must succeed first", path)
	} else if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err == nil {
		err = use(io.NewSectionReader(f, 0, info.Size()))
	}
	if err == errDamagedWork { //nolint:errorlint // one that is wrapped names its file already
		return fmt.Errorf("%s: %w", path, err)
	}
	return err
}

func (d folder) has(name string) bool {
	_, err := os.Stat(filepath.Join(string(d), name))
	return err == nil
}

// pile is bytes that many goroutines append to and read.
type pile struct {
	mu     sync.RWMutex
	buffer spill.Buffer
}

func newPile(room spill.Room) *pile { return &pile{buffer: spill.Buffer{Room: room}} }

// add appends all that r holds, and returns its offset.
func (p *pile) add(r io.Reader) (int64, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	offset := p.buffer.Size()
	_, err := io.Copy(&p.buffer, r)
	return offset, err
}

func (p *pile) ReadAt(data []byte, offset int64) (int, error) {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.buffer.ReadAt(data, offset)
}

// scratch is a store for one process, which uses the disk only when it must.
type scratch struct {
	*pile
	files sync.Map // of *io.SectionReader
}

func (s *scratch) write(name string, fill func(io.Writer) error) error {
	file := spill.Buffer{Room: s.buffer.Room}
	defer file.Close()
	if err := fill(&file); err != nil {
		return err
	}
	offset, err := s.add(file.Reader())
	s.files.Store(name, io.NewSectionReader(s, offset, file.Size()))
	return err
}

func (s *scratch) read(name string, use func(*io.SectionReader) error) error {
	file, _ := s.files.Load(name)
	return use(file.(*io.SectionReader))
}

func (s *scratch) has(name string) bool {
	_, ok := s.files.Load(name)
	return ok
}

func newScratch(room spill.Room) *scratch { return &scratch{pile: newPile(room)} }

// adopt makes a finished buffer a file of the store. It stays the caller's to close.
func (s *scratch) adopt(name string, file *spill.Buffer) { s.files.Store(name, file.Reader()) }

func (p *pile) close() { _ = p.buffer.Close() } // its file has no name, and nothing to save
