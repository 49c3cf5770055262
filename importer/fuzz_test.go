package importer_test

import (
	"archive/zip"
	"encoding/binary"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"citylod/importer"
	"citylod/internal/vec"
	"citylod/tiles"
)

// By default the fuzzer spends up to a minute shrinking each input that reaches new code, which leaves it no time to
// fuzz. The flag -fuzzminimizetime still overrides this.
func init() {
	testing.Init()
	if err := flag.Set("test.fuzzminimizetime", "10x"); err != nil {
		panic(err)
	}
}

func allocated() uint64 {
	s := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(s)
	return s[0].Value.Uint64()
}

// survive checks that any input gives an error or sound features, within bounded memory.
func survive(t *testing.T, input string, o importer.Options) {
	o.Stdin = strings.NewReader(input)
	o.Workers = 1
	before := allocated()
	_, _ = importer.Read(t.Context(), []string{"-"}, o, func(f *tiles.Feature) error {
		if len(f.Triangles) == 0 || len(f.Materials) != len(f.Triangles) ||
			len(f.Normals) != 0 && len(f.Normals) != len(f.Triangles) {
			t.Errorf("%d triangles have %d materials and %d normals",
				len(f.Triangles), len(f.Materials), len(f.Normals))
		}
		outOfRange := func(tri [3]uint32) bool { return int(slices.Max(tri[:])) >= len(f.Positions) }
		if slices.ContainsFunc(f.Triangles, outOfRange) {
			t.Error("an index is out of range")
		}
		if slices.ContainsFunc(f.Positions, func(p [3]float64) bool { return !(vec.Of(p).Len() < math.MaxFloat32) }) {
			t.Error("a position is not finite")
		}
		checkDress(t, f)
		if len(f.Attributes) > 0 && !json.Valid(f.Attributes) {
			t.Errorf("the attributes are not JSON: %s", f.Attributes)
		}
		return nil
	})
	if used := allocated() - before; used > 512<<20+uint64(len(input))<<14 {
		t.Errorf("%d bytes of input took %d of memory", len(input), used)
	}
}

func checkDress(t *testing.T, f *tiles.Feature) {
	n := len(f.Triangles)
	if want := n * min(1, len(f.Paints)); len(f.PaintOf) != want || len(f.UVs) != want {
		t.Fatalf("%d triangles and %d paints have %d numbers and %d places",
			n, len(f.Paints), len(f.PaintOf), len(f.UVs))
	}
	for i, uvs := range f.UVs {
		paint := f.PaintOf[i]
		if paint < -1 || int(paint) >= len(f.Paints) ||
			slices.ContainsFunc(uvs[:], func(uv [2]float32) bool { return uv[0]*0 != uv[1]*0 }) {
			t.Errorf("a triangle has the paint %d and the places %v", paint, uvs)
		}
	}
	for _, a := range f.Arrays {
		if len(a.Values) != a.Components*[]int{len(f.Positions), 3 * n, n}[a.Association] {
			t.Errorf("the array %q has %d values", a.Name, len(a.Values))
		}
	}
}

// FuzzTextures reads any model beside an image, a world file and materials.
func FuzzTextures(f *testing.F) {
	world := "<GeoreferencedTexture>" + imageURI("a.png") + "<target>#b-</target></GeoreferencedTexture>"
	for _, seed := range []string{
		cityGML("",
			holed.ringedBuilding("b", appearanceGML("appearance", "t", holed.textureGML("b-", imageURI("a.png"), 2)))),
		cityGML("", holed.ringedBuilding("b", ""),
			appearanceGML("appearanceMember", "t", holed.textureGML("b-", imageURI("a.png"), 3), world)),
		holed.texturedJSON("", "t", "u"), "mtllib m\nusemtl m\n" + holed.texturedOBJ(),
	} {
		f.Add(seed, "newmtl m\nmap_Kd -s 2 2 -clamp on A.png", "1 0 0 -1 0 0")
	}
	for _, mtl := range []string{"map_Kd a.png\nmap_d -imfchan m a.png\nd 0.5", "disp -mm 0 0.05 -s 2 2 a.png"} {
		f.Add("mtllib m\no cage\nusemtl m\nv 0 0 0\nv 4 0 0\nv 4 4 0\nv 0 4 1\nvt 0 0\nvt 1 0\nvt 1 1\n"+
			"f 1/1 2/2 3/3 4/1\n", "newmtl m\n"+mtl, "")
	}
	options := local
	options.Subdivide = []string{"cage"}
	f.Fuzz(func(t *testing.T, model, mtl, world string) {
		survive(t, files{"model": model, "m": mtl, "a.pgw": world, "a.png": pngImage}.zip(zip.Store), options)
	})
}

// fuzzReader keeps the time for the readers by leaving PROJ out where the format allows.
func fuzzReader(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) { survive(t, input, importer.Options{CRS: "local"}) })
}

var holed = shape{{flat(0, 0, 0, 10, 0, 10, 10, 0, 10), flat(0, 3, 3, 3, 7, 7, 7, 7, 3)}}

func FuzzCityJSON(f *testing.F) {
	family := new(document)
	family.add("p", "Building", `"children":["c"],"attributes":{"a":"\u00e9"},`, family.geometry("0", holed))
	family.add("c", "BuildingPart", `"parents":["p"],`, family.geometry("1.2", cube(2)))
	fuzzReader(f, sample(f, "house.city.json"), sample(f, "house.city.jsonl"), templateJSON(identityMatrix),
		family.String(), `{"feature":`+sequenceFeature("a", "")+`,"metadata":`+sequenceHeader+"}")
}

func FuzzCityGML(f *testing.F) {
	arc := onePolygon(`<Ring><curveMember><Arc gml:id="a"><posList>0 0 0 1,5 1 0 3 0 0</posList></Arc></curveMember>` +
		`<curveMember><OrientableCurve orientation="-"><baseCurve xlink:href="#a"/></OrientableCurve></curveMember>` +
		`<coord><X>1</X><Y>-4</Y></coord></Ring>`)
	family := house(solidAt(1, cube(2)[:3]), surfaceAt(3, "Window", southWindow)).
		with(housePart("p", sidesAt(2, cube(2)[:3]))).gml(func(s shape) shape { return s })
	linked := member("Building", "b", `<buildingPart xlink:href="#house"/><surfaceData xlink:href="#m"/>`) +
		element("member", family) + element("appearanceMember", redMaterial("m", "#p"))
	fuzzReader(f, cityGML("", arc), cityGML("", linked), sample(f, "house.gml"),
		`<!DOCTYPE a [<!ENTITY b "c">]>`+cityGML("", holed.building("h"),
			implicitGML("i", identityMatrix, `<relativeGMLGeometry xlink:href="#h-"/>`, vec.V{X: 5}),
			member("TINRelief", "t",
				`<lod>1</lod><a><B><c><![CDATA[x]]>&amp;<!-- y --></c></B></a><tin><OrientableSurface orientation="-">`+
					`<baseSurface><Triangle><exterior><coordinates>0,0,0 1,0,0 0,1,0</coordinates></exterior>`+
					`</Triangle></baseSurface></OrientableSurface></tin>`)))
}

func FuzzGeoJSON(f *testing.F) {
	seeds := []string{"[" + footprint(`"building:part":"yes","height":"40'2\"","min_height":"1,5"`,
		holed[0]) + "," + footprint("", holed[0]) + "]"}
	for _, roof := range []string{"mansard", "onion", "skillion", "round"} {
		seeds = append(seeds, footprint(`"levels":3,"roof:direction":"NE","roof:shape":"`+roof+`"`, polygon{ell}))
	}
	fuzzReader(f,
		append(seeds, `{"crs":{"properties":{"name":"x"}},"features":[{"type":"GeometryCollection","geometries":[`+
			`{"type":"MultiPolygon","coordinates":[[[[0,0,1],[9,0,1],[0,9,1]]]]}]}]}`)...)
}

func FuzzOSMXML(f *testing.F) { fuzzReader(f, sample(f, "house.osm"), courtyardOSM) }

func FuzzOBJ(f *testing.F) {
	for _, seed := range []string{sample(f,
		"house.obj"), "v 0 0 0 1 0 0\nv 1,5 0 0\nv 0 1 0\nvn 0 0 1\ng a\nf 1//1 \\\n-2/1/1 3\n"} {
		f.Add(seed, sample(f, "house.mtl"))
	}
	f.Fuzz(func(t *testing.T, obj, mtl string) {
		survive(t, files{"house.obj": obj, "house.mtl": mtl}.zip(zip.Store), importer.Options{CRS: "local"})
	})
}

func FuzzPLY(f *testing.F) {
	fuzzReader(f, sample(f, "house.ply"), valuedPLY(holed), binaryPLY(binary.LittleEndian, "binary_little_endian"),
		binaryPLY(binary.BigEndian, "binary_big_endian"),
		textPLY("property int r\nproperty int g\nproperty int b\n", "9 inf 0",
			"element tristrips 1\nproperty list int int vertex_indices\n", "3 0 1 2\n6 0 1 2 3 -1 2\n"))
}

// FuzzGLTF changes the JSON and the binary chunk apart, so that their lengths stay right.
func FuzzGLTF(f *testing.F) {
	for _, seed := range []string{
		richGLTF, metadataTile, embeddedWebP, sample(f, "house-draco.glb"), sample(f, "house-meshopt.glb"),
		withFeatureMetadata("_ID", `{"divisor":3}`),
		texturedGLB("", `{"extensions":{"KHR_techniques_webgl":{"values":{"u_color":[1,0,0]}}}}`, ""),
		newGLTF().with(`"extensions":{"CESIUM_RTC":{"center":[1e5,1e6,0]}},"nodes":[{"mesh":0,"weights":[1]}],` +
			`"meshes":[{"primitives":[{"attributes":{"POSITION":0},"targets":[{"POSITION":0}]}]}]`),
	} {
		end := 20 + binary.LittleEndian.Uint32([]byte(seed[12:]))
		f.Add(seed[20:end], seed[end+8:])
	}
	f.Add(sample(f, "house.gltf"), "")
	f.Fuzz(func(t *testing.T, text, body string) { survive(t, glb(text, body), importer.Options{CRS: "local"}) })
}

func FuzzTiles(f *testing.F) {
	f.Add(implicitTileset, subtree(), batchedTile)
	f.Add(`{"root":{"refine":"ADD","children":[{"content":{"uri":"c/1_0_0.glb"}},`+
		`{"contents":[{"uri":"tileset.json"}]}]}}`, "",
		"cmpt"+pack(1, uint32(16+len(batchedTile)), 1)+batchedTile)
	f.Fuzz(func(t *testing.T, tileset, subtree, tile string) {
		set := files{"tileset.json": tileset, "s/0_0_0.subtree": subtree, "c/1_0_0.glb": tile}
		survive(t, set.zip(zip.Store), importer.Options{CRS: "local"})
	})
}

// FuzzB3DM changes a tile's tables apart, so that their lengths stay right.
func FuzzB3DM(f *testing.F) {
	f.Add(`{"BATCH_LENGTH":2,"RTC_CENTER":[1,2,3]}`,
		fmt.Sprintf(inExtension, fmt.Sprintf(hierarchyJSON, `"parentCounts":[1,2,1,0,0],"parentIds":[2,2,4,3]`)),
		pack[int16](1, 1, 0, 2, 2, 1910))
	f.Fuzz(func(t *testing.T, features, batch, body string) {
		survive(t, b3dm(features, batch, body, batchedModel), local)
	})
}

// FuzzWrappers covers archives, compression, encodings, detection and coordinate systems.
func FuzzWrappers(f *testing.F) {
	house := cityJSON("EPSG:4326", holed.inDegrees(5, 52))
	for _, seed := range []string{files{"a/b.json": house}.zip(zip.Deflate), gzipped(house), zstded(house),
		utf16(house), cityJSON("EPSG:2263", holed)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) { survive(t, input, importer.Options{}) })
}
