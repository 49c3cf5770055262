// Package foreign recognises well-known file formats that the importer does not read, so that a refusal can name the
// format and the cure.
package foreign

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"citylod/importer/internal/source"
	"citylod/importer/internal/xmlscan"
)

// Content is what files of a format hold, which decides what is said of one that lies in a folder or a zip archive.
type Content uint8

// The kinds of content.
const (
	Other    Content = iota // pictures and documents, which often lie beside models
	Geometry                // a model or geodata, or a package that may hold one
	Download                // what a failed download has left in place of a file
	Workbook                // sheets of a spreadsheet
	Raster                  // heights or an aerial picture, which may also be a model's texture
)

// Format is a format that is not read. As an error, it is the refusal of a file.
type Format struct {
	Name    string
	Cure    string
	Content Content
}

// Readable lists the formats that are read, for refusals.
const Readable = "CityJSON, CityGML, GeoJSON, Shapefile, GeoPackage, OSM, OBJ, PLY, COLLADA, KML, FBX, 3DS, IFC, " +
	"glTF or 3D Tiles"

// IsRaster says that the format is read as terrain or imagery.
func (f *Format) IsRaster() bool { return f.Cure == viaRaster }

func (f *Format) Error() string {
	return "its format is " + f.Name + ", not " + Readable + "; " + f.Cure
}

// The cures that several formats share.
const (
	viaOGR      = "convert it to GeoJSON, for example with GDAL: ogr2ogr -f GeoJSON out.geojson FILE"
	viaAssimp   = "convert it to glTF, for example with Assimp: assimp export FILE out.glb"
	viaExport   = "export glTF or OBJ from the program that wrote it"
	viaMeshing  = "a point cloud has no surfaces, so reconstruct a mesh from it and import that as PLY or OBJ"
	viaRaster   = "give a raster of heights as Options.Terrain, or an aerial picture as Options.Imagery"
	viaUnpack   = "unpack it first, and import the folder"
	viaOsmium   = "convert it to OSM PBF, for example with osmium: osmium cat FILE -o out.osm.pbf"
	viaSheet    = "save the sheet as CSV, and give that as Attributes.File"
	viaDownload = "a server has probably sent an error in place of the data, so check the address and download it again"
	viaModel    = "import the model that uses it, or give an aerial picture as Options.Imagery"
	viaSHP      = "import the .shp file beside it"
)

var (
	shapeIndex = &Format{"index of a Shapefile", viaSHP, Other}
	stl        = &Format{"STL", viaAssimp, Geometry}
	htmlPage   = &Format{"HTML", viaDownload, Download}
	xlsx       = &Format{"Excel workbook (XLSX)", viaSheet, Workbook}
	ifc        = &Format{"ifcXML", "export it as an .ifc file from the program that wrote it", Geometry}

	serverError = &Format{"error report of a web service", viaDownload, Download}
)

// signature is a pattern for the start of a format's files, in which each byte stands for the rune of its value.
type signature struct {
	pattern *regexp.Regexp
	format  *Format
}

func starts(pattern string, f *Format) signature {
	return signature{regexp.MustCompile(`(?s)^(?:` + pattern + `)`), f}
}

// signatures are tried in order.
var signatures = []signature{
	starts(`\x00\x00\x27\x0a.{24}\xe8\x03`, shapeIndex), // a .shp file has the same header, and is read
	starts(`SQLite format 3\x00.{52}GP`, &Format{"GeoPackage", viaOGR, Geometry}),
	starts(`SQLite format 3\x00.{52}MPBX`, &Format{"MBTiles", viaOGR, Geometry}),
	starts(`SQLite format 3\x00`, &Format{"SQLite or SpatiaLite", viaOGR, Other}),
	starts(`PAR1\x15`, &Format{"Parquet", viaOGR, Geometry}), // this and GeoPackage are refused only as attributes
	starts(`ARROW1`, &Format{"Arrow", viaOGR, Geometry}),
	starts(`PMTiles`, &Format{"PMTiles", viaOGR, Geometry}),
	starts(`\xff\xe0\x04o5[mc]2`, &Format{"O5M", viaOsmium, Geometry}),
	starts(`\s*(?:999\r?\n[^\n]*\n\s*)*0\s+SECTION\s|AutoCAD Binary DXF`, &Format{"DXF", viaOGR, Geometry}),
	starts(`AC10\d\d\x00`, &Format{"DWG", viaExport, Geometry}),
	starts(`\s*ISO-10303-21;`, &Format{"STEP", viaExport, Geometry}),
	starts(`\s*solid\b[^\n]*\n\s*facet\s`, stl),
	starts(`[CN]?OFF\s+[\d#]`, &Format{"OFF", viaAssimp, Geometry}),
	starts(`#VRML`, &Format{"VRML", viaExport, Geometry}),
	starts(`#usda |PXR-USDC`, &Format{"USD", viaExport, Geometry}),
	starts(`BLENDER[-_\d]`, &Format{"Blender", viaExport, Geometry}),
	starts(`3D Geometry File Format`, &Format{"Rhino 3DM", viaExport, Geometry}),
	starts(`\xff\xfe\xff\x0eS\x00k\x00e\x00t\x00c\x00h\x00`, &Format{"SketchUp", viaExport, Geometry}),
	starts(`\xa1\x0e\x91\x6c\x45\x45\xfb\x1a`, &Format{"OpenSceneGraph (OSGB)", viaExport, Geometry}),
	starts(`DRACO[\x01\x02]`, &Format{"Draco", "decode it to PLY: draco_decoder -i FILE -o out.ply", Geometry}),
	starts(`LASF.*\x00`, &Format{"LAS or LAZ", viaMeshing, Geometry}),
	starts(`ASTM-E57`, &Format{"E57", viaMeshing, Geometry}),
	starts(`(?i:ncols)\s+\d+\s+(?i:nrows)`, &Format{"Esri ASCII grid", viaRaster, Geometry}),
	// These have the tag of the GeoKey directory, 34735, with the type SHORT.
	starts(`II[*+]\x00.*\xaf\x87\x03\x00|MM\x00[*+].*\x87\xaf\x00\x03`, &Format{"GeoTIFF", viaRaster, Raster}),
	starts(`II[*+]\x00|MM\x00[*+]`, &Format{"TIFF or GeoTIFF", viaRaster, Other}),
	starts(`\x00\x00\x00\x0cjP  `, &Format{"JPEG 2000", viaRaster, Other}),
	starts(`EHFA_HEADER_TAG`, &Format{"Erdas Imagine", viaRaster, Raster}),
	starts(`\x89PNG`, &Format{"PNG", viaModel, Other}),
	starts(`\xff\xd8\xff`, &Format{"JPEG", viaModel, Other}),
	starts(`%PDF-`, &Format{"PDF", "import the data that it was made from", Other}),
	starts(`7z\xbc\xaf\x27\x1c`, &Format{"7-Zip", viaUnpack, Geometry}),
	starts(`Rar!\x1a\x07`, &Format{"RAR", viaUnpack, Geometry}),
	starts(`\xfd7zXZ\x00`, &Format{"XZ", viaUnpack, Geometry}),
	starts(`.{257}ustar *\x00`, &Format{"tar", viaUnpack, Geometry}),
	starts(`PK\x03\x04.{26}mimetypeapplication/vnd.oasis.opendocument.spreadsheet`+
		`|application/vnd.oasis.opendocument.spreadsheet`, &Format{"OpenDocument workbook (ODS)", viaSheet, Workbook}),
	starts(`PK\x03\x04.{26}(?:\[Content_Types\]|_rels/|docProps/|xl/)`, xlsx),
	starts(`\xd0\xcf\x11\xe0`, &Format{"Excel workbook (XLS) or other Office document", viaSheet, Workbook}),
	starts(`version https://git-lfs`,
		&Format{"Git LFS pointer", "fetch the file that it stands for with git lfs pull", Download}),
}

// xmlRoots holds formats by the name of their root element, in lower case.
var xmlRoots = map[string]*Format{
	"html":                   htmlPage,
	"vrtdataset":             {"GDAL virtual raster (VRT)", viaRaster, Raster},
	"gpx":                    {"GPX", "import data that has polygons", Other},
	"x3d":                    {"X3D", viaAssimp, Geometry},
	"landxml":                {"LandXML", viaExport, Geometry},
	"ifcxml":                 ifc,
	"featurecollection":      {"GML other than CityGML", viaOGR, Geometry},
	"ogrvrtdatasource":       {"OGR VRT", "it is not followed, so import the data that it names", Geometry},
	"osmchange":              {"osmChange", "apply it to an extract with osmium apply-changes", Geometry},
	"workbook":               xlsx,
	"error":                  serverError,
	"exceptionreport":        serverError,
	"serviceexceptionreport": serverError,
}

// extensions holds the formats that have no signature.
var extensions = map[string]*Format{
	".csv":      {"CSV", "to join its rows to a model's objects, give it as Attributes.File", Other},
	".hgt":      {"SRTM heights", viaRaster, Raster},
	".dbf":      {"dBASE table of a Shapefile", viaSHP, Other},
	".gdbtable": {"table of a File Geodatabase", "import the whole .gdb folder", Geometry},
	".mvt":      {"Mapbox vector tile", viaOGR, Geometry},
	".stl":      stl,
	".xyz":      {"XYZ", "give a grid of heights as Options.Terrain; " + viaMeshing, Geometry},
}

// headBytes is enough for every signature, with the comments that may come before one.
const headBytes = 4 << 10

// ByContent returns the format that a file's first bytes show, or nil if they show none.
func ByContent(f *source.File) (*Format, error) {
	r, err := f.Open()
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(r, headBytes))
	if err := errors.Join(err, r.Close()); err != nil {
		return nil, err
	}
	return ofContent(head, f.Size()), nil
}

// Of returns the format of a file that no reader takes, by its content and its name, or nil if that is not known.
func Of(f *source.File) (*Format, error) {
	found, err := ByContent(f)
	if err != nil {
		return nil, err
	}
	extension := strings.ToLower(path.Ext(f.Name))
	switch {
	case found == nil && strings.HasSuffix(strings.ToLower(f.Name), "offset.xyz"): // a mesh's georeference
		return nil, nil
	case found == nil:
		return extensions[extension], nil
	case found == htmlPage && slices.Contains([]string{".html", ".htm", ".xhtml"}, extension):
		return &Format{found.Name, "import the data that the page shows or links to", Other}, nil
	}
	return found, nil
}

func ofContent(head []byte, size int64) *Format {
	head = bytes.TrimPrefix(head, []byte("\uFEFF"))
	runes := make([]rune, len(head))
	for i, b := range head {
		runes[i] = rune(b)
	}
	text := string(runes)
	for _, s := range signatures {
		if s.pattern.MatchString(text) {
			return s.format
		}
	}
	trimmed := bytes.TrimSpace(head)
	switch {
	case isBinarySTL(head, size):
		return stl
	case bytes.HasPrefix(trimmed, []byte("<")):
		return ofXML(trimmed)
	case errorMember.Match(trimmed):
		return serverError
	}
	return nil
}

// isBinarySTL reports whether the count of triangles after the header agrees with the file's size.
func isBinarySTL(head []byte, size int64) bool {
	const headerBytes, countBytes, triangleBytes = 80, 4, 50
	if len(head) < headerBytes+countBytes {
		return false
	}
	triangles := int64(binary.LittleEndian.Uint32(head[headerBytes:]))
	return size == headerBytes+countBytes+triangles*triangleBytes
}

func ofXML(head []byte) *Format {
	if bytes.HasPrefix(bytes.ToLower(head), []byte("<!doctype html")) {
		return htmlPage
	}
	s := xmlscan.Scanner{Data: head}
	s.Next()
	return xmlRoots[strings.ToLower(string(s.Name))]
}

var errorMember = regexp.MustCompile(`^\{\s*"error"\s*:`)
