package seat

import (
	"context"
	"flag"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"citylod/importer/internal/model"
	"citylod/importer/internal/terrain"
	"citylod/internal/framing"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// Runs are repeatable; -rapid.seed explores further.
func init() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}

// surfaceOf returns terrain of side by side points, of which the first is at the origin.
func surfaceOf(side int, cellM, errorM float64, height func(col, row int) float64) *terrain.Surface {
	read := func(_ context.Context, r image.Rectangle) (heights []float32, _ error) {
		for row := r.Min.Y; row < r.Max.Y; row++ {
			for col := r.Min.X; col < r.Max.X; col++ {
				heights = append(heights, float32(height(col, row)))
			}
		}
		return heights, nil
	}
	lattice := terrain.Lattice{DX: cellM, DY: cellM}
	raster := terrain.Raster{Lattice: lattice, Bounds: image.Rect(0, 0, side, side), Read: read}
	return terrain.NewSurface(raster, terrain.Options{ErrorM: errorM, GridM: 0.001})
}

// slope rises by one in two toward the east, from 100 m.
func slope() *Terrain {
	return OfSurface(surfaceOf(200, 1, 0.25, func(col, _ int) float64 { return 100 + float64(col)/2 }))
}

// prism returns walls and a roof over an anticlockwise convex outline.
func prism(outline []vec.V, bottom, top float64) *Piece {
	f := new(tiles.Feature)
	n := uint32(len(outline))
	for i, p := range outline {
		f.Positions = append(f.Positions, [3]float64{p.X, p.Y, bottom}, [3]float64{p.X, p.Y, top})
		a, b := 2*uint32(i), 2*((uint32(i)+1)%n)
		f.Triangles = append(f.Triangles, shading.Triangle{a, b, b + 1}, shading.Triangle{a, b + 1, a + 1})
		if i >= 2 {
			f.Triangles = append(f.Triangles, shading.Triangle{1, a - 1, a + 1})
		}
	}
	f.Materials = make([]shading.Material, len(f.Triangles))
	return &Piece{Feature: f}
}

func box(west, south, east, north, bottom, top float64) *Piece {
	outline := []vec.V{{X: west, Y: south}, {X: east, Y: south}, {X: east, Y: north}, {X: west, Y: north}}
	return prism(outline, bottom, top)
}

func (p *Piece) top() float64 {
	return slices.MaxFunc(p.Positions, func(a, b [3]float64) int { return int(math.Copysign(1, a[2]-b[2])) })[2]
}

// hasWallAt reports whether a point lies on one of a piece's walls that faces the given way.
func (p *Piece) hasWallAt(at, outward vec.V) bool {
	// In the wall's own plane, it is a triangle that faces up.
	along := vec.V{Z: 1}.Cross(outward)
	flatten := func(v vec.V) vec.V { return vec.V{X: v.Dot(along), Y: v.Z, Z: v.Dot(outward)} }
	corner := func(v uint32) vec.V { return flatten(vec.Of(p.Positions[v])) }
	return slices.ContainsFunc(p.Triangles, func(t shading.Triangle) bool {
		depth, ok := framing.HeightOn(corner(t[0]), corner(t[1]), corner(t[2]), flatten(at))
		return ok && math.Abs(depth-at.Dot(outward)) < 1e-6
	})
}

func meshHeight(t *rapid.T, m *terrain.Mesh, at vec.V) float64 {
	corner := func(v uint32) vec.V { return vec.Of(m.Positions[v]) }
	for _, v := range m.Triangles {
		if z, ok := framing.HeightOn(corner(v[0]), corner(v[1]), corner(v[2]), at); ok {
			return z
		}
	}
	t.Fatalf("no terrain at %v", at)
	return 0
}

func TestNoDaylightUnderABuilding(t *testing.T) {
	const side = 33
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		cellM := rapid.SampledFrom([]float64{0.5, 1, 5, 30}).Draw(t, "cell")
		errorM := rapid.SampledFrom([]float64{0.05, 0.25, 2}).Draw(t, "error")
		noiseM := cellM * rapid.SampledFrom([]float64{0, 0.1, 1}).Draw(t, "noise")
		cliffM := cellM * rapid.SampledFrom([]float64{0, 8}).Draw(t, "cliff")
		tilt := vec.V{X: random.NormFloat64(), Y: random.NormFloat64()}.Scale(cellM / 2)
		var heights [side][side]float64
		for i := range side * side {
			col, row := i%side, i/side
			at := vec.V{X: float64(col), Y: float64(row)}
			heights[row][col] = 50 + tilt.Dot(at) + 2*cellM*math.Sin(at.X/3+at.Y/5) + noiseM*random.Float64()
			if 2*col+row > 48 {
				heights[row][col] += cliffM
			}
		}
		surface := surfaceOf(side, cellM, errorM, func(col, row int) float64 { return heights[row][col] })
		mesh, err := surface.Mesh(t.Context(), image.Rect(0, 0, side-1, side-1))
		if err != nil {
			t.Fatal(err)
		}

		centre := vec.V{X: 10 + 12*random.Float64(), Y: 10 + 12*random.Float64()}.Scale(cellM)
		radiusM := min(2+30*random.Float64(), 9*cellM)
		corners := 3 + random.IntN(6)
		turn := 2 * math.Pi * random.Float64()
		var outline []vec.V
		for i := range corners {
			sin, cos := math.Sincos(turn + 2*math.Pi*float64(i)/float64(corners))
			outline = append(outline, centre.Add(vec.V{X: cos, Y: sin}.Scale(radiusM)))
		}
		const heightM = 3
		house := prism(outline, 0, heightM)
		seater := Seater{Terrain: OfSurface(surface)}
		if err := seater.Seat(t.Context(), []*Piece{house}, true); err != nil {
			t.Fatal(err)
		}
		under, err := seater.Terrain.Under(t.Context(), [][]vec.V{outline})
		if err != nil {
			t.Fatal(err)
		}
		for i, from := range outline {
			along := outline[(i+1)%corners].Sub(from)
			for range 20 {
				at := from.Add(along.Scale(random.Float64()))
				at.Z = meshHeight(t, mesh, at)
				inside := centre.Add(at.Sub(centre).Scale(random.Float64()))
				if lowest := min(at.Z, meshHeight(t, mesh, inside)); under.FootZ >= lowest {
					t.Fatalf("a footprint's walls would end at %v, and the terrain is at %v", under.FootZ, lowest)
				}
				if at.Z < house.top() && !house.hasWallAt(at, along.Cross(vec.V{Z: 1}).Unit()) {
					t.Fatalf("the model has no wall on the ground at %v", at)
				}
				// Between the points of rough ground, the mesh and the raster's interpolation differ.
				if slackM := errorM + noiseM + cliffM/2 + cellM/4; house.top() < at.Z+heightM-slackM {
					t.Fatalf("the roof at %v is buried by the ground at %v", house.top(), at)
				}
			}
		}
	})
}

func seatAll(t *testing.T, s *Seater, last bool, pieces ...*Piece) (tops string) {
	t.Helper()
	if err := s.Seat(t.Context(), pieces, last); err != nil {
		t.Fatal(err)
	}
	var all []float64
	for _, p := range pieces {
		all = append(all, p.top())
	}
	return fmt.Sprintf("%.1f", all)
}

func TestWhatMovesTogether(t *testing.T) {
	with := func(change func(*Piece), pieces ...*Piece) []*Piece {
		for _, p := range pieces {
			change(p)
		}
		return pieces
	}
	pair := func() []*Piece { return []*Piece{box(10, 10, 20, 20, 0, 5), box(20, 10, 30, 20, 0, 5)} }
	joined := box(10, 10, 20, 20, 0, 5)
	far := box(50, 10, 60, 20, 0, 1)
	for _, v := range far.Triangles {
		joined.Triangles = append(joined.Triangles, shading.Triangle{v[0] + 8, v[1] + 8, v[2] + 8})
	}
	joined.Positions = append(joined.Positions, far.Positions...)
	joined.Materials = append(joined.Materials, far.Materials...)

	for name, test := range map[string]struct {
		pieces []*Piece
		tops   string
	}{
		"row houses step up a hill": {pair(), "[115.0 120.0]"},
		"the parts of a building":   {with(func(p *Piece) { p.Building = "a" }, pair()...), "[120.0 120.0]"},
		"a placed model": {
			with(func(p *Piece) { p.Footing = model.AboveTerrain }, pair()...),
			"[120.0 120.0]",
		},
		"an anchored model": {
			with(func(p *Piece) { p.Footing, p.Anchor = model.AboveAnchor, vec.V{X: 20, Y: 15} }, pair()...),
			"[115.0 115.0]",
		},
		"walls, a roof and an awning": {
			[]*Piece{
				box(10, 10, 10.3, 20, 0, 5), box(19.7, 10, 20, 20, 0, 5),
				box(10, 10, 20, 20, 5, 6), box(8, 12, 10, 14, 2, 3),
			},
			"[115.0 115.0 116.0 113.0]",
		},
		"two houses in one mesh": {[]*Piece{joined}, "[131.0]"},
		"a city with heights, of which one is zero": {
			[]*Piece{box(10, 10, 20, 20, 0, 115), box(40, 10, 50, 20, 120, 130)}, "[115.0 130.0]",
		},
		"a lawn does not carry the houses": {append(pair(), box(0, 0, 100, 100, 0, 0.1)), "[115.0 120.0 150.4]"},
	} {
		if got := seatAll(t, &Seater{Terrain: slope()}, true, test.pieces...); got != test.tops {
			t.Errorf("%s: the tops are at %s, not %s", name, got, test.tops)
		}
	}
	if got := joined.Positions[1][2]; got != 115 {
		t.Errorf("the lower house of the mesh ends at %v", got)
	}
}

func TestAModelInSeveralRunsStaysWhole(t *testing.T) {
	s := &Seater{Terrain: slope()}
	house, turret := box(10, 10, 30, 20, 0, 5), box(10, 10, 14, 14, 5, 9)
	if got := seatAll(t, s, false, house) + seatAll(t, s, true, turret); got != "[120.0][124.0]" {
		t.Errorf("a house and its turret end at %s", got)
	}
	s = &Seater{Terrain: slope()}
	first, second := box(10, 10, 20, 20, 0, 5), box(80, 10, 90, 20, 0, 5)
	first.Footing, second.Footing = model.AboveTerrain, model.AboveTerrain
	if got := seatAll(t, s, false, first) + seatAll(t, s, true, second); got != "[105.0][105.0]" {
		t.Errorf("the halves of a placed model end at %s", got)
	}
}

func TestAModelAboveItsAnchorGetsNoFoundation(t *testing.T) {
	balloon := box(10, 10, 20, 20, 30, 40)
	balloon.Footing = model.AboveAnchor
	triangles := len(balloon.Triangles)
	got := seatAll(t, &Seater{Terrain: slope()}, true, balloon)
	if got != "[140.0]" || len(balloon.Triangles) != triangles {
		t.Errorf("it ends at %s, and has %d triangles", got, len(balloon.Triangles))
	}
}

func TestAFoundationKeepsAFeatureConsistent(t *testing.T) {
	p := box(10, 10, 20, 20, 0, 5)
	n := len(p.Triangles)
	p.Normals, p.PaintOf, p.UVs = make([][3]shading.Normal, n), make([]int32, n), make([][3]shading.UV, n)
	p.Arrays = []shading.Array{
		{Association: shading.PerVertex, Components: 2, Values: make([]float32, 2*len(p.Positions))},
		{Association: shading.PerCorner, Components: 1, Values: make([]float32, 3*n)},
		{Association: shading.PerFace, Components: 1, Values: make([]float32, n)},
	}
	seatAll(t, &Seater{Terrain: slope()}, true, p)
	n += 8
	got := []int{len(p.Triangles), len(p.Materials), len(p.Normals), len(p.PaintOf), len(p.UVs)}
	got = append(got, len(p.Arrays[2].Values))
	if slices.Min(got) != n || slices.Max(got) != n || len(p.Arrays[0].Values) != 24 || len(p.Arrays[1].Values) != 3*n {
		t.Errorf("lengths %v, arrays %v", got, p.Arrays)
	}
	if p.PaintOf[n-1] != shading.Plain || p.Materials[n-1] != concrete {
		t.Errorf("the foundation has paint %d and material %x", p.PaintOf[n-1], p.Materials[n-1])
	}
}

func TestOffTheTerrain(t *testing.T) {
	coast := OfSurface(surfaceOf(100, 10, 0.5, func(col, _ int) float64 {
		if col > 30 {
			return math.NaN()
		}
		return 7
	}))
	for name, test := range map[string]struct {
		at   vec.V
		want string
	}{
		"on land":          {vec.V{X: 100, Y: 500}, "7 false"},
		"beyond the edge":  {vec.V{X: -200, Y: 500}, "7 true"},
		"in the sea":       {vec.V{X: 700, Y: 500}, "7 true"},
		"far from a shore": {vec.V{X: 9000, Y: 500}, "0 true"},
	} {
		under, err := coast.Under(t.Context(), [][]vec.V{{test.at}})
		if got := fmt.Sprint(under.HighZ, under.OffTerrain); err != nil || got != test.want {
			t.Errorf("%s: %s, %v", name, got, err)
		}
	}
}
