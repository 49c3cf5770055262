package importer

// An outlier is an object in a region that holds hardly anything, when the rest of its file lies
// elsewhere. Objects are held back until their region is confirmed, so it makes no difference if
// the outlier comes first.

import (
	"fmt"
	"math"
	"slices"

	"citylod/importer/internal/model"
	"citylod/internal/portable"
	"citylod/internal/vec"
)

// The size of a cell. Smaller cells would find nearer outliers, but mistake outlying villages and summits for them.
const (
	cellAcrossM = 100_000
	cellUpM     = 4_000
)

// A region is confirmed by more than a stray error would put there: so many objects, one object of so
// many triangles, or so many bytes of images. These also bound the memory that held objects take.
const (
	confirmingObjects    = 32
	confirmingTriangles  = 10_000
	confirmingImageBytes = 16 << 20
)

// tinyModelM is the size below which a model is likely to be in the wrong unit.
const tinyModelM = 0.5

// cell is a block of space.
type cell [3]int

// region is the cell of its first object and those around it.
type region struct {
	held       []meshedFeature
	imageBytes int // of the held objects
	confirmed  bool
}

// passOrHold passes a feature on if its region is confirmed, or is by this feature. Otherwise it keeps a copy.
func (c *collector) passOrHold(r *meshedFeature) error {
	area := c.regionOf(r.lo.Add(r.hi).Scale(0.5))
	if area.confirmed || c.keepFar {
		return c.pass(r)
	}
	for _, texture := range r.Paints {
		area.imageBytes += texture.Image.Bytes()
	}
	confirms := len(area.held)+1 >= confirmingObjects ||
		len(r.Triangles) >= confirmingTriangles ||
		area.imageBytes >= confirmingImageBytes
	if !confirms {
		area.held = append(area.held, r.clone())
		return nil
	}
	if err := c.confirm(area); err != nil {
		return err
	}
	return c.pass(r)
}

// regionOf returns the region that a point lies in. A new one takes the free cells among the 27 around the point.
func (c *collector) regionOf(p vec.V) *region {
	at := cell{int(math.Floor(p.X / cellAcrossM)), int(math.Floor(p.Y / cellAcrossM)), int(math.Floor(p.Z / cellUpM))}
	if area := c.regions[at]; area != nil {
		return area
	}
	area := new(region)
	c.waiting = append(c.waiting, area)
	for i := range 27 {
		neighbour := cell{at[0] + i%3 - 1, at[1] + i/3%3 - 1, at[2] + i/9 - 1}
		if c.regions[neighbour] == nil {
			c.regions[neighbour] = area
		}
	}
	return area
}

// confirm passes on what a region holds.
func (c *collector) confirm(area *region) error {
	for i := range area.held {
		if err := c.pass(&area.held[i]); err != nil {
			return err
		}
	}
	*area = region{confirmed: true}
	return nil
}

// flush decides on the regions that were never confirmed, the fullest first.
func (c *collector) flush() error {
	slices.SortStableFunc(c.waiting, func(a, b *region) int { return len(b.held) - len(a.held) })
	for _, area := range c.waiting {
		var kept []meshedFeature
		for _, r := range area.held {
			fileIsElsewhere := c.passedByFile[r.from] >= 2*len(area.held)
			if !fileIsElsewhere || c.near(r.lo) {
				kept = append(kept, r)
				continue
			}
			if err := c.warn(model.Outlier, 1, r.from, r.ID); err != nil {
				return err
			}
		}
		area.held = kept
		if err := c.confirm(area); err != nil {
			return err
		}
	}
	size := c.hi.Sub(c.lo).Len()
	if size > 0 && size < tinyModelM {
		c.tally.warn(model.TinyModel, 1, "all inputs", fmt.Sprintf("%.3f m across", size))
	}
	return nil
}

// near reports whether p is within a cell's size of the box around what has been passed on.
func (c *collector) near(p vec.V) bool {
	d := p.Sub(p.Max(c.lo).Min(c.hi))
	return portable.Hypot(d.X, d.Y) < cellAcrossM && math.Abs(d.Z) < cellUpM
}
