package pmesh_test

import (
	"fmt"
	"log"
	"math"

	"citylod/datasets"
	"citylod/pmesh"
)

func Example() {
	s := pmesh.NewSimplifier(datasets.Sphere(4, 10_000), pmesh.Options{})
	for _, triangles := range []int{1000, 200} {
		s.Reduce(math.Inf(1), triangles)
		s.EndLevel()
	}
	chunks, err := s.Encode()
	if err != nil {
		log.Fatal(err)
	}

	var m pmesh.Mesh
	for _, c := range chunks {
		if err := m.Append(c.Data); err != nil {
			log.Fatal(err)
		}
		fmt.Println(m.Triangles())
	}
	m.SetStep(10) // ten splits from the base
	fmt.Println(m.Triangles())
	// Output:
	// 200
	// 1000
	// 5120
	// 220
}
