package rasters

import (
	"bytes"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"citylod/importer/internal/source"
	"citylod/importer/internal/xyzgrid"
)

// format is a kind of file that GDAL is allowed to read. Those that describe a service, or whose cells lie in files
// that they name, are left out, apart from the two that are checked here: VRT and Erdas Imagine.
type format struct {
	name    string
	drivers []string
	// extension is given to the staged file. If it is empty, the driver needs the file's own name.
	extension string
	// sidecars are the extensions of the files beside it that GDAL needs.
	sidecars []string
	// sequential is set if a cell can only be reached by decoding all before it.
	sequential bool
	// cure is for a file that GDAL refuses.
	cure string
}

const (
	usualFormats = "GeoTIFF, ASCII grid, XYZ, HGT, IMG, JPEG 2000, JPEG or PNG"
	viaGeoTIFF   = "if GDAL reads it, convert it with: gdal_translate FILE out.tif"
	// headBytes is more than the 1,024 by which GDAL tells formats.
	headBytes = 4096
)

var errNoRaster = errors.New("it is not a raster in a format that is read, such as " + usualFormats + "; " + viaGeoTIFF)

var (
	geoTIFF  = &format{name: "GeoTIFF", drivers: []string{"GTiff"}, extension: ".tif"}
	virtual  = &format{name: "VRT", drivers: []string{"VRT"}, extension: ".vrt"}
	imagine  = &format{name: "Erdas Imagine", drivers: []string{"HFA"}, extension: ".img", sidecars: []string{".ige"}}
	jpeg2000 = &format{name: "JPEG 2000", drivers: []string{"JP2OpenJPEG"}, extension: ".jp2"}
	netCDF   = selfContained("netCDF", "netCDF", ".nc")
	srtm     = &format{name: "SRTM HGT", drivers: []string{"SRTMHGT"}}
	arcGrid  = &format{name: "Arc/Info binary grid", drivers: []string{"AIG"}}
	saga     = &format{
		name: "SAGA grid", drivers: []string{"SAGA"}, extension: ".sdat", sidecars: []string{".sgrd", ".prj"},
	}
	asciiGrid = &format{
		name: "ASCII grid", drivers: []string{"AAIGrid", "GRASSASCIIGrid"}, extension: ".asc",
		sidecars: []string{".prj"}, sequential: true,
	}
	xyz        = selfContained("XYZ", "EHdr", ".flt") // see stageXYZ
	headerless = &format{
		name: "raw cells with a .hdr file", drivers: []string{"EHdr", "ENVI"}, extension: ".bil",
		sidecars: []string{".hdr", ".prj"}, cure: "check that its .hdr file lies beside it",
	}
	floatGrid = &format{
		name: "Esri float grid", drivers: []string{"EHdr"}, extension: ".flt",
		sidecars: headerless.sidecars, cure: headerless.cure,
	}
)

func selfContained(name, driver, extension string) *format {
	return &format{name: name, drivers: []string{driver}, extension: extension}
}

func sequential(name, driver, extension string) *format {
	return &format{name: name, drivers: []string{driver}, extension: extension, sequential: true}
}

// signatures tell formats by a file's first bytes, in which '?' stands for any.
var signatures = []struct {
	start  string
	format *format
}{
	{"II*\x00", geoTIFF},
	{"MM\x00*", geoTIFF},
	{"II+\x00", geoTIFF},
	{"MM\x00+", geoTIFF},
	{"\x00\x00\x00\x0cjP  ", jpeg2000},
	{"\xff\x4f\xff\x51", jpeg2000},
	{"\xff\xd8\xff", sequential("JPEG", "JPEG", ".jpg")},
	{"\x89PNG", sequential("PNG", "PNG", ".png")},
	{"GIF8", sequential("GIF", "BIGGIF", ".gif")},
	{"RIFF????WEBP", sequential("WebP", "WEBP", ".webp")},
	{"BM????\x00\x00\x00\x00", selfContained("BMP", "BMP", ".bmp")},
	{"DSAA", sequential("Surfer ASCII grid", "GSAG", ".grd")},
	{"DSBB", selfContained("Surfer 6 grid", "GSBG", ".grd")},
	{"DSRB", selfContained("Surfer 7 grid", "GS7BG", ".grd")},
	{"binterr", sequential("Binary Terrain", "BT", ".bt")},
	{"UHL1", sequential("DTED", "DTED", ".dt2")},
	{"CDF\x01", netCDF}, // not netCDF 4, which may link to other files
	{"CDF\x02", netCDF},
}

// byExtension has the formats that their first bytes may not tell.
var byExtension = map[string]*format{
	".xyz": xyz, ".hgt": srtm, ".sdat": saga, ".flt": floatGrid, ".bil": headerless, ".bip": headerless,
	".bsq": headerless, ".dem": sequential("USGS DEM", "USGSDEM", ".dem"),
	// Only some builds of GDAL, such as OSGeo4W's, have these two.
	".ecw": {name: "ECW", drivers: []string{"ECW"}, extension: ".ecw", cure: "it needs a GDAL with the ECW driver"},
	".sid": {
		name: "MrSID", drivers: []string{"MrSID"}, extension: ".sid", cure: "it needs a GDAL with the MrSID driver",
	},
}

var (
	asciiGridHeader = regexp.MustCompile(`(?i)\A\s*(ncols|nrows|xllcorner|xllcenter|north:)\s+[-+\d]`)
	compression     = regexp.MustCompile(`(?i)(\.gz|\.zst|\.bz2)+$`)
	sidecarName     = regexp.MustCompile(`(?i)\.(ovr|msk|aux|aux\.xml|rrd|rde|ige|prj|qpj|hdr|stx|sgrd|mgrd|wld|` +
		`(tf|tif|tiff|jg|jpg|jpeg|pg|png|j2|jp2|gf|bp|bl|wp|ew|sd)w)$`)
	rasterName = regexp.MustCompile(
		`(?i)^\.(tiff?|asc|img|jp2|jpe?g|png|vrt|nc|h5|hdf|bag|mbtiles|ntf|rst|ers|grd|la[sz])$`)
)

// hasByteOrderMark reports whether a file is text that GDAL cannot read as it is.
func hasByteOrderMark(f *source.File) bool {
	head, _ := f.Head() // opening the file will give the error again
	// Raw cells may start with any bytes.
	if format := byExtension[extension(f.BaseName())]; format != nil && format != xyz {
		return false
	}
	return slices.ContainsFunc(byteOrderMarks, func(mark string) bool { return startsWith(head, mark) })
}

var byteOrderMarks = []string{"\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"}

// open returns a file's content as GDAL is to see it.
func open(f *source.File) (io.ReadCloser, error) {
	if hasByteOrderMark(f) {
		return f.OpenText(func(int64) {}) // a stray byte can only be in a column's name
	}
	return f.Open()
}

// detect returns a file's format, or errNoRaster.
func detect(f *source.File) (*format, error) {
	r, err := open(f)
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(r, headBytes))
	if err := errors.Join(err, r.Close()); err != nil {
		return nil, err
	}
	format := formatOf(f.BaseName(), head)
	if format == nil {
		return nil, errNoRaster
	}
	return format, nil
}

func formatOf(name string, head []byte) *format {
	// This is GDAL's own test, which it makes first. Nothing that passes it may be shown to GDAL unchecked.
	text, _, _ := bytes.Cut(head, []byte{0})
	if bytes.Contains(text, []byte("<VRTDataset")) {
		return virtual
	}
	for _, signature := range signatures {
		if startsWith(head, signature.start) {
			return signature.format
		}
	}
	switch {
	case asciiGridHeader.Match(head):
		return asciiGrid
	case startsWith(bytes.ToUpper(text), "EHFA_HEADER_TAG"): // GDAL takes it in any case
		return imagine
	case byExtension[extension(name)] == nil && xyzgrid.Detect(head):
		return xyz
	case strings.EqualFold(name, "hdr.adf"):
		return arcGrid
	}
	return byExtension[extension(name)]
}

func startsWith(head []byte, start string) bool {
	return len(head) >= len(start) && slices.EqualFunc(head[:len(start)], []byte(start), func(got, want byte) bool {
		return got == want || want == '?'
	})
}

// extension returns a name's extension in lower case, without those of compression.
func extension(name string) string {
	return strings.ToLower(path.Ext(compression.ReplaceAllString(name, "")))
}

// isSidecar reports whether a file belongs to a raster beside it. Overviews and masks would pass for rasters.
func isSidecar(name string) bool {
	return sidecarName.MatchString(name) || extension(name) == ".adf" && !strings.EqualFold(name, "hdr.adf")
}

// hasRasterExtension reports whether the user would expect a file to be read.
func hasRasterExtension(name string) bool { return rasterName.MatchString(extension(name)) }
