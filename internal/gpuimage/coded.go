package gpuimage

import (
	"image"
	"sync"
	"sync/atomic"
	"weak"
)

// Coded is an atlas that stays in memory only as the bytes that it is decoded from. Its texels wait for one upload,
// and are made again for any other, such as that after the loss of a device.
type Coded struct {
	size    image.Point
	format  Format
	decode  func() (*image.RGBA, error)
	waiting atomic.Pointer[Texels]

	imageMutex sync.Mutex
	image      weak.Pointer[image.RGBA] // the one that Image last returned
}

// NewCoded decodes an atlas and makes its texels, in a block-compressed format if compress is set.
// Each call of decode must give a new image with the same pixels.
func NewCoded(decode func() (*image.RGBA, error), compress bool) (*Coded, error) {
	m, err := decode()
	if err != nil {
		return nil, err
	}
	c := &Coded{size: m.Rect.Size(), decode: decode}
	texels := toTexels(m, compress)
	c.format = texels.Format
	c.waiting.Store(texels)
	return c, nil
}

// Size returns the width and height in texels.
func (c *Coded) Size() image.Point { return c.size }

// Format returns that of the texels.
func (c *Coded) Format() Format { return c.format }

// Image decodes the atlas, unless a caller still holds the image from an earlier call.
func (c *Coded) Image() *image.RGBA {
	c.imageMutex.Lock()
	defer c.imageMutex.Unlock()
	m := c.image.Value()
	if m == nil {
		m = c.decodeAgain()
		c.image = weak.Make(m)
	}
	return m
}

// TakeTexels returns the atlas for upload, and keeps no copy. A device that cannot decompress gets RGBA8.
func (c *Coded) TakeTexels(canDecompress bool) Texels {
	compress := c.format != RGBA8
	texels := c.waiting.Swap(nil)
	if texels == nil || compress && !canDecompress {
		texels = toTexels(c.decodeAgain(), compress && canDecompress)
	}
	return *texels
}

// DropTexels frees the texels, if they still wait for their upload.
func (c *Coded) DropTexels() { c.waiting.Store(nil) }

func (c *Coded) decodeAgain() *image.RGBA {
	m, err := c.decode()
	if err != nil {
		panic("gpuimage: an atlas that was decoded once now fails: " + err.Error())
	}
	return m
}
