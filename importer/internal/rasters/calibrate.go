package rasters

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
)

// A picture's header does not say how bright its deeper samples get, and often calls an infrared band alpha. Both are
// judged from a sample of cells, once for all tiles that are alike, so that no seam shows between them.

const (
	// sampledTiles and sampledSide give 130,000 cells, at the cost of eight runs of GDAL.
	sampledTiles = 8
	sampledSide  = 128
	// whiteQuantile lets glints from glass and metal burn out, in place of darkening all else.
	whiteQuantile = 0.998
)

// likeness is equal for tiles that probably come from one survey.
type likeness struct {
	format     *format
	sampleType string
	bands      int
	alphaMask  bool
}

func (m *Mosaic) calibrate(ctx context.Context) error {
	var order []likeness
	groups := map[likeness][]*tile{}
	for _, t := range m.tiles {
		l := &t.layout
		if l.kind != Colours || l.palette != nil || l.sampleType == "Byte" && !l.alphaMask {
			continue
		}
		key := likeness{t.format, t.Bands[0].Type, len(t.Bands), l.alphaMask}
		if groups[key] == nil {
			order = append(order, key)
		}
		groups[key] = append(groups[key], t)
	}
	for _, key := range order {
		if err := m.calibrateGroup(ctx, groups[key]); err != nil {
			return err
		}
	}
	return nil
}

func (m *Mosaic) calibrateGroup(ctx context.Context, tiles []*tile) error {
	var brightness, masks []float32
	count := min(len(tiles), sampledTiles)
	for i := range count {
		t := tiles[(2*i+1)*len(tiles)/(2*count)]
		samples, err := m.sampleOf(ctx, t)
		if err != nil {
			return fmt.Errorf("%s: %w", t.file.Name, err)
		}
		for s := range slices.Chunk(samples, t.layout.samplesPerCell()) {
			if t.layout.isNoData(s) {
				continue
			}
			mask := float32(255)
			if t.layout.masked {
				mask = s[len(s)-1]
			}
			brightness = append(brightness, slices.Max(s[:len(t.layout.bands)]))
			masks = append(masks, mask)
		}
	}
	first := tiles[0]
	infrared := first.layout.alphaMask && !looksLikeAlpha(masks)
	if infrared {
		m.notes = append(m.notes, fmt.Sprintf("%s and those like it: the band called alpha is hardly anywhere opaque, "+
			"so it is taken for infrared and left out", first.file.BaseName()))
	}
	white := float32(255)
	if first.layout.sampleType != "Byte" {
		var shown []float32
		for i, value := range brightness {
			if value > 0 && (infrared || masks[i] >= halfOpaque) {
				shown = append(shown, value)
			}
		}
		white = whiteOf(shown)
		m.notes = append(m.notes, fmt.Sprintf("%s and those like it: %s values run from black at 0 to white at %g",
			first.file.BaseName(), first.Bands[0].Type, white))
	}
	for _, t := range tiles {
		t.layout.white = white
		t.layout.masked = t.layout.masked && !infrared
	}
	return nil
}

// looksLikeAlpha reports whether more values are opaque than partly so. Clear ones tell nothing, since infrared is 0
// outside the survey too.
func looksLikeAlpha(values []float32) bool {
	balance := 0
	for _, value := range values {
		switch {
		case value >= 255:
			balance++
		case value > 0:
			balance--
		}
	}
	return balance >= 0
}

// whiteOf returns the sample that is to be white, given the brightest band of some cells.
func whiteOf(brightness []float32) float32 {
	if len(brightness) == 0 {
		return 255
	}
	slices.Sort(brightness)
	bright := brightness[int(whiteQuantile*float64(len(brightness)))]
	// A picture that fills over half of a usual range has been balanced for it already.
	for _, full := range []float32{1, 255, 65535} {
		if bright > full/2 && bright <= full {
			return full
		}
	}
	return bright
}

// sampleOf returns the samples of cells from all over a tile.
func (m *Mosaic) sampleOf(ctx context.Context, t *tile) ([]float32, error) {
	columns := min(t.Size[0], sampledSide)
	rows := min(t.Size[1], sampledSide)
	name := fmt.Sprintf("sample-%d.raw", t.index)
	err := m.translate(ctx, t, name, columns*rows, "-outsize", strconv.Itoa(columns), strconv.Itoa(rows))
	if err != nil {
		return nil, err
	}
	raw, err := os.ReadFile(m.folder.Path(name))
	if err != nil {
		return nil, err
	}
	samples := make([]float32, columns*rows*t.layout.samplesPerCell())
	t.layout.unpack(samples, raw)
	return samples, nil
}
