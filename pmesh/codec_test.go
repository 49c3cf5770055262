package pmesh

import (
	"math/rand/v2"
	"testing"

	"citylod/shading"
)

// Levels are lossless for values that no prediction was made for.
func TestExtremeValuesComeBack(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	coordinate := func() int32 { return []int32{-255, -254, 0, 1, 255, r.Int32N(511) - 255}[r.IntN(6)] }
	normal := func() shading.Normal { return shading.NormalAt(coordinate(), coordinate()) }
	const ignoredBit = 1 << 26
	source := &shading.Mesh{}
	for i := range uint32(600) {
		source.Positions = append(source.Positions, shading.Point{int32(r.Uint32()), r.Int32(), int32(r.Uint32())})
		if i >= 2 {
			source.Triangles = append(source.Triangles, shading.Triangle{i - 2 + i%2, i - 1 - i%2, i})
			face := shading.Face{Feature: r.Uint32(), Material: shading.Material(r.Uint32() &^ ignoredBit)}
			source.Faces = append(source.Faces, face)
			source.FaceNormals = append(source.FaceNormals, normal())
		}
	}
	want := byFeature(source)
	got := byFeature(snapshot(decode(t, encode(t, source, Options{LatticeShift: 3}, len(source.Triangles)))))
	for feature, triangle := range want {
		if got[feature] != triangle {
			t.Fatalf("%+v comes back as %+v", triangle, got[feature])
		}
	}
}
