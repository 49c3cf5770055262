// Package portable has the functions of package math that an archive's bytes may depend on, and that math computes in
// assembly, and so to different last bits, on different processors. These use only the operations that IEEE 754 fixes.
// Like math's trigonometry, they are then the same everywhere, in a build without fused multiply-add.
package portable

import "math"

// Hypot returns the length of (x, y). It overflows if their squares do.
func Hypot(x, y float64) float64 { return math.Sqrt(x*x + y*y) }

// Exp2 returns 2 to the power of x. It is exact for whole numbers.
func Exp2(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	const beyondRange = 1100
	x = min(max(x, -beyondRange), beyondRange)
	whole := math.Floor(x + 0.5)
	rest := (x - whole) * math.Ln2
	// The Taylor series of e to the power of rest, whose later terms are below the last bit.
	sum := 1.0
	for n := 13.0; n >= 1; n-- {
		sum = 1 + sum*(rest/n)
	}
	return math.Ldexp(sum, int(whole))
}

// Log2 returns the binary logarithm of x. It is exact for powers of two.
func Log2(x float64) float64 {
	switch {
	case x == 0:
		return math.Inf(-1)
	case x < 0:
		return math.NaN()
	case !(x <= math.MaxFloat64):
		return x
	}
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction *= 2
		exponent--
	}
	// The series of ln((1+s) / (1-s)) = 2 atanh(s), whose later terms are below the last bit.
	s := (fraction - 1) / (fraction + 1)
	sum := 0.0
	for n := 21.0; n >= 1; n -= 2 {
		sum = 1/n + sum*(s*s)
	}
	return float64(exponent) + 2*math.Log2E*s*sum
}

// Pow returns x to the power of y, for an x that is not negative.
func Pow(x, y float64) float64 {
	if y == math.Trunc(y) {
		return math.Pow(x, y) // which only multiplies then
	}
	return Exp2(y * Log2(x))
}
