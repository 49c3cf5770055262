package pmesh

import (
	"math/bits"

	"citylod/shading"
)

// fullTurn is the number of wall normals.
const fullTurn = 4 * shading.NormalSteps

// format1Normal returns the normal of a triangle, rounded as by shading.NormalOf.
func format1Normal(a, b, c *shading.Point) shading.Normal {
	const steps = shading.NormalSteps
	e := between(a, b)
	f := between(a, c)
	n := offset{e.y*f.z - e.z*f.y, e.z*f.x - e.x*f.z, e.x*f.y - e.y*f.x}
	x := uint64(abs64(n.x))
	y := uint64(abs64(n.y))
	z := uint64(abs64(n.z))
	// Keep 20 bits, so that the products below fit 32.
	shift := uint(max(bits.Len64(x|y|z)-20, 0)) & 63
	plan := uint32(x>>shift) + uint32(y>>shift)
	up := uint32(z >> shift)
	if plan+up == 0 {
		return 0
	}
	ring := steps - (2*steps*up+plan+up)/(2*(plan+up))
	u := int32((2*ring*uint32(x>>shift) + plan) / max(2*plan, 1))
	v := int32(ring) - u
	// Each sign is all ones if the coordinate is to be negated, and otherwise zero.
	signU := int32(n.x>>63) & (-u >> 31)
	signV := int32(n.y>>63) & (-v >> 31)
	if n.z < 0 {
		u, v = steps-v, steps-u
	}
	return shading.NormalAt(u^signU-signU, v^signV-signV)
}

// azimuthOf numbers the wall normals anticlockwise from +X, from 0 to below
// 4*NormalSteps. Another normal gets the number of a wall that faces its way.
func azimuthOf(n shading.Normal) int32 {
	const quarter = shading.NormalSteps
	u, v := n.Coordinates()
	size := abs(u) + abs(v)
	if size != quarter && size != 0 {
		u = u * quarter / size
	}
	if v >= 0 {
		return quarter - u
	}
	return (3*quarter + u) % (4 * quarter)
}

// wallAt is the inverse of azimuthOf.
func wallAt(azimuth int32) shading.Normal {
	const quarter = shading.NormalSteps
	if azimuth <= 2*quarter {
		u := quarter - azimuth
		return shading.NormalAt(u, quarter-abs(u))
	}
	u := azimuth - 3*quarter
	return shading.NormalAt(u, abs(u)-quarter)
}
