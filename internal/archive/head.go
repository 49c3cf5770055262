package archive

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/cespare/xxhash/v2"

	"citylod/internal/table"
	"citylod/internal/vec"
	"citylod/internal/wire"
	"citylod/shading"
)

const (
	// FirstRead is how many bytes at an archive's start are sure to hold its
	// [Head]. The root tile's levels follow the head at once.
	FirstRead = 64 << 10

	magic = "\x89CLOD\r\n\x1a"
	// version is the format that is written. Every earlier one is read too.
	version = 2
	// preambleSize covers the magic, the version, the head's size and its checksum.
	preambleSize = len(magic) + 4 + 4 + 8
)

// ErrNotArchive is returned for bytes that do not start as an archive does.
var ErrNotArchive = errors.New("this is not a citylod archive; make one with `citylod import`")

// Head is the start of an archive.
type Head struct {
	Info
	Root *Tile

	// Table is the chunk through which the records and the catalogue of arrays are found.
	Table Chunk
	// FeatureNumbers is one more than the highest number that a feature has had.
	// It exceeds Features once an update has removed some.
	FeatureNumbers int
	// Upkeep is the update metadata: what an update needs besides the tiles and the table.
	// A viewer never reads it.
	Upkeep Chunk

	table  *table.Table
	format int
}

// ParseHead verifies and decodes an archive's first [FirstRead] bytes, or the
// whole of a shorter one.
func ParseHead(first []byte) (*Head, error) {
	h, err := ParseHeadUncached(first)
	if err != nil {
		return nil, err
	}
	h.table = h.table.Caching()
	return h, nil
}

// ParseHeadUncached is [ParseHead] for a reader with a memory budget: the head's feature table keeps
// its catalogue of arrays, but no page of records.
func ParseHeadUncached(first []byte) (*Head, error) {
	n := min(len(first), len(magic))
	if n == 0 || !bytes.HasPrefix(first, []byte(magic[:n])) {
		return nil, ErrNotArchive
	}
	preamble := wire.Reader{Data: first}
	preamble.Take(len(magic))
	found := preamble.Fixed(4)
	size := int(preamble.Fixed(4))
	sum := preamble.Fixed(8)
	if !preamble.Failed && (found < 1 || found > version) {
		return nil, fmt.Errorf("the archive has format version %d, and this citylod reads versions 1 to %d; "+
			"upgrade citylod", found, version)
	}
	if preamble.Failed || size < preambleSize || size > min(len(first), FirstRead) {
		return nil, fmt.Errorf("%w: it is cut short inside its head, at byte %d", ErrCorrupt, len(first))
	}
	body := first[preambleSize:size]
	if xxhash.Sum64(body) != sum {
		return nil, fmt.Errorf("%w: its head, the first %d bytes, fails its checksum", ErrCorrupt, size)
	}

	h := &Head{format: int(found)}
	r := newIndexReader(body, int64(size))
	err := json.Unmarshal(r.Bytes(), &h.Info)
	h.Table = r.chunk()
	h.FeatureNumbers = int(r.Unsigned(math.MaxUint32))
	h.Upkeep = r.chunk()
	roots := r.tiles(0)
	if found >= 2 {
		r.skipExtensions()
	}
	if err != nil || !r.Done() || len(roots) != 1 || !h.plausible() {
		return nil, fmt.Errorf("%w: its head is malformed", ErrCorrupt)
	}
	h.Root = roots[0]
	h.table = table.New(h.Table, h.FeatureNumbers)
	h.countHead(size, sum)
	return h, nil
}

// HeadTable returns a head's feature table, for a caller who has its own way to read chunks.
func HeadTable(h *Head) *table.Table { return h.table }

// Formats returns that of a parsed head's archive, and the one that is written.
func Formats(h *Head) (found, written int) { return h.format, version }

// plausible says whether the counts fit each other and the size of the file.
func (h *Head) plausible() bool {
	sizeOK := h.Bytes >= 0 && h.Bytes < 1<<60
	tilesOK := h.Tiles > 0 && int64(h.Tiles) <= h.Bytes/minTileBytes+1
	featuresOK := h.Features >= 0 && h.Features <= h.FeatureNumbers
	pagesOK := int64(h.FeatureNumbers/table.PageRows) <= h.Bytes
	georeferenceOK := h.Georeference == nil || h.Georeference.Valid()
	return h.Grid > 0 && sizeOK && tilesOK && featuresOK && pagesOK && georeferenceOK
}

// countHead completes the Info with what depends on the head itself. As stored, its
// byte counts leave the head out.
func (h *Head) countHead(size int, sum uint64) {
	h.Bytes += int64(size)
	h.GeometryBytes += int64(size)
	h.BuildID = fmt.Sprintf("%016x", sum)
}

// marshal encodes a head whose offsets count from its own end, and completes its Info.
func (h *Head) marshal() ([]byte, error) {
	info, err := json.Marshal(h.Info)
	if err != nil {
		return nil, err
	}
	var body indexWriter
	body.Bytes(info)
	body.chunk(h.Table)
	body.Count(h.FeatureNumbers)
	body.chunk(h.Upkeep)
	body.tiles([]*Tile{h.Root})
	body.Count(0) // extensions
	size := preambleSize + len(body.Data)
	if size > FirstRead {
		return nil, fmt.Errorf(
			"the archive's head takes %d bytes, and may take %d; shorten the title and the attribution",
			size, FirstRead)
	}
	sum := xxhash.Sum64(body.Data)
	preamble := wire.Writer{Data: []byte(magic)}
	preamble.Fixed(4, version)
	preamble.Fixed(4, uint64(size))
	preamble.Fixed(8, sum)
	h.countHead(size, sum)
	return append(preamble.Data, body.Data...), nil
}

// Metres returns where a point of an archive's grid lies.
func Metres(info *Info, p shading.Point) [3]float64 {
	return vec.Of(info.Origin).Add(vec.OfGrid(p).Scale(info.Grid)).Array()
}

// Round returns the grid coordinate nearest to x. It takes halves up, with a margin, so that
// rounding noise in the coordinates of a far-away city does not change the result.
func Round(x float64) int32 { return int32(math.Floor(x + 0.501)) }

// RoundPoint is [Round] for each coordinate.
func RoundPoint(p vec.V) shading.Point { return shading.Point{Round(p.X), Round(p.Y), Round(p.Z)} }
