package shading_test

import (
	"fmt"

	"citylod/shading"
)

// A gabled roof keeps its hard ridge, and no vertex is split for it.
func ExamplePartition() {
	roof := &shading.Mesh{
		Positions: []shading.Point{{0, 0, 0}, {800, 0, 0}, {800, 300, 300}, {0, 300, 300}, {800, 600, 0}, {0, 600, 0}},
		Triangles: []shading.Triangle{{0, 1, 2}, {0, 2, 3}, {3, 2, 4}, {3, 4, 5}},
		Faces:     make([]shading.Face, 4),
	}
	roof.CornerNormals = shading.Creases(roof.Positions, roof.Triangles, 20)
	m, _ := shading.Partition(roof)
	fmt.Println(len(m.Positions), "vertices,", len(m.FaceNormals), "triangles with one normal each")
	// Output: 6 vertices, 4 triangles with one normal each
}
