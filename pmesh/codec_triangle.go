package pmesh

// This file codes a triangle's class and normals.

import (
	"errors"

	"citylod/internal/ans"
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

var errOffMap = errors.New("a normal is off the map")

// The situations in which a triangle is added.
const (
	firstRestored = iota
	laterRestored
	oldApex
	newApex
	seedTriangle
	situations
)

// triangleShape is the edges from a triangle's apex to its other vertices.
type triangleShape struct{ e, f offset }

func (c *codec) shapeOf(v *shading.Triangle) triangleShape {
	at := c.mesh.Positions
	return triangleShape{between(&at[v[2]], &at[v[0]]), between(&at[v[2]], &at[v[1]])}
}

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
	e.form = ans.Bit(x|y == 0)<<ans.Bit(z == 0) | ans.Bit(z == 0)<<1
}

// misfit says how far the edge leads out of the plane with a normal. The lower half of the map is not unfolded,
// which is right for the normals that matter there: those that point straight down, along a level edge, give 0.
func (e *edgeVector) misfit(normal shading.Normal) uint32 {
	u, v := int32(int16(normal)), int32(normal)>>16
	z := shading.NormalSteps - abs(u) - abs(v)
	return uint32(abs((u*e.x+v*e.y)&^((z+maxWallRise)>>31) + z*e.z))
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
		swap := -ans.Bit(otherMisfit < misfit)
		guide, other = guide^(guide^other)&swap, other^(guide^other)&swap
		misfit, otherMisfit = misfit^(misfit^otherMisfit)&swap, otherMisfit^(misfit^otherMisfit)&swap
		// Rounding to the grid explains this much.
		const rounding = 2 * shading.NormalSteps
		grade := ans.Bit(misfit > rounding+e.length) + ans.Bit(misfit > rounding+8*e.length) +
			ans.Bit(misfit > rounding+32*e.length)
		alternative := ans.Bit(normal != otherNormal) + ans.Bit(otherMisfit/2 > misfit)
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
	r := c.replay
	r.takeUp(source, a, &c.assembly, &c.want)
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
	differs := func(t uint32) uint32 { return ans.Bit(c.mesh.Faces[t] != want.face) }
	switch {
	case want.class == shading.SN:
		return smoothTriangle + ans.Bit(c.faceOf(guide) != want.face)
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

// spelledNormal is what an FN triangle's normal is predicted from, if no neighbour has it.
type spelledNormal struct {
	area offset
	// aspect is the direction of a neighbour that is not flat.
	aspect offset
	// sharpness says how well the triangle's size defines its normal, from 0 to 3.
	sharpness uint32
	plumb     uint32
}

func (c *codec) prepareNormal(v *shading.Triangle, guide, other uint32) {
	s := &c.spelled
	shape := c.shapeOf(v)
	aspect := c.lastAspect
	if guide != none {
		first, second := &c.triangles[guide], &c.triangles[other]
		aspect = shading.Normal(either(uint32(aspect), uint32(second.normal), ans.Bit(second.slope() < flatSlope)))
		aspect = shading.Normal(either(uint32(aspect), uint32(first.normal), ans.Bit(first.slope() < flatSlope)))
	}
	s.area = areaVector(shape.e, shape.f)
	s.aspect = directionOf(aspect)
	// The area over the length is about the triangle's width.
	area := s.area.norm()
	length := (shape.e.norm() + shape.f.norm()) << (c.shift & 31)
	s.sharpness = ans.Bit(area>>4 > length) + ans.Bit(area>>6 > length) + ans.Bit(area>>8 > length)
	s.plumb = ans.Bit(s.area.z == 0)
}

// predictedRise returns the rise that a symbol from wallNormal to mirroredTilt starts from.
func (s *spelledNormal) predictedRise(symbol uint32) int32 {
	switch symbol {
	case wallNormal, squaredWall:
		return 0
	case mirroredTilt:
		return int32(s.aspect.z)
	}
	return riseOf(s.area)
}

// squared returns the azimuth nearest to a given one that is whole quarter turns from the aspect.
func (s *spelledNormal) squared(radius, azimuth int32) int32 {
	return azimuth - wrapped(azimuth-azimuthOn(radius, s.aspect), radius)
}

// cheapest returns the symbol for a normal.
func (s *spelledNormal) cheapest(want shading.Normal) uint32 {
	direction := directionOf(want)
	rise := int32(direction.z)
	radius := radiusAt(rise)
	azimuth := azimuthOn(radius, direction)
	if rise < 0 && normalOn(rise, azimuth) != want {
		// The border of the map has some directions twice.
		return offsetOnTheMap
	}
	own := azimuthOn(radius, s.area)
	turn := abs(wrapped(azimuth-own, 4*radius))
	tilt := abs(rise - riseOf(s.area))
	if turn == 0 && tilt == 0 {
		return ownNormal
	}
	squared := ans.Bit(abs(wrapped(azimuth-s.squared(radius, own), 4*radius))*4 < turn)
	if rise == 0 {
		return wallNormal + squared
	}
	if squared == 1 && 4*abs(rise-int32(s.aspect.z)) < tilt {
		return mirroredTilt
	}
	return tiltedNormal + squared
}

// spellNormal codes the rest of an FN triangle's normal.
func (c *codec) spellNormal(s *spelledNormal, symbol uint32, want shading.Normal) (normal shading.Normal) {
	switch symbol {
	case ownNormal:
		normal = nearestNormal(s.area)
	case offsetOnTheMap:
		normal = c.normalOffset(faceNormalKind, nearestNormal(s.area), want)
	default:
		normal = c.riseAndAzimuth(s, symbol, directionOf(want))
	}
	if slopeOf(normal) != flatSlope {
		c.lastAspect = normal
	}
	return normal
}

func (c *codec) riseAndAzimuth(s *spelledNormal, symbol uint32, want offset) shading.Normal {
	rise := s.predictedRise(symbol)
	context := s.sharpness*2 + s.plumb
	if symbol >= tiltedNormal {
		step := c.signed(riseContexts+ans.Bit(symbol == mirroredTilt)*4+s.sharpness, int32(want.z)-rise)
		if rise += step; uint32(rise+shading.NormalSteps) > 2*shading.NormalSteps {
			c.err = errOffMap
			return 0
		}
		context = 2*8 + atMost(bitLength(uint32(abs(step))), 7)
	}
	radius := radiusAt(rise)
	if radius == 0 {
		return normalOn(rise, 0)
	}
	azimuth := azimuthOn(radius, s.area)
	if symbol != wallNormal && symbol != tiltedNormal {
		azimuth = s.squared(radius, azimuth)
		context += 8
	}
	var turn int32
	if c.replay != nil {
		turn = wrapped(azimuthOn(radius, want)-azimuth, 4*radius)
	}
	turn = c.signed(azimuthContexts+context, turn)
	if turn < -2*radius || turn > 2*radius {
		c.err = errOffMap
		return 0
	}
	return normalOn(rise, azimuth+turn)
}

// The kinds of normals that are coded as offsets on the map.
const (
	vertexNormalKind = iota
	cornerNormalKind
	faceNormalKind
)

// normalOffset codes a normal as an offset on the octahedral map.
func (c *codec) normalOffset(kind uint32, predicted, want shading.Normal) shading.Normal {
	u, v := predicted.Coordinates()
	wantU, wantV := want.Coordinates()
	du := c.signed(normalContexts+kind*12, wantU-u)
	dv := c.signed(normalContexts+kind*12+1+atMost(bitLength(uint32(abs(du))), 10), wantV-v)
	if !onMap(u+du, v+dv) {
		c.err = errOffMap
		return 0
	}
	return shading.NormalAt(u+du, v+dv)
}

// cornerNormals codes the normals of the next NSN triangle, and returns the last.
func (c *codec) cornerNormals(v *shading.Triangle, want *[3]shading.Normal) shading.Normal {
	shape := c.shapeOf(v)
	own := nearestNormal(areaVector(shape.e, shape.f))
	normal := own
	for k := range uint32(3) {
		normal = c.cornerNormal(k, v[k], own, normal, want[k])
		c.mesh.CornerNormals[c.active.triangles[shading.NSN]][k] = normal
	}
	return normal
}

// cornerNormal codes the normal at corner k, whose vertex is v: one of the distinct normals
// of v's first corners, that of the corner before it, or an offset from that or from the triangle's own.
func (c *codec) cornerNormal(k, v uint32, own, previous, want shading.Normal) shading.Normal {
	const asPrevious, fromOwn, fromPrevious = maxCornerRank, maxCornerRank + 1, maxCornerRank + 2
	// They are sorted by their distance from the triangle's own.
	var corners [maxCornerRank]uint32
	var known [maxCornerRank]shading.Normal
	var distances [maxCornerRank]int64
	direction := directionOf(own)
	n := uint32(0)
search:
	for _, corner := range c.appendCorners(corners[:0], v) {
		normal := c.normalAt(corner)
		for _, seen := range known[:n] {
			if seen == normal {
				continue search
			}
		}
		d := directionOf(normal)
		distance := offset{d.x - direction.x, d.y - direction.y, d.z - direction.z}.norm()
		i := n
		for ; i > 0 && distances[i-1] > distance; i-- {
			known[i], distances[i] = known[i-1], distances[i-1]
		}
		known[i], distances[i] = normal, distance
		n++
	}
	symbol := uint32(0)
	if c.replay != nil {
		for symbol < n && known[symbol] != want {
			symbol++
		}
		if symbol == n {
			symbol = asPrevious
			if previous != want {
				symbol = fromOwn + ans.Bit(2*mapDistance(previous, want) < mapDistance(own, want))
			}
		}
	}
	symbol = c.Number(cornerContexts+k*2+ans.Bit(n > 0 && distances[0] < 128), symbol)
	switch {
	case symbol < n:
		return known[symbol]
	case symbol == fromOwn:
		return c.normalOffset(cornerNormalKind, own, want)
	case symbol == fromPrevious:
		return c.normalOffset(cornerNormalKind, previous, want)
	}
	return previous
}

func mapDistance(a, b shading.Normal) int32 {
	au, av := a.Coordinates()
	bu, bv := b.Coordinates()
	return abs(au-bu) + abs(av-bv)
}
