package raster

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"citylod/internal/aabb"
	"citylod/shading"
	shape "citylod/tiles/internal/testshape"
)

func meshOf(m *shading.Mesh) *Mesh {
	var laidOut Mesh
	laidOut.Set(Surface{Positions: m.Positions, Triangles: m.Triangles, Faces: m.Faces})
	return &laidOut
}

func drawn(c Camera, m *shading.Mesh) *Image {
	var im Image
	im.Draw(c, meshOf(m))
	return &im
}

var square = aabb.Box{Max: shading.Point{1000, 1000, 0}}

// randomTriangles have sides of up to the given length, and may reach beyond a cube of 10,000.
func randomTriangles(r *rand.Rand, count int, side int32) *shading.Mesh {
	m := &shading.Mesh{}
	near := func(x int32) int32 { return x - side/2 + r.Int32N(side) }
	for t := range uint32(count) {
		at := shading.Point{r.Int32N(10_000), r.Int32N(10_000), r.Int32N(10_000)}
		for range 3 {
			m.Positions = append(m.Positions, shading.Point{near(at[0]), near(at[1]), near(at[2])})
		}
		m.Triangles = append(m.Triangles, shading.Triangle{3 * t, 3*t + 1, 3*t + 2})
		m.Faces = append(m.Faces, shading.Face{Material: shading.Material(r.Uint32()) & shading.TwoSided})
	}
	return m
}

var cube = aabb.Box{Max: shading.Point{10_000, 10_000, 10_000}}

func TestTheKernelOfThisProcessorAgreesWithThePortableOne(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var got, want Image // reused, which tests that they are emptied
	for _, c := range []struct {
		triangles int
		side      int32
		pixelSize float64
	}{{5000, 200, 50}, {9, 30_000, 1}, {301, 3000, 40}, {50, 2, 1}, {1000, 5000, 5000}} {
		m := meshOf(randomTriangles(r, c.triangles, c.side))
		camera := NewCamera(cube, 7*r.Float64(), 0.05+1.5*r.Float64(), c.pixelSize)
		got.Draw(camera, m)
		p := want.begin(camera, m)
		drawBatches(&p, m.opaque.list, want.Pixels, want.Covered, nil)
		if !slices.Equal(got.Pixels, want.Pixels) || !slices.Equal(got.Covered, want.Covered) {
			t.Errorf("%+v: the images differ", c)
		}
		notEmpty := len(got.Pixels)
		for _, pixel := range got.Pixels {
			if pixel == 0 {
				notEmpty--
			}
		}
		if got.CoveredPixels() != notEmpty || c.side > 2 && notEmpty == 0 {
			t.Errorf("%+v: %d pixels are marked as covered, and %d are", c, got.CoveredPixels(), notEmpty)
		}
	}
}

func TestASheetCoversItsProjectedAreaFromAboveOnly(t *testing.T) {
	m := shape.Mesh(shape.Rectangle(0, 0, 1000, 1000, 0, shading.Face{}))
	camera := NewCamera(square, 1, 0.5, 4)
	want := 250 * 250 * math.Sin(0.5)
	if got := float64(drawn(camera, m).CoveredPixels()); math.Abs(got/want-1) > 0.01 {
		t.Errorf("it covers %g pixels, want %g", got, want)
	}
	for i := range m.Triangles {
		slices.Reverse(m.Triangles[i][:])
	}
	if got := drawn(camera, m).CoveredPixels(); got != 0 {
		t.Errorf("its back covers %d pixels", got)
	}
}

func TestTheHigherOfTwoSheetsIsSeen(t *testing.T) {
	m := shape.Mesh(
		shape.Rectangle(-9, -9, 1009, 1009, 1, shading.Face{}),
		shape.Rectangle(0, 0, 1000, 1000, 0, shading.Face{}),
	)
	for _, triangle := range drawn(NewCamera(square, 1, 0.5, 10), m).All() {
		if m.Positions[m.Triangles[triangle][0]][2] != 1 {
			t.Fatalf("triangle %d shows through", triangle)
		}
	}
}

func TestASubsampledCameraSeesTheSameTriangles(t *testing.T) {
	m := randomTriangles(rand.New(rand.NewPCG(3, 4)), 300, 3000)
	for i := range m.Faces {
		m.Faces[i].Material = m.Faces[i].Material.WithOpacity(0.5)
	}
	camera := NewCamera(aabb.Of(m.Positions), 2, 0.7, 50)
	full := drawn(camera, m)
	third := drawn(camera.Subsampled(3), m)
	same := 0
	for index, triangle := range third.All() {
		x, y := index%third.Pitch, index/third.Pitch
		if full.Pixels[3*y*full.Pitch+3*x]&full.NumberMask == triangle+1 {
			same++
		}
	}
	if same == 0 || 100*same < 98*third.CoveredPixels() {
		t.Errorf("%d of %d pixels agree", same, third.CoveredPixels())
	}
}

func TestATransparentFaceCoversItsShareOfPixels(t *testing.T) {
	covered := func(opacity float64) float64 {
		face := shading.Face{Material: shading.RGB(1, 2, 3).WithOpacity(opacity)}
		m := shape.Mesh(shape.Rectangle(0, 0, 1000, 1000, 0, face))
		return float64(drawn(NewCamera(square, 0, 1, 10), m).CoveredPixels())
	}
	for _, opacity := range []float64{0, 0.25, 0.75} {
		if share := covered(opacity) / covered(1); !(math.Abs(share-opacity) < 0.02) {
			t.Errorf("an opacity of %g covers %.3f", opacity, share)
		}
	}
}

// BenchmarkDraw has triangles of a few pixels, as a coarse level's are.
func TestDenseNumbersShowTheSameTriangles(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	m := randomTriangles(r, 60, 4000)
	surface := Surface{Positions: m.Positions, Triangles: m.Triangles, Faces: m.Faces}
	for i := range m.Faces {
		// Over half are shown, so that both kinds of number take six bits and leave the heights the same precision.
		surface.Weights = append(surface.Weights, float32(i%3))
		m.Faces[i].Feature = uint32(i)
		m.Faces[i].Material = m.Faces[i].Material.WithOpacity(1 - 0.5*float64(i%2))
	}
	var sparse, dense Mesh
	sparse.Set(surface)
	dense.SetDense(surface)
	var want, got Image
	camera := NewCamera(cube, 1, 0.7, 100)
	want.Draw(camera, &sparse)
	got.Draw(camera, &dense)
	if want.CoveredPixels() == 0 || !slices.Equal(got.Covered, want.Covered) {
		t.Fatalf("%d pixels are covered, want the same %d", got.CoveredPixels(), want.CoveredPixels())
	}
	for index, number := range got.All() {
		if source := want.Pixels[index]&want.NumberMask - 1; dense.Sources()[number] != source {
			t.Fatalf("pixel %d shows triangle %d, want %d", index, dense.Sources()[number], source)
		}
	}
}

func BenchmarkDraw(b *testing.B) {
	const triangles = 20_000
	m := meshOf(randomTriangles(rand.New(rand.NewPCG(1, 2)), triangles, 250))
	camera := NewCamera(cube, 1, 0.5, 50)
	var im Image
	for name, draw := range map[string]func(*projection, []batch, []uint32, []uint64){
		"fastest": drawOpaque,
		"portable": func(p *projection, list []batch, pixels []uint32, covered []uint64) {
			drawBatches(p, list, pixels, covered, nil)
		},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				p := im.begin(camera, m)
				draw(&p, m.opaque.list, im.Pixels, im.Covered)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*triangles), "ns/triangle")
		})
	}
}
