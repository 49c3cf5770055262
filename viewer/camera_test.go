//go:build cgo

package viewer

import (
	"flag"
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"citylod/internal/vec"
	"citylod/tiles"
)

// Runs are repeatable; -rapid.seed explores further.
func init() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}

func TestTheOverviewJustHoldsTheWholeCity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var info tiles.Info
		for i := range 3 {
			info.Bounds[0][i] = rapid.Float64Range(-6e6, 6e6).Draw(t, "corner")
			info.Bounds[1][i] = info.Bounds[0][i] + rapid.Float64Range(1, 5e4).Draw(t, "size")
		}
		width, height := rapid.IntRange(100, 4000).Draw(t, "width"), rapid.IntRange(100, 4000).Draw(t, "height")
		c := Overview(info, width, height, rapid.Float64Range(5, 90).Draw(t, "fov"))
		forward, right, up := headingOf(vec.Of(c.Target).Sub(vec.Of(c.Eye))).axes()
		var farthest float64
		for i := range 8 {
			p := vec.V{X: info.Bounds[i&1][0], Y: info.Bounds[i>>1&1][1], Z: info.Bounds[i>>2][2]}.Sub(vec.Of(c.Eye))
			half := p.Dot(forward) * c.tanHalfFov()
			if half <= 0 {
				t.Fatal("a corner is behind the eye")
			}
			farthest = max(farthest, math.Abs(p.Dot(up))/half, math.Abs(p.Dot(right))/half*float64(height)/float64(width))
		}
		if farthest > 1 || farthest < 0.7 || forward.Z > -0.3 {
			t.Fatalf("the outermost corner is at %v of the picture, looking along %v", farthest, forward)
		}
	})
}

func TestEachControlMovesTheCameraItsWay(t *testing.T) {
	from := Camera{Eye: [3]float64{0, -100, 100}}
	sign := func(x float64) int { return int(math.Round(min(max(x*100, -1), 1))) }
	for name, c := range map[string]struct {
		in          input
		eye, target [3]int // which way each moves
	}{
		"nothing":    {in: input{fast: true}},
		"forward":    {input{travel: vec.V{Y: 1}}, [3]int{0, 1, -1}, [3]int{}},
		"right":      {input{travel: vec.V{X: 1}}, [3]int{1, 0, 0}, [3]int{1, 0, 0}},
		"rise":       {input{travel: vec.V{Z: 1}}, [3]int{0, 0, 1}, [3]int{0, 1, 0}},
		"turn right": {input{turn: [2]float64{1, 0}}, [3]int{}, [3]int{1, -1, 0}},
		"look down":  {input{look: [2]float64{0, 0.1}}, [3]int{}, [3]int{0, -1, 0}},
		"orbit":      {input{orbit: [2]float64{0.1, 0}}, [3]int{-1, 1, 0}, [3]int{}},
		"pan":        {input{pan: [2]float64{0.1, 0.1}}, [3]int{-1, 1, 0}, [3]int{-1, 1, 0}},
		"zoom":       {input{zoom: 1}, [3]int{0, 1, -1}, [3]int{}},
	} {
		p := pilot{Camera: from}
		p.steer(c.in, 0.1)
		for i := range 3 {
			if sign(p.Eye[i]-from.Eye[i]) != c.eye[i] || sign(p.Target[i]-from.Target[i]) != c.target[i] {
				t.Errorf("%s leads to %+v", name, p.Camera)
				break
			}
		}
	}
}

func TestNoInputBreaksTheCamera(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := pilot{Camera: Camera{Eye: [3]float64{0, 0, 50}}}
		for range 50 {
			x := rapid.SliceOfN(rapid.Float64Range(-1, 1), 8, 8).Draw(t, "input")
			p.steer(input{
				travel: vec.V{X: x[0], Y: x[1], Z: x[2]}, fast: true, look: [2]float64{x[3], x[4]}, orbit: [2]float64{x[5], x[6]}, zoom: 500 * x[7],
			}, 0.5)
			if d := vec.Of(p.Target).Sub(vec.Of(p.Eye)); !(math.Hypot(d.X, d.Y) > 0 && d.Len() < 2e7) {
				t.Fatalf("%+v", p.Camera)
			}
		}
	})
}

// The device is a model: its cost follows the error with a delay, as tiles are rebuilt.
func TestTheGovernorHoldsAFrameRate(t *testing.T) {
	fly := func(g *governor, fixedMs, msAtOnePixel float64) (fastest, slowest float64) {
		shown := g.pixelError
		fastest = math.Inf(1)
		for now := 0.0; now < 60; {
			seconds := (fixedMs + msAtOnePixel/math.Pow(max(shown, 0.2), 1.5)) / 1000
			d := time.Duration(seconds * float64(time.Second))
			g.observe(d, d)
			shown += (g.pixelError - shown) * min(seconds/0.5, 1)
			if now += seconds; now > 15 {
				fastest, slowest = min(fastest, seconds), max(slowest, seconds)
			}
		}
		return fastest, slowest
	}
	for _, asked := range []float64{0, 2} {
		g := newGovernor(asked, 20)
		if fastest, slowest := fly(&g, 10, 600); fastest < 0.035 || slowest > 0.053 {
			t.Errorf("frames take %.3f to %.3f s, for a target of 0.05", fastest, slowest)
		}
		if fly(&g, 100, 600); g.pixelError != coarsestPixelError {
			t.Errorf("a hopeless device ends at %v pixels", g.pixelError)
		}
		if fly(&g, 2, 1); g.pixelError != asked {
			t.Errorf("a fast device ends at %v pixels, not %v", g.pixelError, asked)
		}
	}
	off := newGovernor(2, 0)
	if fly(&off, 100, 600); off.pixelError != 2 {
		t.Errorf("without a target, the error becomes %v", off.pixelError)
	}
}
