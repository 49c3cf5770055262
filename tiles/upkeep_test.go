package tiles

import (
	"bytes"
	"errors"
	"testing"

	"github.com/cespare/xxhash/v2"
)

func TestOtherUpkeepStopsOnlyAnUpdate(t *testing.T) {
	data, a := sampleArchive(t)
	data[a.Upkeep.Offset]++
	a.reader, a.Upkeep.Sum = bytes.NewReader(data), xxhash.Sum64(data[a.Upkeep.Offset:][:a.Upkeep.Size])
	if err := a.Verify(t.Context()); err != nil {
		t.Error(err)
	}
	if _, err := NewUpdater(a, Options{}); !errors.Is(err, errOtherUpkeep) {
		t.Errorf("an update gave %v", err)
	}
}
