package meshlets

import (
	"math"

	"citylod/internal/gpuimage"
	"citylod/internal/packed"
	"citylod/shading"
)

func hasAttributes(m *shading.Mesh) bool { return m.Texture != nil || len(m.Arrays) > 0 }

func perCorner(a *shading.Array) bool {
	return a.Association == shading.PerVertex || a.Association == shading.PerCorner
}

// attributeWords returns how many words appendAttributes adds.
func (b *Builder) attributeWords() int {
	var flat, corner int
	for i := range b.src.Arrays {
		a := &b.src.Arrays[i]
		if perCorner(a) {
			corner += a.Components
		} else {
			flat += a.Components
		}
	}
	return len(b.firstTriangles) + packed.ExtraBytes(len(b.triangleOrder), b.src.Texture != nil, flat, corner)/4
}

// appendAttributes adds the texture's coordinates and the arrays, in the order in
// which the meshlets have the triangles.
func (b *Builder) appendAttributes(words []uint32) []uint32 {
	out := b.out
	out.FirstsAt = len(words)
	words = append(words, b.firstTriangles...)
	texture := b.src.Texture
	if texture != nil {
		out.Atlas = gpuimage.Decoded{Pixels: texture.Image}
		out.MappingsAt = len(words)
		for _, t := range b.triangleOrder {
			mapping := textureMappingOf(texture, t)
			words = append(words, mapping[:]...)
		}
	}
	for i := range b.src.Arrays {
		a := &b.src.Arrays[i]
		out.Arrays = append(out.Arrays, packed.Array{
			Name:       a.Name,
			Components: a.Components,
			PerCorner:  perCorner(a),
			At:         len(words),
		})
		corners := 1
		if perCorner(a) {
			corners = 3
		}
		for _, t := range b.triangleOrder {
			for k := range corners {
				for _, value := range a.At(b.src.Triangles, int(t), k) {
					words = append(words, math.Float32bits(value))
				}
			}
		}
	}
	return words
}

// textureMappingOf returns the texture mapping of triangle t, as [packed.Layout] describes it.
func textureMappingOf(texture *shading.Texture, t uint32) (mapping [packed.MappingWords]uint32) {
	if texture.ChartOf[t] == shading.Plain {
		return mapping
	}
	chart := &texture.Charts[texture.ChartOf[t]]
	uv := &texture.UVs[t]
	for axis, side := range [2]float64{float64(texture.Image.Rect.Dx()), float64(texture.Image.Rect.Dy())} {
		const rounding = 0.01 // of a texel, so that a side stored in single precision takes in no neighbour
		lo := float64(chart.Min[axis]) * side
		hi := float64(chart.Max[axis]) * side
		first := min(max(math.Floor(lo+rounding), 0), side-1)
		end := min(max(math.Ceil(hi-rounding), first+1), side)
		var repeats float64
		if chart.Repeat {
			lo = first
			hi = end
			repeats = math.Floor(float64(uv[0][axis]))
		}
		for k := range 3 {
			texels := lo - first + (float64(uv[k][axis])-repeats)*(hi-lo)
			mapping[2*k+axis] = math.Float32bits(float32(texels))
		}
		mapping[6] |= uint32(first) << (16 * axis)
		mapping[7] |= uint32(end-first) << (16 * axis)
	}
	if chart.Repeat {
		mapping[7] |= packed.RepeatFlag
	}
	if chart.Ground {
		mapping[7] |= packed.GroundFlag
	}
	if texture.Pattern {
		mapping[7] |= packed.PatternFlag
	}
	return mapping
}
