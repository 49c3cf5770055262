package lod

// Where an aerial picture ends or has a gap, its terrain goes on in a plain colour: first in the texels of the
// triangles that straddle the edge, and then in the materials of those beyond. Photographs are lit less than materials
// are, so the ragged line between the two would show. The archive therefore marks all the terrain of such a city as
// baked, and keeps its colour at every level. While a tile is built there is no such mark, so nothing is baked for it.

import (
	"slices"

	"citylod/shading"
)

// litAsPhotograph says whether triangle t is terrain in a city with an aerial picture.
func (in *tileInput) litAsPhotograph(t int) bool {
	return in.aerial && in.Terrain[t] && in.Mesh.Faces[t].Material.Opaque()
}

// withPhotographedTerrain returns the tile's faces, or a copy in which those are marked as baked.
func (in *tileInput) withPhotographedTerrain(faces []shading.Face) []shading.Face {
	if !in.aerial {
		return faces
	}
	faces = slices.Clone(faces)
	for t := range faces {
		if in.litAsPhotograph(t) {
			faces[t].Material |= shading.Baked
		}
	}
	return faces
}
