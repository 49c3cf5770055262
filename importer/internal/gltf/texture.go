package gltf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"

	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/tiles"
)

type texture struct {
	Sampler, Source *uint
	Extensions      struct {
		WebP   struct{ Source *uint } `json:"EXT_texture_webp"`
		BasisU struct{ Source *uint } `json:"KHR_texture_basisu"`
	}
}

// textureInfo is a material's reference to a texture.
type textureInfo struct {
	Index, TexCoord uint
	Extensions      struct {
		Transform struct {
			Offset   [2]float64
			Rotation float64
			Scale    *[2]float64
			TexCoord *uint
		} `json:"KHR_texture_transform"`
	}
}

// attribute names the texture's coordinates. It is empty for nil.
func (u *textureInfo) attribute() string {
	if u == nil {
		return ""
	}
	return "TEXCOORD_" + strconv.Itoa(int(*cmp.Or(u.Extensions.Transform.TexCoord, &u.TexCoord)))
}

// wraps maps CLAMP_TO_EDGE and MIRRORED_REPEAT. Any other mode repeats.
var wraps = map[int]tiles.Wrap{33071: tiles.Clamp, 33648: tiles.Mirror}

// applyTexture gives a primitive its texture. It returns only fatal errors; others cost the texture alone.
func (r *reader) applyTexture(s *decodedPrimitive, use *textureInfo, from vertexSource) error {
	s.texture = r.textureOf(use.Index)
	s.texture.Tint = s.meanTint()
	s.alpha.applyTo(s.texture)
	a, err := r.vertexArrays(from, use.attribute())
	if isFatal(err) {
		return err
	}
	if err != nil || a[0].width != 2 || a[0].count() < len(s.points) {
		return nil // its polygons are counted as they are met
	}
	t := use.Extensions.Transform
	sin, cos := math.Sincos(t.Rotation)
	scale := cmp.Or(t.Scale, &[2]float64{1, 1})
	s.uvs = make([]model.UV, len(s.points))
	for i := range s.uvs {
		u, v := a[0].at(i)[0]*scale[0], a[0].at(i)[1]*scale[1]
		s.uvs[i] = model.UV{t.Offset[0] + cos*u + sin*v, t.Offset[1] - sin*u + cos*v}
	}
	return nil
}

func (r *reader) textureOf(index uint) *model.Texture {
	result := &model.Texture{From: r.File, URI: fmt.Sprint("texture ", index)}
	if index >= uint(len(r.Textures)) {
		result.Embedded = &model.Embedded{Err: errRange}
		return result
	}
	t := &r.Textures[index]
	if t.Sampler != nil && *t.Sampler < uint(len(r.Samplers)) {
		result.Wrap = [2]tiles.Wrap{wraps[r.Samplers[*t.Sampler].WrapS], wraps[r.Samplers[*t.Sampler].WrapT]}
	}
	i := r.imageOf(t)
	switch {
	case i == nil:
		result.Embedded = errNoSource
	case *i >= uint(len(r.Images)):
		result.Embedded = &model.Embedded{Err: errRange}
	case r.Images[*i].BufferView == nil && !IsDataURI(r.Images[*i].URI):
		result.URI = r.Images[*i].URI
		if r.isKTX2File(t, *i) {
			result.Embedded = r.embedded(*i)
		}
	default:
		result.URI = fmt.Sprint("image ", *i)
		result.Embedded = r.embedded(*i)
	}
	return result
}

var errNoSource = &model.Embedded{
	Err: errors.New("it has no JPEG, PNG, WebP or KTX2 image; convert it to one of these"),
}

// embedded loads an image, once.
func (r *reader) embedded(i uint) *model.Embedded {
	if r.images[i] != nil {
		return r.images[i]
	}
	e := new(model.Embedded)
	r.images[i] = e
	data, err := r.imageBytes(i)
	if err == nil {
		err = r.charge(len(data) / 8) // many images may share their bytes
	}
	if err == nil {
		e.Image, err = r.newImage(data)
	}
	e.Err = err
	return e
}

func (r *reader) imageBytes(i uint) ([]byte, error) {
	image := r.Images[i]
	switch {
	case image.BufferView != nil:
		return r.view(*image.BufferView)
	case IsDataURI(image.URI):
		return source.Inline(image.URI)
	}
	f, err := r.File.Resource(image.URI)
	if err != nil {
		return nil, err
	}
	data, err := f.Bytes()
	r.size += len(data)
	return data, err
}
