package mesher

import (
	"math"

	"citylod/importer/internal/model"
	"citylod/internal/portable"
	"citylod/internal/topo"
	"citylod/internal/vec"
)

// Orientation is settled for patches: faces that are joined by edges on which
// they agree. A patch that encloses space faces away from it, and a level surface
// that faces up stays so. For any other patch, rays show from which side it can
// be seen, and only one that is seen from both is two-sided. For the use of rays,
// see Takayama et al., "A Simple Method for Correcting Facet Orientations in
// Polygon Meshes Based on Ray Casting", 2014.

// maxRayPatches bounds the work on triangle soups. Further patches become two-sided.
const maxRayPatches = 100_000

// minUpwardShare is the mean Z of the normals from which an open patch is taken to face up, and needs no rays.
const minUpwardShare = 0.5

// orienter holds the buffers for orienting one object's faces.
type orienter struct {
	pieces     topo.Sets // of points
	components unionFind
	groups     unionFind
	edges      []edge
	patches    []patch
	patchOf    []uint32 // for the root of each set, its number in patches plus 1
	volumes    []float64
	bvh        bvh
}

// patch sums the faces that turn over together.
type patch struct {
	area, walls    float64 // twice the area, and that of its upright part
	normal         vec.V
	centre         vec.V   // times area
	low            float64 // the least z
	moment         vec.V   // for each axis, the sum of normal times position
	largest        [3]int  // faces plus 1, largest first
	faces          int
	closed         bool
	flip, twoSided bool
}

// orient marks faces for turning over, or as two-sided. A free-form model may be
// meant to be seen from within, so its open patches are never turned.
func (m *Mesher) orient(o *model.Object) {
	if m.isOutwardSolid() {
		return
	}
	m.findPatches()
	m.bvh.reset()
	for i := range m.patches {
		p := &m.patches[i]
		if !p.closed && o.Outward > 0 && p.faces >= o.Outward {
			continue
		}
		volume, hasInside := p.encloses()
		if hasInside {
			p.flip = volume < 0
		} else if p.normal.Z < minUpwardShare*p.area {
			p.twoSided = i >= maxRayPatches
			if !p.twoSided {
				m.orientByRays(p)
			}
		}
		if p.flip && o.FreeForm && !p.closed {
			p.twoSided = true
		}
	}
	for i := range m.faces {
		f := &m.faces[i]
		root, _ := m.components.find(uint32(i))
		p := &m.patches[m.patchOf[root]-1]
		f.flip = f.flip != p.flip && !p.twoSided
		f.twoSided = p.twoSided
	}
}

// isOutwardSolid is the quick test that most buildings pass: every edge is run as
// often in one direction as in the other, and every piece has a positive volume.
func (m *Mesher) isOutwardSolid() bool {
	var balance uint64
	for i := range m.triangles {
		balance += topo.EdgeHashes(&m.triangles[i])
	}
	if balance != 0 {
		return false
	}
	m.pieces.Reset(len(m.points))
	m.pieces.JoinTriangles(m.triangles)
	m.volumes = zeroed(m.volumes, len(m.points))
	for i := range m.triangles {
		t := &m.triangles[i]
		root := m.pieces[t[0]]
		a := m.points[t[0]]
		m.volumes[root] += vec.Normal(a, m.points[t[1]], m.points[t[2]]).Dot(a.Sub(m.points[root]))
	}
	for _, v := range m.volumes {
		if v < -1e-6 {
			return false
		}
	}
	return true
}

// addToPatch adds face i, turned as it now is to be, to its patch.
func (m *Mesher) addToPatch(p *patch, i int) {
	f := &m.faces[i]
	origin := m.points[m.triangles[0][0]]
	p.faces++
	if p.faces == 1 {
		p.low = math.Inf(1)
	}
	for _, t := range m.triangles[f.from:f.to] {
		a := m.points[t[0]].Sub(origin)
		b := m.points[t[1]].Sub(origin)
		c := m.points[t[2]].Sub(origin)
		n := vec.Normal(a, b, c)
		centre := a.Add(b).Add(c).Scale(1.0 / 3)
		if f.flip {
			n = n.Scale(-1)
		}
		area := n.Len()
		p.area += area
		p.walls += math.Sqrt(n.X*n.X + n.Y*n.Y)
		p.normal = p.normal.Add(n)
		p.centre = p.centre.Add(centre.Scale(area))
		p.moment = p.moment.Add(vec.V{X: n.X * centre.X, Y: n.Y * centre.Y, Z: n.Z * centre.Z})
		p.low = min(p.low, a.Z, b.Z, c.Z)
	}
	candidate := i + 1
	for k, held := range p.largest {
		if held == 0 {
			p.largest[k] = candidate
			break
		}
		a := m.faces[candidate-1].normal
		b := m.faces[held-1].normal
		if a.Dot(a) > b.Dot(b) {
			p.largest[k] = candidate
			candidate = held
		}
	}
}

// encloses returns twice the patch's volume, and whether it has an inside. By
// the divergence theorem each axis gives the volume of a closed surface; they
// still roughly agree when a floor, a party wall or a sliver is missing.
func (p *patch) encloses() (volume float64, ok bool) {
	centre := p.centre.Scale(1 / p.area)
	across := (p.moment.X - p.normal.X*centre.X + p.moment.Y - p.normal.Y*centre.Y) / 2
	up := p.moment.Z - p.normal.Z*p.low
	if p.closed {
		return up, true
	}
	// Looser limits flip more faces on a guess; tighter ones send more patches to the slower rays.
	const (
		minVolume       = 1e-3 // over the area to the power of 1.5, so that a flat patch has no inside
		maxUncovered    = 0.05 // the share of the area by which the patch may open towards the sky
		maxGap          = 0.45 // the share of the walls that may be missing on one side
		maxDisagreement = 2    // the factor between the volumes by the horizontal axes and by the vertical one
	)
	substantial := math.Abs(up) > minVolume*p.area*math.Sqrt(p.area)
	// Something must cover it: a basin or a ring of walls is seen from within.
	covered := p.normal.Z*math.Copysign(1, up) > -maxUncovered*p.area
	walled := portable.Hypot(p.normal.X, p.normal.Y) < maxGap*p.walls
	consistent := across/up > 1.0/maxDisagreement && across/up < maxDisagreement
	return up, substantial && covered && walled && consistent
}

// orientByRays casts rays at the sky from both sides of a patch's largest faces.
func (m *Mesher) orientByRays(p *patch) {
	m.bvh.build(m.points, m.triangles)
	var front, back int
	for _, number := range p.largest {
		if number == 0 {
			break
		}
		f := &m.faces[number-1]
		var from, normal vec.V
		for _, t := range m.triangles[f.from:f.to] {
			a := m.points[t[0]]
			b := m.points[t[1]]
			c := m.points[t[2]]
			n := vec.Normal(a, b, c)
			if n.Dot(n) > normal.Dot(normal) {
				from = a.Add(b).Add(c).Scale(1.0 / 3)
				normal = n
			}
		}
		normal = normal.Unit()
		if f.flip {
			normal = normal.Scale(-1)
		}
		front += m.unblockedRays(from, normal)
		back += m.unblockedRays(from, normal.Scale(-1))
	}
	const majority = 4 // how many times more rays must leave one side for the other to count as hidden
	switch {
	case back == 0 || majority*back < front: // it faces the right way
	case majority*front < back:
		p.flip = true
	default:
		p.twoSided = true
	}
}

// skyward tilts a normal into the directions in which rays leave a face.
var skyward = [...]vec.V{
	{X: 0.03, Y: 0.02, Z: 0.1},
	{X: 0.5, Y: -0.4, Z: 0.3},
	{X: -0.4, Y: 0.5, Z: 0.3},
	{X: -0.1, Y: -0.2, Z: 0.9},
	{X: 0.2, Y: 0.1, Z: 2.5},
}

func (m *Mesher) unblockedRays(from, normal vec.V) (count int) {
	const clearanceM = 1e-4
	from = from.Add(normal.Scale(clearanceM))
	for _, tilt := range skyward {
		d := normal.Add(tilt)
		if d.Z > 0 && d.Dot(normal) > 0.1 && !m.bvh.hits(from, d) {
			count++
		}
	}
	return count
}

// countDuplicates counts the faces that have the same corners as an earlier one.
func (m *Mesher) countDuplicates() {
	seen := make(map[uint64]struct{}, len(m.faces))
	for _, f := range m.faces {
		// Inner edges cancel, so the sum depends on the outline and its direction alone.
		var outline uint64
		for _, t := range m.triangles[f.from:f.to] {
			for k := range 3 {
				a := uint64(t[k])
				b := uint64(t[(k+1)%3])
				outline += model.Mix(model.Mix(a<<32|b)) - model.Mix(model.Mix(b<<32|a))
			}
		}
		seen[outline] = struct{}{}
	}
	m.Warnings[model.DuplicateFace] += len(m.faces) - len(seen)
}
