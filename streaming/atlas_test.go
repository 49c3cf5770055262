package streaming

import (
	"bytes"
	"testing"

	"citylod/internal/gpuimage"
)

func mustOpenStoring(t *testing.T, budget int64, storage AtlasStorage) *Client {
	c := mustOpen(t, texturedCity().file(t), viewerOptions(budget))
	if err := c.StoreAtlases(storage); err != nil {
		t.Fatal(err)
	}
	return c
}

func TestCompressedAtlasesStillGiveTheirImages(t *testing.T) {
	view := texturedCity().street(3, 1)
	view.PixelError = 6
	want := mustSettle(t, mustOpenStoring(t, 0, DecodedAtlases), view).Pieces
	got := mustSettle(t, mustOpenStoring(t, 0, CompressedAtlases), view).Pieces
	if len(got) != len(want) {
		t.Fatalf("%d pieces, not %d", len(got), len(want))
	}
	formats := map[gpuimage.Format]int{}
	for i, p := range got {
		if want[i].atlas == nil {
			continue
		}
		if !bytes.Equal(p.Meshlets.Atlas().Pix, want[i].Meshlets.Atlas().Pix) {
			t.Errorf("piece %d has another image", p.ID)
		}
		format := p.atlas.coded().Format()
		formats[format]++
		if p.ErrorM == 0 && format != gpuimage.RGBA8 {
			t.Errorf("piece %d is of full detail, and is compressed", p.ID)
		}
	}
	if formats[gpuimage.RGBA8] == 0 || formats[gpuimage.BC1] == 0 {
		t.Errorf("the atlases by format are %v", formats)
	}
}

func TestCodedAtlasesAffordMoreDetail(t *testing.T) {
	const budget = 8 << 20
	view := texturedCity().overview()
	view.PixelError = 0.01
	var errors [CompressedAtlases + 1]float64
	for storage := range errors {
		c := mustOpenStoring(t, budget, AtlasStorage(storage))
		mustSettle(t, c, view)
		stats := c.Stats()
		if !stats.BudgetLimited || stats.PeakResidentBytes > budget {
			t.Errorf("storage %d: %+v", storage, stats)
		}
		errors[storage] = stats.PixelError
	}
	if errors[UploadedAtlases] > errors[DecodedAtlases] || errors[CompressedAtlases] >= errors[UploadedAtlases] {
		t.Errorf("the pixel errors are %v", errors)
	}
}

func TestTexelsCountUntilTheyAreUploaded(t *testing.T) {
	s := simulate(t, texturedCity(), viewerOptions(0), 1)
	s.e.sizes.atlases = CompressedAtlases
	view := texturedCity().overview()
	waited := 0
	for !s.update(view).Settled {
		for _, p := range s.frame.Added {
			if p.atlas != nil && p.atlas.waitingBytes > 0 {
				waited++
			}
		}
	}
	s.stayStill(s.e.options.FramesInFlight+1, view)
	if waited == 0 || len(s.e.waitingTexels) > 0 {
		t.Errorf("%d pieces came with texels, and %d atlases still have them", waited, len(s.e.waitingTexels))
	}
}

func TestStoreAtlasesRefusesWhatCannotWork(t *testing.T) {
	file := texturedCity().file(t)
	if mustOpen(t, file, Options{}).StoreAtlases(UploadedAtlases) == nil {
		t.Error("a plain mesh goes without its image")
	}
	c := mustOpen(t, file, viewerOptions(0))
	if c.StoreAtlases(CompressedAtlases+1) == nil {
		t.Error("an unknown storage is accepted")
	}
	c.Update()
	if c.StoreAtlases(UploadedAtlases) == nil {
		t.Error("the storage changes under way")
	}
}
