package importer_test

import (
	"archive/zip"
	"path/filepath"
	"strings"
	"testing"

	"citylod/importer"
)

var (
	shapefileHead = "\x00\x00\x27\x0a" + strings.Repeat("\x00", 24) + "\xe8\x03\x00\x00"
	lfsPointer    = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"
	errorPage     = "\n<!DOCTYPE html>\n<html><title>404</title>"
	workbook      = files{"[Content_Types].xml": "<Types/>", "xl/workbook.xml": "<workbook/>"}.zip(zip.Deflate)
	oldWorkbook   = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + strings.Repeat("\x00", 40)
)

func TestRefusalsNameTheFormatAndTheCure(t *testing.T) {
	for _, test := range []struct{ content, format, cure string }{
		{"PMTiles\x03", "PMTiles", "ogr2ogr"},
		{gzipped("PMTiles\x03"), "PMTiles", "ogr2ogr"},
		{oldWorkbook, "XLS", "CSV"},
		{workbook, "XLSX", "CSV"},
		{"\uFEFF<kml><Document/></kml>", "KML", "ogr2ogr"},
		{files{"doc.kml": "<kml/>"}.zip(zip.Store), "KML", "ogr2ogr"},
		{"999\r\nmade by hand\r\n  0\r\nSECTION\r\n  2\r\nHEADER", "DXF", "ogr2ogr"},
		{"LASF\x00\x00", "LAS", "mesh"},
		{"II*\x00\x08\x00\x00\x00", "GeoTIFF", "Options.Terrain"},
		{"solid a\n facet normal 0 0 1\n", "STL", "assimp"},
		{strings.Repeat("\x00", 80) + "\x01\x00\x00\x00" + strings.Repeat("\x00", 50), "STL", "assimp"},
		{errorPage, "HTML", "download it again"},
		{`{"error":{"code":498}}`, "error report", "download it again"},
		{`<ows:ExceptionReport/>`, "error report", "download it again"},
		{lfsPointer, "Git LFS pointer", "git lfs pull"},
		{"7z\xbc\xaf\x27\x1c", "7-Zip", "unpack"},
		{`<ogr:FeatureCollection/>`, "GML other than CityGML", "ogr2ogr"},
		{`<osmChange version="0.6"/>`, "osmChange", "osmium"},
	} {
		refused(t, importer.Options{}, test.content, "stdin", test.format, test.cure)
	}
	converted := footprint(`"height":3,"source":"esriGeometryPolygon"`, plot)
	equal(t, "GeoJSON that mentions Esri", readWith(t, local, converted).Features, 1)
}

func TestModelsThatAreNotReadAreNamedInAFolder(t *testing.T) {
	dir := files{
		"a.obj":      named("a"),
		"b.gml":      lfsPointer,
		"c.gml":      errorPage,
		"d.pmtiles":  "PMTiles\x03",
		"d.shx":      shapefileHead,
		"index.html": errorPage,
		"list.xlsx":  workbook,
		"wall.tif":   "II*\x00",
	}.write(t)
	c := readInputs(t, local, dir)
	c.warned(t, "unread", 3, "b.gml: Git LFS pointer", "c.gml: HTML", "d.pmtiles: PMTiles")
	mentions(t, c.notes(), "git lfs pull", "ogr2ogr")

	_, err := tryInputs(t, local, filepath.Join(files{"a.csv": "id,v\na,1\n"}.write(t), "a.csv"))
	failsWith(t, err, "CSV", "Attributes.File")
}

func TestAttributesInAnotherFormatAreRefusedByName(t *testing.T) {
	for content, format := range map[string]string{
		oldWorkbook:    "XLS",
		workbook:       "XLSX",
		errorPage:      "HTML",
		lfsPointer:     "git lfs pull",
		"PAR1\x15\x04": "Parquet",
	} {
		_, err := tryJoin(t, importer.Attributes{}, content, named("a"))
		failsWith(t, err, "a.csv", format)
	}
}
