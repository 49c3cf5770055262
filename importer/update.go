package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"citylod/importer/internal/seat"
	"citylod/importer/internal/steps"
	"citylod/importer/internal/workdir"
	"citylod/internal/atomicfile"
	"citylod/tiles"
)

// UpdateOptions say what an update does besides reading its inputs.
type UpdateOptions struct {
	// Remove has the ids of the features to take out. A parent's id takes out its parts.
	Remove []string
	// Output is the archive to write. Empty means the one that is updated.
	Output string
	// Adjust, if set, is given the options that the archive remembers of its import, and may
	// change them for this update, or set Memory and Progress. GridM, CreaseDeg and Work have no effect.
	Adjust func(*ImportOptions) error
}

// UpdateResult describes the new archive, and how it differs from the old.
type UpdateResult struct {
	tiles.Info
	Changes tiles.Changes `json:"changes"`
	// Report is nil if there were no inputs.
	Report *Report `json:"report"`
}

// Update reads the inputs, which may be none, as the archive's own were read. Their features
// replace those with the same ids, or are added. The archive is replaced whole or not at all.
func Update(ctx context.Context, archive string, inputs []string, o UpdateOptions) (result *UpdateResult, err error) {
	output := cmp.Or(o.Output, archive)
	info, err := os.Stat(archive)
	if err != nil {
		return nil, fmt.Errorf("%w; an update needs the path of an archive", err)
	}
	if !info.Mode().IsRegular() || !isArchive(archive, info.Size()) {
		return nil, fmt.Errorf("%s: %w", archive, tiles.ErrNotArchive)
	}
	if err := checkOutput(inputs, output); err != nil {
		return nil, err
	}
	// The lock comes first, so that no other update is lost.
	folder, err := workdir.Claim(new(ImportOptions).workFolder(output))
	if err != nil {
		return nil, err
	}
	defer func() {
		if steps.HasPlan(folder) { // an import has stopped there
			err = errors.Join(err, folder.Close())
		} else {
			err = errors.Join(err, folder.Remove())
		}
	}()
	u := update{UpdateOptions: o, name: archive}
	err = atomicfile.WriteVia(folder.Dir, output, func(w io.Writer) error {
		f, err := os.Open(archive)
		if err != nil {
			return err
		}
		defer f.Close()
		if err := u.open(f, folder.Dir); err != nil {
			return fmt.Errorf("%s: %w", archive, err)
		}
		result, err = u.run(ctx, inputs, w)
		return err
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// update is one call of [Update].
type update struct {
	UpdateOptions
	name     string
	archive  *tiles.Archive
	settings importSettings
	options  ImportOptions
}

func (u *update) open(f *os.File, tempDir string) error {
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if u.archive, err = tiles.Open(f, info.Size()); err != nil {
		return err
	}
	data, err := u.archive.Recipe()
	if err != nil {
		return err
	}
	if u.settings, err = parseImportSettings(data); err != nil {
		return err
	}
	u.settings.Frame.Name = u.archive.CRS
	u.options = u.settings.Options.options()
	u.options.TempDir = tempDir
	return nil
}

func (u *update) run(ctx context.Context, inputs []string, w io.Writer) (*UpdateResult, error) {
	o := &u.options
	if u.Adjust != nil {
		if err := u.Adjust(o); err != nil {
			return nil, err
		}
	}
	updater, err := tiles.NewUpdater(u.archive, o.build())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", u.name, err)
	}
	defer updater.Close()
	result := &UpdateResult{}
	meta := u.archive.Metadata
	meta.Title = cmp.Or(o.Title, meta.Title)
	meta.Attribution = cmp.Or(o.Attribution, meta.Attribution)
	meta.FitGeoreference = georeferenceFitter(meta.CRS)
	if len(inputs) > 0 {
		if result.Report, err = u.read(ctx, inputs, updater); err != nil {
			return nil, err
		}
		meta.Warnings = o.metadata(result.Report).Warnings
		addCounts(meta.Warnings, u.archive.Warnings)
		if meta.Terrain {
			meta.CityBounds = unionOfBounds(meta.CityBounds, result.Report.CityBounds)
		}
	}
	updater.Remove(u.Remove...)
	given := maps.Clone(meta.Warnings)
	result.Info, result.Changes, err = updater.Write(ctx, w, meta)
	unknown := result.Changes.Unknown
	unknownIsFatal := errors.Is(err, tiles.ErrUnchanged) || err == nil && o.Strict
	if len(unknown) > 0 && unknownIsFatal {
		err = fmt.Errorf("no feature has the id %.200q (unknown ids: %d), so the archive stays as it was",
			unknown[0], len(unknown))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", u.name, err)
	}
	if result.Report != nil {
		result.Report.addBuilderWarnings(result.Warnings, given)
	}
	return result, nil
}

func (u *update) read(ctx context.Context, inputs []string, updater *tiles.Updater) (*Report, error) {
	o := u.options
	prepare := func(r *pipeline) (err error) {
		if slices.Contains(u.settings.Withheld, withheldTerrain) { // and not only level ground under imagery
			if r.archiveTerrain, err = seat.OfArchive(u.archive); err != nil {
				return fmt.Errorf("%s: %w", u.name, err)
			}
		}
		r.readers.up.Usual = strings.ToUpper(u.settings.GuessedUp)
		r.partial = true
		r.tally.Notes = append(r.tally.Notes, u.settings.notes(&o.Options)...)
		return r.placer.frame.Restore(u.settings.Frame)
	}
	report, err := read(ctx, inputs, o.Options, prepare, func(f *tiles.Feature) error {
		if o.Flat {
			f.Normals = nil
		}
		return updater.Add(f)
	})
	if err == nil && report.CRS != u.archive.CRS {
		err = fmt.Errorf("%s has no coordinate system, but the changes are in %s; if their coordinates agree, "+
			"add Options.CRS local", u.name, sanitise(report.CRS))
	}
	return report, err
}
