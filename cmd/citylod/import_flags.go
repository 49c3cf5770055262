package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"citylod/importer"
	"citylod/internal/latlon"
	"citylod/internal/units"
	"citylod/tiles"
)

// importFlags are the flags of import, which step, update, view and render take too.
type importFlags struct {
	importer.ImportOptions
	output string
	json   bool
	memory byteSize
}

func (f *importFlags) register(cmd *cobra.Command) {
	outputFlag(cmd, &f.output, "the archive to write")
	cmd.Flags().SortFlags = false
	f.registerGeneral(cmd.Flags())
	f.registerFilters(cmd.Flags())
	f.registerContent(cmd.Flags())
	f.registerCoordinates(cmd.Flags())
	f.registerFootprints(cmd.Flags())
	f.registerRasters(cmd.Flags())
	cmd.MarkFlagsMutuallyExclusive("bbox", "bbox-degrees")
	cmd.MarkFlagsMutuallyExclusive("crs", "place")
	cmd.MarkFlagsMutuallyExclusive("offset", "place")
}

// flagSet returns the flags without a command, for those that take only some of them.
func (f *importFlags) flagSet() *pflag.FlagSet {
	var cmd cobra.Command
	f.register(&cmd)
	return cmd.Flags()
}

func (f *importFlags) registerGeneral(s *pflag.FlagSet) {
	s.BoolVar(&f.json, "json", false, "print JSON")
	s.BoolVar(&f.Strict, "strict", false, "fail at the first fault in the data")
	s.BoolVar(&f.KeepFar, "keep-far", false, "keep objects that lie over 100 km from the rest of their file")
	s.StringVar(&f.Title, "title", "", "the city's name")
	s.StringVar(&f.Attribution, "attribution", "", "the data's credit, stored and shown with the city")
	s.Var(lengthValue(&f.GridM, 0), "grid", "round positions to `M` metres (default: the source's precision)")
	s.Var(angleValue(&f.CreaseDeg, tiles.DefaultCreaseDeg), "crease",
		"edges sharper than `DEG` degrees are hard; 0 shades everything flat")
	s.Var(&f.memory, "memory", "hold at most about this much in memory, and keep the rest on disk")
}

func (f *importFlags) registerFilters(s *pflag.FlagSet) {
	s.StringVar(&f.LoD, "lod", "",
		"take level of detail `L`, such as 1 or 2.2, or the nearest below (default: the highest)")
	s.BoolVar(&f.ExactLoD, "exact-lod", false, "leave out objects that lack that level")
	s.StringSliceVar(&f.Types, "type", nil, "keep only these `TYPES`, such as Building,Bridge")
	s.StringSliceVar(&f.ExcludeTypes, "exclude-type", nil, "leave out these `TYPES`")
	s.Func("bbox", "keep objects whose middle is in `W,S,E,N`, in the archive's metres", f.area(false))
	s.Func("bbox-degrees", "the same for `W,S,E,N` in longitude and latitude", f.area(true))
}

func (f *importFlags) registerContent(s *pflag.FlagSet) {
	s.BoolVar(&f.NoTextures, "no-textures", false, "give every surface a plain colour, and open no image")
	s.StringVar(&f.Theme, "theme", "",
		"take the appearance `NAME` from CityGML and CityJSON (default: each object's own)")

	a := &f.Attributes
	s.StringVar(&a.File, "attributes", "", "join the rows of a CSV `FILE` to the objects, by id")
	s.StringVar(&a.IDColumn, "attributes-id", "",
		"its `COLUMN` with the ids (default: one with a usual name, or else the first)")
	s.StringVar(&a.Decimal, "attributes-decimal", "", "its decimal `MARK`, . or , where 1,234 is in doubt")
	s.StringVar(&a.Dates, "attributes-dates", "",
		"the `ORDER` of its dates, day-first or month-first, where 01/02/2024 is in doubt")
	s.StringVar(&a.Encoding, "attributes-encoding", "",
		"its `ENCODING`, such as shift_jis (default: Unicode, or else Windows-1252)")
	s.StringArrayVar(&f.Subdivide, "subdivide", nil,
		"keep objects whose id matches `PATTERN`, such as 'dome*', as cages that the GPU refines; repeatable")
}

func (f *importFlags) registerCoordinates(s *pflag.FlagSet) {
	s.StringVar(&f.CRS, "crs", "", "the inputs' `CRS`, such as EPSG:28992 or local, in place of what they declare")
	s.StringVar(&f.AxisOrder, "axis-order", "", "the `ORDER` of coordinates: east-north or north-east")
	s.Func("unit", "the `UNIT` of coordinates: m, ft, us-ft, in, cm, mm, km, or a number of metres", unitFlag(&f.UnitM))
	s.Func("z-unit", "the `UNIT` of the vertical coordinate, if it differs", unitFlag(&f.ZUnitM))
	s.Func("z-offset", "raise all inputs, or the files that match, by `[PATTERN=]M` metres; repeatable", f.zOffset)
	s.Func("offset", "add the grid offset `EAST,NORTH[,UP]`, in metres, to inputs that name no system", f.offset)
	s.StringVar(&f.Up, "up", "", "the up `AXIS` of meshes: x, y or z")
	s.Func("place", "put a local model's origin at `LAT,LON[,HEIGHT[,HEADING]]`", f.place)
}

func (f *importFlags) registerFootprints(s *pflag.FlagSet) {
	s.StringSliceVar(&f.Layers, "layer", nil,
		"read these `LAYERS`, tables or Shapefiles, by name or pattern (default: those that seem to be buildings)")
	s.StringVar(&f.SQL, "sql", "", "read the rows of this `QUERY` from an input such as postgresql://USER@HOST/DB")
	p := &f.Footprints
	s.StringVar(&p.HeightField, "height-field", "", "footprints: the `FIELD` with the height above the ground")
	s.StringVar(&p.RoofField, "roof-field", "", "footprints: the `FIELD` with the elevation of the top")
	s.StringVar(&p.GroundField, "ground-field", "", "footprints: the `FIELD` with the elevation of the ground")
	s.StringVar(&p.MinHeightField, "min-height-field", "", "footprints: the `FIELD` with the height of the underside")
	s.StringVar(&p.LevelsField, "levels-field", "", "footprints: the `FIELD` with the number of storeys")
	s.StringVar(&p.IDField, "id-field", "", "footprints: the `FIELD` with the id")
	s.Func("height-unit", "footprints: the `UNIT` of those fields (default m)", unitFlag(&p.UnitM))
	s.Var(lengthValue(&p.LevelHeightM, 3), "level-height", "footprints: a storey is `M` metres high")
	s.Var(lengthValue(&p.DefaultHeightM, 9), "default-height",
		"footprints: buildings without a height are `M` metres high")
}

func (f *importFlags) registerRasters(s *pflag.FlagSet) {
	s.StringArrayVar(&f.Terrain, "terrain", nil,
		"make terrain of the heights in `RASTER`, a file, a folder or a pattern; repeatable")
	s.Var(lengthValue(&f.TerrainErrorM, 0), "terrain-error",
		"keep the terrain within `M` metres of every cell (default: 0.25 for cells of 1 m)")
	s.Var(lengthValue(&f.TerrainMarginM, 0), "terrain-margin",
		"let the terrain reach `M` metres beyond the other inputs (default 1000)")
	s.Func("terrain-unit", "the `UNIT` of the terrain's heights (default: each raster's own, or m)",
		unitFlag(&f.TerrainUnitM))
	s.StringArrayVar(&f.Imagery, "imagery", nil, "drape the aerial pictures in `RASTER` on the ground; repeatable")
	s.BoolVar(&f.ImageryOnRoofs, "imagery-roofs", false, "drape them on roofs that have no texture, too")
}

// hasInputs says that there is something to import. Rasters need no other input.
func (f *importFlags) hasInputs(args []string) bool {
	return len(args)+len(f.Terrain)+len(f.Imagery) > 0
}

// checkRasters refuses the flags that would have no effect on a new archive.
func (f *importFlags) checkRasters() error {
	switch {
	case len(f.Terrain) == 0 && f.TerrainErrorM+f.TerrainUnitM > 0:
		return errors.New("--terrain-error and --terrain-unit need --terrain")
	case len(f.Terrain)+len(f.Imagery) == 0 && f.TerrainMarginM > 0:
		return errors.New("--terrain-margin needs --terrain or --imagery")
	case len(f.Imagery) == 0 && f.ImageryOnRoofs:
		return errors.New("--imagery-roofs needs --imagery")
	}
	return nil
}

func (f *importFlags) options() (importer.ImportOptions, error) {
	f.Flat = f.CreaseDeg == 0
	f.Up = strings.ToLower(f.Up)
	return f.ImportOptions, f.Validate()
}

func (f *importFlags) area(degrees bool) func(string) error {
	parsers := []quantityParser{units.ParseLength}
	if degrees {
		parsers = []quantityParser{latlon.ParseLongitude, latlon.ParseLatitude}
	}
	return func(text string) error {
		v, err := parseList(text, "W,S,E,N", 4, 4, parsers...)
		if err == nil {
			f.Area = &importer.Area{MinX: v[0], MinY: v[1], MaxX: v[2], MaxY: v[3], Degrees: degrees}
		}
		return err
	}
}

func (f *importFlags) place(text string) error {
	p, err := parsePlace(text)
	f.Place = (*importer.Place)(p)
	return err
}

func (f *importFlags) offset(text string) error {
	v, err := parseList(text, "EAST,NORTH[,UP]", 2, 3, units.ParseLength)
	if err == nil {
		f.OffsetM = [3]float64(v)
	}
	return err
}

func (f *importFlags) zOffset(text string) error {
	i := strings.LastIndexByte(text, '=')
	metres, err := units.ParseLength(text[i+1:])
	if err == nil {
		f.ZOffsets = append(f.ZOffsets, importer.ZOffset{Pattern: text[:max(i, 0)], OffsetM: metres})
	}
	return err
}

func unitFlag(metres *float64) func(string) error {
	return func(text string) (err error) {
		*metres, err = units.Parse(text)
		return err
	}
}
