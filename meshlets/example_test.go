package meshlets_test

import (
	"fmt"

	"citylod/meshlets"
	"citylod/shading"
)

func ExampleBuilder() {
	roof := &shading.Mesh{
		Positions:   []shading.Point{{0, 0, 5}, {10, 0, 5}, {10, 10, 5}, {0, 10, 5}},
		Triangles:   []shading.Triangle{{0, 1, 2}, {0, 2, 3}},
		Faces:       make([]shading.Face, 2),
		FaceNormals: make([]shading.Normal, 2), // up
	}
	var builder meshlets.Builder
	first := builder.Build(roof, nil).Meshlet(0)
	fmt.Println(first.Vertices, first.Triangles)
	fmt.Println(first.FacesAway([3]float64{50, 0, 4}), first.FacesAway([3]float64{50, 0, 6}))
	// Output:
	// 4 2
	// true false
}
