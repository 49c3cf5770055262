package terrain_test

import (
	"context"
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"citylod/importer/internal/terrain"
	"citylod/internal/vec"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func rasterOf(columns, rows int, cellM float64, height func(col, row int) float64) terrain.Raster {
	bounds := image.Rect(0, 0, columns, rows)
	all := make([]float32, 0, columns*rows)
	for i := range columns * rows {
		all = append(all, float32(height(i%columns, i/columns)))
	}
	return terrain.Raster{
		Lattice: terrain.Lattice{X0: 500_000.5, Y0: 6_400_000.5, DX: cellM, DY: -cellM},
		Bounds:  bounds,
		Read: func(_ context.Context, r image.Rectangle) (z []float32, err error) {
			if !r.In(bounds) {
				panic("a read beyond the raster")
			}
			for row := r.Min.Y; row < r.Max.Y; row++ {
				z = append(z, all[row*columns+r.Min.X:][:r.Dx()]...)
			}
			return z, nil
		},
	}
}

// randomHills has waves of several lengths, noise, a cliff and a level lake.
func randomHills(r *rand.Rand, cellM float64) func(col, row int) float64 {
	var waves [6][4]float64
	steepness := cellM * (0.05 + 0.6*r.Float64())
	for i := range waves {
		length := 40 / float64(1+i*i)
		sin, cos := math.Sincos(2 * math.Pi * r.Float64())
		waves[i] = [4]float64{cos / length, sin / length, 7 * r.Float64(), steepness * length / 2}
	}
	noiseM, cliffM, cliffCol := 0.2*r.Float64(), cellM*float64(r.IntN(3)*6), 10+r.IntN(40)
	return func(col, row int) float64 {
		z := noiseM * r.Float64()
		for _, w := range waves {
			z += w[3] * math.Sin(w[0]*float64(col)+w[1]*float64(row)+w[2])
		}
		if col+row/3 > cliffCol {
			z += cliffM
		}
		return 100 + max(z, -15*steepness)
	}
}

// withVoids adds a ragged coast, and holes of many sizes.
func withVoids(r *rand.Rand, height func(col, row int) float64) func(col, row int) float64 {
	var holes [8][3]int
	for i := range holes {
		holes[i] = [3]int{r.IntN(100), r.IntN(100), r.IntN(14)}
	}
	return func(col, row int) float64 {
		for _, h := range holes {
			if (col-h[0])*(col-h[0])+(row-h[1])*(row-h[1]) <= h[2]*h[2] {
				return math.NaN()
			}
		}
		if col+2*row < 60+r.IntN(12) {
			return math.NaN()
		}
		return height(col, row)
	}
}

// heightsOver returns the heights of the triangles above each point that has any.
func heightsOver(l terrain.Lattice, triangles [][3]vec.V) map[image.Point][]float64 {
	const slack = 1e-6
	heights := map[image.Point][]float64{}
	for _, c := range triangles {
		for k := range c {
			c[k].X, c[k].Y = l.Index(c[k].X, c[k].Y)
		}
		area := func(a, b, p vec.V) float64 { return (b.X-a.X)*(p.Y-a.Y) - (b.Y-a.Y)*(p.X-a.X) }
		whole := area(c[0], c[1], c[2])
		lo, hi := c[0].Min(c[1]).Min(c[2]), c[0].Max(c[1]).Max(c[2])
		for row := math.Floor(lo.Y); row <= hi.Y+slack; row++ {
			for col := math.Floor(lo.X); col <= hi.X+slack; col++ {
				p := vec.V{X: col, Y: row}
				u, v := area(c[1], c[2], p)/whole, area(c[2], c[0], p)/whole
				if min(u, v, 1-u-v) > -slack {
					at := image.Pt(int(col), int(row))
					heights[at] = append(heights[at], u*c[0].Z+v*c[1].Z+(1-u-v)*c[2].Z)
				}
			}
		}
	}
	return heights
}

func meshesOf(t testing.TB, s *terrain.Surface, extent image.Rectangle, side int) (meshes []*terrain.Mesh) {
	for _, window := range terrain.Cut(extent, side) {
		m, err := s.Mesh(t.Context(), window)
		must(t, err)
		meshes = append(meshes, m)
	}
	return meshes
}

func trianglesOf(meshes ...*terrain.Mesh) (all [][3]vec.V) {
	for _, m := range meshes {
		for _, t := range m.Triangles {
			all = append(all, [3]vec.V{vec.Of(m.Positions[t[0]]), vec.Of(m.Positions[t[1]]), vec.Of(m.Positions[t[2]])})
		}
	}
	return all
}

// openEdges returns the edges that no other triangle has the other way round.
func openEdges(triangles [][3]vec.V) (open [][2]vec.V) {
	balance := map[[2]vec.V]int{}
	for _, c := range triangles {
		for k := range c {
			balance[[2]vec.V{c[k], c[(k+1)%3]}]++
			balance[[2]vec.V{c[(k+1)%3], c[k]}]--
		}
	}
	for edge, n := range balance {
		if n > 0 {
			open = append(open, edge)
		}
	}
	return open
}
