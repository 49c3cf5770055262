package importer

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/cespare/xxhash/v2"

	"citylod/importer/internal/rasters"
	"citylod/importer/internal/terrain"
)

// rasterInputs are the mosaics of Options.Terrain and Options.Imagery, which all the pipelines of a process share.
type rasterInputs struct {
	heights, colours *rasters.Mosaic // either may be nil
	terrain          terrain.Options

	mu      sync.Mutex
	byFrame map[string]*ground // an import has one frame, unless it starts as local
}

// ground is the rasters in the archive's frame. It is safe for concurrent use.
type ground struct {
	heights *rasters.Raster  // nil without terrain
	terrain *terrain.Surface // of those heights
	imagery *rasters.Raster  // nil without pictures
}

// finestAutoGridM is the finest grid that an archive gets when none is asked for.
const finestAutoGridM = 0.001

// openRasters reads the rasters' headers. It returns nil if there are none. Either way, the result must be closed.
func openRasters(ctx context.Context, o Options, gridM float64) (_ *rasterInputs, err error) {
	if o.NoTextures {
		o.Imagery = nil
	}
	if len(o.Terrain)+len(o.Imagery) == 0 {
		return nil, nil
	}
	in := &rasterInputs{
		terrain: terrain.Options{ErrorM: o.TerrainErrorM, GridM: cmp.Or(gridM, finestAutoGridM)},
		byFrame: map[string]*ground{},
	}
	if least := terrain.MinErrorM(in.terrain.GridM); o.TerrainErrorM != 0 && o.TerrainErrorM < least {
		return nil, fmt.Errorf("a grid of %g m cannot keep terrain within %g m; make Options.TerrainErrorM at least %g",
			in.terrain.GridM, o.TerrainErrorM, least)
	}
	open := func(kind rasters.Kind, inputs []string, zUnitM float64) (*rasters.Mosaic, error) {
		if len(inputs) == 0 {
			return nil, nil
		}
		return rasters.Open(ctx, rasters.Options{
			Kind:        kind,
			Inputs:      inputs,
			CRS:         o.CRS,
			ZUnitM:      zUnitM,
			TempDir:     o.TempDir,
			MemoryBytes: o.memoryLimit() / rasterDivisor,
			Watch:       o.Watch,
		})
	}
	if in.heights, err = open(rasters.Heights, o.Terrain, o.TerrainUnitM); err != nil {
		return nil, err
	}
	if in.colours, err = open(rasters.Colours, o.Imagery, 0); err != nil {
		in.close()
		return nil, err
	}
	return in, nil
}

// mosaics returns those that are open. There are none for nil.
func (in *rasterInputs) mosaics() []*rasters.Mosaic {
	if in == nil {
		return nil
	}
	both := []*rasters.Mosaic{in.heights, in.colours}
	return slices.DeleteFunc(both, func(m *rasters.Mosaic) bool { return m == nil })
}

func (in *rasterInputs) close() {
	for _, m := range in.mosaics() {
		_ = m.Close() // it has only temporary files
	}
}

// version changes with any raster or sidecar. It is 0 for nil.
func (in *rasterInputs) version() (version uint64) {
	for _, m := range in.mosaics() {
		version ^= xxhash.Sum64String(fmt.Sprint(m == in.heights, m.Version()))
	}
	return version
}

// inFrame returns the rasters in the frame of that name. It returns nil for nil.
func (in *rasterInputs) inFrame(frame string) (g *ground, err error) {
	if in == nil {
		return nil, nil
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	if g = in.byFrame[frame]; g == nil {
		g, err = in.newGround(frame)
		in.byFrame[frame] = g
	}
	return g, err
}

func (in *rasterInputs) newGround(frame string) (_ *ground, err error) {
	g := new(ground)
	if in.heights != nil {
		if g.heights, err = in.heights.InFrame(frame); err != nil {
			return nil, err
		}
		g.terrain = terrain.NewSurface(terrainRaster(g.heights), in.terrain)
	}
	if in.colours != nil {
		if g.imagery, err = in.colours.InFrame(frame); err != nil {
			return nil, err
		}
	}
	return g, nil
}

func terrainRaster(r *rasters.Raster) terrain.Raster {
	lattice := terrain.Lattice{DX: r.CellWidthM, DY: -r.CellHeightM}
	lattice.X0, lattice.Y0 = r.Centre(0, 0)
	return terrain.Raster{Lattice: lattice, Bounds: r.Bounds(), Read: r.Heights, Touches: r.Touches}
}

// ground returns the rasters in the archive's frame, which is known once an object has been placed.
// It returns nil if there are no rasters, and during a survey.
func (r *pipeline) ground() (*ground, error) {
	if r.rasters == nil {
		return nil, nil
	}
	return r.rasters.inFrame(r.placer.frameName())
}

// review adds the rasters to a report, once all inputs have been read. It does nothing for nil.
func (in *rasterInputs) review(t *tally, strict bool) error {
	if t.Features == 0 { // so there is no frame
		return nil
	}
	g, err := in.inFrame(t.CRS)
	if g == nil {
		return err
	}
	for _, m := range in.mosaics() {
		raster, prefix := g.heights, "terrain: "
		if m == in.colours {
			raster, prefix = g.imagery, "imagery: "
		}
		files := m.Files()
		for _, f := range files {
			t.Formats[f.Format]++
		}
		for _, note := range raster.Notes {
			t.Notes = union(t.Notes, []string{sanitise(prefix + note)}, maxNotes)
		}
		for _, f := range raster.Findings {
			if strict && f.Kind.Fault() {
				return strictError(f.Kind, files[0].Name, f.Where)
			}
			t.warn(f.Kind, 1, files[0].Name, f.Where)
		}
	}
	return nil
}
