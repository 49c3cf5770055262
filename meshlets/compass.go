package meshlets

import (
	"math"

	"citylod/internal/packed"
	"citylod/internal/vec"
)

// A facing is one of [packed.Facings] classes of directions: up, down, overhanging, or a sector of the
// walls or of the pitched roofs.
type facing uint8

const (
	maxWallSectors = 16
	maxRoofSectors = packed.Facings - 3 - maxWallSectors
)

// A compass says into how many sectors walls and roofs are divided, each a
// power of two. The zero value puts everything in one class.
type compass struct{ walls, roofs int }

// compassFor trades narrow cones against compact, full meshlets: a mesh of few
// meshlets cannot fill many sectors.
func compassFor(meshlets int) compass {
	switch {
	case meshlets < 4:
		return compass{}
	case meshlets < 16:
		return compass{walls: 4, roofs: 1}
	case meshlets < 64:
		return compass{walls: 8, roofs: 4}
	}
	return compass{maxWallSectors, maxRoofSectors}
}

// facing classifies a unit normal.
func (c compass) facing(n vec.V) facing {
	const level, upright = 0.94, 0.25 // within 20° of horizontal, and 15° of vertical
	switch {
	case c.walls == 0 || n.Z > level:
		return 0
	case n.Z < -level:
		return 1
	case n.Z < -upright:
		return 2
	case n.Z < upright:
		return 3 + sector(n, c.walls)
	}
	return 3 + maxWallSectors + sector(n, c.roofs)
}

// sector divides the circle nearly evenly, without trigonometry. The axes lie
// in the middle of sectors, so noise does not split the walls of a street grid.
func sector(n vec.V, sectors int) facing {
	turn := math.Copysign(1-n.X/(math.Abs(n.X)+math.Abs(n.Y)+1e-30), n.Y)/4 + 1
	return facing(int(turn*float64(sectors)+0.5) & (sectors - 1))
}
