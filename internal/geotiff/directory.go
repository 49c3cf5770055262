package geotiff

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

// The tags of TIFF 6.0 and GeoTIFF 1.1 that are written.
const (
	imageWidth       = 256
	imageLength      = 257
	bitsPerSample    = 258
	compression      = 259
	photometric      = 262
	samplesPerPixel  = 277
	predictor        = 317
	tileWidth        = 322
	tileLength       = 323
	tileOffsets      = 324
	tileByteCounts   = 325
	sampleFormat     = 339
	yCbCrSubsampling = 530
	modelPixelScale  = 33550
	modelTiepoint    = 33922
	geoKeyDirectory  = 34735
)

// fieldType is TIFF's number for a type of value, and the size of one.
type fieldType struct{ code, bytes int }

var (
	short  = fieldType{3, 2}
	long   = fieldType{4, 4}
	double = fieldType{12, 8}
	long8  = fieldType{16, 8}
)

// field is an entry of a file's directory. A double is given by its bits.
type field struct {
	tag    int
	kind   fieldType
	values []uint64
}

func newField(tag int, kind fieldType, values ...uint64) field { return field{tag, kind, values} }

var (
	heightFields = []field{
		newField(samplesPerPixel, short, 1),
		newField(bitsPerSample, short, 32),
		newField(sampleFormat, short, 3), // floating point
		newField(photometric, short, 1),  // black is zero
		newField(compression, short, 8),  // Deflate
		newField(predictor, short, 3),    // floating point
	}
	colourFields = []field{
		newField(samplesPerPixel, short, 3),
		newField(bitsPerSample, short, 8, 8, 8),
		newField(photometric, short, 6), // YCbCr
		newField(compression, short, 7), // JPEG
		newField(yCbCrSubsampling, short, 2, 2),
	}
)

// fields returns those that give the raster's size and place.
func (r Raster) fields() []field {
	bits := math.Float64bits
	return []field{
		newField(imageWidth, long, uint64(r.Width)),
		newField(imageLength, long, uint64(r.Height)),
		newField(tileWidth, short, TileSide),
		newField(tileLength, short, TileSide),
		newField(modelPixelScale, double, bits(r.Cell), bits(r.Cell), 0),
		newField(modelTiepoint, double, 0, 0, 0, bits(r.West), bits(r.North), 0),
		newField(geoKeyDirectory, short,
			1, 1, 0, 3, // the version, and the number of keys
			1024, 0, 1, 1, // the model is projected
			1025, 0, 1, 1, // a pixel is an area
			3072, 0, 1, uint64(r.EPSG)),
	}
}

// variant is classic TIFF, or BigTIFF, whose offsets reach beyond 4 GiB.
type variant struct {
	header     string // which says that the directory follows it
	countBytes int    // of the number of fields
	offset     fieldType
}

var (
	classic = variant{"II*\x00\x08\x00\x00\x00", 2, long}
	big     = variant{"II+\x00\x08\x00\x00\x00\x10\x00\x00\x00\x00\x00\x00\x00", 8, long8}
)

// head returns all that comes before the tiles, given their sizes.
func (v variant) head(r Raster, samples []field, sizes []uint64) []byte {
	offsets := make([]uint64, len(sizes))
	fields := slices.Concat(r.fields(), samples)
	fields = append(fields, field{tileOffsets, v.offset, offsets}, field{tileByteCounts, long, sizes})
	slices.SortFunc(fields, func(a, b field) int { return cmp.Compare(a.tag, b.tag) })
	next := uint64(len(v.encode(fields)))
	for i, size := range sizes {
		offsets[i] = next
		next += size
	}
	return v.encode(fields)
}

// encode returns the header, the directory and the values that are too long to stand in it.
func (v variant) encode(fields []field) []byte {
	wide := v.offset.bytes
	out := appendNumber([]byte(v.header), uint64(len(fields)), v.countBytes)
	directoryEnd := len(out) + len(fields)*(4+2*wide) + wide
	var longValues []byte
	for _, f := range fields {
		out = appendNumber(out, uint64(f.tag), 2)
		out = appendNumber(out, uint64(f.kind.code), 2)
		out = appendNumber(out, uint64(len(f.values)), wide)
		var values []byte
		for _, value := range f.values {
			values = appendNumber(values, value, f.kind.bytes)
		}
		if len(values) > wide {
			out = appendNumber(out, uint64(directoryEnd+len(longValues)), wide)
			longValues = append(longValues, values...)
		} else {
			out = append(out, values...)
			out = append(out, make([]byte, wide-len(values))...)
		}
	}
	out = appendNumber(out, 0, wide) // there is no other directory
	return append(out, longValues...)
}

// appendNumber appends the low bytes of a number, the lowest first.
func appendNumber(b []byte, number uint64, bytes int) []byte {
	return binary.LittleEndian.AppendUint64(b, number)[:len(b)+bytes]
}
