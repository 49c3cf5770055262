package tiles_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"citylod/datasets"
	"citylod/internal/meshdiff"
	"citylod/internal/vec"
	"citylod/tiles"
)

// metresPerTwoPixels is the default pixel error at a distance of one metre.
const metresPerTwoPixels = 2.0 / 624

func TestSuburbIsThereAtEveryDistance(t *testing.T) {
	tower := box("tower", point{900, 850, 0}, point{2, 2, 150})
	a := build(t, tiles.Options{}, append(suburb(100), tower, house("farm", 3800, 800))...)
	if n := a.Root.Levels[0].Triangles; n > 300 || n == 0 {
		t.Errorf("the root's base has %d triangles", n)
	}
	const roofs = 100 * 100 * 80
	most := a.Triangles
	for _, distance := range []float64{20, 300, 1000, 2000, 4000, 8000, 20_000} {
		limit := distance * metresPerTwoPixels
		m, errorM := cut(t, a, tiles.Detail{ErrorM: limit})
		var plan, solid, top float64
		farm := false
		for i := range m.Triangles {
			plan += max(areaOf(a, m, i).Z, 0)
			solid += max(areaOf(a, m, i).Z, 0) * (1 - m.Faces[i].Material.Gaps())
			for _, c := range corners(a, m, i) {
				top = max(top, c.Z)
				farm = farm || c.X > 3700
			}
		}
		t.Logf("from %g m: %d triangles, error %.2f m, %.2f of the roofs, %.2f without gaps",
			distance, len(m.Triangles), errorM, plan/roofs, solid/roofs)
		if plan < 0.8*roofs || plan > 3*roofs {
			t.Errorf("from %g m the plan covers %.2f of what the roofs do", distance, plan/roofs)
		}
		if solid < 0.65*roofs || solid > 1.6*roofs {
			t.Errorf("from %g m the plan, less its gaps, covers %.2f of what the roofs do", distance, solid/roofs)
		}
		if errorM > limit || len(m.Triangles) > most {
			t.Errorf("from %g m: error %g m with %d triangles, after %d", distance, errorM, len(m.Triangles), most)
		}
		if top < 150-2*errorM {
			t.Errorf("at an error of %g m the tower is %g m high", errorM, top)
		}
		// The farm's radius is 7.8 m.
		if !farm && 2*errorM < 7.8 {
			t.Errorf("the farm is gone at an error of %g m", errorM)
		}
		most = len(m.Triangles)
	}
	if most > a.Triangles/50 {
		t.Errorf("from 20 km there are still %d triangles", most)
	}
}

func TestErrorsAreHonestInBothDirections(t *testing.T) {
	for name, features := range map[string][]*tiles.Feature{
		"town":   generated(datasets.City{Buildings: 500, Seed: 3}),
		"suburb": append(suburb(40), box("tower", point{300, 300, 0}, point{2, 2, 150})),
	} {
		a := build(t, tiles.Options{TileTriangles: 4000}, features...)
		full, _ := cut(t, a, tiles.Detail{})
		reference := meshdiff.NewReference(toMeshdiff(a, full), 512)
		for _, limit := range []float64{0.5, 2, 8, 20} {
			m, _ := cut(t, a, tiles.Detail{ErrorM: limit})
			score := reference.Compare(toMeshdiff(a, m))
			t.Logf("%s at %g m: %+v", name, limit, score)
			if score.DeviationP99M > limit || score.DeviationMaxM > 2*limit || len(m.Triangles) >= a.Triangles {
				t.Errorf("%s at %g m: %+v", name, limit, score)
			}
		}
	}
}

func TestBlocksAreClosedAndNameRealFeatures(t *testing.T) {
	a := build(t, tiles.Options{TileTriangles: 2000}, suburb(60)...)
	full, _ := cut(t, a, tiles.Detail{})
	home := map[uint32]vec.V{}
	for i, f := range full.Faces {
		home[f.Feature] = corners(a, full, i)[0]
	}
	m, errorM := cut(t, a, tiles.Detail{Triangles: a.Triangles / 40})
	for _, edge := range openEdges(m) {
		if z := a.Origin[2] + a.Grid*float64(max(edge[0][2], edge[1][2])); z > errorM/2 {
			t.Fatalf("a block is open %g m above the ground", z)
		}
	}
	// A face keeps its feature while contractions slide it along a straight wall, which takes a few far.
	var distances []float64
	for i, f := range m.Faces {
		c := corners(a, m, i)
		at, real := home[f.Feature]
		if !real {
			t.Fatalf("the face at %v names feature %d, which does not exist", c, f.Feature)
		}
		distances = append(distances, math.Sqrt(vec.DistanceSquared(at, c[0], c[1], c[2])))
	}
	slices.Sort(distances)
	p99, farthest := distances[len(distances)*99/100], slices.Max(distances)
	t.Logf("at an error of %.1f m, 99%% of faces lie within %.1f m of their feature, and all within %.1f m",
		errorM, p99, farthest)
	if p99 > 30+errorM || farthest > 30+6*errorM {
		t.Fail()
	}
}

func TestTerrainHasNoCracksAtAnyMixOfLevels(t *testing.T) {
	const quads = 96
	a := build(t, tiles.Options{TileTriangles: 1200, CreaseDeg: tiles.DefaultCreaseDeg}, hills(quads))
	checkNoCracks(t, a, func(p vec.V) float64 { return min(p.X, p.Y, 4*quads-p.X, 4*quads-p.Y) })
	if a.Tiles < 16 || a.Root.Levels[0].Triangles > 300 {
		t.Errorf("%d tiles, and a base of %d triangles", a.Tiles, a.Root.Levels[0].Triangles)
	}
}

func TestTouchingHousesKeepTheirIds(t *testing.T) {
	a := build(t, tiles.Options{}, box("west", point{0, 0, 0}, point{10, 10, 8}),
		newShape("east").box(point{10, 0, 0}, point{10, 10, 14}, 3).Feature)
	for level, l := range a.Root.Levels {
		slack := 0.1 + 2*float64(l.ErrorM)
		m := meshAt(t, a, a.Root, level)
		for i, f := range m.Faces {
			record, err := recordOf(a, f.Feature)
			c := corners(a, m, i)
			x := (c[0].X + c[1].X + c[2].X) / 3
			if err != nil || record.ID == "west" && x > 10+slack || record.ID == "east" && x < 10-slack {
				t.Errorf("level %d: the triangle %v belongs to %q (%v)", level, c, record.ID, err)
			}
		}
	}
}

func TestManyFeaturesKeepTheirIds(t *testing.T) {
	const n, side = 140_000, 400 // more than 16 bits, and than one directory
	var features []*tiles.Feature
	for i := range n {
		x, y := float64(i%side*5), float64(i/side*5)
		features = append(features,
			newShape(fmt.Sprint(i)).polygon(red, point{x, y, 3}, point{x + 3, y, 3}, point{x, y + 3, 3}).Feature)
	}
	a := build(t, tiles.Options{}, features...)
	m, _ := cut(t, a, tiles.Detail{})
	numbers := make([]uint32, 0, n)
	for i, f := range m.Faces {
		if numbers = append(numbers, f.Feature); i%499 != 0 {
			continue
		}
		c := corners(a, m, i)[0]
		record, err := recordOf(a, f.Feature)
		if err != nil || record.ID != fmt.Sprint(int(c.X/5+0.1)+side*int(c.Y/5+0.1)) {
			t.Fatalf("the triangle at %v belongs to %q (%v)", c, record.ID, err)
		}
	}
	slices.Sort(numbers)
	if len(slices.Compact(numbers)) != n {
		t.Errorf("there are not %d different features", n)
	}
}
