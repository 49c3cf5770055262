package mesher

import (
	"math"
	"strings"

	"citylod/importer/internal/model"
	"citylod/internal/vec"
	"citylod/shading"
)

// palette colours the surfaces of one type of object by the way they face.
type palette struct{ wall, pitched, flat, under shading.Material }

func uniform(r, g, b uint8) palette {
	c := shading.RGB(r, g, b)
	return palette{c, c, c, c}
}

var (
	building = palette{
		wall:    shading.RGB(226, 217, 200),
		pitched: shading.RGB(184, 102, 78),
		flat:    shading.RGB(150, 148, 146),
		under:   shading.RGB(128, 122, 114),
	}
	road    = uniform(112, 113, 118)
	water   = uniform(98, 144, 180)
	grass   = uniform(132, 164, 104)
	terrain = uniform(160, 170, 132)
	land    = uniform(186, 180, 156)
)

// TerrainColour returns the colour of terrain that has none of its own. The shaders of both renderers know it:
// see isBareTerrain in them.
func TerrainColour() shading.Material { return terrain.flat }

// onGround reports whether a palette is for something that is never seen from below.
func (p palette) onGround() bool {
	return p == road || p == water || p == grass || p == terrain || p == land
}

func paletteOf(objectType string) palette {
	name := strings.TrimPrefix(objectType, "+")
	switch name {
	case "Road", "Railway", "Track", "Square", "TransportSquare", "TransportationComplex", "Section", "Intersection",
		"TrafficSpace", "TrafficArea":
		return road
	case "WaterBody", "Waterway":
		return water
	case "PlantCover", "AuxiliaryTrafficSpace", "AuxiliaryTrafficArea":
		return grass
	case "SolitaryVegetationObject":
		return uniform(88, 132, 76)
	case "TINRelief", "ReliefFeature":
		return terrain
	case "LandUse":
		return land
	case "CityFurniture":
		return uniform(120, 126, 132)
	}
	if strings.Contains(name, "Building") {
		return building
	}
	return uniform(196, 192, 184)
}

func (p *palette) colour(look model.Look, normal vec.V) shading.Material {
	if look.Coloured {
		return look.Colour
	}
	// The squared sine of the normal's elevation, with its sign, saves a square root.
	slope := normal.Z * math.Abs(normal.Z) / normal.Dot(normal)
	const steep, level = 0.03, 0.97 // 10 degrees from upright, and from level
	switch look.Surface {
	case model.Wall:
		return p.wall
	case model.Roof:
		if slope > level {
			return p.flat
		}
		return p.pitched
	case model.Ground:
		return p.under
	case model.Window:
		return shading.RGB(104, 134, 160)
	case model.Door:
		return shading.RGB(112, 82, 60)
	case model.Road:
		return road.flat
	case model.Verge:
		return grass.flat
	case model.Marking:
		return shading.RGB(236, 236, 230)
	case model.Water:
		return water.flat
	case model.Unknown:
	}
	switch {
	case slope > level:
		return p.flat
	case slope > steep:
		return p.pitched
	case slope < -level:
		return p.under
	}
	return p.wall
}
