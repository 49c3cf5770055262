package pmesh

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"citylod/internal/colourcodec"
	"citylod/internal/wire"
)

const (
	// maxElements bounds a mesh's vertices, and its triangles.
	maxElements = 1 << 22
	// elementsPerByte bounds what a chunk may claim to hold, so that a short one
	// cannot make a reader allocate much. A writer pads a chunk that is denser.
	elementsPerByte = 64
	// maxShift is the coarsest lattice that a header may name.
	maxShift = 30
	// hasColours is added to the stored shift if the level's fitted colours follow it, and
	// inheritsColours if its triangles keep those that they had at the level before.
	hasColours      = 32
	inheritsColours = 64
)

// ErrCorrupt is wrapped by the error for a chunk that cannot be decoded.
var ErrCorrupt = errors.New("corrupt mesh chunk")

// header opens a chunk and gives the exact size of everything in it.
type header struct {
	added                  counts
	splits, moves, corners uint32
	shift                  uint32 // most offsets are multiples of 1 << shift
	colours                []byte // as package colourcodec encodes them, or nil
	inherits               bool
	// materials is how many the level adds to the mesh's palette. Format 1 has none.
	materials uint32
	format1   bool
}

// format2Mark opens a chunk of format 2. It is a padded varint for 0, which no chunk of format 1 starts with.
const format2Mark = "\x80\x00"

func (h *header) fields() []*uint32 {
	a := &h.added
	fields := []*uint32{
		&a.vertices[0], &a.vertices[1], &a.triangles[0], &a.triangles[1], &a.triangles[2],
		&h.splits, &h.moves, &h.corners, &h.shift, &h.materials,
	}
	if h.format1 {
		return fields[:len(fields)-1]
	}
	return fields
}

// minBytes returns the shortest stream that may follow the header.
func (h *header) minBytes() int {
	return int(h.added.vertexTotal()+h.added.triangleTotal()+h.corners) / elementsPerByte
}

func (h *header) chunk(stream []byte) []byte {
	stored := *h
	if h.colours != nil {
		stored.shift += hasColours
	}
	if h.inherits {
		stored.shift += inheritsColours
	}
	out := append(make([]byte, 0, 32+len(h.colours)+len(stream)), format2Mark...)
	for _, f := range stored.fields() {
		out = binary.AppendUvarint(out, uint64(*f))
	}
	if h.colours != nil {
		out = binary.AppendUvarint(out, uint64(len(h.colours)))
		out = append(out, h.colours...)
	}
	out = append(out, stream...)
	return append(out, make([]byte, max(h.minBytes()-len(stream), 0))...)
}

func parseHeader(chunk []byte) (h header, stream []byte, err error) {
	chunk, marked := bytes.CutPrefix(chunk, []byte(format2Mark))
	h.format1 = !marked
	for _, f := range h.fields() {
		v, n := binary.Uvarint(chunk)
		if n <= 0 || v > 16*maxElements {
			return h, nil, fmt.Errorf("%w: bad header", ErrCorrupt)
		}
		*f = uint32(v)
		chunk = chunk[n:]
	}
	if h.format1 && h.shift > maxShift {
		return h, nil, fmt.Errorf("%w: bad header", ErrCorrupt)
	}
	h.inherits = h.shift >= inheritsColours
	if h.inherits {
		h.shift -= inheritsColours
	} else if h.shift >= hasColours {
		h.shift -= hasColours
		r := wire.Reader{Data: chunk}
		h.colours = r.Bytes()
		if len(h.colours) < colourcodec.MinBytes {
			return h, nil, fmt.Errorf("%w: bad colours", ErrCorrupt)
		}
		chunk = r.Data
	}
	tooShort := h.minBytes() > len(chunk)
	tooManySteps := h.splits > h.added.vertexTotal() || h.moves > h.splits || h.materials > h.added.triangleTotal()
	if tooShort || tooManySteps || h.shift > maxShift {
		return h, nil, fmt.Errorf("%w: impossible counts", ErrCorrupt)
	}
	return h, chunk, nil
}

// Append decodes the next levels, of which the very first is the base, and leaves
// the mesh at the last. Several at once are faster than one at a time. After an
// error the mesh is as it was.
func (m *Mesh) Append(chunks ...[]byte) error {
	headers := make([]header, len(chunks))
	streams := make([][]byte, len(chunks))
	size := m.total()
	for i, chunk := range chunks {
		var err error
		headers[i], streams[i], err = parseHeader(chunk)
		if err != nil {
			return err
		}
		size = size.plus(headers[i].added)
		if max(size.vertexTotal(), size.triangleTotal()) > maxElements {
			return fmt.Errorf("%w: more than %d vertices or triangles", ErrCorrupt, maxElements)
		}
	}
	step := m.step
	levels := m.levels
	m.SetStep(math.MaxInt)
	c := codecs.Get()
	defer c.release()
	c.resume(m, size)
	end := m.step
	for i := range chunks {
		if err := c.decode(&headers[i], streams[i]); err != nil {
			m.SetStep(step)
			return fmt.Errorf("%w: %w", ErrCorrupt, err)
		}
		l := c.level
		if len(levels) > 0 {
			end += len(l.splits) + 1
		}
		l.endStep = end
		l.inherits = headers[i].inherits
		l.colours = append(make([]byte, 0, len(headers[i].colours)), headers[i].colours...)
		levels = append(levels, l)
	}
	*m = Mesh{all: c.finish(), levels: levels, active: size, step: end, next: len(levels)}
	return nil
}
