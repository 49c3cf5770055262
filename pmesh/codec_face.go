package pmesh

import (
	"errors"
	"math"
	"math/bits"

	"citylod/internal/entropy"
	"citylod/shading"
)

// look is everything about a triangle but its vertices.
type look struct {
	class   shading.Class
	normals [3]shading.Normal
	face    shading.Face
}

// newTriangle codes the class, normals and face of a triangle, and activates it.
// phase is 0 in a split and 1 in a reveal. It returns none on failure.
func (c *codec) newTriangle(v shading.Triangle, source uint32, phase int) uint32 {
	if c.err == nil && (v[0] == v[1] || v[1] == v[2] || v[2] == v[0]) {
		c.err = errors.New("a triangle repeats a vertex")
	}
	if c.err != nil {
		return none
	}
	var want look
	if c.script != nil {
		want = c.script.look(source, v)
	}
	class := c.triangleClass(v, want.class)
	if c.err != nil {
		return none
	}
	i := c.active.triangles[class]
	t := c.start.triangles[class] + i
	c.active.triangles[class]++

	at := c.mesh.Positions
	normal := predictNormal(&at[v[0]], &at[v[1]], &at[v[2]])
	guide, relation := none, 2
	if len(c.spokes) > 0 {
		guide = c.spokes[0].corner >> 2
	}
	switch class {
	case shading.FN:
		normal, guide, relation = c.faceNormal(normal, want.normals[0], guide, phase)
		c.mesh.FaceNormals[i] = normal
	case shading.NSN:
		for k := range v {
			c.mesh.CornerNormals[i][k] = c.cornerNormalAt(v[k], normal, want.normals[k])
		}
	}
	c.mesh.Faces[t] = c.face(want.face, guide, &c.sameFace[phase][relation], normal)
	c.mesh.Triangles[t] = v
	c.link(t)
	c.spokes = append(c.spokes, spoke{corner: t << 2})
	if c.script != nil {
		c.script.bindTriangle(t)
	}
	return t
}

// triangleClass codes a class, spending nothing on those that are impossible.
func (c *codec) triangleClass(v shading.Triangle, want shading.Class) shading.Class {
	have, full := &c.active.triangles, &c.level.total.triangles
	smooth := 3 - c.sectionOf(v[0]) - c.sectionOf(v[1]) - c.sectionOf(v[2])
	sn, fn, nsn := have[0] < full[0] && smooth == 3, have[1] < full[1], have[2] < full[2]
	if sn && (!fn && !nsn || c.Flag(&c.class[2][0], want == shading.SN)) {
		return shading.SN
	}
	if fn && nsn {
		var besideNSN uint32
		for _, s := range c.spokes {
			besideNSN |= entropy.Of(s.corner>>2 >= c.start.triangles[shading.NSN])
		}
		fn = c.Flag(&c.class[min(smooth, 1)][besideNSN], want == shading.FN)
	}
	if fn {
		return shading.FN
	}
	if !nsn {
		c.err = errCounts
	}
	return shading.NSN
}

// faceNormal codes an FN normal: that of a triangle in the ring, or a correction
// to the geometric one. It also returns the most similar triangle in the ring,
// and 0 if the normal is that triangle's own.
func (c *codec) faceNormal(geometric, want shading.Normal, guide uint32, phase int) (shading.Normal, uint32, int) {
	normals, first := c.mesh.FaceNormals, c.start.triangles[shading.FN]
	best, match := uint64(math.MaxUint64), none
	for j, s := range c.spokes {
		if i := s.corner>>2 - first; i < uint32(len(normals)) {
			best = min(best, uint64(mapDistance(normals[i], geometric))<<32|uint64(i))
			if c.script != nil && normals[i] == want {
				match = uint32(j)
			}
		}
	}
	if best != math.MaxUint64 {
		guide = first + uint32(best)
		if c.Flag(&c.sameNormal[phase][min(bits.Len64(best>>33), 7)], normals[uint32(best)] == want) {
			return normals[uint32(best)], guide, 0
		}
		if c.Flag(&c.otherNormal[phase], match != none) {
			guide = c.spokes[c.Uniform(uint32(len(c.spokes)), match)].corner >> 2
			return c.mesh.Normals(int(guide))[0], guide, 0
		}
	}
	upright := entropy.Of(rise(geometric) == 0)
	if c.Flag(&c.wall[upright], rise(want) == 0) {
		const turn = 4 * shading.NormalSteps
		from := azimuthOf(geometric)
		d := c.Signed(&c.azimuth[upright], (azimuthOf(want)-from+turn+turn/2)%turn-turn/2)
		return wallAt(((from+d%turn)%turn + turn) % turn), guide, 1
	}
	return c.normalNear(&c.tilt[phase], geometric, want), guide, 1
}

// cornerNormalAt codes an NSN corner's normal, often one that its vertex already has.
func (c *codec) cornerNormalAt(v uint32, geometric, want shading.Normal) shading.Normal {
	guess, distance := geometric, int32(math.MaxInt32)
	if c.sectionOf(v) == 0 {
		guess, distance = c.mesh.VertexNormals[v], 0
	}
	for corner, n := c.first[v], 0; corner != none && n < revealRing; corner, n = c.after[corner>>2][corner&3], n+1 {
		normal := c.mesh.Normals(int(corner >> 2))[corner&3]
		if d := mapDistance(normal, geometric); d < distance {
			guess, distance = normal, d
		}
	}
	if c.Flag(&c.cornerSame[entropy.Of(distance < 64)], guess == want) {
		return guess
	}
	return c.normalNear(&c.cornerNormal, geometric, want)
}

// normalNear codes a normal as an offset on the octahedral map.
func (c *codec) normalNear(model *entropy.Length, predicted, want shading.Normal) shading.Normal {
	pu, pv := predicted.Coordinates()
	u, v := want.Coordinates()
	du, dv := c.Pair(model, u-pu, v-pv)
	if u, v = pu+du, pv+dv; uint32(u+shading.NormalSteps) > 2*shading.NormalSteps || uint32(v+shading.NormalSteps) > 2*shading.NormalSteps {
		c.err = errors.New("a normal is off the map")
		return 0
	}
	return shading.NormalAt(u, v)
}

// face codes a feature and a material, predicted from triangle guide.
func (c *codec) face(want shading.Face, guide uint32, same *entropy.Bit, normal shading.Normal) shading.Face {
	got := shading.Face{Feature: c.lastFeature, Material: c.materials[0]}
	if guide != none {
		got = c.mesh.Faces[guide]
	}
	if c.Flag(same, got == want) {
		return got
	}
	sameFeature := c.Flag(&c.sameFeature, got.Feature == want.Feature)
	if !sameFeature {
		got.Feature = c.featureNear(got.Feature, want.Feature)
		c.lastFeature = got.Feature
		if c.Flag(&c.sameMaterial[0], got.Material == want.Material) {
			return got
		}
	}
	facing := entropy.Of(rise(normal) > 8) + 2*entropy.Of(rise(normal) < -8)
	last := &c.materialByFacing[facing]
	if !c.Flag(&c.lastMaterial[facing], *last == want.Material) {
		*last = c.recent(want.Material)
	}
	got.Material = *last
	return got
}

func (c *codec) featureNear(from, want uint32) uint32 {
	match := none
	for j := 0; c.script != nil && j < len(c.spokes); j++ {
		if c.mesh.Faces[c.spokes[j].corner>>2].Feature == want {
			match = uint32(j)
		}
	}
	if len(c.spokes) > 0 && c.Flag(&c.nearFeature, match != none) {
		return c.mesh.Faces[c.spokes[c.Uniform(uint32(len(c.spokes)), match)].corner>>2].Feature
	}
	return from + uint32(c.Signed(&c.feature, int32(want-from)))
}

// recent codes a material by its rank in a move-to-front list, or in full.
func (c *codec) recent(want shading.Material) shading.Material {
	list := c.materials[:]
	rank := uint32(0)
	for c.script != nil && int(rank) < len(list) && list[rank] != want {
		rank++
	}
	if rank = c.Unsigned(&c.recentMaterial, rank); int(rank) < len(list) {
		want = list[rank]
	} else {
		rank, want = uint32(len(list)-1), shading.Material(c.Raw(32, uint32(want)))
	}
	copy(list[1:], list[:rank])
	list[0] = want
	return want
}
