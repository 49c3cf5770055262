// Package webvectors lets tests generate what the browser client's decoders share with the Go ones: the tables of
// the format, and digests of what a decoder must give. Nobody keeps those by hand.
package webvectors

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"os"
	"testing"

	"citylod/shading"
)

// Check fails the test unless a file has the wanted bytes. With update it writes them first.
func Check(t testing.TB, path string, want []byte, update bool) {
	t.Helper()
	if update {
		if err := os.WriteFile(path, want, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	got, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(got, want) {
		t.Errorf("%s is out of date; run this package's tests with -run %s -update", path, t.Name())
	}
}

// Digest is a hash of numbers, as web/test/format-readings.ts computes it. The zero value has none yet.
type Digest struct{ data []byte }

// Add adds numbers of any type, each as a little-endian float64.
func Add[T ~uint8 | ~int8 | ~int32 | ~uint32 | ~int | ~int64 | ~float32 | ~float64](d *Digest, numbers ...T) {
	for _, x := range numbers {
		// All NaNs count as one number, which no integer or float32 is.
		const nan = 1e300
		value := float64(x)
		if math.IsNaN(value) {
			value = nan
		}
		d.data = binary.LittleEndian.AppendUint64(d.data, math.Float64bits(value))
	}
}

// String returns the start of the numbers' SHA-256.
func (d *Digest) String() string {
	const kept = 6 // bytes, which are plenty against accidents
	sum := sha256.Sum256(d.data)
	return hex.EncodeToString(sum[:kept])
}

// MeshDigest returns the digest of a mesh without its texture and arrays.
func MeshDigest(m *shading.Mesh) string {
	var d Digest
	Add(&d, len(m.VertexNormals), len(m.FaceNormals), len(m.CornerNormals), int(m.WallColour))
	for _, p := range m.Positions {
		Add(&d, p[:]...)
	}
	for t, vertices := range m.Triangles {
		Add(&d, int32(m.Faces[t].Feature), int32(m.Faces[t].Material))
		for k, normal := range m.Normals(t) {
			Add(&d, int32(vertices[k]), int32(normal))
		}
	}
	return d.String()
}
