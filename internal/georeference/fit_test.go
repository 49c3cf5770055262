package georeference

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"testing"

	"citylod/internal/vec"
)

// transverseMercator is that projection of a sphere, with its origin at a place and its axes turned by 30°.
func transverseMercator(lon, lat float64) Source {
	const radiusM, degree = 6371000, math.Pi / 180
	sin, cos := math.Sincos(30 * degree)
	return Source{
		ToDegrees: func(points []vec.V) error {
			for i, p := range points {
				east := (p.X*cos - p.Y*sin) / radiusM
				north := (p.X*sin+p.Y*cos)/radiusM + lat*degree
				points[i].X = nearestTurn(lon+math.Atan2(math.Sinh(east), math.Cos(north))/degree, 0)
				points[i].Y = math.Asin(math.Sin(north)/math.Cosh(east)) / degree
			}
			return nil
		},
		AddGeoid: func(points []vec.V) error {
			for i, p := range points {
				points[i].Z += 40 + 3*math.Sin(p.X*60*degree) + 2*math.Cos(p.Y)
			}
			return nil
		},
	}
}

func square(halfM float64) [2][3]float64 { return [2][3]float64{{-halfM, -halfM}, {halfM, halfM}} }

func mustFit(t testing.TB, source Source, box [2][3]float64) *Georeference {
	t.Helper()
	g, err := Fit(source, box)
	if err != nil || !g.Valid() || !g.Covers(box) {
		t.Fatalf("got %+v, %v", g, err)
	}
	return g
}

func TestTheGridGrowsWithTheArea(t *testing.T) {
	nodes := 0
	for _, halfM := range []float64{10, 10e3, 200e3, 1000e3} {
		g := mustFit(t, transverseMercator(10, 50), square(halfM))
		if len(g.Lon) <= nodes || g.ErrorM > ToleranceM {
			t.Errorf("%v m: %d nodes, with an error of %v m", 2*halfM, len(g.Lon), g.ErrorM)
		}
		nodes = len(g.Lon)
	}
}

func TestAContinentIsInaccurateButFitsTheHead(t *testing.T) {
	g := mustFit(t, transverseMercator(10, 30), square(4000e3))
	stored, err := json.Marshal(g)
	if err != nil || len(stored) > 21000 || g.Accurate() || g.Geoid.ErrorM <= ToleranceM {
		t.Errorf("%d bytes, errors of %v m and %v m, %v", len(stored), g.ErrorM, g.Geoid.ErrorM, err)
	}
}

// changed returns a source whose places are changed by a function.
func changed(source Source, change func(place *vec.V)) Source {
	toDegrees := source.ToDegrees
	source.ToDegrees = func(points []vec.V) error {
		err := toDegrees(points)
		for i := range points {
			change(&points[i])
		}
		return err
	}
	return source
}

func TestAJumpInTheSourceIsMeasured(t *testing.T) {
	g := mustFit(t, changed(transverseMercator(10, 50), func(place *vec.V) {
		if place.X > 10.01 {
			place.Y += 2.0 / metresPerDegree
		}
	}), square(5000))
	if g.Accurate() || g.ErrorM < 0.9 || g.ErrorM > 2.5 {
		t.Errorf("the error is %v m", g.ErrorM)
	}
}

func TestNoiseInTheLastBitsChangesNothing(t *testing.T) {
	source := transverseMercator(0, 0)
	want, _ := json.Marshal(mustFit(t, source, square(20e3)))
	for _, noise := range []float64{-3e-14, 3e-14} {
		noisy := changed(source, func(place *vec.V) { *place = place.Add(vec.V{X: noise, Y: -noise}) })
		if got, _ := json.Marshal(mustFit(t, noisy, square(20e3))); !reflect.DeepEqual(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAPointWithoutAPlaceIsAnError(t *testing.T) {
	source := changed(transverseMercator(0, 0), func(place *vec.V) { place.X = math.Inf(1) })
	if _, err := Fit(source, square(10)); !errors.Is(err, ErrNoPlace) {
		t.Errorf("got %v", err)
	}
}

func FuzzGeoreference(f *testing.F) {
	stored, _ := json.Marshal(mustFit(f, transverseMercator(10, 50), square(2000)))
	f.Add(stored, 10.0, 50.0)
	f.Add([]byte(`{"bounds":[[-1e308,0],[1e308,1]],"columns":2,"rows":2,"lon":[0,0,0,0],"lat":[0,0,0,0]}`), 1e308, 0.5)
	f.Fuzz(func(t *testing.T, data []byte, a, b float64) {
		var g Georeference
		if json.Unmarshal(data, &g) != nil || !g.Valid() {
			return
		}
		g.Degrees(a, b)
		g.EllipsoidHeight(a, b, 0)
		if x, y, ok := g.Metres(a, b); ok && math.IsNaN(x+y) {
			t.Errorf("%v, %v is at %v, %v", a, b, x, y)
		}
	})
}
