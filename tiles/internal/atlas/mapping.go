package atlas

import (
	"math"

	"citylod/internal/archive/uvcodec"
	"citylod/internal/topo"
	"citylod/shading"
)

// maxSteps bounds a stored coordinate, so that the difference of two fits in 32 bits.
const maxSteps = 1 << 29

// EncodeMapping encodes where a mesh's triangles lie in the atlas. corners lists the first
// corner of each, in the order of decoding; triangles that were contracted away, and so have
// equal vertices, are skipped. uvs is used instead of the texture's own coordinates.
func (a *Atlas) EncodeMapping(
	triangles []shading.Triangle, vertices int, corners []uint32, uvs [][3]shading.UV,
) []byte {
	encoder := uvcodec.NewEncoder(vertices, a.texture.Pattern)
	ground := int32(shading.Plain)
	if g := a.texture.Ground; g != nil && a.places[a.texture.Charts[g.Chart].Bitmap].area() > 0 {
		ground = g.Chart
		encoder.SetGround(a.places[a.texture.Charts[ground].Bitmap].rectangle(), g.Plan)
	}
	encodedChart := topo.Filled(nil, len(a.texture.Charts), int32(-1))
	for _, first := range corners {
		t := first / 3
		if triangles[t][0] == triangles[t][1] {
			continue
		}
		number := a.texture.ChartOf[t]
		if number == shading.Plain || a.places[a.texture.Charts[number].Bitmap].area() == 0 {
			encoder.AddPlain(triangles[t])
			continue
		}
		if number == ground {
			encoder.AddGround(triangles[t])
			continue
		}
		chart := &a.texture.Charts[number]
		r := a.rectOf(chart)
		place := a.places[chart.Bitmap]
		var rotated shading.Triangle
		var positions [3]uvcodec.Position
		for k := range uint32(3) {
			corner := (first + k) % 3
			rotated[k] = triangles[t][corner]
			for axis, x := range uvs[t][corner] {
				texel := float64(x)*float64(place.size(axis)) + float64(place.lo[axis]-r.lo[axis])
				steps := math.Round(texel * uvcodec.StepsPerTexel)
				positions[k][axis] = int32(min(max(steps, -maxSteps), maxSteps))
			}
		}
		if encodedChart[number] >= 0 {
			encoder.Add(encodedChart[number], rotated, positions)
			continue
		}
		texels := r.rectangle()
		encodedChart[number] = encoder.AddFirst(texels, a.texture.Bitmaps[chart.Bitmap].Repeat, rotated, positions)
	}
	return encoder.Bytes()
}

// rectOf returns a chart's texels in the atlas, with a border where its bitmap has one.
func (a *Atlas) rectOf(c *Chart) rect {
	bitmap := &a.texture.Bitmaps[c.Bitmap]
	place := a.places[c.Bitmap]
	if bitmap.Repeat {
		return place
	}
	r := c.texels(bitmap)
	for axis, size := range [2]int{bitmap.W, bitmap.H} {
		if r.lo[axis] == 0 {
			r.lo[axis] -= border
		}
		if r.hi[axis] == size {
			r.hi[axis] += border
		}
		r.lo[axis] += place.lo[axis]
		r.hi[axis] += place.lo[axis]
	}
	return r
}
