package exporter

import (
	"image"
	"image/draw"
	"math/bits"

	"citylod/exporter/internal/gltf"
	"citylod/internal/archive/imagecodec"
	"citylod/shading"
)

// maxMaskError is the most of a cut-out chart's coverage that an alpha test may move. A chart of a coarse level
// is mostly between clear and opaque, and a test would thin it out or fill it in; blending keeps its coverage. This is
// a round value, chosen by judgement.
const maxMaskError = 0.15

// alphaModes returns the mode of each triangle, or nil if they are all opaque.
func (p piece) alphaModes() (modes []gltf.AlphaMode) {
	m := p.Mesh
	ofChart := map[shading.Chart]gltf.AlphaMode{}
	for t, f := range m.Faces {
		if f.Material.Opaque() {
			continue
		}
		if modes == nil {
			modes = make([]gltf.AlphaMode, len(m.Faces))
		}
		modes[t] = gltf.Blend
		if f.Material&shading.CutOut == 0 || m.Texture == nil || m.Texture.ChartOf[t] == shading.Plain {
			continue
		}
		chart := m.Texture.Charts[m.Texture.ChartOf[t]]
		if _, known := ofChart[chart]; !known {
			ofChart[chart] = p.cutOutMode(chart)
		}
		modes[t] = ofChart[chart]
	}
	return modes
}

// cutOutMode returns the mode of the cut-out triangles that show a chart.
func (p piece) cutOutMode(chart shading.Chart) gltf.AlphaMode {
	atlas := p.Texture.Image
	texels := chartTexels(chart, atlas.Rect.Size())
	// Without mip levels, a fence shows a moiré long before a coarser level replaces it.
	wouldShimmer := p.role == coarseTile || p.role == finestTile && chart.Repeat
	if wouldShimmer || !isCrisp(atlas, texels) {
		return gltf.Blend
	}
	return gltf.Mask
}

// hasCutOutTexture reports whether a mesh has a cut-out triangle that shows its atlas.
func hasCutOutTexture(m *shading.Mesh) bool {
	for t, f := range m.Faces {
		cutOut := !f.Material.Opaque() && f.Material&shading.CutOut != 0
		if cutOut && m.Texture != nil && m.Texture.ChartOf[t] != shading.Plain {
			return true
		}
	}
	return false
}

// isCrisp says whether an alpha test at one half suits some texels.
func isCrisp(atlas *image.RGBA, texels image.Rectangle) bool {
	var coverage, moved int
	for y := texels.Min.Y; y < texels.Max.Y; y++ {
		for x := texels.Min.X; x < texels.Max.X; x++ {
			alpha := int(atlas.RGBAAt(x, y).A)
			coverage += alpha
			moved += min(alpha, 255-alpha)
		}
	}
	return float64(moved) <= maxMaskError*float64(coverage)
}

// transparentAtlas is the part of an atlas that transparent triangles show. It becomes a PNG file, so
// that the rest can stay a far smaller JPEG file.
type transparentAtlas struct {
	charts map[image.Rectangle]bool
	bounds image.Rectangle
}

func (a *transparentAtlas) add(chart image.Rectangle) {
	if a.charts == nil {
		a.charts = map[image.Rectangle]bool{}
	}
	a.charts[chart] = true
	a.bounds = a.bounds.Union(chart)
}

// size returns that of the file, whose sides are powers of two. CesiumJS would enlarge any other on a canvas, which
// blackens the clear texels, and so darkens the mip levels.
func (a *transparentAtlas) size() image.Point {
	powerOfTwo := func(side int) int { return 1 << bits.Len(uint(side-1)) }
	return image.Pt(powerOfTwo(a.bounds.Dx()), powerOfTwo(a.bounds.Dy()))
}

// place returns where a chart of the whole atlas lies in this part.
func (a *transparentAtlas) place(texels image.Rectangle) shading.Chart {
	size := a.size()
	uv := func(p image.Point) shading.UV {
		p = p.Sub(a.bounds.Min)
		return shading.UV{float32(p.X) / float32(size.X), float32(p.Y) / float32(size.Y)}
	}
	return shading.Chart{Min: uv(texels.Min), Max: uv(texels.Max)}
}

// file leaves all other charts clear.
func (a *transparentAtlas) file(whole *image.RGBA) []byte {
	part := image.NewRGBA(image.Rectangle{Max: a.size()}.Add(a.bounds.Min))
	for chart := range a.charts {
		draw.Draw(part, chart, whole, chart.Min, draw.Src)
	}
	return encodePNG(part)
}

func encodePNG(m *image.RGBA) []byte {
	file, _ := imagecodec.EncodePNG(imagecodec.Unpremultiplied(m)) // fails only for an image without texels
	return file
}
