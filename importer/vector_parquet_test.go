package importer_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"citylod/importer"
	"citylod/internal/vec"
)

func (p polygon) wkb() []byte {
	const littleEndian, polygonType = "\x01", 3
	text := littleEndian + pack[uint32](polygonType, uint32(len(p)))
	for _, r := range p {
		text += pack(uint32(len(r) + 1))
		for i := range len(r) + 1 {
			text += pack(r[i%len(r)].X, r[i%len(r)].Y)
		}
	}
	return []byte(text)
}

func geoMetadata(encoding, members string) string {
	return `{"version":"1.1.0","primary_column":"geometry","columns":{"geometry":{"encoding":"` + encoding + `"` +
		members + `}}}`
}

func parquetFile[Row any](t testing.TB, geo string, rows []Row, options ...parquet.WriterOption) string {
	t.Helper()
	if geo != "" {
		options = append(options, parquet.KeyValueMetadata("geo", geo))
	}
	var out bytes.Buffer
	if err := parquet.Write(&out, rows, options...); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// overture has columns of the kinds that Overture's buildings and their parts have.
type overture struct {
	ID       string `parquet:"id"`
	Geometry []byte `parquet:"geometry"`
	Box      struct {
		XMin float32 `parquet:"xmin"`
		XMax float32 `parquet:"xmax"`
		YMin float32 `parquet:"ymin"`
		YMax float32 `parquet:"ymax"`
	} `parquet:"bbox"`
	Version    int32            `parquet:"version"`
	Sources    []overtureSource `parquet:"sources,list"`
	Names      *overtureNames   `parquet:"names"`
	Height     float64          `parquet:"height,optional"`
	HasParts   *bool            `parquet:"has_parts"`
	BuildingID string           `parquet:"building_id,optional"`
}

type overtureSource struct {
	Dataset    string    `parquet:"dataset"`
	Confidence float64   `parquet:"confidence,optional"`
	Between    []float64 `parquet:"between,list"`
}

type overtureNames struct {
	Primary string            `parquet:"primary"`
	Common  map[string]string `parquet:"common"`
}

// overtureAt returns a building of 10 by 6 m.
func overtureAt(id string, lon, lat float64) overture {
	b := overture{ID: id, Height: 5, Sources: []overtureSource{{Dataset: "OSM"}}}
	b.Geometry = shape{plot}.inDegrees(lon, lat)[0].wkb()
	b.Box.XMin, b.Box.XMax = float32(lon), float32(lon+0.001)
	b.Box.YMin, b.Box.YMax = float32(lat), float32(lat+0.001)
	return b
}

func TestOverturesBuildingsAndPartsInTwoFiles(t *testing.T) {
	outline := overtureAt("hall", 9, 50)
	outline.HasParts = new(true)
	outline.Names = &overtureNames{"Rathaus", map[string]string{"en": "Town hall"}}
	part := overtureAt("wing", 9, 50)
	part.BuildingID = "hall"
	part.Height = 12.5
	part.Sources = []overtureSource{{"OSM", 0.5, []float64{0, 0.25}}, {"Esri", 0, []float64{1}}, {Dataset: "x"}}
	geo := geoMetadata("WKB", "")
	zstd := parquet.Compression(&parquet.Zstd)
	c := read(t, files{
		"type=building/0.parquet":      parquetFile(t, geo, []overture{outline, overtureAt("shed", 9.001, 50)}, zstd),
		"type=building_part/0.parquet": parquetFile(t, geo, []overture{part}, parquet.DataPageVersion(1)),
	}.zip(zip.Deflate))
	equal(t, "ids", c.ids(), "shed wing")
	equal(t, "parent", c.features[1].Parent, "hall")
	near(t, "height", c.only(1).size().Z, 12.5, 1e-6)
	equal(t, "attributes", string(c.features[1].Attributes), `{"id":"wing","version":0,"sources":[`+
		`{"dataset":"OSM","confidence":0.5,"between":[0,0.25]},{"dataset":"Esri","between":[1]},`+
		`{"dataset":"x","between":[]}],"height":12.5,"building_id":"hall",`+
		`"names":{"primary":"Rathaus","common":{"en":"Town hall"}},"has_parts":true}`)
}

func TestParquetsTypesBecomeJSON(t *testing.T) {
	type typed struct {
		Geometry []byte    `parquet:"geom"`
		Height   int64     `parquet:"height,decimal(2:10)"`
		Depth    [4]byte   `parquet:"depth,decimal(1:9)"`
		Ratio    float32   `parquet:"ratio"`
		Large    uint64    `parquet:"large"`
		Built    int32     `parquet:"built,date"`
		Seen     time.Time `parquet:"seen,timestamp(millisecond)"`
		Photo    []byte    `parquet:"photo"`
	}
	rows := []typed{{
		plot.wkb(), 1250, [4]byte{0xff, 0xff, 0xff, 0xf1}, 0.1, 1 << 63, 365, time.UnixMilli(1500), []byte{0xff},
	}, {Geometry: []byte("POLYGON")}}
	c := read(t, parquetFile(t, "", rows))
	equal(t, "attributes", string(c.features[0].Attributes), `{"height":12.5,"depth":-1.5,"ratio":0.1,`+
		`"large":9223372036854775808,"built":"1971-01-01","seen":"1970-01-01T00:00:01.5Z"}`)
	equal(t, "system without metadata", c.CRS, "")
	c.warned(t, "unread", 1, "binary values")
	c.warned(t, "bad-object", 1, "row 2", "WKB")
}

func TestGeoArrowPolygons(t *testing.T) {
	type position struct {
		X float64 `parquet:"x"`
		Y float64 `parquet:"y"`
	}
	type native struct {
		Geometry [][]position `parquet:"geometry,list"`
	}
	rings := [][]position{{{0, 0}, {10, 0}, {10, 10}, {0, 10}, {0, 0}}, {{2, 2}, {2, 4}, {4, 4}, {4, 2}, {2, 2}}}
	c := read(t, parquetFile(t, geoMetadata("polygon", `,"crs":null`), []native{{rings}}))
	near(t, "volume", c.volume(), 96*9, 1e-6)
}

func TestParquetsRowGroupsOutsideTheAreaAreNotRead(t *testing.T) {
	rows := []overture{overtureAt("far", 20, 50), overtureAt("near", 9, 50)}
	content := []byte(parquetFile(t, geoMetadata("WKB", ""), rows, parquet.MaxRowsPerRowGroup(1)))
	copy(content[4:], "the first page is damaged")
	refused(t, importer.Options{}, string(content), "damaged", "row group 1")
	area := importer.Options{Area: &importer.Area{MinX: 8.9, MinY: 49.9, MaxX: 9.1, MaxY: 50.1, Degrees: true}}
	equal(t, "ids", readWith(t, area, string(content)).ids(), "near")
}

func TestParquetThatCannotBeRead(t *testing.T) {
	whole := parquetFile(t, geoMetadata("WKB", ""), quarter())
	refused(t, local, whole[:len(whole)/2], "cut short", "fetch it again")
	refused(t, local, parquetFile(t, geoMetadata("WKT", ""), quarter()), `"WKT"`, "export it as WKB")
	hugeList := "\x29\xfc\xff\xff\xff\xff\x07" // a schema of 2³¹ elements
	refused(t, local, "PAR1"+hugeList+pack(uint32(len(hugeList)))+"PAR1", "damaged")

	table := parquetFile(t, "", []overtureSource{{Dataset: "a"}})
	refused(t, local, table, "without a geometry column", "CSV")
	readWith(t, local, files{"a": table, "b": whole}.zip(zip.Store)).warned(t, "unread", 1, "without geometry")
}

func FuzzGeoParquet(f *testing.F) {
	geo := geoMetadata("WKB", "")
	named := overtureAt("a", 9, 50)
	named.Names = &overtureNames{"A", map[string]string{"en": "B"}}
	fuzzReader(f, parquetFile(f, geo, quarter()), parquetFile(f, geo, []overture{named}, parquet.DataPageVersion(1)),
		parquetFile(f, geo, quarter(), parquet.Compression(&parquet.Snappy)))
}

// BenchmarkTables reads the same footprints in each format, with the least memory. GDAL's time is in ns/op.
func BenchmarkTables(b *testing.B) {
	const count = 200_000
	rows := make([]row, count)
	var text strings.Builder
	for i := range rows {
		outline := shape{{ell}}.moved(vec.V{X: float64(i%500) * 30.001, Y: float64(i/500) * 20.001})[0]
		rows[i] = row{ID: fmt.Sprint("b", i), Height: float64(3 + i%40), Geometry: outline.wkb()}
		text.WriteString(footprint(strings.Trim(toJSON(rows[i]), "{}"), outline) + "\n")
	}
	dir := files{"a.geojsonl": text.String(), "a.parquet": parquetFile(b, "", rows)}.write(b)
	ogr2ogr(b, dir, "a.shp", "a.geojsonl")
	for _, name := range []string{"a.geojsonl", "a.parquet", "a.shp"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				options := importer.Options{CRS: "local", Memory: 128 << 20}
				report, err := importer.Read(b.Context(), []string{dir + "/" + name}, options, discard)
				if err != nil || report.Features != count {
					b.Fatal(report, err)
				}
			}
		})
	}
}
