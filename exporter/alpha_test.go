//go:build cgo

package exporter

import (
	"image"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"citylod/exporter/internal/gltf"
	"citylod/importer"
	"citylod/internal/testscene"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// park has its first tree on the origin of the Dutch grid.
func park(t *testing.T, plots int) *tiles.Archive {
	features, _ := testscene.Park(t, plots)
	for _, f := range features {
		for i, p := range f.Positions {
			f.Positions[i] = [3]float64{p[0] + towerX, p[1] + towerY, p[2]}
		}
	}
	return open(t, func() ([]byte, error) {
		return archiveOf(slices.Values(features), tiles.Options{Grid: 0.001, TileTriangles: 1000}, dutchGrid)
	})
}

// areaByTransparency sums the areas of the full-detail triangles, in square metres.
func areaByTransparency(t *testing.T, a *tiles.Archive) map[shading.Material]float64 {
	areas := map[shading.Material]float64{}
	must(a.Cut(t.Context(), tiles.Detail{}, func(m *shading.Mesh) error {
		for i, f := range m.Faces {
			areas[f.Material&shading.Transparency] += vec.Area(m.Positions, m.Triangles[i]) * a.Grid * a.Grid
		}
		return nil
	}))(t)
	return areas
}

func TestTransparencyComesBack(t *testing.T) {
	a := park(t, 1)
	want := areaByTransparency(t, a)
	if len(want) != 4 {
		t.Fatalf("the park has %v, want the ground, a tree, a fence and glass", want)
	}
	for name, write := range map[string]func(string, Options) (Summary, error){
		"park.obj": func(path string, o Options) (Summary, error) { return WriteOBJ(t.Context(), a, path, o) },
		"park.glb": func(path string, o Options) (Summary, error) { return WriteGLB(t.Context(), a, path, o) },
	} {
		path := filepath.Join(t.TempDir(), name)
		must(write(path, Options{Detail: tiles.Detail{Textures: true}}))(t)
		got := areaByTransparency(t, open(t, func() ([]byte, error) {
			return archiveOf(func(yield func(*tiles.Feature) bool) {
				must(importer.Read(t.Context(), []string{path}, importer.Options{}, func(f *tiles.Feature) error {
					yield(f)
					return nil
				}))(t)
			}, tiles.Options{Grid: 0.001}, "")
		}))
		for transparency, area := range want {
			if math.Abs(got[transparency]-area) > 0.01 {
				t.Errorf("%s: the areas by transparency are %v, want %v", name, got, want)
				break
			}
		}
	}
}

func TestCutOutsAreTestedNearAndBlendedFar(t *testing.T) {
	a := park(t, 1)
	finest := len(a.Root.Levels) - 1
	modesOf := func(level int, as role) map[gltf.AlphaMode]int {
		p := must(loadPiece(a, a.Root, level, everything))(t)
		p.role = as
		counts := map[gltf.AlphaMode]int{}
		for i, mode := range p.alphaModes() {
			if mode != gltf.Opaque && p.Faces[i].Material&shading.CutOut != 0 {
				counts[mode]++
			}
		}
		return counts
	}
	mesh := must(a.Mesh(a.Root, finest, everything))(t)
	levels := withLevelForCutOuts([]int{finest}, a.Root.Levels, mesh)
	if len(levels) != 2 {
		t.Fatalf("levels %v are exported of %+v", levels, a.Root.Levels)
	}
	// The tree has four triangles, and the fence two.
	for _, c := range []struct {
		level int
		role  role
		want  map[gltf.AlphaMode]int
	}{
		{finest, model, map[gltf.AlphaMode]int{gltf.Mask: 6}},
		{finest, finestTile, map[gltf.AlphaMode]int{gltf.Mask: 4, gltf.Blend: 2}},
		{levels[1], coarseTile, map[gltf.AlphaMode]int{gltf.Blend: 6}},
	} {
		if got := modesOf(c.level, c.role); !maps.Equal(got, c.want) {
			t.Errorf("level %d in role %d has the modes %v, want %v", c.level, c.role, got, c.want)
		}
	}
}

func TestCesiumShowsTreesAndGlass(t *testing.T) {
	path, _ := exportTileset(t, park(t, 8), TilesetOptions{Options: Options{Detail: everything, Compress: true}})
	sights := lookInCesium(t, filepath.Dir(path),
		view{towerLon, towerLat, towerSeaLevel + 5, 25, -10, 35},
		view{towerLon + 0.002, towerLat + 0.0012, towerSeaLevel, 25, -20, 330},
		view{towerLon + 0.002, towerLat + 0.0012, towerSeaLevel, 25, -20, 900})
	for i, s := range sights {
		foliage, black, coreBehindGlass := shares(s.picture)
		if foliage < 0.001 || black > foliage/10 || coreBehindGlass < 0.0005 {
			t.Errorf("view %d: %.4f is foliage, %.4f black and %.4f a core", i, foliage, black, coreBehindGlass)
		}
	}
}

// shares counts pixels of a park. A core is red with the blue of its glass over it.
func shares(picture image.Image) (foliage, black, coreBehindGlass float64) {
	size := picture.Bounds().Size()
	share := 1 / float64(size.X*size.Y)
	for i := range size.X * size.Y {
		r, g, b, _ := picture.At(i%size.X, i/size.X).RGBA()
		switch {
		case max(r, g, b) < 0x1000:
			black += share
		case 4*g > 5*max(r, b):
			foliage += share
		case 8*r > 9*g && 8*b > 9*g && 2*g > r:
			coreBehindGlass += share
		}
	}
	return foliage, black, coreBehindGlass
}

func TestGapsDoNotDivideAMaterial(t *testing.T) {
	m := partMesh{Mesh: &shading.Mesh{}}
	for gaps := range 4 {
		material := shading.RGB(200, 100, 0).WithGaps(float64(gaps) * shading.GapStep)
		m.Faces = append(m.Faces, shading.Face{Material: material})
		m.rows = append(m.rows, 0)
	}
	if groups := m.groups(false); len(groups) != 1 {
		t.Errorf("one colour makes %d primitives", len(groups))
	}
}
