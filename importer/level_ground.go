package importer

// Imagery without terrain lies on the city's own ground. If the city has none, it is given level ground, which is
// planned and read in units as terrain is. Their extents then count pixels of the imagery.

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"maps"
	"math"
	"slices"

	"citylod/importer/internal/drape"
	"citylod/importer/internal/mesher"
	"citylod/importer/internal/model"
	"citylod/importer/internal/rasters"
	"citylod/importer/internal/terrain"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

const (
	// levelUnitPixels is the side of a unit of level ground, which is one feature. Its pixels take 64 MiB.
	levelUnitPixels = 4096
	// baseStepM is what the heights of the buildings' bases are rounded to, for counting them.
	baseStepM = 0.01
)

// groundSurvey is what a city has of ground, and where the rest of it stands.
type groundSurvey struct {
	relief bool
	// These are the areas in plan of the ground, and of the rest.
	groundM2, builtM2 float64
	// bases counts the other features by their lowest points, in steps of baseStepM.
	bases map[int]int
}

func (s *groundSurvey) add(f *tiles.Feature) {
	if drape.IsGround(f) {
		s.relief = s.relief || drape.IsRelief(f)
		s.groundM2 += drape.PlanArea(f)
		return
	}
	s.builtM2 += drape.PlanArea(f)
	if s.bases == nil {
		s.bases = map[int]int{}
	}
	baseM := math.Inf(1)
	for _, p := range f.Positions {
		baseM = min(baseM, p[2])
	}
	s.bases[int(math.Round(baseM/baseStepM))]++
}

// suffices says that the city needs no other ground. Even a dense one has more ground than roofs, unless all that it
// has of it is a river or some roads.
func (s *groundSurvey) suffices() bool { return s.relief || s.groundM2 > s.builtM2 }

// levelM returns the height that a quarter of the features reach below. The lowest would be that of one
// cellar or tunnel, and the median would bury the low half of a city.
func (s *groundSurvey) levelM() float64 {
	left := 0
	for _, count := range s.bases {
		left += count
	}
	left /= 4
	for _, step := range slices.Sorted(maps.Keys(s.bases)) {
		if left -= s.bases[step]; left < 0 {
			return float64(step) * baseStepM
		}
	}
	return 0
}

// planLevelGround returns the units of level ground, which are none if the city has ground of its own.
func (in *rasterInputs) planLevelGround(g *ground, o *Options, city *survey) ([]terrainUnit, error) {
	picture := g.imagery.Lattice
	extent := picture.Bounds()
	if city.features > 0 {
		if err := in.checkImagery(g, city.frame.Name, "the city", city.lo, city.hi); err != nil {
			return nil, err
		}
		if city.ground.suffices() {
			return nil, nil
		}
		extent = levelExtent(picture, city, cmp.Or(o.TerrainMarginM, defaultTerrainMarginM))
	}
	if o.Area != nil {
		lo, hi, err := o.Area.inFrame(city.frame)
		if err := cmp.Or(err, in.checkImagery(g, city.frame.Name, "the area", lo, hi)); err != nil {
			return nil, err
		}
		extent = pixelsOver(picture, lo, hi, 0).Intersect(extent.Union(picture.Bounds()))
	}
	levelM := city.ground.levelM()
	var units []terrainUnit
	for _, part := range terrain.Cut(extent, levelUnitPixels) {
		units = append(units, terrainUnit{Frame: city.frame, Extent: part, Level: true, LevelM: levelM})
	}
	if len(units) > 0 {
		units[0].Notes = []string{
			fmt.Sprintf("imagery: laid on level ground at %.2f m; Options.Terrain gives it hills", levelM),
		}
	}
	return units, nil
}

// levelExtent returns the pixels of the picture within a margin of a city. Where the city reaches beyond the
// picture, so do they, by at most as much.
func levelExtent(picture rasters.Lattice, city *survey, marginM float64) image.Rectangle {
	extent := pixelsOver(picture, city.lo, city.hi, marginM).Intersect(picture.Bounds())
	if pixelsOver(picture, city.lo, city.hi, 0).In(extent) {
		return extent
	}
	lo, hi := boxOf(picture, picture.Bounds())
	nearPicture := pixelsOver(picture, lo, hi, marginM)
	return extent.Union(pixelsOver(picture, city.lo, city.hi, continuedMarginM).Intersect(nearPicture))
}

// pixelsOver returns those within a margin of a box, whether or not the lattice reaches so far.
func pixelsOver(l rasters.Lattice, lo, hi vec.V, marginM float64) image.Rectangle {
	west, north := l.Cell(lo.X-marginM, hi.Y+marginM)
	east, south := l.Cell(hi.X+marginM, lo.Y-marginM)
	whole := func(x float64) int { return int(math.Round(min(max(x, math.MinInt32), math.MaxInt32))) }
	return image.Rect(whole(west), whole(north), whole(east)+1, whole(south)+1)
}

// emitLevelGround makes a feature of one unit. Draping divides its two triangles.
func (w *worker) emitLevelGround(picture rasters.Lattice, u terrainUnit) {
	lo, hi := boxOf(picture, u.Extent)
	z := u.LevelM
	up := shading.NormalOf(0, 0, 1)
	f := tiles.Feature{
		Record:    tiles.Record{ID: terrain.WindowID(u.Extent), Type: terrain.Type},
		Positions: [][3]float64{{lo.X, lo.Y, z}, {hi.X, lo.Y, z}, {hi.X, hi.Y, z}, {lo.X, hi.Y, z}},
		Triangles: []shading.Triangle{{0, 1, 2}, {0, 2, 3}},
		Materials: []shading.Material{mesher.TerrainColour(), mesher.TerrainColour()},
		Normals:   [][3]shading.Normal{{up, up, up}, {up, up, up}},
		Terrain:   true,
	}
	w.batch.features = append(w.batch.features, withBoundsAndHashes(meshedFeature{Feature: f, from: w.batch.from}))
}

// startLevelGround starts the job of a unit.
func (r *pipeline) startLevelGround(ctx context.Context, g *ground, u terrainUnit) error {
	r.terrainDone += heightBytes(u.Extent)
	return r.start(ctx, &inputFile{name: r.rasters.imageryName()}, func(sink model.Sink) error {
		for _, note := range u.Notes {
			sink.Note(note)
		}
		sink.(*worker).emitLevelGround(g.imagery.Lattice, u)
		return nil
	})
}
