package rasters

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"citylod/internal/units"
)

// cell is the bits of a float32 height, or red, green, blue and 255 from the lowest byte up.
type cell uint32

// none is a cell without data. It is a NaN as a height and is not opaque as a colour, so no other cell equals it.
const none cell = 0x7fc00000

func heightCell(height float32) cell { return cell(math.Float32bits(height)) }

func (c cell) height() float32 { return math.Float32frombits(uint32(c)) }

func colourCell(red, green, blue uint8) cell {
	return cell(red) | cell(green)<<8 | cell(blue)<<16 | 255<<24
}

const (
	// maxHeight is above any land, even in feet. A value beyond it either way, such as
	// -32767 or -3.4e38, marks missing data in a raster that does not say so.
	maxHeight = 32000
	// customaryNoData does so too.
	customaryNoData = -9999
	// halfOpaque divides the values of a mask or of alpha.
	halfOpaque = 128
)

// layout says which bands GDAL writes for a tile, and how their samples become cells.
type layout struct {
	kind Kind
	// bands are counted from 1. There is one, or red, green and blue.
	bands []int
	// masked is set if a last sample says whether the cell has data.
	masked bool
	// alphaMask is set if that comes from a band which is called alpha, and may be infrared.
	alphaMask bool
	// sampleType is Byte, UInt16 or Float32.
	sampleType string
	// noData has a value for each of the bands, or is nil.
	noData        []float32
	scale, offset float64
	// heightLimit is maxHeight, or more in a small unit.
	heightLimit float64
	palette     []cell
	// white is the sample that is drawn as 255.
	white float32
}

// heightLimitIn returns that of heights in a unit, which is 0 if it is not known. In centimetres, a hill is beyond
// maxHeight.
func heightLimitIn(unitM float64) float64 {
	const largestSmallUnitM = 0.1
	if unitM > 0 && unitM <= largestSmallUnitM {
		return maxHeight / unitM
	}
	return maxHeight
}

// choose takes the user's unit of heights, or 0.
func (l *layout) choose(kind Kind, bands []band, unitM float64) error {
	first := bands[0]
	if strings.HasPrefix(first.Type, "C") {
		return fmt.Errorf("its cells are complex numbers (%s); %s", first.Type, viaGeoTIFF)
	}
	*l = layout{kind: kind, bands: []int{1}, sampleType: "Float32", white: 255}
	if first.Type == "Byte" || first.Type == "UInt16" {
		l.sampleType = first.Type
	}
	l.masked = slices.Contains(first.Mask.Flags, "PER_DATASET")
	switch {
	case kind == Heights && (len(bands) >= 3 && first.Type == "Byte" || first.Colour == "Red"):
		return errPicture
	case kind == Heights:
		l.scale = first.Scale.or(1)
		l.offset = first.Offset.or(0)
		l.heightLimit = heightLimitIn(cmp.Or(unitM, units.Metres(strings.TrimSpace(first.Unit))))
	case len(first.ColorTable.Entries) > 0:
		l.palette = paletteOf(first.ColorTable.Entries)
	case len(bands) >= 3:
		l.bands = colourBands(bands)
		l.alphaMask = l.masked && slices.Contains(first.Mask.Flags, "ALPHA")
	}
	for _, number := range l.bands {
		value := bands[number-1].NoDataValue
		if value == nil {
			l.noData = nil
			break
		}
		l.noData = append(l.noData, float32(max(-math.MaxFloat32, min(float64(*value), math.MaxFloat32))))
	}
	return nil
}

// colourBands returns the bands that are called red, green and blue, or else the first three.
func colourBands(bands []band) (numbers []int) {
	for _, colour := range []string{"Red", "Green", "Blue"} {
		i := slices.IndexFunc(bands, func(b band) bool { return b.Colour == colour })
		if i < 0 {
			return []int{1, 2, 3}
		}
		numbers = append(numbers, i+1)
	}
	return numbers
}

func paletteOf(entries [][4]uint8) []cell {
	palette := make([]cell, len(entries))
	for i, entry := range entries {
		palette[i] = none
		if entry[3] >= halfOpaque {
			palette[i] = colourCell(entry[0], entry[1], entry[2])
		}
	}
	return palette
}

// arguments returns those that make gdal_translate write raw samples in this layout.
func (l *layout) arguments() []string {
	args := []string{"-q", "-of", "ENVI", "-co", "INTERLEAVE=BIP", "-ot", l.sampleType, "-a_nodata", "none"}
	for _, number := range l.bands {
		args = append(args, "-b", strconv.Itoa(number))
	}
	if l.masked {
		args = append(args, "-b", "mask")
	}
	return append(args, "-mask", "none")
}

func (l *layout) samplesPerCell() int {
	if l.masked {
		return len(l.bands) + 1
	}
	return len(l.bands)
}

func (l *layout) bytesPerCell() int {
	switch l.sampleType {
	case "Byte":
		return l.samplesPerCell()
	case "UInt16":
		return 2 * l.samplesPerCell()
	}
	return 4 * l.samplesPerCell()
}

// unpack fills samples from what GDAL has written.
func (l *layout) unpack(samples []float32, raw []byte) {
	switch l.sampleType {
	case "Byte":
		for i := range samples {
			samples[i] = float32(raw[i])
		}
	case "UInt16":
		for i := range samples {
			samples[i] = float32(binary.NativeEndian.Uint16(raw[2*i:]))
		}
	default:
		for i := range samples {
			samples[i] = math.Float32frombits(binary.NativeEndian.Uint32(raw[4*i:]))
		}
	}
}

// convert fills cells from their samples.
func (l *layout) convert(cells []cell, samples []float32) {
	n := l.samplesPerCell()
	gain := 255 / l.white
	level := func(sample float32) uint8 {
		if !(sample > 0) {
			return 0
		}
		return uint8(min(float32(sample*gain)+0.5, 255))
	}
	for i := range cells {
		s := samples[i*n : (i+1)*n]
		switch {
		case l.masked && s[n-1] < halfOpaque, l.isNoData(s):
			cells[i] = none
		case l.kind == Heights:
			cells[i] = l.height(s[0])
		case len(l.bands) == 3:
			cells[i] = colourCell(level(s[0]), level(s[1]), level(s[2]))
		case l.palette == nil:
			grey := level(s[0])
			cells[i] = colourCell(grey, grey, grey)
		case s[0] >= 0 && s[0] < float32(len(l.palette)):
			cells[i] = l.palette[int(s[0])]
		default:
			cells[i] = none
		}
	}
}

// isNoData reports whether every band has its no-data value. Pure red is a colour, though that value is 0.
func (l *layout) isNoData(samples []float32) bool {
	const tolerance = 2e-7 // gdalinfo prints eight digits, which may be a float32's neighbour
	if math.IsNaN(float64(samples[0])) {
		return true
	}
	for i, value := range l.noData {
		if !(math.Abs(float64(samples[i]-value)) <= tolerance*math.Abs(float64(value))) {
			return false
		}
	}
	return l.noData != nil
}

func (l *layout) height(sample float32) cell {
	height := float64(float64(sample)*l.scale) + l.offset
	endOf16Bits := height == math.MinInt16 || math.Abs(height) == math.MaxInt16 || height == math.MaxUint16
	if !(math.Abs(height) < l.heightLimit) || height == customaryNoData || endOf16Bits {
		return none
	}
	return heightCell(float32(height))
}
