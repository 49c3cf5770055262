package terrain_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"citylod/importer/internal/terrain"
	"citylod/internal/meshdiff"
	"citylod/internal/vec"
	"citylod/pmesh"
	"citylod/shading"
	"citylod/tiles"
)

// archiveOf has small tiles, so that a small raster gives a deep tree.
func archiveOf(t *testing.T, meshes []*terrain.Mesh, gridM float64) *tiles.Archive {
	b := tiles.NewBuilder(tiles.Options{Grid: gridM, TileTriangles: 500})
	for i, m := range meshes {
		if len(m.Triangles) > 0 {
			must(t, b.Add(&tiles.Feature{
				Record:    tiles.Record{ID: fmt.Sprint(i), Type: terrain.Type},
				Positions: m.Positions,
				Triangles: m.Triangles,
				Materials: slices.Repeat([]shading.Material{shading.TwoSided}, len(m.Triangles)),
				Normals:   m.Normals,
				Terrain:   true,
			}))
		}
	}
	var file bytes.Buffer
	_, err := b.Write(t.Context(), &file, tiles.Metadata{})
	must(t, err)
	a, err := tiles.Open(bytes.NewReader(file.Bytes()), int64(file.Len()))
	must(t, err)
	return a
}

func appendTriangles(all [][3]vec.V, a *tiles.Archive, m *shading.Mesh) [][3]vec.V {
	for _, triangle := range m.Triangles {
		var c [3]vec.V
		for k, v := range triangle {
			c[k] = vec.OfGrid(m.Positions[v]).Scale(a.Grid).Add(vec.Of(a.Origin))
		}
		all = append(all, c)
	}
	return all
}

func cutOf(t *testing.T, a *tiles.Archive, d tiles.Detail) (triangles [][3]vec.V, errorM float64) {
	errorM, err := a.Cut(t.Context(), d, func(m *shading.Mesh) error {
		triangles = appendTriangles(triangles, a, m)
		return nil
	})
	must(t, err)
	return triangles, errorM
}

// randomMix takes any level of each tile of a random cut.
func randomMix(t *testing.T, r *rand.Rand, a *tiles.Archive, tile *tiles.Tile) (triangles [][3]vec.V) {
	children := tile.Children
	if tile.Page.Size > 0 {
		page, err := a.Read(tile.Page)
		must(t, err)
		children, err = tiles.ParsePage(tile.Page, page)
		must(t, err)
	}
	if len(children) == 1 || len(children) > 1 && r.IntN(5) > 0 {
		for _, child := range children {
			triangles = append(triangles, randomMix(t, r, a, child)...)
		}
		return triangles
	}
	var progressive pmesh.Mesh
	for _, level := range tile.Levels[:1+r.IntN(len(tile.Levels))] {
		chunk, err := a.Read(level.Chunk)
		must(t, err)
		must(t, progressive.Append(chunk))
	}
	var m shading.Mesh
	progressive.Snapshot(&m)
	return appendTriangles(nil, a, &m)
}

// isOneLoop says that open edges are a single outline. A crack would be another loop, or a branch of that one.
func isOneLoop(edges [][2]vec.V) bool {
	next := map[vec.V]vec.V{}
	for _, edge := range edges {
		next[edge[0]] = edge[1]
	}
	steps := 1
	for p := edges[0][1]; p != edges[0][0] && steps <= len(edges); p = next[p] {
		steps++
	}
	return steps == len(edges)
}

func flatMesh(triangles [][3]vec.V) *meshdiff.Mesh {
	var m meshdiff.Mesh
	for _, c := range triangles {
		m.AddFlat(c)
	}
	return &m
}

func TestArchivesKeepToTheirErrorsWithoutCracks(t *testing.T) {
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 2))
			cellM := []float64{1, 5, 30}[seed%3]
			gridM := []float64{0.001, 0.01, 0.1}[r.IntN(3)]
			height := randomHills(r, cellM)
			hasVoids := seed == 5
			if hasVoids {
				height = withVoids(r, height)
			}
			raster := rasterOf(90+r.IntN(40), 90+r.IntN(40), cellM, height)
			s := terrain.NewSurface(raster, terrain.Options{GridM: gridM})
			a := archiveOf(t, meshesOf(t, s, s.Extent(), 8+r.IntN(40)), gridM)

			full, _ := cutOf(t, a, tiles.Detail{})
			checkEveryCell(t, s, s.Extent(), full)

			reference := meshdiff.NewReference(flatMesh(full), 128)
			for _, divisor := range []int{3, 10, 40} {
				coarse, errorM := cutOf(t, a, tiles.Detail{Triangles: len(full) / divisor})
				score := reference.Compare(flatMesh(coarse))
				if score.DeviationP99M > errorM || score.DeviationMaxM > 2*errorM || slices.Equal(coarse, full) {
					t.Errorf("%d of %d triangles state %g m: %+v", len(coarse), len(full), errorM, score)
				}
			}

			for i := 0; i < 20 && !hasVoids; i++ {
				if !isOneLoop(openEdges(randomMix(t, r, a, a.Root))) {
					t.Fatalf("mix %d has a crack", i)
				}
			}
		})
	}
}
