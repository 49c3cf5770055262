package pmesh

import (
	"math/rand/v2"
	"testing"

	"citylod/shading"
)

func TestFormat1NormalIsTheTrianglesOwn(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 5000 {
		var p [3]shading.Point
		size := int32(4) << r.IntN(26)
		for k := range p {
			p[k] = shading.Point{r.Int32N(size), r.Int32N(size), r.Int32N(size)}
		}
		e, f := between(&p[0], &p[1]), between(&p[0], &p[2])
		want := shading.NormalOf(float64(e.y*f.z-e.z*f.y), float64(e.z*f.x-e.x*f.z), float64(e.x*f.y-e.y*f.x)).Vector()
		got := format1Normal(&p[0], &p[1], &p[2]).Vector()
		if got[0]*want[0]+got[1]*want[1]+got[2]*want[2] < 0.9998 {
			t.Fatalf("%v has the normal %v, not %v", p, want, got)
		}
	}
}

func TestEveryWallHasItsOwnAzimuth(t *testing.T) {
	for azimuth := range int32(fullTurn) {
		if n := wallAt(azimuth); rise(n) != 0 || azimuthOf(n) != azimuth {
			t.Fatalf("azimuth %d comes back as %d, with a rise of %d", azimuth, azimuthOf(n), rise(n))
		}
	}
}
