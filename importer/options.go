package importer

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"strconv"

	"citylod/importer/internal/model"
	"citylod/internal/proj"
	"citylod/internal/vec"
)

// Options say how to read the inputs. The zero value suits most data.
type Options struct {
	// CRS is the inputs' coordinate system, in place of what they declare: an EPSG
	// code in any spelling, WKT, a PROJ string, or "local".
	CRS string
	// AxisOrder is "east-north" or "north-east". Empty leaves it to each input.
	AxisOrder string
	// UnitM and ZUnitM are the metres in one unit of the horizontal and vertical
	// coordinates. Zero leaves it to the coordinate system.
	UnitM, ZUnitM float64
	// ZOffsets raise or lower inputs.
	ZOffsets []ZOffset
	// OffsetM is added to the coordinates of inputs that name no system themselves, in metres east, north and up.
	// It takes the place of the offset in a mesh's georeference file.
	OffsetM [3]float64
	// Up is the up axis of meshes: "x", "y" or "z". Empty means glTF's Y, and a guess for OBJ and PLY.
	Up string
	// Place puts the inputs that have no coordinate system on the map. No georeference file is then read.
	Place *Place

	// LoD is the level of detail to take, such as "2.2", or "2" for any of 2.x.
	// An object without it gives its next lower level, or else its lowest. Empty
	// means the highest.
	LoD string
	// ExactLoD leaves out the objects that do not have LoD.
	ExactLoD bool
	// Types, unless empty, lists the types of object to keep, and ExcludeTypes those
	// to leave out. Case is ignored, and "Building" also stands for "BuildingPart"
	// and every other type that starts with it.
	Types, ExcludeTypes []string
	// Area, if set, keeps the objects whose middle lies inside it.
	Area *Area

	// NoTextures gives every surface a plain colour, and opens no image.
	NoTextures bool
	// Theme is the appearance to take from CityGML and CityJSON. Empty means each object's default.
	Theme string

	// Attributes adds those of a spreadsheet to the objects.
	Attributes Attributes
	// Subdivide has patterns of [path.Match], in which a slash is not special. An object whose
	// id, or whose parent's, matches one is the cage of a subdivision surface.
	Subdivide []string

	// Layers has the names of the layers to read from a GeoPackage, File Geodatabase, TopoJSON file or database, and of
	// the Shapefiles to read from a folder or a zip archive. They may be patterns of [path.Match], and case is ignored.
	// Empty means those that seem to hold buildings.
	Layers []string
	// SQL, if set, is the query whose rows are read from a PostGIS database, in place of its tables.
	SQL string
	// Footprints applies to GeoJSON, OpenStreetMap and the formats of GIS programs.
	Footprints Footprints

	// Terrain has rasters of heights, as files, folders, patterns or URLs. They become features of the type
	// "TINRelief", on which footprints are set. An update only sets its footprints on them.
	Terrain []string
	// TerrainErrorM is the most that the terrain may differ from any cell. Zero chooses it by the size of the cells.
	TerrainErrorM float64
	// TerrainMarginM is how far the terrain reaches beyond the other inputs. Zero means 1,000 m. With an Area the
	// terrain covers that instead, and with no other inputs all of its rasters.
	TerrainMarginM float64
	// TerrainUnitM is the metres in one unit of the rasters' heights. Zero leaves it to each raster.
	TerrainUnitM float64
	// Imagery has aerial pictures, named as Terrain is. They are draped on the ground and, with ImageryOnRoofs, on
	// roofs that have no texture.
	Imagery        []string
	ImageryOnRoofs bool

	// KeepFar keeps the few objects that lie far from the rest of their file, instead of skipping them as outliers.
	KeepFar bool
	// Strict fails at the first fault in the data, instead of counting it.
	Strict bool
	// Stdin is read for the input "-".
	Stdin io.Reader
	// Workers is the number of goroutines. Zero means one for each core. It never changes the result.
	Workers int
	// Memory, unless it is zero, is the limit for the whole import. Reading uses
	// about half, and keeps the rest of a large file in TempDir. It never changes the result.
	Memory int64
	// TempDir is a folder for temporary files. Empty means the system's.
	TempDir string
	// Watch, if set, is called with each path on disk that is read, listed or looked
	// for in vain, from one goroutine at a time. A path may come more than once.
	Watch func(path string)
	// Progress, if set, is called now and then, from one goroutine at a time.
	// The stage is "reading", which counts bytes, or "building".
	Progress func(stage string, done, total int64)
}

// ZOffset moves the files whose path or name matches a pattern of [path.Match],
// or all files if the pattern is empty.
type ZOffset struct {
	Pattern string
	OffsetM float64 // upward
}

// Place is where the origin of a local model lies. Its Y axis points to the
// heading, in degrees clockwise from north.
type Place struct{ Lat, Lon, HeightM, HeadingDeg float64 }

// Area is a rectangle in the archive's metres or, with Degrees, in longitude and latitude.
type Area struct {
	MinX, MinY, MaxX, MaxY float64
	Degrees                bool
}

// Footprints say how outlines become buildings. Empty
// fields mean the usual property names, and zero values the defaults.
type Footprints struct {
	HeightField    string // height above the ground
	RoofField      string // elevation of the top, in place of a height
	GroundField    string // elevation of the ground
	MinHeightField string // height of the underside
	LevelsField    string // number of storeys
	IDField        string

	UnitM          float64 // metres in the unit of values that name none; default 1
	LevelHeightM   float64 // default 3
	DefaultHeightM float64 // default 9
}

// Validate reports the first option that makes no sense.
func (o Options) Validate() error {
	if _, err := o.lod(); err != nil {
		return err
	}
	if o.Memory < 0 {
		return errors.New("a memory limit cannot be negative")
	}
	if _, ok := axisOrders[o.AxisOrder]; !ok {
		return fmt.Errorf("the axis order %q is neither east-north nor north-east", o.AxisOrder)
	}
	if o.Up != "" && o.Up != "x" && o.Up != "y" && o.Up != "z" {
		return fmt.Errorf("the up axis %q is not x, y or z", o.Up)
	}
	f := o.Footprints
	for _, v := range []float64{o.UnitM, o.ZUnitM, f.UnitM, f.LevelHeightM, f.DefaultHeightM} {
		if !(v >= 0 && v < math.MaxFloat32) {
			return fmt.Errorf("units and default heights must be positive, not %v", v)
		}
	}
	for _, v := range []float64{o.TerrainErrorM, o.TerrainMarginM, o.TerrainUnitM} {
		if !(v >= 0 && v < math.MaxFloat32) {
			return fmt.Errorf("the terrain's error, margin and unit must be positive, not %v", v)
		}
	}
	for _, offset := range o.ZOffsets {
		_, err := path.Match(offset.Pattern, "")
		if err != nil || !(math.Abs(offset.OffsetM) < maxZOffsetM) {
			return fmt.Errorf("the offset %v for %q needs a valid pattern and a height on Earth",
				offset.OffsetM, offset.Pattern)
		}
	}
	if !(vec.Of(o.OffsetM).Len() < maxOffsetM) {
		return fmt.Errorf("the offset %v is larger than any grid", o.OffsetM)
	}
	if o.Place != nil && o.OffsetM != [3]float64{} {
		return errors.New("a model is placed either by Options.Place or by Options.OffsetM")
	}
	if err := o.validateSubdivide(); err != nil {
		return err
	}
	if o.Place != nil {
		if err := proj.Place(*o.Place).Check(); err != nil {
			return err
		}
	}
	if o.Area != nil && !o.Area.valid() {
		return errors.New("an area is west, south, east, north, with west below east and south below north")
	}
	if o.Attributes.File == "" && o.Attributes != (Attributes{}) {
		return errors.New("the options for a file of attributes need that file; name it with Attributes.File")
	}
	return o.Attributes.options().Validate()
}

// maxZOffsetM is beyond any height on Earth.
const maxZOffsetM = 1e5

// maxOffsetM is beyond any easting, even with a zone's number before it.
const maxOffsetM = 1e9

func (a *Area) valid() bool {
	ordered := a.MinX < a.MaxX && a.MinY < a.MaxY
	finite := a.MaxX-a.MinX+a.MaxY-a.MinY < math.Inf(1)
	return ordered && finite
}

var axisOrders = map[string]model.Order{
	"":           model.Unspecified,
	"east-north": model.EastFirst,
	"north-east": model.NorthFirst,
}

func (o Options) lod() (model.LoDChoice, error) {
	if o.LoD == "" {
		if o.ExactLoD {
			return model.LoDChoice{}, errors.New("an exact level of detail needs a level")
		}
		return model.LoDChoice{}, nil
	}
	lod, err := strconv.ParseFloat(o.LoD, 64)
	if err != nil || !(lod >= 0 && lod < 5) {
		return model.LoDChoice{}, fmt.Errorf("%q is not a level of detail such as 1, 2 or 2.2", o.LoD)
	}
	choice := model.LoDChoice{Set: true, Min: lod, Max: lod, Exact: o.ExactLoD}
	if len(o.LoD) == 1 {
		choice.Max += 0.999 // "2" stands for any of 2.x
	}
	return choice, nil
}
