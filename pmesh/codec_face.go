package pmesh

// This file codes a triangle's feature and material.

import (
	"slices"

	"citylod/internal/branchless"
	"citylod/shading"
)

// A face's symbol is materialWays times the way that it gets its feature, plus the way that it gets its material.
const (
	guideFeature = iota
	otherGuideFeature
	nearbyFeature
	nextFeature    // the one after the last that was spelled out
	steppedFeature // an offset from the guide's
)

const (
	sameMaterial   = iota // as the triangle that gave the feature, or else the guide
	facingMaterial        // as the last coded face that faces the same way
	codedMaterial
	materialWays
)

// A material's symbol is its rank among the recent ones, or one of these.
const (
	recentMaterials = 13
	paletteMaterial = recentMaterials
	newColour       = paletteMaterial + 1 // with the flags of the most recent material
	newMaterial     = newColour + 1
)

// face codes the face of a triangle with a normal. spelled says that no neighbour has that normal.
func (c *codec) face(want shading.Face, guide, other uint32, normal shading.Normal, spelled bool) shading.Face {
	facing := facingOf(normal)
	remembered := &c.byFacing[facing]
	got := c.faceOf(guide)
	otherFace := c.faceOf(other)
	var symbol, choice uint32
	if c.replay != nil {
		symbol, choice = c.findFace(want, got, otherFace, *remembered)
	}
	turned := branchless.Bit(guide != none && facingOf(c.triangles[guide].normal) != facing)
	guides := branchless.Bit(got != otherFace) + branchless.Bit(got.Feature != otherFace.Feature)
	symbol = c.Number(faceContexts+((c.situation*2+branchless.Bit(spelled))*3+guides)*2+turned, symbol)
	switch symbol / materialWays {
	case guideFeature:
	case otherGuideFeature:
		got = otherFace
	case nearbyFeature:
		if corner := c.pick(c.nearby(), choice); corner != none {
			got = c.mesh.Faces[corner>>2]
		}
	case nextFeature:
		c.lastFeature++
		got.Feature = c.lastFeature
	default:
		step := c.signed(featureStepContexts+c.revealing, int32(want.Feature-got.Feature))
		got.Feature += uint32(step)
		c.lastFeature = got.Feature
	}
	switch symbol % materialWays {
	case facingMaterial:
		got.Material = *remembered
	case codedMaterial:
		got.Material = c.material(facing, want.Material)
	}
	*remembered = got.Material
	return got
}

// findFace returns a cheap symbol for a face, and the nearby corner if it names one.
func (c *codec) findFace(want, guide, other shading.Face, remembered shading.Material) (symbol, choice uint32) {
	materialWay := func(like shading.Material) uint32 {
		return branchless.Bit(like != want.Material) * (1 + branchless.Bit(remembered != want.Material))
	}
	symbol = steppedFeature*materialWays + materialWay(guide.Material)
	if want.Feature == c.lastFeature+1 {
		symbol = nextFeature*materialWays + materialWay(guide.Material)
	}
	if other.Feature == want.Feature {
		symbol = otherGuideFeature*materialWays + materialWay(other.Material)
	}
	if guide.Feature == want.Feature && (other != want || guide == want) {
		symbol = guideFeature*materialWays + materialWay(guide.Material)
	}
	if symbol < nearbyFeature*materialWays && symbol%materialWays != codedMaterial {
		return symbol, 0
	}
	for i, corner := range c.nearby() {
		f := c.mesh.Faces[corner>>2]
		if f == want {
			return nearbyFeature * materialWays, uint32(i)
		}
		if f.Feature == want.Feature && symbol >= nextFeature*materialWays {
			symbol, choice = nearbyFeature*materialWays+materialWay(f.Material), uint32(i)
		}
	}
	return symbol, choice
}

// material codes a material by its rank among the recent ones, by its place in the palette, or in full.
func (c *codec) material(facing uint32, want shading.Material) shading.Material {
	const colourBits = 24
	var symbol, place uint32
	if c.replay != nil {
		symbol, place = c.findMaterial(want)
	}
	symbol = c.Number(materialContexts+facing, symbol)
	rank := min(symbol, recentMaterials-1)
	got := c.recent[rank]
	switch symbol {
	case paletteMaterial:
		if len(c.palette) == 0 {
			c.err = errCounts
			return 0
		}
		got = c.palette[c.Uniform(uint32(len(c.palette)), place)]
	case newColour:
		got = c.recent[0]>>colourBits<<colourBits | shading.Material(c.Raw(colourBits, uint32(want)))
		c.palette = append(c.palette, got)
	case newMaterial:
		got = storedMaterial(c.Raw(32, uint32(withoutGaps(want))))
		c.palette = append(c.palette, got)
	}
	copy(c.recent[1:], c.recent[:rank])
	c.recent[0] = got
	return got
}

func (c *codec) findMaterial(want shading.Material) (symbol, place uint32) {
	if rank := slices.Index(c.recent[:], want); rank >= 0 {
		return uint32(rank), 0
	}
	place, known := c.replay.paletteIndex[want]
	if known {
		return paletteMaterial, place
	}
	c.replay.paletteIndex[want] = uint32(len(c.palette))
	return newColour + branchless.Bit((want^c.recent[0])>>24 != 0), 0
}

// storedMaterial returns the material of a stored word. Its bit 26 is reserved, and in memory would mark gaps.
func storedMaterial(word uint32) shading.Material { return shading.Material(word &^ (1 << 26)) }

// withoutGaps returns what a progressive mesh can store of a material. Gaps belong to a level's fitted colours.
func withoutGaps(m shading.Material) shading.Material {
	if m.Opaque() {
		return m.WithGaps(0)
	}
	return m
}
