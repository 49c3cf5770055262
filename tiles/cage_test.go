package tiles_test

import (
	"bytes"
	"fmt"
	"image"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"citylod/internal/archive"
	"citylod/internal/cage"
	"citylod/internal/testscene"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

func ballsInASuburb() []*tiles.Feature {
	return append(suburb(12), testscene.Ball("dome", point{30, 30, 40}, 12, false),
		testscene.Ball("egg", point{130, 130, 40}, 3, true))
}

// smoothAndDisplaced runs a test on the suburb, and again with bumps on its dome.
func smoothAndDisplaced(t *testing.T, test func(*testing.T, []*tiles.Feature)) {
	t.Run("smooth", func(t *testing.T) { test(t, ballsInASuburb()) })
	t.Run("displaced", func(t *testing.T) {
		features := ballsInASuburb()
		testscene.Emboss(features[len(features)-2].Cage, 0.15)
		test(t, features)
	})
}

// floatingTriangles returns the triangles that are above the houses, in metres.
func floatingTriangles(a *tiles.Archive, m *shading.Mesh) (triangles [][3]vec.V) {
	for t := range m.Triangles {
		if c := corners(a, m, t); min(c[0].Z, c[1].Z, c[2].Z) > 20 {
			triangles = append(triangles, c)
		}
	}
	return triangles
}

func TestEveryCutKeepsToItsErrorFromTheLimitSurface(t *testing.T) {
	smoothAndDisplaced(t, everyCutKeepsToItsError)
}

func everyCutKeepsToItsError(t *testing.T, features []*tiles.Feature) {
	a := build(t, tiles.Options{TileTriangles: 500}, features...)
	if a.Cages != 2 || a.Grid != 0.01 {
		t.Errorf("%d cages on a grid of %v m", a.Cages, a.Grid)
	}
	s, err := cage.NewSurface(features[len(features)-2].Cage)
	if err != nil {
		t.Fatal(err)
	}
	truth := s.Tessellate(6).Positions
	for _, d := range []tiles.Detail{
		{},
		{Cages: true},
		{Cages: true, ErrorM: 0.1},
		{ErrorM: 0.1},
		{Cages: true, ErrorM: 1},
		{Cages: true, Triangles: 1500},
	} {
		m, errorM := cut(t, a, d)
		triangles := floatingTriangles(a, m)
		worst := 0.0
		for i := 0; i < len(truth); i += 211 {
			nearest := math.Inf(1)
			for _, c := range triangles {
				nearest = min(nearest, vec.DistanceSquared(vec.Of(truth[i]), c[0], c[1], c[2]))
			}
			worst = max(worst, math.Sqrt(nearest))
		}
		exact := d.Cages && d.Triangles == 0
		if errorM > 1 { // a simplified level has 99% within its error, and all within twice that
			errorM *= 2
		}
		wrongError := exact && errorM > d.ErrorM || !exact && errorM == 0
		overBudget := d.Triangles > 0 && len(m.Triangles) > d.Triangles
		if worst > errorM+2*a.Grid || wrongError || overBudget {
			t.Errorf("%+v: %d triangles stray by %.3f m, and state %.3f m", d, len(m.Triangles), worst, errorM)
		}
	}
}

func TestAnUpdateKeepsReplacesAndRemovesCages(t *testing.T) {
	smoothAndDisplaced(t, updateKeepsReplacesAndRemovesCages)
}

func updateKeepsReplacesAndRemovesCages(t *testing.T, features []*tiles.Feature) {
	features = append(features, testscene.Ball("gone", point{34, 60, 40}, 2, false))
	u, err := tiles.NewUpdater(build(t, tiles.Options{TileTriangles: 500}, features...), tiles.Options{})
	if err != nil {
		t.Fatal(err)
	}
	egg := testscene.Ball("egg", point{130, 130, 40}, 5, false)
	shed := box("shed", point{29, 29, 0}, point{2, 2, 2})
	u.Remove("gone")
	var out bytes.Buffer
	for _, f := range []*tiles.Feature{egg, shed} {
		if err := u.Add(f); err != nil {
			t.Fatal(err)
		}
	}
	if _, _, err := u.Write(t.Context(), &out, tiles.Metadata{}); err != nil {
		t.Fatal(err)
	}
	updated, err := tiles.Open(bytes.NewReader(out.Bytes()), int64(out.Len()))
	if err == nil {
		err = updated.Verify(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	surfaces := func(a *tiles.Archive) (points [][3]float64) {
		m, _ := cut(t, a, tiles.Detail{Cages: true})
		for _, c := range floatingTriangles(a, m) {
			points = append(points, c[0].Array())
		}
		slices.SortFunc(points, func(p, q [3]float64) int { return slices.Compare(p[:], q[:]) })
		return points
	}
	fresh := build(t, tiles.Options{TileTriangles: 500}, append(features[:len(features)-2], egg, shed)...)
	got, want := surfaces(updated), surfaces(fresh)
	if updated.Cages != 2 || len(want) < 10_000 || !slices.Equal(got, want) {
		t.Errorf("%d cages give %d triangles, and a fresh import %d", updated.Cages, len(got), len(want))
	}
}

func TestACageThatCannotBeRefinedIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*shading.Cage){
		"needs materials":      func(c *shading.Cage) { c.Materials = nil },
		"face 0 uses vertex 9": func(c *shading.Cage) { c.Corners[1] = 9 },
		"needs the arrays":     func(c *shading.Cage) { testscene.Emboss(c, 1); c.Arrays = nil },
		"has the value NaN":    func(c *shading.Cage) { testscene.Emboss(c, float32(math.NaN())) },
		"out of range":         func(c *shading.Cage) { c.Positions[3][0] = math.NaN() },
	} {
		f := testscene.Ball("dome", point{}, 1, false)
		spoil(f.Cage)
		if err := tiles.NewBuilder(tiles.Options{}).Add(f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// cagesWithLargeMaps returns balls whose height maps are together more than one tile may have.
func cagesWithLargeMaps() (features []*tiles.Feature) {
	heights := image.NewGray16(image.Rect(0, 0, 1024, 1024))
	for i := range archive.MaxCageTexels/(1024*1024) + 1 {
		f := testscene.Ball(fmt.Sprint("ball", i), point{float64(4 * i), 0, 0}, 1, false)
		testscene.Emboss(f.Cage, 0)
		f.Cage.Heights = heights
		features = append(features, f)
	}
	return features
}

func TestHeightMapsCountTowardTheSizeOfALeaf(t *testing.T) {
	features := cagesWithLargeMaps()
	if a := build(t, tiles.Options{}, features[:6]...); a.Root.Leaf() {
		t.Error("six of the largest maps are in one leaf")
	}
	b := tiles.NewBuilder(tiles.Options{TileTriangles: 1_000_000})
	for _, f := range features {
		must(t, b.Add(f))
	}
	_, err := b.Write(t.Context(), io.Discard, tiles.Metadata{})
	if err == nil || !strings.Contains(err.Error(), `feature "ball`) {
		t.Errorf("with one large tile, the error is %v", err)
	}
}
