package streaming

import (
	"math"
	"slices"

	"citylod/shading"
	"citylod/tiles"
)

// dress adds a part's texture and its tile's arrays to the snapshot. After a
// failure it returns the chunk at fault.
func (b *builder) dress(p *part, o *outfit) (fault tiles.Chunk, err error) {
	s, tile := &b.snapshot, p.node.tile
	if t := tile.Levels[p.level].Texture; t != nil && !o.NoTextures {
		if p.atlas == nil {
			image, err := t.DecodeImage(p.extras[t.Image])
			if err != nil {
				return t.Image, err
			}
			p.atlas = &atlas{image: image}
		}
		if err := t.Apply(s, p.extras[t.Mapping], p.atlas.image); err != nil {
			return t.Mapping, err
		}
	}
	for i := range tile.Arrays {
		if a := &tile.Arrays[i]; o.names(a) {
			if err := a.Apply(s, p.extras[a.Chunk]); err != nil {
				return a.Chunk, err
			}
		}
	}
	return fault, nil
}

// addColumns gives each triangle the values of its feature.
func addColumns(m *shading.Mesh, columns []shading.Array) {
	for _, column := range columns {
		a := column
		a.Values = make([]float32, a.Components*len(m.Faces))
		for t, f := range m.Faces {
			if int64(f.Feature) < int64(len(column.Values)/a.Components) {
				copy(a.Element(t), column.Element(int(f.Feature)))
				continue
			}
			for k := range a.Components {
				a.Element(t)[k] = float32(math.NaN())
			}
		}
		m.Arrays = append(m.Arrays, a)
	}
}

// sift removes the triangles of the features that do not pass, and makes the
// others two-sided. It keeps every vertex.
func (b *builder) sift(m *shading.Mesh, passes []uint64) {
	b.keep = b.keep[:0]
	for t, f := range m.Faces {
		b.keep = append(b.keep, int(f.Feature/64) < len(passes) && passes[f.Feature/64]>>(f.Feature%64)&1 == 1)
		m.Faces[t].Material |= shading.TwoSided
	}
	from, to := m.Section(shading.FN)
	m.FaceNormals, m.CornerNormals = kept(m.FaceNormals, b.keep[from:to]), kept(m.CornerNormals, b.keep[to:])
	m.Triangles, m.Faces = kept(m.Triangles, b.keep), kept(m.Faces, b.keep)
	for i := range m.Arrays {
		if a := &m.Arrays[i]; a.Association != shading.PerVertex {
			a.Values = slices.Clone(kept(a.Values, b.keep))
		}
	}
	if t := m.Texture; t != nil {
		t.ChartOf, t.UVs = slices.Clone(kept(t.ChartOf, b.keep)), slices.Clone(kept(t.UVs, b.keep))
	}
}

// kept compacts a list that has equally many entries for each triangle.
func kept[T any](list []T, keep []bool) []T {
	each, n := len(list)/max(len(keep), 1), 0
	for t, k := range keep {
		if k {
			n += copy(list[n:], list[t*each:][:each])
		}
	}
	return list[:n]
}
