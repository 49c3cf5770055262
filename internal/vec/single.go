package vec

import "math"

// F is a [V] in single precision, which is enough for the offset from one grid point to another.
type F struct{ X, Y, Z float32 }

// Offset returns the vector from one grid point to another.
func Offset(from, to *[3]int32) F {
	return F{float32(to[0] - from[0]), float32(to[1] - from[1]), float32(to[2] - from[2])}
}

// Single rounds a to single precision.
func (a V) Single() F { return F{float32(a.X), float32(a.Y), float32(a.Z)} }

// Double is the inverse of [V.Single].
func (a F) Double() V { return V{float64(a.X), float64(a.Y), float64(a.Z)} }

// Add returns a + b.
func (a F) Add(b F) F { return F{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }

// Sub returns a - b.
func (a F) Sub(b F) F { return F{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }

// Scale returns a times s.
func (a F) Scale(s float32) F { return F{float32(a.X * s), float32(a.Y * s), float32(a.Z * s)} }

// Dot returns the scalar product.
func (a F) Dot(b F) float32 { return float32(a.X*b.X) + float32(a.Y*b.Y) + float32(a.Z*b.Z) }

// Cross returns the right-handed vector product.
func (a F) Cross(b F) F {
	return F{
		float32(a.Y*b.Z) - float32(a.Z*b.Y),
		float32(a.Z*b.X) - float32(a.X*b.Z),
		float32(a.X*b.Y) - float32(a.Y*b.X),
	}
}

// Len returns the length.
func (a F) Len() float32 { return Sqrt(a.Dot(a)) }

// Sqrt is the square root in single precision. It compiles to one instruction.
func Sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }
