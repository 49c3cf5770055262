package tiles

import (
	"encoding/json"
	"fmt"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// Records lie in compressed pages, which directories list, which the head lists.
const (
	pageRecords      = 256
	directoryPages   = 512
	directoryRecords = pageRecords * directoryPages
)

// Neither constructor fails with these options.
var (
	compressor = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderCRC(false), zstd.WithWindowSize(1<<20))
		return e
	})
	decompressor = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(maxChunk))
		return d
	})
)

func (w *fields) putRecord(r *Record) {
	w.putBytes([]byte(r.ID))
	w.putBytes([]byte(r.Type))
	w.putBytes([]byte(r.Parent))
	w.putBytes(r.Attributes)
}

func parseRecords(c Chunk, data []byte) ([]Record, error) {
	if err := c.Verify(data); err != nil {
		return nil, err
	}
	plain, err := decompressor().DecodeAll(data, nil)
	r := fields{data: plain, bad: err != nil}
	var records []Record
	for len(r.data) > 0 && !r.bad {
		record := Record{ID: string(r.bytes()), Type: string(r.bytes()), Parent: string(r.bytes())}
		if attributes := r.bytes(); len(attributes) > 0 {
			record.Attributes, r.bad = attributes, r.bad || !json.Valid(attributes)
		}
		records = append(records, record)
		r.bad = r.bad || len(records) > pageRecords
	}
	if r.bad {
		return nil, fmt.Errorf("%w: the records at offset %d are malformed", ErrCorrupt, c.Offset)
	}
	return records, nil
}

// directory returns the record pages that the i-th directory lists.
func (h *Head) directory(read func(Chunk) ([]byte, error), i int) ([]Chunk, error) {
	c := h.directories[i]
	data, err := read(c)
	if err == nil {
		err = c.Verify(data)
	}
	if err != nil {
		return nil, err
	}
	r := fields{data: data, base: c.Offset}
	pages := r.chunks()
	if r.bad || len(pages) != (min(h.Features-i*directoryRecords, directoryRecords)+pageRecords-1)/pageRecords {
		return nil, fmt.Errorf("%w: the record directory at offset %d is malformed", ErrCorrupt, c.Offset)
	}
	return pages, nil
}

// Record looks a feature up by its number, with two small reads.
func (h *Head) Record(read func(Chunk) ([]byte, error), feature uint32) (Record, error) {
	if int64(feature) >= int64(h.Features) {
		return Record{}, fmt.Errorf("there is no feature %d; the archive has %d", feature, h.Features)
	}
	pages, err := h.directory(read, int(feature/directoryRecords))
	if err != nil {
		return Record{}, err
	}
	page := pages[feature%directoryRecords/pageRecords]
	data, err := read(page)
	if err != nil {
		return Record{}, err
	}
	records, err := parseRecords(page, data)
	if err != nil {
		return Record{}, err
	}
	if int(feature%pageRecords) >= len(records) {
		return Record{}, fmt.Errorf("%w: the records at offset %d lack feature %d", ErrCorrupt, page.Offset, feature)
	}
	return records[feature%pageRecords], nil
}

// RecordChunks lists every chunk that [Head.Record] may read.
func (h *Head) RecordChunks(read func(Chunk) ([]byte, error)) ([]Chunk, error) {
	var all []Chunk
	for i, c := range h.directories {
		pages, err := h.directory(read, i)
		if err != nil {
			return nil, err
		}
		all = append(append(all, pages...), c)
	}
	return all, nil
}
