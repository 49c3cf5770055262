package drape

import (
	"bytes"
	"context"
	"image"
	"image/png"
	"slices"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"citylod/shading"
	"citylod/tiles"
)

// sharedImages is how many shared windows are kept for the features that follow. Each takes 0.7 MB.
const sharedImages = 48

// windowImage is the picture in a window.
type windowImage struct {
	image  *tiles.Image // nil if the window has no data
	pixels image.Rectangle
	// hasData is by pixel, row by row. It is nil if all have.
	hasData []bool
}

// showsData says whether any of some pixels of the window has data.
func (w *windowImage) showsData(r image.Rectangle) bool {
	if w.image == nil || r.Empty() {
		return false
	}
	if w.hasData == nil {
		return true
	}
	r = r.Sub(w.pixels.Min)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		if slices.Contains(w.hasData[y*w.pixels.Dx():][r.Min.X:r.Max.X], true) {
			return true
		}
	}
	return false
}

// images makes those of windows. It is safe for concurrent use.
type images struct {
	picture Picture
	// shared has only windows without gaps, since others depend on a feature's colour.
	shared  *lru.Cache[image.Rectangle, *windowImage]
	buffers encoderBuffers
}

func newImages(picture Picture) *images {
	shared, _ := lru.New[image.Rectangle, *windowImage](sharedImages) // the size is valid
	return &images{picture: picture, shared: shared}
}

func (m *images) load(ctx context.Context, w *window) (*windowImage, error) {
	if known, found := m.shared.Get(w.pixels); found {
		return known, nil
	}
	loaded := &windowImage{pixels: w.pixels}
	if w.pixels.Empty() || !m.picture.Touches(w.pixels) {
		return loaded, nil
	}
	colours, err := m.picture.Colours(ctx, w.pixels)
	if err != nil {
		return nil, err
	}
	if !colours.Opaque() {
		if loaded.hasData = fillGaps(colours, w.plain); !slices.Contains(loaded.hasData, true) {
			return loaded, nil
		}
	}
	// The file waits in the work folder until its leaf is built. Deflate would take longer than all the rest of
	// draping, and saves little on a photograph.
	encoder := png.Encoder{CompressionLevel: png.NoCompression, BufferPool: &m.buffers}
	file := bytes.NewBuffer(make([]byte, 0, len(colours.Pix)))
	if err := encoder.Encode(file, colours); err != nil {
		return nil, err
	}
	if loaded.image, err = tiles.NewImage(file.Bytes()); err != nil {
		return nil, err
	}
	if w.shared && loaded.hasData == nil {
		m.shared.Add(w.pixels, loaded)
	}
	return loaded, nil
}

// fillGaps gives a colour to the pixels that have no data, and returns which had.
func fillGaps(m *image.RGBA, colour shading.Material) (hasData []bool) {
	r, g, b := colour.RGB()
	hasData = make([]bool, 0, m.Rect.Dx()*m.Rect.Dy())
	for y := range m.Rect.Dy() {
		for texel := range slices.Chunk(m.Pix[y*m.Stride:][:4*m.Rect.Dx()], 4) {
			hasData = append(hasData, texel[3] != 0)
			if texel[3] == 0 {
				copy(texel, []uint8{r, g, b, 255})
			}
		}
	}
	return hasData
}

// encoderBuffers is a [png.EncoderBufferPool]. Making an encoder takes longer than encoding a roof.
type encoderBuffers struct{ pool sync.Pool }

func (b *encoderBuffers) Get() *png.EncoderBuffer {
	buffer, _ := b.pool.Get().(*png.EncoderBuffer)
	return buffer
}

func (b *encoderBuffers) Put(buffer *png.EncoderBuffer) { b.pool.Put(buffer) }
