package tiles

import (
	"context"
	"fmt"

	"citylod/internal/table"
)

// ErrNoFeature is wrapped by the error for a number or an id that no feature has.
var ErrNoFeature = table.ErrNoFeature

// batch adapts a reader of single chunks to the feature table.
func batch(read func(Chunk) ([]byte, error)) table.Read {
	return func(chunks []table.Chunk) (all [][]byte, err error) {
		all = make([][]byte, len(chunks))
		for i, c := range chunks {
			if all[i], err = read(Chunk(c)); err == nil {
				err = Chunk(c).Verify(all[i])
			}
			if err != nil {
				return nil, err
			}
		}
		return all, nil
	}
}

// setTable enters a feature table that was written at the given offset.
func (h *Head) setTable(w table.Written, offset int64) {
	h.Table, h.FeatureNumbers, h.Features = Chunk(w.Root), w.Numbers, w.Features
	h.Table.Offset += offset
}

func (h *Head) newTable() *table.Table { return table.New(table.Chunk(h.Table), h.FeatureNumbers) }

// Record looks a feature up by its number. Its attributes are sorted by name.
func (h *Head) Record(read func(Chunk) ([]byte, error), feature uint32) (Record, error) {
	records, err := h.Records(read, []uint32{feature})
	if err != nil {
		return Record{}, err
	}
	return records[0], nil
}

// Records looks many features up, in any order. Neighbours in the city are
// stored together, and the head remembers the last few thousand that it read.
func (h *Head) Records(read func(Chunk) ([]byte, error), features []uint32) ([]Record, error) {
	found, err := h.table.Records(batch(read), features)
	if err != nil {
		return nil, err
	}
	records := make([]Record, len(found))
	for i, r := range found {
		records[i] = Record(r)
	}
	return records, nil
}

// Find returns, for each of the ids that the archive knows, the numbers of the
// features that have it as their own or as their parent's.
func (h *Head) Find(read func(Chunk) ([]byte, error), ids ...string) (map[string][]uint32, error) {
	return h.table.Find(batch(read), ids)
}

func (a *Archive) verifyRecords(ctx context.Context) error {
	features, err := a.newTable().Verify(ctx, batch(a.Read))
	if err == nil && features != a.Features {
		err = fmt.Errorf("%w: it has %d records, but its head counts %d features", ErrCorrupt, features, a.Features)
	}
	return err
}
