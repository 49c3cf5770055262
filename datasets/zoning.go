package datasets

import (
	"math"

	"citylod/internal/portable"
)

// zone is what a cell is used for.
type zone uint8

const (
	farmland zone = iota
	river
	park
	civicSquare
	churchyard
	arena
	oldTown
	innerCity
	downtown
	estate
	suburb
	works
)

// zoning lays out a city of one size: an old town in the middle, towers across
// the river, then perimeter blocks, estates, works and suburbs.
type zoning struct {
	land
	radius float64 // roughly that of the built-up area, in metres
}

// buildingsPerCell is about the mean over all zones.
const buildingsPerCell = 10.5

func newZoning(c City) zoning {
	area := float64(c.Buildings) / buildingsPerCell * cellWidth * cellDepth
	return zoning{land{c.Seed}, max(math.Sqrt(area/math.Pi), 300)}
}

func (c cell) position() (x, y float64) { return float64(c.i) * cellWidth, float64(c.j) * cellDepth }

// remoteness is 0 at the centre and about 1 at the city's ragged edge.
func (z zoning) remoteness(c cell) float64 {
	x, y := c.position()
	ragged := noise(z.seed, forOutline, 2.5*x/z.radius+0.5, 2.5*y/z.radius+0.5)
	return portable.Hypot(x, y) / z.radius * (0.8 + 0.4*ragged)
}

// highRise is 1 in the middle of a district of towers, and 0 outside one.
func (z zoning) highRise(c cell) float64 {
	x, y := c.position()
	reach := 110 + 0.14*z.radius
	main := 1 - portable.Hypot(x-riverColumn*cellWidth-0.7*reach, y-0.6*reach)/reach
	// A large city has lesser centres too.
	lesser := 4*(noise(z.seed, forCentres, x/600, y/600)-0.86) - 1 + smoothstep(portable.Hypot(x, y)/2500)
	return max(main, lesser, 0)
}

func (z zoning) zone(c cell) zone {
	x, y := c.position()
	far := z.remoteness(c)
	roll := hashUnit(z.seed, forZone, c.i, c.j)
	switch {
	case c.isRiver():
		return river
	case c == cell{}:
		return civicSquare
	case c == cell{0, -1}:
		return park
	case c == cell{riverColumn + 1, -4}:
		return arena
	case z.highRise(c) > 0:
		return downtown
	case roll < 0.055:
		return park
	case c == cell{-2, 2} || roll < 0.055+0.025*(1.2-far):
		return churchyard
	case far+0.1*roll < 0.43:
		return oldTown
	case far+0.15*roll < 0.68:
		return innerCity
	case noise(z.seed, forIndustry, x/350, y/350) > 0.77:
		return works
	case far < 0.8 && roll > 0.7:
		return estate
	}
	return suburb
}
