// Package feature has the input of the tile builder: city objects as triangles, and their images.
// Package tiles exports its types under the same names, so their exported fields and methods are public API.
package feature

import (
	"citylod/internal/archive"
	"citylod/shading"
)

// Feature is one city object as triangles, in metres in the archive's frame,
// Z up. Its vertices need not be welded.
type Feature struct {
	archive.Record
	Positions [][3]float64
	Triangles []shading.Triangle
	// Materials has one entry for each triangle.
	Materials []shading.Material
	// Transparent says that the [shading.Transparency] of the materials counts, as does that of the cage's materials
	// and of the paints' tints. Otherwise those bits are ignored, so 0xff3060c0 is an opaque colour.
	Transparent bool
	// Normals has one entry for each triangle, or none: then they come from
	// crease detection.
	Normals [][3]shading.Normal

	// Arrays belong to positions, corners or triangles. Those of features are in
	// the record's attributes.
	Arrays []shading.Array

	// Paints are the textures in use. If there are any, PaintOf and UVs have an entry
	// for each triangle: its paint's number or [shading.Plain], and its corners' coordinates in
	// the image. A textured triangle's material gives its flags, and its colour and
	// opacity if the image proves unreadable.
	Paints  []Paint
	PaintOf []int32
	UVs     [][3]shading.UV

	// Cage, if set, makes the feature a subdivision surface, in place of all the geometry
	// above; see [archive.Cage]. It needs materials. Of its arrays only the sharpness and the displacement are kept.
	Cage *shading.Cage

	// Terrain says that the feature is a piece of the ground, however steep: it joins its neighbours at every level of
	// detail, and never becomes blocks. Otherwise that is taken to hold of a surface that mostly faces up.
	Terrain bool

	// Continues says that the next feature is another piece of this one, which is
	// too large to hold at once. The first piece's record counts. Pieces join where
	// their positions are equal, and are best compact.
	Continues bool
}

// Paint is a texture: an image, and how it is sampled.
type Paint struct {
	Image *Image
	Wrap  [2]Wrap // across and down
	// Tint, unless it is 0, is an sRGB colour that multiplies the image's. In a feature that is Transparent, its
	// opacity multiplies the alpha.
	Tint shading.Material
	// Alpha says what the image's alpha means. With [AlphaMask], texels whose alpha, from 0 to 1, is below
	// Cutoff are holes.
	Alpha  AlphaMode
	Cutoff float32
	// Aerial says that the image is a window of a picture from straight above. Terrain that shows one is baked
	// from above too, as one chart for each simplified tile. All the city's terrain is then lit as a photograph is.
	Aerial bool
}

// AlphaMode says what an image's alpha means. The first three are glTF's.
type AlphaMode uint8

// The meanings of alpha.
const (
	AlphaOpaque AlphaMode = iota // none: the image is laid over its own mean colour
	AlphaMask                    // a texel is a hole or opaque
	AlphaBlend                   // a texel is as opaque as its alpha
	AlphaAuto                    // whichever of those the image seems to be made for
)

// DefaultCutoff is glTF's, and that of [AlphaAuto].
const DefaultCutoff = 0.5

// Wrap says what an image shows beyond its edge.
type Wrap uint8

// The ways to wrap.
const (
	Repeat Wrap = iota
	Clamp
	Mirror
)
