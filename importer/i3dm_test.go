package importer_test

import (
	"archive/zip"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"citylod/importer"
	"citylod/internal/proj"
	"citylod/internal/vec"
)

// tripod is a triangle that, once upright, has its corners at 1 along X, 2 along Y and 3 along Z.
var tripod = func() string {
	g := new(binaryGLTF)
	g.floats("VEC3", 3, 1, 0, 0, 0, 0, -2, 0, 3, 0)
	return g.with(oneNode + "," + oneMesh)
}()

// i3dm returns a tile that holds a GLB, or names a file.
func i3dm(features, featureBody, batch, model string) string {
	var format uint32
	if strings.HasPrefix(model, "glTF") {
		format = 1
	}
	body := features + featureBody + batch + model
	return "i3dm" + pack(1, uint32(32+len(body)), uint32(len(features)), uint32(len(featureBody)), uint32(len(batch)),
		0, format) + body
}

// inRow returns an i3dm with instances 10 m apart along X. Its feature table takes more members, and more data.
func inRow(count int, members, data, batch, model string) string {
	positions := make([]float32, 3*count)
	for i := range count {
		positions[3*i] = float32(10 * i)
	}
	features := fmt.Sprintf(`{%s"INSTANCES_LENGTH":%d,"POSITION":{"byteOffset":%d}}`, members, count, len(data))
	return i3dm(features, data+pack(positions...), batch, model)
}

func (c city) hasCorners(t *testing.T, what string, tolerance float64, want ...vec.V) {
	t.Helper()
	for _, corner := range want {
		found := false
		for _, p := range c.features[0].Positions {
			found = found || vec.Of(p).Sub(corner).Len() <= tolerance
		}
		if !found {
			t.Errorf("%s: %v is not among %v", what, corner, c.features[0].Positions)
		}
	}
}

func TestInstancesArePlacedTurnedAndScaled(t *testing.T) {
	at := func(x, y, z float64) vec.V { return vec.V{X: x, Y: y, Z: z} }
	const position = `"POSITION":{"byteOffset":0},`
	place := pack[float32](10, 20, 30)
	for name, test := range map[string]struct {
		members, body string
		want          []vec.V
	}{
		"plain":     {position, place, []vec.V{at(11, 20, 30), at(10, 22, 30), at(10, 20, 33)}},
		"in JSON":   {`"POSITION":[10,20,30],`, "", []vec.V{at(11, 20, 30)}},
		"centre":    {position + `"RTC_CENTER":[100,0,0],"SCALE":[2],`, place, []vec.V{at(112, 20, 30)}},
		"local ENU": {position + `"EAST_NORTH_UP":true,`, place, []vec.V{at(11, 20, 30), at(10, 20, 33)}},
		"quantised": {`"POSITION_QUANTIZED":{"byteOffset":0},"QUANTIZED_VOLUME_OFFSET":[-5,0,1],"RTC_CENTER":[0,7,0],` +
			`"QUANTIZED_VOLUME_SCALE":{"byteOffset":6},`,
			pack[uint16](65535, 0, 13107) + place, []vec.V{at(6, 7, 7), at(5, 9, 7), at(5, 7, 10)}},
		"both scales": {position + `"SCALE":{"byteOffset":12},"SCALE_NON_UNIFORM":{"byteOffset":16},`,
			place + pack[float32](2, 1, 2, 3), []vec.V{at(12, 20, 30), at(10, 28, 30), at(10, 20, 48)}},
		"normals": {position + `"NORMAL_RIGHT":{"byteOffset":12},"NORMAL_UP":{"byteOffset":24},` +
			`"SCALE_NON_UNIFORM":[5,1,1],`,
			place + pack[float32](0, 1, 0, 0, 0, -1), []vec.V{at(10, 25, 30), at(10, 20, 28), at(7, 20, 30)}},
		"oct-encoded": {position + `"NORMAL_RIGHT_OCT32P":{"byteOffset":12},"NORMAL_UP_OCT32P":{"byteOffset":16},`,
			place + pack[uint16](32768, 65535, 0, 0), []vec.V{at(10, 21, 30), at(10, 20, 28), at(7, 20, 30)}},
	} {
		c := read(t, i3dm(`{`+test.members+`"INSTANCES_LENGTH":1}`, test.body, "", tripod))
		c.hasCorners(t, name, 0.001, test.want...)
		equal(t, name, c.unreadNames(), "")
	}

	c := readTileset(t, `{"transform":[0,2,0,0,-2,0,0,0,0,0,2,0,0,0,5,1],"content":{"uri":"a"}}`,
		files{"a": i3dm(`{`+position+`"INSTANCES_LENGTH":1}`, place, "", tripod)})
	c.hasCorners(t, "in a turned tile", 0.001, at(-40, 22, 65), at(-44, 20, 65), at(-40, 20, 71))
}

func TestInstancesStandUprightOnTheGlobe(t *testing.T) {
	if !hasCgo {
		t.Skip("Earth-centred coordinates need PROJ")
	}
	for _, lonLat := range []vec.V{{X: -75, Y: 40}, {X: 33, Y: 0.01}, {X: 147, Y: -43}} { // on central meridians of UTM
		centre := proj.EarthCentred(lonLat)
		members := fmt.Sprintf(`"EAST_NORTH_UP":true,"RTC_CENTER":%s,`, toJSON(centre.Array()))
		c := readWith(t, importer.Options{}, inRow(1, members, "", "", tripod))
		nearPoint(t, fmt.Sprint("the size at ", lonLat), c.size(), vec.V{X: 1, Y: 2, Z: 3}, 0.01)
		lo, _ := c.bounds()
		c.hasCorners(t, "east, north and up", 0.01, lo.Add(vec.V{X: 1}), lo.Add(vec.V{Y: 2}), lo.Add(vec.V{Z: 3}))
	}
}

func TestInstancesHaveTheirRows(t *testing.T) {
	const batch = `{"id":["oak","elm","ash"]}`
	equal(t, "without a table", read(t, inRow(2, "", "", "", tripod)).ids(), "stdin-0 stdin-1")
	equal(t, "in order", read(t, inRow(3, "", "", batch, tripod)).ids(), "oak elm ash")
	for members, data := range map[string]string{
		`"BATCH_ID":{"byteOffset":0},`:                                 pack[uint16](2, 0, 2, 1),
		`"BATCH_ID":{"byteOffset":0,"componentType":"UNSIGNED_BYTE"},`: pack[uint8](2, 0, 2, 1),
		`"BATCH_ID":{"byteOffset":0,"componentType":"UNSIGNED_INT"},`:  pack[uint32](2, 0, 2, 1),
	} {
		c := read(t, inRow(4, members, data, batch, tripod))
		equal(t, members, c.ids(), "ash oak elm")
		equal(t, "triangles of the shared row", len(c.features[0].Triangles), 2)
	}
	c := read(t, cmpt(batchedTile, inRow(2, "", "", `{"h":[4,5]}`, batchedModel)))
	equal(t, "in a cmpt", c.ids(), "left right stdin-part1-0 stdin-part1-1")
	equal(t, "attributes", string(c.features[3].Attributes), `{"h":5}`)
	equal(t, "the model's own batch ids do not split it", c.only(3).area(), 4)

	c = read(t, inRow(1, `"COLOUR":[1],"NORMAL_UP":[0,0,1],`, "", "", tripod))
	equal(t, "unread", c.unreadNames(), `{"COLOUR":1,"NORMAL_UP or NORMAL_RIGHT without the other":1}`)
}

func TestManyInstancesTakeSeveralJobs(t *testing.T) {
	const count = 12_000
	animated := strings.Replace(tripod, `"asset":{"version":"2.0"}`, `"animations":[{"a":"bc"}]`, 1)
	c := readWith(t, importer.Options{CRS: "local", KeepFar: true}, inRow(count, "", "", "", animated))
	equal(t, "features", len(c.features), count)
	equal(t, "the last", c.features[count-1].ID, fmt.Sprint("stdin-", count-1))
	equal(t, "the model is reported on once", c.unreadNames(), `{"animations":1}`)

	oneRow := inRow(count, `"BATCH_ID":{"byteOffset":0},`, strings.Repeat("\x00\x00", count), "", tripod)
	c = readWith(t, importer.Options{CRS: "local", KeepFar: true}, oneRow)
	equal(t, "triangles", len(c.triangles()), count)
	c.warned(t, "duplicate-id", 0)
	for i, f := range c.features {
		equal(t, "continues", f.Continues, i < len(c.features)-1)
	}
}

func TestBadInstancesAreRefused(t *testing.T) {
	good := inRow(2, "", "", "", tripod)
	heavy := glb(`{`+oneNode+`,`+oneMesh+`,"accessors":[{"componentType":5126,"count":60000,"type":"VEC3"}]}`, "")
	for words, tile := range map[string]string{
		"cut short":                  good[:len(good)-20],
		"fetch it again":             good[:40],
		"gltfFormat 7":               good[:28] + "\x07" + good[29:],
		"neither holds nor names":    inRow(1, "", "", "", ""),
		"no INSTANCES_LENGTH":        i3dm(`{}`, "", "", tripod),
		"neither POSITION":           i3dm(`{"INSTANCES_LENGTH":4000000000}`, "", "", tripod),
		"of a body of 0":             i3dm(`{"INSTANCES_LENGTH":4000000000,"POSITION":{}}`, "", "", tripod),
		"QUANTIZED_VOLUME_OFFSET":    i3dm(`{"INSTANCES_LENGTH":1,"POSITION_QUANTIZED":{}}`, "123456", "", tripod),
		"SCALE is not a list of 2":   inRow(2, `"SCALE":[1],`, "", "", tripod),
		"BATCH_ID -1":                inRow(1, `"BATCH_ID":[-1],`, "", "", tripod),
		"unknown componentType":      inRow(1, `"BATCH_ID":{"componentType":"WORD"},`, "", "", tripod),
		"1000 corners for each byte": inRow(100, "", "", "", heavy),
	} {
		refused(t, local, tile, words)
	}
}

func TestInstancesMayNameTheirModel(t *testing.T) {
	const text = `{"nodes":[{"mesh":0}],` + oneMesh + `,"buffers":[{"uri":"tree.bin"}],` +
		`"bufferViews":[{"byteLength":36}],"accessors":[{"bufferView":0,"componentType":5126,"count":3,"type":"VEC3"}]}`
	all := files{
		"models/a tree.gltf": text,
		"models/tree.bin":    pack[float32](0, 0, 0, 2, 0, 0, 0, 0, -2),
		"tiles/a.i3dm":       inRow(2, "", "", "", "../models/a%20tree.gltf   "),
		"tiles/b.i3dm":       inRow(1, `"RTC_CENTER":[0,9,0],`, "", "", "../models/a tree.gltf\x00"),
	}
	c := readInputs(t, local, all.write(t))
	equal(t, "in a folder, the model is not drawn by itself", c.ids(), "a-0 a-1 b-0")
	equal(t, "area", c.area(), 6)
	equal(t, "in a zip", read(t, all.zip(zip.Store)).ids(), "a-0 a-1 b-0")

	all["far.i3dm"] = inRow(1, "", "", "", tripod)
	all["tileset.json"] = tilesetOf(tileOf("far.i3dm", tileOf("tiles/a.i3dm"), tileOf("tiles/b.i3dm")))
	c = readInputs(t, local, all.write(t))
	equal(t, "finer instances replace coarser ones", c.ids(), "a-0 a-1 b-0")
	equal(t, "unread", c.unreadNames(), "")

	delete(all, "models/a tree.gltf")
	c = readInputs(t, local, all.write(t))
	equal(t, "without their model they do not", c.ids(), "far-0")
	c.warned(t, "missing-file", 2, "tiles/a.i3dm", "tree.gltf")
}

// outsideNames returns a folder to import, and names that lead out of it: to a file with some content, or to a server
// that fails the test if it is asked.
func outsideNames(t *testing.T, content string) (dir string, uris []string) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		t.Error("a model made the import ask a server")
	}))
	t.Cleanup(server.Close)
	root := files{"private": content, "city/keep": ""}.write(t)
	private := filepath.Join(root, "private")
	dir = filepath.Join(root, "city")
	if err := os.Symlink(private, filepath.Join(dir, "link")); err != nil {
		t.Fatal(err)
	}
	return dir, []string{"../private", "%2e%2e/private", private, "file://" + private, "link",
		server.URL + "/private", strings.TrimPrefix(server.URL, "http:") + "/private"}
}

func TestInstancesDoNotFollowNamesOutOfTheInput(t *testing.T) {
	dir, uris := outsideNames(t, tripod)
	writeFile(t, filepath.Join(dir, "good.b3dm"), batchedTile)
	writeFile(t, filepath.Join(dir, "tileset.json"), tilesetOf(tileOf("", tileOf("good.b3dm"), tileOf("a.i3dm"))))
	for _, uri := range uris {
		writeFile(t, filepath.Join(dir, "a.i3dm"), inRow(1, "", "", "", uri))
		_, err := tryInputs(t, local, filepath.Join(dir, "a.i3dm"))
		failsWith(t, err, "a.i3dm", "outside")
		c := readInputs(t, local, filepath.Join(dir, "tileset.json"))
		equal(t, uri, c.ids(), "left right")
		c.warned(t, "bad-link", 1, "outside")
	}
}

// FuzzI3DM changes a tile's tables apart, so that their lengths stay right.
func FuzzI3DM(f *testing.F) {
	f.Add(`{"INSTANCES_LENGTH":2,"EAST_NORTH_UP":true,"RTC_CENTER":[6378137,0,0],"POSITION":{"byteOffset":0},`+
		`"SCALE":{"byteOffset":4},"BATCH_ID":{"componentType":"UNSIGNED_BYTE"}}`, pack[float32](0, 1, 2, 3, 4, 5),
		`{"id":["a","b"]}`, tripod)
	f.Add(`{"INSTANCES_LENGTH":1,"POSITION_QUANTIZED":{},"QUANTIZED_VOLUME_OFFSET":[0,0,0],"NORMAL_UP_OCT32P":{},`+
		`"QUANTIZED_VOLUME_SCALE":[9,9,9],"NORMAL_RIGHT":[1,0,0],"SCALE_NON_UNIFORM":[1,-2,3]}`, pack[uint16](9, 8, 7),
		"", "m.glb")
	f.Fuzz(func(t *testing.T, features, body, batch, model string) {
		survive(t, files{"a.i3dm": i3dm(features, body, batch, model), "m.glb": tripod}.zip(zip.Store), local)
	})
}
