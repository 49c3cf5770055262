package importer_test

import (
	"archive/zip"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"

	"citylod/importer"
)

// shapefile returns the files a.shp, a.dbf and so on for some GeoJSON.
func shapefile(t *testing.T, geoJSON string, args ...string) files {
	t.Helper()
	dir := files{"in.json": geoJSON}.write(t)
	ogr2ogr(t, dir, append([]string{"a.shp", "in.json"}, args...)...)
	return filesIn(t, dir, "a.*")
}

func (f files) without(name string) files {
	rest := maps.Clone(f)
	delete(rest, name)
	return rest
}

func (f files) renamed(stem string) files {
	out := files{}
	for name, content := range f {
		out[stem+filepath.Ext(name)] = content
	}
	return out
}

func TestAShapefileWithoutASidecar(t *testing.T) {
	whole := shapefile(t, quarterJSON())
	readSHP := func(f files) city { return readInputs(t, importer.Options{}, filepath.Join(f.write(t), "a.shp")) }
	want := readSHP(whole)

	dir := whole.without("a.shx").write(t)
	c := readInputs(t, importer.Options{}, dir)
	sameCity(t, c, want)
	mentions(t, c.notes(), ".shx")
	equal(t, "files in the user's folder", len(filesIn(t, dir, "*")), len(whole)-1)

	c = readSHP(whole.without("a.prj"))
	equal(t, "system", c.CRS, "")
	mentions(t, c.notes(), ".prj", "Options.CRS")

	c = readSHP(whole.without("a.dbf"))
	equal(t, "ids", c.ids(), "a-1 a-2 a-3 a-4 a-5")
	c.warned(t, "missing-file", 1, "a.dbf", "put it beside")

	for _, name := range []string{"a.shp", "a.dbf"} {
		cut := maps.Clone(whole)
		cut[name] = cut[name][:len(cut[name])-20]
		_, err := tryInputs(t, local, cut.write(t))
		failsWith(t, err, name, "cut short")
	}
	_, err := tryInputs(t, local, filepath.Join(whole.write(t), "a.dbf"))
	failsWith(t, err, "import the .shp file")
}

func TestAShapefileFindsItsSidecarsAnywhere(t *testing.T) {
	whole := shapefile(t, quarterJSON())
	dir := whole.write(t)
	var watched []string
	want := readInputs(t, importer.Options{Watch: func(path string) { watched = append(watched, path) }},
		filepath.Join(dir, "a.shp"))
	for _, name := range []string{"a.dbf", "a.prj", "a.cpg"} {
		equal(t, name+" is watched", slices.Contains(watched, filepath.Join(dir, name)), true)
	}

	expanded, _ := filepath.Glob(filepath.Join(dir, "a.*"))
	sameCity(t, readInputs(t, importer.Options{}, expanded...), want)

	odd := files{"-a 5%20: ü.SHP": whole["a.shp"], "-a 5%20: ü.DBF": whole["a.dbf"], "-A 5%20: Ü.prj": whole["a.prj"]}
	sameCity(t, read(t, odd.zip(zip.Deflate)), want)

	server := httptest.NewServer(http.FileServerFS(os.DirFS(dir)))
	defer server.Close()
	sameCity(t, readInputs(t, importer.Options{}, server.URL+"/a.shp"), want)
}

func TestAShapefilesCodePage(t *testing.T) {
	const placeholder = "abcdefghijkl"
	whole := shapefile(t, footprint(`"name":"`+placeholder+`"`, plot))
	cyrillic, _ := charmap.Windows1251.NewEncoder().String("Дом")
	shiftJIS, _ := japanese.ShiftJIS.NewEncoder().String("表示") // with a byte that is a backslash
	for _, test := range []struct {
		stored, cpg string
		language    byte
		want        string
	}{
		{cyrillic, "\uFEFFANSI 1251\r\n", 0x57, "Дом"},
		{cyrillic, "", 0xc9, "Дом"},
		{shiftJIS, "Shift_JIS", 0, "表示"},
		{"Дом", "", 0x57, "Дом"},
		{"G\xe5rd \x80", "", 0, "Gård €"},
	} {
		changed := maps.Clone(whole)
		padded := test.stored + strings.Repeat(" ", len(placeholder)-len(test.stored))
		table := []byte(strings.Replace(whole["a.dbf"], placeholder, padded, 1))
		table[29] = test.language
		changed["a.dbf"] = string(table)
		changed["a.cpg"] = test.cpg
		c := readWith(t, local, changed.zip(zip.Store))
		equal(t, "attributes", string(c.features[0].Attributes), `{"name":"`+test.want+`"}`)
		equal(t, "a guess is noted", strings.Contains(c.notes(), "a.cpg"), test.want == "Gård €")
	}
}

func TestFieldNamesCutToTenLetters(t *testing.T) {
	source := collection(
		footprint(`"id":"a","building:levels":4,"roof:colour":"red","total_height_m":2`, polygon{rect(0, 0, 10, 10)}),
		footprint(`"id":"b","building:levels":2,"building:part":"yes"`, polygon{rect(0, 0, 10, 2)}),
		footprint(`"id":"c","building:levels":1,"building:part":"parking"`, polygon{rect(20, 0, 30, 10)}))
	zipped := shapefile(t, source).zip(zip.Store)
	c := readWith(t, local, zipped)
	near(t, "volume", c.volume(), 100*12+20*6+100*3, 1e-6)
	near(t, "red roof", c.redArea(), 100, 1e-6)
	equal(t, "the part's outline", c.features[1].Parent, "a")
	equal(t, "building_p may be building_purpose", c.features[2].Type, "Building")
	mentions(t, c.notes(), "building_l is read as building:levels")

	chosen := local
	chosen.Footprints.HeightField = "total_height_m"
	near(t, "the height that a flag names", readWith(t, chosen, zipped).only(0).size().Z, 2, 1e-6)
}

func TestMultipatchIsAModel(t *testing.T) {
	var polygons [][][][3]float64
	for _, p := range prism(ell, 7) {
		var positions [][3]float64
		for _, v := range append(p[0], p[0][0]) {
			positions = append(positions, [3]float64{v.X, v.Y, v.Z})
		}
		polygons = append(polygons, [][][3]float64{positions})
	}
	const canopy = `[[[[40,0,3],[50,0,3],[50,10,3],[40,0,3]]]]`
	feature := func(coordinates string) string {
		return `{"type":"Feature","properties":{"height":99},"geometry":{"type":"MultiPolygon","coordinates":` +
			coordinates + `}}`
	}
	parts := shapefile(t, collection(feature(toJSON(polygons)), feature(canopy)), "-lco", "SHPT=MULTIPATCH")
	c := readWith(t, local, parts.zip(zip.Store))
	near(t, "volume", c.only(0).volume(), 300*7, 1e-6)
	near(t, "a lone face is not extruded", c.only(1).area(), 50, 1e-6)
}

func TestTheShapefilesOfAFolderAreItsLayers(t *testing.T) {
	square := shapefile(t, footprint(`"height":1`, plot))
	all := square.renamed("north")
	maps.Copy(all, square.renamed("south"))
	maps.Copy(all, shapefile(t, `{"type":"Point","coordinates":[1,2]}`).renamed("trees"))
	c := readWith(t, local, all.zip(zip.Store))
	equal(t, "tiles of a city", c.ids(), "north-1 south-1")
	mentions(t, c.notes(), `left out: the layer "trees"`)

	maps.Copy(all, square.renamed("gis_osm_buildings_a"))
	c = readWith(t, local, all.zip(zip.Store))
	equal(t, "themes", c.ids(), "gis_osm_buildings_a-1")
	c.warned(t, "unread", 2, "layer north", "layer south")

	chosen := importer.Options{CRS: "local", Layers: []string{"South"}}
	equal(t, "chosen", readWith(t, chosen, all.zip(zip.Store)).ids(), "south-1")
	chosen.Layers = []string{"west"}
	refused(t, chosen, all.zip(zip.Store), "nothing to import", `"north"`)
}
