package deviation

import (
	"math"
	"math/rand/v2"
	"testing"

	"citylod/internal/vec"
	"citylod/shading"
)

// forPackets checks random triangles and points of all sizes. Most of the smallest are degenerate.
func forPackets(check func(r *rand.Rand, triangles *packet, p *shading.Point, size int32)) {
	r := rand.New(rand.NewPCG(3, 4))
	for i := range 3000 {
		size := int32(2) << (i % 28)
		centre := r.Int32N(1<<29) - 1<<28
		point := func() *shading.Point {
			return &shading.Point{centre + r.Int32N(size), r.Int32N(size) - centre, r.Int32N(size)}
		}
		var triangles packet
		for corner := range uint32(3 * lanes) {
			triangles[corner/lanes].set(corner, point())
		}
		check(r, &triangles, point(), size)
	}
}

func TestDistancesAgreeWithThoseInDoublePrecision(t *testing.T) {
	forPackets(func(_ *rand.Rand, triangles *packet, p *shading.Point, size int32) {
		var distances ranking
		rankTriangles(triangles, p, &distances)
		for lane := range uint32(lanes) {
			a, b, c := triangles[0].vector(lane), triangles[1].vector(lane), triangles[2].vector(lane)
			want := math.Sqrt(vec.DistanceSquared(vec.OfGrid(*p), a, b, c))
			got := math.Sqrt(float64(math.Float32frombits(distances[lane])))
			if !(math.Abs(got-want) <= 1e-5*float64(size)) || distances[lane]%lanes != lane {
				t.Fatalf("from %v to %v, %v, %v is %v, want %v", *p, a, b, c, got, want)
			}
		}
	})
}

// The test compares each function with itself where there is no vector code.
func TestVectorCodeAgreesWithThePortableCode(t *testing.T) {
	type results struct {
		triangles, boxes ranking
		parent           node
		areas            [lanes]float32
	}
	var got results
	forPackets(func(r *rand.Rand, triangles *packet, p *shading.Point, _ int32) {
		lane := r.Uint32N(lanes)
		got.parent.absent = ranking{}
		got.parent.absent[r.IntN(lanes)] = ruledOut
		for i := range got.areas {
			got.areas[i] = r.Float32()
		}
		want := got
		rankTriangles(triangles, p, &got.triangles)
		bound(triangles, &got.parent, lane)
		rankBoxes(&got.parent, p, &got.boxes)
		weighAreas(triangles, &got.areas)
		rankTrianglesPortably(triangles, p, &want.triangles)
		boundPortably(triangles, &want.parent, lane)
		rankBoxesPortably(&want.parent, p, &want.boxes)
		weighAreasPortably(triangles, &want.areas)
		if got != want {
			t.Fatalf("for %v and %v:\n%v, want\n%v", *p, *triangles, got, want)
		}
	})
}
