package profile

import (
	"errors"
	"image"

	"github.com/klauspost/compress/s2"
)

// Difference compares a frame's picture with the same frame of another run.
type Difference struct {
	Pixels float64 `json:"pixels"` // the share of pixels with a channel more than 2/255 apart
	Mean   float64 `json:"mean"`   // the mean difference of a channel, from 0 to 1
}

// sameColour is the rounding that two pipelines may differ by, out of 255.
const sameColour = 2

// picture is one frame's image, packed so that a whole flight's fit in memory.
type picture struct {
	frame  int
	bounds image.Rectangle
	packed []byte
}

func pack(frame int, img *image.RGBA) picture {
	return picture{frame, img.Rect, append([]byte(nil), s2.Encode(nil, img.Pix)...)}
}

func (p picture) unpack() (*image.RGBA, error) {
	pix, err := s2.Decode(nil, p.packed)
	return &image.RGBA{Pix: pix, Stride: 4 * p.bounds.Dx(), Rect: p.bounds}, err
}

// Differ records in each frame how its picture differs from the reference's.
// Both runs must have kept all their pictures, at one size.
func (r *Result) Differ(reference *Result) error {
	if len(r.pictures) != r.Frames || len(reference.pictures) != r.Frames || r.pictures[0].bounds != reference.pictures[0].bounds {
		return errors.New("an image difference needs two runs of the same size and length that kept every picture")
	}
	for i := range r.PerFrame {
		a, errA := r.pictures[i].unpack()
		b, errB := reference.pictures[i].unpack()
		if err := errors.Join(errA, errB); err != nil {
			return err
		}
		r.PerFrame[i].Difference = new(differ(a, b))
	}
	r.summarise()
	return nil
}

func differ(a, b *image.RGBA) Difference {
	var changed, total int
	for i := 0; i < len(a.Pix); i += 4 {
		worst := 0
		for k := i; k < i+3; k++ {
			gap := int(max(a.Pix[k], b.Pix[k]) - min(a.Pix[k], b.Pix[k]))
			worst, total = max(worst, gap), total+gap
		}
		if worst > sameColour {
			changed++
		}
	}
	pixels := float64(len(a.Pix) / 4)
	return Difference{Pixels: float64(changed) / pixels, Mean: float64(total) / (3 * 255 * pixels)}
}
