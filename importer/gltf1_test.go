package importer_test

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// oldBody has two triangles of 2 m² that face up, interleaved with their batch ids. After them come indices, texture
// coordinates, colours, octahedral normals, quantised positions and an image.
var oldBody = pack[float32](0, 0, 0, 0, 2, 0, 0, 0, 0, 0, -2, 0, 5, 0, 0, 1, 7, 0, 0, 1, 5, 0, -2, 1) +
	pack[uint16](0, 1, 2, 3, 4, 5) + pack[float32](0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1) +
	strings.Repeat("\xff\x00\x00\xff", 6) + strings.Repeat("\xa0\xdf", 6) +
	pack[uint16](0, 0, 100, 100, 0, 100, 0, 0, 0, 0, 0, 100, 100, 0, 100, 0, 0, 0) + pngImage

// oldGLTF is a model in glTF 1.0 over oldBody. Its zero value has one node with one mesh of both triangles.
type oldGLTF struct {
	attributes, material, nodes, root string
	buffer, image                     string // their URIs, unless they are in the binary body
}

func (g oldGLTF) text() string {
	bufferID := "binary_glTF"
	image := `{"uri":"data:,","extensions":{"KHR_binary_glTF":{"bufferView":"image"}}}`
	if g.buffer != "" {
		bufferID = "file"
	}
	if g.image != "" {
		image = fmt.Sprintf(`{"uri":%q}`, g.image)
	}
	accessor := func(id string, offset, stride, componentType, count int, kind, more string) string {
		return fmt.Sprintf(`%q:{%s"bufferView":"all","byteOffset":%d,"byteStride":%d,"componentType":%d,"count":%d,`+
			`"type":%q}`, id, more, offset, stride, componentType, count, kind)
	}
	accessors := []string{
		accessor("xyz", 0, 16, 5126, 6, "VEC3", ""),
		accessor("ids", 12, 16, 5126, 6, "SCALAR", ""),
		accessor("first", 96, 0, 5123, 3, "SCALAR", ""),
		accessor("second", 102, 0, 5123, 3, "SCALAR", ""),
		accessor("uv", 108, 8, 5126, 6, "VEC2", ""),
		accessor("red", 156, 0, 5121, 6, "VEC4", ""),
		accessor("oct", 180, 2, 5120, 6, "VEC2", ""),
		accessor("packed", 192, 6, 5123, 6, "VEC3", `"extensions":{"WEB3D_quantized_attributes":`+
			`{"decodeMatrix":[0.1,0,0,0,0,1,0,0,0,0,0.1,0,3,4,-10,1]}},`),
	}
	primitives := func(indices string) string {
		return fmt.Sprintf(`{"primitives":[{"attributes":{"POSITION":"xyz"%s},"indices":%q,"material":"m","mode":4}]}`,
			g.attributes, indices)
	}
	return fmt.Sprintf(`{%s"asset":{"version":"1.0"},"accessors":{%s},"animations":{},
"buffers":{%q:{"uri":%q,"byteLength":%d}},
"bufferViews":{"all":{"buffer":%[3]q},"image":{"buffer":%[3]q,"byteOffset":228,"byteLength":%[6]d}},
"meshes":{"a":%s,"b":%s},"nodes":%s,"scene":"s","scenes":{"s":{"nodes":["root"]}},"materials":{"m":{%s}},
"textures":{"t":{"sampler":"clamp","source":"i"}},"samplers":{"clamp":{"wrapS":33071,"wrapT":33071}},"images":{"i":%s},
"shaders":{"v":{"uri":"absent.glsl"}},"techniques":{"solid":{"states":{"enable":[2929,2884]}},
"glass":{"parameters":{"diffuse":{"value":[1,0,0,0.5]}},"states":{"enable":[2929,3042]}}}}`,
		g.root, strings.Join(accessors, ","), bufferID, cmp.Or(g.buffer, "data:,"), len(oldBody), len(pngImage),
		primitives("first"), primitives("second"), cmp.Or(g.nodes, `{"root":{"meshes":["a","b"]}}`), g.material, image)
}

func (g oldGLTF) binary() string { return oldGLB(g.text(), oldBody) }

func oldGLB(text, body string) string {
	return "glTF" + pack(1, uint32(20+len(text)+len(body)), uint32(len(text)), 0) + text + body
}

func TestGLTF1InEveryContainer(t *testing.T) {
	inline := "data:application/octet-stream;base64," + base64.StdEncoding.EncodeToString([]byte(oldBody))
	for name, content := range map[string]string{
		"text":      oldGLTF{buffer: "body.bin"}.text(),
		"data URI":  oldGLTF{buffer: inline}.text(),
		"binary":    oldGLTF{}.binary(),
		"in a b3dm": b3dm("", "", "", oldGLTF{}.binary()),
		"in a i3dm": inRow(1, "", "", "", oldGLTF{}.binary()),
	} {
		c := readBeside(t, local, content, files{"body.bin": oldBody})
		equal(t, name+": features", len(c.features), 1)
		equal(t, name+": area", c.area(), 4)
		nearPoint(t, name+": size", c.size(), vec.V{X: 7, Y: 2}, 0)
		equal(t, name+": unread", c.unreadNames(), "")
	}
}

func TestGLTF1Geometry(t *testing.T) {
	c := read(t, oldGLTF{
		root: `"extensions":{"CESIUM_RTC":{"center":[100,200,300]}},`,
		nodes: `{"root":{"children":["z","y"],"translation":[0,1,0]},"y":{"name":"shed","meshes":["b"]},` +
			`"z":{"name":"house","meshes":["a"],"extras":{"year":1900},"matrix":[2,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1]}}`,
	}.binary())
	equal(t, "ids", c.ids(), "house shed")
	equal(t, "extras", c.allAttributes(), `{"year":1900}`)
	c.hasCorners(t, "placed", 0, vec.V{X: 104, Y: 200, Z: 301}, vec.V{X: 100, Y: 202, Z: 301})

	for _, name := range []string{"BATCHID", "_BATCHID"} {
		model := oldGLTF{attributes: `,"` + name + `":"ids"`}.binary()
		equal(t, name, read(t, b3dm(`{"BATCH_LENGTH":2}`, `{"id":["a","b"]}`, "", model)).ids(), "a b")
	}

	c = read(t, oldGLTF{attributes: `,"POSITION":"packed"`}.binary())
	c.hasCorners(t, "quantised", 1e-6, vec.V{X: 3, Z: 4}, vec.V{X: 13, Z: 4}, vec.V{X: 3, Y: 10, Z: 4})

	c = read(t, oldGLTF{attributes: `,"NORMAL":"oct"`}.binary())
	equal(t, "unread", c.unreadNames(), "")
	normal := vec.Of(c.features[0].Normals[0][0].Vector())
	nearPoint(t, "an octahedral normal", normal, vec.V{X: 1, Z: 3}.Unit(), 0.02)
}

func TestGLTF1Materials(t *testing.T) {
	common := func(members string) string { return `"extensions":{"KHR_materials_common":{` + members + `}}` }
	for material, want := range map[string]struct {
		opacity  float64
		twoSided bool
	}{
		`"technique":"solid","values":{"diffuse":[1,0,0,0.5],"emission":[0,0,0,1],"shininess":3}`: {1, false},
		`"technique":"solid","values":{"diffuse":[0,0,0,1],"emission":[1,0,0,1]}`:                 {1, false},

		`"technique":"glass"`: {0.5, true},
		`"technique":"glass","values":{"transparency":[0.5]}`:                         {0.25, true},
		common(`"technique":"BLINN","values":{"diffuse":[1,0,0,1]}`):                  {1, false},
		common(`"values":{"diffuse":[1,0,0,1],"doubleSided":true}`):                   {1, true},
		common(`"transparent":true,"values":{"diffuse":[1,0,0],"transparency":0.75}`): {0.75, false},
	} {
		c := read(t, inRow(1, "", "", "", oldGLTF{material: material}.binary()))
		equal(t, material, c.unreadNames(), "")
		for _, got := range c.features[0].Materials {
			equal(t, material, got&0xffffff, shading.RGB(255, 0, 0))
		}
		near(t, material, c.opacity(), want.opacity, 0.01)
		equal(t, material+": two-sided", c.twoSidedArea() > 0, want.twoSided)
	}
	equal(t, "vertex colours", read(t, oldGLTF{attributes: `,"COLOR":"red"`}.binary()).redArea(), 4)

	for _, g := range []oldGLTF{
		{attributes: `,"TEXCOORD_0":"uv"`, material: `"technique":"solid","values":{"diffuse":"t"}`},
		{attributes: `,"TEXCOORD":"uv"`, material: `"technique":"solid","values":{"tex":["t"]}`, image: "a.png"},
		{attributes: `,"TEXCOORD_0":"uv"`, material: common(`"technique":"CONSTANT","values":{"emission":"t"}`)},
	} {
		c := readBeside(t, local, g.binary(), nil)
		equal(t, g.material, c.areaIn(pngImage), 4)
		equal(t, "wrap", c.features[0].Paints[0].Wrap, [2]tiles.Wrap{tiles.Clamp, tiles.Clamp})
	}
}

func TestGLTF1SaysWhatIsWrong(t *testing.T) {
	c := read(t, oldGLTF{
		nodes: `{"root":{"meshes":["a","gone"]}}`,
		root:  `"skins":{"s":{}},"extensions":{"A":{}},`,
	}.binary())
	c.warned(t, "bad-link", 1, `mesh "gone"`)
	equal(t, "unread", c.unreadNames(), `{"A":1,"meshes without a node":1,"skins":1}`)

	whole := oldGLTF{}.binary()
	refused(t, local, whole[:16], "cut short")
	refused(t, local, whole[:len(whole)-20], "cut short")
	refused(t, local, strings.Replace(whole, `"1.0"`, `"0.8"`, 1), "draft 0.8", "gltf-pipeline")
	refused(t, local, oldGLTF{nodes: `{"root":{"meshes":3}}`}.binary(), "glTF 1.0", "line 4", "Meshes")
	refused(t, local, oldGLTF{buffer: "gone.bin"}.text(), "gone.bin")
}

func TestGLTF1DoesNotFollowNamesOutOfTheInput(t *testing.T) {
	dir, uris := outsideNames(t, oldBody)
	model := filepath.Join(dir, "m.gltf")
	for _, uri := range uris {
		writeFile(t, model, strings.Replace(oldGLTF{buffer: uri}.text(), "absent.glsl", uri, 1))
		_, err := tryInputs(t, local, model)
		failsWith(t, err, "m.gltf", "outside")
	}

	dir, uris = outsideNames(t, pngImage)
	model = filepath.Join(dir, "m.glb")
	for _, uri := range uris {
		g := oldGLTF{attributes: `,"TEXCOORD_0":"uv"`, material: `"values":{"diffuse":"t"}`, image: uri}
		writeFile(t, model, oldGLB(strings.Replace(g.text(), "absent.glsl", uri, 1), oldBody))
		c := readInputs(t, local, model)
		equal(t, uri, len(c.features[0].Paints), 0)
		c.warned(t, "missing-texture", 1)
	}
}

// FuzzGLTF1 changes the JSON and the binary body apart, so that their lengths stay right.
func FuzzGLTF1(f *testing.F) {
	f.Add(oldGLTF{attributes: `,"TEXCOORD":"uv","NORMAL":"oct","COLOR":"red","BATCHID":"ids"`,
		material: `"technique":"glass","values":{"tex":["t"]}`}.text(), oldBody)
	f.Fuzz(func(t *testing.T, text, body string) { survive(t, oldGLB(text, body), local) })
}
