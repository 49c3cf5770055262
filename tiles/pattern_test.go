package tiles_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

var glass = shading.RGB(20, 30, 60)

// colourAt returns the colour that a mesh shows at a point of its surface: its texel, or else its material.
func colourAt(a *tiles.Archive, m *shading.Mesh, p vec.V) (colour vec.V, found bool) {
	for t := range m.Triangles {
		c := corners(a, m, t)
		if vec.DistanceSquared(p, c[0], c[1], c[2]) > 1e-4 {
			continue
		}
		if m.Texture == nil || m.Texture.ChartOf[t] == shading.Plain {
			r, g, b := m.Faces[t].Material.RGB()
			return vec.V{X: float64(r), Y: float64(g), Z: float64(b)}, true
		}
		chart := m.Texture.Charts[m.Texture.ChartOf[t]]
		var at [2]float64
		for k, uv := range m.Texture.UVs[t] {
			weight := vec.Normal(p, c[(k+1)%3], c[(k+2)%3]).Len() / vec.Normal(c[0], c[1], c[2]).Len()
			for axis := range at {
				at[axis] += weight * float64(chart.Min[axis]+uv[axis]*(chart.Max[axis]-chart.Min[axis]))
			}
		}
		size := m.Texture.Image.Rect.Size()
		texel := m.Texture.Image.RGBAAt(int(at[0]*float64(size.X)), int(at[1]*float64(size.Y)))
		return vec.V{X: float64(texel.R), Y: float64(texel.G), Z: float64(texel.B)}, true
	}
	return colour, false
}

// expectWindows checks the middles of a [facade]'s windows and piers.
func expectWindows(t *testing.T, a *tiles.Archive, m *shading.Mesh, along vec.V) {
	t.Helper()
	for k := range 16 {
		window := along.Scale(float64(3 + k%4*6)).Add(vec.V{Z: float64(3 + k/4*6)})
		if c, found := colourAt(a, m, window); !found || c.Sub(vec.V{X: 20, Y: 30, Z: 60}).Len() > 25 {
			t.Errorf("the window at %v is %v", window, c)
		}
		if c, found := colourAt(a, m, window.Add(vec.V{Z: 2.5})); !found || c.X < 200 {
			t.Errorf("the wall above %v is %v", window, c)
		}
	}
}

func TestAFacadeBecomesAFewTrianglesAndAnImage(t *testing.T) {
	wall, along := facade(glass)
	a := build(t, tiles.Options{}, wall)
	full, _ := cut(t, a, tiles.Detail{})
	if finest := a.Root.Levels[len(a.Root.Levels)-1]; finest.Texture != nil {
		t.Error("full detail has a texture")
	}
	for _, f := range full.Faces {
		if f.Material != white && f.Material != glass {
			t.Fatalf("full detail has the material %x", f.Material)
		}
	}

	level := 0
	for a.Root.Levels[level].ErrorM > 1 {
		level++
	}
	m, err := a.Mesh(a.Root, level, tiles.Detail{Textures: true})
	if err != nil {
		t.Fatal(err)
	}
	if len(m.Triangles) > len(wall.Triangles)/16 || m.Texture == nil || !m.Texture.Pattern {
		t.Fatalf("within a metre it has %d triangles, and the texture %v", len(m.Triangles), m.Texture != nil)
	}
	expectWindows(t, a, m, along)

	// A quarter of the wall is glass.
	wallRed, _, _ := white.RGB()
	mean := math.Sqrt(0.75*float64(wallRed)*float64(wallRed) + 0.25*20*20)
	for _, f := range meshAt(t, a, a.Root, level).Faces {
		if red, _, _ := f.Material.RGB(); math.Abs(float64(red)-mean) > 20 || f.Material&shading.Baked != 0 {
			t.Fatalf("without its texture a triangle is %x; its red should be about %.0f", f.Material, mean)
		}
	}
}

func TestAParentKeepsThePatternsOfALeafThatHardlySimplifies(t *testing.T) {
	// The base of each leaf is no coarser than its finest pattern.
	var features []*tiles.Feature
	wall, along := facade(glass)
	for i := range 3 {
		features = append(features, shifted(wall, fmt.Sprint("wall", i), vec.V{X: float64(40 * i)}))
	}
	a := build(t, tiles.Options{TileTriangles: 5000}, features...)
	expectWindowsAboveTheLeaves(t, a, along)
	a = update(t, a, []string{"wall2"}, shifted(wall, "wall0", vec.V{}))
	expectWindowsAboveTheLeaves(t, a, along)
}

func TestTranslucentWindowsJoinTheirWallsPattern(t *testing.T) {
	wall, along := facade(glass.WithOpacity(0.5))
	wall.Transparent = true
	a := build(t, tiles.Options{}, wall)
	if full, _ := cut(t, a, tiles.Detail{}); !slices.ContainsFunc(full.Faces, isTranslucent) {
		t.Error("full detail has no translucent window")
	}
	level := slices.IndexFunc(a.Root.Levels, func(l tiles.Level) bool { return l.ErrorM <= 1 })
	m, err := a.Mesh(a.Root, level, tiles.Detail{Textures: true})
	must(t, err)
	if len(m.Triangles) > len(wall.Triangles)/16 || slices.ContainsFunc(m.Faces, isTranslucent) {
		t.Errorf("within a metre it has %d triangles, or translucent ones", len(m.Triangles))
	}
	// Half the light of a darker interior comes through.
	if c, _ := colourAt(a, m, along.Scale(9).Add(vec.V{Z: 9})); c.X < 80 || c.X > 130 {
		t.Errorf("a window is %v", c)
	}
	if c, _ := colourAt(a, m, along.Scale(9).Add(vec.V{Z: 12})); c.X < 200 {
		t.Errorf("the wall is %v", c)
	}
}

func TestAGlassWallStaysTranslucent(t *testing.T) {
	wall, _ := facade(glass)
	wall.Transparent = true
	for i, material := range wall.Materials {
		if material == white {
			wall.Materials[i] = white.WithOpacity(0.5)
		}
	}
	eachLevel(t, build(t, tiles.Options{}, wall), func(m *shading.Mesh, errorM float64) {
		if errorM < 3 && !slices.ContainsFunc(m.Faces, isTranslucent) {
			t.Errorf("at an error of %g m it is opaque", errorM)
		}
	})
}

func isTranslucent(f shading.Face) bool { return !f.Material.Opaque() }

func TestAnUpdateKeepsThePatternsOfTilesThatItRebuildsAbove(t *testing.T) {
	wall, along := facade(glass)
	features := []*tiles.Feature{wall}
	for _, f := range suburb(12) {
		for v := range f.Positions {
			f.Positions[v][0] += 100
		}
		features = append(features, f)
	}
	old := build(t, tiles.Options{TileTriangles: 3000}, features...)
	expectWindowsAboveTheLeaves(t, update(t, old, nil, house("new", 400, 100)), along)
}

// expectWindowsAboveTheLeaves is [expectWindows] for the finest level of the lowest tile that has the whole city.
func expectWindowsAboveTheLeaves(t *testing.T, a *tiles.Archive, along vec.V) {
	t.Helper()
	parent := a.Root
	for len(parent.Children) == 1 {
		parent = parent.Children[0]
	}
	m, err := a.Mesh(parent, len(parent.Levels)-1, tiles.Detail{Textures: true})
	if err != nil || parent.Leaf() {
		t.Fatal(err, parent.Leaf())
	}
	if m.Texture == nil || !m.Texture.Pattern {
		t.Fatal("the parent has no pattern")
	}
	expectWindows(t, a, m, along)
}
