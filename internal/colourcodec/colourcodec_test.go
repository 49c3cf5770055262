package colourcodec

import (
	"math/rand/v2"
	"slices"
	"testing"

	"citylod/shading"
)

const colourBits = 0xffffff

func randomMesh(r *rand.Rand, triangles int) *shading.Mesh {
	m := &shading.Mesh{}
	for t := range uint32(triangles) {
		for range 3 {
			m.Positions = append(m.Positions, shading.Point{r.Int32N(1 << 20), r.Int32N(1 << 12), r.Int32N(99)})
		}
		m.Triangles = append(m.Triangles, shading.Triangle{3 * t, 3*t + 1, 3*t + 2})
		material := shading.Material(r.Uint32()) & (colourBits | shading.TwoSided)
		m.Faces = append(m.Faces, shading.Face{Feature: t, Material: material})
	}
	return m
}

func TestColoursComeBackWithinTheirSteps(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	m := randomMesh(r, 500)
	m.WallColour = shading.RGB(1, 2, 3)
	var wanted []shading.Material
	for _, f := range m.Faces {
		colour := f.Material&shading.TwoSided | shading.Material(r.Uint32())&colourBits
		wanted = append(wanted, colour.WithGaps(float64(r.IntN(4))*shading.GapStep))
	}
	data := Encode(m, wanted)
	m.WallColour = 0
	if err := Decode(data, m); err != nil {
		t.Fatal(err)
	}
	if m.WallColour != shading.RGB(1, 2, 3) {
		t.Errorf("the walls are %x", m.WallColour)
	}
	limit := (int(DefaultSteps[0]) + int(DefaultSteps[1]) + int(DefaultSteps[2])) / 2
	for i, f := range m.Faces {
		if f.Material&^colourBits != wanted[i]&^colourBits || f.Feature != uint32(i) {
			t.Fatalf("triangle %d is %+v, want the flags and gaps of %x", i, f, wanted[i])
		}
		for shift := 0; shift < 24; shift += 8 {
			off := int(uint8(f.Material>>shift)) - int(uint8(wanted[i]>>shift))
			if max(off, -off) > limit {
				t.Fatalf("triangle %d is %x, want %x", i, f.Material, wanted[i])
			}
		}
	}
}

func TestUnchangedColoursTakeNoBytes(t *testing.T) {
	m := randomMesh(rand.New(rand.NewPCG(1, 2)), 2000)
	var wanted []shading.Material
	for _, f := range m.Faces {
		wanted = append(wanted, f.Material^1) // less than a step
	}
	if data := Encode(m, wanted); data != nil {
		t.Errorf("%d bytes for no change", len(data))
	}
	wanted[7] ^= 0x808080
	// Nearly all of it is the header, and a count for each queue of contexts that the triangles fall in.
	if data := Encode(m, wanted); len(data) == 0 || len(data) > 56 {
		t.Errorf("%d bytes for one change", len(data))
	}
}

func TestColoursOfAnotherMeshAreRefused(t *testing.T) {
	meshOf := func(triangles int) *shading.Mesh { return randomMesh(rand.New(rand.NewPCG(1, 2)), triangles) }
	data := Encode(meshOf(20), slices.Repeat([]shading.Material{shading.RGB(90, 0, 200)}, 20))
	for _, triangles := range []int{19, 21} {
		if Decode(data, meshOf(triangles)) == nil {
			t.Errorf("the colours of 20 triangles were accepted for %d", triangles)
		}
	}
}

func FuzzDecode(f *testing.F) {
	source := randomMesh(rand.New(rand.NewPCG(1, 2)), 20)
	source.Faces[3].Material = source.Faces[3].Material.WithOpacity(0.5)
	f.Add(Encode(source, slices.Repeat([]shading.Material{shading.RGB(90, 0, 200).WithGaps(0.5)}, 20)))
	f.Fuzz(func(t *testing.T, data []byte) {
		if len(data) < MinBytes {
			return
		}
		m := *source
		m.Faces = slices.Clone(source.Faces)
		_ = Decode(data, &m) // a mesh is drawn even after an error
		for i, face := range m.Faces {
			was := source.Faces[i].Material
			opacityOK := face.Material.Opacity() == was.Opacity() || face.Material.Opaque()
			sameKind := opacityOK && (face.Material^was)&shading.TwoSided == 0
			if !sameKind || face.Material.Gaps() >= 1 {
				t.Fatalf("%x became %x", was, face.Material)
			}
		}
	})
}

func TestALargeTriangleKeepsASmallChange(t *testing.T) {
	own, greener := shading.RGB(150, 150, 150), shading.RGB(146, 152, 146)
	m := &shading.Mesh{Positions: []shading.Point{{}, {10, 0, 0}, {0, 10, 0}, {1000, 0, 0}, {0, 1000, 0}}}
	m.Triangles = append(slices.Repeat([]shading.Triangle{{0, 1, 2}}, 20), shading.Triangle{0, 3, 4})
	m.Faces = slices.Repeat([]shading.Face{{Material: own}}, len(m.Triangles))
	if err := Decode(Encode(m, slices.Repeat([]shading.Material{greener}, len(m.Triangles))), m); err != nil {
		t.Fatal(err)
	}
	if small, large := m.Faces[0].Material, m.Faces[20].Material; small != own || large != shading.RGB(146, 154, 146) {
		t.Errorf("a small triangle is %x, and the large one %x", small, large)
	}
}
