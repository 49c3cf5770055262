package importer_test

import (
	"encoding/hex"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"citylod/importer"
	"citylod/internal/vec"
)

var (
	fbxZUp   = []fbxRecord{fbxInt("UpAxis", 2), fbxInt("FrontAxis", 1), fbxInt("FrontAxisSign", -1)}
	fbxWing  = fbx{shape: wing, settings: append(slices.Clip(fbxZUp), fbxDouble("UnitScaleFactor", 100))}
	wing3DS  = wing.object3DS("Wing")
	mirrored = func(p vec.V) vec.V { return vec.V{X: -p.X, Y: p.Y, Z: p.Z} }
)

func (f fbx) withImage(name, embedded string) fbx {
	f.image, f.embedded = name, embedded
	return f
}

func map3DS(name string) string { return chunk3DS(0xa200, chunk3DS(0xa300, name+"\x00")) }

func node3DS(number uint16, name string, tracks ...string) string {
	return chunk3DS(0xb002, chunk3DS(0xb030, pack(number)), chunk3DS(0xb010, name+"\x00\x00\x00\x00\x00\xff\xff"),
		strings.Join(tracks, ""))
}

func position3DS(x float32) string {
	return chunk3DS(0xb020, strings.Repeat("\x00", 10), pack[uint32](1, 0), "\x00\x00", pack(x, 0, 0))
}

func TestDesignsFollowTheirOwnUnitsAndAxes(t *testing.T) {
	needAssimp(t)
	xUp := func(p vec.V) vec.V { return vec.V{X: p.Z, Y: -p.X, Z: -p.Y} }
	inches := fbx{shape: wing.inUnits(0.0254)}
	inches.settings = append(slices.Clip(fbxZUp), fbxDouble("UnitScaleFactor", 2.54))
	millimetres := chunk3DS(0x0100, pack[float32](1/25.4))
	turnedAxes := chunk3DS(0x4160, pack[float32](0, 1, 0, 1, 0, 0, 0, 0, 1, 5, 6, 7))
	for name, content := range map[string]string{
		"COLLADA":               dae{}.String(),
		"COLLADA in UTF-16":     utf16(dae{}.String()),
		"COLLADA, Y by default": dae{shape: wing.mapped(yUp), asset: "<title/>"}.String(),
		"COLLADA, X up":         dae{shape: wing.mapped(xUp), asset: "<up_axis>X_UP</up_axis>"}.String(),
		"COLLADA in inches": dae{
			shape: wing.inUnits(0.0254),
			asset: `<unit meter="0,0254" name="inch"/><up_axis>Z_UP</up_axis>`,
		}.String(),
		"FBX, Y and cm by default": fbx{shape: wing.mapped(yUp).inUnits(0.01)}.binary(),
		"FBX in inches":            inches.binary(),
		"FBX as text":              inches.text(),
		"3DS":                      file3DS("", wing3DS, ""),
		"3DS in mm":                file3DS("", millimetres+wing.inUnits(0.001).object3DS("Wing"), ""),
		"3DS with mirrored axes": file3DS("", wing.object3DS("Wing", turnedAxes),
			chunk3DS(0xb000, node3DS(0, "Wing", position3DS(9)))),
	} {
		c := read(t, content)
		c.checkWing(t, name, unmoved, 1e-4)
		near(t, name+": red", c.redArea(), 1080, 0.01)
		equal(t, name+": id", c.ids(), "stdin")
		equal(t, name+": warnings", len(c.Warnings), 0)
	}
}

func TestMirroredDesignsFaceOutward(t *testing.T) {
	needAssimp(t)
	leftHanded := fbxWing
	leftHanded.settings = append(slices.Clip(leftHanded.settings), fbxInt("CoordAxisSign", -1))
	scaled := fbxWing
	scaled.node = []fbxRecord{rec("P", "Lcl Scaling", "Lcl Scaling", "", "A", -1.0, 1.0, 1.0)}
	for name, content := range map[string]string{
		"COLLADA":         dae{nodes: daeNode("a", "<scale>-1 1 1</scale>"+daeInstance)}.String(),
		"FBX by its axes": leftHanded.binary(),
		"FBX by its node": scaled.binary(),
	} {
		c := read(t, content)
		c.checkWing(t, name, mirrored, 1e-4)
		c.warned(t, "reversed-face", 0)
	}
}

func TestFlagsOverrideWhatADesignStates(t *testing.T) {
	needAssimp(t)
	wrong := dae{shape: wing.mapped(yUp).inUnits(0.3048), asset: `<unit meter="0.01"/><up_axis>Z_UP</up_axis>`}
	offset := vec.V{X: 500_000, Y: 5_500_000, Z: 80}
	c := readWith(t, importer.Options{Up: "y", UnitM: 0.3048, OffsetM: offset.Array()}, wrong.String())
	c.checkWing(t, "flags", offset.Add, 1e-4)
	mentions(t, c.notes(), "COLLADA: Y is up and lengths are in feet")
}

func TestDesignsInMapCoordinates(t *testing.T) {
	needAssimp(t)
	far := vec.V{X: 500_000.123, Y: 5_500_000.456, Z: 80}
	read(t, dae{shape: wing.moved(far)}.String()).checkWing(t, "points", far.Add, 1e-4)
	byNode := dae{nodes: daeNode("a", "<translate>500000.123 5500000.456 80</translate>"+daeInstance)}
	read(t, byNode.String()).checkWing(t, "a node", far.Add, 1e-4)

	rounded := fbxWing
	rounded.shape = wing.moved(far)
	read(t, rounded.binary()).warned(t, "rounded-coordinates", 1, "stdin, by up to 0.33 m")
}

func TestDesignTransparency(t *testing.T) {
	needAssimp(t)
	shader := func(tool, mode, colour string, factor float64) string {
		transparent := fmt.Sprintf(`<transparent%s><color>%s</color></transparent>`, mode, colour)
		if colour == "" {
			transparent = ""
		}
		return dae{
			asset:  `<contributor><authoring_tool>` + tool + `</authoring_tool></contributor>`,
			shader: fmt.Sprintf(`%s%s<transparency><float>%v</float></transparency>`, daeRed, transparent, factor),
		}.String()
	}
	glass := fbxWing
	glass.material = []fbxRecord{fbxDouble("Opacity", 0.25)}
	for name, test := range map[string]struct {
		content string
		opacity float64
	}{
		"A_ONE":          {shader("", ` opaque="A_ONE"`, "0 0 0 0.5", 0.5), 0.25},
		"RGB_ZERO":       {shader("", ` opaque="RGB_ZERO"`, "0.75 0.75 0.75 1", 1), 0.25},
		"old SketchUp":   {shader("Google SketchUp 6.4", "", "1 1 1 1", 0.75), 0.25},
		"a factor of 0":  {shader("", "", "", 0), 1},
		"Autodesk's own": {shader("FBX COLLADA exporter", "", "", 0.75), 0.25},
		"FBX":            {glass.binary(), 0.25},
		"3DS":            {file3DS(chunk3DS(0xa050, chunk3DS(0x0030, pack[int16](75))), wing3DS, ""), 0.25},
	} {
		near(t, name, read(t, test.content).triangles()[0].material.Opacity(), test.opacity, 0.04)
	}
}

func TestSidesOfDesigns(t *testing.T) {
	needAssimp(t)
	canopy := shape{{flat(3, 0, 0, 2, 0, 2, 2, 0, 2)}}
	both := `<extra><technique profile="GOOGLEEARTH"><double_sided>1</double_sided></technique></extra>`
	equal(t, "COLLADA", read(t, dae{shape: canopy, extra: both}.String()).twoSidedArea(), 4)
	equal(t, "3DS", read(t, file3DS(chunk3DS(0xa081), canopy.object3DS("a"), "")).twoSidedArea(), 4)

	doubled := slices.Clone(wing)
	for _, p := range wing {
		doubled = append(doubled, polygon{p[0].reversed()})
	}
	c := read(t, dae{shape: doubled}.String())
	equal(t, "faces back to back", c.twoSidedArea(), 0)
	near(t, "half of them look inward", c.volume(), 0, 1e-6)
}

func TestDesignTextures(t *testing.T) {
	needAssimp(t)
	const windows = `C:\Users\me\My maps\Wall.PNG`
	embedded := dae{image: "<data>" + hex.EncodeToString([]byte(pngImage)) + "</data>"}
	for name, test := range map[string]struct{ content, beside string }{
		"COLLADA":             {daeImage("my%20maps/wall.png").String(), "my maps/wall.png"},
		"COLLADA, a file URL": {daeImage("file:///C:/My%20maps/wall.png").String(), "wall.png"},
		"COLLADA, embedded":   {embedded.String(), "other"},
		"FBX":                 {fbxWing.withImage(windows, "").binary(), "my maps/wall.png"},
		"FBX, in its folder":  {fbxWing.withImage(`..\..\wall.png`, "").text(), "model.fbm/wall.png"},
		"FBX, embedded":       {fbxWing.withImage(windows, pngImage).binary(), "other"},
		"FBX text, embedded":  {fbxWing.withImage(windows, pngImage).text(), "other"},
		"3DS":                 {file3DS(map3DS("WALL.PNG"), wing3DS, ""), "wall.png"},
	} {
		t.Run(name, func(t *testing.T) {
			more := files{test.beside: pngImage}
			c := readBeside(t, importer.Options{}, test.content, more)
			near(t, "textured area", c.areaIn(pngImage), 1080, 0.01)
			c.checkDraped(t, unmoved)
			equal(t, "without textures", len(readBeside(t, importer.Options{NoTextures: true}, test.content, more).
				features[0].Paints), 0)
		})
	}
}

func TestIDsOfDesigns(t *testing.T) {
	needAssimp(t)
	at := func(name string, x int, more string) string {
		return daeNode(name, fmt.Sprintf(`<translate>%d 0 0</translate><instance_node url="#wing"/>%s`, x, more))
	}
	hidden := `<extra><technique profile="FCOLLADA"><visibility>0</visibility></technique></extra>`
	c := read(t, dae{
		library: `<node id="wing">` + daeInstance + `</node>`,
		nodes: daeNode("SketchUp", at("Tower", 0, at("Roof", 50, ""))+at("Tower", 100, "")+at("Old", 150, hidden)+
			daeNode("Houses", at("DEBY_4711042", 200, "")+at("Box12345", 250, ""))),
	}.String())
	equal(t, "ids", c.ids(), "stdin/Tower stdin/Tower-2 stdin/Houses DEBY_4711042")
	equal(t, "parent", c.features[3].Parent, "stdin")
	equal(t, "the tower with its roof", c.only(0).size().X, 75)
	c.warned(t, "unread", 1, "hidden nodes")

	two := file3DS("", wing.object3DS("S\xfcd")+wing.moved(vec.V{X: 50}).object3DS("Nord"), "")
	equal(t, "3DS", read(t, two).ids(), "stdin/Süd stdin/Nord")
	instances := chunk3DS(0xb000, node3DS(0, "Wing", position3DS(0)), node3DS(1, "Wing", position3DS(50)))
	equal(t, "instances in 3DS", read(t, file3DS("", wing3DS, instances)).size().X, 75)

	custom := fbxWing
	custom.node = []fbxRecord{rec("P", "use", "KString", "", "U", "school")}
	equal(t, "FBX", string(read(t, custom.binary()).features[0].Attributes), `{"name":"Wing","use":"school"}`)
}

func TestDamagedDesignsAreRefused(t *testing.T) {
	needAssimp(t)
	half := func(content string) string { return content[:len(content)/2] }
	for _, content := range []string{dae{}.String(), fbxWing.binary(), file3DS("", wing3DS, ""), ifcFile("", "")} {
		refused(t, local, half(content), "stdin", "cut short")
	}
	refused(t, local, strings.Replace(dae{}.String(), `source="#v"`, `source="#gone"`, 1), "stdin", "Assimp", "export")
	loop := dae{nodes: `<node id="a"><instance_node url="#a"/><instance_node url="#a"/></node>`}
	refused(t, local, loop.String(), "instances hold one another")
	refused(t, local, strings.Replace(fbxWing.text(), "7400", "6100", 1), "6100", "FBX 2011")
}

func TestDesignsReachNoURLAndNoOutsideFile(t *testing.T) {
	needAssimp(t)
	needPROJ(t)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		t.Errorf("a model made the import ask for %s", r.URL)
	}))
	defer server.Close()
	private := dae{library: `<node id="n">` + daeInstance + `</node>`}.String()
	dir := files{"private.png": pngImage, "private.dae": private, "city/m.dae": daeImage("a.png").String()}.write(t)
	for _, name := range []string{"private.png", "private.dae"} {
		check(t, os.Symlink(filepath.Join(dir, name), filepath.Join(dir, "city", "link"+filepath.Ext(name))))
	}
	readInCity := func(content string) city {
		writeFile(t, filepath.Join(dir, "city", "model"), content)
		return readInputs(t, importer.Options{}, filepath.Join(dir, "city", "model"))
	}
	outside := []string{"../private", dir + "/private", "file://" + dir + "/private", "link", server.URL + "/a"}
	for _, stem := range outside {
		image, other := stem+".png", stem+".dae"
		for _, content := range []string{
			daeImage(image).String(), fbxWing.withImage(image, "").binary(), file3DS(map3DS(image), wing3DS, ""),
			kml(placemark("", "m.dae", resourceMap("a.png", image))),
		} {
			c := readInCity(content)
			equal(t, image, len(c.features[0].Paints), 0)
			c.warned(t, "missing-texture", 1)
		}

		links := dae{nodes: daeNode("a", daeInstance) +
			daeNode("b&secret;", `<instance_node url="`+other+`#n"/><instance_geometry url="`+other+`#g"/>`)}
		entity := `<!DOCTYPE COLLADA [<!ENTITY secret SYSTEM "` + other + `">]><COLLADA `
		c := readInCity(strings.Replace(links.String(), "<COLLADA ", entity, 1))
		equal(t, other, c.area(), 1080)
		c.warned(t, "bad-link", 2)

		c = readInCity(kml(placemark("<name>inside</name>", "m.dae", ""), placemark("", other, ""),
			`<NetworkLink><Link><href>`+other+`</href></Link></NetworkLink>`))
		equal(t, other, c.ids(), "inside")
		c.warned(t, "bad-link", 1)
		c.warned(t, "unread", 1, "NetworkLink")

		texture := `#50=IFCIMAGETEXTURE(.T.,.T.,$,$,$,'` + image + `');
#51=IFCDOCUMENTREFERENCE('` + other + `',$,$,$,$);`
		c = readInCity(ifcFile("", texture))
		equal(t, "IFC", len(c.features[0].Paints), 0)
		c.warned(t, "unread", 1, "IfcImageTexture")
	}
}
