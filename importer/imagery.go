package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"

	"citylod/importer/internal/drape"
	"citylod/importer/internal/rasters"
	"citylod/internal/vec"
	"citylod/tiles"
)

// drapeImagery has the pipeline lay its imagery, if it has any, on the features that it passes on. The collector
// does that rather than a worker, since a feature may cover more of the picture than a batch could hold.
func (r *pipeline) drapeImagery(ctx context.Context) {
	if !r.rasters.hasImagery() {
		return
	}
	options := drape.Options{
		Roofs:     r.ImageryOnRoofs,
		CreaseDeg: cmp.Or(r.creaseDeg, tiles.DefaultCreaseDeg),
		Workers:   r.Workers,
	}
	drapers := map[*ground]*drape.Draper{}
	visit := r.visit
	r.visit = func(f *tiles.Feature) error {
		g, err := r.ground()
		if err != nil {
			return err
		}
		if drapers[g] == nil {
			drapers[g] = drape.New(g.imagery, g.imagery.Lattice, options)
		}
		// A piece may be too thin for the grid. The feature is empty only if all are.
		result := tiles.ErrEmpty
		err = drapers[g].Drape(ctx, f, func(piece *tiles.Feature) error {
			err := visit(piece)
			if errors.Is(err, tiles.ErrEmpty) {
				return nil
			}
			result = nil
			return err
		})
		return cmp.Or(err, result)
	}
}

func (in *rasterInputs) hasImagery() bool { return in != nil && in.colours != nil }

// imageryName names the imagery in messages, by its first file.
func (in *rasterInputs) imageryName() string { return in.colours.Files()[0].Name }

// checkImagery fails if there is imagery, and it has nothing of a box in the frame of that name.
func (in *rasterInputs) checkImagery(g *ground, frame, what string, lo, hi vec.V) error {
	if g.imagery == nil {
		return nil
	}
	if pixels := g.imagery.Covering(lo.X, lo.Y, hi.X, hi.Y); !pixels.Empty() && g.imagery.Touches(pixels) {
		return nil
	}
	return fmt.Errorf("%s: the imagery misses %s: it covers %s, and %s %s, in %s; give the pictures that cover it, "+
		"and check the system of each with gdalinfo, or name a missing one with Options.CRS",
		in.imageryName(), what, describeBox(boxOf(g.imagery.Lattice, g.imagery.Bounds())),
		what, describeBox(lo, hi), cmp.Or(frame, "local metres"))
}

// boxOf returns the corners of some cells of a lattice, which may lie beyond its bounds.
func boxOf(l rasters.Lattice, cells image.Rectangle) (lo, hi vec.V) {
	at := func(column, row int) vec.V {
		return vec.V{
			X: l.WestM + float64(float64(column)*l.CellWidthM),
			Y: l.NorthM - float64(float64(row)*l.CellHeightM),
		}
	}
	return at(cells.Min.X, cells.Max.Y), at(cells.Max.X, cells.Min.Y)
}
