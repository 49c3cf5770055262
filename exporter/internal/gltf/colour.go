package gltf

import (
	"math"

	"citylod/internal/srgb"
	"citylod/shading"
)

// toLinear converts an sRGB value from 0 to 255 to linear light from 0 to 65,535.
func toLinear(sRGB float64) float64 { return srgb.Decode(sRGB/255) * math.MaxUint16 }

// linear maps an sRGB byte to linear light. With eight bits, dark colours would change.
// compactLinear has values that stand for the same bytes, with as many low bits zero as possible.
var linear, compactLinear = func() (nearest, compact [256]uint16) {
	// Half a step would be the limit at which a value still converts back to its byte.
	const tolerance = 0.45
	for i := range nearest {
		exact := toLinear(float64(i))
		nearest[i] = uint16(math.Round(exact))
		compact[i] = nearest[i]
		for unit := 2.0; unit <= 256; unit *= 2 {
			rounded := min(math.Round(exact/unit)*unit, math.MaxUint16+1-unit)
			if rounded >= toLinear(float64(i)-tolerance) && rounded <= toLinear(float64(i)+tolerance) {
				compact[i] = uint16(rounded)
			}
		}
	}
	return nearest, compact
}()

// Colours stores the colours of materials.
func (e Encoding) Colours(materials []shading.Material) Stream {
	return e.colours(materials, [3]*[256]uint16{&linear, &linear, &linear})
}

// CompactColours stores the colours of materials to within half an sRGB step, which compresses better.
func (e Encoding) CompactColours(materials []shading.Material) Stream {
	return e.colours(materials, [3]*[256]uint16{&compactLinear, &compactLinear, &compactLinear})
}

// RelativeColours stores the colours of materials as fractions of a base colour, which it also returns.
// Each channel of that is the brightest that occurs, because a vertex colour cannot exceed one.
func (e Encoding) RelativeColours(materials []shading.Material) (s Stream, baseColour [4]float64) {
	var brightest [3]uint8
	for _, m := range materials {
		r, g, b := m.RGB()
		brightest = [3]uint8{max(brightest[0], r), max(brightest[1], g), max(brightest[2], b)}
	}
	var tables [3]*[256]uint16
	for k, top := range brightest {
		baseColour[k] = float64(linear[top]) / math.MaxUint16
		tables[k] = new([256]uint16)
		for i := 1; i <= int(top); i++ {
			tables[k][i] = uint16(math.Round(float64(linear[i]) / baseColour[k]))
		}
	}
	baseColour[3] = 1
	return e.colours(materials, tables), baseColour
}

// colours stores each channel through its own table.
func (e Encoding) colours(materials []shading.Material, tables [3]*[256]uint16) Stream {
	data := make([]byte, 0, 8*len(materials))
	for _, m := range materials {
		r, g, b := m.RGB()
		data = le.AppendUint64(data, uint64(tables[0][r])|uint64(tables[1][g])<<16|uint64(tables[2][b])<<32)
	}
	return e.attribute(data, len(materials), accessor{ComponentType: uint16Type, Type: "VEC3", Normalized: true}, "")
}
