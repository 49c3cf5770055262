package pmesh

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"testing"
)

// released is what release 0.1.0 made of a random tangle: its chunks, and a digest of the mesh at every step.
type released struct {
	Chunks []Chunk
	Digest string
}

func readReleased(t testing.TB) (r released) {
	t.Helper()
	data, err := os.ReadFile("testdata/format1.json")
	if err == nil {
		err = json.Unmarshal(data, &r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestChunksOfFormat1DecodeAsTheyDid(t *testing.T) {
	r := readReleased(t)
	m := decode(t, r.Chunks)
	sum := sha256.New()
	for step := range lastStep(m) + 1 {
		m.SetStep(step)
		s := snapshot(m)
		fmt.Fprintln(sum, s.Positions, s.Triangles, s.Faces, s.VertexNormals, s.FaceNormals, s.CornerNormals)
	}
	if got := fmt.Sprintf("%x", sum.Sum(nil)); got != r.Digest {
		t.Errorf("the steps have the digest %s, and once had %s", got, r.Digest)
	}
}

func FuzzAppendFormat1(f *testing.F) {
	chunks := readReleased(f).Chunks
	for level, c := range chunks {
		f.Add(uint8(level), c.Data)
	}
	f.Fuzz(func(t *testing.T, level uint8, chunk []byte) {
		appendDamaged(t, decode(t, chunks[:int(level)%len(chunks)]), chunk)
	})
}
