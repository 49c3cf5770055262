package shading

import (
	"slices"

	"citylod/internal/branchless"
	"citylod/internal/pool"
	"citylod/internal/topo"
)

// Partition welds m by position and sorts it into sections. Every triangle
// keeps its corners' positions, normals and order; unused vertices and
// triangles with two corners in one place are left out. from[t] is the triangle
// of m that became triangle t.
//
// A mesh with a normal for each corner is a Mesh whose triangles are all NSN.
//
// Vertices inside a flat patch share a normal too. Unless the whole mesh is
// smooth they are not made SN, so that the patch is FN and keeps its normal.
func Partition(m *Mesh) (out *Mesh, from []int32) {
	p := partitioners.Get()
	defer p.release()
	welder := &p.welder
	welder.Reset(len(m.Positions))
	p.welded = topo.Resized(p.welded, len(m.Positions))
	for v, position := range m.Positions {
		p.welded[v] = welder.Index(position)
	}
	normals := m.CornerNormals
	if len(normals) < len(m.Triangles) {
		normals = m.appendCornerNormals(make([][3]Normal, 0, len(m.Triangles)))
	}
	p.mesh, p.normals = m, normals
	p.classifyVertices(len(welder.Points))

	out = &Mesh{}
	index := p.sortVertices(welder.Points, out)
	sizes := p.classifyTriangles()
	total := sizes[SN] + sizes[FN] + sizes[NSN]
	out.Triangles = make([]Triangle, total)
	out.Faces = make([]Face, total)
	out.FaceNormals = make([]Normal, 0, sizes[FN])
	out.CornerNormals = make([][3]Normal, 0, sizes[NSN])
	from = make([]int32, total)
	next := [3]int{SN: 0, FN: sizes[SN], NSN: sizes[SN] + sizes[FN]}
	for i, class := range p.classes {
		switch class {
		case degenerate:
			continue
		case FN:
			out.FaceNormals = append(out.FaceNormals, normals[i][0])
		case NSN:
			out.CornerNormals = append(out.CornerNormals, normals[i])
		}
		t := next[class]
		next[class]++
		a, b, c := p.corners(i)
		triangle := &out.Triangles[t]
		triangle[0], triangle[1], triangle[2] = index[a], index[b], index[c]
		out.Faces[t] = m.Faces[i]
		from[t] = int32(i)
	}
	return out, from
}

// degenerate is the class of a triangle that is left out.
const degenerate = NSN + 1

// vertexKind is a set of two bits.
type vertexKind uint8

const (
	unused  vertexKind = 0
	sharing vertexKind = 1 // all its corners have one normal: it becomes SN
	creased vertexKind = 3 // it becomes NSN
)

// partitioner is the state of [Partition]. Its vertices are the welded ones.
type partitioner struct {
	mesh    *Mesh
	welder  topo.Welder
	index   []uint32    // by vertex: that in the result
	welded  []uint32    // by vertex of the mesh
	normals [][3]Normal // by triangle
	classes []Class     // by triangle
	kinds   []vertexKind
	shared  []Normal // that of each sharing vertex
}

var partitioners pool.Pool[partitioner]

// release lets another call use the memory of p.
func (p *partitioner) release() {
	p.mesh, p.normals = nil, nil
	partitioners.Put(p)
}

func (p *partitioner) corners(t int) (a, b, c uint32) {
	v := &p.mesh.Triangles[t]
	return p.welded[v[0]], p.welded[v[1]], p.welded[v[2]]
}

// classifyVertices finds each vertex's kind and normal. It takes every triangle for FN, NSN or degenerate.
func (p *partitioner) classifyVertices(vertices int) {
	classes := topo.Resized(p.classes, len(p.normals))
	kinds := topo.Zeroed(p.kinds, vertices)
	shared := topo.Resized(p.shared, vertices)
	p.classes, p.kinds, p.shared = classes, kinds, shared
	note := func(v uint32, n Normal) {
		differs := kinds[v] & vertexKind(uint8(branchless.Bit(shared[v] != n)))
		kinds[v] |= sharing | differs<<1
		shared[v] = n
	}
	anyCurve := false
	for t := range classes {
		a, b, c := p.corners(t)
		if a == b || b == c || c == a {
			classes[t] = degenerate
			continue
		}
		n := &p.normals[t]
		classes[t] = FN
		if n[0] != n[1] || n[1] != n[2] {
			classes[t] = NSN
			anyCurve = true
		}
		note(a, n[0])
		note(b, n[1])
		note(c, n[2])
	}
	if !anyCurve || slices.Contains(kinds, creased) {
		p.creaseFlatPatches()
	}
}

// creaseFlatPatches lets a connected patch of sharing vertices stay SN only if some triangle that touches it is curved.
func (p *partitioner) creaseFlatPatches() {
	kinds := p.kinds
	patches := topo.NewSets(len(kinds))
	join := func(v, w uint32) {
		if kinds[v]|kinds[w] == sharing {
			patches.Join(v, w)
		}
	}
	var touched []uint32
	for t, class := range p.classes {
		a, b, c := p.corners(t)
		if class == degenerate || kinds[a]&kinds[b]&kinds[c] == creased {
			continue
		}
		join(a, b)
		join(b, c)
		join(c, a)
		if class == NSN {
			touched = append(touched, a, b, c)
		}
	}
	curved := make([]bool, len(kinds))
	for _, v := range touched {
		curved[patches.Find(v)] = true
	}
	for v, kind := range kinds {
		if kind == sharing && !curved[patches.Find(uint32(v))] {
			kinds[v] = creased
		}
	}
}

// sortVertices gives out the used points, sharing ones first, and returns the new index of each.
func (p *partitioner) sortVertices(points []Point, out *Mesh) (index []uint32) {
	p.index = topo.Resized(p.index, len(points))
	index = p.index
	out.Positions = make([]Point, 0, len(points))
	for _, section := range [...]vertexKind{sharing, creased} {
		for v, kind := range p.kinds {
			if kind != section {
				continue
			}
			index[v] = uint32(len(out.Positions))
			out.Positions = append(out.Positions, points[v])
			if kind == sharing {
				out.VertexNormals = append(out.VertexNormals, p.shared[v])
			}
		}
	}
	return index
}

// classifyTriangles finds those that are SN, and returns the size of each class.
func (p *partitioner) classifyTriangles() (sizes [degenerate + 1]int) {
	for t, class := range p.classes {
		a, b, c := p.corners(t)
		if class != degenerate && p.kinds[a]|p.kinds[b]|p.kinds[c] == sharing {
			class = SN
			p.classes[t] = SN
		}
		sizes[class]++
	}
	return sizes
}
