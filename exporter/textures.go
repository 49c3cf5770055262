package exporter

import (
	"bytes"
	"image"
	"image/jpeg"
	"math"

	"citylod/exporter/internal/gltf"
	"citylod/shading"
)

// pieceTextures is a piece's texture as other formats have it: whole images, without charts.
type pieceTextures struct {
	images  []textureImage
	imageOf []int32 // for each triangle, or nil
	uvs     [][3]shading.UV
	alphas  []gltf.AlphaMode // for each triangle, or nil
}

type textureImage struct {
	file        []byte // JPEG or PNG
	transparent bool
	sampling    gltf.Sampling
}

// image returns the number of a triangle's image, or [shading.Plain].
func (s *pieceTextures) image(t int) int32 {
	if s.imageOf == nil {
		return shading.Plain
	}
	return s.imageOf[t]
}

func (s *pieceTextures) alphaMode(t int) gltf.AlphaMode {
	if s.alphas == nil {
		return gltf.Opaque
	}
	return s.alphas[t]
}

// newPieceTextures keeps the atlas as it is. A chart that wraps or extends beyond its edge
// becomes an image of its own, because only a whole image can do that.
func newPieceTextures(p piece) (s pieceTextures) {
	s.alphas = p.alphaModes()
	t := p.Texture
	if t == nil {
		return s
	}
	size := t.Image.Rect.Size()
	separate := make([]bool, len(t.Charts))
	for n, chart := range t.ChartOf {
		if chart != shading.Plain && !separate[chart] {
			c := t.Charts[chart]
			separate[chart] = c.Repeat || exceedsChart(t.UVs[n], chartTexels(c, size).Size())
		}
	}

	var transparent transparentAtlas
	for n, chart := range t.ChartOf {
		if chart != shading.Plain && !separate[chart] && s.alphaMode(n) != gltf.Opaque {
			transparent.add(chartTexels(t.Charts[chart], size))
		}
	}

	numbers := map[imageKey]int32{}
	s.imageOf = make([]int32, len(t.ChartOf))
	s.uvs = make([][3]shading.UV, len(t.ChartOf))
	for n, chart := range t.ChartOf {
		s.imageOf[n] = shading.Plain
		if chart == shading.Plain {
			continue
		}
		key := imageKey{transparent: s.alphaMode(n) != gltf.Opaque}
		switch {
		case separate[chart]:
			s.uvs[n] = t.UVs[n]
			key.chart = t.Charts[chart]
		case key.transparent:
			place := transparent.place(chartTexels(t.Charts[chart], size))
			s.uvs[n] = toAtlasUVs(t.UVs[n], place, transparent.size())
		default:
			s.uvs[n] = toAtlasUVs(t.UVs[n], t.Charts[chart], size)
		}
		if _, known := numbers[key]; !known {
			numbers[key] = int32(len(s.images))
			s.images = append(s.images, p.image(key, &transparent))
		}
		s.imageOf[n] = numbers[key]
	}
	return s
}

// An imageKey says which image of a piece some triangles show.
type imageKey struct {
	chart       shading.Chart // zero for all the charts that stay in the atlas
	transparent bool
}

func (p piece) image(key imageKey, transparent *transparentAtlas) textureImage {
	atlas := p.Texture.Image
	out := textureImage{transparent: key.transparent, sampling: gltf.Atlas}
	if key.chart == (shading.Chart{}) {
		switch {
		case key.transparent:
			out.file = transparent.file(atlas)
		case p.atlas != nil:
			out.file = p.atlas
		default:
			out.file = encodeJPEG(atlas)
		}
		return out
	}
	out.sampling = gltf.Clamp
	if key.chart.Repeat {
		out.sampling = gltf.Repeat
	}
	texels := atlas.SubImage(chartTexels(key.chart, atlas.Rect.Size())).(*image.RGBA)
	if key.transparent {
		out.file = encodePNG(texels)
	} else {
		out.file = encodeJPEG(texels)
	}
	return out
}

// chartTexels returns a chart's rectangle in an atlas of the given size.
func chartTexels(c shading.Chart, atlas image.Point) image.Rectangle {
	at := func(uv shading.UV) image.Point {
		x := math.Round(float64(uv[0]) * float64(atlas.X))
		y := math.Round(float64(uv[1]) * float64(atlas.Y))
		return image.Pt(int(x), int(y))
	}
	return image.Rectangle{at(c.Min), at(c.Max)}
}

// exceedsChart reports whether a corner lies more than two texels outside a chart of the given size.
func exceedsChart(uvs [3]shading.UV, size image.Point) bool {
	for _, uv := range uvs {
		beyondX := max(-uv[0], uv[0]-1) * float32(size.X)
		beyondY := max(-uv[1], uv[1]-1) * float32(size.Y)
		if max(beyondX, beyondY) > 2 {
			return true
		}
	}
	return false
}

// toAtlasUVs converts a chart's UVs to the atlas's. They stay half a texel inside the chart, so that
// bilinear filtering takes nothing from its neighbours.
func toAtlasUVs(uvs [3]shading.UV, c shading.Chart, atlas image.Point) [3]shading.UV {
	for axis, texels := range [2]int{atlas.X, atlas.Y} {
		lo := c.Min[axis]
		hi := c.Max[axis]
		half := 0.5 / float32(texels)
		for k := range uvs {
			uvs[k][axis] = min(max(lo+uvs[k][axis]*(hi-lo), lo+half), hi-half)
		}
	}
	return uvs
}

func encodeJPEG(picture image.Image) []byte {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, picture, &jpeg.Options{Quality: 90}) // fails only for a side of 65,536 texels
	return file.Bytes()
}
