package raster

import (
	"iter"
	"math"
	"math/bits"

	"citylod/internal/vec"
	"citylod/shading"
)

// WordPixels is how many pixels a word of [Image.Covered] stands for.
const WordPixels = 64

// Image says which triangle is nearest in each pixel. The zero value is ready to be drawn into.
type Image struct {
	Camera Camera
	// Pixels has rows of Pitch pixels, which is a multiple of WordPixels. Masked by NumberMask, a pixel
	// is its triangle's number plus one, or 0 if it is empty.
	Pixels     []uint32
	Pitch      int
	NumberMask uint32
	// Covered has a bit for each pixel, lowest first, which is set if it is not empty.
	Covered []uint64

	mesh *Mesh
}

// Draw replaces the image by the front faces of m. A transparent face covers its opacity's share of its pixels.
func (im *Image) Draw(c Camera, m *Mesh) {
	p := im.begin(c, m)
	drawOpaque(&p, m.opaque.list, im.Pixels, im.Covered)
	drawBatches(&p, m.transparent.list, im.Pixels, im.Covered, im.seenThrough)
}

// begin empties the image, and sizes it for a camera.
func (im *Image) begin(c Camera, m *Mesh) projection {
	for i, word := range im.Covered {
		if word != 0 {
			clear(im.Pixels[i*WordPixels:][:WordPixels])
			im.Covered[i] = 0
		}
	}
	im.Camera = c
	im.mesh = m
	im.Pitch = (c.Width + WordPixels - 1) / WordPixels * WordPixels
	im.NumberMask = 1<<m.numberBits - 1
	size := im.Pitch * c.Height
	if cap(im.Pixels) < size {
		room := min(2*size, MaxSide*MaxSide) // so that images of about this size need no other
		im.Pixels = make([]uint32, room)
		im.Covered = make([]uint64, room/WordPixels)
	}
	im.Pixels = im.Pixels[:size]
	im.Covered = im.Covered[:size/WordPixels]
	return c.projection(m, im.Pitch)
}

// seenThrough says whether a transparent face leaves a pixel free. The choice depends on the feature and not on the
// triangle, so all levels of a mesh make the same, and a subsampled camera makes that of the original.
func (im *Image) seenThrough(number uint32, x, y int32) bool {
	face := im.mesh.faces[im.mesh.sources[number-1]]
	hash := uint32(y*MaxSide+x)*uint32(im.Camera.step)*0x9e3779b1 ^ face.Feature*0x85ebca6b
	hash = (hash ^ hash>>15) * 0xc2b2ae35
	return float64(hash) >= face.Material.Opacity()*(1<<32)
}

// All yields the index and the triangle of each pixel that is not empty.
func (im *Image) All() iter.Seq2[int, uint32] {
	return func(yield func(int, uint32) bool) {
		for i, word := range im.Covered {
			for ; word != 0; word &= word - 1 {
				index := i*WordPixels + bits.TrailingZeros64(word)
				if !yield(index, im.Pixels[index]&im.NumberMask-1) {
					return
				}
			}
		}
	}
}

// CoveredPixels counts those that are not empty.
func (im *Image) CoveredPixels() (count int) {
	for _, word := range im.Covered {
		count += bits.OnesCount64(word)
	}
	return count
}

// Shows says whether one of the four pixels around a point has nothing that is over a pixel's size in front of it.
func (im *Image) Shows(at shading.Point) bool {
	c := &im.Camera
	p := vec.OfGrid(at)
	x, y := c.project(p)
	left, bottom := int(x), int(y)
	if left < 0 || bottom < 0 || left+1 >= c.Width || bottom+1 >= c.Height {
		return true
	}
	risePerRow := c.PixelSize * math.Sqrt(1-c.Toward.Z*c.Toward.Z)
	for row := bottom; row <= bottom+1; row++ {
		// In this row, a surface of this height is a pixel's size nearer than the point.
		height := p.Z + (float64(row)-y)*risePerRow + c.PixelSize*c.Toward.Z
		stored := (height-im.mesh.origin.Z)*float64(im.mesh.heightScale) + float64(im.mesh.heightOffset)
		for _, pixel := range im.Pixels[row*im.Pitch+left:][:2] {
			if pixel == 0 || float64(pixel>>im.mesh.numberBits) < stored {
				return true
			}
		}
	}
	return false
}
