package cage

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"citylod/internal/vec"
	"citylod/shading"
)

func surfaceOf(t *testing.T, c *shading.Cage) *Surface {
	t.Helper()
	s, err := NewSurface(c)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func square() *shading.Cage {
	c := &shading.Cage{Positions: [][3]float64{{0, 0, 0}, {8, 0, 0}, {8, 8, 0}, {0, 8, 0}}}
	c.AddFace(0, 1, 2, 3)
	return c
}

func TestOneTexelBetweenTheCoarseNodesCountsInTheErrorAndTheBox(t *testing.T) {
	heights := image.NewGray16(image.Rect(0, 0, 64, 64))
	copy(heights.Pix[heights.PixOffset(19, 43):], []byte{255, 255})
	s := surfaceOf(t, displace(square(), heights, []float32{0, 0, 1, 0, 1, 1, 0, 1}, 1, 2))
	peak := slices.MaxFunc(s.Tessellate(7).Positions, func(p, q [3]float64) int { return int(1e6 * (p[2] - q[2])) })
	if vec.Of(peak).Sub(vec.V{X: 19.5 / 8, Y: 43.5 / 8, Z: 3}).Len() > 1e-9 {
		t.Errorf("the peak is at %v", peak)
	}
	if errorM := s.ChartErrors[0].ErrorM; errorM[0] < 2 || errorM[5] < 2 || errorM[9] > 0.5 || s.Max.Z < 3 {
		t.Errorf("the errors are %v, and the box ends at %v", errorM, s.Max)
	}
}

// The cages have borders, creases and seams, and their maps are noise.
func TestADisplacedSurfaceKeepsToItsErrorsAndItsBox(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for round := range 4 {
		c := gable()
		if round%2 == 1 {
			c.Corners, c.Ends = []uint32{0, 1, 2, 2, 4, 3, 3, 0, 2}, []uint32{3, 6, 9}
			c.Materials = nil
			c.Arrays[0].Values = []float32{0, 0, shading.Sharp, 0, 0, 0, 0, 0, 0}
		}
		heights := image.NewGray16(image.Rect(0, 0, 2+5*round, 8))
		for i := range heights.Pix {
			heights.Pix[i] = uint8(r.UintN(256))
		}
		uvs := make([]float32, 2*len(c.Corners))
		for i := range uvs {
			uvs[i] = r.Float32()
		}
		s := surfaceOf(t, displace(c, heights, uvs, -0.05, 0.15))
		truth := s.Tessellate(6).Positions
		for _, p := range truth {
			if at := vec.Of(p).Sub(s.Origin); at.Max(s.Min).Min(s.Max) != at {
				t.Fatalf("round %d: %v is outside the box", round, at)
			}
		}
		for level := range 5 {
			m := s.Tessellate(level)
			_, stated := s.LevelWithin(0, s.Triangles(level))
			worst := 0.0
			for range 60 {
				p := vec.Of(truth[r.IntN(len(truth))])
				nearest := math.Inf(1)
				for _, v := range m.Triangles {
					a, b, c := vec.Of(m.Positions[v[0]]), vec.Of(m.Positions[v[1]]), vec.Of(m.Positions[v[2]])
					nearest = min(nearest, vec.DistanceSquared(p, a, b, c))
				}
				worst = max(worst, math.Sqrt(nearest))
			}
			if worst > stated {
				t.Errorf("round %d, level %d: it strays by %.4f, and states %.4f", round, level, worst, stated)
			}
		}
	}
}

func TestADisplacedCageIsJoinedWithNoOther(t *testing.T) {
	smooth, displaced := surfaceOf(t, gable()), surfaceOf(t, displacedGable())
	joined, err := Join([]Member{{smooth, 1}, {displaced, 2}, {displaced, 3}, {smooth, 4}})
	if err != nil || len(joined) != 3 {
		t.Fatalf("%d batches, %v", len(joined), err)
	}
	if !slices.Equal(joined[0].Features, []uint32{1, 4}) || joined[2].Cage.Heights != displaced.Cage.Heights {
		t.Errorf("the first batch has %v, and the last the heights %v", joined[0].Features, joined[2].Cage.Heights)
	}
}

func TestAMapThatRepeatsIsMeasuredWithinItsBudgetAndKeepsToItsErrors(t *testing.T) {
	const side, repeats = 32, 12
	heights := image.NewGray16(image.Rect(0, 0, side, side))
	for i := range side * side {
		wave := math.Sin(2*math.Pi*float64(i%side)/side) * math.Sin(2*math.Pi*float64(i/side)/side)
		heights.SetGray16(i%side, i/side, color.Gray16{Y: uint16((wave + 1) / 2 * math.MaxUint16)})
	}
	s := surfaceOf(t, displace(square(), heights, []float32{0, 0, repeats, 0, repeats, repeats, 0, repeats}, 0, 1))
	meter := newHeightMeter(s.Atlas, 0)
	if samples := 1 << (2 * meter.sampleLevel(0)); samples > minHeightSamples {
		t.Errorf("it takes %d samples", samples)
	}
	heightAt := func(x, y float64) float64 { return s.displacement.height(mapping{u: x, v: y, gain: 1}) }
	for level := 3; level <= 9; level++ {
		width := math.Ldexp(repeats, -level)
		worst := 0.0
		for i := range 32 * 32 {
			x, y := float64(i%32)*width, float64(i/32)*width
			flat := (heightAt(x, y) + heightAt(x+width, y+width)) / 2
			worst = max(worst, math.Abs(heightAt(x+width/2, y+width/2)-flat))
		}
		stated := float64(s.ChartErrors[0].ErrorM[level])
		if worst > stated || level == 9 && stated > 0.25 {
			t.Errorf("level %d strays by %.4f, and states %.4f", level, worst, stated)
		}
	}
}
