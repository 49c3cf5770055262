package atlas

import (
	"image"
	"image/color"
	"math"

	"citylod/internal/archive/imagecodec"
	"citylod/internal/portable"
	"citylod/shading"
	"citylod/tiles/internal/feature"
)

// Alphas this near to 0 or 255 count as clear or as opaque when an image is judged. Editors leave such noise.
const (
	nearlyClear  = 8
	nearlyOpaque = 247
)

// AlphaUse is what an image's alpha channel seems to be for.
type AlphaUse uint8

// The uses of alpha.
const (
	AllOpaque   AlphaUse = iota
	AllClear             // nobody means a texture to be invisible, so the channel is padding
	Outlines             // clear and opaque areas, with at most soft edges between them
	Translucent          // areas that are partly opaque
)

// AlphaUseOf reads a whole image, unless its type has no alpha.
func AlphaUseOf(m image.Image) AlphaUse {
	if typed, ok := m.(interface{ Opaque() bool }); ok && typed.Opaque() {
		return AllOpaque
	}
	bounds := m.Bounds()
	alphaAt := alphaReader(m)
	var shown, solid, evenlyPartial int
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			alpha := alphaAt(x, y)
			if alpha > 0 {
				shown++
			}
			if alpha >= nearlyOpaque {
				solid++
			} else if alpha > nearlyClear {
				// Across a soft edge alpha changes by more than this from one texel to the next.
				const even = 4
				right := alphaAt(min(x+1, bounds.Max.X-1), y)
				below := alphaAt(x, min(y+1, bounds.Max.Y-1))
				if max(alpha, right, below)-min(alpha, right, below) <= even {
					evenlyPartial++
				}
			}
		}
	}
	const translucentShare = 0.02 // by judgement: a small window in a wall is more, and chance along edges less
	switch {
	case shown == 0:
		return AllClear
	case solid == bounds.Dx()*bounds.Dy():
		return AllOpaque
	case solid == 0 || float64(evenlyPartial) > translucentShare*float64(shown):
		return Translucent
	default:
		return Outlines
	}
}

func alphaReader(m image.Image) func(x, y int) uint8 {
	if direct, ok := m.(image.RGBA64Image); ok { // this way allocates nothing
		return func(x, y int) uint8 { return uint8(direct.RGBA64At(x, y).A >> 8) }
	}
	return func(x, y int) uint8 { return color.AlphaModel.Convert(m.At(x, y)).(color.Alpha).A }
}

// mode returns how the image's alpha is read, which is never [feature.AlphaAuto].
func (s *Source) mode() feature.AlphaMode {
	switch {
	case s.Alpha != feature.AlphaAuto:
		return s.Alpha
	case s.AlphaUse == Outlines:
		return feature.AlphaMask
	case s.AlphaUse == Translucent:
		return feature.AlphaBlend
	default:
		return feature.AlphaOpaque
	}
}

// marked adds [shading.CutOut] to the mean of some of the source's texels, if that is why it is not opaque.
func (s *Source) marked(mean shading.Material) shading.Material {
	if !mean.Opaque() && s.Tint.Opaque() && s.mode() == feature.AlphaMask {
		return mean | shading.CutOut
	}
	return mean
}

// separateAlpha makes a part of the image opaque, and returns the alpha that the surface has there, or nil if
// it is opaque.
func (s *Source) separateAlpha(part *image.RGBA) []uint8 {
	mode := s.mode()
	if mode == feature.AlphaOpaque || part.Opaque() && s.Cutoff <= 1 {
		fillTransparent(part)
		if s.Tint.Opaque() {
			return nil
		}
	} else {
		copy(part.Pix, imagecodec.Unpremultiplied(part).Pix)
	}
	cutoff := s.Cutoff
	if s.Alpha == feature.AlphaAuto {
		cutoff = feature.DefaultCutoff
	}
	var table [256]uint8
	for x := range table {
		alpha := float64(x)
		if mode == feature.AlphaMask {
			alpha = 0
			if float32(x)/255 >= cutoff {
				alpha = 255
			}
		}
		table[x] = uint8(math.Round(alpha * s.Tint.Opacity()))
	}
	alpha := make([]uint8, len(part.Pix)/4)
	for i := range alpha {
		alpha[i] = table[part.Pix[4*i+3]]
		part.Pix[4*i+3] = 255
	}
	return alpha
}

// straightColours returns the colours that an image holds under its alpha, as an opaque image.
func straightColours(m image.Image, r image.Rectangle) *image.RGBA {
	out := image.NewRGBA(image.Rectangle{Max: r.Size()})
	for y := range r.Dy() {
		for x := range r.Dx() {
			c := color.NRGBAModel.Convert(m.At(r.Min.X+x, r.Min.Y+y)).(color.NRGBA)
			out.SetRGBA(x, y, color.RGBA{c.R, c.G, c.B, 255})
		}
	}
	return out
}

// clearOnlyAround says that the triangles show none of a bitmap's transparency, except along their edges. So it is
// with a photograph of a wall that was cut out along the wall's outline.
func (s *Bitmap) clearOnlyAround(triangles [][3]shading.UV) bool {
	const (
		edgeTexels      = 2   // how far a cut may stray into the triangle
		minOpaqueInside = 0.9 // for triangles so small that they are all edge
	)
	var inside, opaque int
	for _, uvs := range triangles {
		var corners [3][2]float64
		for k, uv := range uvs {
			corners[k] = [2]float64{float64(uv[0]) * float64(s.W), float64(uv[1]) * float64(s.H)}
		}
		holed := false
		s.eachTexelIn(corners, func(texel int, toEdge float64) {
			inside++
			if s.Alpha[texel] >= nearlyOpaque {
				opaque++
			} else if toEdge > edgeTexels {
				holed = true
			}
		})
		if holed {
			return false
		}
	}
	return inside > 0 && float64(opaque) >= minOpaqueInside*float64(inside)
}

// eachTexelIn visits the texels whose centres lie in a triangle, with their distance from its nearest edge.
func (s *Bitmap) eachTexelIn(corners [3][2]float64, visit func(texel int, toEdge float64)) {
	a, b, c := corners[0], corners[1], corners[2]
	area := float64((b[0]-a[0])*(c[1]-a[1])) - float64((c[0]-a[0])*(b[1]-a[1]))
	if area == 0 {
		return
	}
	var inward [3][2]float64
	for k, from := range corners {
		to := corners[(k+1)%3]
		length := math.Copysign(portable.Hypot(to[0]-from[0], to[1]-from[1]), area)
		inward[k] = [2]float64{(from[1] - to[1]) / length, (to[0] - from[0]) / length}
	}
	for y := max(int(min(a[1], b[1], c[1])), 0); y <= min(int(max(a[1], b[1], c[1])), s.H-1); y++ {
		for x := max(int(min(a[0], b[0], c[0])), 0); x <= min(int(max(a[0], b[0], c[0])), s.W-1); x++ {
			toEdge := math.Inf(1)
			for k, p := range corners {
				across := float64((float64(x) + 0.5 - p[0]) * inward[k][0])
				down := float64((float64(y) + 0.5 - p[1]) * inward[k][1])
				toEdge = min(toEdge, across+down)
			}
			if toEdge >= 0 {
				visit(y*s.W+x, toEdge)
			}
		}
	}
}

// MeanWithAlpha returns the mean colour of what shows in a part of a bitmap with alpha, and its mean opacity. That
// is 1 only if all the texels are opaque, and 0 only if they all are clear.
func (s *Bitmap) MeanWithAlpha(r image.Rectangle) shading.Material {
	var light [3]float64
	weight := 0
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for i := y*s.W + r.Min.X; i < y*s.W+r.Max.X; i++ {
			for k, x := range s.Pix[i] {
				light[k] += float64(float32(s.Alpha[i]) * toLinear[x])
			}
			weight += int(s.Alpha[i])
		}
	}
	var mean [3]uint8
	for k, sum := range light {
		mean[k] = encodeSRGB(float32(sum / float64(max(weight, 1))))
	}
	opacity := float64(weight) / float64(255*r.Dx()*r.Dy())
	if opacity > 0 && opacity < 1 {
		opacity = min(max(opacity, shading.OpacityStep), 1-shading.OpacityStep)
	}
	return shading.RGB(mean[0], mean[1], mean[2]).WithOpacity(opacity)
}
