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

const (
	fieldM      = 60
	fieldsASide = 8
	roadY       = 200
)

var (
	crops = []shading.Material{shading.RGB(120, 160, 80), shading.RGB(200, 180, 110), shading.RGB(140, 160, 80)}
	tar   = shading.RGB(70, 70, 75)
)

func cropOf(i, j int) shading.Material { return crops[(i+2*j)%len(crops)] }

// countryside returns rolling fields, each a feature, and a road that is laid just above them.
func countryside() (features []*tiles.Feature) {
	roll := func(f *tiles.Feature) *tiles.Feature {
		for v, p := range f.Positions {
			f.Positions[v][2] += 3 * math.Sin(p[0]/31) * math.Sin(p[1]/37)
		}
		return f
	}
	for n := range fieldsASide * fieldsASide {
		i, j := n%fieldsASide, n/fieldsASide
		corner := vec.V{X: float64(i * fieldM), Y: float64(j * fieldM)}
		crop := func(int, int) shading.Material { return cropOf(i, j) }
		field := newShape(fmt.Sprint("field", n)).grid(corner, vec.V{X: fieldM}, vec.V{Y: fieldM}, 6, crop)
		features = append(features, roll(field.Feature))
	}
	for i := range fieldsASide {
		corner := vec.V{X: float64(i * fieldM), Y: roadY, Z: 0.1}
		asphalt := func(int, int) shading.Material { return tar }
		road := newShape(fmt.Sprint("road", i)).grid(corner, vec.V{X: fieldM}, vec.V{Y: 20}, 6, asphalt)
		features = append(features, roll(road.Feature))
	}
	return features
}

// topAt returns the highest triangle of a mesh over a place, and the point on it.
func topAt(a *tiles.Archive, m *shading.Mesh, x, y float64) (top int, at vec.V) {
	top = -1
	for t := range m.Triangles {
		c := corners(a, m, t)
		p := vec.V{X: x, Y: y}
		whole := vec.Normal(c[0], c[1], c[2]).Z
		inside := whole > 0
		var z float64
		for k := range c {
			weight := vec.Normal(p, c[(k+1)%3], c[(k+2)%3]).Z / whole
			inside = inside && weight >= 0
			z += weight * c[k].Z
		}
		if inside && (top < 0 || z > at.Z) {
			top, at = t, vec.V{X: x, Y: y, Z: z}
		}
	}
	return top, at
}

// expectFields checks the colours of the countryside at every level above the leaves, as near to their
// borders as the level's error allows.
func expectFields(t *testing.T, a *tiles.Archive) {
	t.Helper()
	checked := 0
	for _, tile := range allTiles(t, a) {
		for level, l := range tile.Levels {
			inset := 2 * float64(l.ErrorM)
			if tile.Leaf() || inset > 10 {
				continue
			}
			m, err := a.Mesh(tile, level, tiles.Detail{Textures: true})
			must(t, err)
			expect := func(x, y float64, want shading.Material) {
				if top, at := topAt(a, m, x, y); top >= 0 {
					checked++
					r, g, b := want.RGB()
					got, _ := colourAt(a, m, at)
					if got.Sub(vec.V{X: float64(r), Y: float64(g), Z: float64(b)}).Len() > 19 {
						t.Fatalf("at an error of %g m, %v is %v, want %d %d %d", l.ErrorM, at, got, r, g, b)
					}
				}
			}
			for n := range fieldsASide * fieldsASide {
				i, j := n%fieldsASide, n/fieldsASide
				expect(float64(i*fieldM)+inset, float64((j+1)*fieldM)-inset, cropOf(i, j))
				expect(float64(n*7+10), roadY+10, tar)
			}
		}
	}
	if checked < 300 {
		t.Errorf("only %d points were checked", checked)
	}
}

func TestRoadsAndFieldsKeepTheirBordersFromAfar(t *testing.T) {
	features := countryside()
	a := build(t, tiles.Options{TileTriangles: 1000}, features...)
	expectFields(t, a)
	expectFields(t, update(t, a, nil, features[0]))
}

func TestATriangleOfTheGroundIsOfAFeatureThatItCovers(t *testing.T) {
	a := build(t, tiles.Options{TileTriangles: 1000}, countryside()...)
	right, all := 0, 0
	for _, tile := range allTiles(t, a) {
		m, err := a.Mesh(tile, 0, tiles.Detail{Textures: true})
		must(t, err)
		isGround := func(c shading.Chart) bool { return c.Ground }
		if m.Texture == nil || !slices.ContainsFunc(m.Texture.Charts, isGround) || tile.Levels[0].ErrorM > 5 {
			continue
		}
		for n := range fieldsASide * fieldsASide {
			top, _ := topAt(a, m, float64(n%fieldsASide*fieldM+31), float64(n/fieldsASide*fieldM+47))
			if top < 0 {
				continue
			}
			record, err := recordOf(a, m.Faces[top].Feature)
			must(t, err)
			all++
			if record.ID == fmt.Sprint("field", n) {
				right++
			}
		}
	}
	if all < 30 || 10*right < 7*all {
		t.Errorf("%d of %d points are picked as their own field", right, all)
	}
}
