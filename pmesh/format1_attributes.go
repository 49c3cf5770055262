package pmesh

// This file reads the positions, normals and faces of format 1.

import (
	"errors"

	"citylod/internal/ans"
	"citylod/pmesh/internal/huffman"
	"citylod/shading"
)

// A position's symbol is 0 for that of the origin, 1 for that of the other point, or one of these.
const (
	format1Nearby = 2
	format1Coarse = 3 // plus the bit length of an offset in units of 1 << shift, up to 32
	format1Fine   = format1Coarse + 33
)

// A triangle's normal name is 0 for its guide's normal, or one of these. All but the last are FN.
const (
	format1NearbyNormal = 1                  // a nearby triangle's; that becomes the guide
	format1Wall         = 2                  // plus the bit length of a turn from the predicted azimuth
	format1Tilted       = format1Wall + 11   // plus the bit length of an offset from the predicted normal
	format1Smooth       = format1Tilted + 11 // any higher name is NSN
)

// pair reads two numbers of n bits each.
func (d *format1Decoder) pair(n uint32) (x, y int32) {
	x = ans.Unzigzag(d.Raw(min(n, 32)))
	y = ans.Unzigzag(d.Raw(min(n, 32)))
	return x, y
}

// single reads a number of exactly n bits, less the highest.
func (d *format1Decoder) single(n uint32) int32 {
	n = min(n, 32)
	return ans.Unzigzag(d.Raw(max(n, 1)-1) | uint32(uint64(1)<<n>>1))
}

// point reads a position that is predicted from an origin, from another point and from d.near.
func (d *format1Decoder) point(origin, other shading.Point) shading.Point {
	got := origin
	plan := d.Symbol(planCode + d.phase)
	if plan < format1Coarse {
		from := d.copySource(plan, origin, other)
		got[0], got[1] = from[0], from[1]
	} else {
		n, shift := d.offsetBits(plan)
		dx, dy := d.pair(n)
		got[0] += dx << shift
		got[1] += dy << shift
	}
	height := d.Symbol(heightCode + 2*d.phase + huffman.Alphabet(min(plan, 1)))
	if height < format1Coarse {
		got[2] = d.copySource(height, origin, other)[2]
	} else {
		n, shift := d.offsetBits(height)
		got[2] += d.single(n) << shift
	}
	return got
}

func (d *format1Decoder) offsetBits(symbol uint32) (n, shift uint32) {
	if symbol >= format1Fine {
		return symbol - format1Fine, 0
	}
	return symbol - format1Coarse, d.shift
}

// copySource returns the point that a coordinate is copied from.
func (d *format1Decoder) copySource(symbol uint32, origin, other shading.Point) shading.Point {
	if symbol == format1Nearby {
		if corner, back := d.pick(2); corner != none {
			return d.mesh.Positions[d.beside(corner, back)]
		}
	}
	if symbol == 1 {
		return other
	}
	return origin
}

// triangle reads the class, normals and face of a triangle, and activates it.
// guide is an active triangle that may look the same, or none. It returns none on failure.
func (d *format1Decoder) triangle(a, b, apex, guide uint32) uint32 {
	const faceNames = 3
	if d.err != nil {
		return none
	}
	symbol := d.Symbol(triangleCode + d.phase)
	name := symbol / faceNames
	class := shading.FN
	if name == format1Smooth {
		class = shading.SN
	} else if name > format1Smooth {
		class = shading.NSN
	}
	t := d.nextTriangle(class, a, b, apex)
	if t == none {
		return none
	}
	if name == format1NearbyNormal {
		if corner, _ := d.pick(1); corner != none {
			guide = corner >> 2
		}
	}
	var normal shading.Normal
	if name > format1NearbyNormal && class != shading.SN {
		normal = d.codedNormal(name, shading.Triangle{a, b, apex})
	} else if class == shading.FN && guide != none && d.classOf(guide) == shading.FN {
		normal = d.triangles[guide].normal
	}
	d.mesh.Faces[t] = d.face(symbol%faceNames, guide, normal)
	d.addTriangle(t, class, normal, a, b, apex)
	return t
}

// codedNormal reads a triangle's normal, or all three and returns the last.
func (d *format1Decoder) codedNormal(name uint32, v shading.Triangle) shading.Normal {
	at := d.mesh.Positions
	predicted := format1Normal(&at[v[0]], &at[v[1]], &at[v[2]])
	if name < format1Tilted {
		return wallAt((azimuthOf(predicted) + d.single(name-format1Wall) + fullTurn) % fullTurn)
	}
	if name < format1Smooth {
		return d.tilt(name-format1Tilted, predicted)
	}
	normal := predicted
	for k := range v {
		normal = d.cornerNormal(v[k], predicted, normal)
		d.mesh.CornerNormals[d.active.triangles[shading.NSN]][k] = normal
	}
	return normal
}

// tilt reads a normal as an offset of n bits each way on the octahedral map.
func (d *format1Decoder) tilt(n uint32, predicted shading.Normal) shading.Normal {
	u, v := predicted.Coordinates()
	du, dv := d.pair(n)
	if !onMap(u+du, v+dv) {
		d.err = errors.New("a normal is off the map")
		return 0
	}
	return shading.NormalAt(u+du, v+dv)
}

// cornerNormal reads the normal of an NSN corner at v: that of another corner
// there, that of the corner before it, or an offset from the predicted one.
func (d *format1Decoder) cornerNormal(v uint32, predicted, previous shading.Normal) shading.Normal {
	const offset = maxCornerRank + 1
	symbol := d.Symbol(cornerNormalCode)
	if symbol >= offset {
		return d.tilt(symbol-offset, predicted)
	}
	if corner := d.nth(v, symbol); symbol < maxCornerRank && corner != none {
		return d.normalAt(corner)
	}
	return previous
}

// face reads the rest of a face with the given name.
func (d *format1Decoder) face(name, guide uint32, normal shading.Normal) shading.Face {
	const asGuide, coded = 0, 2
	got := d.faceOf(guide)
	if name == asGuide {
		return got
	}
	remembered := &d.byFacing[facingOf(normal)]
	if name == coded {
		if symbol := d.Symbol(featureCode); symbol > 0 {
			got.Feature += uint32(d.single(symbol - 1))
		} else if corner, _ := d.pick(1); corner != none {
			got = d.mesh.Faces[corner>>2]
		}
		*remembered = d.material(got.Material, *remembered)
	}
	got.Material = *remembered
	return got
}

// material reads one of two guesses, a rank in a move-to-front list, or a material in full.
func (d *format1Decoder) material(like, remembered shading.Material) shading.Material {
	const ranked = 2
	list := d.materials[:]
	symbol := int(d.Symbol(materialCode))
	if symbol < ranked {
		return [ranked]shading.Material{like, remembered}[symbol]
	}
	rank := min(symbol-ranked, len(list)-1)
	got := list[rank]
	if symbol-ranked >= len(list) {
		got = storedMaterial(d.Raw(32))
	}
	copy(list[1:], list[:rank])
	list[0] = got
	return got
}
