package terrain

// Terrain is seen from above only. From beyond its edge, a hill would be a floating sheet that the city shows through.
// So a skirt hangs from the edge, down to the edge's lowest point.

import (
	"context"
	"image"
	"math"

	"citylod/internal/vec"
	"citylod/shading"
)

// SkirtType is that of the features of the skirt.
const SkirtType = "TerrainSkirt"

// minSkirtM is the rise along the edge from which it gets a skirt. Below the height of a house, no gap is noticed.
const minSkirtM = 10

// Skirt is the wall around an extent.
type Skirt struct {
	Extent image.Rectangle
	BaseM  float64
}

// SkirtOf returns the skirt of an extent, or nil if its edge is level enough to need none.
func (s *Surface) SkirtOf(ctx context.Context, extent image.Rectangle) (*Skirt, error) {
	lowest, highest := math.Inf(1), math.Inf(-1)
	lo, hi := extent.Min, extent.Max
	sides := []image.Rectangle{
		image.Rect(lo.X, lo.Y, hi.X+1, lo.Y+1),
		image.Rect(lo.X, hi.Y, hi.X+1, hi.Y+1),
		image.Rect(lo.X, lo.Y, lo.X+1, hi.Y+1),
		image.Rect(hi.X, lo.Y, hi.X+1, hi.Y+1),
	}
	for _, side := range sides {
		for _, part := range Cut(side, WindowCells) {
			if !s.MayHaveTerrain(part) {
				continue
			}
			g, err := s.Heights(ctx, part)
			if err != nil {
				return nil, err
			}
			for _, z := range g.Z {
				if !isVoid(z) {
					lowest, highest = min(lowest, float64(z)), max(highest, float64(z))
				}
			}
		}
	}
	if highest-lowest < minSkirtM {
		return nil, nil
	}
	// Whole metres suit any grid, and the margin leaves a height to the lowest of its triangles.
	return &Skirt{Extent: extent, BaseM: math.Floor(lowest - s.ErrorM)}, nil
}

// Under returns the part of the skirt that hangs from a window's mesh. It has no normals, and may be empty.
func (k *Skirt) Under(m *Mesh, l Lattice) *Mesh {
	lo, hi := l.Box(k.Extent)
	onOneSide := func(a, b vec.V) bool {
		return a.X == b.X && (a.X == lo.X || a.X == hi.X) || a.Y == b.Y && (a.Y == lo.Y || a.Y == hi.Y)
	}
	wall := new(Mesh)
	for _, t := range m.Triangles {
		for corner := range t {
			a, b := m.Positions[t[corner]], m.Positions[t[(corner+1)%3]]
			if !onOneSide(vec.Of(a), vec.Of(b)) {
				continue
			}
			n := uint32(len(wall.Positions))
			underA, underB := [3]float64{a[0], a[1], k.BaseM}, [3]float64{b[0], b[1], k.BaseM}
			wall.Positions = append(wall.Positions, b, a, underA, underB)
			wall.Triangles = append(wall.Triangles, shading.Triangle{n, n + 1, n + 2})
			wall.Triangles = append(wall.Triangles, shading.Triangle{n, n + 2, n + 3})
		}
	}
	return wall
}
