package importer_test

import (
	"archive/zip"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"citylod/importer"
	"citylod/internal/vec"
)

// readKML imports placemarks whose model is the wing, in inches. The frame's origin is at 8 E, 50 N.
func readKML(t *testing.T, features ...string) city {
	t.Helper()
	needAssimp(t)
	needPROJ(t)
	inches := dae{shape: wing.inUnits(0.0254), asset: `<unit meter="0.0254"/><up_axis>Z_UP</up_axis>`}
	return readInputs(t, importer.Options{}, files{"plan.kml": kml(features...), "m.dae": inches.String()}.write(t))
}

func TestKMLPlacement(t *testing.T) {
	mode := func(name string) string { return location(8, 50, 30) + "<altitudeMode>" + name + "</altitudeMode>" }
	raised := vec.V{Z: 30}.Add
	eastward := func(p vec.V) vec.V { return vec.V{X: p.Y, Y: -p.X, Z: p.Z} }
	topToNorth := func(p vec.V) vec.V { return vec.V{X: p.X, Y: p.Z, Z: -p.Y} }
	topToWest := func(p vec.V) vec.V { return vec.V{X: -p.Z, Y: p.Y, Z: p.X} }
	inTurn := func(p vec.V) vec.V { return eastward(topToNorth(topToWest(p))) }
	turned := func(angles string) string { return "<Orientation>" + angles + "</Orientation>" }
	for model, move := range map[string]func(vec.V) vec.V{
		location(8, 50, 30):             unmoved,
		mode("clampToGround"):           unmoved,
		mode("relativeToGround"):        raised,
		mode("absolute"):                raised,
		turned("<heading>90</heading>"): eastward,
		turned("<tilt>90</tilt>"):       topToNorth,
		turned("<roll>90</roll>"):       topToWest,
		turned("<heading>90</heading><tilt>90</tilt><roll>90</roll>"): inTurn,
	} {
		c := readKML(t, placemark("", "m.dae", model))
		equal(t, "the model is not also read alone", c.ids(), "plan")
		c.checkWing(t, model, move, 1e-3)
	}
	c := readKML(t, placemark("", "m.dae", "<Scale><x>-2</x><z>0,5</z></Scale>"+turned("<heading>90</heading>")))
	_, hi := c.bounds()
	nearPoint(t, "scaled, then turned", hi, vec.V{X: 15, Y: 50, Z: 3}, 1e-3)
	near(t, "mirrored", c.volume(), 1800, 0.1)
}

func TestKMLAltitudesOnTerrain(t *testing.T) {
	needAssimp(t)
	needPROJ(t)
	o := hillside(t)
	o.CRS = "+proj=tmerc +lat_0=50 +lon_0=8 +x_0=40 +y_0=50 +datum=WGS84" // where the ground is at 120 m
	at := func(mode string, altitude float64) string {
		return placemark("<name>"+mode+"</name>", "m.dae",
			location(8, 50, altitude)+"<altitudeMode>"+mode+"</altitudeMode>")
	}
	c := readInputs(t, o, files{
		"m.dae": dae{}.String(),
		"p.kml": kml(at("clampToGround", 7), at("relativeToGround", 30), at("absolute", 0)),
	}.write(t))
	for id, want := range map[string]float64{"clampToGround": 126, "relativeToGround": 156, "absolute": 6} {
		_, top := c.extentOf(t, id)
		near(t, id, top, want, 0.02)
	}
}

func TestKMLMeetsTheSameBuildingInDegrees(t *testing.T) {
	needAssimp(t)
	needPROJ(t)
	// Three degrees from the zone's meridian, grid north is over two degrees from true north.
	dir := files{
		"a.json": cityJSON("EPSG:25832", cube(10).moved(vec.V{X: 714_000, Y: 5_543_000})),
		"b.json": collection(footprint(`"height":6`, shape{{ell}}.inDegrees(12, 50)[0])),
		"c.dae":  dae{}.String(),
		"d.kml":  kml(placemark("", "C.DAE", location(12, 50, 0))),
	}.write(t)
	c := readInputs(t, importer.Options{}, dir)
	wantLo, wantHi := c.only(1).bounds()
	lo, hi := c.only(2).bounds()
	nearPoint(t, "south-west", lo, wantLo, 0.002)
	nearPoint(t, "north-east", hi, wantHi, 0.002)
}

func TestPlacemarksGiveIDsAndAttributes(t *testing.T) {
	data := `<name>Hall</name><ExtendedData><Data name="ID"><value>007</value></Data>` +
		`<SchemaData><SimpleData name="storeys">4</SimpleData></SchemaData></ExtendedData>`
	at := func(head string, lon float64) string { return placemark(head, "m.dae", location(lon, 50, 0)) }
	c := readKML(t, at(data, 8), "<Folder>"+at("<name>A &amp; B</name>", 8.001)+"</Folder>",
		at("<name>A &amp; B</name>", 8.002), strings.Replace(at("<name>Model</name>", 8.003), "k>", `k id="p">`, 1),
		"<Folder><visibility>0</visibility>"+at("", 8.004)+"</Folder>", at("<name>lost</name>", math.NaN()),
		placemark("", "gone.dae", ""), "<Placemark><Point/></Placemark><GroundOverlay/>")
	equal(t, "ids", c.ids(), "007 A & B A & B-2 p")
	equal(t, "parent", c.features[0].Parent, "plan")
	equal(t, "attributes", string(c.features[0].Attributes), `{"ID":"007","storeys":4,"name":"Hall"}`)
	c.warned(t, "unread", 3, "Point", "GroundOverlay", "not visible")
	c.warned(t, "bad-object", 1, "lost", "longitude")
	c.warned(t, "missing-file", 1, "gone.dae")
}

func TestKMZ(t *testing.T) {
	needAssimp(t)
	needPROJ(t)
	for _, target := range []string{"images/wall.png", "../images/wall.png"} {
		alias := resourceMap(`D:\old.png`, target)
		kmz := files{
			"doc.kml":             kml(placemark("<name>Model</name>", "models/untitled.dae", alias)),
			"models/untitled.dae": daeImage(`D:\old.png`).String(),
			"images/wall.png":     pngImage,
		}.zip(zip.Deflate)
		c := readInputs(t, importer.Options{}, filepath.Join(files{"Town hall.kmz": kmz}.write(t), "Town hall.kmz"))
		equal(t, "ids", c.ids(), "Town hall")
		near(t, target, c.areaIn(pngImage), 1080, 0.01)
	}
	kmz := files{"east.kml": kml(placemark("", "m.dae", "")), "m.dae": dae{}.String()}.zip(zip.Store)
	c := readInputs(t, importer.Options{}, files{"plan.KMZ": kmz}.write(t))
	equal(t, "the id comes from the KML file", c.ids(), "east")
	equal(t, "and the parent from the KMZ file", c.features[0].Parent, "plan")
}

func TestAModelAndItsKMLInDifferentUnitsOfWork(t *testing.T) {
	needAssimp(t)
	needPROJ(t)
	dir := inUnits(t, dae{}.String(), kml(placemark("", "0.model", "")))
	result, _ := archiveOf(t, dir, importer.ImportOptions{})
	equal(t, "features", result.Report.Features, 1)
}

func TestAnUpdateSwapsABlockForADesign(t *testing.T) {
	needAssimp(t)
	needPROJ(t)
	block := func(id string, lon float64) string {
		return footprint(`"height":9,"id":"`+id+`"`, shape{{ell}}.inDegrees(lon, 50)[0])
	}
	dir := files{
		"city.json": collection(block("a", 8), block("b", 8.001), block("c", 8.002)),
		"m.dae":     dae{}.String(),
		"plan.kml":  kml(placemark("<name>a</name>", "m.dae", "")),
		"hall.dae": dae{nodes: daeNode("East", daeInstance) +
			daeNode("West", "<translate>-30 0 0</translate>"+daeInstance)}.String(),
	}.write(t)
	archive := filepath.Join(dir, "city.clod")
	_, err := importer.Import(t.Context(), []string{filepath.Join(dir, "city.json")}, archive, importer.ImportOptions{})
	check(t, err)
	update := func(input string, remove ...string) [3]int {
		o := importer.UpdateOptions{Remove: remove, Adjust: func(o *importer.ImportOptions) error {
			o.Place = &importer.Place{Lon: 8.0015, Lat: 50}
			return nil
		}}
		result, err := importer.Update(t.Context(), archive, []string{filepath.Join(dir, input)}, o)
		check(t, err)
		return [3]int{result.Changes.Added, result.Changes.Replaced, result.Changes.Removed}
	}
	equal(t, "a placemark with a building's id", update("plan.kml"), [3]int{0, 1, 0})
	equal(t, "a design for a block", update("hall.dae", "b", "c"), [3]int{2, 0, 2})
	writeFile(t, filepath.Join(dir, "hall.dae"), dae{nodes: daeNode("East", daeInstance) +
		daeNode("North", "<translate>0 30 0</translate>"+daeInstance)}.String())
	equal(t, "its next version", update("hall.dae", "hall"), [3]int{1, 1, 1})
}
