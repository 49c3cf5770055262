package shading

import "image"

// UV is a texture coordinate in an image or a [Chart]: 0, 0 is its top left corner, and 1, 1
// its bottom right.
type UV = [2]float32

// Plain is the chart number of a triangle that has only its material's colour.
const Plain = -1

// Chart is a rectangle of an atlas. What lies beside it belongs to other surfaces,
// so filtering must stay inside it.
type Chart struct {
	Min, Max UV // in the atlas
	// Repeat says that the rectangle tiles the plane. Its sides are then powers of
	// two, in texels, and it starts at multiples of them. Otherwise its edge extends outward.
	Repeat bool
	// Ground says that it is a pattern of the terrain, whose features are told apart by its texels and not by
	// its triangles.
	Ground bool
}

// Texture maps one atlas onto the triangles of a [Mesh]. A textured triangle's
// material has about the mean colour and opacity of its texels, which is what to show where
// its chart is too small on screen to be filtered.
type Texture struct {
	Image  *image.RGBA // sRGB; its alpha counts on triangles whose material is not [Material.Opaque]
	Charts []Chart
	// Pattern says that the image has the plain colours of finer triangles, such as windows, and is to be lit
	// as they are. Otherwise it is taken for a photograph, which has light and shade of its own.
	Pattern bool
	// For each triangle: the number of its chart, or Plain, and its texture coordinates in that chart.
	ChartOf []int32
	UVs     [][3]UV
}

// Bytes returns the texture's size in memory.
func (t *Texture) Bytes() int {
	return len(t.Image.Pix) + 20*len(t.Charts) + 4*len(t.ChartOf) + 24*len(t.UVs)
}
