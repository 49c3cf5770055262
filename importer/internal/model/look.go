package model

import (
	"math"

	"citylod/shading"
)

// Look is what the source says of a polygon's appearance.
type Look struct {
	Colour   shading.Material // valid if Coloured
	Coloured bool
	Surface  Surface
	// Transparency runs from 0 for opaque to 255 for invisible. It applies to a texture too.
	Transparency uint8
	// TwoSided says that both sides are drawn, whatever the repair makes of the polygon.
	TwoSided bool
}

// WithOpacity returns the look with an opacity from 0 to 1. NaN counts as opaque.
func (l Look) WithOpacity(opacity float64) Look {
	l.Transparency = 0
	if opacity < 1 {
		l.Transparency = uint8(math.Round(255 * (1 - max(opacity, 0))))
	}
	return l
}

// ApplyOpacity returns a material with the look's opacity.
func (l Look) ApplyOpacity(m shading.Material) shading.Material {
	if l.Transparency == 0 {
		return m
	}
	return m.WithOpacity(1 - float64(l.Transparency)/255)
}

// Surface is a kind of semantic surface.
type Surface uint8

// The kinds that have a colour of their own.
const (
	Unknown Surface = iota
	Wall
	Roof
	Ground
	Window
	Door
	Road
	Verge
	Marking
	Water
)

// SurfaceOf returns the kind for a CityGML or CityJSON name.
func SurfaceOf(name string) Surface {
	switch name {
	case "WallSurface", "InteriorWallSurface", "ClosureSurface", "OuterCeilingSurface", "CeilingSurface":
		return Wall
	case "RoofSurface", "OuterFloorSurface":
		return Roof
	case "GroundSurface", "FloorSurface", "WaterGroundSurface":
		return Ground
	case "Window", "WindowSurface":
		return Window
	case "Door", "DoorSurface":
		return Door
	case "TrafficArea":
		return Road
	case "AuxiliaryTrafficArea":
		return Verge
	case "TransportationMarking", "Marking":
		return Marking
	case "WaterSurface", "WaterClosureSurface":
		return Water
	}
	return Unknown
}

// Colour returns the look of an sRGB colour with components from 0 to 1.
func Colour(r, g, b float64) Look {
	channel := func(v float64) uint8 {
		if !(v > 0) {
			return 0
		}
		return uint8(math.Round(min(v, 1) * 255))
	}
	return Look{Colour: shading.RGB(channel(r), channel(g), channel(b)), Coloured: true}
}

// DiffuseOrEmissive returns the diffuse colour of a material, unless that is absent or black and it emits a colour.
func DiffuseOrEmissive(diffuse, emissive Look) Look {
	shows := func(l Look) bool { return l.Coloured && l.Colour != shading.RGB(0, 0, 0) }
	if !shows(diffuse) && shows(emissive) {
		return emissive
	}
	return diffuse
}
