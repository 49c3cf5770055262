package pmesh

import (
	"math/rand/v2"
	"testing"

	"citylod/shading"
)

func TestNearestNormalIsTheTrianglesOwn(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 5000 {
		var p [3]shading.Point
		size := int32(4) << r.IntN(26)
		for k := range p {
			p[k] = shading.Point{r.Int32N(size), r.Int32N(size), r.Int32N(size)}
		}
		e, f := between(&p[0], &p[1]), between(&p[0], &p[2])
		want := shading.NormalOf(float64(e.y*f.z-e.z*f.y), float64(e.z*f.x-e.x*f.z), float64(e.x*f.y-e.y*f.x)).Vector()
		got := nearestNormal(areaVector(e, f)).Vector()
		if got[0]*want[0]+got[1]*want[1]+got[2]*want[2] < 0.9998 {
			t.Fatalf("%v has the normal %v, not %v", p, want, got)
		}
	}
}

func TestEveryRiseAndAzimuthHasItsOwnNormal(t *testing.T) {
	for z := int32(1 - shading.NormalSteps); z < shading.NormalSteps; z++ {
		radius := radiusAt(z)
		for azimuth := range 4 * radius {
			n := normalOn(z, azimuth)
			if back := azimuthOn(radius, directionOf(n)); rise(n) != z || back != azimuth {
				t.Fatalf("rise %d and azimuth %d come back as %d and %d", z, azimuth, rise(n), back)
			}
		}
	}
}

func TestAWallsFrameLosesNothingAndFollowsTheWall(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for azimuth := range int32(4 * shading.NormalSteps) {
		wall := normalOn(0, azimuth)
		frame := frameFacing(wall)
		x, y := int32(r.Uint32()), int32(r.Uint32())
		if gotX, gotY := frame.invert(frame.apply(x, y)); gotX != x || gotY != y {
			t.Fatalf("%d, %d comes back as %d, %d", x, y, gotX, gotY)
		}
		u, v := wall.Coordinates()
		across, _ := frame.apply(-4*v, 4*u)
		_, along := frame.apply(4*u, 4*v)
		if abs(across) > 1 || abs(along) > 1 {
			t.Fatalf("the frame of azimuth %d is off by %d across the wall and %d along it", azimuth, across, along)
		}
	}
}
