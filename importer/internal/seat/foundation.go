package seat

import (
	"cmp"
	"math"
	"slices"

	"citylod/internal/vec"
	"citylod/shading"
)

// concrete is the colour of a foundation under anything but a building's plain wall.
var concrete = shading.RGB(150, 148, 143)

// lowest returns the shell that reaches lowest, and of several the first.
func (g *group) lowest() *shell {
	return slices.MinFunc(g.shells, func(a, b *shell) int { return cmp.Compare(a.lo.Z, b.lo.Z) })
}

// feet returns the shells that stand on the ground, and not on the group's lowest, such as a slab or a cellar.
func (g *group) feet() (feet []*shell) {
	base := g.lowest()
	for _, s := range g.shells {
		onBase := s.lo.Z > base.lo.Z+levelM && s.shareIn(base) >= 1 && base.holds(s.lo.Add(s.hi).Scale(0.5))
		if s.lo.Z <= g.zeroZ+levelM && !onBase && s.piece.Cage == nil {
			feet = append(feet, s)
		}
	}
	return feet
}

// addFoundation hangs a wall, down to a height, from each of a shell's lowest edges. Stretching the shell's own walls
// would stretch their textures and doors too.
func (s *shell) addFoundation(footZ float64) {
	if footZ >= s.lo.Z {
		return
	}
	p := s.piece
	below := map[uint32]uint32{}
	vertexBelow := func(v uint32) uint32 {
		if _, known := below[v]; !known {
			below[v] = p.addVertex(v, footZ)
			s.vertices = append(s.vertices, below[v])
		}
		return below[v]
	}
	for _, e := range s.lowestEdges() {
		material := p.Materials[e.triangle]
		textured := len(p.PaintOf) > 0 && p.PaintOf[e.triangle] != shading.Plain
		if textured || !material.Opaque() || p.Building == "" {
			material = concrete | material&shading.TwoSided
		}
		p.addTriangle(shading.Triangle{e.to, e.from, vertexBelow(e.from)}, material)
		p.addTriangle(shading.Triangle{e.to, vertexBelow(e.from), vertexBelow(e.to)}, material)
	}
}

// edge is a side of a triangle, in its winding.
type edge struct{ from, to, triangle uint32 }

// lowestEdges returns the feet of a shell's walls, and the rim of any paving at its lowest level.
func (s *shell) lowestEdges() (edges []edge) {
	p := s.piece
	isLowest := func(v uint32) bool { return p.Positions[v][2] <= s.lo.Z+levelM }
	for _, t := range s.triangles {
		v := p.Triangles[t]
		isLevel := isLowest(v[0]) && isLowest(v[1]) && isLowest(v[2])
		isFloor := isLevel && p.normalOf(v).Z <= 0
		if isFloor || p.Materials[t]&shading.CutOut != 0 { // a tree or a fence gets no wall
			continue
		}
		for k := range v {
			if e := (edge{v[k], v[(k+1)%3], t}); isLowest(e.from) && isLowest(e.to) {
				edges = append(edges, e)
			}
		}
	}
	present := make(map[[2]uint32]bool, len(edges))
	for _, e := range edges {
		present[[2]uint32{e.from, e.to}] = true
	}
	return slices.DeleteFunc(edges, func(e edge) bool {
		from, to := p.Positions[e.from], p.Positions[e.to]
		isInPaving := present[[2]uint32{e.to, e.from}] && p.normalOf(p.Triangles[e.triangle]).Unit().Z > 0.5
		return isInPaving || from[0] == to[0] && from[1] == to[1]
	})
}

func (p *Piece) normalOf(t shading.Triangle) vec.V {
	return vec.Normal(vec.Of(p.Positions[t[0]]), vec.Of(p.Positions[t[1]]), vec.Of(p.Positions[t[2]]))
}

// addVertex adds a copy of a vertex at another height, and returns its number.
func (p *Piece) addVertex(v uint32, z float64) uint32 {
	p.Positions = append(p.Positions, [3]float64{p.Positions[v][0], p.Positions[v][1], z})
	for i := range p.Arrays {
		if a := &p.Arrays[i]; a.Association == shading.PerVertex {
			a.Values = append(a.Values, a.Element(int(v))...)
		}
	}
	return uint32(len(p.Positions) - 1)
}

// addTriangle adds one that is flat and plain, and has no values in the arrays of faces and corners.
func (p *Piece) addTriangle(t shading.Triangle, material shading.Material) {
	p.Triangles = append(p.Triangles, t)
	p.Materials = append(p.Materials, material)
	if len(p.Normals) > 0 {
		n := p.normalOf(t).Unit()
		normal := shading.NormalOf(n.X, n.Y, n.Z)
		p.Normals = append(p.Normals, [3]shading.Normal{normal, normal, normal})
	}
	if len(p.PaintOf) > 0 {
		p.PaintOf = append(p.PaintOf, shading.Plain)
		p.UVs = append(p.UVs, [3]shading.UV{})
	}
	for i := range p.Arrays {
		a := &p.Arrays[i]
		elements := 0
		switch a.Association {
		case shading.PerFace:
			elements = 1
		case shading.PerCorner:
			elements = 3
		default:
		}
		a.Values = append(a.Values, slices.Repeat([]float32{float32(math.NaN())}, elements*a.Components)...)
	}
}
