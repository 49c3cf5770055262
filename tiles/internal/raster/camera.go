// Package raster draws the numbers of a mesh's triangles, as an orthographic camera sees them from the air.
//
// It tests edge functions in fixed point, after Pineda, "A Parallel Algorithm for Polygon Rasterization" (1988),
// eight triangles or eight pixels at a time. A pixel is one word with the surface's height above the triangle's number.
// Along a ray that comes from above, what is higher is nearer, so the depth test is a maximum. Heights need fewer bits
// than distances would, since a city is flat.
package raster

import (
	"math"
	"math/bits"

	"citylod/internal/aabb"
	"citylod/internal/vec"
)

const (
	// MaxSide bounds an image's width and height, and so its memory to 16 MiB.
	MaxSide = 2048
	// padding is the pixels added to each dimension, so that nothing in the camera's box touches the image's edge.
	padding = 8
	// coordinateBits is the size of a fixed-point coordinate. With more, an edge function would overflow 32 bits.
	coordinateBits = 15
)

// Camera is orthographic. Pixel centres are at whole coordinates, counted from the lower left.
type Camera struct {
	// Toward is the unit vector from the scene to the eye.
	Toward        vec.V
	Width, Height int
	// PixelSize is in grid units.
	PixelSize float64

	// right and up are in pixels for each grid unit. The grid's origin is at offsetX, offsetY.
	right, up        vec.V
	offsetX, offsetY float64
	// step is how many pixels of the camera that this one subsamples lie between two of its own.
	step int
}

// NewCamera looks at a box with pixels of the given size, or larger if the image would be too large.
// The angles are in radians, and the elevation lies between 0 and a right angle.
func NewCamera(box aabb.Box, azimuth, elevation, pixelSize float64) Camera {
	toward := vec.V{
		X: math.Cos(azimuth) * math.Cos(elevation),
		Y: math.Sin(azimuth) * math.Cos(elevation),
		Z: math.Sin(elevation),
	}
	right := vec.V{Z: 1}.Cross(toward).Unit()
	up := toward.Cross(right)
	size := vec.OfGrid(box.Max).Sub(vec.OfGrid(box.Min))
	centre := vec.OfGrid(box.Min).Add(size.Scale(0.5))
	span := func(d vec.V) float64 { return math.Abs(d.X)*size.X + math.Abs(d.Y)*size.Y + math.Abs(d.Z)*size.Z }
	// A box of no size still gets a pixel that can be divided by.
	const minPixelSize = 1e-3
	pixelSize = max(pixelSize, max(span(right), span(up))/(MaxSide-padding), minPixelSize)
	c := Camera{
		Toward:    toward,
		Width:     int(span(right)/pixelSize) + padding,
		Height:    int(span(up)/pixelSize) + padding,
		PixelSize: pixelSize,
		right:     right.Scale(1 / pixelSize),
		up:        up.Scale(1 / pixelSize),
		step:      1,
	}
	c.offsetX = float64(c.Width)/2 - c.right.Dot(centre)
	c.offsetY = float64(c.Height)/2 - c.up.Dot(centre)
	return c
}

// Subsampled returns a camera whose pixel x, y has the centre of c's pixel step×x, step×y.
func (c Camera) Subsampled(step int) Camera {
	scale := 1 / float64(step)
	c.Width = (c.Width + step - 1) / step
	c.Height = (c.Height + step - 1) / step
	c.PixelSize *= float64(step)
	c.right = c.right.Scale(scale)
	c.up = c.up.Scale(scale)
	c.offsetX *= scale
	c.offsetY *= scale
	c.step *= step
	return c
}

// project returns where a point is in the image.
func (c *Camera) project(p vec.V) (x, y float64) {
	return c.right.Dot(p) + c.offsetX, c.up.Dot(p) + c.offsetY
}

// projection is what the kernels need to know of a camera, a mesh and an image.
type projection struct {
	// A vertex is at rightX×x + rightY×y + offsetX across, and likewise up, in subpixels, within 0 and maxX or maxY.
	rightX, rightY, offsetX, maxX float32
	upX, upY, upZ, offsetY, maxY  float32
	// Its height, as a pixel holds it, is heightScale×z + heightOffset.
	heightScale, heightOffset float32
	subpixelBits, numberBits  uint64
	pitch                     uint64
}

func (c *Camera) projection(m *Mesh, pitch int) projection {
	subpixelBits := coordinateBits - bits.Len(uint(max(pitch, c.Height)-1))
	subpixels := float64(int(1) << subpixelBits)
	right := c.right.Scale(subpixels)
	up := c.up.Scale(subpixels)
	x, y := c.project(m.origin)
	const rounding = 0.5 // the kernels truncate
	return projection{
		rightX:       float32(right.X),
		rightY:       float32(right.Y),
		offsetX:      float32(x*subpixels + rounding),
		maxX:         float32((c.Width - 1) << subpixelBits),
		upX:          float32(up.X),
		upY:          float32(up.Y),
		upZ:          float32(up.Z),
		offsetY:      float32(y*subpixels + rounding),
		maxY:         float32((c.Height - 1) << subpixelBits),
		heightScale:  m.heightScale,
		heightOffset: m.heightOffset,
		subpixelBits: uint64(subpixelBits),
		numberBits:   uint64(m.numberBits),
		pitch:        uint64(pitch),
	}
}
