// Package imagediff measures how different two pictures of one view look.
//
// Both are blurred in linear light, as the eye would mix them, and compared in CIELAB by the CIE76 distance.
// The blur makes an edge that has moved by a pixel cost little, while a wrong pattern or shade still shows.
package imagediff

import (
	"fmt"
	"image"
	"math"
)

// WrongAbove is the CIE76 distance above which a pixel counts as wrong.
// It is several times the least that can be noticed, which is about 2.3.
const WrongAbove = 8

// Difference is one blurred picture less another, pixel by pixel, in CIELAB.
type Difference struct {
	pixels []lab
}

// Score summarises a [Difference].
type Score struct {
	Wrong      float64 // the share of pixels above [WrongAbove], from 0 to 1
	MeanDeltaE float64 // the mean CIE76 distance
}

// Between returns the difference of an sRGB picture from a reference of the same size. It ignores alpha.
func Between(picture, reference *image.RGBA) (Difference, error) {
	size := picture.Rect.Size()
	if size != reference.Rect.Size() || picture.Rect.Empty() {
		return Difference{}, fmt.Errorf("cannot compare a picture of %dx%d pixels with one of %dx%d",
			size.X, size.Y, reference.Rect.Dx(), reference.Rect.Dy())
	}
	pixels := make([]lab, size.X*size.Y)
	pictureBlur := newBlur(picture)
	referenceBlur := newBlur(reference)
	for y := range size.Y {
		pictureRow := pictureBlur.row(y)
		referenceRow := referenceBlur.row(y)
		for x := range size.X {
			a := linearRGB(pictureRow[channels*x:])
			b := linearRGB(referenceRow[channels*x:])
			if a != b {
				pixels[y*size.X+x] = a.lab().sub(b.lab())
			}
		}
	}
	return Difference{pixels}, nil
}

// Score counts the wrong pixels, and takes the mean distance.
func (d Difference) Score() Score {
	var t tally
	for _, p := range d.pixels {
		t.add(p)
	}
	return t.score()
}

// ChangeSince scores the popping between two frames of one size: the change of the picture since the previous
// frame, less the change of the reference. An error that stays as it was costs nothing here.
func (d Difference) ChangeSince(previous Difference) Score {
	var t tally
	for i, p := range d.pixels {
		t.add(p.sub(previous.pixels[i]))
	}
	return t.score()
}

// OwnChangeSince returns the share of pixels that pop, as in [Difference.ChangeSince], and at which the picture has
// changed more than the reference. It leaves out where the reference flickers and the picture is steadier.
// pictureChange is the picture less its own previous frame.
func (d Difference) OwnChangeSince(previous, pictureChange Difference) float64 {
	popping := 0
	for i, p := range d.pixels {
		pop := p.sub(previous.pixels[i])
		own := pictureChange.pixels[i]
		if pop.squared() > WrongAbove*WrongAbove && own.squared() > own.sub(pop).squared() {
			popping++
		}
	}
	return float64(popping) / float64(len(d.pixels))
}

// tally accumulates a [Score].
type tally struct {
	pixels, wrong int
	sum           float64
}

func (t *tally) add(difference lab) {
	squared := difference.squared()
	t.pixels++
	t.sum += math.Sqrt(float64(squared))
	if squared > WrongAbove*WrongAbove {
		t.wrong++
	}
}

func (t *tally) score() Score {
	return Score{Wrong: float64(t.wrong) / float64(t.pixels), MeanDeltaE: t.sum / float64(t.pixels)}
}
