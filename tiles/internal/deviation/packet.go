package deviation

// This file has the arithmetic on eight triangles or boxes at a time. packet_amd64.s does the same with AVX2.
// The two must agree to the last bit, so the order of the operations matters here.

import (
	"math"

	"citylod/internal/vec"
	"citylod/shading"
)

// lanes is how many triangles a packet has, and how many children a node.
const lanes = 8

// points has a point in each lane, by axis.
type points [3][lanes]int32

func (p *points) at(lane uint32) *shading.Point {
	return &shading.Point{p[0][lane%lanes], p[1][lane%lanes], p[2][lane%lanes]}
}

func (p *points) vector(lane uint32) vec.V {
	return vec.V{X: float64(p[0][lane%lanes]), Y: float64(p[1][lane%lanes]), Z: float64(p[2][lane%lanes])}
}

// difference is 0 only if a lane has the given point.
func (p *points) difference(lane uint32, point *shading.Point) int32 {
	return (p[0][lane%lanes] ^ point[0]) | (p[1][lane%lanes] ^ point[1]) | (p[2][lane%lanes] ^ point[2])
}

func (p *points) set(lane uint32, point *shading.Point) {
	p[0][lane%lanes] = point[0]
	p[1][lane%lanes] = point[1]
	p[2][lane%lanes] = point[2]
}

// packet has a triangle in each lane, by corner.
type packet [3]points

// node has the box of a child in each lane.
type node struct {
	lo, hi points
	absent ranking // ruledOut in a lane that has no child, and otherwise 0
}

// ranking has the bits of a squared distance in each lane, with the lane's number in place of the last three.
// Its least entry therefore gives both the least distance and where that is.
type ranking [lanes]uint32

// ruledOut is the entry for what is not to be searched. Its distance is more than any other.
const ruledOut = math.MaxUint32

func rankOf(squared float32, lane uint32) uint32 { return math.Float32bits(squared)&^(lanes-1) | lane }

func (r *ranking) least() uint32 {
	return min(min(min(r[0], r[1]), min(r[2], r[3])), min(min(r[4], r[5]), min(r[6], r[7])))
}

// rankTrianglesPortably measures from a point to each triangle, which may be degenerate.
func rankTrianglesPortably(triangles *packet, p *shading.Point, out *ranking) {
	for lane := range uint32(lanes) {
		a := triangles[0].at(lane)
		toA := vec.Offset(p, a)
		ab := vec.Offset(a, triangles[1].at(lane))
		ac := vec.Offset(a, triangles[2].at(lane))
		n := ab.Cross(ac)
		nn := n.Dot(n)
		// p projects to a + (u*ab + v*ac) / nn.
		across := n.Cross(toA)
		u := -across.Dot(ac)
		v := across.Dot(ab)
		if u >= 0 && v >= 0 && u+v < nn {
			height := n.Dot(toA)
			out[lane] = rankOf(height/nn*height, lane)
			continue
		}
		nearest := min(toSegment(toA, ab), toSegment(toA, ac), toSegment(toA.Add(ab), ac.Sub(ab)))
		out[lane] = rankOf(nearest, lane)
	}
}

// toSegment returns the squared distance from the origin to a segment between grid points.
func toSegment(start, along vec.F) float32 {
	back := start.Dot(along) / max(along.Dot(along), 1)
	nearest := start.Sub(along.Scale(max(min(back, 0), -1)))
	return nearest.Dot(nearest)
}

// rankBoxesPortably measures from a point to each box.
func rankBoxesPortably(boxes *node, p *shading.Point, out *ranking) {
	for lane := range uint32(lanes) {
		outside := func(axis int) float32 {
			return float32(max(boxes.lo[axis][lane]-p[axis], p[axis]-boxes.hi[axis][lane], 0))
		}
		d := vec.F{X: outside(0), Y: outside(1), Z: outside(2)}
		out[lane] = rankOf(d.Dot(d), lane) | boxes.absent[lane]
	}
}

// boundPortably sets one lane of a node to the box around a packet.
func boundPortably(triangles *packet, parent *node, lane uint32) {
	b := emptyBox
	for corner := range triangles {
		for i := range uint32(lanes) {
			p := triangles[corner].at(i)
			b.grow(p, p)
		}
	}
	parent.lo.set(lane, &b.lo)
	parent.hi.set(lane, &b.hi)
}

// weighAreasPortably multiplies each weight by the area of its triangle.
func weighAreasPortably(triangles *packet, weights *[lanes]float32) {
	for lane := range uint32(lanes) {
		a := triangles[0].at(lane)
		n := vec.Offset(a, triangles[1].at(lane)).Cross(vec.Offset(a, triangles[2].at(lane)))
		weights[lane] *= n.Len() / 2
	}
}
