package importer_test

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"citylod/importer"
	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
	"citylod/internal/vec"
	"citylod/tiles"
)

// ogr2ogr runs that program in a folder, to write a test's input.
func ogr2ogr(t testing.TB, dir string, args ...string) {
	t.Helper()
	programstest.Need(t, programs.OGRInfo, programs.OGR2OGR)
	path, _ := programs.OGR2OGR.Find()
	cmd := exec.CommandContext(t.Context(), path, args...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("ogr2ogr %q: %v\n%s", args, err, out)
	}
}

// filesIn returns the content of the files that match a pattern, by their paths in the folder.
func filesIn(t testing.TB, dir, pattern string) files {
	t.Helper()
	found := files{}
	paths, _ := filepath.Glob(filepath.Join(dir, pattern))
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		found[filepath.ToSlash(path[len(dir)+1:])] = string(data)
	}
	return found
}

// row is a footprint with fields whose names a Shapefile can hold.
type row struct {
	ID     string  `json:"id" parquet:"id"`
	Name   string  `json:"name,omitempty" parquet:"name,optional"`
	Height float64 `json:"height,omitempty" parquet:"height,optional"`
	Levels int32   `json:"levels,omitempty" parquet:"levels,optional"`
	Roof   string  `json:"roof_shape,omitempty" parquet:"roof_shape,optional"`
	Kind   *string `json:"kind,omitempty" parquet:"kind"`

	Geometry []byte `json:"-" parquet:"geometry"`
	outline  polygon
}

// quarter returns footprints of each kind, in EPSG:25832 and with more digits than matter.
func quarter() (rows []row) {
	add := func(r row, rings ...ring) {
		r.outline = shape{rings}.moved(vec.V{X: 500000.123456789 + float64(len(rows)/2*50), Y: 5700000.987654321})[0]
		r.Geometry = r.outline.wkb()
		rows = append(rows, r)
	}
	add(row{ID: "block", Name: "Gård Ω", Height: 30}, rect(0, 0, 20, 20))
	add(row{ID: "tower", Height: 23.45, Kind: new("building_part")}, rect(0, 0, 20, 18))
	add(row{ID: "court", Levels: 4}, rect(0, 0, 20, 20), rect(5, 5, 15, 15).reversed())
	add(row{ID: "house", Height: 8.1, Roof: "gabled"}, rect(0, 30, 10, 36))
	add(row{ID: "ell"}, ell)
	return rows
}

func quarterJSON() string {
	var features []string
	for _, r := range quarter() {
		features = append(features, footprint(strings.Trim(toJSON(r), "{}"), r.outline))
	}
	return `{"crs":{"type":"name","properties":{"name":"EPSG:25832"}},` + collection(features...)[1:]
}

// sameCity checks that two imports have the same features, to the last bit, in any order.
func sameCity(t testing.TB, got, want city) {
	t.Helper()
	equal(t, "system", got.CRS, want.CRS)
	byID := func(c city) []tiles.Feature {
		sorted := slices.Clone(c.features)
		slices.SortFunc(sorted, func(a, b tiles.Feature) int { return strings.Compare(a.ID, b.ID) })
		for i := range sorted { // the order of a table's columns is not that of each feature's properties
			var members map[string]json.RawMessage
			_ = json.Unmarshal(sorted[i].Attributes, &members)
			sorted[i].Attributes = []byte(toJSON(members))
		}
		return sorted
	}
	if !reflect.DeepEqual(byID(got), byID(want)) {
		describe := func(c city) (text string) {
			for _, f := range byID(c) {
				text += fmt.Sprintf("\n%s of %q %s %v", f.ID, f.Parent, f.Attributes, f.Positions[0])
			}
			return text
		}
		t.Errorf("the cities differ: got%s\nwant%s", describe(got), describe(want))
	}
}

func archiveBytes(t *testing.T, input string) []byte {
	t.Helper()
	out := filepath.Join(t.TempDir(), "city.clod")
	_, err := importer.Import(t.Context(), []string{input}, out, importer.ImportOptions{})
	check(t, err)
	data, err := os.ReadFile(out)
	check(t, err)
	return data
}

func TestTheSameFootprintsGiveTheSameCityInEveryFormat(t *testing.T) {
	const utm = `,"crs":{"type":"ProjectedCRS","id":{"authority":"EPSG","code":25832}}`
	dir := files{"a.geojson": quarterJSON(), "a.parquet": parquetFile(t, geoMetadata("WKB", utm), quarter())}.write(t)
	ogr2ogr(t, dir, "a.shp", "a.geojson", "-lco", "ENCODING=UTF-8")
	ogr2ogr(t, dir, "a.gpkg", "a.geojson")
	ogr2ogr(t, dir, "a.fgb", "a.geojson", "-lco", "SPATIAL_INDEX=NO")
	ogr2ogr(t, dir, "indexed.fgb", "a.geojson")
	writeFile(t, filepath.Join(dir, "shp.zip"), filesIn(t, dir, "a.[sdpc][hbrp]?").zip(zip.Deflate))
	writeFile(t, filepath.Join(dir, "gpkg.gz"), gzipped(filesIn(t, dir, "a.gpkg")["a.gpkg"]))

	want := readInputs(t, importer.Options{}, filepath.Join(dir, "a.geojson"))
	equal(t, "ids", want.ids(), "tower court house ell")
	wantArchive := archiveBytes(t, filepath.Join(dir, "a.geojson"))
	for _, name := range []string{"a.shp", "a.gpkg", "a.fgb", "a.parquet", "shp.zip", "gpkg.gz"} {
		if !bytes.Equal(archiveBytes(t, filepath.Join(dir, name)), wantArchive) {
			t.Errorf("%s gives another archive than GeoJSON does", name)
			sameCity(t, readInputs(t, importer.Options{}, filepath.Join(dir, name)), want)
		}
	}
	// The index of a FlatGeobuf file sorts its features along a Hilbert curve.
	sameCity(t, readInputs(t, importer.Options{}, filepath.Join(dir, "indexed.fgb")), want)
}

func TestFileGDBIsReadAsAFolderOrAZip(t *testing.T) {
	dir := files{"a.geojson": quarterJSON()}.write(t)
	ogr2ogr(t, dir, "-f", "OpenFileGDB", "town.gdb", "a.geojson")
	writeFile(t, filepath.Join(dir, "town.zip"), filesIn(t, dir, "town.gdb/*").zip(zip.Deflate))
	want := readInputs(t, importer.Options{}, filepath.Join(dir, "a.geojson"))
	for _, name := range []string{"town.gdb", "town.zip"} {
		c := readInputs(t, importer.Options{Strict: true}, filepath.Join(dir, name))
		equal(t, "ids", c.ids(), want.ids())
		equal(t, "system", c.CRS, want.CRS)
		equal(t, "files", c.Formats["FileGDB"], 1)
		near(t, "volume", c.volume(), want.volume(), 3) // the format rounds coordinates to a tenth of a millimetre
	}
	_, err := tryInputs(t, local, filepath.Join(dir, "town.gdb", "a00000001.gdbtable"))
	failsWith(t, err, "whole .gdb folder")
}

func TestLayersAreChosenByTheirNamesOrByTheUser(t *testing.T) {
	point := `{"type":"Feature","properties":{},"geometry":{"type":"Point","coordinates":[1,2]}}`
	dir := files{
		"land.json":  collection(footprint(`"id":"l1"`, plot), footprint(`"id":"l2"`, polygon{ell})),
		"block.json": footprint(`"id":"block","height":9`, polygon{rect(0, 0, 20, 20)}),
		"part.json":  footprint(`"id":"part","height":5,"building:part":"yes"`, polygon{rect(0, 0, 20, 19)}),
		"trees.json": point,
	}.write(t)
	ogr2ogr(t, dir, "a.gpkg", "land.json", "-nln", "Land use")
	ogr2ogr(t, dir, "-update", "a.gpkg", "trees.json")
	ogr2ogr(t, dir, "-update", "a.gpkg", "block.json", "-nln", "objects")
	path := filepath.Join(dir, "a.gpkg")

	c := readInputs(t, local, path)
	equal(t, "the layer with heights", c.ids(), "block")
	c.warned(t, "unread", 1, "layer Land use")
	mentions(t, c.notes(), `read "objects"`, "Options.Layers", `left out: the layer "trees"`)

	ogr2ogr(t, dir, "-update", "a.gpkg", "block.json", "-nln", "Gebäude")
	ogr2ogr(t, dir, "-update", "a.gpkg", "part.json", "-nln", "building_part")
	c = readInputs(t, local, path)
	equal(t, "the layers of buildings", c.ids(), "part")
	equal(t, "its outline, in another layer", c.features[0].Parent, "block")

	chosen := importer.Options{CRS: "local", Layers: []string{"land*"}, Strict: true}
	chosen.Footprints.IDField = "fid"
	equal(t, "the chosen layer, by its key", readInputs(t, chosen, path).ids(), "1 2")
	chosen.Layers = []string{"houses"}
	_, err := tryInputs(t, chosen, path)
	failsWith(t, err, "houses", `"Land use" (Polygon)`, `"trees" (Point)`)
}

func TestCurvesAndTINsAreDrawn(t *testing.T) {
	const circle = `"CURVEPOLYGON(CIRCULARSTRING(100 0,120 0,100 0))"`
	const tent = `"TIN Z (((0 0 0,0 9 0,9 0 0,0 0 0)),((0 0 0,9 0 0,0 0 9,0 0 0)),` +
		`((0 0 0,0 0 9,0 9 0,0 0 0)),((9 0 0,0 9 0,0 0 9,9 0 0)))"`
	dir := files{"a.csv": "WKT,id\n" + circle + ",silo\n" + tent + ",tent\n"}.write(t)
	ogr2ogr(t, dir, "a.gpkg", "a.csv", "-select", "id")
	c := readInputs(t, importer.Options{Strict: true}, filepath.Join(dir, "a.gpkg"))
	equal(t, "ids", c.ids(), "silo tent")
	equal(t, "system", c.CRS, "")
	near(t, "the cylinder", c.only(0).volume(), 314.16*9, 4)
	near(t, "the tetrahedron", c.only(1).volume(), 9*9*9/6.0, 1e-6)
}

const esriSquare = `{"rings":[[[500000,5700000],[500000,5700006],[500010,5700006],[500010,5700000],[500000,5700000]]]}`

func esriJSON(members string) string {
	return `{"objectIdFieldName":"OBJECTID","geometryType":"esriGeometryPolygon","spatialReference":{"wkid":25832},` +
		`"fields":[{"name":"OBJECTID","type":"esriFieldTypeOID"},{"name":"HEIGHT","type":"esriFieldTypeDouble"}],` +
		`"features":[{"attributes":{"OBJECTID":7,"HEIGHT":4.5},"geometry":` + esriSquare + `}]` + members + `}`
}

func TestEsriJSON(t *testing.T) {
	programstest.Need(t, programs.OGRInfo, programs.OGR2OGR)
	c := readWith(t, importer.Options{Strict: true}, utf16(esriJSON("")))
	equal(t, "id", c.ids(), "7")
	equal(t, "system", c.CRS, "EPSG:25832")
	near(t, "volume", c.volume(), 60*4.5, 1e-6)

	bare := `{"geometryType":"esriGeometryPolygon","fields":[{"name":"height","type":"esriFieldTypeDouble"}],` +
		`"features":[{"attributes":{"height":2},"geometry":` + esriSquare + `}]}`
	near(t, "volume without a system", read(t, bare).volume(), 120, 1e-6)
	curved := `{"attributes":{"OBJECTID":8},"geometry":{"curveRings":[[[0,0],{"c":[[0,0],[9,0]]}]]}},`
	read(t, strings.Replace(esriJSON(""), `"features":[`, `"features":[`+curved, 1)).
		warned(t, "unread", 1, "curveRings")
	refused(t, local, esriJSON("")[:300], "line 1")
}

func TestTopoJSON(t *testing.T) {
	programstest.Need(t, programs.OGRInfo, programs.OGR2OGR)
	const topology = `{"type":"Topology",%s"transform":{"scale":[0.5,0.5],"translate":[500000,5700000]},"objects":{` +
		`"buildings":{"type":"GeometryCollection","geometries":[` +
		`{"type":"Polygon","id":"west","properties":{"height":3},"arcs":[[0,1]]},` +
		`{"type":"Polygon","id":"east","properties":{"height":5},"arcs":[[2,-1]]}]}},` +
		`"arcs":[[[20,0],[0,12]],[[20,12],[-20,0],[0,-12],[20,0]],[[20,0],[20,0],[0,12],[-20,0]]]}`
	c := read(t, fmt.Sprintf(topology, `"crs":{"type":"name","properties":{"name":"EPSG:25832"}},`))
	equal(t, "ids", c.ids(), "west east")
	equal(t, "system", c.CRS, "EPSG:25832")
	near(t, "volume", c.volume(), 60*3+60*5, 1e-6)
}

func TestAMissingGDALIsExplained(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if path, err := programs.OGR2OGR.Find(); err == nil {
		t.Skipf("%s is found without PATH", path)
	}
	refused(t, local, shapefileHead, "Shapefile", "ogr2ogr", "gdal-bin")
}

func TestDownloadsOfOneNameAndSizeAreBothRead(t *testing.T) {
	dir := files{
		"1.json": footprint(`"id":"west","height":5`, polygon{rect(0, 0, 20, 20)}),
		"2.json": footprint(`"id":"east","height":5`, polygon{rect(40, 0, 60, 20)}),
	}.write(t)
	ogr2ogr(t, dir, "1.gpkg", "1.json", "-nln", "buildings")
	ogr2ogr(t, dir, "2.gpkg", "2.json", "-nln", "buildings")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.ServeFile(w, r, filepath.Join(dir, r.URL.Query().Get("tile")+".gpkg"))
	}))
	defer server.Close()
	c := readInputs(t, local, server.URL+"/city.gpkg?tile=1", server.URL+"/city.gpkg?tile=2")
	equal(t, "ids", c.ids(), "west east")
}
