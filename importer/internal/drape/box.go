package drape

import (
	"image"
	"math"
)

// pixel is a place in the picture, across and down.
type pixel [2]float64

// box is a rectangle of the picture.
type box struct{ lo, hi pixel }

var emptyBox = box{pixel{math.Inf(1), math.Inf(1)}, pixel{math.Inf(-1), math.Inf(-1)}}

func (b *box) add(p pixel) {
	for axis, x := range p {
		b.lo[axis] = min(b.lo[axis], x)
		b.hi[axis] = max(b.hi[axis], x)
	}
}

func (b box) diagonal() float64 {
	across, down := b.hi[0]-b.lo[0], b.hi[1]-b.lo[1]
	return math.Sqrt(float64(across*across) + float64(down*down))
}

// pixels returns those within a margin of the box.
func (b box) pixels(margin float64) image.Rectangle {
	whole := func(x float64) int { return int(min(max(x, math.MinInt32), math.MaxInt32)) }
	return image.Rect(
		whole(math.Floor(b.lo[0]-margin)), whole(math.Floor(b.lo[1]-margin)),
		whole(math.Ceil(b.hi[0]+margin)), whole(math.Ceil(b.hi[1]+margin)))
}

// reach returns the pixels that a triangle may show if its longest edge lies in the box.
func (b box) reach() image.Rectangle { return b.pixels(b.diagonal() + filterMargin) }
