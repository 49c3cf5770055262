package footprint

import (
	"context"

	"citylod/importer/internal/source"
)

// maxUnlinkedBytes is the stored size of all inputs up to which parts are looked for in every GeoJSON file, even if no
// id asks for that. Each process of an import reads all those files, which would slow a large one.
const maxUnlinkedBytes = 256 << 20

// Dataset finds the building parts and outlines that are in different GeoJSON files of one import, as Overture's are.
// It keeps what it has found from file to file. It is not goroutine safe.
type Dataset struct {
	// IsGeoJSON tells which inputs belong to it.
	IsGeoJSON func(*source.File) bool

	files    int      // 0 until they have been counted
	paths    []string // of the inputs that hold them
	families *families
}

// each visits the GeoJSON files among all inputs. One that cannot be read is reported when its own turn comes.
func (d *Dataset) each(ctx context.Context, inputs *source.Set, visit func(*source.File)) error {
	d.files, d.paths = 0, nil
	return inputs.WalkWhole(ctx, func(f, input *source.File) {
		if !d.IsGeoJSON(f) {
			return
		}
		d.files++
		if input.OnDisk() {
			d.paths = append(d.paths, input.Name)
		}
		visit(f)
	})
}

// hasSeveralFiles reports whether more than one of the inputs is GeoJSON.
func (d *Dataset) hasSeveralFiles(ctx context.Context, inputs *source.Set) (bool, error) {
	var err error
	if d.files == 0 {
		err = d.each(ctx, inputs, func(*source.File) {})
	}
	return d.files > 1, err
}

// findFamilies returns the families in all the files.
func (d *Dataset) findFamilies(ctx context.Context, inputs *source.Set, o *Options, workers int) (families, error) {
	if d.families == nil {
		finder := familyFinder{Options: o, workers: workers}
		err := d.each(ctx, inputs, func(f *source.File) {
			found, _ := surveyGeoJSON(ctx, &featureFile{File: f, workers: workers}, o, ignoreStray)
			finder.parts = append(finder.parts, found.parts.parts...)
		})
		if err != nil {
			return families{}, err
		}
		found, err := finder.find(func(wanted boundFilter) (all []*candidate, err error) {
			err = d.each(ctx, inputs, func(f *source.File) {
				found, _ := outlinesOf(ctx, &featureFile{File: f, workers: workers}, &finder)(wanted)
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
