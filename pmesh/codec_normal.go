package pmesh

// This file codes the normals that are not copied from a neighbouring triangle.

import (
	"errors"
	"slices"

	"citylod/internal/branchless"
	"citylod/shading"
)

var errOffMap = errors.New("a normal is off the map")

// triangleShape is the edges from a triangle's apex to its other vertices.
type triangleShape struct{ e, f offset }

func (c *codec) shapeOf(v *shading.Triangle) triangleShape {
	at := c.mesh.Positions
	return triangleShape{between(&at[v[2]], &at[v[0]]), between(&at[v[2]], &at[v[1]])}
}

// spelledNormal is what an FN triangle's normal is predicted from, if no neighbour has it.
type spelledNormal struct {
	area offset
	// aspect is the direction of a neighbour that is not flat.
	aspect offset
	// sharpness says how well the triangle's size defines its normal, from 0 to 3.
	sharpness uint32
	plumb     uint32 // 1 if the triangle is exactly vertical
}

// prepareNormal sets c.spelled for a triangle with two guides, or none.
func (c *codec) prepareNormal(v *shading.Triangle, guide, other uint32) {
	s := &c.spelled
	shape := c.shapeOf(v)
	aspect := c.lastAspect
	if guide != none {
		first, second := &c.triangles[guide], &c.triangles[other]
		secondSlopes := branchless.Bit(second.slope() < flatSlope)
		aspect = shading.Normal(either(uint32(aspect), uint32(second.normal), secondSlopes))
		firstSlopes := branchless.Bit(first.slope() < flatSlope)
		aspect = shading.Normal(either(uint32(aspect), uint32(first.normal), firstSlopes))
	}
	s.area = areaVector(shape.e, shape.f)
	s.aspect = directionOf(aspect)
	// The area over the length is about the triangle's width.
	area := s.area.norm() >> (c.shift & 31)
	length := shape.e.norm() + shape.f.norm()
	s.sharpness = branchless.Bit(area>>4 > length) + branchless.Bit(area>>6 > length) + branchless.Bit(area>>8 > length)
	s.plumb = branchless.Bit(s.area.z == 0)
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
	// The symbols for squared and mirrored normals are the rarer ones, so they must predict much better.
	squared := branchless.Bit(abs(wrapped(azimuth-s.squared(radius, own), 4*radius))*4 < turn)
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

// riseAndAzimuth codes a normal whose symbol is from wallNormal to mirroredTilt.
func (c *codec) riseAndAzimuth(s *spelledNormal, symbol uint32, want offset) shading.Normal {
	rise := s.predictedRise(symbol)
	context := s.sharpness*2 + s.plumb
	if symbol >= tiltedNormal {
		step := c.signed(riseContexts+branchless.Bit(symbol == mirroredTilt)*4+s.sharpness, int32(want.z)-rise)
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

// knownNormals is the distinct normals at a vertex's first corners, nearest to a triangle's own first.
type knownNormals struct {
	count     uint32
	normals   [maxCornerRank]shading.Normal
	distances [maxCornerRank]int64
}

func (k *knownNormals) insert(normal shading.Normal, own offset) {
	if slices.Contains(k.normals[:k.count], normal) {
		return
	}
	d := directionOf(normal)
	distance := offset{d.x - own.x, d.y - own.y, d.z - own.z}.norm()
	i := k.count
	for ; i > 0 && k.distances[i-1] > distance; i-- {
		k.normals[i] = k.normals[i-1]
		k.distances[i] = k.distances[i-1]
	}
	k.normals[i] = normal
	k.distances[i] = distance
	k.count++
}

// cornerNormal codes the normal at corner k, whose vertex is v: one that is known there, that of the
// corner before it, or an offset from that or from the triangle's own.
func (c *codec) cornerNormal(k, v uint32, own, previous, want shading.Normal) shading.Normal {
	const asPrevious, fromOwn, fromPrevious = maxCornerRank, maxCornerRank + 1, maxCornerRank + 2
	// A normal this near to the triangle's own is likely to continue a curve.
	const near = 128
	var corners [maxCornerRank]uint32
	var known knownNormals
	direction := directionOf(own)
	for _, corner := range c.appendCorners(corners[:0], v) {
		known.insert(c.normalAt(corner), direction)
	}
	n := known.count
	symbol := uint32(0)
	if c.replay != nil {
		for symbol < n && known.normals[symbol] != want {
			symbol++
		}
		if symbol == n {
			symbol = asPrevious
			if previous != want {
				symbol = fromOwn + branchless.Bit(2*mapDistance(previous, want) < mapDistance(own, want))
			}
		}
	}
	symbol = c.Number(cornerContexts+k*2+branchless.Bit(n > 0 && known.distances[0] < near), symbol)
	switch {
	case symbol < n:
		return known.normals[symbol]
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
