package rasters

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/cespare/xxhash/v2"

	"citylod/importer/internal/gdal"
	"citylod/importer/internal/source"
)

// versions records every file that a mosaic depends on. It is goroutine safe.
type versions struct {
	mu    sync.Mutex
	lines []string
}

func (v *versions) record(f *source.File) error {
	version, err := f.Version()
	v.mu.Lock()
	defer v.mu.Unlock()
	v.lines = append(v.lines, f.BaseName()+" "+version)
	return err
}

// sidecar is like [gdal.Sidecar], and records what it finds.
func (v *versions) sidecar(f *source.File, name string) (*source.File, error) {
	beside, err := gdal.Sidecar(f, name)
	if beside == nil {
		return nil, err
	}
	return beside, v.record(beside)
}

// Version returns a text that changes when a raster or a sidecar changes, comes or goes.
func (m *Mosaic) Version() string {
	lines := slices.Sorted(slices.Values(m.versions.lines))
	return fmt.Sprint(xxhash.Sum64String(strings.Join(lines, "\n")))
}
