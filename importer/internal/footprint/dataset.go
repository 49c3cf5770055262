package footprint

import (
	"context"

	"citylod/importer/internal/source"
	"citylod/importer/internal/vector"
)

// maxUnlinkedBytes is the stored size of all inputs up to which parts are looked for in every file, even if no
// id asks for that. Each process of an import reads all those files, which would slow a large one.
const maxUnlinkedBytes = 256 << 20

// Dataset finds the building parts and outlines that are in different files or layers of one import, as Overture's
// are. It keeps what it has found from file to file, and must be closed. It is not goroutine safe.
type Dataset struct {
	// FormatOf tells which inputs belong to it. For one that is not GeoJSON, it also returns the converter.
	FormatOf func(*source.File) (belongs bool, convert vector.Converter)
	conversions

	files    int      // and layers; 0 until they have been counted
	paths    []string // of the inputs that hold them, and their sidecars
	families *families
}

// each visits the files and layers among all inputs. One that cannot be read is reported when its own turn comes.
func (d *Dataset) each(ctx context.Context, inputs *source.Set, workers int, visit func(*featureFile)) error {
	d.files, d.paths = 0, nil
	return inputs.WalkWhole(ctx, func(f, input *source.File) {
		belongs, convert := d.FormatOf(f)
		if !belongs {
			return
		}
		if input.OnDisk() {
			d.paths = append(d.paths, input.Name)
		}
		files := []*featureFile{{File: f, workers: workers}}
		if convert != nil {
			converted, err := d.convert(ctx, f, convert, inputs.TempDir)
			if err != nil {
				return
			}
			files = layerFiles(converted, workers)
			d.paths = append(d.paths, converted.Sidecars...)
		}
		for _, file := range files {
			d.files++
			visit(file)
		}
	})
}

// hasSeveralFiles reports whether the inputs hold more than one file or layer of footprints.
func (d *Dataset) hasSeveralFiles(ctx context.Context, inputs *source.Set) (bool, error) {
	var err error
	if d.files == 0 {
		err = d.each(ctx, inputs, 1, func(*featureFile) {})
	}
	return d.files > 1, err
}

// findFamilies returns the families in all the files.
func (d *Dataset) findFamilies(ctx context.Context, inputs *source.Set, o *Options, workers int) (families, error) {
	if d.families == nil {
		finder := familyFinder{Options: o, workers: workers}
		err := d.each(ctx, inputs, workers, func(f *featureFile) {
			found, _ := surveyGeoJSON(ctx, f, o, ignoreStray)
			finder.parts = append(finder.parts, found.parts.parts...)
		})
		if err != nil {
			return families{}, err
		}
		found, err := finder.find(func(wanted boundFilter) (all []*candidate, err error) {
			err = d.each(ctx, inputs, workers, func(f *featureFile) {
				found, _ := outlinesOf(ctx, f, &finder)(wanted)
				all = append(all, found...)
			})
			return all, err
		})
		if err != nil {
			return families{}, err
		}
		d.families = &found
	}
	inputs.DependOn(d.paths)
	return *d.families, nil
}
