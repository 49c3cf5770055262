package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/source"
	"citylod/importer/internal/terrain"
	"citylod/internal/vec"
	"citylod/tiles"
)

const (
	// defaultTerrainMarginM shows the hills around a town, and adds little to the area of a large city.
	defaultTerrainMarginM = 1000
	// continuedMarginM is how far terrain reaches beyond buildings that are off its raster: about a street's width.
	continuedMarginM = 20
	// unitCells is the side of a unit of terrain. Its heights take 16 MiB, as a unit of files does.
	unitCells = 8 * terrain.WindowCells
)

// terrainUnit is a share of the terrain, with all that another process needs to mesh it.
type terrainUnit struct {
	Frame  crs.Seed
	Extent image.Rectangle
	Skirt  *terrain.Skirt `json:",omitempty"`
	Notes  []string       `json:",omitempty"`
	// Level says that it is level ground at LevelM, and that Extent counts pixels of the imagery.
	Level  bool    `json:",omitempty"`
	LevelM float64 `json:",omitempty"`
}

// survey is what a first pass over the inputs tells of the city.
type survey struct {
	frame crs.Seed
	// placed says that some object has decided the frame.
	placed bool
	// features counts those that lo and hi bound.
	features int
	lo, hi   vec.V
	ground   groundSurvey // only without terrain
}

var errSurveyed = errors.New("the survey has what it needs")

// surveyCity reads the inputs without their images and attributes. With terrain and an Area, only their frame
// is wanted.
func surveyCity(ctx context.Context, o Options, set *source.Set, files []*source.File) (survey, error) {
	o.NoTextures = true
	o.Subdivide = nil
	var ground groundSurvey
	r := newPipeline(o, func(f *tiles.Feature) error {
		if len(o.Terrain) == 0 {
			ground.add(f)
		} else if o.Area != nil {
			return errSurveyed
		}
		return nil
	})
	defer r.files.Close()
	defer r.readers.dataset.Close()
	r.hashLimit = unitHashLimit
	r.files.Share(set, files)
	if err := r.read(ctx); err != nil && !errors.Is(err, errSurveyed) {
		return survey{}, err
	}
	return survey{r.placer.seed(), len(r.placer.known) > 0, r.tally.Features, r.lo, r.hi, ground}, nil
}

// makesTerrain says that an import adds terrain to the features of its inputs.
func (in *rasterInputs) makesTerrain() bool { return in != nil && in.heights != nil }

// planTerrain decides the terrain's frame and extent, and divides it into units. There are none if the inputs
// have nothing to import, which their reports will explain.
func (in *rasterInputs) planTerrain(
	ctx context.Context, o Options, set *source.Set, files []*source.File,
) ([]terrainUnit, error) {
	if in == nil {
		return nil, nil
	}
	city, err := surveyCity(ctx, o, set, files)
	switch {
	case err != nil:
		return nil, err
	case len(set.Inputs()) == 0:
		var frame crs.Frame
		first := in.mosaics()[0]
		if _, err := frame.Placement(first.Sample()); err != nil {
			return nil, fmt.Errorf("%s: %w", first.Files()[0].Name, err)
		}
		city.frame = frame.Seed()
	case !city.placed || city.features == 0 && o.Area == nil:
		return nil, nil
	}
	g, err := in.inFrame(city.frame.Name)
	if err != nil {
		return nil, err
	}
	if !in.makesTerrain() {
		return in.planLevelGround(g, &o, &city)
	}
	extent, err := terrainExtent(g.terrain, &o, &city)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.terrainName(), err)
	}
	lo, hi := g.terrain.Box(extent)
	if err := in.checkImagery(g, city.frame.Name, "the terrain", lo, hi); err != nil {
		return nil, err
	}
	skirt, err := g.terrain.SkirtOf(ctx, extent)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.terrainName(), err)
	}
	var units []terrainUnit
	for _, part := range terrain.Cut(extent, unitCells) {
		if g.terrain.MayHaveTerrain(part) {
			units = append(units, terrainUnit{Frame: city.frame, Extent: part, Skirt: skirt})
		}
	}
	if len(units) == 0 {
		return nil, in.errNoHeights()
	}
	units[0].Notes = terrainNotes(g.terrain, extent, &o)
	return units, nil
}

// terrainName names the terrain in messages, by its first file.
func (in *rasterInputs) terrainName() string { return in.heights.Files()[0].Name }

func (in *rasterInputs) errNoHeights() error {
	return fmt.Errorf("%s: the terrain has no data where it is wanted; give Options.Terrain the rasters that cover "+
		"the city, and check their no-data value with gdalinfo -stats", in.terrainName())
}

// terrainExtent returns the points to mesh. Where the city reaches beyond the raster, so do they.
func terrainExtent(s *terrain.Surface, o *Options, city *survey) (extent image.Rectangle, err error) {
	whole := s.Extent()
	switch {
	case whole.Empty():
		return extent, errors.New("terrain needs at least 2 by 2 cells")
	case o.Area == nil && city.features == 0:
		return whole, nil
	}
	lo, hi, what := city.lo, city.hi, "the city"
	if o.Area != nil {
		what = "the area"
		if lo, hi, err = o.Area.inFrame(city.frame); err != nil {
			return extent, err
		}
	}
	core := s.ExtentOver(lo, hi, 0)
	if !core.Overlaps(whole) {
		rasterLo, rasterHi := s.Box(whole)
		return extent, fmt.Errorf("the terrain misses %s: it covers %s, and %s %s, in %s; give the rasters that "+
			"cover it, and check the system of each with gdalinfo, or name a missing one with Options.CRS",
			what, describeBox(rasterLo, rasterHi), what, describeBox(lo, hi), cmp.Or(city.frame.Name, "local metres"))
	}
	if o.Area != nil {
		return core.Intersect(whole), nil
	}
	marginM := cmp.Or(o.TerrainMarginM, defaultTerrainMarginM)
	extent = s.ExtentOver(lo, hi, marginM).Intersect(whole)
	if core.In(s.Bounds.Inset(-1)) { // the raster's outer cells reach half a cell beyond its points
		return extent, nil
	}
	rasterLo, rasterHi := s.Box(whole)
	continued := s.ExtentOver(lo, hi, continuedMarginM).Intersect(s.ExtentOver(rasterLo, rasterHi, marginM))
	return extent.Union(continued), nil
}

func describeBox(lo, hi vec.V) string {
	return fmt.Sprintf("%.0f,%.0f,%.0f,%.0f", lo.X, lo.Y, hi.X, hi.Y)
}

// inFrame returns the box around the area, in a frame's metres.
func (a *Area) inFrame(seed crs.Seed) (lo, hi vec.V, err error) {
	lo = vec.V{X: a.MinX, Y: a.MinY}
	hi = vec.V{X: a.MaxX, Y: a.MaxY}
	if !a.Degrees {
		return lo, hi, nil
	}
	var frame crs.Frame
	if err := frame.Restore(seed); err != nil {
		return lo, hi, err
	}
	return frame.BoxOfDegrees(lo, hi)
}

// terrainNotes say what was made of the raster.
func terrainNotes(s *terrain.Surface, extent image.Rectangle, o *Options) []string {
	notes := []string{fmt.Sprintf("terrain: %d × %d cells of %.3g m, meshed to within %g m",
		extent.Dx()+1, extent.Dy()+1, s.CellM(), s.ErrorM)}
	if o.Area == nil && !s.Extent().In(extent) {
		notes = append(notes, fmt.Sprintf("terrain: cut off %g m beyond the city; Options.TerrainMarginM changes that",
			cmp.Or(o.TerrainMarginM, defaultTerrainMarginM)))
	}
	if !extent.In(s.Extent()) {
		notes = append(notes, "terrain: the city reaches beyond the raster, so the heights of its edge are continued")
	}
	return notes
}
