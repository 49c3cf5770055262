package model

import (
	"cmp"
	"math"
	"strings"

	"citylod/importer/internal/source"
	"citylod/shading"
	"citylod/tiles"
)

// UV is a pair of texture coordinates, from the image's top left corner.
type UV [2]float64

// NoUV stands for a corner whose texture coordinates are not known.
var NoUV = UV{math.NaN(), math.NaN()}

// FlipV converts the coordinates of formats that count from the bottom of an image.
func FlipV(u, v float64) UV { return UV{u, 1 - v} }

// Texture is an image and how it is applied. An image in a file is loaded only when its object's turn comes.
type Texture struct {
	From     *source.File // the file that names the image
	URI      string       // as it is named there
	Embedded *Embedded    // if set, the image; URI is then only for messages

	Wrap     [2]tiles.Wrap
	Tint     shading.Material
	InTexels bool // texture coordinates count texels, and do not run from 0 to 1

	// Alpha and Cutoff are as in a [tiles.Paint], if AlphaStated. Most formats leave them to be guessed.
	AlphaStated bool
	Alpha       tiles.AlphaMode
	Cutoff      float32
	// AlphaURI names an image that gives the alpha. With AlphaOnly, URI names it too, and the colour is white.
	AlphaURI  string
	AlphaOnly bool
}

// Paint returns the texture as a feature has it, given its image.
func (t *Texture) Paint(image *tiles.Image) tiles.Paint {
	paint := tiles.Paint{Image: image, Wrap: t.Wrap, Tint: t.Tint, Alpha: tiles.AlphaAuto}
	if t.AlphaStated {
		paint.Alpha = t.Alpha
		paint.Cutoff = t.Cutoff
	}
	return paint
}

// Embedded is an image that its model holds, or why it cannot be used.
type Embedded struct {
	Image *tiles.Image
	Err   error
}

// Transcode returns the image in a KTX2 file. It is goroutine safe, and does not keep the file.
type Transcode func(ktx2 []byte) (*tiles.Image, error)

// WrapOf reads the wrap mode of CityGML or CityJSON. Files that name none
// expect their images to repeat. A border is drawn as the image's edge.
func WrapOf(mode string) [2]tiles.Wrap {
	switch strings.ToLower(mode) {
	case "none", "clamp", "border":
		return [2]tiles.Wrap{tiles.Clamp, tiles.Clamp}
	case "mirror":
		return [2]tiles.Wrap{tiles.Mirror, tiles.Mirror}
	}
	return [2]tiles.Wrap{tiles.Repeat, tiles.Repeat}
}

// SetTexture applies an image to the latest polygon. It returns the texture coordinates of that polygon's corners,
// which the caller fills in. Those in holes may stay [NoUV].
func (o *Object) SetTexture(texture *Texture) []UV {
	n := len(o.Polygons)
	if tint := o.Polygons[n-1].ApplyOpacity(cmp.Or(texture.Tint, shading.RGB(255, 255, 255))); !tint.Opaque() {
		translucent := *texture
		translucent.Tint = tint
		texture = &translucent
	}
	var previous Polygon
	if n > 1 {
		previous = o.Polygons[n-2]
	}
	// Neighbours usually share their texture, which saves a look-up.
	if previous.Texture > 0 && o.Textures[previous.Texture-1] == *texture {
		o.Polygons[n-1].Texture = previous.Texture
	} else {
		o.Polygons[n-1].Texture = o.textureNumber(texture)
	}

	for len(o.UVs) < len(o.Corners) {
		o.UVs = append(o.UVs, NoUV)
	}
	if previous.End == 0 {
		return o.UVs
	}
	return o.UVs[o.Rings[previous.End-1]:]
}

// textureNumber returns a texture's index in Textures plus 1, and adds it if it is new.
func (o *Object) textureNumber(texture *Texture) uint32 {
	n := o.textureNumbers[*texture]
	if n > 0 {
		return n
	}
	if o.textureNumbers == nil {
		o.textureNumbers = map[Texture]uint32{}
	}
	o.Textures = append(o.Textures, *texture)
	n = uint32(len(o.Textures))
	o.textureNumbers[*texture] = n
	return n
}
