//go:build cgo

package subdiv

import (
	"cmp"
	"math"

	"citylod/internal/cage"
	"citylod/internal/vec"
)

// View is what levels are chosen for. Lengths are in the cage's own units and frame.
type View struct {
	Eye     [3]float64
	FovYDeg float64 // 0 means 60
	Height  int     // of the picture, in pixels
	// PixelError is the deviation from the limit surface that may show.
	PixelError float64
	// MaxFacets, unless it is 0, raises the pixel error until the facets are no more than that.
	MaxFacets int
}

// pixels is the size on screen of something as long as it is far.
func (v View) pixels() float64 {
	return float64(max(v.Height, 1)) / 2 / math.Tan(cmp.Or(v.FovYDeg, 60)*math.Pi/360)
}

func (v View) sight(origin vec.V) cage.Sight {
	return cage.Sight{Eye: vec.Of(v.Eye).Sub(origin), Slope: v.PixelError / v.pixels(), Facets: v.MaxFacets}
}

// LevelsFor returns the coarsest level for each chart that keeps to the view's pixel
// error, and the error that is left. It takes the nodes to be finished by [Limit] or
// [Displace], and a [Custom] scheme to be about as smooth as [Mixed].
//
// The first call, and the first after [Surface.Move], measures the charts on the CPU.
func (s *Surface) LevelsFor(v View) (levels []uint8, pixelError float64) {
	if s.gauges == nil {
		s.gauges = s.atlas.Gauges()
		for _, r := range s.finish {
			for chart := range s.gauges {
				addRelief(&s.gauges[chart], r.reliefM)
			}
		}
	}
	levels = make([]uint8, s.Charts())
	slope := cage.Levels(levels, s.gauges, v.sight(s.atlas.Origin))
	for chart := range levels {
		levels[chart] += uint8(s.atlas.Level)
	}
	return levels, slope * v.pixels()
}

// addRelief allows for a displacement that is no steeper than 45 degrees: a facet misses
// at most half its own width of it.
func addRelief(g *cage.Gauge, height float64) {
	width := g.Max.Sub(g.Min).Len()
	for level := range g.ErrorM {
		width /= 2
		g.ErrorM[level] += float32(min(height, width))
	}
	margin := vec.V{X: height, Y: height, Z: height}
	g.Min, g.Max = g.Min.Sub(margin), g.Max.Add(margin)
}
