package importer

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"citylod/importer/internal/source"
)

// unitBytes is the stored size at which a unit ends.
const unitBytes = 16 << 20

// unit is a run of input files that one task reads in one go. Units depend on the
// files alone, so the archive does not depend on who reads them.
type unit struct {
	From, To int
	Bytes    int64
	Version  uint64 // of the files' names and contents
}

func cut(files []*source.File) ([]unit, error) {
	var units []unit
	together := hasTileset(files)
	u, sum := unit{}, xxhash.New()
	for i, f := range files {
		version, err := f.Version()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
		name := f.Name
		if f.OnDisk() {
			name, _ = filepath.Abs(name)
		}
		fmt.Fprintf(sum, "%q %t %s\n", name, f.Named, version)
		if u.To, u.Bytes, u.Version = i+1, u.Bytes+f.Stored(), sum.Sum64(); u.Bytes >= unitBytes && !together && u.To < len(files) {
			units, u = append(units, u), unit{From: u.To}
			sum.Reset()
		}
	}
	return append(units, u), nil
}

// hasTileset says whether a tileset may name other files of the list, which are then read through it alone.
func hasTileset(files []*source.File) bool {
	has := func(f *source.File, extensions ...string) bool {
		return slices.ContainsFunc(extensions, func(e string) bool { return strings.Contains(strings.ToLower(filepath.Base(f.Name)), e) })
	}
	if !slices.ContainsFunc(files, func(f *source.File) bool { return !f.Named && has(f, ".glb", ".gltf", ".b3dm", ".cmpt") }) {
		return false
	}
	return slices.ContainsFunc(files, func(f *source.File) bool {
		if !has(f, ".json") {
			return false
		}
		format, _ := detect(f) // reading reports any error
		return format == tileset
	})
}
