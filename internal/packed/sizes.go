package packed

import "cmp"

const (
	// VertexLimit and TriangleLimit are those of the largest meshlets.
	VertexLimit, TriangleLimit = 128, 168
	// Facings is the most meshlets that a builder fills side by side.
	Facings = 27
	// StagingBytes is how much a frame can upload without waiting for the device.
	StagingBytes = 4 << 20
)

// MeshBytes bounds [Layout.Bytes] for any mesh of the given size, with morph positions, in meshlets
// of valid limits or, for zero, the largest. Cities take about a third of it.
func MeshBytes(vertices, triangles, maxVertices, maxTriangles int) int {
	// Only the last meshlet of a facing, or of a group without facings, is
	// closed with room for three more vertices.
	fewest := min(cmp.Or(maxTriangles, TriangleLimit), cmp.Or(maxVertices, VertexLimit)/3)
	meshlets := triangles/fewest + min(triangles, Facings+3)
	const perVertex, perTriangle = 2 * 12, 3*8 + 6 + 4*FaceWords
	return vertices*perVertex + triangles*perTriangle + meshlets*(4*HeaderWords+6)
}

// ExtraBytes bounds what a texture and arrays add to [MeshBytes]. The
// components are summed over the face and feature arrays, and over the vertex
// and corner arrays.
func ExtraBytes(triangles int, textured bool, flatComponents, cornerComponents int) int {
	words := flatComponents + 3*cornerComponents
	if textured {
		words += MappingWords
	}
	return 4 * words * triangles
}

// CageBytes bounds the memory of a meshlets.Cage while it is drawn and refined again: its own,
// and on the GPU that of the refinement and of the old and the new meshlets. The
// components are those of its features' arrays.
func CageBytes(features, charts, facets, components int) int {
	const perChart, perFacet = 2048, 176
	return 3*4*TriangleLimit*components*features + perChart*charts + perFacet*facets
}

// HeightMapBytes bounds what displacement adds to [CageBytes]. A texel is held decoded, as a float, on its way to the
// GPU and there; a chart has its texture coordinates and heights in the tables.
func HeightMapBytes(charts, texels int) int {
	const perChart, perTexel = 1024, 16
	if texels == 0 {
		return 0
	}
	return perChart*charts + perTexel*texels
}
