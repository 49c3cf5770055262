package exporter

import (
	"io"
	"math"
	"slices"
	"strconv"

	"citylod/shading"
)

// objEncoder writes meshes as OBJ statements, a tile at a time.
type objEncoder struct {
	w      io.Writer
	origin [3]float64
	grid   float64
	scale  float64 // the power of ten that makes every coordinate whole

	triangles, vertices int
	// borders numbers the vertices on tiles' open edges, where a neighbour may
	// meet them. Leaving the others out keeps memory low for any size of city.
	borders map[shading.Point]int
	normals map[shading.Normal]int
	colours map[shading.Material]bool
	text    []byte
}

func newOBJEncoder(w io.Writer, origin [3]float64, grid float64) *objEncoder {
	return &objEncoder{
		w: w, origin: origin, grid: grid, scale: decimalScale(grid, origin[0], origin[1], origin[2]),
		borders: map[shading.Point]int{}, normals: map[shading.Normal]int{}, colours: map[shading.Material]bool{},
	}
}

// decimalScale returns the least power of ten, up to 1e9, that makes all values whole.
func decimalScale(values ...float64) float64 {
	scale := 1.0
	for _, v := range values {
		for scale < 1e9 && math.Abs(math.Round(v*scale)/scale-v) > 1e-15*math.Abs(v) {
			scale *= 10
		}
	}
	return scale
}

func (e *objEncoder) mesh(m *shading.Mesh) error {
	e.text = e.text[:0]
	numbers := e.positions(m)

	// Sorting by colour gives a tile one usemtl statement for each.
	order := make([]uint64, len(m.Triangles))
	for t := range order {
		order[t] = uint64(shading.RGB(m.Faces[t].Material.RGB()))<<32 | uint64(t)
	}
	slices.Sort(order)
	for i, key := range order {
		t, colour := int(uint32(key)), shading.Material(key>>32)
		if i == 0 || order[i-1]>>32 != key>>32 {
			e.colours[colour] = true
			e.text = append(append(append(e.text, "usemtl "...), materialName(colour)...), '\n')
		}
		var normals [3]int
		for k, n := range m.Normals(t) {
			normals[k] = e.normal(n)
		}
		e.text = append(e.text, 'f')
		for k, v := range m.Triangles[t] {
			e.text = strconv.AppendInt(append(e.text, ' '), int64(numbers[v]), 10)
			e.text = strconv.AppendInt(append(e.text, "//"...), int64(normals[k]), 10)
		}
		e.text = append(e.text, '\n')
	}
	e.triangles += len(m.Triangles)
	_, err := e.w.Write(e.text)
	return err
}

// positions writes the vertices that triangles use, each position once, and
// returns their numbers in the file.
func (e *objEncoder) positions(m *shading.Mesh) []int {
	// Around a closed fan every neighbour comes once next and once last, so they cancel.
	open := make([]uint64, len(m.Positions))
	spread := func(v uint32) uint64 { return (uint64(v) + 1) * (uint64(v)*0x9e3779b97f4a7c15 | 1) }
	for _, t := range m.Triangles {
		for k, v := range t {
			open[v] += spread(t[(k+1)%3]) - spread(t[(k+2)%3])
		}
	}
	numbers := make([]int, len(m.Positions))
	inTile := make(map[shading.Point]int, len(m.Positions))
	for _, t := range m.Triangles {
		for _, v := range t {
			if numbers[v] != 0 {
				continue
			}
			p := m.Positions[v]
			number := max(inTile[p], e.borders[p])
			if number == 0 {
				e.vertices++
				number = e.vertices
				e.vector("v", e.scale, func(k int) float64 { return e.origin[k] + e.grid*float64(p[k]) })
			}
			numbers[v], inTile[p] = number, number
			if open[v] != 0 {
				e.borders[p] = number
			}
		}
	}
	return numbers
}

// normal returns a normal's number in the file, and writes it if it is new.
func (e *objEncoder) normal(n shading.Normal) int {
	number, known := e.normals[n]
	if !known {
		number = len(e.normals) + 1
		e.normals[n] = number
		direction := n.Vector()
		e.vector("vn", 1e5, func(k int) float64 { return direction[k] })
	}
	return number
}

// vector writes a statement of three numbers, rounded to multiples of 1/scale.
func (e *objEncoder) vector(keyword string, scale float64, component func(k int) float64) {
	e.text = append(e.text, keyword...)
	for k := range 3 {
		// Adding zero turns -0 into 0.
		e.text = strconv.AppendFloat(append(e.text, ' '), math.Round(component(k)*scale)/scale+0, 'f', -1, 64)
	}
	e.text = append(e.text, '\n')
}
