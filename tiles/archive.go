package tiles

import (
	"errors"
	"fmt"
	"io"

	"citylod/pmesh"
)

// Archive reads an archive with blocking reads. It is safe for concurrent use if
// its reader is.
type Archive struct {
	*Head
	reader io.ReaderAt
}

// Open reads the head of an archive of the given size.
func Open(r io.ReaderAt, size int64) (*Archive, error) {
	first := make([]byte, min(max(size, 0), FirstRead))
	n, err := r.ReadAt(first, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	head, err := ParseHead(first[:n])
	if err != nil {
		return nil, err
	}
	if size < head.Bytes {
		return nil, fmt.Errorf("%w: it is cut short, at byte %d of %d; copy or import it again", ErrCorrupt, size, head.Bytes)
	}
	return &Archive{head, r}, nil
}

// Read returns a chunk's bytes, verified.
func (a *Archive) Read(c Chunk) ([]byte, error) {
	data, err := a.readRange(c.Offset, int64(c.Size))
	if err != nil {
		return nil, err
	}
	return data, c.Verify(data)
}

func (a *Archive) readRange(offset, size int64) ([]byte, error) {
	if offset < 0 || offset+size > a.Bytes {
		return nil, fmt.Errorf("%w: its index points to offset %d, outside the file", ErrCorrupt, offset)
	}
	data := make([]byte, size)
	if n, err := a.reader.ReadAt(data, offset); n < len(data) {
		return nil, fmt.Errorf("reading %d bytes at offset %d: %w", size, offset, err)
	}
	return data, nil
}

// decode reads a tile's levels up to and including last, in one read. If each is
// not nil it is called as each level is reached.
func (a *Archive) decode(t *Tile, last int, each func(*pmesh.Mesh) error) (*pmesh.Mesh, error) {
	start, end := t.Levels[0].Offset, t.Levels[last]
	data, err := a.readRange(start, end.Offset+int64(end.Size)-start)
	if err != nil {
		return nil, err
	}
	mesh := &pmesh.Mesh{}
	for _, l := range t.Levels[:last+1] {
		chunk := data[l.Offset-start:][:l.Size]
		if err := l.Verify(chunk); err != nil {
			return nil, err
		}
		if err := mesh.Append(chunk); err != nil {
			return nil, fmt.Errorf("%w: at offset %d: %w", ErrCorrupt, l.Offset, err)
		}
		if mesh.Triangles() != int(l.Triangles) || mesh.Vertices() != int(l.Vertices) || mesh.Bytes() > int(l.DecodedBytes) {
			return nil, fmt.Errorf("%w: the mesh at offset %d is not the size that the index gives", ErrCorrupt, l.Offset)
		}
		if each != nil {
			if err := each(mesh); err != nil {
				return nil, fmt.Errorf("%w: the mesh at offset %d: %w", ErrCorrupt, l.Offset, err)
			}
		}
	}
	return mesh, nil
}
