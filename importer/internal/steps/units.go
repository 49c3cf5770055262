package steps

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/cespare/xxhash/v2"

	"citylod/importer/internal/source"
)

const (
	// unitBytes is the stored size at which a unit ends. Smaller units lose less to a kill and
	// spread over more tasks, but each costs two files in the work folder.
	unitBytes = 16 << 20
	// largeFileBytes is the size from which a file is a unit by itself, or several.
	largeFileBytes = 2 * unitBytes
)

// unit is a run of input files that one task reads in one go, or a section of a large one.
// Units depend on the files alone, so the archive does not depend on who reads them.
type unit struct {
	From, To int
	Bytes    int64
	Version  uint64         // of the files' names and contents
	Section  source.Section `json:",omitzero"`
	Spec     string         `json:",omitempty"` // of a [Generated] unit
}

// of returns the unit's share of the input files.
func (u unit) of(files []*source.File) []*source.File {
	if u.Section.To > 0 {
		return []*source.File{files[u.From].Section(u.Section)}
	}
	return files[u.From:u.To]
}

// isPartOf reports whether some of the input files are not the unit's.
func (u unit) isPartOf(files []*source.File) bool { return u.To-u.From < len(files) }

// versions returns those of the units that have files, once for all the sections of a file.
func versions(units []unit) (list []uint64) {
	for _, u := range units {
		if u.Spec == "" {
			list = append(list, u.Version)
		}
	}
	return slices.Compact(list)
}

// planUnits groups files into units, and then divides each large CityJSON sequence that is plain text on disk.
func planUnits(ctx context.Context, files []*source.File) ([]unit, error) {
	groups, err := groupFiles(files)
	if err != nil {
		return nil, err
	}
	var units []unit
	for _, u := range groups {
		var sections []source.Section
		oneLargeFile := u.To == u.From+1 && u.Bytes >= largeFileBytes
		if oneLargeFile && files[u.From].OnDisk() {
			path := files[u.From].Name
			if sections, err = sectionsOf(ctx, path); err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
		}
		if sections == nil {
			units = append(units, u)
		}
		for _, s := range sections {
			u.Section = s
			u.Bytes = s.To - s.From
			units = append(units, u)
		}
	}
	return units, nil
}

// groupFiles makes units of consecutive files. If there is a tileset, all files are one unit.
func groupFiles(files []*source.File) ([]unit, error) {
	var units []unit
	together := source.HasTileset(files)
	u := unit{}
	sum := xxhash.New()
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
		u.To = i + 1
		u.Bytes += f.Size()
		u.Version = sum.Sum64()
		if together || u.To == len(files) {
			continue
		}
		if u.Bytes >= unitBytes || files[u.To].Size() >= largeFileBytes {
			units = append(units, u)
			u = unit{From: u.To}
			sum.Reset()
		}
	}
	return append(units, u), nil
}
