package importer_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"citylod/importer"
	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// hillside returns options for local terrain from 0 to 200 m both ways, which rises eastward by one in two from 100 m.
func hillside(t *testing.T) importer.Options {
	t.Helper()
	programstest.Need(t, programs.GDALInfo, programs.GDALTranslate)
	var row string
	for col := range 101 {
		row += fmt.Sprint(100+col, " ")
	}
	grid := "ncols 101\nnrows 101\nxllcenter 0\nyllcenter 0\ncellsize 2\n" + strings.Repeat(row+"\n", 101)
	return importer.Options{CRS: "local", Terrain: []string{files{"hill.asc": grid}.write(t) + "/hill.asc"}}
}

// extentOf returns the lowest and the highest that a feature reaches.
func (c city) extentOf(t *testing.T, id string) (bottom, top float64) {
	t.Helper()
	i := slices.IndexFunc(c.features, func(f tiles.Feature) bool { return f.ID == id })
	if i < 0 {
		t.Fatalf("%s is not among %s", id, c.ids())
	}
	lo, hi := c.only(i).bounds()
	return lo.Z, hi.Z
}

// standsOn checks that a feature reaches a little below the lowest ground, and ends at a height.
func (c city) standsOn(t *testing.T, id string, groundZ, topZ float64) {
	t.Helper()
	bottom, top := c.extentOf(t, id)
	near(t, id+"'s foot", bottom, groundZ-1.5, 1.4)
	near(t, id+"'s top", top, topZ, 0.011)
}

func lot(properties string, west, east float64) string {
	return footprint(properties, polygon{rect(west, 20, east, 30)})
}

func TestFootprintsAreSetOnTerrain(t *testing.T) {
	withZeros := `{"type":"Feature","properties":{"id":"zeros","height":5},"geometry":{"type":"Polygon",` +
		`"coordinates":[[[40,50,0],[50,50,0],[50,60,0],[40,50,0]]]}}`
	o := hillside(t)
	o.Footprints.RoofField = "roof"
	c := readWith(t, o, collection(
		lot(`"id":"house","height":5,"roof:shape":"gabled"`, 10, 20),
		lot(`"id":"canopy","height":5,"min_height":3`, 30, 40),
		lot(`"id":"known","height":5,"ground":124`, 44, 52),
		lot(`"id":"capped","roof":140`, 54, 58),
		lot(`"id":"hall","height":30`, 60, 100),
		lot(`"id":"west","building:part":"yes","height":10`, 60, 80),
		lot(`"id":"east","building:part":"yes","height":10`, 80, 100),
		lot(`"id":"tower","building:part":"yes","height":20,"min_height":10`, 62, 66),
		lot(`"id":"outside","height":5`, 210, 220),
		withZeros,
	))
	c.standsOn(t, "house", 105, 115)
	c.standsOn(t, "zeros", 120, 130)
	c.standsOn(t, "known", 122, 129)
	c.standsOn(t, "capped", 127, 140)
	c.standsOn(t, "west", 130, 160)
	c.standsOn(t, "east", 140, 160)
	c.standsOn(t, "outside", 200, 205)
	equal(t, "the canopy", fmt.Sprint(c.extentOf(t, "canopy")), "123 125")
	equal(t, "the tower", fmt.Sprint(c.extentOf(t, "tower")), "160 170")
	c.warned(t, "off-terrain", 1, "outside")
	c.warned(t, "floating-models", 0)
	c.warned(t, "sunken-models", 0)
}

// onHillside returns a cube of 10 m whose base is so far above the lowest ground under it.
func onHillside(x, y, gapM float64) shape {
	return cube(10).moved(vec.V{X: x, Y: y, Z: 100 + x/2 + gapM})
}

func TestModelsAtZeroAreSetOnTerrain(t *testing.T) {
	low, high := cube(10).moved(vec.V{X: 10, Y: 20}), cube(10).moved(vec.V{X: 70, Y: 20})
	o := hillside(t)
	o.ZOffsets = []importer.ZOffset{{OffsetM: -40}} // which is for the inputs that have heights
	for _, content := range []string{cityJSON("", low, high), cityGML("", low.building("b0"), high.building("b1"))} {
		c := readWith(t, o, content)
		c.standsOn(t, "b0", 105, 120)
		c.standsOn(t, "b1", 135, 150)
		c.warned(t, "sunken-models", 0)
	}

	o.ZOffsets = []importer.ZOffset{{Pattern: "a.json", OffsetM: 105}}
	c := readInputs(t, o, files{"a.json": cityJSON("", low)}.write(t))
	equal(t, "with an offset of its own", fmt.Sprint(c.extentOf(t, "b0")), "105 115")
}

func TestModelsWithHeightsKeepThem(t *testing.T) {
	street := func(y, gapM float64) string {
		var members []string
		for _, x := range []float64{10, 50, 90} {
			members = append(members, onHillside(x, y, gapM).building(fmt.Sprint("b", x, "-", y)))
		}
		return cityGML("", members...)
	}
	o := hillside(t)
	c := readWith(t, o, street(20, 0))
	equal(t, "a building", fmt.Sprint(c.extentOf(t, "b10-20")), "105 115")
	equal(t, "warnings", len(c.Warnings), 0)

	c = readInputs(t, o, files{"a.gml": street(20, 0), "b.gml": street(60, -7)}.write(t))
	c.warned(t, "sunken-models", 3, "b.gml: by about 7.0 m", "ZOffsets 'b.gml=7.0'")

	streets := []string{street(20, 46), street(60, 47.2), street(100, 48)}
	together := readInputs(t, o, files{"a": streets[0], "b": streets[1], "c": streets[2]}.write(t))
	apart, _ := archiveOf(t, inUnits(t, streets...), importer.ImportOptions{Options: o})
	for _, c := range []city{together, {Report: &apart.Report}} {
		c.warned(t, "floating-models", 9, "all inputs: by about 47.2 m", "ZOffsets -47.2")
	}
	o.ZOffsets = []importer.ZOffset{{OffsetM: -47.2}}
	equal(t, "warnings once cured", len(readWith(t, o, streets[1]).Warnings), 0)
}

// trianglesOf returns an archive's terrain in a fixed order, and the box of each other feature.
func trianglesOf(t *testing.T, path string) (terrain []string, boxes map[string][2][3]float64, info tiles.Info) {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	a, err := tiles.Open(strings.NewReader(string(data)), int64(len(data)))
	check(t, err)
	check(t, a.Verify(t.Context()))
	boxes = map[string][2][3]float64{}
	_, err = a.Cut(t.Context(), tiles.Detail{}, func(m *shading.Mesh) error {
		for i, v := range m.Triangles {
			features := []uint32{m.Faces[i].Feature}
			records, err := a.Records(features)
			check(t, err)
			if !strings.HasPrefix(records[0].ID, "terrain-") {
				boxes[records[0].ID], err = a.Locate(features)
				check(t, err)
				continue
			}
			at := m.Positions
			corners := []string{fmt.Sprint(at[v[0]]), fmt.Sprint(at[v[1]]), fmt.Sprint(at[v[2]])}
			slices.Sort(corners)
			terrain = append(terrain, fmt.Sprint(corners))
		}
		return nil
	})
	check(t, err)
	slices.Sort(terrain)
	return terrain, boxes, a.Info
}

func TestAPlannerSwapsABlock(t *testing.T) {
	o := hillside(t)
	dir := files{
		"city.json": collection(lot(`"id":"old1"`, 10, 20), lot(`"id":"old2"`, 20, 30), lot(`"id":"stays"`, 60, 70)),
		"shop.json": collection(lot(`"id":"shop","height":4`, 100, 110)),
		"design.obj": "o hall\n" + block(20, 10, 6).moved(vec.V{X: 10, Y: 20}).obj() +
			"o lantern\n" + cube(2).moved(vec.V{X: 12, Y: 22, Z: 6}).obj(),
	}.write(t)
	archive := filepath.Join(dir, "city.clod")
	_, err := importer.Import(t.Context(), []string{dir + "/city.json"}, archive, importer.ImportOptions{Options: o})
	check(t, err)
	check(t, os.Remove(o.Terrain[0]))
	before, oldBoxes, _ := trianglesOf(t, archive)

	result, err := importer.Update(t.Context(), archive, []string{dir + "/design.obj", dir + "/shop.json"},
		importer.UpdateOptions{Remove: []string{"old1", "old2"}})
	check(t, err)
	equal(t, "warnings", fmt.Sprint(result.Report.Warnings), "[]")
	after, boxes, info := trianglesOf(t, archive)
	equal(t, "the terrain is as it was", len(before) > 0 && slices.Equal(before, after), true)
	equal(t, "features", len(boxes), 4)
	equal(t, "the neighbour", boxes["stays"], oldBoxes["stays"])
	for id, want := range map[string][2]float64{"hall": {105, 121}, "shop": {150, 159}, "lantern": {121.5, 123}} {
		near(t, id+"'s foot", boxes[id][0][2], want[0]-0.5, 0.4)
		near(t, id+"'s top", boxes[id][1][2], want[1], 0.3)
	}
	equal(t, "terrain", info.Terrain, true)
	equal(t, "the city's east", math.Round(info.CityBounds[1][0]), 110)

	floating := files{"a.json": cityJSON("", onHillside(120, 20, 30))}.write(t)
	result, err = importer.Update(t.Context(), archive, []string{floating}, importer.UpdateOptions{})
	check(t, err)
	city{Report: result.Report}.warned(t, "floating-models", 1, "30.0 m")
}

func TestASkirtClosesTheTerrainsEdge(t *testing.T) {
	o := hillside(t)
	c := readInputs(t, o)
	equal(t, "ids", c.ids(), "terrain-0-0 terrain-0-0-skirt")
	// The slope's two triangular sides, its high end, and a metre below all four.
	near(t, "its area", c.only(1).area(), 2*200*100/2+200*100+4*200, 1e-6)
	for _, triangle := range c.only(1).triangles() {
		outward := triangle.centre.Sub(vec.V{X: 100, Y: 100})
		equal(t, "it faces outward", triangle.normal.Z == 0 && triangle.normal.Dot(outward) > 0, true)
	}
	o.ExcludeTypes = []string{"TerrainSkirt"}
	equal(t, "without it", readInputs(t, o).ids(), "terrain-0-0")
}
