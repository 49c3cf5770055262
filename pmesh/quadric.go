package pmesh

import (
	"math"

	"citylod/internal/vec"
)

// quadric sums weighted squared distances to planes (Garland and Heckbert,
// "Surface Simplification Using Quadric Error Metrics", 1997). It takes an offset
// from its own vertex, which lets single precision do, and it leaves out the
// constant term, so it gives only what a move adds to the error.
type quadric struct {
	xx, yy, zz, xy, xz, yz float32
	x, y, z                float32
}

// planeTerms are the quadratic terms of a plane through the vertex, which has no others.
type planeTerms struct{ squares, products vec.F }

// planeQuadric measures distance to the plane with the normal n, in multiples of its length.
func planeQuadric(n vec.F, weight float32) planeTerms {
	w := n.Scale(weight)
	return planeTerms{
		squares:  vec.F{X: float32(w.X * n.X), Y: float32(w.Y * n.Y), Z: float32(w.Z * n.Z)},
		products: vec.F{X: float32(w.X * n.Y), Y: float32(w.X * n.Z), Z: float32(w.Y * n.Z)},
	}
}

func (q *quadric) addPlane(p planeTerms) {
	q.xx += p.squares.X
	q.yy += p.squares.Y
	q.zz += p.squares.Z
	q.xy += p.products.X
	q.xz += p.products.Y
	q.yz += p.products.Z
}

func (q *quadric) add(r *quadric) {
	q.xx += r.xx
	q.yy += r.yy
	q.zz += r.zz
	q.xy += r.xy
	q.xz += r.xz
	q.yz += r.yz
	q.x += r.x
	q.y += r.y
	q.z += r.z
}

// slope returns half the gradient at offset d.
func (q *quadric) slope(d vec.F) vec.F {
	return vec.F{
		X: d.Dot(vec.F{X: q.xx, Y: q.xy, Z: q.xz}) + q.x,
		Y: d.Dot(vec.F{X: q.xy, Y: q.yy, Z: q.yz}) + q.y,
		Z: d.Dot(vec.F{X: q.xz, Y: q.yz, Z: q.zz}) + q.z,
	}
}

func (q *quadric) linear() vec.F { return vec.F{X: q.x, Y: q.y, Z: q.z} }

// at returns the error that moving by d adds.
func (q *quadric) at(d vec.F) float32 { return d.Dot(q.slope(d).Add(q.linear())) }

// quadricRounding is the share of a quadric's diagonal terms that rounding may leave of a sum that should be 0.
const quadricRounding = 1.0 / (1 << 21)

// errorsAtEnds returns the sizes of the errors that each of two vertices adds by moving to the other. The second
// lies at offset d. They are less what may be due to rounding, so a move within a plane gives 0 or less.
// estimate_amd64.s has the same operations in the same order.
func errorsAtEnds(a, b *quadric, d vec.F) (movingA, movingB float32) {
	squares := times(d, d)
	products := vec.F{X: d.X * d.Y, Y: d.X * d.Z, Z: d.Y * d.Z}
	diagonalA := times(squares, vec.F{X: a.xx, Y: a.yy, Z: a.zz})
	halfA := times(products, vec.F{X: a.xy, Y: a.xz, Z: a.yz}).Add(times(d, a.linear()))
	movingA = magnitude(total(halfA.Add(halfA).Add(diagonalA))) - float32(quadricRounding*total(diagonalA))
	diagonalB := times(squares, vec.F{X: b.xx, Y: b.yy, Z: b.zz})
	halfB := times(products, vec.F{X: b.xy, Y: b.xz, Z: b.yz}).Sub(times(d, b.linear()))
	movingB = magnitude(total(halfB.Add(halfB).Add(diagonalB))) - float32(quadricRounding*total(diagonalB))
	return movingA, movingB
}

// times multiplies component by component.
func times(a, b vec.F) vec.F {
	return vec.F{X: float32(a.X * b.X), Y: float32(a.Y * b.Y), Z: float32(a.Z * b.Z)}
}

func total(a vec.F) float32 { return a.X + a.Y + a.Z }

func magnitude(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// root returns the square root of x, or 0 if x is negative.
func root(x float32) float32 {
	return vec.Sqrt(math.Float32frombits(uint32(max(int32(math.Float32bits(x)), 0))))
}

// move follows the vertex as it moves by d.
func (q *quadric) move(d vec.F) {
	s := q.slope(d)
	q.x = s.X
	q.y = s.Y
	q.z = s.Z
}

// optimum returns the best point for two vertices, as an offset from the first;
// the second lies at offset d. In directions that the planes leave free, a weak
// spring holds it midway.
func optimum(a, b *quadric, d vec.F) vec.V {
	middle := d.Scale(0.5)
	pull := a.slope(middle).Add(b.slope(middle.Scale(-1))).Double()
	xx := float64(a.xx + b.xx)
	yy := float64(a.yy + b.yy)
	zz := float64(a.zz + b.zz)
	xy := float64(a.xy + b.xy)
	xz := float64(a.xz + b.xz)
	yz := float64(a.yz + b.yz)
	// A thousandth of the planes' weight makes the system solvable, and hardly shifts a point that they fix.
	spring := float64(1e-3*(xx+yy+zz)) + 1e-9
	xx += spring
	yy += spring
	zz += spring
	rowX := vec.V{X: xx, Y: xy, Z: xz}
	rowY := vec.V{X: xy, Y: yy, Z: yz}
	rowZ := vec.V{X: xz, Y: yz, Z: zz}
	// The rows of the adjugate matrix.
	r0 := rowY.Cross(rowZ)
	r1 := vec.V{X: r0.Y, Y: rowZ.Cross(rowX).Y, Z: rowZ.Cross(rowX).Z}
	r2 := vec.V{X: r0.Z, Y: r1.Z, Z: rowX.Cross(rowY).Z}
	step := vec.V{X: r0.Dot(pull), Y: r1.Dot(pull), Z: r2.Dot(pull)}
	return middle.Double().Sub(step.Scale(1 / rowX.Dot(r0)))
}
