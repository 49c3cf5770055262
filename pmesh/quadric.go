package pmesh

import "citylod/internal/vec"

// quadric sums weighted squared distances to planes (Garland and Heckbert,
// "Surface Simplification Using Quadric Error Metrics", 1997).
type quadric struct {
	xx, yy, zz, xy, xz, yz float64
	x, y, z, constant      float64
}

// planeQuadric measures distance to the plane through p with unit normal n.
func planeQuadric(n, p vec.V, weight float64) quadric {
	w, d := n.Scale(weight), -n.Dot(p)
	return quadric{w.X * n.X, w.Y * n.Y, w.Z * n.Z, w.X * n.Y, w.X * n.Z, w.Y * n.Z, w.X * d, w.Y * d, w.Z * d, weight * d * d}
}

func (q *quadric) add(r *quadric) {
	q.xx, q.yy, q.zz = q.xx+r.xx, q.yy+r.yy, q.zz+r.zz
	q.xy, q.xz, q.yz = q.xy+r.xy, q.xz+r.xz, q.yz+r.yz
	q.x, q.y, q.z, q.constant = q.x+r.x, q.y+r.y, q.z+r.z, q.constant+r.constant
}

func (q *quadric) at(p vec.V) float64 {
	return p.X*(q.xx*p.X+2*(q.xy*p.Y+q.xz*p.Z+q.x)) + p.Y*(q.yy*p.Y+2*(q.yz*p.Z+q.y)) + p.Z*(q.zz*p.Z+2*q.z) + q.constant
}

// minimum returns the best point. In directions that the planes leave free, a
// weak spring holds it near anchor.
func (q *quadric) minimum(anchor vec.V) vec.V {
	spring := tSpring*(q.xx+q.yy+q.zz) + 1e-9
	xx, yy, zz := q.xx+spring, q.yy+spring, q.zz+spring
	b := anchor.Scale(spring).Sub(vec.V{X: q.x, Y: q.y, Z: q.z})
	r0 := vec.V{X: yy*zz - q.yz*q.yz, Y: q.xz*q.yz - q.xy*zz, Z: q.xy*q.yz - q.xz*yy}
	r1 := vec.V{X: r0.Y, Y: xx*zz - q.xz*q.xz, Z: q.xy*q.xz - xx*q.yz}
	r2 := vec.V{X: r0.Z, Y: r1.Z, Z: xx*yy - q.xy*q.xy}
	return vec.V{X: r0.Dot(b), Y: r1.Dot(b), Z: r2.Dot(b)}.Scale(1 / (xx*r0.X + q.xy*r0.Y + q.xz*r0.Z))
}
