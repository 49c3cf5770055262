package importer

import (
	"context"
	"fmt"
	"image"
	"slices"

	"citylod/importer/internal/mesher"
	"citylod/importer/internal/model"
	"citylod/importer/internal/terrain"
	"citylod/shading"
	"citylod/tiles"
)

// heightBytes returns the size of an extent's heights, which stands for its share of the work.
func heightBytes(extent image.Rectangle) int64 { return 4 * int64(extent.Dx()) * int64(extent.Dy()) }

// addAllTerrain plans the terrain for the pipeline's files, and adds all of it.
func (r *pipeline) addAllTerrain(ctx context.Context) error {
	units, err := r.rasters.planTerrain(ctx, r.Options, &r.files, r.files.Files())
	if err != nil {
		return err
	}
	r.files.Reclaim()
	return r.addTerrain(units)
}

// addTerrain has the pipeline mesh some units of terrain after it has read its files.
func (r *pipeline) addTerrain(units []terrainUnit) error {
	r.terrainUnits = units
	for _, u := range units {
		r.terrainTotal += heightBytes(u.Extent)
	}
	if len(units) == 0 || len(r.files.Files()) > 0 {
		return nil
	}
	return r.placer.frame.Restore(units[0].Frame)
}

// walkTerrain starts a job for each window of terrain.
func (r *pipeline) walkTerrain(ctx context.Context) error {
	for _, u := range r.terrainUnits {
		g, err := r.rasters.inFrame(u.Frame.Name)
		if err != nil {
			return err
		}
		if u.Level {
			if err := r.startLevelGround(ctx, g, u); err != nil {
				return err
			}
			continue
		}
		from := &inputFile{name: r.rasters.terrainName()}
		for _, window := range terrain.Cut(u.Extent, terrain.WindowCells) {
			r.terrainDone += heightBytes(window)
			err := r.start(ctx, from, func(sink model.Sink) error {
				for _, note := range u.Notes {
					sink.Note(note)
				}
				return sink.(*worker).emitTerrain(ctx, g.terrain, window, u.Skirt)
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// emitTerrain makes a feature of one window. Its mesh needs none of the repairs that an object's does.
func (w *worker) emitTerrain(
	ctx context.Context, s *terrain.Surface, window image.Rectangle, skirt *terrain.Skirt,
) error {
	if !s.MayHaveTerrain(window) {
		return nil
	}
	id := terrain.WindowID(window)
	m, err := s.Mesh(ctx, window)
	if err != nil {
		return fmt.Errorf("%s: %w", id, err)
	}
	if len(m.Triangles) == 0 {
		return nil
	}
	// Its underside is seen from beyond its edge, where a hill would otherwise vanish but for its far slopes.
	material := mesher.TerrainColour() | shading.TwoSided
	f := tiles.Feature{
		Record:    tiles.Record{ID: id, Type: terrain.Type},
		Positions: m.Positions,
		Triangles: m.Triangles,
		Materials: slices.Repeat([]shading.Material{material}, len(m.Triangles)),
		Normals:   m.Normals,
		Terrain:   true,
	}
	w.batch.features = append(w.batch.features, withBoundsAndHashes(meshedFeature{Feature: f, from: w.batch.from}))
	if skirt != nil {
		w.emitSkirt(id+"-skirt", skirt.Under(m, s.Lattice))
	}
	return nil
}

// emitSkirt makes a feature of the skirt under one window, unless its type is excluded.
func (w *worker) emitSkirt(id string, m *terrain.Mesh) {
	switch {
	case len(m.Triangles) == 0:
	case len(w.pipeline.Types) == 0 && !w.pipeline.wantsType(terrain.SkirtType):
		w.Omit(terrain.SkirtType, nil)
	default:
		f := tiles.Feature{
			Record:    tiles.Record{ID: id, Type: terrain.SkirtType},
			Positions: m.Positions,
			Triangles: m.Triangles,
			Materials: slices.Repeat([]shading.Material{mesher.TerrainColour()}, len(m.Triangles)),
			Terrain:   true,
		}
		w.batch.keep(withBoundsAndHashes(meshedFeature{Feature: f, from: w.batch.from}))
	}
}

// checkTerrain fails if terrain was planned but none came of it.
func (in *rasterInputs) checkTerrain(t *tally, hasInputs bool) error {
	wasPlanned := in.makesTerrain() && (t.Features > 0 || !hasInputs)
	if wasPlanned && t.Types[terrain.Type] == 0 {
		return in.errNoHeights()
	}
	return nil
}
