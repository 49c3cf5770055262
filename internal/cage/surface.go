package cage

import (
	"slices"

	"citylod/internal/vec"
	"citylod/shading"
)

const (
	// fullDetail is the share of its size within which a surface counts as exact. No view
	// of the whole shows more, and a close view needs as many facets for a part.
	fullDetail = 1.0 / 16384
	// standInDetail is the share that a stand-in aims at, within standInTriangles.
	standInDetail    = 1.0 / 64
	standInTriangles = 8192
)

// Surface is the limit surface of an archive's cage: Loop's if it has only triangles,
// and otherwise Catmull and Clark's.
type Surface struct {
	*Atlas
	Cage *shading.Cage
	// Gauges have no error from full detail on.
	Gauges   []Gauge
	Min, Max vec.V // from the atlas's origin
}

// NewSurface measures a cage.
func NewSurface(c *shading.Cage) (*Surface, error) {
	scheme := CatmullClark
	if len(c.Corners) == 3*len(c.Ends) {
		scheme = Loop
	}
	a, err := NewAtlas(c, scheme)
	if err != nil {
		return nil, err
	}
	s := &Surface{Atlas: a, Cage: c, Gauges: a.Gauges()}
	s.bound()
	floor := float32(fullDetail * s.size())
	for chart := range s.Gauges {
		errors := &s.Gauges[chart].ErrorM
		for level, e := range errors {
			if e <= floor || level == MaxLevel {
				errors[level] = 0
			}
		}
	}
	return s, nil
}

func (s *Surface) bound() {
	s.Min, s.Max = s.Gauges[0].Min, s.Gauges[0].Max
	for i := range s.Gauges {
		s.Min, s.Max = s.Min.Min(s.Gauges[i].Min), s.Max.Max(s.Gauges[i].Max)
	}
}

func (s *Surface) size() float64 { return s.Max.Sub(s.Min).Len() }

// FacetsWithin counts the facets that bring every chart within an error.
func (s *Surface) FacetsWithin(errorM float64) (facets int) {
	for chart := range s.Gauges {
		facets += 1 << (2 * slices.IndexFunc(s.Gauges[chart].ErrorM[:], func(e float32) bool { return float64(e) <= errorM }))
	}
	return facets
}

// LevelWithin returns the coarsest single level that is within an error, or else the
// finest that has at most so many triangles, and its error.
func (s *Surface) LevelWithin(errorM float64, triangles int) (level int, leftM float64) {
	for ; ; level++ {
		leftM = 0
		for chart := range s.Gauges {
			leftM = max(leftM, float64(s.Gauges[chart].ErrorM[level]))
		}
		if leftM <= errorM || s.Triangles(level+1) > triangles {
			return level, leftM
		}
	}
}

// StandIn returns the level that stands in for the surface from afar, and its error.
func (s *Surface) StandIn() (level int, errorM float64) {
	return s.LevelWithin(standInDetail*s.size(), standInTriangles)
}
