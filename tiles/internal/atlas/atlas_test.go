package atlas

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"citylod/internal/archive/uvcodec"
	"citylod/internal/zstdframe"
	"citylod/shading"
)

// scattered returns a strip of triangles, and a texture whose bitmaps each have one colour: their number.
func scattered(seed uint64, bitmaps int) (*shading.Mesh, *Unpacked, []uint32) {
	random := rand.New(rand.NewPCG(seed, 0))
	m := &shading.Mesh{Positions: make([]shading.Point, 3*bitmaps+2)}
	s := NewUnpacked(3 * bitmaps)
	for i := range bitmaps {
		bitmap := Bitmap{W: 3 + random.IntN(60), H: 1 + random.IntN(60), Repeat: random.IntN(5) == 0, Texel: 1}
		bitmap.Pix = slices.Repeat([][3]uint8{{uint8(i), 0, 0}}, bitmap.W*bitmap.H)
		s.Add(bitmap.fitted())
	}
	var corners []uint32
	for t := range uint32(3 * bitmaps) {
		m.Triangles = append(m.Triangles, shading.Triangle{t, t + 1, t + 2})
		corners = append(corners, 3*t)
		s.ChartOf[t] = int32(random.IntN(bitmaps+1)) - 1
		for k := range 3 {
			s.UVs[t][k] = shading.UV{random.Float32(), random.Float32()}
		}
	}
	return m, s, corners
}

func TestChartsKeepToThemselves(t *testing.T) {
	for seed := range uint64(20) {
		m, s, corners := scattered(seed, 1+12*int(seed))
		a := s.Pack(slices.Repeat([]bool{true}, len(s.Charts)))
		texture, err := uvcodec.Decode(a.EncodeMapping(m.Triangles, len(m.Positions), corners, s.UVs), m, a.Image)
		if err != nil {
			t.Fatal(err)
		}
		if size := a.Image.Rect.Size(); seed > 5 && 10*s.Texels() < 7*size.X*size.Y {
			t.Errorf("seed %d: %d texels take an atlas of %v", seed, s.Texels(), size)
		}
		for i, own := range s.ChartOf {
			if (own == shading.Plain) != (texture.ChartOf[i] == shading.Plain) {
				t.Fatalf("seed %d: triangle %d had chart %d, and has %d", seed, i, own, texture.ChartOf[i])
			} else if own == shading.Plain {
				continue
			}
			r := texelsOf(texture.Charts[texture.ChartOf[i]], [2]int{a.Image.Rect.Dx(), a.Image.Rect.Dy()})
			place := a.places[own]
			for y := r.lo[1]; y < r.hi[1]; y++ {
				for x := r.lo[0]; x < r.hi[0]; x++ {
					if got := a.Image.RGBAAt(x, y).R; got != uint8(own) {
						t.Fatalf("seed %d: chart %d has a texel of chart %d", seed, own, got)
					}
				}
			}
			for c := range 6 {
				k, axis := c/2, c%2
				got := float64(r.lo[axis]) + float64(texture.UVs[i][k][axis])*float64(r.size(axis))
				want := float64(place.lo[axis]) + float64(s.UVs[i][k][axis])*float64(place.size(axis))
				if math.Abs(got-want) > 0.51/uvcodec.StepsPerTexel {
					t.Fatalf("seed %d: a corner is at texel %g, and should be at %g", seed, got, want)
				}
			}
		}
	}
}

func TestShrinkingKeepsTheLight(t *testing.T) {
	s := Bitmap{W: 64, H: 64, Texel: 1}
	for i := range 64 * 64 {
		s.Pix = append(s.Pix, [3]uint8{uint8(255 * ((i + i/64) % 2)), 7, 200})
	}
	// Half of white's light is 188 in sRGB.
	for _, c := range s.shrunk(4).Pix {
		if c != [3]uint8{188, 7, 200} {
			t.Fatalf("a chequerboard shrinks to %v", c)
		}
	}
}

func FuzzDecodeMapping(f *testing.F) {
	m, s, corners := scattered(1, 6)
	a := s.Pack(slices.Repeat([]bool{true}, len(s.Charts)))
	f.Add(a.EncodeMapping(m.Triangles, len(m.Positions), corners, s.UVs), []byte{})
	// The coding that is not dense is fuzzed inside its frame. This has one chart, with one triangle.
	names := append([]byte{byte(len(m.Triangles)), 1}, make([]byte, len(m.Triangles)-1)...)
	f.Add([]byte{}, append(names, 0, 0, 4, 8, 2, 2, 6, 0, 0, 6))
	// A pattern whose triangles are all ground.
	f.Add([]byte{2}, slices.Concat([]byte{byte(len(m.Triangles))}, make([]byte, len(m.Triangles)),
		[]byte{0, 0, 8, 16, 0, 0, 100, 100}))
	f.Fuzz(func(t *testing.T, data, framed []byte) {
		if len(framed) > 0 {
			data = slices.Concat(data, zstdframe.Compress(framed))
		}
		texture, err := uvcodec.Decode(data, m, a.Image)
		if err != nil {
			return
		}
		for _, c := range texture.Charts {
			r := texelsOf(c, [2]int{a.Image.Rect.Dx(), a.Image.Rect.Dy()})
			if r.area() == 0 || !image.Rect(r.lo[0], r.lo[1], r.hi[0], r.hi[1]).In(a.Image.Rect) {
				t.Fatalf("chart %v is outside its atlas", c)
			}
		}
		if int(slices.Max(texture.ChartOf)) >= len(texture.Charts) || slices.Min(texture.ChartOf) < shading.Plain {
			t.Fatal("a triangle has a chart that does not exist")
		}
	})
}

func TestAMappingSaysWhetherItIsOfAPattern(t *testing.T) {
	for _, pattern := range []bool{false, true} {
		m, s, corners := scattered(1, 6)
		s.Pattern = pattern
		a := s.Pack(slices.Repeat([]bool{true}, len(s.Charts)))
		texture, err := uvcodec.Decode(a.EncodeMapping(m.Triangles, len(m.Positions), corners, s.UVs), m, a.Image)
		if err != nil || texture.Pattern != pattern {
			t.Errorf("with Pattern %v, it reads as %+v (%v)", pattern, texture, err)
		}
	}
}
