package tiles3d

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"citylod/importer/internal/gltf"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
)

var (
	errShort = errors.New("the tile is cut short; fetch it again")
	errEmpty = errors.New("the file is empty; fetch it again")
)

// otherFormats are the tile formats that are not read, by their magic numbers.
var otherFormats = map[string]string{
	"pnts": "point clouds cannot be imported",
	"vctr": "vector tiles cannot be imported",
	"geom": "geometry tiles cannot be imported",
}

// IsTile reports whether a file starts like a tile in one of the formats that 3D Tiles has beside glTF.
func IsTile(head []byte) bool {
	const versionOne = "\x01\x00\x00\x00"
	magic := magicOf(head)
	_, isOther := otherFormats[magic]
	if magic == "b3dm" || magic == "cmpt" {
		return true
	}
	return (magic == "i3dm" || isOther) && bytes.HasPrefix(head[4:], []byte(versionOne))
}

func magicOf(data []byte) string { return string(data[:min(4, len(data))]) }

// formatError is the error for a tile in one of the other formats. It is the magic number.
type formatError string

func (e formatError) Error() string { return string(e) + ": " + otherFormats[string(e)] }

// ReadTile starts the jobs for a tile on its own.
func (t *Tilesets) ReadTile(in *model.Input, up string) error {
	data, err := in.Bytes()
	if err != nil {
		return err
	}
	m := gltf.Model{File: in.File, Name: in.Stem(), Up: cmp.Or(up, "y"), Transform: model.Identity}
	parts := unpack(data, 1)
	t.models.resolve(parts, in.File)
	// A file that the user named must be readable. In a folder it is one tile among many.
	mustRead := in.Named && len(parts) == 1
	return startJobs(in, m, data, parts, func(sink model.Sink, err error) error {
		if _, isOther := errors.AsType[formatError](err); mustRead && !isOther {
			return err
		}
		sink.Warn(warningFor(err), err.Error())
		return nil
	})
}

// warningFor tells a tile that is of the wrong kind from one that is damaged.
func warningFor(err error) model.Warning {
	if _, isOther := errors.AsType[formatError](err); isOther {
		return model.Unsupported
	}
	if absent, ok := errors.AsType[modelError](err); ok {
		return absent.warning()
	}
	return model.BadObject
}

// startJobs starts reading the parts of a tile's data, with the file, name and place that m gives. The jobs call failed
// for each part that cannot be read, and the import ends if that returns an error.
func startJobs(in *model.Input, m gltf.Model, data []byte, parts []part, failed func(model.Sink, error) error) error {
	defer in.AfterJobs(gltf.Reserve(in, data))
	m.Tile = true
	m.NoTextures = in.NoTextures
	m.Transcode = in.Transcode
	for i, p := range parts {
		inner := m
		if i > 0 {
			inner.Name = fmt.Sprintf("%s-part%d", m.Name, i)
		}
		for _, job := range p.jobs(inner) {
			err := in.Go(func(sink model.Sink) error {
				if err := job(sink); err != nil {
					return failed(sink, err)
				}
				return nil
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// part is one model of a tile, or why that cannot be read. Only a cmpt has more than one.
type part struct {
	glTF      []byte // empty in a b3dm that has no model
	hasMeshes bool
	tables
	err error

	instanced bool         // it is an i3dm
	modelURI  string       // of its model, unless it holds that; see [namedModels.resolve]
	modelFile *source.File // that holds the named model
}

func hasMeshes(parts []part) bool {
	return slices.ContainsFunc(parts, func(p part) bool { return p.hasMeshes })
}

// unpack finds the models in a tile, in any of its formats. It decodes nothing, so it is quick.
func unpack(data []byte, depth int) []part {
	magic := magicOf(data)
	if _, isOther := otherFormats[magic]; isOther {
		return []part{{err: formatError(magic)}}
	}
	p := part{glTF: data}
	switch magic {
	case "":
		p.err = errEmpty
	case "cmpt":
		return unpackComposite(data, depth)
	case "b3dm":
		p.tables, p.glTF, p.err = splitB3DM(data)
	case "i3dm":
		p.instanced = true
		p.tables, p.glTF, p.modelURI, p.err = splitI3DM(data)
	}
	if p.err == nil && len(p.glTF) > 0 {
		p.hasMeshes, p.err = gltf.HasMeshes(p.glTF)
	}
	return []part{p}
}

// unpackComposite finds the models in the inner tiles of a cmpt. It keeps those that come before a fault.
func unpackComposite(data []byte, depth int) (parts []part) {
	const (
		headerBytes      = 16
		innerHeaderBytes = 12 // every tile starts with its magic number, version and length
	)
	if depth > model.MaxDepth {
		return []part{{err: fmt.Errorf("cmpt tiles are nested deeper than the limit of %d", model.MaxDepth)}}
	}
	if len(data) < headerBytes {
		return []part{{err: errShort}}
	}
	rest := data[headerBytes:]
	for missing := int(binary.LittleEndian.Uint32(data[12:])); missing > 0 || !isPadding(rest); missing-- {
		if len(rest) < innerHeaderBytes {
			return append(parts, part{err: errShort})
		}
		size := int(binary.LittleEndian.Uint32(rest[8:]))
		if size < innerHeaderBytes || size > len(rest) {
			return append(parts, part{err: errShort})
		}
		parts = append(parts, unpack(rest[:size], depth+1)...)
		rest = rest[size:]
	}
	return parts
}

func isPadding(data []byte) bool { return len(bytes.TrimLeft(data, " \x00")) == 0 }

// isCutShort reports whether a tile has fewer bytes than its header says. Writers miscount the padding.
func isCutShort(data []byte) bool { return int(binary.LittleEndian.Uint32(data[8:])) > len(data)+8 }

// jobs returns the jobs that read the part, at the place that m gives.
func (p part) jobs(m gltf.Model) []model.Job {
	m.Data = p.glTF
	m.File = cmp.Or(p.modelFile, m.File)
	if p.err == nil && p.instanced {
		// Its instances may be many times its size, so they take several jobs. These share the model, which is
		// therefore decoded here.
		var report heldReport
		jobs, err := p.instantiate(m, &report)
		return slices.Insert(jobs, 0, func(sink model.Sink) error {
			report.replay(sink)
			return err
		})
	}
	return []model.Job{func(sink model.Sink) error {
		if p.err != nil || len(p.glTF) == 0 {
			return p.err
		}
		if err := p.apply(&m, sink); err != nil {
			return err
		}
		return m.Emit(sink)
	}}
}

// heldReport keeps what is reported outside a job, for one to pass on.
type heldReport []func(model.Sink)

func (h *heldReport) Warn(kind model.Warning, where string) {
	*h = append(*h, func(sink model.Sink) { sink.Warn(kind, where) })
}

func (h *heldReport) Note(text string) {
	*h = append(*h, func(sink model.Sink) { sink.Note(text) })
}

func (h *heldReport) Describe(title, credit string) {
	*h = append(*h, func(sink model.Sink) { sink.Describe(title, credit) })
}

func (h *heldReport) replay(sink model.Sink) {
	for _, report := range *h {
		report(sink)
	}
}

// cut returns pieces of the given lengths, and then whatever remains.
func cut(data []byte, lengths ...uint32) (pieces [][]byte, err error) {
	for _, size := range lengths {
		if int(size) > len(data) {
			return nil, errShort
		}
		pieces = append(pieces, data[:size])
		data = data[size:]
	}
	return append(pieces, data), nil
}
