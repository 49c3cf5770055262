package terrain_test

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"citylod/importer/internal/terrain"
	"citylod/internal/vec"
	"citylod/shading"
)

// coveredCells returns the area that terrain should have: squares of four heights, and half of those with three.
// It also returns the points of those.
func coveredCells(heights *terrain.Grid, extent image.Rectangle) (cells float64, points map[image.Point]bool) {
	points = map[image.Point]bool{}
	for row := extent.Min.Y; row < extent.Max.Y; row++ {
		for col := extent.Min.X; col < extent.Max.X; col++ {
			square := []image.Point{{col, row}, {col + 1, row}, {col, row + 1}, {col + 1, row + 1}}
			square = slices.DeleteFunc(square, func(p image.Point) bool {
				return math.IsNaN(float64(heights.At(p.X, p.Y)))
			})
			if len(square) < 3 {
				continue
			}
			cells += float64(len(square)-2) / 2
			for _, p := range square {
				points[p] = true
			}
		}
	}
	return cells, points
}

// checkEveryCell checks that triangles face up, cover the terrain once and nothing else, and keep to the error.
func checkEveryCell(t *testing.T, s *terrain.Surface, extent image.Rectangle, triangles [][3]vec.V) {
	t.Helper()
	heights, err := s.Heights(t.Context(), extent.Inset(-1))
	must(t, err)
	wantCells, points := coveredCells(heights, extent)
	var cells float64
	for _, c := range triangles {
		up := vec.Normal(c[0], c[1], c[2]).Z
		if up <= 0 {
			t.Fatalf("%v does not face up", c)
		}
		cells += up / 2 / math.Abs(s.DX*s.DY)
	}
	over := heightsOver(s.Lattice, triangles)
	if math.Abs(cells-wantCells) > 0.01 || len(over) != len(points) {
		t.Fatalf("%g cells and %d points are covered, want %g and %d", cells, len(over), wantCells, len(points))
	}
	for p, zs := range over {
		for _, z := range zs {
			if want := float64(heights.At(p.X, p.Y)); !(math.Abs(z-want) <= s.ErrorM) {
				t.Fatalf("the mesh is at %g over %v, which is at %g; the error is %g", z, p, want, s.ErrorM)
			}
		}
	}
}

func TestWindowsKeepToTheErrorAndJoinSmoothly(t *testing.T) {
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 19))
		const cellM = 30 // so that only holes of 8 cells are filled
		height := randomHills(r, cellM)
		if seed%4 > 0 {
			height = withVoids(r, height)
		}
		raster := rasterOf(40+r.IntN(60), 40+r.IntN(60), cellM, height)
		if seed%5 == 0 {
			raster.DY = -raster.DY
		}
		s := terrain.NewSurface(raster, terrain.Options{ErrorM: []float64{0, 0.01, 8, 100}[r.IntN(4)], GridM: 0.001})
		extent := s.Extent().Inset(r.IntN(20) - 12)
		meshes := meshesOf(t, s, extent, 3+r.IntN(40))
		checkEveryCell(t, s, extent, trianglesOf(meshes...))

		heights, err := s.Heights(t.Context(), extent.Inset(-2))
		must(t, err)
		for _, edge := range openEdges(trianglesOf(meshes...)) {
			middle := edge[0].Add(edge[1]).Scale(0.5)
			col, row := s.Index(middle.X, middle.Y)
			onOutline := col == float64(extent.Min.X) || col == float64(extent.Max.X) ||
				row == float64(extent.Min.Y) || row == float64(extent.Max.Y)
			besideVoid := false
			for i := range 9 {
				z := heights.At(int(math.Floor(col))+i%3-1, int(math.Floor(row))+i/3-1)
				besideVoid = besideVoid || math.IsNaN(float64(z))
			}
			if !onOutline && !besideVoid {
				t.Fatalf("seed %d: a crack at %g, %g", seed, col, row)
			}
		}

		normals := map[[3]float64]shading.Normal{}
		for _, m := range meshes {
			for i, triangle := range m.Triangles {
				for k, v := range triangle {
					if n, seen := normals[m.Positions[v]]; seen && n != m.Normals[i][k] {
						t.Fatalf("seed %d: two normals at %v", seed, m.Positions[v])
					}
					normals[m.Positions[v]] = m.Normals[i][k]
				}
			}
		}
	}
}

func TestAPlaneHasTwoTrianglesAndItsNormal(t *testing.T) {
	raster := rasterOf(100, 100, 2, func(col, row int) float64 { return float64(col)/2 + float64(row) })
	m, err := terrain.NewSurface(raster, terrain.Options{}).Mesh(t.Context(), image.Rect(10, 10, 90, 90))
	must(t, err)
	want := shading.NormalOf(-0.25, 0.5, 1)
	if len(m.Triangles) != 2 || m.Normals[0] != [3]shading.Normal{want, want, want} {
		t.Errorf("%d triangles, with the normals %v; want 2 with %v", len(m.Triangles), m.Normals[0], want)
	}
}

func TestHolesAreFilledButTheSeaIsNot(t *testing.T) {
	slope := func(col, row int) float64 { return float64(col)/8 + float64(row)/4 }
	hole, river, island := image.Rect(230, 20, 290, 70), image.Rect(20, 150, 380, 170), image.Rect(50, 260, 60, 270)
	s := terrain.NewSurface(rasterOf(400, 300, 1, func(col, row int) float64 {
		if p := image.Pt(col, row); row > 200 && !p.In(island) || p.In(hole) || p.In(river) {
			return math.NaN()
		}
		return slope(col, row)
	}), terrain.Options{})
	g, err := s.Heights(t.Context(), s.Bounds.Inset(-30))
	must(t, err)
	for row := range 330 {
		for col := range 400 {
			z := float64(g.At(col, row))
			mayBeShore := image.Pt(col, row).In(island.Inset(-5))
			if !mayBeShore && (row > 200) != math.IsNaN(z) || math.Abs(z-slope(col, row)) > 1e-3 {
				t.Fatalf("the height at %d, %d is %g", col, row, z)
			}
		}
	}
	if z := float64(g.At(-30, 100)); math.Abs(z-slope(0, 100)) > 1e-3 {
		t.Errorf("beyond the edge the height is %g, want the edge's %g", z, slope(0, 100))
	}
}

func TestHeightsDoNotDependOnTheRectangle(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	s := terrain.NewSurface(rasterOf(120, 90, 10, withVoids(r, randomHills(r, 10))), terrain.Options{})
	all, err := s.Heights(t.Context(), image.Rect(-80, -80, 240, 240))
	must(t, err)
	for i := range 60 {
		read := s.Heights
		if i%2 == 0 {
			read = s.CachedHeights
		}
		corner := image.Pt(r.IntN(280)-80, r.IntN(280)-80)
		g, err := read(t.Context(), image.Rect(0, 0, 1+r.IntN(40), 1+r.IntN(40)).Add(corner))
		must(t, err)
		for j, z := range g.Z {
			col, row := g.Rect.Min.X+j%g.Rect.Dx(), g.Rect.Min.Y+j/g.Rect.Dx()
			if math.Float32bits(z) != math.Float32bits(all.At(col, row)) {
				t.Fatalf("%v has %g at %d, %d, want %g", g.Rect, z, col, row, all.At(col, row))
			}
		}
	}
}

func BenchmarkMesh(b *testing.B) {
	const side = 2 * terrain.WindowCells
	s := terrain.NewSurface(rasterOf(side+1, side+1, 1, randomHills(rand.New(rand.NewPCG(1, 1)), 1)), terrain.Options{})
	var meshes []*terrain.Mesh
	for b.Loop() {
		meshes = meshesOf(b, s, s.Extent(), terrain.WindowCells)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/side/side, "ns/cell")
	b.ReportMetric(float64(len(trianglesOf(meshes...)))/side/side, "triangles/cell")
}
