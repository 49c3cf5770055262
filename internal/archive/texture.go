package archive

import (
	"fmt"
	"image"

	"citylod/internal/archive/imagecodec"
	"citylod/internal/archive/uvcodec"
	"citylod/shading"
)

// Texture is the image on one level of a tile. It needs no chunk of any other level's
// texture, but neighbouring levels often have the same image.
type Texture struct {
	// Mapping places the level's triangles in the atlas, which Image holds. An opaque photograph is
	// a JPEG file; [Texture.DecodeImage] reads every coding.
	Mapping, Image Chunk
	Width, Height  uint32
}

// DecodeImage verifies and decodes the atlas.
func (t *Texture) DecodeImage(data []byte) (*image.RGBA, error) {
	if err := t.Image.Verify(data); err != nil {
		return nil, err
	}
	out, err := imagecodec.Decode(data, image.Pt(int(t.Width), int(t.Height)))
	if err != nil {
		return nil, fmt.Errorf("%w: the image at offset %d: %w", ErrCorrupt, t.Image.Offset, err)
	}
	return out, nil
}

// Apply verifies and decodes the mapping, and gives the texture to m, which is the
// level's mesh. atlas is from [Texture.DecodeImage], and is not copied.
func (t *Texture) Apply(m *shading.Mesh, mapping []byte, atlas *image.RGBA) error {
	if err := t.Mapping.Verify(mapping); err != nil {
		return err
	}
	texture, err := uvcodec.Decode(mapping, m, atlas)
	if err != nil {
		return fmt.Errorf("%w: at offset %d: %w", ErrCorrupt, t.Mapping.Offset, err)
	}
	m.Texture = texture
	return nil
}

func (a *Archive) readAtlas(t *Texture) (*image.RGBA, error) {
	data, err := a.Read(t.Image)
	if err != nil {
		return nil, err
	}
	return t.DecodeImage(data)
}

func (a *Archive) applyTexture(m *shading.Mesh, t *Texture, atlas *image.RGBA) error {
	data, err := a.Read(t.Mapping)
	if err != nil {
		return err
	}
	return t.Apply(m, data, atlas)
}
