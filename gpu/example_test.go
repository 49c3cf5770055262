//go:build cgo

package gpu_test

import (
	"fmt"
	"log"

	"citylod/gpu"
	"citylod/meshlets"
	"citylod/shading"
)

// Draws a roof from above, without a window, and asks what is in the middle of the picture.
func ExampleRenderer() {
	roof := &shading.Mesh{
		Positions:   []shading.Point{{0, 0, 5}, {10, 0, 5}, {10, 10, 5}, {0, 10, 5}},
		Triangles:   []shading.Triangle{{0, 1, 2}, {0, 2, 3}},
		Faces:       []shading.Face{{Feature: 7}, {Feature: 7}},
		FaceNormals: make([]shading.Normal, 2), // up
	}
	r, err := gpu.New(gpu.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	mesh, err := r.Upload(new(meshlets.Builder).Build(roof, nil))
	if err != nil {
		log.Fatal(err)
	}
	view := gpu.View{Eye: [3]float64{5, 5, 30}, Target: [3]float64{5, 5, 0}, Width: 64, Height: 64, Cull: gpu.CullAll}
	if err := r.Draw(view, []gpu.Instance{{Mesh: mesh, Grid: 1}}); err != nil {
		log.Fatal(err)
	}
	hit, err := r.Pick(32, 32)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("feature %d, at a height of %.1f m\n", hit.Feature, hit.Position[2])
	// Output: feature 7, at a height of 5.0 m
}
