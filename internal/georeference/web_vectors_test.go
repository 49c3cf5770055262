package georeference

import (
	"encoding/json"
	"flag"
	"math"
	"os"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the test vectors of the browser client")

const vectorsPath = "../../web/testdata/georeference.json"

type vector struct {
	Georeference *Georeference `json:"georeference"`
	// Each point is X, Y, longitude, latitude, and the height above the ellipsoid where Z is 10.
	Points [][5]float64 `json:"points"`
}

func pointOf(g *Georeference, x, y float64) [5]float64 {
	lon, lat := g.Degrees(x, y)
	return [5]float64{x, y, lon, lat, g.EllipsoidHeight(lon, lat, 10)}
}

func writeVectors(t *testing.T) {
	var vectors []vector
	for _, c := range []struct {
		lon, lat, halfM float64
		ellipsoidal     bool
	}{{5, 52, 50, true}, {179.99, -17, 8e3, false}, {-70, 62, 250e3, false}} {
		source := transverseMercator(c.lon, c.lat)
		source.Ellipsoidal = c.ellipsoidal
		v := vector{Georeference: mustFit(t, source, square(c.halfM))}
		for _, share := range [][2]float64{{0, 0}, {1, -1}, {-0.93, 0.21}, {0.57, 0.99}, {1.5, 0.1}, {-1.2, -1.3}} {
			v.Points = append(v.Points, pointOf(v.Georeference, share[0]*c.halfM, share[1]*c.halfM))
		}
		vectors = append(vectors, v)
	}
	data, err := json.Marshal(vectors)
	if err == nil {
		err = os.WriteFile(vectorsPath, append(data, '\n'), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestWebVectors(t *testing.T) {
	if *update {
		writeVectors(t)
	}
	var vectors []vector
	data, err := os.ReadFile(vectorsPath)
	if err == nil {
		err = json.Unmarshal(data, &vectors)
	}
	if err != nil || len(vectors) == 0 {
		t.Fatalf("%d vectors, %v", len(vectors), err)
	}
	for _, v := range vectors {
		for _, want := range v.Points {
			got := pointOf(v.Georeference, want[0], want[1])
			x, y, ok := v.Georeference.Metres(want[2], want[3])
			forwardOK := math.Hypot(got[2]-want[2], got[3]-want[3]) < 1e-11 && math.Abs(got[4]-want[4]) < 1e-6
			if !forwardOK || !ok || math.Hypot(x-want[0], y-want[1]) > 1e-4 {
				t.Errorf("got %v and back %v, %v; want %v", got, x, y, want)
			}
		}
	}
}
