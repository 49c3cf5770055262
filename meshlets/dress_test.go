package meshlets

import (
	"image"
	"math"
	"testing"

	"citylod/datasets"
	"citylod/shading"
)

func TestPaintsAndArraysFollowTheirTriangles(t *testing.T) {
	m := datasets.Sphere(3, 300)
	n := len(m.Triangles)
	counting := func(name string, a shading.Association, elements int) shading.Array {
		values := make([]float32, 2*elements)
		for i := range values {
			values[i] = float32(i)
		}
		return shading.Array{Name: name, Association: a, Components: 2, Values: values}
	}
	m.Arrays = []shading.Array{
		counting("v", shading.PerVertex, len(m.Positions)), counting("c", shading.PerCorner, 3*n),
		counting("f", shading.PerFace, n), counting("o", shading.PerFeature, n),
	}
	m.Texture = &shading.Texture{
		Image: image.NewRGBA(image.Rect(0, 0, 200, 100)), Charts: []shading.Chart{{Min: shading.UV{0.1, 0.3}, Max: shading.UV{0.6, 0.7}}},
		ChartOf: make([]int32, n), UVs: make([][3]shading.UV, n),
	}
	for i := range n {
		m.Faces[i].Feature, m.Texture.ChartOf[i], m.Texture.UVs[i][2] = uint32(i), -int32(i%2), shading.UV{float32(i) / float32(n), 0.5}
	}
	builder := Builder{Options: Options{MaxVertices: 32, MaxTriangles: 40}}
	built := builder.Build(m, nil)
	if bound := builder.MaxBytes(len(m.Positions), n) + ExtraBytes(n, true, 4, 4); built.Bytes() > bound || cap(built.Words) != len(built.Words) || built.Atlas != m.Texture.Image {
		t.Errorf("%d bytes in %d, with a bound of %d", built.Bytes(), 4*cap(built.Words), bound)
	}
	number := func(at int) float64 { return float64(math.Float32frombits(built.Words[at])) }
	for i := range built.Meshlets {
		for j := range built.Meshlet(i).Triangles {
			source, placed := int(built.Triangle(i, j).Face.Feature), int(built.Words[built.FirstsAt+i])+j
			for k, a := range built.Arrays {
				element := placed
				if a.PerCorner {
					element = 3*placed + 2
				}
				if got, want := number(a.At+2*element+1), m.Arrays[k].At(m.Triangles, source, 2)[1]; got != float64(want) {
					t.Fatalf("triangle %d has %v in %s, want %v", source, got, a.Name, want)
				}
			}
			paint, u, corner, size := built.PaintsAt+paintWords*placed, 100*float64(source)/float64(n), uint32(20|30<<16), uint32(100|40<<16)
			if source%2 == 1 {
				u, corner, size = 0, 0, 0
			}
			if math.Abs(number(paint+4)-u) > 1e-3 || built.Words[paint+6] != corner || built.Words[paint+7] != size {
				t.Fatalf("triangle %d has the paint %x", source, built.Words[paint:][:paintWords])
			}
		}
	}
	m.Arrays, m.Texture = nil, nil
	if plain := builder.Build(m, nil); len(plain.Words) != built.FirstsAt || plain.Atlas != nil {
		t.Errorf("without them, the mesh has %d words, want %d", len(plain.Words), built.FirstsAt)
	}
}
