package pmesh

// This file has the geometry that chunks are predicted with. It uses integers, so that every reader on every
// processor predicts the same, and none of them reaches 2^53, so that a reader may hold them in doubles.

import (
	"math/bits"

	"citylod/internal/branchless"
	"citylod/shading"
)

// offset is a vector in integers.
type offset struct{ x, y, z int64 }

func between(from, to *shading.Point) offset {
	return offset{int64(to[0] - from[0]), int64(to[1] - from[1]), int64(to[2] - from[2])}
}

// norm returns the sum of the absolute values.
func (o offset) norm() int64 { return abs64(o.x) + abs64(o.y) + abs64(o.z) }

func (o offset) shifted(n int) offset {
	return offset{o.x >> (n & 63), o.y >> (n & 63), o.z >> (n & 63)}
}

// abs and abs64 take no branch.
func abs(x int32) int32 { return x ^ x>>31 - x>>31 }

func abs64(x int64) int64 { return x ^ x>>63 - x>>63 }

func bitLength(u uint32) uint32 { return uint32(bits.Len32(u)) }

func lowestBit(u uint32) uint32 { return uint32(bits.TrailingZeros32(u)) }

// excessBits returns how far a number must be shifted right to fit so many bits.
func excessBits(x int64, fit int) int { return max(bits.Len64(uint64(x))-fit, 0) }

// divideRounding returns the integer nearest to a / b, for a positive b. Halves go away from zero.
func divideRounding(a, b int64) int64 {
	sign := a >> 63
	return int64(uint64(2*abs64(a)+b)/uint64(2*b)) ^ sign - sign
}

// areaVector returns the cross product of a triangle's edges, which are first reduced to 20 bits.
func areaVector(e, f offset) offset {
	excess := excessBits(e.norm()|f.norm(), 20)
	e = e.shifted(excess)
	f = f.shifted(excess)
	return offset{e.y*f.z - e.z*f.y, e.z*f.x - e.x*f.z, e.x*f.y - e.y*f.x}
}

// rise is a normal's height on the octahedron: NormalSteps up, 0 for a wall.
func rise(n shading.Normal) int32 {
	return shading.NormalSteps - abs(int32(int16(n))) - abs(int32(n)>>16)
}

func onMap(u, v int32) bool {
	return max(uint32(u+shading.NormalSteps), uint32(v+shading.NormalSteps)) <= 2*shading.NormalSteps
}

// directionOf returns a normal as a point of the octahedron, whose norm is NormalSteps.
func directionOf(n shading.Normal) offset {
	u, v := n.Coordinates()
	z := shading.NormalSteps - abs(u) - abs(v)
	if z < 0 {
		u, v = folded(u, v)
	}
	return offset{int64(u), int64(v), int64(z)}
}

// folded maps the lower half of the octahedron to the corners of the map, and back.
func folded(u, v int32) (int32, int32) {
	return (shading.NormalSteps - abs(v)) * (u>>31 | 1), (shading.NormalSteps - abs(u)) * (v>>31 | 1)
}

// maxWallRise is about 2 degrees.
const maxWallRise = 8

// The slopes of triangles, by their normals.
const (
	wallSlope = iota
	pitchedSlope
	flatSlope
	smoothSlope // that of any SN triangle
	slopes
)

func slopeOf(n shading.Normal) uint32 {
	steepness := abs(rise(n))
	return branchless.Bit(steepness > maxWallRise) + branchless.Bit(steepness >= shading.NormalSteps-maxWallRise)
}

// facingOf sorts a normal into wall, roof or underside.
func facingOf(n shading.Normal) uint32 {
	z := rise(n)
	return branchless.Bit(z > maxWallRise) + 2*branchless.Bit(z < -maxWallRise)
}

// A normal is also a rise and an azimuth. The normals of one rise form a ring, a square with radius normals on each
// side, and the azimuth numbers them anticlockwise from +X. A quarter turn therefore adds the radius exactly.

// riseOf returns the rise nearest to that of a vector.
func riseOf(v offset) int32 {
	if v == (offset{}) {
		return shading.NormalSteps
	}
	return int32(divideRounding(v.z*shading.NormalSteps, v.norm()))
}

func radiusAt(rise int32) int32 { return shading.NormalSteps - abs(rise) }

// azimuthOn returns the azimuth of a vector on a ring, from 0 to 4 × radius inclusive.
func azimuthOn(radius int32, v offset) int32 {
	fromX := radius - int32(divideRounding(v.x*int64(radius), max(abs64(v.x)+abs64(v.y), 1)))
	if v.y < 0 {
		return 4*radius - fromX
	}
	return fromX
}

// wrapped returns x less a multiple of period, between -period/2 and period/2.
func wrapped(x, period int32) int32 {
	if period == 0 {
		return 0
	}
	// No x is as low as -ample.
	const ample = 1 << 11
	return int32(uint32(x+period/2+ample*period)%uint32(period)) - period/2
}

// normalOn returns the normal with a rise and an azimuth.
func normalOn(rise, azimuth int32) shading.Normal {
	radius := radiusAt(rise)
	azimuth = wrapped(azimuth, 4*radius)
	x := radius - abs(azimuth)
	y := (radius - abs(x)) * (azimuth>>31 | 1)
	if rise < 0 {
		x, y = folded(x, y)
	}
	return shading.NormalAt(x, y)
}

// nearestNormal returns the normal of a vector.
func nearestNormal(v offset) shading.Normal {
	rise := riseOf(v)
	return normalOn(rise, azimuthOn(radiusAt(rise), v))
}

// planFrame maps offsets in plan to offsets across and along a wall, and back without loss. It is two shears, which
// keep areas but not lengths.
type planFrame struct {
	swapped bool // X and Y are exchanged first
	// The factors of the shears, with frameBits bits after the point.
	along, across int64
}

const frameBits = 12

// frameFacing returns the frame of a normal that is not flat.
func frameFacing(normal shading.Normal) planFrame {
	n := directionOf(normal)
	x, y := int32(n.x), int32(n.y)
	swapped := abs(y) > abs(x)
	if swapped {
		x, y = y, x
	}
	return planFrame{swapped, int64(y << frameBits / x), int64(x * y << frameBits / (x*x + y*y))}
}

func sheared(x int32, factor int64) int32 {
	return int32((int64(x)*factor + 1<<(frameBits-1)) >> frameBits)
}

func (f *planFrame) apply(x, y int32) (across, along int32) {
	if f.swapped {
		x, y = y, x
	}
	along = y - sheared(x, f.along)
	return x + sheared(along, f.across), along
}

func (f *planFrame) invert(across, along int32) (x, y int32) {
	x = across - sheared(along, f.across)
	y = along + sheared(x, f.along)
	if f.swapped {
		return y, x
	}
	return x, y
}
