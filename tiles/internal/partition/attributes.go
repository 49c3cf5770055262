package partition

import (
	"math"
	"slices"

	"citylod/internal/cage"
	"citylod/shading"
	"citylod/tiles/internal/arrays"
	"citylod/tiles/internal/atlas"
	"citylod/tiles/internal/feature"
)

const (
	// TexelsPerTriangle is how many texels weigh as much as a triangle in sizing a leaf. An atlas
	// is resident whole, however little of it shows, so small ones make a budget go much further.
	TexelsPerTriangle = 16
	// heightTexelsPerTriangle is the same for the height maps of cages, which only a near view fetches. A leaf of
	// the default size then has about five of the largest maps.
	heightTexelsPerTriangle = 256
	// maxUV is the farthest from its image, in widths, that a textured corner may be.
	// Out there a float32 has only 7 bits left for the position within the image.
	maxUV = 1 << 16
	// tilingShare is how much of a repeating image counts against one feature: it is likely to serve the
	// neighbours too, and a leaf stores it once.
	tilingShare = 1.0 / 16
)

// Attributes are what a part's triangles carry besides normals and materials.
// Its methods may be called on nil.
type Attributes struct {
	Arrays   arrays.Set
	Textures []Texture
	// If there are textures, these have an entry for each triangle.
	TextureOf []int32
	UVs       [][3]shading.UV
	texels    []uint32 // its share of its image
	// Cage is the encoded cage that the triangles stand in for, or nil.
	Cage []byte
	// heightTexels are those of its height map. They count until the part has an entry.
	heightTexels int
}

// CageAttributes returns those of the part that stands in for a cage.
func CageAttributes(encoded []byte, c *shading.Cage) *Attributes {
	return &Attributes{Cage: encoded, heightTexels: cage.Texels(c)}
}

// Texture is a [feature.Paint] whose image is in a batch's file.
type Texture struct {
	Image  feature.ImageKey
	Wrap   [2]feature.Wrap
	Tint   shading.Material
	Alpha  feature.AlphaMode
	Cutoff float32
	Aerial bool
}

// newAttributes copies what the kept triangles of f carry. A triangle whose texture
// coordinates are NaN or beyond maxUV loses its texture.
func newAttributes(f *feature.Feature, kept []int32) *Attributes {
	a := &Attributes{Arrays: arrays.Of(f.Arrays, f.Triangles, kept)}
	if len(f.Paints) == 0 {
		return a
	}
	for _, p := range f.Paints {
		a.Textures = append(a.Textures, Texture{
			Image:  feature.KeyOf(p.Image),
			Wrap:   p.Wrap,
			Tint:   tintOf(f, p),
			Alpha:  p.Alpha,
			Cutoff: p.Cutoff,
			Aerial: p.Aerial,
		})
	}
	for _, t := range kept {
		texture := f.PaintOf[t]
		uvs := f.UVs[t]
		if texture == shading.Plain || !(uvSpan(uvs) < maxUV) {
			texture = shading.Plain
			uvs = [3]shading.UV{}
		}
		a.TextureOf = append(a.TextureOf, texture)
		a.UVs = append(a.UVs, uvs)
	}
	a.countTexels(f.Paints, billboards(f, kept))
	return a
}

// countTexels shares out each image's texels among its triangles. An image is counted
// once at most, however often it shows.
func (a *Attributes) countTexels(paints []feature.Paint, isBillboard []bool) {
	shownArea := make([]float64, len(paints)) // in whole images
	share := slices.Repeat([]float64{1}, len(paints))
	for t, texture := range a.TextureOf {
		if texture == shading.Plain {
			continue
		}
		shownArea[texture] += atlas.Area(a.UVs[t])
		if uvSpan(a.UVs[t]) > atlas.TilingSpan {
			share[texture] = tilingShare
		} else if isBillboard[texture] {
			share[texture] = billboardShare
		}
	}
	a.texels = make([]uint32, len(a.TextureOf))
	for t, texture := range a.TextureOf {
		if texture != shading.Plain {
			ofImage := atlas.Area(a.UVs[t]) / max(shownArea[texture], 1) * share[texture]
			a.texels[t] = uint32(ofImage * float64(feature.TexelsOf(paints[texture].Image)))
		}
	}
}

// uvSpan returns the longer side of the box of a triangle's coordinates, or NaN if one is beyond maxUV.
func uvSpan(uvs [3]shading.UV) (span float64) {
	for axis := range 2 {
		lo := min(uvs[0][axis], uvs[1][axis], uvs[2][axis])
		hi := max(uvs[0][axis], uvs[1][axis], uvs[2][axis])
		if !(max(hi, -lo) < maxUV) {
			return math.NaN()
		}
		span = max(span, float64(hi-lo))
	}
	return span
}

// HasCage says that the part stands in for a subdivision surface.
func (a *Attributes) HasCage() bool { return a != nil && a.Cage != nil }

// Textured says that the part has any texture.
func (a *Attributes) Textured() bool { return a != nil && len(a.Textures) > 0 }

// pick returns the attributes of some triangles.
func (a *Attributes) pick(triangles []uint32) *Attributes {
	if a == nil {
		return nil
	}
	chosen := make([]int32, len(triangles))
	for i, t := range triangles {
		chosen[i] = int32(t)
	}
	out := &Attributes{Arrays: a.Arrays.Pick(chosen)}
	isTextured := func(t uint32) bool { return a.TextureOf[t] != shading.Plain }
	if !a.Textured() || !slices.ContainsFunc(triangles, isTextured) {
		return out
	}
	renumbered := map[int32]int32{shading.Plain: shading.Plain}
	for _, t := range triangles {
		texture := a.TextureOf[t]
		if _, known := renumbered[texture]; !known {
			renumbered[texture] = int32(len(out.Textures))
			out.Textures = append(out.Textures, a.Textures[texture])
		}
		out.TextureOf = append(out.TextureOf, renumbered[texture])
		out.UVs = append(out.UVs, a.UVs[t])
		out.texels = append(out.texels, a.texels[t])
	}
	return out
}

// texelWeightOf returns what triangle t's texels weigh, in triangles.
func (a *Attributes) texelWeightOf(t int) uint32 {
	if a == nil || a.texels == nil {
		return 0
	}
	return (a.texels[t] + TexelsPerTriangle/2) / TexelsPerTriangle
}

// texelWeight returns what all the texels weigh.
func (a *Attributes) texelWeight() (weight int) {
	if a == nil {
		return 0
	}
	for t := range a.texels {
		weight += int(a.texelWeightOf(t))
	}
	return weight + a.heightTexels/heightTexelsPerTriangle
}
