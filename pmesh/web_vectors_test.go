package pmesh

// This file records what the browser client must make of meshes that are odder than any city's, and of chunks that
// are well coded but have a wrong number. The chunks are stored, so they outlive changes to the simplifier.

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"citylod/internal/webvectors"
	"citylod/shading"
)

const webVectorsPath = "../web/testdata/meshes.json"

type webLevel struct {
	Data      []byte `json:"data"`
	Vertices  int    `json:"vertices"`
	Triangles int    `json:"triangles"`
	// Digest is that of the mesh, or empty if the chunk must be refused.
	Digest string `json:"digest"`
	// Altered has other chunks for the same level.
	Altered []webLevel `json:"altered,omitempty"`
}

func webLevels(chunks []Chunk) (levels []webLevel) {
	for _, c := range chunks {
		levels = append(levels, webLevel{Data: c.Data, Vertices: c.Vertices, Triangles: c.Triangles})
	}
	return levels
}

// webMeshes returns the levels of each mesh, without their digests.
func webMeshes(t *testing.T) [][]webLevel {
	meshes := [][]webLevel{webLevels(readReleased(t).Chunks)}
	// The largest of these spreads a tangle over most of the grid, where products need more than 32 bits.
	for seed, scale := range []int32{1, 1, 1, 8, 1 << 10, 1 << 19} {
		r := rand.New(rand.NewPCG(uint64(seed), 2))
		source := tangle(r)
		for v, p := range source.Positions {
			source.Positions[v] = shading.Point{scale * p[0], scale * p[1], scale * p[2]}
		}
		for i := range source.Faces {
			material := shading.RGB(uint8(r.IntN(20)), 0, 0).WithOpacity(1 - float64(i%40/39)/2)
			source.Faces[i] = shading.Face{Feature: uint32(i/4) << (4 * seed), Material: material}
		}
		o := randomOptions(r, source)
		o.Placement = Placement(seed % 3)
		meshes = append(meshes, webLevels(encode(t, source, o, 10*seed)))
	}

	// The coarse levels are enough for this, and they are small.
	const alterations, alteredLevels = 30, 3
	r := rand.New(rand.NewPCG(7, 2))
	for i := range alterations * alteredLevels {
		l := &meshes[2][i%alteredLevels]
		data := withAlteredNumber(t, l.Data, r.Uint32(), r.Uint32()>>r.IntN(32))
		l.Altered = append(l.Altered, webLevel{Data: data, Vertices: l.Vertices, Triangles: l.Triangles})
	}
	return meshes
}

// digestAfter returns the digest of the mesh that a chunk makes after some levels, or "" if it is refused.
func digestAfter(before []webLevel, chunk []byte) string {
	var chunks [][]byte
	for _, l := range before {
		chunks = append(chunks, l.Data)
	}
	var m Mesh
	if m.Append(append(chunks, chunk)...) != nil {
		return ""
	}
	return webvectors.MeshDigest(snapshot(&m))
}

func TestWebVectors(t *testing.T) {
	var meshes [][]webLevel
	if *update {
		meshes = webMeshes(t)
	} else if stored, err := os.ReadFile(webVectorsPath); err != nil {
		t.Fatal(err)
	} else if err := json.Unmarshal(stored, &meshes); err != nil {
		t.Fatal(err)
	}
	for _, levels := range meshes {
		for i := range levels {
			l := &levels[i]
			l.Digest = digestAfter(levels[:i], l.Data)
			for j := range l.Altered {
				l.Altered[j].Digest = digestAfter(levels[:i], l.Altered[j].Data)
			}
		}
	}
	data, err := json.Marshal(meshes)
	if err != nil {
		t.Fatal(err)
	}
	webvectors.Check(t, webVectorsPath, append(data, '\n'), *update)
}

// No stored mesh of format 1 has edges so long that a double cannot hold their products.
func TestWebVectorsOfFormat1Normals(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 2))
	var vectors [][10]int32 // three points, and the normal
	for i := range 48 {
		var points [3]shading.Point
		for k := range 9 {
			points[k/3][k%3] = r.Int32() >> (i / 4) * (1 - 2*r.Int32N(2))
		}
		if i%4 == 0 {
			// This makes a wall that leans by next to nothing.
			points[1][0] = points[0][0] + 1
			points[1][1] = points[0][1]
		}
		var vector [10]int32
		copy(vector[:], slices.Concat(points[0][:], points[1][:], points[2][:]))
		vector[9] = int32(format1Normal(&points[0], &points[1], &points[2]))
		vectors = append(vectors, vector)
	}
	data, err := json.Marshal(vectors)
	if err != nil {
		t.Fatal(err)
	}
	webvectors.Check(t, "../web/testdata/format1-normals.json", append(data, '\n'), *update)
}
