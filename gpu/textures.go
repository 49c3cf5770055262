//go:build cgo

package gpu

import (
	"fmt"
	"image"
	"slices"

	"citylod/gpu/internal/vk"
	"citylod/internal/gpuimage"
)

// maxTextureSide is the largest power of two that fits the 15 bits of a chart's height.
const maxTextureSide = 1 << 14

// A texture is an atlas or an overlay's panel on the device.
type texture struct {
	vk.Owner
	set       vk.DescriptorSet
	users     int // the uploaded meshes that have it
	lastFrame int // the last frame that may read it, once it is retired
}

// An atlasKey tells apart what is uploaded. A decoded atlas is uploaded without a look at its alpha, unless its
// mesh has transparency.
type atlasKey struct {
	atlas     gpuimage.Atlas
	withAlpha bool
}

type textures struct {
	layout  vk.SetLayout
	sampler vk.Sampler
	atlases map[atlasKey]*texture
	panels  map[*image.RGBA]*texture
	blank   *texture // for the attribute shaders, where there is no atlas
	retired []*texture
}

func (s *session) createTextures() {
	t := &s.textures
	*t = textures{
		layout:  s.NewSetLayout(vk.SampledImage),
		sampler: s.NewSampler(&s.Owner, vk.Linear),
		atlases: map[atlasKey]*texture{},
		panels:  map[*image.RGBA]*texture{},
	}
	s.Own(func() {
		retireUnless(s, t.atlases, nil)
		retireUnless(s, t.panels, nil)
		for _, old := range append(t.retired, t.blank) {
			if old != nil {
				old.Destroy()
			}
		}
	})
}

func (s *session) checkImage(what string, size image.Point) error {
	limit := min(s.Limits.ImageSide, maxTextureSide)
	if min(size.X, size.Y) < 1 || max(size.X, size.Y) > limit {
		return fmt.Errorf("cannot upload %s of %dx%d pixels: %s allows 1 to %d a side",
			what, size.X, size.Y, s.Name, limit)
	}
	return nil
}

// atlasOf returns an atlas's texture, and uploads it unless another mesh has.
func (s *session) atlasOf(f *frame, atlas gpuimage.Atlas, withAlpha bool) *texture {
	coded, isCoded := atlas.(*gpuimage.Coded)
	key := atlasKey{atlas, withAlpha && !isCoded}
	uploaded := s.textures.atlases[key]
	if uploaded != nil {
		return uploaded
	}
	var texels gpuimage.Texels
	if isCoded {
		texels = coded.TakeTexels(s.BlockCompression)
	} else {
		texels = gpuimage.Decoded{Pixels: atlas.Image()}.Texels(withAlpha)
	}
	if texels.Format == gpuimage.RGBA8 {
		uploaded = s.newTexture(f, texels.Pixels, vk.RGBA8SRGB, gpuimage.MipLevels(atlas.Size()))
	} else {
		uploaded = s.newCompressedTexture(f, texels, atlas.Size())
	}
	s.textures.atlases[key] = uploaded
	return uploaded
}

// dropUnusedTextures retires the atlases that no mesh uses and the panels that are no
// longer shown, and frees what no frame in flight reads.
func (s *session) dropUnusedTextures(panels []*image.RGBA) {
	t := &s.textures
	retireUnless(s, t.atlases, func(_ atlasKey, atlas *texture) bool { return atlas.users > 0 })
	retireUnless(s, t.panels, func(m *image.RGBA, _ *texture) bool { return slices.Contains(panels, m) })
	t.retired = slices.DeleteFunc(t.retired, func(old *texture) bool {
		unused := s.hasFinished(old.lastFrame)
		if unused {
			old.Destroy()
		}
		return unused
	})
}

func retireUnless[K comparable](s *session, list map[K]*texture, keep func(K, *texture) bool) {
	for key, t := range list {
		if keep == nil || !keep(key, t) {
			t.lastFrame = s.frameCount - 1
			s.textures.retired = append(s.textures.retired, t)
			delete(list, key)
		}
	}
}

// newTexture records the upload of an image, and the making of its mip levels.
func (s *session) newTexture(f *frame, pixels *image.RGBA, format vk.Format, levels int) *texture {
	size := pixels.Rect.Size()
	t, onDevice := s.allocateTexture(size, levels, format, vk.CopySource)
	f.UploadImage(onDevice, pixels)
	f.stats.UploadBytes += int64(4 * size.X * size.Y)
	return t
}

// newCompressedTexture records the upload of a block-compressed atlas.
func (s *session) newCompressedTexture(f *frame, texels gpuimage.Texels, size image.Point) *texture {
	format := vk.BC1SRGB
	if texels.Format == gpuimage.BC3 {
		format = vk.BC3SRGB
	}
	t, onDevice := s.allocateTexture(size, gpuimage.MipLevels(size), format, 0)
	f.UploadLevels(onDevice, texels.Blocks, texels.Format.LevelBytes)
	f.stats.UploadBytes += int64(len(texels.Blocks))
	return t
}

// allocateTexture returns a texture and its empty image, which can be sampled and copied to, and has any other usage.
func (s *session) allocateTexture(
	size image.Point, levels int, format vk.Format, otherUsage vk.ImageUsage,
) (*texture, vk.Image) {
	t := &texture{}
	onDevice := s.NewImage(&t.Owner, size, levels, format, vk.Sampled|vk.CopyTarget|otherUsage)
	t.set = s.NewSet(&t.Owner, s.textures.layout)
	s.BindImage(t.set, 0, onDevice, s.textures.sampler)
	return t, onDevice
}
