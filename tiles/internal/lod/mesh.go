package lod

import (
	"math"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/arrays"
	"citylod/tiles/internal/deviation"
	"citylod/tiles/internal/occlusion"
)

// wallCover is the ground that a unit area of wall hides, averaged over all azimuths: cot(e)/π from an
// elevation e of 30 degrees. Blocks are seen from farther, and so lower, than the 45 degrees that pmesh assumes.
const wallCover = 0.55

// annotatedMesh is a mesh, and what the builder knows of each of its triangles.
type annotatedMesh struct {
	Mesh *shading.Mesh
	// Visibility weighs a triangle by how much it is seen. It is 0 for one that is hidden.
	Visibility []float32
	Terrain    []bool // see partition.Part
	Arrays     arrays.Set
}

// newAnnotatedMesh returns an empty one with room for triangles, and if shaded for their corners' normals.
func newAnnotatedMesh(vertices, triangles int, shaded bool) annotatedMesh {
	m := &shading.Mesh{
		Positions: make([]shading.Point, 0, vertices),
		Triangles: make([]shading.Triangle, 0, triangles),
		Faces:     make([]shading.Face, 0, triangles),
	}
	if shaded {
		m.CornerNormals = make([][3]shading.Normal, 0, triangles)
	}
	return annotatedMesh{Mesh: m, Visibility: make([]float32, 0, triangles), Terrain: make([]bool, 0, triangles)}
}

func (a annotatedMesh) triangleCount() int { return len(a.Mesh.Triangles) }

func (a annotatedMesh) surface() deviation.Surface {
	return deviation.Surface{
		Positions: a.Mesh.Positions,
		Triangles: a.Mesh.Triangles,
		Faces:     a.Mesh.Faces,
		Weights:   a.Visibility,
	}
}

// appendShape adds positions and triangles to m, and nothing else.
func appendShape(m *shading.Mesh, positions []shading.Point, triangles []shading.Triangle) {
	base := uint32(len(m.Positions))
	m.Positions = append(m.Positions, positions...)
	first := len(m.Triangles)
	m.Triangles = append(m.Triangles, triangles...)
	for i := range triangles {
		t := &m.Triangles[first+i]
		t[0] += base
		t[1] += base
		t[2] += base
	}
}

// concatenate returns the meshes as one, not welded.
func concatenate(meshes ...annotatedMesh) annotatedMesh {
	var vertices, triangles int
	sets := make([]arrays.Set, len(meshes))
	counts := make([]int, len(meshes))
	for i, a := range meshes {
		vertices += len(a.Mesh.Positions)
		triangles += a.triangleCount()
		sets[i] = a.Arrays
		counts[i] = a.triangleCount()
	}
	all := newAnnotatedMesh(vertices, triangles, true)
	all.Arrays = arrays.Join(sets, counts)
	for _, a := range meshes {
		all.Visibility = append(all.Visibility, a.Visibility...)
		all.Terrain = append(all.Terrain, a.Terrain...)
		all.Mesh.Append(a.Mesh)
	}
	return all
}

// partitioned returns the mesh welded and sorted into its SN, FN and NSN sections.
func (a annotatedMesh) partitioned() annotatedMesh { return a.reordered(shading.Partition(a.Mesh)) }

// reordered annotates a mesh whose triangles are the given ones of a.
func (a annotatedMesh) reordered(mesh *shading.Mesh, sources []int32) annotatedMesh {
	out := annotatedMesh{
		Mesh:       mesh,
		Visibility: make([]float32, len(sources)),
		Terrain:    make([]bool, len(sources)),
		Arrays:     a.Arrays.Pick(sources),
	}
	for t, source := range sources {
		out.Visibility[t] = a.Visibility[source]
		out.Terrain[t] = a.Terrain[source]
	}
	return out
}

// contracted says that a triangle of a simplifier's surface is gone.
func contracted(t shading.Triangle) bool { return t[0] == t[1] }

func everyTriangle(int) bool { return true }

// simplified returns the chosen triangles of a later state of a, as a simplifier's Surface method gives it.
func (a annotatedMesh) simplified(
	positions []shading.Point, triangles []shading.Triangle, keep func(t int) bool,
) annotatedMesh {
	chosen := make([]int32, 0, len(triangles)/2)
	for t, v := range triangles {
		if !contracted(v) && keep(t) {
			chosen = append(chosen, int32(t))
		}
	}
	out := newAnnotatedMesh(0, len(chosen), true)
	out.Mesh.Positions = positions
	out.Arrays = a.Arrays.Moved(a.Mesh, triangles, chosen)
	for _, source := range chosen {
		t := int(source)
		v := triangles[t]
		normals := a.Mesh.Normals(t)
		if a.Mesh.Class(t) == shading.SN {
			shared := a.Mesh.VertexNormals
			normals = [3]shading.Normal{shared[v[0]], shared[v[1]], shared[v[2]]}
		}
		out.Mesh.Triangles = append(out.Mesh.Triangles, v)
		out.Mesh.CornerNormals = append(out.Mesh.CornerNormals, normals)
		out.Mesh.Faces = append(out.Mesh.Faces, a.Mesh.Faces[t])
		out.Visibility = append(out.Visibility, a.Visibility[t])
		out.Terrain = append(out.Terrain, a.Terrain[t])
	}
	return out
}

// neverBlock says that triangle t is no part of a building: it is terrain, or cut out as trees and fences are.
func (a annotatedMesh) neverBlock(t int) bool {
	return a.Terrain[t] || a.Mesh.Faces[t].Material&shading.CutOut != 0
}

// buildingTriangles counts those that may become blocks.
func (a annotatedMesh) buildingTriangles() (count int) {
	for t := range a.Terrain {
		if !a.neverBlock(t) {
			count++
		}
	}
	return count
}

// cover is the area of ground that buildings hide, in square grid units.
type cover struct {
	Plan    float64 // from straight above
	Oblique float64 // from the air at a usual angle, when walls hide some too
}

func (a annotatedMesh) cover() cover {
	var roofs, walls float64
	for t, v := range a.Mesh.Triangles {
		if a.neverBlock(t) || a.Visibility[t] <= 0 {
			continue
		}
		n := vec.AreaNormal(a.Mesh.Positions, v).Scale(0.5)
		roofs += (n.Z + math.Abs(n.Z)) / 2
		walls += wallCover * float64(a.Visibility[t]) * math.Sqrt(n.X*n.X+n.Y*n.Y)
	}
	return cover{Plan: roofs, Oblique: roofs + walls}
}

// unoccludedVisibility weighs each triangle by its slope alone.
func unoccludedVisibility(m *shading.Mesh) []float32 {
	weights := make([]float32, len(m.Triangles))
	for t := range weights {
		normal := m.Normals(t)[0].Vector()
		weights[t] = float32(occlusion.ViewWeight(normal[2]))
	}
	return weights
}
