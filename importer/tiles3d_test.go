package importer_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"citylod/importer"
)

var (
	batchedModel = twoTriangles("_BATCHID", "", "")
	unnamedTile  = b3dm("", "", "", batchedModel)
	pointTile    = "pnts" + pack[uint32](1, 12)
)

func cmpt(tiles ...string) string {
	body := strings.Join(tiles, "")
	return "cmpt" + pack(1, uint32(16+len(body)), uint32(len(tiles))) + body
}

// tileOf returns the JSON of a tile with a content and children.
func tileOf(uri string, children ...string) string {
	return fmt.Sprintf(`{"content":{"uri":%q},"children":[%s]}`, uri, strings.Join(children, ","))
}

func tilesetOf(root string) string { return `{"root":` + root + `}` }

func readTileset(t *testing.T, root string, tiles files) city {
	t.Helper()
	tiles["tileset.json"] = tilesetOf(root)
	return readInputs(t, local, tiles.write(t)+"/tileset.json")
}

func TestOldB3DMHeaders(t *testing.T) {
	withHeader := func(batch string, words ...uint32) string {
		body := pack(words...) + batch + batchedModel
		return "b3dm" + pack(1, uint32(12+len(body))) + body
	}
	for _, batch := range []string{`{"id":["a","b"]}`, "{\n  \"id\": [\"a\", \"b\"]\n}", ""} {
		want := "a b"
		if batch == "" {
			want = "stdin-0 stdin-1"
		}
		size := uint32(len(batch))
		equal(t, "20 bytes", read(t, withHeader(batch, 2, size)).ids(), want)
		equal(t, "24 bytes", read(t, withHeader(batch, size, 0, 2)).ids(), want)
	}
	refused(t, local, batchedTile[:40], "cut short")
}

// Two walls are parts of a house, which is in a block. The second wall also has an owner.
const hierarchyJSON = `{"instancesLength":5,"classes":[
{"instances":{"name":["house"],"year":{"byteOffset":10,"componentType":"SHORT","type":"SCALAR"}}},
{"instances":{"side":["north","south"]}},{"instances":{"name":["block","owner"],"year":[1,2],"zone":["A",null]}}],
"classIds":{"byteOffset":0},%s}`

func hierarchyTile(format, parents string) string {
	batch := fmt.Sprintf(format, fmt.Sprintf(hierarchyJSON, parents))
	return b3dm(`{"BATCH_LENGTH":2}`, batch, pack[int16](1, 1, 0, 2, 2, 1910), batchedModel)
}

const inExtension = `{"h":[3,4],"extensions":{"3DTILES_batch_table_hierarchy":%s}}`

func TestBatchTableHierarchies(t *testing.T) {
	const want = `{"h":3,"side":"north","name":"house","year":1910,"zone":"A"}` +
		`{"h":4,"side":"south","name":"house","year":1910,"zone":"A"}`
	for _, tile := range []string{
		hierarchyTile(inExtension, `"parentIds":[2,2,3,3,4]`),
		hierarchyTile(inExtension, `"parentCounts":[1,2,1,0,0],"parentIds":[2,2,4,3]`),
		hierarchyTile(inExtension, `"parentIds":[2,2,3,2,4]`), // a loop
		hierarchyTile(`{"h":[3,4],"HIERARCHY":%s}`, `"parentIds":[2,2,3,3,4]`),
	} {
		c := read(t, tile)
		equal(t, "attributes", c.allAttributes(), want)
		equal(t, "ids", c.ids(), "stdin-0 stdin-1")
		equal(t, "parent", c.features[1].Parent, "house")
		equal(t, "unread", c.unreadNames(), "")
	}
	c := read(t, hierarchyTile(inExtension, `"parentIds":[2,2,3,3,5]`))
	equal(t, "without the hierarchy", c.allAttributes(), `{"h":3}{"h":4}`)
	equal(t, "unread", c.unreadNames(), `{"3DTILES_batch_table_hierarchy":1}`)
}

func TestTilesNameWhatTheyDoNotRead(t *testing.T) {
	for _, test := range []struct{ features, batch, want string }{
		{`{"BATCH_LENGTH":2,"extras":{}}`, `{"a":[1,2],"extras":{}}`, ""},
		{`{"extensions":{"A":{}}}`, `{"extensions":{"B":{}}}`, `{"A":1,"B":1}`},
		{`{"BATCH_LENGTH":3}`, `{"a":[1,2,3]}`, `{"batchTable rows without surfaces":1}`},
		{``, `{"a":[1,2`, `{"batchTable":1}`},
		{``, `{"a":{"byteOffset":9}}`, `{"a":2}`},
	} {
		equal(t, test.batch, read(t, b3dm(test.features, test.batch, "", batchedModel)).unreadNames(), test.want)
	}
	c := readTileset(t, `{"metadata":{"class":"c"},"extensions":{"A":{},"3DTILES_multiple_contents":`+
		`{"contents":[{"uri":"a.b3dm","extensions":{"B":{}}}]}}}`, files{"a.b3dm": batchedTile})
	equal(t, "in a tileset", c.unreadNames(), `{"A":1,"B":1,"metadata":1}`)

	dir := files{
		"tileset.json": `{"asset":{"gltfUpAxis":"up"},"root":{"refine":"MERGE","content":{"uri":"A%20b.b3dm?v=1"},` +
			`"children":[{"refine":" add ","content":{"uri":"c.b3dm"},"children":[` + tileOf("d.b3dm") + `]}]}}`,
		"a b.b3dm":   unnamedTile,
		"c.b3dm":     unnamedTile,
		"d.b3dm":     unnamedTile,
		"stray.b3dm": unnamedTile,
	}.write(t)
	c = readInputs(t, local, dir)
	equal(t, "ids", c.ids(), "d-0 d-1 c-0 c-1")
	equal(t, "in a folder", c.unreadNames(),
		`{"gltfUpAxis up":1,"models beside a tileset that does not name them":1,"refine MERGE":1}`)

	c = read(t, b3dm("", latin1(`{"id":["Mühle","b"]}`), "", batchedModel))
	equal(t, "ids", c.ids(), "Mühle b")
	c.warned(t, "bad-encoding", 1)
}

func TestABadTileCostsOnlyItself(t *testing.T) {
	for name, test := range map[string]struct{ content, kind, words string }{
		"no model":    {b3dm(`{"BATCH_LENGTH":0}`, "", "", ""), "", ""},
		"no meshes":   {glb(`{"asset":{"version":"2.0"}}`, ""), "", ""},
		"no bytes":    {"", "bad-object", "empty"},
		"cut short":   {batchedTile[:len(batchedTile)-30], "bad-object", "cut short"},
		"broken gzip": {gzipped(batchedTile)[:90], "bad-object", "cut short"},
		"a web page":  {"<html>Sign in</html>", "bad-object", "<html>"},
		"a tileset":   {`{"root":{"children":[`, "bad-object", "cut short"},
		"a subtree":   {strings.Replace(implicitTileset, "{level}_{x}_{y}.subtree", "bad", 1), "bad-object", "s/"},
		"instances":   {inRow(0, "", "", "", tripod)[:99], "bad-object", "cut short"},
		"only points": {cmpt(pointTile), "unsupported-content", "point clouds"},
		"old glTF":    {b3dm("", "", "", oldGLB(`{"meshes":{}}`, "")), "", ""},
		"deep cmpt":   {nest(300, batchedTile, func(s string) string { return cmpt(s) }), "bad-object", "of 256"},
	} {
		t.Run(name, func(t *testing.T) {
			tiles := files{"bad": test.content, "good": batchedTile, "coarse": unnamedTile, "s/bad": "subt"}
			c := readTileset(t, tileOf("coarse", tileOf("bad"), tileOf("good")), tiles)
			equal(t, "beside a good one", c.ids(), "left right")
			if test.kind != "" {
				c.warned(t, test.kind, 1, "bad: ", test.words)
				_, err := tryInputs(t, importer.Options{Strict: true}, tiles.write(t)+"/tileset.json")
				failsWith(t, err, test.kind)
			}
			equal(t, "alone", readTileset(t, tileOf("coarse", tileOf("bad")), tiles).ids(), "coarse-0 coarse-1")
		})
	}

	unreadable := strings.Replace(batchedModel, `"byteLength":72`, `"byteLength":-2`, 1)
	c := readTileset(t, tileOf("a"), files{"a": cmpt(b3dm("", "", "", unreadable), pointTile, batchedTile)})
	equal(t, "in a cmpt", c.ids(), "left right")
	c.warned(t, "bad-object", 1)

	c = readInputs(t, local, files{"a.b3dm": batchedTile[:99], "b.b3dm": batchedTile}.write(t))
	c.warned(t, "bad-object", 1, "a.b3dm", "cut short")
	refused(t, local, pointTile, "pnts", "point clouds")
}

func nest(times int, inner string, wrap func(string) string) string {
	for range times {
		inner = wrap(inner)
	}
	return inner
}

func TestAServerMayWithholdSomeTilesButNotAll(t *testing.T) {
	withheld := func(count int) string {
		return tilesetOf(tileOf("", strings.Repeat(tileOf("withheld")+",", count)+tileOf("good")))
	}
	served := files{"/few.json": withheld(2), "/many.json": withheld(17), "/good": batchedTile}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		content, ok := served[r.URL.Path]
		if !ok {
			w.WriteHeader(http.StatusForbidden)
		}
		_, _ = w.Write([]byte(content))
	}))
	defer server.Close()
	readInputs(t, local, server.URL+"/few.json").warned(t, "missing-file", 2, "403")
	_, err := tryInputs(t, local, server.URL+"/many.json")
	failsWith(t, err, "16 tiles in a row", "403")
}

func TestAQueryMaySelectANestedTileset(t *testing.T) {
	served := files{
		"/t.json":        tilesetOf(tileOf("", tileOf("t.json?node=2"))),
		"/t.json?node=2": tilesetOf(tileOf("", tileOf("t.json?node=3"))),
		"/t.json?node=3": tilesetOf(tileOf("good")),
		"/loop.json":     tilesetOf(tileOf("", tileOf("good"), tileOf("loop.json?v=1"))),
		"/good":          batchedTile,
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		content, ok := served[r.URL.RequestURI()]
		if !ok {
			content = served[r.URL.Path]
		}
		_, _ = w.Write([]byte(content))
	}))
	defer server.Close()
	equal(t, "nested", readInputs(t, local, server.URL+"/t.json").ids(), "left right")
	loop := readInputs(t, local, server.URL+"/loop.json")
	equal(t, "loop", loop.ids(), "left right")
	loop.warned(t, "bad-link", 1, "contains itself")
}

func TestTilesGiveDistinctIDs(t *testing.T) {
	node := newGLTF().with(oneMesh + `,"nodes":[{"mesh":0,"name":"Node_0"}]`)
	c := readTileset(t, tileOf("", tileOf("a/1.b3dm"), tileOf("b/1.b3dm"), tileOf("b/1.b3dm"), tileOf("c.cmpt"),
		tileOf("d.glb"), tileOf("e.glb")), files{
		"a/1.b3dm": unnamedTile,
		"b/1.b3dm": unnamedTile,
		"c.cmpt":   cmpt(unnamedTile, unnamedTile),
		"d.glb":    node,
		"e.glb":    node,
	})
	equal(t, "ids", c.ids(), "1-0 1-1 b/1-0 b/1-1 b/1~2-0 b/1~2-1 c-0 c-1 c-part1-0 c-part1-1 d-node0 e-node0")
}

func TestDataURIsInTilesets(t *testing.T) {
	inline := func(data string) string {
		return "data:application/octet-stream;base64," + base64.StdEncoding.EncodeToString([]byte(data))
	}
	for name, uri := range map[string]string{
		"a tile":            inline(batchedTile),
		"a compressed tile": inline(gzipped(batchedTile)),
		"a tileset":         inline(tilesetOf(tileOf(inline(batchedTile)))),
		"as text":           "data:application/json," + url.PathEscape(tilesetOf(tileOf("a.b3dm"))),
	} {
		equal(t, name, readTileset(t, tileOf(uri), files{"a.b3dm": batchedTile}).ids(), "left right")
	}
	c := readTileset(t, tileOf("a.b3dm", tileOf("data:;base64,!")), files{"a.b3dm": batchedTile})
	c.warned(t, "bad-object", 1, "a data URI in tileset.json")
}

func TestTilesetsNestUpToTheLimit(t *testing.T) {
	deep := func(levels int) string {
		return nest(levels-1, tileOf("a.b3dm"), func(s string) string { return `{"children":[` + s + `]}` })
	}
	equal(t, "tiles", readTileset(t, deep(256), files{"a.b3dm": batchedTile}).ids(), "left right")
	for _, levels := range []int{257, 1000} {
		refused(t, local, tilesetOf(deep(levels)), "tiles are nested deeper than the limit of 256")
	}

	chain := files{"good": batchedTile, "coarse": unnamedTile, "1": tilesetOf(tileOf("good"))}
	for i := 2; i <= 256; i++ {
		chain[fmt.Sprint(i)] = tilesetOf(tileOf("", tileOf(fmt.Sprint(i-1))))
	}
	chain["257"] = tilesetOf(tileOf("coarse", tileOf("256")))
	chain["loop"] = tilesetOf(tileOf("good", tileOf("loop")))
	dir := chain.write(t)
	equal(t, "tilesets", readInputs(t, local, dir+"/256").ids(), "left right")
	readInputs(t, local, dir+"/257").warned(t, "bad-link", 1, "tilesets are nested deeper than the limit of 256")
	readInputs(t, local, dir+"/loop").warned(t, "bad-link", 1, "contains itself")
}
