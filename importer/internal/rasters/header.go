package rasters

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"citylod/importer/internal/gdal"
	"citylod/importer/internal/source"
	"citylod/internal/programs"
)

// maxSide bounds the columns and rows of a raster and of a lattice. It is 400 km at 10 cm.
const maxSide = 1 << 22

var (
	errNoPlace = errors.New("nothing says where it lies; put its world file (.tfw, .jgw, .pgw or .wld) beside it, " +
		"or if it has control points, rectify it with gdalwarp")
	errPicture = errors.New("it is a picture, not heights; give it as imagery")
)

// tile is one raster.
type tile struct {
	*staged
	header
	file   *source.File
	format *format
	index  int
	layout layout

	slabSize image.Point
	slabs    sync.Map // from a slab's first cell to *slab
}

// header is what gdalinfo says of a raster.
type header struct {
	Size   [2]int
	System struct {
		WKT  string
		Axes []int `json:"dataAxisToSRSAxisMapping"`
	} `json:"coordinateSystem"`
	GeoTransform *affine
	Bands        []band
}

type band struct {
	Block         [2]int
	Type          string
	Colour        string `json:"colorInterpretation"`
	NoDataValue   *number
	Scale, Offset *number
	Unit          string
	Mask          struct{ Flags []string }
	ColorTable    struct{ Entries [][4]uint8 }
}

// number is a number that may be written as text, as those that are not finite are.
type number float64

func (n *number) UnmarshalJSON(text []byte) error { return n.UnmarshalText(bytes.Trim(text, `"`)) }

func (n *number) UnmarshalText(text []byte) error {
	value, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	*n = number(value)
	if errors.Is(err, strconv.ErrRange) { // the largest float64, rounded up
		return nil
	}
	return err
}

func (n *number) or(absent float64) float64 {
	if n == nil {
		return absent
	}
	return float64(*n)
}

// bareNonFinite matches the values that GDAL writes and JSON does not allow.
var bareNonFinite = regexp.MustCompile(`(?mi)(^\s*|":\s*)(-?(?:nan|inf|infinity))(,?\r?)$`)

func (t *tile) bounds() image.Rectangle { return image.Rect(0, 0, t.Size[0], t.Size[1]) }

// describe reads a tile's header and sidecars, and chooses how it is decoded.
func (m *Mosaic) describe(ctx context.Context, t *tile) error {
	var out bytes.Buffer
	args := []string{"-json", "-nomd", "-norat", "-nofl", "-nogcp", t.path}
	if err := m.run(ctx, t, gdal.Command{Program: programs.GDALInfo, Args: args, Stdout: &out}); err != nil {
		return err
	}
	if err := json.Unmarshal(bareNonFinite.ReplaceAll(out.Bytes(), []byte(`$1"$2"$3`)), &t.header); err != nil {
		return fmt.Errorf("gdalinfo's description of it is not understood (%w); %s", err, viaGeoTIFF)
	}
	if len(t.Bands) == 0 {
		return errors.New("it holds several rasters or none; pick one with gdal_translate")
	}
	if min(t.Size[0], t.Size[1]) < 1 || max(t.Size[0], t.Size[1]) > maxSide {
		return fmt.Errorf("it has %d by %d cells, and the limit is %d each way; crop it with gdal_translate -projwin",
			t.Size[0], t.Size[1], maxSide)
	}
	if err := t.readSidecars(&m.versions); err != nil {
		return err
	}
	if t.GeoTransform == nil {
		return errNoPlace
	}
	area := t.GeoTransform.determinant()
	if area == 0 || slices.ContainsFunc(append(t.GeoTransform[:], area, 1/area), isNotFinite) {
		return errors.New("its cells have no size or no place; correct its world file or its geotransform")
	}
	t.slabSize = t.chooseSlabSize()
	return t.layout.choose(m.options.Kind, t.Bands, m.options.ZUnitM)
}

func isNotFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
