package importer

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"maps"
	"slices"

	"citylod/importer/internal/model"
	"citylod/importer/internal/steps"
)

// unitReview is the [steps.Review] of an import. It adds up the units' reports.
type unitReview struct {
	collector
	reader *unitReader
	up     map[string]string // guessed axes, by folder
}

func (u *unitReader) NewReview() steps.Review {
	return &unitReview{collector: newCollector(u.options.Options, nil), reader: u, up: map[string]string{}}
}

func (v *unitReview) AddUnit(report []byte) error {
	var unit unitReport
	if err := gob.NewDecoder(bytes.NewReader(report)).Decode(&unit); err != nil {
		return err
	}
	if err := v.checkAgreement(&unit); err != nil {
		return steps.Permanent(err)
	}
	maps.Copy(v.up, unit.Up)
	v.tally.add(&unit.Report)
	addCounts(v.tally.omittedLoDs, unit.OmittedLoDs)
	v.joined.merge(unit.Joined)
	v.seating.offsets.Merge(unit.Gaps)
	for i := range min(len(v.offsetsUsed), len(unit.OffsetsUsed)) {
		v.offsetsUsed[i] = v.offsetsUsed[i] || unit.OffsetsUsed[i]
	}
	return nil
}

// checkAgreement fails if a unit, which was read alone, guessed otherwise than the units before it.
func (v *unitReview) checkAgreement(unit *unitReport) error {
	earlier, later := v.tally.CRS, unit.Report.CRS
	if earlier != "" && later != "" && earlier != later {
		return fmt.Errorf("the first input has no coordinate system, and later ones have both %s and %s; "+
			"name an input that has one first, or use Options.CRS", earlier, later)
	}
	for _, folder := range slices.Sorted(maps.Keys(unit.Up)) {
		if v.up[folder] != "" && v.up[folder] != unit.Up[folder] {
			return fmt.Errorf("%s: some meshes seem to have %s up, and some %s; say which with Options.Up",
				folder, v.up[folder], unit.Up[folder])
		}
	}
	return nil
}

func (v *unitReview) DropDuplicate(l steps.Label) error {
	v.tally.Features--
	v.tally.Types[l.Type]--
	if l.LoD != "" {
		v.tally.LoDs[l.LoD]--
	}
	return v.warn(model.DuplicateObject, 1, &inputFile{name: l.File}, l.ID)
}

func (v *unitReview) AddRepeats(kind model.Warning, count int, examples []steps.Repeat) {
	for _, e := range examples {
		v.tally.warn(kind, 1, e.Later.File, e.Later.ID+", like "+e.Earlier.ID+" in "+e.Earlier.File)
	}
	v.tally.warnings[kind].Count += count - len(examples)
}

func (v *unitReview) Finish(ctx context.Context, inputs []string) ([]byte, error) {
	o := &v.reader.options
	if err := v.reader.openRasters(ctx); err != nil {
		return nil, err
	}
	rasters := v.reader.rasters
	if err := cmp.Or(rasters.checkTerrain(v.tally, len(inputs) > 0), rasters.review(v.tally, o.Strict)); err != nil {
		return nil, steps.Permanent(err)
	}
	if v.tally.Features > 0 {
		v.reviewOffsets(o.ZOffsets)
		v.reviewGaps()
		v.tally.reviewTypes(&o.Options)
		if err := v.reader.openTable(ctx); err != nil {
			return nil, err
		}
		if err := v.reader.table.review(v.joined, v.tally, o.Strict); err != nil {
			return nil, steps.Permanent(err)
		}
	}
	report := v.tally.finish()
	if report.Features == 0 {
		return nil, steps.Permanent(v.tally.nothingToImport(inputs))
	}
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(report)
	return data.Bytes(), err
}
