// Package ply reads Stanford PLY meshes, as text or binary.
package ply

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"citylod/importer/internal/model"
	"citylod/importer/internal/number"
	"citylod/importer/internal/upaxis"
	"citylod/internal/vec"
)

type mesh struct {
	points, normals, colours []vec.V
	corners                  []uint32
	ends                     []int
	looks                    []model.Look // of faces, if they have colours
}

// values returns the next number of the file's body.
type values func(model.Scalar) (float64, error)

var errShort = errors.New("the file ends before its header says it should; fetch or write it again")

// Read starts the job for a PLY file, which is one feature.
func Read(in *model.Input, up *upaxis.Chooser) error {
	text, err := in.OpenText(func(int64) {}) // a binary body is not text, and comments are not kept
	if err != nil {
		return err
	}
	defer text.Close()
	lines := model.NewLines(text)
	h, err := readHeader(lines)
	if err != nil {
		return err
	}
	next := textValues(lines)
	if h.format != "ascii" {
		raw, err := in.Open()
		if err != nil {
			return err
		}
		defer raw.Close()
		next = binaryValues(bufio.NewReader(raw), h.format == "binary_big_endian")
	}
	m := new(mesh)
	for _, e := range h.elements {
		if err := cmp.Or(m.read(&e, next), in.Context.Err()); err != nil {
			return err
		}
	}
	if len(m.ends) == 0 {
		in.Warn(model.NoSurfaces, "no faces")
		return nil
	}
	turn, id := up.Choose(in, m.points), in.Stem()
	return in.Go(func(sink model.Sink) error { m.emit(id, turn, sink); return nil })
}

func textValues(lines *model.Lines) values {
	var rest []byte
	return func(model.Scalar) (float64, error) {
		if len(rest) == 0 {
			if rest = lines.Next(); rest == nil {
				return 0, cmp.Or(lines.Err(), errShort)
			}
		}
		var word []byte
		word, rest = model.Word(rest)
		if v, n := number.Float(word); n == len(word) && n > 0 {
			return v, nil
		} else if bytes.HasSuffix(bytes.ToLower(word), []byte("nan")) {
			return math.NaN(), nil
		}
		return 0, fmt.Errorf("line %d: %.40q is not a number", lines.Number, word)
	}
}

func binaryValues(r *bufio.Reader, bigEndian bool) values {
	for {
		line, err := r.ReadSlice('\n')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) || bytes.EqualFold(bytes.TrimSpace(line), []byte("end_header")) {
			break
		}
	}
	var buffer [8]byte
	return func(kind model.Scalar) (float64, error) {
		b := buffer[:kind.Size()]
		if _, err := io.ReadFull(r, b); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return 0, errShort
		} else if err != nil {
			return 0, err
		}
		if bigEndian {
			slices.Reverse(b)
		}
		return kind.Read(b), nil
	}
}

func (m *mesh) read(e *element, next values) (err error) {
	hasNormal, colourKind, isFace := e.kind(normal) != 0, e.kind(colour), e.name == "face" && e.kind(indices) != 0
	for i := 0; i < e.count && len(e.properties) > 0; i++ {
		var row [slots]float64
		for _, p := range e.properties {
			if p.length == 0 {
				row[p.slot], err = next(p.kind)
			} else {
				err = m.list(p, isFace && p.slot == indices, next)
			}
			if err != nil {
				return fmt.Errorf("%s %d of %d: %w", e.name, i+1, e.count, err)
			}
		}
		c := vec.Of([3]float64(row[colour:])).Scale(1 / colourKind.Full())
		switch {
		case e.name == "vertex":
			if m.points = append(m.points, vec.Of([3]float64(row[position:]))); hasNormal {
				m.normals = append(m.normals, vec.Of([3]float64(row[normal:])))
			}
			if colourKind != 0 {
				m.colours = append(m.colours, c)
			}
		case isFace:
			if m.ends = append(m.ends, len(m.corners)); colourKind != 0 {
				m.looks = append(m.looks, model.Colour(c.X, c.Y, c.Z))
			}
		}
	}
	return nil
}

func (m *mesh) list(p property, keep bool, next values) error {
	count, err := next(p.length)
	if err == nil && !(count >= 0 && count <= model.MaxPolygonPoints) {
		return fmt.Errorf("a list of %v values is beyond the limit of %d", count, model.MaxPolygonPoints)
	}
	for i := 0; i < int(count) && err == nil; i++ {
		var v float64
		if v, err = next(p.kind); !(v >= 0 && v < math.MaxUint32) {
			v = math.MaxUint32
		}
		if keep {
			m.corners = append(m.corners, uint32(v))
		}
	}
	return err
}

func (m *mesh) emit(id string, turn model.Affine, sink model.Sink) {
	o := sink.Object()
	o.ID, o.FreeForm, o.Space.Order = id, true, model.EastFirst
	from := 0
	for i, end := range m.ends {
		corners := m.corners[from:end]
		if from = end; slices.ContainsFunc(corners, func(c uint32) bool { return int(c) >= len(m.points) }) {
			sink.Warn(model.BadObject, fmt.Sprintf("face %d uses a vertex that is missing", i+1))
			continue
		}
		var look model.Look
		var sum vec.V
		for _, c := range corners {
			if len(m.normals) == len(m.points) {
				o.Normals = append(o.Normals, m.normals[c])
			}
			if len(m.colours) == len(m.points) {
				sum = sum.Add(m.colours[c].Scale(1 / float64(len(corners))))
				look = model.Colour(sum.X, sum.Y, sum.Z)
			}
		}
		if len(m.looks) == len(m.ends) {
			look = m.looks[i]
		}
		o.Corners = append(o.Corners, corners...)
		o.EndRing()
		o.EndPolygon(look)
	}
	if o.Gather(0, m.points); len(o.Polygons) > 0 {
		o.Transform(model.Mark{}, turn)
		sink.Emit(o)
	}
}
