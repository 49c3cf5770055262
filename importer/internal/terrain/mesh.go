package terrain

import (
	"context"
	"image"
	"math"

	"citylod/shading"
)

// Mesh is the terrain of one window, in the archive's frame.
type Mesh struct {
	Positions [][3]float64
	Triangles []shading.Triangle
	// Normals has one entry for each triangle. Corners at one position have the same, in any window.
	Normals [][3]shading.Normal
}

// Mesh triangulates the points from window.Min to window.Max, both included. Two windows that share a whole side have
// the same vertices along it. A window of voids has no triangles.
func (s *Surface) Mesh(ctx context.Context, window image.Rectangle) (*Mesh, error) {
	heights, err := s.Heights(ctx, window.Inset(-slopeReach-1))
	if err != nil {
		return nil, err
	}
	r := refiner{window: window, heights: heights}
	r.toleranceM = s.ErrorM - s.GridM*math.Sqrt(3)/2 // rounding moves a vertex by up to half a grid unit each way
	r.heightStepM = heightStepM(r.toleranceM)
	r.run()

	m := new(Mesh)
	var points []image.Point
	numbers := make([]uint32, len(r.points)) // plus 1
	for t := range r.triangles() {
		if !r.isTerrain(t) {
			continue
		}
		var triangle shading.Triangle
		for k, v := range r.vertices(t) {
			if numbers[v] == 0 {
				p := r.points[v]
				x, y := s.Position(float64(p.X), float64(p.Y))
				m.Positions = append(m.Positions, [3]float64{x, y, r.vertexHeight(p)})
				points = append(points, p)
				numbers[v] = uint32(len(points))
			}
			triangle[k] = numbers[v] - 1
		}
		if s.DX*s.DY < 0 {
			triangle[1], triangle[2] = triangle[2], triangle[1]
		}
		m.Triangles = append(m.Triangles, triangle)
	}
	s.shade(m, points, window, heights)
	return m, nil
}

// heightStepM returns a step for heights that is well within a tolerance. Whole centimetres are preferred, since they
// leave a city of centimetres its coarser grid.
func heightStepM(toleranceM float64) float64 {
	const centimetre = 0.01
	if toleranceM >= 4*centimetre {
		return centimetre
	}
	return toleranceM / 16
}
