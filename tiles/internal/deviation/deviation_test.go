package deviation

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"citylod/internal/vec"
	"citylod/shading"
	shape "citylod/tiles/internal/testshape"
)

var (
	white = shading.Face{Material: shading.RGB(255, 255, 255)}
	black = shading.Face{Material: shading.RGB(0, 0, 0)}
	field = shape.Rectangle(0, 0, 10_000, 10_000, 0, white)
)

func surfaceOf(parts ...[]shape.Quad) Surface {
	m := shape.Mesh(parts...)
	return Surface{Positions: m.Positions, Triangles: m.Triangles, Faces: m.Faces, Weights: shape.FullWeights(m)}
}

func everywhere(uint32, vec.V) bool { return true }

// measure returns the error of a mesh that stands for full.
func measure(full, coarse Surface) float64 {
	samples := Join([]Samples{NewSamples(full, everywhere)}, len(coarse.Triangles))
	return newMeasurer(coarse, samples, &Reference{Surface: full}, 0).Measure(coarse)
}

func TestErrorOfKnownShapes(t *testing.T) {
	raised := func(side int32) []shape.Quad { return shape.Rectangle(0, 0, side, side, 190, white) }
	speck := shape.Rectangle(0, 0, 60, 80, 5000, white)
	for _, c := range []struct {
		name         string
		full, coarse Surface
		want         float64
	}{
		{"the same", surfaceOf(field), surfaceOf(field), 0},
		{"all of it lifted", surfaceOf(field), surfaceOf(raised(10_000)), 190},
		{"4% lost counts in full", surfaceOf(field, raised(2000)), surfaceOf(field), 190},
		{"0.25% lost counts by about half", surfaceOf(field, raised(500)), surfaceOf(field), 100},
		{"9% gained counts in full", surfaceOf(field), surfaceOf(field, raised(3000)), 190},
		{"a lost speck counts by its radius", surfaceOf(field, speck), surfaceOf(field), 50 / 1.9},
	} {
		if got := measure(c.full, c.coarse); math.Abs(got-c.want) > 0.5 {
			t.Errorf("%s: the error is %v, want %v", c.name, got, c.want)
		}
	}
}

func TestErrorFollowsTheLevelsAndNeverFalls(t *testing.T) {
	full := surfaceOf(field)
	m := newMeasurer(full, NewSamples(full, everywhere), nil, 0)
	for _, step := range []struct{ height, want int32 }{{0, 0}, {30, 30}, {80, 80}, {10, 80}} {
		level := surfaceOf(shape.Rectangle(0, 0, 10_000, 10_000, step.height, white))
		if got := m.Measure(level); math.Abs(got-float64(step.want)) > 0.01 {
			t.Errorf("at the height %d the error is %v, want %d", step.height, got, step.want)
		}
	}
}

func TestWhatCannotBeSeenDoesNotCount(t *testing.T) {
	full := surfaceOf(field, shape.Rectangle(0, 0, 5000, 5000, -300, white))
	level := full
	level.Triangles = slices.Clone(full.Triangles)
	clear(level.Triangles[2:])
	aboveGround := func(_ uint32, p vec.V) bool { return p.Z >= 0 }
	if got := newMeasurer(full, NewSamples(full, aboveGround), nil, 0).Measure(level); got > 0.01 {
		t.Errorf("losing a cellar is an error of %v", got)
	}
}

func TestMovedColourBorderCountsByHalf(t *testing.T) {
	halves := func(border int32) Surface {
		return surfaceOf(
			shape.Rectangle(0, 0, border, 10_000, 0, black),
			shape.Rectangle(border, 0, 10_000, 10_000, 0, white),
		)
	}
	full := halves(5000)
	if got := measure(full, halves(3000)); got < 900 || got > 1000 {
		t.Errorf("a border that moves by 2000 is an error of %v", got)
	}
	m := newMeasurer(full, NewSamples(full, everywhere), nil, 0)
	m.Provisional = func(uint32) bool { return true }
	if got := m.Measure(halves(3000)); got > 0.01 {
		t.Errorf("without colour the error is %v", got)
	}
}

func TestNearestAgreesWithAFullSearch(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	scattered := func() Surface {
		var quads []shape.Quad
		for range 150 {
			x, y := r.Int32N(10_000), r.Int32N(10_000)
			quads = append(quads, shape.Rectangle(x, y, x+1+r.Int32N(500), y+1+r.Int32N(500), r.Int32N(3000), white)...)
		}
		return surfaceOf(quads)
	}
	target, queries := scattered(), scattered()
	nearest := Nearest(target, queries)
	for i := range queries.Triangles {
		a, b, c := queries.corners(uint32(i))
		centre := a.Add(b).Add(c).Scale(1.0 / 3)
		distanceSquared := func(t uint32) float64 {
			a, b, c := target.corners(t)
			return vec.DistanceSquared(centre, a, b, c)
		}
		want := math.Inf(1)
		for other := range target.Triangles {
			want = min(want, distanceSquared(uint32(other)))
		}
		// The point is rounded to the grid, which may cost a unit along each axis.
		if got := distanceSquared(uint32(nearest[i])); math.Sqrt(got) > math.Sqrt(want)+2 {
			t.Fatalf("triangle %d: found one at %v, but there is one at %v", i, math.Sqrt(got), math.Sqrt(want))
		}
	}
}

func newMeasurer(mesh Surface, samples Samples, reference *Reference, floor float64) *Measurer {
	m := &Measurer{}
	m.Reset(mesh, samples, reference, floor)
	return m
}
