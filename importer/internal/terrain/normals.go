package terrain

import (
	"image"

	"citylod/internal/vec"
	"citylod/shading"
)

// slopeReach is how many points to either side give the slope at a window's border. The slope between a point's two
// neighbours alone would spread the raster's noise over large triangles.
const slopeReach = 3

// shade gives a window its normals. Within it, a vertex has the mean of its triangles' by their areas. On its border
// half of those are unknown, so the normal comes from the raster, which the window beyond has too.
func (s *Surface) shade(m *Mesh, points []image.Point, window image.Rectangle, heights *Grid) {
	sums := make([]vec.V, len(points))
	for _, t := range m.Triangles {
		n := vec.Normal(vec.Of(m.Positions[t[0]]), vec.Of(m.Positions[t[1]]), vec.Of(m.Positions[t[2]]))
		for _, v := range t {
			sums[v] = sums[v].Add(n)
		}
	}
	inner := image.Rectangle{Min: window.Min.Add(image.Pt(1, 1)), Max: window.Max}
	normals := make([]shading.Normal, len(points))
	for v, n := range sums {
		if p := points[v]; !p.In(inner) {
			n.X = -risePerCell(heights, p, image.Pt(1, 0)) / s.DX
			n.Y = -risePerCell(heights, p, image.Pt(0, 1)) / s.DY
			n.Z = 1
		}
		normals[v] = shading.NormalOf(n.X, n.Y, n.Z)
	}
	m.Normals = make([][3]shading.Normal, len(m.Triangles))
	for i, t := range m.Triangles {
		m.Normals[i] = [3]shading.Normal{normals[t[0]], normals[t[1]], normals[t[2]]}
	}
}

// risePerCell returns the mean rise from one point to the next in a direction, over the square around a point.
func risePerCell(heights *Grid, at, step image.Point) float64 {
	var sum, count float64
	for row := at.Y - slopeReach; row+step.Y <= at.Y+slopeReach; row++ {
		for col := at.X - slopeReach; col+step.X <= at.X+slopeReach; col++ {
			if rise := heights.At(col+step.X, row+step.Y) - heights.At(col, row); !isVoid(rise) {
				sum += float64(rise)
				count++
			}
		}
	}
	return sum / max(count, 1)
}
