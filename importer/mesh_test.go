package importer_test

import (
	"encoding/binary"
	"path/filepath"
	"strings"
	"testing"

	"citylod/importer"
	"citylod/internal/vec"
	"citylod/shading"
)

func TestUpAxis(t *testing.T) {
	tower := prism(flat(0, -5, -4, 5.01, -4, 5.01, 4, -5, 4), 60)
	yUp := func(v vec.V) vec.V { return vec.V{X: v.X, Y: v.Z, Z: -v.Y} }
	grid := vec.V{X: 626_769.12, Y: 233_220.34, Z: 400}
	for name, test := range map[string]struct {
		shape  shape
		axis   string
		offset vec.V
	}{
		"Z": {tower, "Z", vec.V{}}, "Y": {tower.mapped(yUp), "Y", vec.V{}},
		"on a hill":     {tower.moved(vec.V{Y: 4, Z: 400}), "Z", vec.V{Y: 4, Z: 400}},
		"national grid": {tower.moved(grid), "Z", grid}, "national grid, Y": {tower.moved(grid).mapped(yUp), "Y", grid},
	} {
		c := read(t, test.shape.obj())
		lo, hi := c.bounds()
		nearPoint(t, name, lo, test.offset.Add(vec.V{X: -5, Y: -4}), 1e-6)
		nearPoint(t, name, hi, test.offset.Add(vec.V{X: 5.01, Y: 4, Z: 60}), 1e-6)
		mentions(t, c.notes(), test.axis+" is taken to be up", "Options.Up")
		equal(t, "local data stays local", c.CRS, "")
	}
	equal(t, "OBJ overridden", readWith(t, importer.Options{Up: "y"}, tower.obj()).size().Y, 60)
	c := read(t, sample(t, "house.gltf"))
	equal(t, "glTF", c.size(), vec.V{X: 10, Y: 6, Z: 8})
	mentions(t, c.notes(), "Y is up")
	equal(t, "glTF overridden", readWith(t, importer.Options{Up: "z"}, sample(t, "house.gltf")).size(),
		vec.V{X: 10, Y: 8, Z: 6})
}

func TestOwnNormalsAreKept(t *testing.T) {
	up := shading.NormalOf(0, 0, 1)
	tilted := shading.NormalOf(1, 0, 1)
	for _, content := range []string{
		"v 0 0 0\nv 4,0 0 0\nv 0 3 0\nvn 0 0 1\nvn 1 0 1\nf 1//1 2/9/2 \\\n -1//-2 # a comment\n",
		binaryPLY(binary.LittleEndian, "binary_little_endian"), binaryPLY(binary.BigEndian, "binary_big_endian"),
	} {
		c := read(t, content)
		equal(t, "area", c.area(), 6)
		equal(t, "normals", c.features[0].Normals[0], [3]shading.Normal{up, tilted, up})
	}
}

func TestGLTFScene(t *testing.T) {
	c := read(t, richGLTF)
	lo, hi := c.bounds()
	equal(t, "bounds", [2]vec.V{lo, hi}, [2]vec.V{{X: 98}, {X: 102, Y: 2}})
	equal(t, "instances", len(c.features), 2)
	equal(t, "area facing up", c.areaOf(facingUp), 16)
	equal(t, "credit", c.Attribution, "A. Maker")
	c.warned(t, "no-surfaces", 1)
	decimals := strings.NewReplacer(`"mesh":0`, `"mesh":0.0`, `"count":10`, `"count":10.00`, "Mühle", "v1.0")
	equal(t, "whole numbers with a point", read(t, decimals.Replace(sample(t, "house.gltf"))).ids(), "v1.0")
	read(t, latin1(sample(t, "house.gltf"))).warned(t, "bad-encoding", 1)
	refused(t, local, `{"asset":{"version":"0.8"},"meshes":{}}`, "glTF 2.0")
}

func TestTileFeatures(t *testing.T) {
	c := read(t, batchedTile)
	equal(t, "ids", c.ids(), "left right")
	equal(t, "a batch table", string(c.features[1].Attributes), `{"id":"right","year":1950}`)
	lo, _ := c.only(1).bounds()
	equal(t, "moved by RTC_CENTER", lo.X, 105)

	c = read(t, metadataTile)
	equal(t, "ids", c.ids(), "left right")
	equal(t, "a property table", string(c.features[0].Attributes)+string(c.features[1].Attributes),
		`{"h":1.5,"id":"left","old":false,"use":"home"}{"h":2.5,"id":"right","old":true,"use":"shop"}`)
}

func TestTilesetsGiveTheirFinestLevel(t *testing.T) {
	named := func(name string) string { return strings.Replace(sample(t, "house.gltf"), "Mühle", name, 1) }
	tiles := files{
		"c/0_0_0.glb":     named("root"),
		"c/1_0_0.glb":     named("first"),
		"c/1_1_0.glb":     named("unlisted"),
		"c/1_1_1.glb":     named("last"),
		"s/0_0_0.subtree": subtree(),
		"c/more.json":     `{"root":{"content":{"url":"1_1_1.glb?v=2"}}}`,
	}
	explicit := `{"root":{"refine":"REPLACE","content":{"uri":"c/0_0_0.glb"},` +
		`"children":[{"content":{"uri":"c/1_0_0.glb"}},{"content":{"uri":"c/more.json"}}]}}`
	for tileset, want := range map[string]string{
		explicit: "first last", strings.Replace(explicit, "REPLACE", "ADD", 1): "first last root",
		implicitTileset: "first last", strings.Replace(implicitTileset, "REPLACE", "ADD", 1): "first last root",
		strings.NewReplacer("1_0_0", "gone", "more", "gone").Replace(explicit): "root",
	} {
		tiles["tileset.json"] = tileset
		dir := tiles.write(t)
		equal(t, tileset, readInputs(t, local, filepath.Join(dir, "tileset.json")).ids(), want)
		if tileset == explicit {
			c := readInputs(t, local, dir)
			equal(t, "its folder", c.ids(), want)
			equal(t, "warnings", len(c.Warnings), 1)
			c.warned(t, "unread", 1, "1_1_0.glb")
		}
	}
}
