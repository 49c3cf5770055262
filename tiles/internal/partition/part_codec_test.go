package partition

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"citylod/internal/wire"
	"citylod/shading"
	"citylod/tiles/internal/feature"
	"citylod/tiles/internal/workfile"
)

// randomPart has coordinates within so many bits, and long and short runs of materials.
func randomPart(random *rand.Rand, points, bits int) (p Part) {
	for range points {
		coordinate := func() int32 { return int32(random.Int64N(1<<bits) - 1<<(bits-1)) }
		p.Positions = append(p.Positions, shading.Point{coordinate(), coordinate(), coordinate()})
	}
	material := shading.Material(random.Uint32())
	for t := range 600 {
		vertex := func() uint32 { return random.Uint32N(uint32(points)) }
		p.Triangles = append(p.Triangles, shading.Triangle{vertex(), vertex(), uint32(points - 1)})
		if t > 550 {
			material = shading.Material(random.Uint32N(3))
		}
		p.Materials = append(p.Materials, material)
	}
	return p
}

func decodePart(data []byte) (Part, bool) {
	r := wire.Reader{Data: data}
	p := readPart(&r, &partMemory{}, func(feature.ImageKey, workfile.Block) {})
	return p, r.Done()
}

func TestPartsOfEveryWidthReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, points := range []int{1, 255, 256, 257, 70_000} {
		for _, bits := range []int{1, 8, 9, 17, 25, 31} {
			want := randomPart(random, points, bits)
			var w wire.Writer
			writePart(&w, &want, nil)
			if got, ok := decodePart(w.Data); !ok || !reflect.DeepEqual(got, want) {
				t.Errorf("a part of %d points of %d bits has changed", points, bits)
			}
		}
	}
}

func FuzzReadPart(f *testing.F) {
	part := randomPart(rand.New(rand.NewPCG(1, 2)), 5, 12)
	var w wire.Writer
	writePart(&w, &part, nil)
	f.Add(w.Data)
	f.Fuzz(func(t *testing.T, data []byte) {
		p, ok := decodePart(data)
		for _, v := range p.Triangles {
			if ok && int(max(v[0], v[1], v[2])) >= len(p.Positions) {
				t.Fatalf("triangle %v of %d points", v, len(p.Positions))
			}
		}
	})
}
