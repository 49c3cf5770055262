package profile

import (
	"image"

	"github.com/klauspost/compress/s2"

	"citylod/internal/imagediff"
)

// sameColour is the rounding that two pipelines may differ by, out of 255.
const sameColour = 2

// packedPicture is one frame's image, compressed so that those of a whole flight fit in memory.
type packedPicture struct {
	frame  int
	bounds image.Rectangle
	packed []byte
}

func pack(frame int, img *image.RGBA) packedPicture {
	return packedPicture{frame, img.Rect, append([]byte(nil), s2.Encode(nil, img.Pix)...)}
}

func (p packedPicture) unpack() (*image.RGBA, error) {
	pix, err := s2.Decode(nil, p.packed)
	return &image.RGBA{Pix: pix, Stride: 4 * p.bounds.Dx(), Rect: p.bounds}, err
}

// comparison compares the pictures of a flight with a reference's, one frame after the other.
type comparison struct {
	previous        imagediff.Difference
	previousPicture *image.RGBA // nil before the first frame
}

// record notes in f how its picture differs from the reference's, and how that changed since the previous frame.
func (c *comparison) record(f *Frame, own packedPicture, reference *image.RGBA) error {
	picture, err := own.unpack()
	if err != nil {
		return err
	}
	difference, err := imagediff.Between(picture, reference)
	if err != nil {
		return err
	}
	score := difference.Score()
	f.WrongPixels = &score.Wrong
	f.MeanDeltaE = &score.MeanDeltaE
	f.PoppingPixels = new(0.0)
	f.OwnPoppingPixels = new(0.0)
	if c.previousPicture != nil {
		change, err := imagediff.Between(picture, c.previousPicture)
		if err != nil {
			return err
		}
		*f.PoppingPixels = difference.ChangeSince(c.previous).Wrong
		*f.OwnPoppingPixels = difference.OwnChangeSince(c.previous, change)
	}
	c.previous = difference
	c.previousPicture = picture
	f.recordChannelDifference(picture, reference)
	return nil
}

// recordChannelDifference compares two pictures of one size channel by channel, with no blur.
func (f *Frame) recordChannelDifference(a, b *image.RGBA) {
	var changed, total int
	for i := 0; i < len(a.Pix); i += 4 {
		worst := 0
		for k := i; k < i+3; k++ {
			gap := int(max(a.Pix[k], b.Pix[k]) - min(a.Pix[k], b.Pix[k]))
			worst = max(worst, gap)
			total += gap
		}
		if worst > sameColour {
			changed++
		}
	}
	pixels := float64(len(a.Pix) / 4)
	f.PixelsDiffering = new(float64(changed) / pixels)
	f.MeanDifference = new(float64(total) / (3 * 255 * pixels))
}
