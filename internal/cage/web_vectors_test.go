package cage

import (
	"encoding/json"
	"flag"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"citylod/internal/vec"
	"citylod/shading"
)

var update = flag.Bool("update", false, "rewrite the test vectors of the browser client")

const vectorsPath = "../../web/testdata/cages.json"

// surfaceVector is an encoded cage, and what it comes to at one level.
type surfaceVector struct {
	Name      string           `json:"name"`
	Cage      []byte           `json:"cage"`
	Level     int              `json:"level"`
	Triangles int              `json:"triangles"`
	AreaM2    float64          `json:"areaM2"`
	NormalSum [3]float64       `json:"normalSum"` // of the absolute values at every corner
	Samples   []triangleVector `json:"samples"`
}

type triangleVector struct {
	// Corners have a position and then a normal.
	Corners  [3][6]float64    `json:"corners"`
	Material shading.Material `json:"material"`
}

// vectorSamples triangles of each surface are listed. The sums speak for the rest.
const vectorSamples = 8

func micro(x float64) float64 { return math.Round(x*1e6) / 1e6 }

func vectorOf(t *testing.T, name string, encoded []byte, level int) surfaceVector {
	c, err := Decode(encoded)
	if err != nil {
		t.Fatal(name, err)
	}
	s, err := NewSurface(c)
	if err != nil {
		t.Fatal(name, err)
	}
	mesh := s.Tessellate(level)
	v := surfaceVector{Name: name, Cage: encoded, Level: level, Triangles: len(mesh.Triangles)}
	for i, triangle := range mesh.Triangles {
		sample := triangleVector{Material: mesh.Materials[i]}
		var p [3]vec.V
		for k, vertex := range triangle {
			p[k] = vec.Of(mesh.Positions[vertex])
			for axis, n := range mesh.Normals[i][k].Vector() {
				sample.Corners[k][axis] = micro(mesh.Positions[vertex][axis])
				sample.Corners[k][3+axis] = math.Round(n*1e3) / 1e3
				v.NormalSum[axis] += math.Abs(n)
			}
		}
		v.AreaM2 += p[1].Sub(p[0]).Cross(p[2].Sub(p[0])).Len() / 2
		if i%(len(mesh.Triangles)/vectorSamples+1) == 0 {
			v.Samples = append(v.Samples, sample)
		}
	}
	return v
}

// roughBox returns a box far from the origin with uneven corners. It has the given faces, and a fin on its first
// edge if they name vertices 8 and 9.
func roughBox(r *rand.Rand, faces [][]uint32, sharpnesses []float32) *shading.Cage {
	c := &shading.Cage{RoundCorners: r.IntN(2) == 0}
	for i := range 10 {
		corner := vec.V{X: float64(i & 1), Y: float64(i >> 1 & 1), Z: float64(i>>2&1 - i>>3)}.Scale(10)
		noise := vec.V{X: r.Float64(), Y: r.Float64(), Z: r.Float64()}.Scale(2)
		c.Positions = append(c.Positions, corner.Add(noise).Add(vec.V{X: 136000, Y: 455000}).Array())
	}
	for _, face := range faces {
		c.AddFace(face...)
		c.Materials = append(c.Materials, shading.Material(r.IntN(1<<25)))
	}
	creases := shading.Array{Name: shading.CreaseArray, Association: shading.PerCorner, Components: 1}
	for range c.Corners {
		creases.Values = append(creases.Values, sharpnesses[r.IntN(len(sharpnesses))])
	}
	pins := shading.Array{Name: shading.CornerArray, Components: 1, Values: make([]float32, len(c.Positions))}
	pins.Values[7] = sharpnesses[r.IntN(len(sharpnesses))]
	c.Arrays = []shading.Array{creases, pins}
	return c
}

// withHeights gives each vertex one texture coordinate, since either side of a seam may set its height.
func withHeights(r *rand.Rand, c *shading.Cage) *shading.Cage {
	heights := image.NewGray16(image.Rect(0, 0, 5, 3))
	for i := range heights.Pix {
		heights.Pix[i] = uint8(r.IntN(256))
	}
	var uvs []float32
	for _, v := range c.Corners {
		uvs = append(uvs, float32(v)*0.37-1, float32(v*v%7)*0.21)
	}
	return displace(c, heights, uvs, -0.2, 0.9)
}

func triangulated(faces [][]uint32) (triangles [][]uint32) {
	for _, f := range faces {
		triangles = append(triangles, []uint32{f[0], f[1], f[2]}, []uint32{f[0], f[2], f[3]})
	}
	return triangles
}

func makeVectors(t *testing.T) (vectors []surfaceVector) {
	box := [][]uint32{{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}}
	finned := append(slices.Clone(box), []uint32{0, 1, 9, 8})
	r := rand.New(rand.NewPCG(1, 2))
	for _, shape := range []struct {
		name  string
		faces [][]uint32
	}{
		{"quads", box},
		{"open quads", box[2:5]},
		{"quads with a fin", finned},
		{"triangles", triangulated(box)},
		{"open triangles", triangulated(box[1:4])},
		{"mixed faces", slices.Concat(box[3:], triangulated(box[1:3]))},
	} {
		add := func(style string, c *shading.Cage, level int) {
			vectors = append(vectors, vectorOf(t, shape.name+", "+style, Encode(c, 0.001), level))
		}
		mostlySmooth := []float32{0, 0, 0, 0, 0, 0, 0, 0, 0.4, 1.5, 2.7, shading.Sharp}
		add("smooth", roughBox(r, shape.faces, []float32{0}), r.IntN(3))
		add("creased", roughBox(r, shape.faces, mostlySmooth), 2)
		add("creased and displaced", withHeights(r, roughBox(r, shape.faces, mostlySmooth)), 1+r.IntN(3))
	}
	return vectors
}

func TestWebVectors(t *testing.T) {
	if *update {
		data, err := json.Marshal(makeVectors(t))
		if err == nil {
			err = os.WriteFile(vectorsPath, append(data, '\n'), 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	var vectors []surfaceVector
	data, err := os.ReadFile(vectorsPath)
	if err == nil {
		err = json.Unmarshal(data, &vectors)
	}
	if err != nil || len(vectors) == 0 {
		t.Fatalf("%d vectors, %v", len(vectors), err)
	}
	sameTriangle := func(a, b triangleVector) bool {
		near := func(x, y float64) bool { return math.Abs(x-y) < 2e-3 }
		return a.Material == b.Material && slices.EqualFunc(a.Corners[:], b.Corners[:], func(p, q [6]float64) bool {
			return slices.EqualFunc(p[:], q[:], near)
		})
	}
	for _, want := range vectors {
		got := vectorOf(t, want.Name, want.Cage, want.Level)
		normalsAgree := vec.Of(got.NormalSum).Sub(vec.Of(want.NormalSum)).Len() < 0.1
		sumsAgree := normalsAgree && math.Abs(got.AreaM2-want.AreaM2) < 1e-4
		if got.Triangles != want.Triangles || !sumsAgree || !slices.EqualFunc(got.Samples, want.Samples, sameTriangle) {
			t.Errorf("%s has changed; run this test with -update, and then the browser client's", want.Name)
		}
	}
}
