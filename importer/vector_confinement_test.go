package importer_test

import (
	"archive/zip"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"citylod/importer"
	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
	"citylod/internal/testenv"
)

// countingServer answers every request with the same content, and counts them.
func countingServer(t *testing.T, content string) (url string, requests *atomic.Int64) {
	requests = new(atomic.Int64)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		fmt.Fprint(w, content)
	}))
	t.Cleanup(server.Close)
	return server.URL, requests
}

// editSQLite runs statements on a database, and lets them write its schema.
func editSQLite(t *testing.T, path, statements string) {
	t.Helper()
	const script = "import sqlite3, sys; sqlite3.connect(sys.argv[1]).executescript(sys.argv[2])"
	python := testenv.Program(t, "python3")
	cmd := exec.CommandContext(t.Context(), python, "-c", script, path, "PRAGMA writable_schema=1;"+statements)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func registerLayer(name string) string {
	return fmt.Sprintf(`INSERT INTO gpkg_contents(table_name, data_type, srs_id) VALUES('%[1]s', 'features', 4326);
		INSERT INTO gpkg_geometry_columns VALUES('%[1]s', 'geom', 'POLYGON', 4326, 0, 0);`, name)
}

func TestAVirtualDataSourceIsNotFollowed(t *testing.T) {
	programstest.Need(t, programs.OGRInfo, programs.OGR2OGR)
	secret := footprint(`"id":"secret"`, plot)
	url, requests := countingServer(t, secret)
	outside := filepath.Join(files{"a.json": secret}.write(t), "a.json")
	for _, target := range []string{"/vsicurl/" + url + "/a.json", outside} {
		vrt := `<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>` + target +
			`</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>`
		refused(t, local, vrt, "OGR VRT", "import the data that it names")
		// GDAL's own search for a driver finds that element anywhere near the start of a file.
		disguised := files{"a.fgb": "fgb\x03fgb\x01" + vrt}.write(t)
		_, err := tryInputs(t, local, disguised)
		failsWith(t, err, "cannot read it as FlatGeobuf")
	}
	_, err := tryInputs(t, local, "/vsicurl/"+url+"/a.shp")
	failsWith(t, err, "no such file")
	equal(t, "requests", requests.Load(), 0)
}

func TestNamesAndLinksInVectorFilesAreNotFollowed(t *testing.T) {
	url, requests := countingServer(t, esriJSON(""))
	parts := shapefile(t, footprint(`"id":"own"`, plot))
	named := parts.renamed("vsicurl/" + strings.Replace(url, "//", "/", 1) + "/a")
	equal(t, "a path like GDAL's for a URL", readWith(t, local, named.zip(zip.Store)).ids(), "own")

	parts["a.prj"] = url + "/system"
	equal(t, "a .prj file that is a URL", readWith(t, local, parts.zip(zip.Store)).ids(), "own")

	linked := strings.Replace(esriJSON(""), `{"wkid":25832}`, `{"wkt":"`+url+`/system"}`, 1)
	equal(t, "a system that is a URL", readWith(t, local, linked).ids(), "7")

	outside := parts.write(t)
	dir := parts.without("a.dbf").write(t)
	check(t, os.Symlink(filepath.Join(outside, "a.dbf"), filepath.Join(dir, "a.dbf")))
	_, err := tryInputs(t, local, filepath.Join(dir, "a.shp"))
	failsWith(t, err, "a.dbf", "outside")
	equal(t, "requests", requests.Load(), 0)
}

func TestEsriJSONIsNotPaged(t *testing.T) {
	programstest.Need(t, programs.OGRInfo, programs.OGR2OGR)
	url, requests := countingServer(t, esriJSON(`,"exceededTransferLimit":true`))
	c := readInputs(t, importer.Options{}, url+"/FeatureServer/0/query?where=1%3D1&f=json")
	equal(t, "ids", c.ids(), "7")
	c.warned(t, "incomplete-input", 1, "exceededTransferLimit")
	equal(t, "requests", requests.Load(), 1)
}

func TestAGeoPackageCannotReachBeyondItself(t *testing.T) {
	url, requests := countingServer(t, footprint(`"id":"secret"`, plot))
	outside := filepath.Join(shapefile(t, footprint(`"id":"secret"`, plot)).write(t), "a")
	dir := files{"own.json": footprint(`"id":"own"`, plot)}.write(t)
	ogr2ogr(t, dir, "a.gpkg", "own.json")
	plain := filesIn(t, dir, "a.gpkg")
	edited := func(statements string) string {
		path := filepath.Join(plain.write(t), "a.gpkg")
		editSQLite(t, path, statements)
		return path
	}
	view := func(id string) string {
		return "CREATE VIEW buildings AS SELECT fid, geom, " + id + " AS id FROM own;" + registerLayer("buildings")
	}
	equal(t, "an ordinary view", readInputs(t, local, edited(view("upper(id)"))).ids(), "OWN")

	for _, module := range []string{"VirtualShape(''" + outside + "'', ''UTF-8'', 0)", "VirtualOGR(''" + url + "'')"} {
		// The comment moves the rest of the statement to another page.
		statement := "CREATE /*" + strings.Repeat(" ", 9000) + "*/ VIRTUAL TABLE other USING " + module
		table := "INSERT INTO sqlite_master VALUES('table', 'other', 'other', 0, '" + statement + "');"
		_, err := tryInputs(t, local, edited(view("(SELECT id FROM other)")+table))
		failsWith(t, err, "virtual table", "export the layer")
	}
	for _, call := range []string{
		"ogr_datasource_load_layers('" + url + "')",
		"CAST(BlobFromFile('" + outside + ".dbf') AS TEXT)",
	} {
		_, err := tryInputs(t, importer.Options{Layers: []string{"buildings"}}, edited(view(call)))
		failsWith(t, err, "a.gpkg", "function")
	}
	equal(t, "requests", requests.Load(), 0)

	plain["a.gpkg-wal"] = "changes that are not yet in the database"
	dir = plain.write(t)
	readInputs(t, local, dir).warned(t, "incomplete-input", 1, "a.gpkg-wal", "close the program")
	equal(t, "the log", filesIn(t, dir, "*-wal")["a.gpkg-wal"], plain["a.gpkg-wal"])
}
