package appearance

import (
	"math"

	"citylod/internal/vec"
	"citylod/shading"
)

const (
	// backgroundLight is the luma taken for what lies behind a tile. The true one depends on the viewer. Gaps
	// rather than colours make up for cover, so any value well below that of buildings gives about the same fit.
	backgroundLight = 0.1
	// directionWeight is how much a wrong normal counts beside a wrong luma. With less, a roof is painted to
	// make up for missing walls, which looks right from the sunny side only.
	directionWeight = 0.5
	// chromaWeight makes an error of hue count about as it does in CIELAB, beside one of luma.
	chromaWeight = 0.5
)

// The shares of the primaries in luma.
const redShare, greenShare, blueShare = 0.3, 0.55, 0.15

// linearColour is a colour in linear light, with a gamma of two as the renderer has: its luma, and
// how far red and blue lie above that.
type linearColour struct{ luma, red, blue float32 }

func linearColourOfRGB(r, g, b float32) linearColour {
	luma := redShare*r + greenShare*g + blueShare*b
	return linearColour{luma: luma, red: r - luma, blue: b - luma}
}

func linearRGB(m shading.Material) (r, g, b float32) {
	linear := func(x uint8) float32 { return float32(x) * float32(x) * (1.0 / (255 * 255)) }
	red, green, blue := m.RGB()
	return linear(red), linear(green), linear(blue)
}

func linearColourOf(m shading.Material) linearColour { return linearColourOfRGB(linearRGB(m)) }

func (c linearColour) unclampedRGB() (r, g, b float32) {
	return c.luma + c.red, c.luma - (redShare*c.red+blueShare*c.blue)*(1/greenShare), c.luma + c.blue
}

// rgb returns the primaries, each within 0 to 1.
func (c linearColour) rgb() (r, g, b float32) {
	r, g, b = c.unclampedRGB()
	return clamp(r, 0, 1), clamp(g, 0, 1), clamp(b, 0, 1)
}

// clamp is faster than the built-in min and max, which must handle NaN and signed zeros.
func clamp(x, lo, hi float32) float32 {
	if x < lo {
		return lo
	}
	if x > hi {
		return hi
	}
	return x
}

// encoded returns the primaries as a material has them, but not rounded.
func (c linearColour) encoded() [3]float32 {
	encode := func(x float32) float32 { return 255 * float32(math.Sqrt(float64(x))) }
	r, g, b := c.rgb()
	return [3]float32{encode(r), encode(g), encode(b)}
}

func (c linearColour) material() shading.Material {
	rgb := c.encoded()
	return shading.RGB(uint8(rgb[0]+0.5), uint8(rgb[1]+0.5), uint8(rgb[2]+0.5))
}

func (c linearColour) minus(d linearColour) linearColour {
	return linearColour{luma: c.luma - d.luma, red: c.red - d.red, blue: c.blue - d.blue}
}

func (c linearColour) dot(d linearColour) float32 {
	return c.luma*d.luma + chromaWeight*(c.red*d.red+c.blue*d.blue)
}

func (c *linearColour) addScaled(d linearColour, s float32) {
	c.luma += s * d.luma
	c.red += s * d.red
	c.blue += s * d.blue
}

// look is what a pixel shows under any light, to first order: a colour, and its luma times its normal.
// Both add up linearly, so a sum of looks is the look of the blurred pixels. The background's is zero.
type look struct {
	colour    linearColour
	direction normal32
}

// changeOfLook returns how a surface's look changes with its colour.
func changeOfLook(change linearColour, n normal32) look {
	s := directionWeight * change.luma
	return look{colour: change, direction: normal32{x: s * n.x, y: s * n.y, z: s * n.z}}
}

// lookOf returns the look of a surface that hides the background.
func lookOf(c linearColour, n normal32) look {
	l := changeOfLook(c, n)
	l.colour.luma -= backgroundLight
	return l
}

func (l *look) addScaled(m *look, s float32) {
	l.colour.addScaled(m.colour, s)
	l.direction.x += s * m.direction.x
	l.direction.y += s * m.direction.y
	l.direction.z += s * m.direction.z
}

func (l look) scaled(s float32) look {
	return look{
		colour:    linearColour{luma: s * l.colour.luma, red: s * l.colour.red, blue: s * l.colour.blue},
		direction: normal32{x: s * l.direction.x, y: s * l.direction.y, z: s * l.direction.z},
	}
}

func (l *look) dot(m *look) float32 { return l.colour.dot(m.colour) + l.direction.dot(m.direction) }

// sum returns the dot product of two looks, given their product number by number.
func (l *look) sum() float32 {
	return l.colour.luma + chromaWeight*(l.colour.red+l.colour.blue) + l.direction.x + l.direction.y + l.direction.z
}

func (a normal32) dot(b normal32) float32 { return a.x*b.x + a.y*b.y + a.z*b.z }

// lookOfGaps returns how the gaps in a roof look from a direction; see [shading.Material.Gaps].
func lookOfGaps(toward vec.V, wall linearColour, ground look) (l look) {
	// The visible side of a cylinder has a mean normal of this length.
	const cylinder = math.Pi / 4
	across := toward
	across.Z = 0
	walls := lookOf(wall, normalOf(across.Unit().Scale(cylinder)))
	wallShare := float32(shading.WallShareOfGaps(across.Len(), toward.Z))
	l.addScaled(&walls, wallShare)
	l.addScaled(&ground, 1-wallShare)
	return l
}

// lookOfGround returns the mean look of what lies below the buildings of m: its terrain, as far as
// that has room for them, and otherwise the background.
func lookOfGround(m *shading.Mesh, terrain []bool) (l look) {
	var terrainArea, builtArea float32
	var sum look
	for t, v := range m.Triangles {
		planArea := float32(max(vec.AreaNormal(m.Positions, v).Z, 0))
		if !terrain[t] {
			builtArea += planArea
			continue
		}
		terrainArea += planArea
		own := lookOf(linearColourOf(m.Faces[t].Material), normal32{z: 1})
		sum.addScaled(&own, planArea)
	}
	l.addScaled(&sum, 1/max(terrainArea, builtArea, 1))
	return l
}

// meanWallColour returns that of a surface's walls, by area.
func meanWallColour(s Surface) shading.Material {
	var sum, mean linearColour
	var total float32
	for t, v := range s.Triangles {
		if !s.Has(t) {
			continue
		}
		n := vec.AreaNormal(s.Positions, v)
		area := n.Len()
		if area > 0 && isWall(n.Z/area) {
			sum.addScaled(linearColourOf(s.Faces[t].Material), float32(area))
			total += float32(area)
		}
	}
	mean.addScaled(sum, 1/max(total, 1))
	return mean.material()
}
