package pmesh

import (
	"errors"
	"math"
	"slices"
	"testing"

	"citylod/shading"
)

func TestEachLevelHasItsOwnColours(t *testing.T) {
	s := NewSimplifier(roofs(), Options{})
	for _, triangles := range []int{40, 25, 10} {
		s.Reduce(math.MaxInt64, triangles)
		s.EndLevel()
	}
	grey := shading.RGB(120, 120, 120).WithGaps(0.25)
	white := shading.RGB(240, 240, 240)
	walls := shading.RGB(1, 2, 3)
	s.Recolour(3, slices.Repeat([]shading.Material{grey}, 60), walls)
	s.InheritColours(2)
	s.Recolour(1, slices.Repeat([]shading.Material{white}, 60), walls)
	chunks, err := s.Encode()
	if err != nil {
		t.Fatal(err)
	}
	chunks = RepeatLevels(chunks, []int{1, 1, 2, 1})
	m := decode(t, chunks)
	if want := chunks[len(chunks)-1].DecodedBytes; m.Bytes() != want {
		t.Errorf("it takes %d bytes, but announces %d", m.Bytes(), want)
	}
	if err := m.VerifyColours(); err != nil {
		t.Error(err)
	}
	count := func(mesh *shading.Mesh, material shading.Material) (n int) {
		for _, f := range mesh.Faces {
			if f.Material == material {
				n++
			}
		}
		return n
	}
	// The numbers of grey, white and black triangles.
	for level, want := range [][3]int{{10, 0, 0}, {10, 0, 15}, {0, 40, 0}, {0, 40, 0}, {0, 0, 60}} {
		m.SetStep(m.LevelStep(level))
		got := snapshot(m)
		if counts := [3]int{count(got, grey), count(got, white), count(got, 0)}; counts != want {
			t.Errorf("level %d has %v, want %v", level, counts, want)
		}
		if want[0] > 0 && got.WallColour != walls {
			t.Errorf("level %d has walls of %x", level, got.WallColour)
		}
		m.SnapshotSourceColours(got)
		if count(got, 0) != len(got.Faces) {
			t.Errorf("level %d has lost the source's colours", level)
		}
	}
}

func TestMalformedColoursFailVerification(t *testing.T) {
	s := NewSimplifier(roofs(), Options{})
	s.Reduce(math.MaxInt64, 10)
	s.EndLevel()
	s.Recolour(1, slices.Repeat([]shading.Material{shading.RGB(240, 240, 240)}, 60), 0)
	chunks, err := s.Encode()
	if err != nil {
		t.Fatal(err)
	}
	h, stream, err := parseHeader(chunks[0].Data)
	if err != nil {
		t.Fatal(err)
	}
	h.colours = h.colours[:len(h.colours)-1]
	var m Mesh
	if err := m.Append(h.chunk(stream)); err != nil {
		t.Fatal(err)
	}
	if err := m.VerifyColours(); !errors.Is(err, ErrCorrupt) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyFittedColoursHaveGaps(t *testing.T) {
	grey := shading.RGB(120, 120, 120)
	if got := storedMaterial(uint32(grey) | 1<<26); got != grey {
		t.Errorf("a stored bit 26 reads as %x", got)
	}
	source := roofs()
	for i := range source.Faces {
		source.Faces[i].Material = grey.WithGaps(0.5)
	}
	chunks, err := NewSimplifier(source, Options{}).Encode()
	if err != nil {
		t.Fatal(err)
	}
	m := decode(t, chunks)
	m.SetStep(m.LevelStep(len(chunks) - 1))
	for _, f := range snapshot(m).Faces {
		if f.Material != grey {
			t.Fatalf("a material with gaps comes back as %x", f.Material)
		}
	}
}
