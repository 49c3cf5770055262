package importer_test

import (
	"archive/zip"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"citylod/importer"
)

func rect(x0, y0, x1, y1 float64) ring { return flat(0, x0, y0, x1, y0, x1, y1, x0, y1) }

func TestOutlineGivesWayOnlyToItsOwnParts(t *testing.T) {
	part := func(id string, r ring) string {
		return footprint(`"height":5,"building:part":"yes","id":"`+id+`"`, polygon{r})
	}
	block := footprint(`"id":"block","height":9`, polygon{rect(0, 0, 20, 20)})
	wide := polygon{rect(0, 0, 40, 20)}
	cloister := footprint(`"id":"cloister","height":9`, polygon{rect(0, 0, 20, 20), rect(2, 2, 18, 18)})
	for _, test := range []struct {
		name     string
		features []string
		want     string
	}{
		{"a part in the courtyard", []string{cloister, part("a", rect(4, 4, 16, 16))}, "cloister a"},
		{
			"a part round the courtyard",
			[]string{cloister, strings.Replace(cloister, `"cloister"`, `"a","building:part":"yes"`, 1)},
			"a",
		},
		{"stacked parts", []string{block, part("a", rect(0, 0, 9, 20)), part("b", rect(0, 0, 8, 20))}, "block a b"},
		{"overlapping parts", []string{block, part("a", rect(0, 0, 12, 20)), part("b", rect(8, 0, 20, 20))}, "a b"},
		{"a part that overhangs", []string{block, part("a", rect(8, 0, 28, 20))}, "block a"},
		{
			"a basement",
			[]string{block, footprint(`"building:part":"yes","location":"underground"`, polygon{rect(0, 0, 20, 20)})},
			"block",
		},
		{
			"a podium that is wider than its tower",
			[]string{block, footprint(`"id":"a","kind":"building_part","root_id":"block"`, wide)},
			"block a",
		},
		{
			"the part of another building",
			[]string{
				block,
				footprint(`"id":"other","height":3`, polygon{rect(30, 0, 40, 20)}),
				footprint(`"id":"a","type":"building_part","building_id":"other"`, polygon{rect(0, 0, 20, 20)}),
			},
			"block other a",
		},
	} {
		equal(t, test.name, readWith(t, local, collection(test.features...)).ids(), test.want)
	}
}

func TestPartsKeepWhatTheirOutlineSays(t *testing.T) {
	model := collection(
		footprint(`"id":"estate","name":"Estate","height":1`, polygon{rect(-50, -50, 50, 50)}),
		footprint(`"id":"wing","building:part":"yes","height":4`, plot),
		footprint(`"id":"hall","name":"Hall","height":20,"ground":100`, plot))
	c := join(t, importer.Attributes{}, "id,use\nhall,civic", model)
	equal(t, "ids", c.ids(), "estate wing")
	wing := c.only(1)
	equal(t, "parent", wing.features[0].Parent, "hall")
	equal(t, "attributes", wing.attributes(),
		`{"use":"civic","id":"wing","building:part":"yes","height":4,"name":"Hall","ground":100}`)
	lo, hi := wing.bounds()
	equal(t, "elevations", [2]float64{lo.Z, hi.Z}, [2]float64{100, 104})
}

func TestOvertureParts(t *testing.T) {
	outline := footprint(`"id":"b","has_parts":true,"height":50,"class":"office"`, plot)
	for _, marks := range []string{`"type":"building_part"`, `"version":1,"sources":[]`} {
		part := footprint(`"id":"p","building_id":"b","height":5,`+marks, plot)
		apart := files{"a.geojson": collection(outline), "b.geojson": collection(part)}
		for name, input := range map[string]files{
			"one file":  {"a.geojson": collection(part, outline)},
			"two files": apart,
			"a zip":     {"a.zip": apart.zip(zip.Store)},
		} {
			c := readInputs(t, local, input.write(t))
			equal(t, name, c.ids()+" of "+c.features[0].Parent, "p of b")
			mentions(t, c.attributes(), `"class":"office"`)
		}
	}
	own := readWith(t, local, footprint(`"id":"a","building_id":"7","height":5`, plot))
	equal(t, "a building's own building_id", own.features[0].Type, "Building")
}

func TestPartsFindOutlinesInOtherUnits(t *testing.T) {
	dir := files{
		"a.geojson": collection(footprint(`"id":"b","height":50`, plot)),
		"b.txt":     strings.Repeat("x", 16<<20),
		"c.geojson": collection(footprint(`"id":"p","building:part":"yes","height":5`, plot)),
	}.write(t)
	output := filepath.Join(t.TempDir(), "a.clod")
	result, err := importer.Import(t.Context(), []string{dir}, output, importer.ImportOptions{Options: local})
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "types", fmt.Sprint(result.Report.Types), "map[BuildingPart:1]")
}

func TestPartsFindOutlinesInOtherJobsWhetherOrNotTheTextIsHeld(t *testing.T) {
	const count = 12
	padding := `,"note":"` + strings.Repeat("x", 50_000) + `"`
	var outlines, parts []string
	for i := range count {
		shape := polygon{rect(float64(30*i), 0, float64(30*i+20), 20)}
		outlines = append(outlines, footprint(fmt.Sprintf(`"id":"hall%d","tall":9`, i)+padding, shape))
		parts = append(parts, footprint(`"building:part":"yes"`+padding, shape))
	}
	model := collection(append(parts, outlines...)...)
	for _, memory := range []int64{0, 16 << 20} {
		o := local
		o.Memory = memory
		o.Workers = 2
		o.Footprints.HeightField = "tall"
		c := readWith(t, o, model)
		equal(t, "features", len(c.features), count)
		for i, f := range c.features {
			equal(t, "parent", f.Parent, fmt.Sprint("hall", i))
			equal(t, "the number in "+f.ID, strings.HasSuffix(f.ID, fmt.Sprint("-", i+1)), true)
		}
		c.warned(t, "missing-field", count, "has no")
	}
}
