package drape

import (
	"slices"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// piece returns a window's triangles as a piece of the feature. Each has vertices of its own.
func (s *surface) piece(w *window, shown *windowImage) *tiles.Feature {
	f := &s.feature
	n := len(w.triangles)
	out := &tiles.Feature{
		Record:      f.Record,
		Terrain:     f.Terrain,
		Transparent: f.Transparent,
		Positions:   make([][3]float64, 0, 3*n),
		Triangles:   make([]shading.Triangle, n),
		Materials:   make([]shading.Material, n),
	}
	for i := range w.triangles {
		t := &w.triangles[i]
		for k := range t.corners {
			out.Triangles[i][k] = uint32(len(out.Positions))
			out.Positions = append(out.Positions, t.corners[k].position.Array())
		}
		out.Materials[i] = f.Materials[t.source]
		if len(f.Normals) > 0 {
			out.Normals = append(out.Normals, t.normals(f.Normals[t.source]))
		}
	}
	for _, a := range f.Arrays {
		out.Arrays = append(out.Arrays, s.arrayOf(w, a))
	}
	s.texture(out, w, shown)
	return out
}

// texture gives a piece the window's image, and keeps the textures that the feature has.
func (s *surface) texture(out *tiles.Feature, w *window, shown *windowImage) {
	f := &s.feature
	if shown.image == nil && len(f.Paints) == 0 {
		return
	}
	out.Paints = slices.Clone(f.Paints)
	if shown.image != nil {
		clamped := [2]tiles.Wrap{tiles.Clamp, tiles.Clamp}
		out.Paints = append(out.Paints, tiles.Paint{Image: shown.image, Wrap: clamped, Aerial: true})
	}
	out.PaintOf = make([]int32, len(w.triangles))
	out.UVs = make([][3]shading.UV, len(w.triangles))
	for i := range w.triangles {
		t := &w.triangles[i]
		switch {
		case shown.showsData(s.pixelsOf(t)):
			out.PaintOf[i] = int32(len(f.Paints))
			for k, c := range t.corners {
				out.UVs[i][k] = shown.uvAt(c.pixel)
			}
		case len(f.Paints) > 0:
			out.PaintOf[i] = f.PaintOf[t.source]
			out.UVs[i] = t.uvs(f.UVs[t.source])
		default:
			out.PaintOf[i] = shading.Plain
		}
	}
}

func (w *windowImage) uvAt(p pixel) shading.UV {
	return shading.UV{
		float32((p[0] - float64(w.pixels.Min.X)) / float64(w.pixels.Dx())),
		float32((p[1] - float64(w.pixels.Min.Y)) / float64(w.pixels.Dy())),
	}
}

// interpolate returns the value at c of one that is given at the corners of its source triangle. A corner of no
// weight does not count even if its value is NaN.
func (c *corner) interpolate(values [3]float32) (sum float32) {
	for k, weight := range c.weights {
		if weight > 0 {
			sum += float32(weight * values[k])
		}
	}
	return sum
}

func (t *triangle) uvs(source [3]shading.UV) (uvs [3]shading.UV) {
	for k := range uvs {
		for axis := range uvs[k] {
			uvs[k][axis] = t.corners[k].interpolate([3]float32{source[0][axis], source[1][axis], source[2][axis]})
		}
	}
	return uvs
}

func (t *triangle) normals(source [3]shading.Normal) (normals [3]shading.Normal) {
	for k, c := range t.corners {
		if original := slices.Index(c.weights[:], 1); original >= 0 {
			normals[k] = source[original]
			continue
		}
		var sum vec.V
		for i, weight := range c.weights {
			sum = sum.Add(vec.Of(source[i].Vector()).Scale(float64(weight)))
		}
		normals[k] = shading.NormalOf(sum.X, sum.Y, sum.Z)
	}
	return normals
}

// arrayOf returns the values that one of the feature's arrays has in a window's piece.
func (s *surface) arrayOf(w *window, a shading.Array) shading.Array {
	out := a
	out.Values = nil
	for i := range w.triangles {
		t := &w.triangles[i]
		if a.Association == shading.PerFace {
			out.Values = append(out.Values, a.Values[t.source*a.Components:][:a.Components]...)
			continue
		}
		elements := s.feature.Triangles[t.source]
		if a.Association == shading.PerCorner {
			first := uint32(3 * t.source)
			elements = shading.Triangle{first, first + 1, first + 2}
		}
		for k := range t.corners {
			for component := range a.Components {
				var values [3]float32
				for j, element := range elements {
					values[j] = a.Values[int(element)*a.Components+component]
				}
				out.Values = append(out.Values, t.corners[k].interpolate(values))
			}
		}
	}
	return out
}
