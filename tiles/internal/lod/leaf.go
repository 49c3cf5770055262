package lod

import (
	"citylod/shading"
	"citylod/tiles/internal/deviation"
	"citylod/tiles/internal/occlusion"
	"citylod/tiles/internal/partition"
)

// roundingError is the least error of any simplified level, in grid units: full detail is rounded by this much.
const roundingError = 0.5

// leafParts are the parts of a leaf, on the grid, and what is known around them.
type leafParts struct {
	parts   []partition.Part
	images  partition.Images
	seams   []seam
	grounds groundHeights
}

func (j *job) readLeaf(n *Node) (*leafParts, error) {
	entries, err := j.parts.LeafEntries(n.Cell)
	if err != nil {
		return nil, err
	}
	leaf := &leafParts{}
	if leaf.parts, leaf.images, err = j.parts.Parts(entries); err != nil {
		return nil, err
	}
	if err := j.checkHeightMaps(leaf.parts, entries); err != nil {
		return nil, err
	}
	for _, e := range entries {
		leaf.grounds = append(leaf.grounds, groundHeight{Feature: e.Feature, Z: e.GroundZ})
	}
	leaf.grounds = leaf.grounds.sorted()
	leaf.seams, err = j.findSeams(n, leaf.parts)
	return leaf, err
}

// leafInput returns the input of a tile of full detail.
func (j *job) leafInput(n *Node) (*tileInput, error) {
	leaf, err := j.readLeaf(n)
	if err != nil {
		return nil, err
	}
	joined, attributes := joinParts(leaf.parts, j.options.CreaseDeg)
	welded, sources := shading.Partition(joined.Mesh)
	in := &tileInput{
		annotatedMesh: joined.reordered(welded, sources),
		seams:         leaf.seams,
		grounds:       leaf.grounds,
		cages:         cagesOf(leaf.parts),
		aerial:        j.tree.Aerial,
	}
	if err := j.textureLeaf(in, attributes, leaf.images, sources); err != nil {
		return nil, err
	}
	visibility := occlusion.Classify(occlusion.Scene{Mesh: in.Mesh, Terrain: in.Terrain, Metre: 1 / j.gridM()})
	in.Visibility = visibility.Weights
	in.target = in.Mesh
	in.targetVisibility = in.Visibility
	j.markPatterns(in)
	in.minError = max(visibility.Gap, roundingError)
	in.fullCover = in.cover()
	in.probes = deviation.NewSamples(in.surface(), visibility.IsVisible)
	in.pinSeams()
	return in, nil
}

// joinParts returns the parts as one mesh with a normal at every corner, not welded, and of no visibility yet.
func joinParts(parts []partition.Part, creaseDeg float64) (annotatedMesh, *leafAttributes) {
	var vertices, triangles int
	for _, p := range parts {
		vertices += len(p.Positions)
		triangles += len(p.Triangles)
	}
	all := newAnnotatedMesh(vertices, triangles, true)
	m := all.Mesh
	attributes := &leafAttributes{}
	add := func(p *partition.Part) {
		appendShape(m, p.Positions, p.Triangles)
		for _, material := range p.Materials {
			m.Faces = append(m.Faces, shading.Face{Feature: p.Feature, Material: material})
			all.Terrain = append(all.Terrain, p.Terrain)
		}
		m.CornerNormals = append(m.CornerNormals, p.Normals...)
		attributes.add(p.Attributes, len(p.Triangles))
	}
	creaser := shading.NewCreaser(creaseDeg)
	for i := range parts {
		if p := &parts[i]; p.Normals == nil {
			add(p)
			m.CornerNormals = creaser.Append(m.CornerNormals, p.Positions, p.Triangles)
		}
	}
	for i := range parts {
		if parts[i].Normals != nil {
			add(&parts[i])
		}
	}
	all.Visibility = all.Visibility[:triangles]
	all.Arrays = attributes.arrays()
	return all, attributes
}
