package partition

import (
	"io"

	"github.com/cespare/xxhash/v2"

	"citylod/internal/spill"
	"citylod/internal/table"
	"citylod/internal/wire"
	"citylod/shading"
	"citylod/tiles/internal/feature"
	"citylod/tiles/internal/workfile"
)

// Reader reads what batches hold, placed in a frame.
type Reader struct {
	Store workfile.Store
	Frame *Frame
}

// EachEntry visits the entries of a finished batch.
func (r Reader) EachEntry(batch int, visit func(*Entry)) error {
	return r.Store.Read(BatchFile(batch), func(file *io.SectionReader) error {
		summary, err := workfile.ReadTrailer[batchSummary](file)
		if err != nil {
			return err
		}
		entries := func() *io.SectionReader {
			return io.NewSectionReader(file, summary.EntriesStart, summary.EntriesEnd-summary.EntriesStart)
		}
		sum := xxhash.New()
		if _, err := io.Copy(sum, entries()); err != nil {
			return err
		}
		if sum.Sum64() != summary.EntriesSum {
			return workfile.ErrDamaged
		}
		i := 0
		return spill.Each(entries(), func(e *Entry) error {
			e.Batch = uint32(batch)
			e.record.Offset += summary.RecordsStart
			e.Terrain = e.Terrain || summary.joined(i)
			r.Frame.Place(e)
			visit(e)
			i++
			return nil
		})
	})
}

// Records returns the record of each entry's feature, with its bounds on the map.
func (r Reader) Records(entries []Entry) ([]table.Entry, error) {
	records := make([]table.Entry, len(entries))
	recordOf := func(e *Entry) workfile.Block { return e.record }
	err := r.eachBlock(entries, recordOf, func(i int, data *wire.Reader) {
		record := &records[i]
		record.ID = string(data.Bytes())
		record.Type = string(data.Bytes())
		record.Parent = string(data.Bytes())
		record.Attributes = append([]byte(nil), data.Bytes()...)
		record.Box.Min = [2]float64{data.Float64(), data.Float64()}
		record.Box.Max = [2]float64{data.Float64(), data.Float64()}
	})
	return records, err
}

// HasRecord says that [Reader.Records] can read that of the entry's feature.
func (e *Entry) HasRecord() bool { return e.record.Size > 0 }

// Images reads the image files that some parts use.
type Images struct {
	store  workfile.Store
	places map[feature.ImageKey]imagePlace
}

type imagePlace struct {
	batch uint32
	block workfile.Block
}

// File returns the bytes of the image with the given key.
func (images Images) File(key feature.ImageKey) (data []byte, err error) {
	place := images.places[key]
	err = images.store.Read(BatchFile(int(place.batch)), func(file *io.SectionReader) (err error) {
		data, err = place.block.Read(file)
		return err
	})
	return data, err
}

func partOf(e *Entry) workfile.Block { return e.part }

// Parts returns the parts of some entries, on the grid.
func (r Reader) Parts(entries []Entry) ([]Part, Images, error) {
	parts := make([]Part, len(entries))
	images := Images{store: r.Store, places: map[feature.ImageKey]imagePlace{}}
	var memory partMemory
	err := r.eachBlock(entries, partOf, func(i int, data *wire.Reader) {
		e := &entries[i]
		p := readPart(data, &memory, func(key feature.ImageKey, block workfile.Block) {
			images.places[key] = imagePlace{batch: e.Batch, block: block}
		})
		p.Feature = e.Feature
		p.Terrain = e.Terrain
		r.Frame.placePoints(e.anchor, p.Positions)
		parts[i] = p
	})
	return parts, images, err
}

// eachPositions visits the positions of some entries' parts, on the grid.
func (r Reader) eachPositions(entries []Entry, visit func(i int, positions []shading.Point)) error {
	var memory slab[shading.Point]
	return r.eachBlock(entries, partOf, func(i int, data *wire.Reader) {
		positions := readPositions(data, &memory)
		r.Frame.placePoints(entries[i].anchor, positions)
		visit(i, positions)
	})
}

// eachBlock visits one block of each of some entries, in any order.
func (r Reader) eachBlock(entries []Entry, blockOf func(*Entry) workfile.Block, visit func(int, *wire.Reader)) error {
	var batches []uint32
	inBatch := map[uint32][]int{}
	for i := range entries {
		batch := entries[i].Batch
		if inBatch[batch] == nil {
			batches = append(batches, batch)
		}
		inBatch[batch] = append(inBatch[batch], i)
	}
	for _, batch := range batches {
		indices := inBatch[batch]
		blocks := make([]workfile.Block, len(indices))
		for k, i := range indices {
			blocks[k] = blockOf(&entries[i])
		}
		decode := func(k int, data []byte) error {
			block := wire.Reader{Data: data}
			visit(indices[k], &block)
			if block.Failed {
				return workfile.ErrDamaged
			}
			return nil
		}
		err := r.Store.Read(BatchFile(int(batch)), func(file *io.SectionReader) error {
			return workfile.ReadBlocks(file, blocks, decode)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
