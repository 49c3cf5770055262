package tiles_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"citylod/datasets"
	"citylod/internal/meshdiff"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

func tryUpdate(
	t *testing.T, a *tiles.Archive, remove []string, add ...*tiles.Feature,
) (*tiles.Archive, tiles.Changes, error) {
	t.Helper()
	u, err := tiles.NewUpdater(a, tiles.Options{})
	must(t, err)
	for _, f := range add {
		must(t, u.Add(f))
	}
	u.Remove(remove...)
	var out bytes.Buffer
	_, changes, err := u.Write(t.Context(), &out, a.Metadata)
	if err != nil {
		return nil, changes, err
	}
	a, err = tiles.Open(bytes.NewReader(out.Bytes()), int64(out.Len()))
	must(t, err)
	return a, changes, a.Verify(t.Context())
}

func update(t *testing.T, a *tiles.Archive, remove []string, add ...*tiles.Feature) *tiles.Archive {
	t.Helper()
	a, _, err := tryUpdate(t, a, remove, add...)
	must(t, err)
	return a
}

// fullFace is all that full detail says of a triangle.
type fullFace struct {
	id, attributes string
	material       shading.Material
	millimetres    [3][3]int
	normals        [3]shading.Normal
}

func fullFaces(t *testing.T, a *tiles.Archive) map[fullFace]int {
	t.Helper()
	m, _ := cut(t, a, tiles.Detail{})
	faces := map[fullFace]int{}
	records := map[uint32]tiles.Record{}
	for i, f := range m.Faces {
		if _, known := records[f.Feature]; !known {
			record, err := recordOf(a, f.Feature)
			must(t, err)
			records[f.Feature] = record
		}
		record := records[f.Feature]
		face := fullFace{record.ID, string(record.Attributes), f.Material, [3][3]int{}, m.Normals(i)}
		mm, n := &face.millimetres, &face.normals
		for k, p := range corners(a, m, i) {
			mm[k] = [3]int{int(math.Round(p.X * 1000)), int(math.Round(p.Y * 1000)), int(math.Round(p.Z * 1000))}
		}
		for slices.Compare(mm[0][:], mm[1][:]) > 0 || slices.Compare(mm[0][:], mm[2][:]) > 0 {
			*mm, *n = [3][3]int{mm[1], mm[2], mm[0]}, [3]shading.Normal{n[1], n[2], n[0]}
		}
		faces[face]++
	}
	return faces
}

func checkSameCity(t *testing.T, got, want *tiles.Archive) {
	t.Helper()
	off := vec.Of(got.Bounds[0]).Sub(vec.Of(want.Bounds[0])).Len()
	off += vec.Of(got.Bounds[1]).Sub(vec.Of(want.Bounds[1])).Len()
	if got.Features != want.Features || got.Triangles != want.Triangles || math.Abs(got.AreaM2-want.AreaM2)+off > 1e-5 {
		t.Fatalf("the update is %+v, and a fresh build %+v", got.Info, want.Info)
	}
	if !maps.Equal(fullFaces(t, got), fullFaces(t, want)) {
		t.Fatal("the update and a fresh build differ at full detail")
	}
}

func shifted(f *tiles.Feature, id string, by vec.V) *tiles.Feature {
	f = clone(f)
	f.ID = id
	f.Attributes = fmt.Appendf(nil, `{"shifted":%g}`, by.Z)
	for i, p := range f.Positions {
		f.Positions[i] = vec.Of(p).Add(by).Array()
	}
	return f
}

func TestRandomUpdatesGiveWhatAFreshBuildWould(t *testing.T) {
	o := tiles.Options{TileTriangles: 500, CreaseDeg: tiles.DefaultCreaseDeg}
	r := rand.New(rand.NewPCG(3, 4))
	city := generated(datasets.City{Buildings: 80, Seed: 4})
	a := build(t, o, city...)
	for round := range 5 {
		var remove []string
		var add, next []*tiles.Feature
		for i, f := range city {
			switch r.IntN(6 << round) {
			case 0:
				remove = append(remove, f.ID)
				continue
			case 1:
				f = shifted(f, f.ID, vec.V{X: float64(r.IntN(100)), Z: 1})
				add = append(add, f)
			case 2:
				add = append(add, shifted(f, fmt.Sprint("new-", round, "-", i), vec.V{Y: float64(r.IntN(3000) - 1500)}))
				next = append(next, add[len(add)-1])
			}
			next = append(next, f)
		}
		a = update(t, a, append(remove, "unknown"), append(add, next[0])...)
		city = next
		checkSameCity(t, a, build(t, o, city...))
	}
}

func TestUpdateKeepsNumbersAndTheBytesOfOtherTiles(t *testing.T) {
	old := build(t, tiles.Options{TileTriangles: 200}, suburb(30)...)
	a, changes, err := tryUpdate(t, old, []string{"house-1", "no such house"},
		box("house-0", point{0, 0, 0}, point{9, 9, 30.004}), house("new", -20, 0))
	must(t, err)
	c := changes
	oneOfEach := c.Added == 1 && c.Replaced == 1 && c.Removed == 1 && c.Rounded == 1 && len(c.Unknown) == 1
	if !oneOfEach || a.Grid != old.Grid {
		t.Errorf("the changes are %+v", c)
	}
	ids := []string{"house-0", "house-1", "house-2", "house-899", "new"}
	want, err := old.Find(ids...)
	must(t, err)
	delete(want, "house-1")
	want["new"] = []uint32{900}
	if got, err := a.Find(ids...); err != nil || !maps.EqualFunc(got, want, slices.Equal) {
		t.Errorf("the numbers are %v, and should be %v (%v)", got, want, err)
	}
	known := map[uint64]bool{}
	fresh := 0
	for _, tile := range allTiles(t, old) {
		for _, l := range tile.Levels {
			known[l.Sum] = true
		}
	}
	for _, tile := range allTiles(t, a) {
		if slices.ContainsFunc(tile.Levels, func(l tiles.Level) bool { return !known[l.Sum] }) {
			fresh++
		}
	}
	if fresh == 0 || fresh > changes.TilesRebuilt || changes.TilesRebuilt > 8 || a.Tiles < 90 {
		t.Errorf("%d of %d tiles have new chunks, and %d were rebuilt", fresh, a.Tiles, changes.TilesRebuilt)
	}
}

func TestUpdatesGrowAndShrinkTheTree(t *testing.T) {
	o := tiles.Options{TileTriangles: 100}
	city := suburb(20)
	small := build(t, o, city[:2]...)
	a := update(t, small, nil, city[2:]...)
	checkSameCity(t, a, build(t, o, city...))
	for _, tile := range allTiles(t, a) {
		if most := tile.Levels[len(tile.Levels)-1].Triangles; len(tile.Children) > 8 || tile.Leaf() && most > 150 {
			t.Errorf("a tile has %d children and %d triangles", len(tile.Children), most)
		}
	}
	var ids []string
	for _, f := range city {
		ids = append(ids, f.ID)
	}
	checkSameCity(t, update(t, update(t, a, ids[3:]), ids[2:3]), small)
	if _, _, err := tryUpdate(t, a, ids); err == nil || !strings.Contains(err.Error(), "every feature") {
		t.Errorf("removing everything: %v", err)
	}
	if _, _, err := tryUpdate(t, a, []string{"unknown"}); !errors.Is(err, tiles.ErrUnchanged) {
		t.Errorf("removing nothing: %v", err)
	}
}

func TestUpdatedTerrainHasNoCracks(t *testing.T) {
	const side, n = 80, 5
	var plots []*tiles.Feature
	for i := range n * n {
		plots = append(plots, field(fmt.Sprint(i), float64(i%n*side), float64(i/n*side), side, 10))
	}
	// The last row comes later, and makes seams where the edge was.
	o := tiles.Options{TileTriangles: 250, CreaseDeg: tiles.DefaultCreaseDeg}
	a := update(t, build(t, o, plots[:n*n-n]...), nil, plots[n*n-n:]...)
	plots[6].Positions[60][2] += 5
	a = update(t, a, nil, plots[6])
	checkSameCity(t, a, build(t, o, plots...))
	checkNoCracks(t, a, func(p vec.V) float64 { return min(p.X, p.Y, n*side-p.X, n*side-p.Y) })
}

func TestErrorsStayHonestAndSteadyThroughUpdates(t *testing.T) {
	city := generated(datasets.City{Buildings: 400, Seed: 3})
	fresh := build(t, tiles.Options{TileTriangles: 2000}, city...)
	a := fresh
	for i := range 8 {
		a = update(t, a, nil, city[i%4*len(city)/4+20])
	}
	full, _ := cut(t, a, tiles.Detail{})
	reference := meshdiff.NewReference(toMeshdiff(a, full), 384)
	for _, limit := range []float64{2, 8, 20} {
		m, _ := cut(t, a, tiles.Detail{ErrorM: limit})
		score := reference.Compare(toMeshdiff(a, m))
		if score.DeviationP99M > limit || score.DeviationMaxM > 2*limit {
			t.Errorf("at %g m: %+v", limit, score)
		}
	}
	// One cut may differ by a whole level, which has 0.7 of the next one's triangles, so many are compared.
	var ratios []float64
	var logSum float64
	for limit := 2.0; limit < 21; limit *= 1.15 {
		m, _ := cut(t, a, tiles.Detail{ErrorM: limit})
		usual, _ := cut(t, fresh, tiles.Detail{ErrorM: limit})
		ratio := float64(len(m.Triangles)) / float64(len(usual.Triangles))
		ratios = append(ratios, ratio)
		logSum += math.Log(ratio)
	}
	mean := math.Exp(logSum / float64(len(ratios)))
	t.Logf("cuts have %.2f times a fresh import's triangles: %.2f", mean, ratios)
	if mean > 1.15 {
		t.Fail()
	}
}

func TestUpdateKeepsTexturesAndArrays(t *testing.T) {
	const side = 20
	ramp := func(u, v float64) vec.V {
		return vec.V{X: 125 + 100*math.Sin(2*math.Pi*u), Y: 125 + 100*math.Sin(2*math.Pi*v), Z: 200}
	}
	place := func(p [3]float64) (u, v float64) { return p[0] / (2 * side), p[1] / (2 * side) }
	source := imageOf(t, pngOf(t, 64, 64, ramp))
	var city []*tiles.Feature
	for i := range 16 {
		city = append(city,
			withArrays(withTexture(field(fmt.Sprint(i), float64(i%4*side), float64(i/4*side), side, 6),
				tiles.Paint{Image: source}, place)))
	}
	// This one is tiled with the image.
	wide := withTexture(field("wide", 0, -5*side, 4*side, 4), tiles.Paint{Image: source}, place)
	city = append(city, withArrays(wide))
	a := update(t, build(t, tiles.Options{TileTriangles: 300}, city...), []string{"1"}, city[10])
	eachMesh(t, a,
		tiles.Detail{Textures: true, Arrays: []string{"vertex"}}, func(_ *tiles.Tile, l tiles.Level, m *shading.Mesh) {
			wrong := 0
			for i, corners := range m.Triangles {
				at, colour := sampleTexture(a, m, i, sampleWeights[0])
				if colour.Sub(ramp(place(at.Array()))).Len() > 20+20*float64(l.ErrorM) {
					wrong++
				}
				corner := vec.OfGrid(m.Positions[corners[0]]).Scale(a.Grid).Add(vec.Of(a.Origin))
				value := pointOf(m.Arrays[0].At(m.Triangles, i, 0))
				if l.ErrorM == 0 && value.Sub(corner).Len() > 0.01 || math.IsNaN(value.X) {
					t.Fatalf("at an error of %g m, the vertex at %v has the value %v", l.ErrorM, corner, value)
				}
			}
			if l.Texture == nil || 20*wrong > len(m.Triangles) {
				t.Errorf("at an error of %g m, %d of %d triangles have the wrong colour",
					l.ErrorM, wrong, len(m.Triangles))
			}
		})
	list, err := a.Arrays()
	coversWideField := func(a tiles.ArrayInfo) bool { return a.Name == "face" && a.Min[1] == -5*side }
	if err != nil || !slices.ContainsFunc(list, coversWideField) {
		t.Errorf("the catalogue is %+v (%v)", list, err)
	}
}
