package lod

import (
	"math"
	"math/bits"

	"citylod/shading"
)

// errorPerLatticeStep is how many steps of its lattice a parent's least error spans, at least. Rounding then moves a
// vertex by 0.073 of that error at most, which the margins of the measured errors leave room for.
const errorPerLatticeStep = 12

// latticeShift returns the largest power of two, in grid units, to which a mesh of some error may be rounded.
func latticeShift(errorUnits float64) uint8 {
	const maxShift = 20 // far more than any city needs, and too little for rounding to overflow
	return uint8(min(bits.Len64(uint64(errorUnits/errorPerLatticeStep)>>1), maxShift))
}

// roundToLattice moves vertices to multiples of 1 << shift, each bit of which a coordinate would cost in the archive.
// Seams stay, and so does terrain, whose roads may lie a hair above it. So do the ends of an edge that would vanish,
// since a thin mast would go with it.
func (a annotatedMesh) roundToLattice(shift uint8, seams []seam) {
	if shift == 0 {
		return
	}
	positions := a.Mesh.Positions
	rounded := make([]shading.Point, len(positions))
	half := int32(1) << (shift - 1)
	for v, p := range positions {
		for k, x := range p {
			rounded[v][k] = (min(x, math.MaxInt32-half) + half) >> shift << shift
		}
	}
	stays := onSeams(positions, seams)
	if stays == nil {
		stays = make([]bool, len(positions))
	}
	for t, v := range a.Mesh.Triangles {
		for k, from := range v {
			to := v[(k+1)%3]
			if a.Terrain[t] || rounded[from] == rounded[to] {
				stays[from] = true
				stays[to] = true
			}
		}
	}
	for v := range positions {
		if !stays[v] {
			positions[v] = rounded[v]
		}
	}
}
