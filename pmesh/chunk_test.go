package pmesh

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func sampleChunks(t testing.TB) []Chunk {
	r := rand.New(rand.NewPCG(7, 7))
	return encode(t, tangle(r), Options{}, 40)
}

// appendDamaged checks that a bad chunk is refused harmlessly or gives a mesh
// that can be stepped. It says whether the chunk was refused.
func appendDamaged(t *testing.T, m *Mesh, chunk []byte) bool {
	t.Helper()
	m.SetStep(m.Step() / 2)
	before := snapshot(m)
	levels := m.Levels()
	err := m.Append(chunk)
	if err != nil {
		if !errors.Is(err, ErrCorrupt) || m.Levels() != levels || !reflect.DeepEqual(before, snapshot(m)) {
			t.Fatalf("the mesh changed, or the error is of the wrong kind: %v", err)
		}
		return true
	}
	m.Morph(0, nil)
	for _, step := range []int{0, lastStep(m) - 1, lastStep(m)} {
		m.SetStep(step)
		now := snapshot(m)
		for i, tri := range now.Triangles {
			if int(slices.Max(tri[:])) >= len(now.Positions) {
				t.Fatalf("triangle %v has an inactive vertex", tri)
			}
			now.Normals(i)
		}
	}
	m.Truncate(levels)
	return false
}

func TestEveryTruncationIsHarmless(t *testing.T) {
	chunks := sampleChunks(t)
	for level, c := range chunks {
		m := decode(t, chunks[:level])
		for n := range c.Data {
			if refused := appendDamaged(t, m, c.Data[:n]); !refused && n < len(c.Data)/2 {
				t.Errorf("level %d was accepted with %d of its %d bytes", level, n, len(c.Data))
			}
		}
	}
}

func TestShortChunkCannotClaimMuch(t *testing.T) {
	h := header{added: counts{triangles: [3]uint32{0, 1 << 20, 0}}}
	var m Mesh
	if err := m.Append(h.chunk(nil)[:40]); !errors.Is(err, ErrCorrupt) {
		t.Errorf("got %v", err)
	}
}

// Equal numbers take no bits, so only the header limits how many a reader makes room for.
func TestCornersCannotClaimManyNumbers(t *testing.T) {
	h := header{corners: 1000}
	var writer, reader codec
	writer.Write(&meshScheme)
	for range 3 * h.corners {
		writer.Number(gapContexts, 0)
	}
	reader.resume(&Mesh{}, counts{})
	if err := reader.decode(&h, writer.Finish(nil)); err == nil || reader.level != nil {
		t.Errorf("the numbers were read, and then the error was %v", err)
	}
}

func FuzzAppend(f *testing.F) {
	chunks := sampleChunks(f)
	for level, c := range chunks {
		f.Add(uint8(level), c.Data)
	}
	f.Fuzz(func(t *testing.T, level uint8, chunk []byte) {
		appendDamaged(t, decode(t, chunks[:int(level)%len(chunks)]), chunk)
	})
}
