package footprint

import (
	"context"
	"slices"

	"github.com/paulmach/orb"

	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/importer/internal/vector"
)

// ReadLayers starts the jobs for a file whose layers must first be converted to GeoJSON. It is otherwise like
// [ReadGeoJSON].
func ReadLayers(in *model.Input, convert vector.Converter, o Options, d *Dataset, inputs *source.Set) error {
	const convertShare = 0.5 // of the work on the file, for the progress display
	in.SetProgress(0, 0)
	store := vector.NewStore(inputs.TempDir)
	defer store.Close()
	var converted *vector.Conversion
	var err error
	if d.isConverted(in.File) || inputs.WholeSize() <= maxUnlinkedBytes { // the dataset will want it too
		converted, err = d.convert(in.Context, in.File, convert, inputs.TempDir)
	} else {
		converted, err = convert(in.Context, in.File, store)
	}
	if err != nil {
		return err
	}
	inputs.DependOn(converted.Sidecars) // it may have been converted for another unit
	in.Report(converted.Report)
	warnOfEncoding := model.WarnOnceOfEncoding(func(kind model.Warning, _ string) { in.Warn(kind, "its attributes") })
	for i, file := range layerFiles(converted, in.Workers) {
		file.room = heldBytes(in)
		file.showProgress = func(features int) {
			done := float64(i) + float64(features)/float64(max(file.layer.Count, 1))
			share := convertShare + (1-convertShare)*done/float64(len(converted.Layers))
			in.SetProgress(share, share)
		}
		if err := readFeatures(in, file, o, d, inputs, warnOfEncoding); err != nil {
			return err
		}
	}
	return nil
}

func layerFiles(converted *vector.Conversion, workers int) (files []*featureFile) {
	for i := range converted.Layers {
		layer := &converted.Layers[i]
		files = append(files, &featureFile{File: layer.Features, layer: layer, workers: workers})
	}
	return files
}

// conversions holds the files that have been converted, by [conversionKey].
type conversions struct {
	store  *vector.Store
	byFile map[string]*vector.Conversion
}

// conversionKey tells a file from the other inputs. Databases and downloads may share a name, and even a size.
func conversionKey(f *source.File) string {
	if f.Database != nil {
		return f.Database.Pairs()
	}
	version, _ := f.Version() // converting the file reports an error
	return f.Name + " " + version
}

func (c *conversions) isConverted(f *source.File) bool { return c.byFile[conversionKey(f)] != nil }

// convert converts a file, unless that has been done.
func (c *conversions) convert(
	ctx context.Context, f *source.File, convert vector.Converter, tempDir string,
) (*vector.Conversion, error) {
	if c.store == nil {
		c.store = vector.NewStore(tempDir)
		c.byFile = map[string]*vector.Conversion{}
	}
	key := conversionKey(f)
	if c.byFile[key] == nil {
		converted, err := convert(ctx, f, c.store)
		if err != nil {
			return nil, err
		}
		c.byFile[key] = converted
	}
	return c.byFile[key], nil
}

// Close removes the temporary file, if there is one.
func (c *conversions) Close() {
	if c.store != nil {
		c.store.Close()
	}
	*c = conversions{}
}

// rewind winds rings as RFC 7946 does, and keeps their first points. Esri's formats wind them the other way, and a
// building's triangles would otherwise depend on the format.
func rewind(shape orb.MultiPolygon) {
	for _, polygon := range shape {
		for i, ring := range polygon {
			isOuter := i == 0
			if ring.Closed() && isOuter == (ring.Orientation() == orb.CW) {
				slices.Reverse(ring)
			}
		}
	}
}
