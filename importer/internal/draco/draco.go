// Package draco decodes Draco meshes through the system's libdraco.
package draco

// Mesh is a decoded mesh.
type Mesh struct {
	Indices []uint32
	// Attributes has the values of every point, by the attribute's unique id. Integers are not normalised.
	Attributes map[int][]float64
}
