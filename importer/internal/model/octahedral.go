package model

import (
	"math"

	"citylod/internal/vec"
)

// Octahedral decodes a unit vector from its place on an unfolded octahedron, where x and y run from -one to one
// (Cigolle et al., "A Survey of Efficient Representations for Independent Unit Vectors", 2014).
func Octahedral(x, y, one float64) vec.V {
	n := vec.V{X: x, Y: y, Z: one - math.Abs(x) - math.Abs(y)}
	if n.Z < 0 {
		n.X -= math.Copysign(n.Z, x)
		n.Y -= math.Copysign(n.Z, y)
	}
	return n.Unit()
}
