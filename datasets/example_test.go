package datasets_test

import (
	"fmt"

	"citylod/datasets"
)

func ExampleCity_Features() {
	buildings := 0
	for f := range (datasets.City{Buildings: 20, Seed: 1}).Features() {
		if f.Type == "Building" {
			buildings++
		}
	}
	fmt.Println(buildings)
	// Output: 20
}

func ExampleSphere() {
	fmt.Println(len(datasets.Sphere(2, 1000).Triangles))
	// Output: 320
}
