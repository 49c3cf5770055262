// Package archive is the file format of a city: its head, its index of tiles, and the chunks that they name.
// It reads, verifies and writes the format, and knows nothing of how levels are built.
// docs/format.md describes the bytes.
//
// Package tiles exports most of the types here under the same names, so their exported fields and
// methods are public API. What only this module needs is a function of the package instead.
package archive

import (
	"errors"
	"fmt"
	"io"

	"citylod/internal/archive/chunk"
	"citylod/pmesh"
	"citylod/shading"
)

// Chunk is a range of an archive.
type Chunk = chunk.Chunk

// ErrCorrupt is wrapped by every error that damaged archive bytes cause.
var ErrCorrupt = chunk.ErrCorrupt

// Archive reads an archive with blocking reads. It is safe for concurrent use if
// its reader is.
type Archive struct {
	*Head
	// An archive has either a reader or fetch.
	reader io.ReaderAt
	fetch  func(Chunk) ([]byte, error)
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
		return nil, fmt.Errorf("%w: it is cut short, at byte %d of %d; copy or import it again",
			ErrCorrupt, size, head.Bytes)
	}
	return &Archive{Head: head, reader: r}, nil
}

// Through returns the head's archive, for a caller who has a way to fetch its chunks.
func (h *Head) Through(fetch func(Chunk) ([]byte, error)) *Archive {
	return &Archive{Head: h, fetch: fetch}
}

// ReaderOf returns what an archive was opened on, or nil for one from [Head.Through].
func ReaderOf(a *Archive) io.ReaderAt { return a.reader }

// Read returns a chunk's bytes, verified.
func (a *Archive) Read(c Chunk) ([]byte, error) {
	chunks, err := a.readAdjacent([]Chunk{c})
	if err != nil {
		return nil, err
	}
	return chunks[0], nil
}

// readEach returns the verified bytes of any chunks, with one read for each.
func (a *Archive) readEach(chunks []Chunk) (all [][]byte, err error) {
	all = make([][]byte, len(chunks))
	for i, c := range chunks {
		if all[i], err = a.Read(c); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// readAdjacent returns the verified bytes of chunks that lie side by side. A reader is asked only once.
func (a *Archive) readAdjacent(chunks []Chunk) (all [][]byte, err error) {
	fetch := a.fetch
	if a.reader != nil {
		start := chunks[0].Offset
		last := chunks[len(chunks)-1]
		data, err := a.readRange(start, last.Offset+int64(last.Size)-start)
		if err != nil {
			return nil, err
		}
		fetch = func(c Chunk) ([]byte, error) { return data[c.Offset-start:][:c.Size], nil }
	}
	all = make([][]byte, len(chunks))
	for i, c := range chunks {
		if all[i], err = fetch(c); err != nil {
			return nil, err
		}
		if err := c.Verify(all[i]); err != nil {
			return nil, err
		}
	}
	return all, nil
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

// Mesh returns one level of a tile, with the textures and arrays that d asks for.
func (a *Archive) Mesh(t *Tile, level int, d Detail) (*shading.Mesh, error) {
	if level < 0 || level >= len(t.Levels) {
		return nil, fmt.Errorf("there is no level %d; the tile has %d", level, len(t.Levels))
	}
	mesh, err := a.decode(t, level)
	if err != nil {
		return nil, err
	}
	return a.withDetail(mesh, t, level, d)
}

// FinestMesh is [Archive.Mesh] for a tile's last level. It also returns that level's faces in their fitted colours,
// whatever d says.
func FinestMesh(a *Archive, t *Tile, d Detail) (*shading.Mesh, []shading.Face, error) {
	level := len(t.Levels) - 1
	mesh, err := a.decode(t, level)
	if err != nil {
		return nil, nil, err
	}
	var fitted shading.Mesh
	mesh.Snapshot(&fitted)
	out, err := a.withDetail(mesh, t, level, d)
	return out, fitted.Faces, err
}

// withDetail returns a decoded level with what d asks for.
func (a *Archive) withDetail(mesh *pmesh.Mesh, t *Tile, level int, d Detail) (*shading.Mesh, error) {
	out := &shading.Mesh{}
	snapshot(out, mesh, d)
	if err := a.applyAttributes(out, t, level, d); err != nil {
		return nil, err
	}
	_, err := a.subdivide(out, &t.Levels[level], d)
	return out, err
}

func snapshot(out *shading.Mesh, m *pmesh.Mesh, d Detail) {
	if d.SourceColours {
		m.SnapshotSourceColours(out)
	} else {
		m.Snapshot(out)
	}
}

// applyAttributes gives a level's mesh the texture and arrays that d asks for.
func (a *Archive) applyAttributes(m *shading.Mesh, t *Tile, level int, d Detail) error {
	if err := a.applyArrays(m, t, d.Arrays); err != nil {
		return err
	}
	texture := t.Levels[level].Texture
	if texture == nil || !d.Textures {
		return nil
	}
	atlas, err := a.readAtlas(texture)
	if err != nil {
		return err
	}
	return a.applyTexture(m, texture, atlas)
}

// decode reads a tile's levels up to and including last, in one read.
func (a *Archive) decode(t *Tile, last int) (*pmesh.Mesh, error) {
	chunks := make([]Chunk, last+1)
	for i := range chunks {
		chunks[i] = t.Levels[i].Chunk
	}
	data, err := a.readAdjacent(chunks)
	if err != nil {
		return nil, err
	}
	start := chunks[0].Offset
	mesh := &pmesh.Mesh{}
	if err := mesh.Append(data...); err != nil {
		return nil, fmt.Errorf("%w: at offset %d: %w", ErrCorrupt, start, err)
	}
	if mesh.Bytes() > int(t.Levels[last].DecodedBytes) {
		return nil, fmt.Errorf("%w: the mesh at offset %d takes more memory than the index gives", ErrCorrupt, start)
	}
	return mesh, nil
}
