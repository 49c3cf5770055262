package importer_test

import (
	"fmt"
	"strings"
	"testing"
)

func overpassAnswer(members string, elements ...string) string {
	return `{"version":0.6,"generator":"Overpass API","osm3s":{"copyright":"ODbL"},"elements":[` +
		strings.Join(elements, ",") + "]" + members + "}"
}

// overpassRing returns the nodes that [osmLine] writes for a ring, their ids, and their places as "out geom" has them.
func overpassRing(r ring) (nodes, ids, geometry string) {
	var all [3][]string
	for _, p := range append(r, r[0]) {
		id := 1 + int(p.X)*1000 + int(p.Y)
		place := fmt.Sprintf(`"lat":%.8f,"lon":%.8f`, p.Y/110574.3, 9+p.X/111319.5)
		all[0] = append(all[0], fmt.Sprintf(`{"type":"node","id":%d,%s}`, id, place))
		all[1] = append(all[1], fmt.Sprint(id))
		all[2] = append(all[2], "{"+place+"}")
	}
	return strings.Join(all[0], ","), strings.Join(all[1], ","), strings.Join(all[2], ",")
}

// overpassSamples returns a house and a block with a courtyard, from "out body; >; out skel" and from "out geom".
func overpassSamples() (body, geom []string) {
	const house = `{"type":"way","id":3,"nodes":[%s],%s"tags":{"building":"house","height":"5"}}`
	const block = `{"type":"relation","id":9,"members":[{"type":"way","ref":1,"role":"outer"%s},` +
		`{"type":"way","ref":2,"role":"inner"%s}],"tags":{"type":"multipolygon","building":"yes"}}`
	outerNodes, outerIDs, outer := overpassRing(rect(0, 0, 10, 10))
	innerNodes, innerIDs, inner := overpassRing(rect(2, 2, 8, 8))
	houseNodes, houseIDs, places := overpassRing(rect(20, 0, 30, 6))
	body = []string{
		fmt.Sprintf(house, houseIDs, ""), fmt.Sprintf(block, "", ""), outerNodes, innerNodes, houseNodes,
		`{"type":"way","id":1,"nodes":[` + outerIDs + `]}`, `{"id":2,"nodes":[` + innerIDs + `],"type":"way"}`,
	}
	geom = []string{
		fmt.Sprintf(house, houseIDs, `"bounds":{"minlat":0},"geometry":[`+places+`],`),
		fmt.Sprintf(block, `,"geometry":[`+outer+`]`, `,"geometry":[`+inner+`]`),
	}
	return body, geom
}

func TestOverpassJSONGivesWhatXMLDoes(t *testing.T) {
	want := read(t, osmFile(osmWay(1, "", rect(0, 0, 10, 10)), osmWay(2, "", rect(2, 2, 8, 8)),
		osmWay(3, "building=house height=5", rect(20, 0, 30, 6)),
		osmRelation("type=multipolygon building=yes", "outer", "inner")))
	equal(t, "ids", want.ids(), "way/3 relation/9")
	body, geom := overpassSamples()
	sameCity(t, read(t, overpassAnswer("", body...)), want)
	sameCity(t, read(t, overpassAnswer("", geom...)), want)
}

func TestASkeletonDoesNotReplaceItsBuilding(t *testing.T) {
	body, _ := overpassSamples()
	_, ids, _ := overpassRing(rect(2, 2, 8, 8))
	inCourtyard := `{"type":"way","id":2,"nodes":[` + ids + `],"tags":{"building":"yes"}}`
	equal(t, "ids", read(t, overpassAnswer("", append([]string{inCourtyard}, body...)...)).ids(),
		"way/2 way/3 relation/9")
}

func TestOverpassAnswersThatLackSomething(t *testing.T) {
	body, geom := overpassSamples()
	const timeout = `,"remark":"runtime error: Query timed out"`
	read(t, overpassAnswer(timeout, geom...)).warned(t, "incomplete-input", 1, "timed out")
	read(t, overpassAnswer(`,"remark":"runtime remark: slow"`, geom...)).warned(t, "incomplete-input", 0)
	refused(t, local, overpassAnswer(timeout), "timed out")
	refused(t, local, overpassAnswer("", body[0]), "way/3", "out geom")

	clipped := `{"type":"way","id":4,"nodes":[7,8,6,7],"geometry":[null,{"lat":1,"lon":9},null,null],` +
		`"tags":{"building":"yes"}}`
	c := read(t, overpassAnswer("", geom[0], clipped, `{"type":"area","id":1}`))
	c.warned(t, "bad-object", 1, "way/4")
	c.warned(t, "unread", 1, "area")
	refused(t, local, overpassAnswer("", geom...)[:300], "line 1")
}

func FuzzOverpassJSON(f *testing.F) {
	body, geom := overpassSamples()
	fuzzReader(f, overpassAnswer("", body...), overpassAnswer(`,"remark":"a"`, geom...))
}
