package pmesh

// This file codes a triangle's class, and which neighbour it looks like.

import (
	"citylod/internal/branchless"
	"citylod/shading"
)

// A triangle's symbol. Up to smoothTriangle, an even symbol also takes the whole face of the triangle that it names,
// and the odd one after it codes a face. Every later symbol codes a face.
const (
	likeGuide      = 0 // FN, with the normal of the guide that fits it better
	likeOtherGuide = 2
	likeNearby     = 4
	smoothTriangle = 6 // SN; the face is the first guide's
	cornerNormals  = 8 // NSN

	// The others are FN. A squared normal has its azimuth predicted at right angles or parallel to a neighbour's.
	ownNormal      = 9 // exactly that of its shape
	wallNormal     = 10
	squaredWall    = 11
	tiltedNormal   = 12
	squaredTilt    = 13
	mirroredTilt   = 14 // squared, and with its rise predicted by the guide's too
	offsetOnTheMap = 15
)

// The situations in which a triangle is added.
const (
	firstRestored = iota
	laterRestored
	oldApex
	newApex
	seedTriangle
	situations
)

// edgeVector is an edge of a new triangle that its first guide does not have. Its arithmetic wraps around in 32 bits.
type edgeVector struct {
	x, y, z int32
	length  uint32 // the sum of the absolute values
	form    uint32 // 1 if it is plumb, 2 if it is level, or else 0
}

func (e *edgeVector) set(from, to *shading.Point) {
	x, y, z := to[0]-from[0], to[1]-from[1], to[2]-from[2]
	e.x, e.y, e.z = x, y, z
	e.length = uint32(abs(x) + abs(y) + abs(z))
	e.form = branchless.Bit(x|y == 0)<<branchless.Bit(z == 0) | branchless.Bit(z == 0)<<1
}

// misfit says how far the edge leads out of the plane with a normal. One that points downward counts as
// pointing straight down, as floors do, which saves unfolding the map.
func (e *edgeVector) misfit(normal shading.Normal) uint32 {
	u, v := int32(int16(normal)), int32(normal)>>16
	z := shading.NormalSteps - abs(u) - abs(v)
	dot := (u*e.x+v*e.y)&^((z+maxWallRise)>>31) + z*e.z
	return uint32(dot ^ dot>>31 - dot>>31)
}

// newTriangle codes the class, normals and face of a triangle, and activates it. The guides are active triangles
// that may look the same, or both none. It returns none on failure.
func (c *codec) newTriangle(a, b, apex, source, guide, other uint32) uint32 {
	e := &c.newEdge
	triangles := c.triangles
	context := triangleContexts + (c.situation*3+e.form)*slopes*4*3
	if guide != none {
		normal, otherNormal := triangles[guide].normal, triangles[other].normal
		misfit, otherMisfit := e.misfit(normal), e.misfit(otherNormal)
		swap := -branchless.Bit(otherMisfit < misfit)
		guide, other = guide^(guide^other)&swap, other^(guide^other)&swap
		misfit, otherMisfit = misfit^(misfit^otherMisfit)&swap, otherMisfit^(misfit^otherMisfit)&swap
		// Rounding to the grid explains this much.
		const rounding = 2 * shading.NormalSteps
		grade := branchless.Bit(misfit > rounding+e.length) + branchless.Bit(misfit > rounding+8*e.length) +
			branchless.Bit(misfit > rounding+32*e.length)
		alternative := branchless.Bit(normal != otherNormal) + branchless.Bit(otherMisfit/2 > misfit)
		context += (triangles[guide].slope()*4+grade)*3 + alternative
	}
	var symbol uint32
	if c.replay != nil {
		symbol = c.planTriangle(a, b, apex, source, guide, other)
	}
	symbol = c.Number(context, symbol)
	if symbol&^likeOtherGuide != 0 || guide == none {
		return c.unlikeTriangle(symbol, shading.Triangle{a, b, apex}, guide, other)
	}

	// Most triangles look just like a guide.
	i := c.active.triangles[shading.FN]
	if i == c.level.total.triangles[shading.FN] || a == b || b == apex || apex == a {
		c.err = errCounts
		return none
	}
	t := c.start.triangles[shading.FN] + i
	guide = either(guide, other, symbol/likeOtherGuide)
	like := &triangles[guide]
	linked := &triangles[t]
	// The normal of an SN triangle counts as up, and its copy is flat.
	linked.describe(shading.FN, i, like.normal, like.slope()-like.slope()/smoothSlope)
	linked.link(c.first, t, a, b, apex)
	c.mesh.FaceNormals[i] = like.normal
	c.mesh.Faces[t] = c.mesh.Faces[guide]
	c.count(t, shading.FN)
	return t
}

// planTriangle returns the symbol of a triangle that is to be written, and leaves the rest of it in the replay.
func (c *codec) planTriangle(a, b, apex, source, guide, other uint32) uint32 {
	c.replay.takeUp(source, &c.assembly, &c.want)
	symbol := c.findLook(guide, other)
	if symbol == ownNormal {
		c.prepareNormal(&shading.Triangle{a, b, apex}, guide, other)
		symbol = c.spelled.cheapest(c.want.normals[0])
	}
	return symbol
}

// unlikeTriangle codes the rest of a triangle that does not look just like a guide, and activates it.
func (c *codec) unlikeTriangle(symbol uint32, v shading.Triangle, guide, other uint32) uint32 {
	class := shading.FN
	if symbol-smoothTriangle <= cornerNormals-smoothTriangle {
		class = shading.NSN * shading.Class(symbol/cornerNormals)
	}
	t := c.nextTriangle(class, v[0], v[1], v[2])
	if symbol < smoothTriangle && guide == none {
		c.err = errNeighbour
	}
	if c.err != nil {
		return none
	}
	var normal shading.Normal
	switch {
	case symbol > cornerNormals:
		if c.replay == nil {
			c.prepareNormal(&v, guide, other)
		}
		normal = c.spellNormal(&c.spelled, symbol, c.want.normals[0])
	case symbol < smoothTriangle:
		if symbol >= likeNearby {
			if corner := c.pick(c.nearby(), c.want.nearby); corner != none {
				guide, other = corner>>2, guide
			}
		} else if symbol >= likeOtherGuide {
			guide, other = other, guide
		}
		normal = c.triangles[guide].normal
	case symbol == cornerNormals:
		normal = c.cornerNormals(&v, &c.want.normals)
	}
	if symbol&1 != 0 || symbol >= cornerNormals {
		c.mesh.Faces[t] = c.face(c.want.face, guide, other, normal, symbol > cornerNormals)
	} else {
		c.mesh.Faces[t] = c.faceOf(guide)
	}
	c.addTriangle(t, class, normal, v[0], v[1], v[2])
	return t
}

// findLook returns a triangle's symbol if its normal is some neighbour's or it is not FN, or else ownNormal.
func (c *codec) findLook(guide, other uint32) uint32 {
	want := &c.want
	differs := func(t uint32) uint32 { return branchless.Bit(c.mesh.Faces[t] != want.face) }
	switch {
	case want.class == shading.SN:
		return smoothTriangle + branchless.Bit(c.faceOf(guide) != want.face)
	case want.class == shading.NSN:
		return cornerNormals
	case guide == none:
		return ownNormal
	}
	normal := want.normals[0]
	otherFits := c.triangles[other].normal == normal
	if c.triangles[guide].normal == normal && (differs(guide) == 0 || !otherFits || differs(other) != 0) {
		return likeGuide + differs(guide)
	}
	if otherFits {
		return likeOtherGuide + differs(other)
	}
	symbol := uint32(ownNormal)
	if normal == 0 {
		// Up is as cheap to spell.
		return symbol
	}
	for i, corner := range c.nearby() {
		if c.triangles[corner>>2].normal == normal {
			want.nearby = uint32(i)
			if symbol = likeNearby + differs(corner>>2); symbol == likeNearby {
				break
			}
		}
	}
	return symbol
}
