package cage

import (
	"sort"

	"citylod/internal/portable"
	"citylod/internal/vec"
)

// Where there would be too many facets, the slope is raised in steps. Smaller ones would use the facets allowed more
// fully, and lengthen the search. The last step is far beyond any error.
const (
	minSlope      = 1e-6
	relaxStep     = 1.2
	maxRelaxSteps = 255
)

// Tolerance is what a viewer asks of a surface. Eye counts from the atlas's origin.
type Tolerance struct {
	Eye vec.V
	// Slope is the error allowed for each metre of distance.
	Slope float64
	// Facets, unless it is 0, is the most that the levels may come to. Level 0 is always allowed.
	Facets int
}

func (s *Tolerance) distance(chart *ChartError) float64 {
	const nearestM = 0.5 // as for a tile
	toBox := s.Eye.Max(chart.Min).Min(chart.Max).Sub(s.Eye).Len()
	size := chart.Max.Sub(chart.Min).Len()
	return max(toBox, min(nearestM, size), 1e-9)
}

// Levels fills in the coarsest level for each chart that satisfies s, or all but its Slope,
// and returns their [Slope].
func Levels(levels []uint8, chartErrors []ChartError, s Tolerance) float64 {
	fits := func(allowed float64) bool {
		facets := 0
		for i := range chartErrors {
			chart := &chartErrors[i]
			level := 0
			most := allowed * s.distance(chart)
			for level < MaxLevel && float64(chart.ErrorM[level]) > most {
				level++
			}
			levels[i] = uint8(level)
			facets += 1 << (2 * level)
		}
		return s.Facets == 0 || facets <= max(s.Facets, len(chartErrors))
	}
	if !fits(s.Slope) {
		relaxed := func(steps int) float64 { return max(s.Slope, minSlope) * portable.Pow(relaxStep, float64(steps)) }
		steps := sort.Search(maxRelaxSteps, func(steps int) bool { return fits(relaxed(steps)) })
		fits(relaxed(steps)) // leaves those levels filled in
	}
	return Slope(levels, chartErrors, s)
}

// Slope returns the largest error of some levels, for each metre of distance.
func Slope(levels []uint8, chartErrors []ChartError, s Tolerance) (slope float64) {
	for chart, level := range levels {
		slope = max(slope, float64(chartErrors[chart].ErrorM[level])/s.distance(&chartErrors[chart]))
	}
	return slope
}
