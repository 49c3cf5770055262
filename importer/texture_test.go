package importer_test

import (
	"archive/zip"
	"encoding/base64"
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"citylod/importer"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// readBeside imports one file's content from a folder that has the images a.png and b.jpg, and more.
func readBeside(t testing.TB, o importer.Options, content string, more files) city {
	t.Helper()
	all := files{"model": content, "a.png": pngImage, "b.jpg": jpegImage}
	maps.Copy(all, more)
	o.CRS = "local"
	return readInputs(t, o, filepath.Join(all.write(t), "model"))
}

func TestTexturesSurviveRepair(t *testing.T) {
	texture := func(version int) string { return awkward.textureGML("b-", imageURI("a.png"), version) }
	global := appearanceGML("appearanceMember", "t", texture(2))
	generated := `<app:ParameterizedTexture>` + imageURI("a.png") + `<app:target uri="#b-"><app:TexCoordGen>` +
		`<app:worldToTexture>0.4 0 0.2 0  0 0.2 -0.05 0  0 0 0 2</app:worldToTexture></app:TexCoordGen></app:target>` +
		`</app:ParameterizedTexture>`
	sequence := `{"type":"CityJSON","CityObjects":{},"vertices":[]}` + "\n" + strings.Replace(awkward.texturedJSON("",
		"t"), `"CityJSON"`, `"CityJSONFeature"`, 1)
	for name, content := range map[string]string{
		"local":          cityGML("", awkward.ringedBuilding("b", appearanceGML("appearance", "t", texture(2)))),
		"global, before": cityGML("", global, awkward.ringedBuilding("b", "")),
		"global, after":  cityGML("", awkward.ringedBuilding("b", ""), global),
		"in another feature": cityGML("", awkward.ringedBuilding("b", ""),
			member("Building", "c", appearanceGML("appearance", "t", texture(2)))),
		"version 3": cityGML("", awkward.ringedBuilding("b", ""),
			appearanceGML("appearanceMember", "t", texture(3))),
		"generated":       cityGML("", awkward.building("b"), appearanceGML("appearanceMember", "t", generated)),
		"rings not named": cityGML("", awkward.building("b"), strings.ReplaceAll(global, " ring=", " other=")),
		"hole not listed": cityGML("", awkward.ringedBuilding("b", ""),
			strings.Replace(global, "#b-6-1", "#gone", 1)),
		"turned over": cityGML("", global,
			member("Building", "b", `<x:lod2MultiSurface><gml:OrientableSurface orientation="-"><gml:baseSurface>`+
				awkward.ringedGML("b-")+`</gml:baseSurface></gml:OrientableSurface></x:lod2MultiSurface>`)),
		"CityJSON": awkward.texturedJSON("", "t"), "CityJSONSeq": sequence,
	} {
		t.Run(name, func(t *testing.T) {
			c := readBeside(t, local, content, nil)
			near(t, "textured area", c.areaIn(pngImage), awkwardArea, 1e-6)
			c.checkDraped(t, unmoved)
			c.warned(t, "self-intersecting-polygon", 1)
			plain := readBeside(t, importer.Options{NoTextures: true}, content, files{"a.png": "broken"})
			equal(t, "without textures", len(plain.features[0].Paints)+len(plain.features[0].UVs), 0)
			equal(t, "the same triangles", slices.Equal(plain.triangles(), c.triangles()), true)
			plain.warned(t, "bad-texture", 0)
		})
	}
}

func TestTemplatesKeepTheirTextures(t *testing.T) {
	const mirror = "-1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1"
	box := cube(2)
	at := vec.V{X: 100}
	gml := cityGML("", implicitGML("first", identityMatrix, `<relativeGMLGeometry xlink:href="#t"/>`, vec.V{}),
		implicitGML("second", mirror, "<relativeGMLGeometry>"+box.ringedGML("t")+"</relativeGMLGeometry>"+
			appearanceGML("appearance", "", box.textureGML("t", imageURI("a.png"), 2)), at))
	var uvs [][]float64
	template := new(document)
	geometry := template.texturedGeometry(box, &uvs, "t")
	d := &document{vertices: [][3]float64{{}, at.Array()}}
	d.extra = appearanceJSON(uvs,
		"") + fmt.Sprintf(`"geometry-templates":{"templates":[%s],"vertices-templates":%s},`,
		geometry, toJSON(template.vertices))
	for i, m := range []string{identityMatrix, mirror} {
		d.add(fmt.Sprint(i), "CityFurniture", "", fmt.Sprintf(
			`{"type":"GeometryInstance","template":0,"boundaries":[%d],"transformationMatrix":[%s]}`,
			i, strings.ReplaceAll(m, " ", ",")))
	}
	for _, content := range []string{gml, d.String()} {
		c := readBeside(t, local, content, nil)
		near(t, "textured area", c.areaIn(pngImage), 48, 1e-9)
		c.only(0).checkDraped(t, unmoved)
		c.only(1).checkDraped(t, func(p vec.V) vec.V { return vec.V{X: at.X - p.X, Y: p.Y, Z: p.Z} })
	}
}

func TestGeoreferencedTextures(t *testing.T) {
	// The image covers 5 by 10 m from the origin, as the drape does.
	const inline = `<app:referencePoint><gml:Point><gml:pos>0.3125 8.75</gml:pos></gml:Point></app:referencePoint>` +
		`<app:orientation>0.625 0 0 -2.5</app:orientation>`
	const world = "0.625\r\n0\r\n0\r\n-2,5\r\n0.3125\r\n8.75\r\n"
	model := func(more string) string {
		return cityGML("", holed.building("b"),
			appearanceGML("appearanceMember", "", "<app:GeoreferencedTexture>"+imageURI("a.png")+more+
				"<app:target>#b-</app:target></app:GeoreferencedTexture>"))
	}
	for _, c := range []city{
		readBeside(t, local, model(inline), nil),
		readBeside(t, local, model(strings.Replace(inline, "8.75", "99", 1)), files{"A.PGW": world}),
		readBeside(t, local, model("<app:preferWorldFile>false</app:preferWorldFile>"+inline),
			files{"a.wld": "1 0 0 -1 0 0"}),
	} {
		c.checkDraped(t, unmoved)
		equal(t, "wrap", c.features[0].Paints[0].Wrap, clamped)
	}
	// A world file puts east first, even where the model does not.
	east := vec.V{X: 500_000}
	northFirst := strings.Replace(model(""), holed.building("b"), holed.moved(east).swapped().building("b"), 1)
	c := readBeside(t, local, northFirst, files{"a.pgw": strings.Replace(world, "0.3125", "500000.3125", 1)})
	c.checkDraped(t, func(p vec.V) vec.V { return vec.V{X: p.Y, Y: p.X}.Sub(east) })
	readBeside(t, local, model(""), nil).warned(t, "bad-texture", 1, "a.png", "world file")
}

func TestThemes(t *testing.T) {
	gml := cityGML("",
		holed.ringedBuilding("b",
			appearanceGML("appearance", "infrared", holed.textureGML("b-", imageURI("a.png"), 2))),
		appearanceGML("appearanceMember", "rgbTexture",
			holed.textureGML("b-", imageURI("b.jpg")+"<app:wrapMode>mirror</app:wrapMode>", 2)))
	for _, content := range []string{gml, holed.texturedJSON(`"default-theme-texture":"rgbTexture",`, "infrared",
		"rgbTexture")} {
		c := readBeside(t, local, content, nil)
		equal(t, "the default", c.areaIn(jpegImage), 84)
		equal(t, "its wrap", c.features[0].Paints[0].Wrap, [2]tiles.Wrap{tiles.Mirror, tiles.Mirror})
		mentions(t, c.notes(), `"infrared", "rgbTexture"`, "Options.Theme")
		equal(t, "the one chosen", readBeside(t, importer.Options{Theme: "infrared"}, content, nil).areaIn(pngImage),
			84)
		c = readBeside(t, importer.Options{Theme: "winter"}, content, nil)
		c.warned(t, "missing-theme", 1, `"infrared", "rgbTexture"`)
		equal(t, "paints", len(c.features[0].Paints), 0)
	}
}

func TestTheFrontComesFirst(t *testing.T) {
	back := holed.textureGML("b-", "<app:isFront>false</app:isFront>"+imageURI("a.png"), 2)
	model := func(data ...string) string {
		return cityGML("", holed.ringedBuilding("b", appearanceGML("appearance", "", data...)))
	}
	equal(t, "the back alone", readBeside(t, local, model(back), nil).areaIn(pngImage), 84)
	equal(t, "a texture",
		readBeside(t, local, model(back, holed.textureGML("b-", imageURI("b.jpg"), 2)), nil).areaIn(jpegImage), 84)
	colour := "<app:X3DMaterial><app:diffuseColor>1 0 0</app:diffuseColor><app:target>#b-0</app:target>" +
		"</app:X3DMaterial>"
	equal(t, "a colour", readBeside(t, local, model(back, colour), nil).areaIn(pngImage), 0)
}

// Trouble with a texture costs a counted warning and a plain colour, and never geometry.
func TestTroubledTextures(t *testing.T) {
	const square = "vt 0 0\nvt 2 0\nvt 2 2\nvt 0 2\n"
	for name, test := range map[string]struct{ places, image, textured, warning, words string }{
		"tiling":       {square, "a.png", pngImage, "", ""},
		"equal places": {strings.Repeat("vt 0.5 0.5\n", 4), "a.png", pngImage, "", ""},
		"TIFF":         {square, "c.tif", tiffImage, "", ""},
		"WebP":         {square, "d.webp", webpImage, "", ""},
		"no material":  {square, "", "", "missing-material", "texture coordinates"},
		"no image":     {square, "gone.png", "", "missing-texture", "gone.png"},
		"not an image": {square, "m.mtl", "", "bad-texture", "convert it"},
		"cut short":    {square, "short.png", "", "bad-texture", "short.png"},
		"no places":    {"", "a.png", "", "bad-texture", "model"},
		"not numbers":  {"vt nan 0\n" + square, "a.png", "", "bad-texture", "model"},
	} {
		t.Run(name, func(t *testing.T) {
			obj := "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 0 3 0\n" + test.places + "f 1/1 2/2 3/3 4/4\n"
			if test.image != "" {
				obj = "mtllib m.mtl\nusemtl m\n" + obj
			}
			c := readBeside(t, local, obj, files{
				"m.mtl":     "newmtl m\nKd 1 0 0\nmap_Kd " + test.image,
				"c.tif":     tiffImage,
				"d.webp":    webpImage,
				"short.png": pngImage[:12],
			})
			equal(t, "area", c.area(), 9)
			if test.image != "" {
				equal(t, "the plain colour", c.redArea(), 9)
			}
			if test.warning == "" {
				equal(t, "textured area", c.areaIn(test.textured), 9)
				equal(t, "warnings", len(c.Warnings), 0)
			} else {
				equal(t, "paints", len(c.features[0].Paints), 0)
				c.warned(t, test.warning, 1, test.words)
			}
		})
	}
	short := strings.Replace(cube(1).textureGML("b-", imageURI("a.png"), 2), `#b-0-0">`, `#b-0-0">1 2 3 4 `, 1)
	c := readBeside(t, local, cityGML("", cube(1).ringedBuilding("b", appearanceGML("appearance", "", short))), nil)
	c.warned(t, "bad-texture", 1)
	equal(t, "the other faces", c.areaIn(pngImage), 5)
	refused(t, importer.Options{Strict: true}, holed.texturedJSON("", "t"), "a.png", "missing-texture")
}

func TestMapOptionsAndNames(t *testing.T) {
	obj := "mtllib M.MTL\nusemtl m\n" + cube(4).texturedOBJ()
	for _, line := range []string{
		`map_Kd Façades\old WALL.PNG`, `MAP_KD -bm 0.5 -blendu off -mm 0 1 -t 0 0 "façades/Old wall.png"`,
		"map_Kd façades/Old%20wall.png",
		`map_Kd C:\Users\maker\Desktop\façades\Old wall.png`, "map_Kd fac\u0327ades/Old wall.png",
		"map_Kd -s 1 1 7 up.png", "map_Kd bare.png",
	} {
		c := readBeside(t, local,
			obj, files{
				"m.mtl":                "newmtl m\n" + line,
				"façades/Old wall.png": pngImage,
				"up.png":               pngImage,
				"textures/bare.png":    pngImage,
			})
		equal(t, line, c.areaIn(pngImage), 96)
		c.checkDraped(t, unmoved)
	}
	square := shape{{flat(0, 0, 0, 5, 0, 5, 5, 0, 5)}}
	c := readBeside(t, local, "mtllib m.mtl\nusemtl m\n"+square.texturedOBJ(),
		files{"m.mtl": "newmtl m\nmap_Kd -clamp on -s 2 3 -o 1 0.5 0 a.png"})
	c.checkDraped(t, func(p vec.V) vec.V { return vec.V{X: 2*p.X + 5, Y: 3*p.Y + 5} })
	equal(t, "wrap", c.features[0].Paints[0].Wrap, clamped)

	far := square.moved(vec.V{X: 640_000.01, Y: 5_120_000.01})
	c = readBeside(t, local, "mtllib m.mtl\nusemtl m\n"+far.texturedOBJ(), files{"m.mtl": "newmtl m\nmap_Kd a.png"})
	for _, uv := range c.features[0].UVs[0] {
		near(t, "a place from map coordinates", math.Mod(float64(uv[0]), 1), 0.002, 1e-5)
	}
}

func TestPLYTextures(t *testing.T) {
	const head = "ply\nformat ascii 1.0\ncomment TextureFile b.jpg\ncomment TextureFile a.png\nelement vertex 3\n" +
		"property float x\nproperty float y\nproperty float z\n"
	const faces = "element face 1\nproperty list uchar int vertex_indices\n"
	for image, content := range map[string]string{
		jpegImage: head + "property float s\nproperty float t\n" + faces +
			"end_header\n0 0 0 0 0\n10 0 0 2 0\n0 10 0 0 1\n3 0 1 2\n",
		pngImage: head + faces + "property list uchar float texcoord\nproperty int texnumber\nend_header\n0 0 0\n" +
			"10 0 0\n0 10 0\n3 0 1 2 6 0 0 2 0 0 1 1\n",
	} {
		c := readBeside(t, local, content, nil)
		equal(t, "textured area", c.areaIn(image), 50)
		equal(t, "arrays", len(c.features[0].Arrays), 0)
		c.checkDraped(t, unmoved)
	}
}

const plainlyTextured = `{"pbrMetallicRoughness":{"baseColorTexture":{"index":0}}}`

var embeddedWebP = texturedGLB("", plainlyTextured,
	`"textures":[{"extensions":{"EXT_texture_webp":{"source":0}}}],"images":[{"bufferView":3}],`)

func TestGLTFTextures(t *testing.T) {
	for _, content := range []string{embeddedWebP, b3dm("", "", "", embeddedWebP)} {
		c := read(t, content)
		equal(t, "textured area", c.areaIn(webpImage), 50)
		c.checkDraped(t, unmoved)
		equal(t, "without textures", len(readWith(t, importer.Options{NoTextures: true}, content).features[0].Paints),
			0)
	}
	// The second set of places is the first turned by a quarter, and half as wide.
	const material = `{"pbrMetallicRoughness":{"baseColorFactor":[1,0.2140,0,1],` +
		`"baseColorTexture":{"index":0,"extensions":{"KHR_texture_transform":
{"texCoord":1,"scale":[1,2],"rotation":1.5707963267949,"offset":[0,1]}}}}}`
	for _, uri := range []string{"A.png",
		"data:image/png;base64," + base64.StdEncoding.EncodeToString([]byte(pngImage))} {
		c := readBeside(t, local, texturedGLB(`"scale":[-1,1,1],`, material,
			`"textures":[{"source":0,"sampler":0}],"samplers":[{"wrapS":33071,"wrapT":33648}],"images":[{"uri":"`+uri+
				`"}],`), nil)
		c.checkDraped(t, func(p vec.V) vec.V { return vec.V{X: -p.X, Y: p.Y} })
		paint := c.features[0].Paints[0]
		equal(t, "wrap", paint.Wrap, [2]tiles.Wrap{tiles.Clamp, tiles.Mirror})
		equal(t, "tint", paint.Tint, shading.RGB(255, 127, 0))
	}
	for root, words := range map[string]string{
		`"textures":[{"extensions":{"MSFT_texture_dds":{"source":0}}}],`: "convert it",
		`"textures":[{"source":4}],`:                                     "out of bounds",
		`"textures":[{"source":0}],"images":[{"bufferView":0}],`:         "image 0",
		"": "texture 0",
	} {
		c := read(t, texturedGLB("", plainlyTextured, root))
		equal(t, "area", c.area(), 50)
		c.warned(t, "bad-texture", 1, words)
	}
}

// The files hold a cube of 4 m, as gltfpack and Draco's encoder packed it.
func TestCompressedPlaces(t *testing.T) {
	for _, name := range []string{"draped-meshopt.glb", "draped-draco.glb"} {
		if hasCgo || !strings.Contains(name, "draco") {
			c := readBeside(t, importer.Options{Up: "z"}, sample(t, name), nil)
			near(t, name, c.areaIn(pngImage), 96, 0.01)
			c.checkDraped(t, unmoved)
		}
	}
}

func TestImagesInZipsAndOnServers(t *testing.T) {
	all := files{"pictures/a.png": pngImage}
	for i := range 40 {
		all[fmt.Sprintf("models/%d.json",
			i)] = strings.Replace(holed.moved(vec.V{X: float64(i)}).texturedJSON("", "t"), "a.png", "../Pictures/A.png",
			1)
	}
	equal(t, "a zip", readInputs(t, local, files{"city.zip": all.zip(zip.Deflate)}.write(t)).areaIn(pngImage), 40*84)

	server := httptest.NewServer(http.FileServer(http.Dir(files{
		"m.json": holed.texturedJSON("", "t"),
		"a.png":  pngImage,
	}.write(t))))
	defer server.Close()
	equal(t, "a URL", readInputs(t, local, server.URL+"/m.json").areaIn(pngImage), 84)
}

func TestImagesOutsideTheInputAreNotRead(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		t.Error("a model made the import ask a server")
	}))
	defer server.Close()
	dir := files{"private.png": pngImage, "city/keep": ""}.write(t)
	private := filepath.Join(dir, "private.png")
	model := filepath.Join(dir, "city", "m.json")
	for link, target := range map[string]string{"link.png": private, "up": dir} {
		if err := os.Symlink(target, filepath.Join(dir, "city", link)); err != nil {
			t.Fatal(err)
		}
	}
	for _, uri := range []string{"../private.png", `..\\private.png`, "%2e%2e/private.png", private,
		"file://" + private, "link.png", "LINK.png", "UP/PRIVATE.png", server.URL + "/a.png"} {
		writeFile(t, model, strings.Replace(holed.texturedJSON("", "t"), "a.png", uri, 1))
		c := readInputs(t, local, model)
		equal(t, uri, len(c.features[0].Paints), 0)
		c.warned(t, "missing-texture", 1)
	}
}

func TestWatchSeesWhatAnImportDependsOn(t *testing.T) {
	dir := files{
		"m.obj": "mtllib m.mtl\nusemtl m\n" + holed.texturedOBJ(),
		"m.mtl": "newmtl m\nmap_Kd gone.png",
		"a.csv": "id,a\nm,1",
	}.write(t)
	var seen []string
	o := importer.Options{
		Attributes: importer.Attributes{File: filepath.Join(dir, "a.csv")},
		Watch:      func(path string) { seen = append(seen, filepath.Base(path)) },
	}
	readInputs(t, o, filepath.Join(dir, "m.obj"))
	mentions(t, strings.Join(seen, " "), "m.obj", "m.mtl", "gone.png", "a.csv")
}
