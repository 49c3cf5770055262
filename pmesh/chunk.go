package pmesh

import (
	"encoding/binary"
	"errors"
	"fmt"

	"citylod/internal/entropy"
)

const (
	// maxElements bounds a mesh's vertices, and its triangles.
	maxElements = 1 << 22
	// elementsPerByte bounds what a chunk may claim to hold, so that a short one
	// cannot make a reader allocate much. A writer pads a chunk that is denser.
	elementsPerByte = 64
)

// ErrCorrupt is wrapped by the error for a chunk that cannot be decoded.
var ErrCorrupt = errors.New("corrupt mesh chunk")

// header opens a chunk and gives the exact size of everything in it.
type header struct {
	added                  counts
	splits, moves, corners uint32
	shift                  uint32 // most offsets are multiples of 1 << shift
}

func (h *header) fields() []*uint32 {
	a := &h.added
	return []*uint32{
		&a.vertices[0], &a.vertices[1], &a.triangles[0], &a.triangles[1], &a.triangles[2],
		&h.splits, &h.moves, &h.corners, &h.shift,
	}
}

// minBytes returns the shortest stream that may follow the header.
func (h *header) minBytes() int {
	return int(h.added.vertexTotal()+h.added.triangleTotal()+h.corners) / elementsPerByte
}

func (h *header) chunk(stream []byte) []byte {
	var out []byte
	for _, f := range h.fields() {
		out = binary.AppendUvarint(out, uint64(*f))
	}
	out = append(out, stream...)
	return append(out, make([]byte, max(h.minBytes()-len(stream), 0))...)
}

func parseHeader(chunk []byte) (h header, stream []byte, err error) {
	for _, f := range h.fields() {
		v, n := binary.Uvarint(chunk)
		if n <= 0 || v > 16*maxElements {
			return h, nil, fmt.Errorf("%w: bad header", ErrCorrupt)
		}
		*f, chunk = uint32(v), chunk[n:]
	}
	if h.minBytes() > len(chunk) || h.splits > h.added.vertexTotal() || h.moves > h.splits || h.shift > 30 {
		return h, nil, fmt.Errorf("%w: impossible counts", ErrCorrupt)
	}
	return h, chunk, nil
}

// Append decodes the next level, of which the first is the base, and leaves the
// mesh at that level. After an error the mesh is as it was.
func (m *Mesh) Append(chunk []byte) error {
	h, stream, err := parseHeader(chunk)
	if err != nil {
		return err
	}
	c := codecs.Get().(*codec)
	defer c.release()
	c.Coder = entropy.NewReader(stream)
	return m.extend(c, &h)
}

// extend runs the codec, in either direction, over one more level.
func (m *Mesh) extend(c *codec, h *header) error {
	before, step := m.total(), m.step
	l := &level{total: before}
	for s, n := range h.added.vertices {
		l.total.vertices[s] += n
	}
	for s, n := range h.added.triangles {
		l.total.triangles[s] += n
		if n > 0 && h.splits > 0 {
			l.lost[s] = make([]uint16, h.splits)
		}
	}
	if max(l.total.vertexTotal(), l.total.triangleTotal()) > maxElements {
		return fmt.Errorf("%w: more than %d vertices or triangles", ErrCorrupt, maxElements)
	}
	l.splits = make([]contraction, 0, h.splits)
	l.corners = make([]uint32, 0, h.corners)
	l.moves = resized(l.moves, h.moves)[:0]
	if n := len(m.levels); n > 0 {
		m.SetStep(m.LevelStep(n - 1))
		l.model, l.endStep = m.levels[n-1].model, m.step+int(h.splits)+1
	}
	m.copyTo(&c.mesh, l.total)
	if err := c.run(l, h, before); err != nil {
		m.SetStep(step)
		return fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	m.all, m.levels = c.mesh, append(m.levels, l)
	m.active, m.step, m.next = l.total, l.endStep, len(m.levels)
	return nil
}
