package importer

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"path/filepath"

	"github.com/cespare/xxhash/v2"

	"citylod/importer/internal/design"
	"citylod/importer/internal/footprint"
	"citylod/importer/internal/seat"
	"citylod/importer/internal/source"
	"citylod/importer/internal/steps"
	"citylod/tiles"
)

// unitHashLimit is how many features a unit remembers to find duplicates early. It only
// bounds the memory, since the split step finds all the others.
const unitHashLimit = 1 << 17

// unitReader is the [steps.Reader] of an import.
type unitReader struct {
	options ImportOptions
	table   *attributeTable    // nil until it is needed, or if there is no file of attributes
	rasters *rasterInputs      // likewise
	dataset *footprint.Dataset // nil until the first unit is read
	links   design.Links
}

// unitReport is what reading a unit found.
type unitReport struct {
	Report      Report
	OmittedLoDs map[string]int
	Joined      joinOutcome
	OffsetsUsed []bool
	Gaps        seat.Offsets
	Up          map[string]string // guessed axes, by folder
}

func (u *unitReader) Version(ctx context.Context) (uint64, error) {
	if err := u.openRasters(ctx); err != nil {
		return 0, err
	}
	return u.options.Attributes.version() ^ u.rasters.version(), nil
}

// version changes with the file of attributes and its options. It is 0 without one.
func (a Attributes) version() uint64 {
	if a.File == "" {
		return 0
	}
	if !isRegularFile(a.File) {
		return rand.Uint64() | 1 // nothing tells whether a stream or a URL is as it was
	}
	a.File, _ = filepath.Abs(a.File)
	return xxhash.Sum64String(fmt.Sprintf("%q %s", a, source.PathVersion(a.File))) | 1
}

// openTable reads the file of attributes, if there is one and it has not been read.
func (u *unitReader) openTable(ctx context.Context) (err error) {
	if u.table == nil {
		u.table, err = openAttributeTable(ctx, u.options.Options)
	}
	return err
}

// openRasters opens the terrain and the imagery, if there are any and they are not open.
func (u *unitReader) openRasters(ctx context.Context) (err error) {
	if u.rasters == nil {
		u.rasters, err = openRasters(ctx, u.options.Options, u.options.GridM)
	}
	return err
}

func (u *unitReader) PlanGenerated(
	ctx context.Context, set *source.Set, files []*source.File,
) ([]steps.Generated, error) {
	if err := u.openRasters(ctx); err != nil {
		return nil, err
	}
	units, err := u.rasters.planTerrain(ctx, u.options.Options, set, files)
	if err != nil {
		return nil, err
	}
	generated := make([]steps.Generated, len(units))
	for i, unit := range units {
		spec, err := json.Marshal(unit)
		if err != nil {
			return nil, err
		}
		generated[i] = steps.Generated{Spec: string(spec), Bytes: heightBytes(unit.Extent)}
	}
	return generated, nil
}

func (u *unitReader) Close() {
	u.rasters.close()
	u.rasters = nil
	u.table.close()
	u.table = nil
	if u.dataset != nil {
		u.dataset.Close()
	}
}

func (u *unitReader) ReadUnit(ctx context.Context, in steps.UnitInput) (steps.UnitOutput, error) {
	var out steps.UnitOutput
	if err := u.openTable(ctx); err != nil {
		return out, err
	}
	if err := u.openRasters(ctx); err != nil {
		return out, err
	}
	o := u.options.Options
	o.Watch = in.Watch
	o.Progress = in.Progress

	var r *pipeline
	r = newPipeline(o, func(f *tiles.Feature) error {
		if u.options.Flat {
			f.Normals = nil
		}
		err := in.Builder.Add(f)
		added := err == nil
		if added && in.Frame == nil && out.Frame == nil {
			out.Frame = &steps.Frame{
				Origin:   in.Builder.Origin(),
				Seed:     r.placer.seed(),
				UpFolder: filepath.Dir(r.current.from.name),
			}
		}
		identity := r.current.identity()
		identity.Continues = f.Continues // draping may have divided it
		if stop := in.Observe(identity, added); stop != nil {
			return stop
		}
		return err
	})
	defer r.files.Close()
	r.table = u.table
	r.rasters = u.rasters
	r.creaseDeg = u.options.CreaseDeg
	u.dataset = cmp.Or(u.dataset, r.readers.dataset)
	r.readers.dataset = u.dataset
	r.readers.kmlLinks = &u.links
	r.hashLimit = unitHashLimit
	r.seating.partial = in.Partial
	if in.Frame != nil {
		r.readers.up.Restore(in.Frame.UpFolder, in.Frame.Up)
		if err := r.placer.frame.Restore(in.Frame.Seed); err != nil {
			return out, err
		}
	}
	r.files.Share(in.Set, in.Files)
	if in.Spec != "" {
		var unit terrainUnit
		if err := json.Unmarshal([]byte(in.Spec), &unit); err != nil {
			return out, fmt.Errorf("the plan of the terrain is damaged (%w); plan again", err)
		}
		if err := r.addTerrain([]terrainUnit{unit}); err != nil {
			return out, err
		}
	}

	err := r.read(ctx)
	if out.Frame != nil {
		out.Frame.Up = r.readers.up.Chosen()[out.Frame.UpFolder]
	}
	if err != nil {
		return out, err
	}
	out.Report, err = r.encodeUnitReport()
	return out, err
}

// identity returns what tells a feature from the others.
func (r *meshedFeature) identity() steps.Feature {
	return steps.Feature{
		Label:     steps.Label{File: r.from.name, LoD: r.lod, Type: r.Type, ID: r.ID},
		Continues: r.Continues,
		Hash:      r.hash,
		ShapeHash: r.shapeHash,
	}
}

func (r *pipeline) encodeUnitReport() ([]byte, error) {
	r.tally.CRS = r.placer.frame.Name()
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(unitReport{
		Report:      *r.tally.finish(),
		OmittedLoDs: r.tally.omittedLoDs,
		Joined:      r.joined,
		OffsetsUsed: r.offsetsUsed,
		Gaps:        r.seating.offsets,
		Up:          r.readers.up.Chosen(),
	})
	return data.Bytes(), err
}
