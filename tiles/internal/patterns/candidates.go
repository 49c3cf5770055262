package patterns

import (
	"citylod/internal/vec"
	"citylod/shading"
)

// The slopes by which cities are coloured, by their makers or by the importer.
const (
	upright = iota // within 10 degrees
	pitched
	level // within 10 degrees
	underside
	slopes
)

func slopeOf(normal vec.V) int {
	const uprightSine2, levelSine2 = 0.03, 0.97 // squared sines of the normal's elevation
	length2 := normal.Dot(normal)
	z2 := normal.Z * normal.Z
	switch {
	case z2 > levelSine2*length2 && normal.Z < 0:
		return underside
	case z2 > levelSine2*length2:
		return level
	case z2 > uprightSine2*length2 && normal.Z > 0:
		return pitched
	}
	return upright
}

// slopeColours is the colours that a feature has on each slope.
type slopeColours struct {
	first    [slopes]shading.Material
	seen     [slopes]bool
	several  bool // some slope has more than one
	eligible int  // triangles
}

// candidates returns the eligible triangles of the features that may have a pattern, or nil if those are too few
// to matter. A feature with one colour for each slope has none: its colours change only where its shape does.
// That is so for nearly every building of a city without facades, which thus needs no search.
func (s *Scene) candidates() []bool {
	m := s.Mesh
	features := map[uint32]slopeColours{}
	// A feature's triangles come in runs, and the map is touched once for each run.
	for t := 0; t < len(m.Triangles); {
		feature := m.Faces[t].Feature
		colours := features[feature]
		for ; t < len(m.Triangles) && m.Faces[t].Feature == feature; t++ {
			if s.Eligible[t] {
				colours.add(m, t)
			}
		}
		features[feature] = colours
	}
	count := 0
	for _, colours := range features {
		if colours.several {
			count += colours.eligible
		}
	}
	if float64(count) < minShare*float64(len(m.Triangles)) {
		return nil
	}
	candidates := make([]bool, len(m.Triangles))
	for t := 0; t < len(m.Triangles); {
		feature := m.Faces[t].Feature
		several := features[feature].several
		for ; t < len(m.Triangles) && m.Faces[t].Feature == feature; t++ {
			candidates[t] = several && s.Eligible[t]
		}
	}
	return candidates
}

func (c *slopeColours) add(m *shading.Mesh, t int) {
	c.eligible++
	if c.several {
		return
	}
	v := &m.Triangles[t]
	at := m.Positions
	slope := slopeOf(vec.Normal(vec.OfGrid(at[v[0]]), vec.OfGrid(at[v[1]]), vec.OfGrid(at[v[2]])))
	colour := m.Faces[t].Material &^ shading.TwoSided
	if !c.seen[slope] {
		c.seen[slope] = true
		c.first[slope] = colour
	}
	c.several = colour != c.first[slope]
}
