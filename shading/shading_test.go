package shading

import (
	"math"
	"math/rand/v2"
	"testing"

	"citylod/internal/vec"
)

func TestNormalsAreWithinHalfADegree(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		d := vec.V{X: r.NormFloat64(), Y: r.NormFloat64(), Z: r.NormFloat64()}.Unit()
		n := NormalOf(d.X, d.Y, d.Z)
		back := n.Vector()
		stable := NormalOf(back[0], back[1], back[2]).Vector() == back
		if vec.Of(back).Dot(d) < math.Cos(0.5*math.Pi/180) || !stable {
			t.Fatalf("%v comes back as %v", d, back)
		}
		if wall := NormalOf(d.X, d.Y, 0).Vector(); wall[2] != 0 {
			t.Fatalf("a wall leans: %v", wall)
		}
	}
	down := NormalOf(0, 0, -3).Vector()
	if NormalOf(0, 0, 0) != 0 || NormalOf(math.NaN(), 1, 1) != 0 || down != [3]float64{0, 0, -1} {
		t.Error("a special direction is wrong")
	}
}

// column is a prism with the given number of sides, two storeys, and a flat top
// that has a vertex in its middle.
func column(sides int, creaseDeg float64) *Mesh {
	m := &Mesh{}
	for i := range 3 * sides {
		turn := 2 * math.Pi * float64(i%sides) / float64(sides)
		m.Positions = append(m.Positions,
			Point{int32(5000 * math.Cos(turn)), int32(5000 * math.Sin(turn)), int32(i / sides * 3000)})
	}
	m.Positions = append(m.Positions, Point{0, 0, 6000})
	n := uint32(sides)
	for a := range n {
		b := (a + 1) % n
		for _, up := range []uint32{0, n} {
			m.Triangles = append(m.Triangles, Triangle{up + a, up + b, up + n + b},
				Triangle{up + a, up + n + b, up + n + a})
		}
		m.Triangles = append(m.Triangles, Triangle{2*n + a, 2*n + b, 3 * n})
	}
	m.Faces, m.CornerNormals = make([]Face, len(m.Triangles)), Creases(m.Positions, m.Triangles, creaseDeg)
	return m
}

func TestPartitionOfAColumn(t *testing.T) {
	for _, c := range []struct {
		sides     int
		creaseDeg float64
		want      [3]int
	}{
		{32, 20, [3]int{64, 32, 64}}, // the upper storey meets the top's crease
		{32, 0, [3]int{0, 160, 0}},
		{8, 20, [3]int{0, 40, 0}},
	} {
		source := column(c.sides, c.creaseDeg)
		m, from := Partition(source)
		var got [3]int
		for i, v := range m.Triangles {
			got[m.Class(i)]++
			for k := range v {
				sameNormal := m.Normals(i)[k] == source.CornerNormals[from[i]][k]
				samePosition := m.Positions[v[k]] == source.Positions[source.Triangles[from[i]][k]]
				if !sameNormal || !samePosition {
					t.Fatalf("%+v: a corner of triangle %d changed", c, i)
				}
				at := vec.OfGrid(m.Positions[v[k]])
				outward := (vec.V{X: at.X, Y: at.Y}).Unit()
				if m.Class(i) != FN && outward.Dot(vec.Of(m.Normals(i)[k].Vector())) < 0.9999 {
					t.Fatalf("%+v: the normal at %v is %v", c, at, m.Normals(i)[k].Vector())
				}
			}
		}
		if got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestLowPitchedRoofStaysCrisp(t *testing.T) {
	positions := []Point{{0, 0, 0}, {1000, 0, 0}, {1000, 500, 40}, {0, 500, 40}, {1000, 1000, 0}, {0, 1000, 0}}
	normals := Creases(positions, []Triangle{{0, 1, 2}, {0, 2, 3}, {3, 2, 4}, {3, 4, 5}}, 20)
	if !flat(normals[0]) || !flat(normals[2]) || normals[0] != normals[1] || normals[0] == normals[2] {
		t.Errorf("normals: %v", normals)
	}
}

func TestPartitionWeldsByPosition(t *testing.T) {
	var twice Mesh
	twice.Append(column(8, 0))
	twice.Append(column(8, 0))
	if m, _ := Partition(&twice); len(m.Positions) != 25 || len(m.Triangles) != 80 {
		t.Errorf("%d vertices, %d triangles", len(m.Positions), len(m.Triangles))
	}
}

func flat(n [3]Normal) bool { return n[0] == n[1] && n[1] == n[2] }
