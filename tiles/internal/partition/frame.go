package partition

import (
	"fmt"
	"math"

	"citylod/internal/aabb"
	"citylod/internal/portable"
	"citylod/internal/vec"
	"citylod/shading"
)

const (
	// MaxSpan is the most grid units that a city may span, and the most steps that a point may lie from its
	// anchor. It leaves room to add or subtract two coordinates in 32 bits.
	MaxSpan = 1 << 30
	// anchorSteps is the spacing of anchors. Every grid divides it.
	anchorSteps = 10 << 24
)

// anchor is a place that a feature's positions count from, so that they fit in 32
// bits however far it lies from the origin.
type anchor [3]int16

// onGrid is the anchor of positions that are in grid units already.
var onGrid = anchor{math.MinInt16}

// anchorNear returns an anchor for a point in steps: the origin itself, for most cities.
func anchorNear(p vec.V) (a anchor) {
	for k, x := range p.Array() {
		distance := math.Abs(x)
		if distance > MaxSpan/4 && distance < math.MaxInt16*anchorSteps {
			a[k] = int16(math.Round(x / anchorSteps))
		}
	}
	return a
}

// plus returns a position's steps from the origin.
func (a anchor) plus(p shading.Point) (steps [3]int64) {
	for k := range steps {
		steps[k] = int64(a[k])*anchorSteps + int64(p[k])
	}
	return steps
}

func (a anchor) extentOf(b aabb.Box) Extent { return Extent{Min: a.plus(b.Min), Max: a.plus(b.Max)} }

// Extent is a box in steps from the origin.
type Extent struct{ Min, Max [3]int64 }

var emptyExtent = Extent{
	Min: [3]int64{math.MaxInt64, math.MaxInt64, math.MaxInt64},
	Max: [3]int64{math.MinInt64, math.MinInt64, math.MinInt64},
}

func (e Extent) union(other Extent) Extent {
	for k := range e.Min {
		e.Min[k] = min(e.Min[k], other.Min[k])
		e.Max[k] = max(e.Max[k], other.Max[k])
	}
	return e
}

func (e Extent) longestSide() int64 {
	return max(e.Max[0]-e.Min[0], e.Max[1]-e.Min[1], e.Max[2]-e.Min[2])
}

// Lattice is where features are put as they come: at multiples of StepM from Origin.
// The archive's grid is known only once all have come, and may be coarser.
type Lattice struct {
	Origin vec.V
	StepM  float64
	// StepsPerUnit divides every coordinate so far, and 10. It is the number of steps in a grid unit.
	StepsPerUnit int32
	Extent       Extent
}

func (l *Lattice) metres(steps [3]int64) vec.V {
	offset := vec.V{X: float64(steps[0]), Y: float64(steps[1]), Z: float64(steps[2])}
	return l.Origin.Add(offset.Scale(l.StepM))
}

// steps is the inverse of [Lattice.metres], before rounding.
func (l *Lattice) steps(p [3]float64) vec.V { return vec.Of(p).Sub(l.Origin).Scale(1 / l.StepM) }

// refineFor lowers StepsPerUnit until it divides the coordinates of all the points.
func (l *Lattice) refineFor(points []shading.Point) {
	for _, p := range points {
		unit := l.StepsPerUnit
		if unit == 1 {
			return
		}
		// A remainder by a constant takes no division.
		if unit == autoStepsPerUnit && p[0]%autoStepsPerUnit|p[1]%autoStepsPerUnit|p[2]%autoStepsPerUnit == 0 {
			continue
		}
		if p[0]%unit != 0 || p[1]%unit != 0 || p[2]%unit != 0 {
			l.StepsPerUnit = gcd(gcd(gcd(unit, p[0]), p[1]), p[2])
		}
	}
}

func gcd(a, b int32) int32 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// checkSpan returns an error if the extent is too large for the grid.
func (l *Lattice) checkSpan() error {
	side := l.Extent.longestSide()
	if side < MaxSpan*int64(l.StepsPerUnit) {
		return nil
	}
	sideM := float64(side) * l.StepM
	gridM := l.StepM * float64(l.StepsPerUnit)
	neededM := math.Pow10(int(math.Ceil(portable.Log2(sideM/MaxSpan) * math.Ln2 / math.Ln10)))
	return fmt.Errorf("the city spans %.0f km, which is too far for a grid of %g m; "+
		"leave out what is remote, or choose a grid of %g m", sideM/1000, gridM, neededM)
}

// Frame is the lattice of a whole city, and the archive's grid on it.
type Frame struct {
	Lattice
	GridM float64
	// GridOrigin is the step at which the grid's origin lies.
	GridOrigin [3]int64
	// CentreSteps is the unit of entries' centres.
	CentreSteps int64
}

// newFrame keeps the lattice's origin, unless the city reaches too far from it.
func newFrame(l Lattice) Frame {
	f := Frame{Lattice: l, GridM: l.StepM * float64(l.StepsPerUnit), CentreSteps: 1}
	unit := int64(l.StepsPerUnit)
	for k := range f.GridOrigin {
		lo := l.Extent.Min[k]
		hi := l.Extent.Max[k]
		if max(-lo, hi) >= MaxSpan/2*unit {
			f.GridOrigin[k] = (lo + hi) / 2 / unit * unit
		}
		if max(f.GridOrigin[k]-lo, hi-f.GridOrigin[k]) >= MaxSpan {
			f.CentreSteps = unit
		}
	}
	return f
}

// FrameOfArchive returns the frame of an existing archive, whose tiles lie within bounds.
func FrameOfArchive(origin [3]float64, gridM, stepM float64, bounds aabb.Box) Frame {
	unit := int64(math.Round(gridM / stepM))
	l := Lattice{Origin: vec.Of(origin), StepM: stepM, StepsPerUnit: int32(unit)}
	for k := range bounds.Min {
		l.Extent.Min[k] = min(int64(bounds.Min[k]), 0) * unit
		l.Extent.Max[k] = max(int64(bounds.Max[k]), 0) * unit
	}
	return Frame{Lattice: l, GridM: gridM, CentreSteps: unit}
}

// OriginM returns where the grid's origin lies, in metres.
func (f *Frame) OriginM() vec.V { return f.metres(f.GridOrigin) }

// inUnits returns a point of a part in units of so many steps from the grid's origin.
func (f *Frame) inUnits(unit int64, a anchor, p shading.Point) (out shading.Point) {
	for k, steps := range a.plus(p) {
		out[k] = int32((steps - f.GridOrigin[k]) / unit)
	}
	return out
}

// Place moves an entry from its anchor onto the grid.
func (f *Frame) Place(e *Entry) {
	unit := int64(f.StepsPerUnit)
	e.GroundZ = f.inUnits(unit, e.anchor, shading.Point{2: e.GroundZ})[2]
	e.Bounds.Min = f.inUnits(unit, e.anchor, e.Bounds.Min)
	e.Bounds.Max = f.inUnits(unit, e.anchor, e.Bounds.Max)
	e.Centre = f.inUnits(f.CentreSteps, e.anchor, e.Centre)
}

// placePoints does the same for a part's positions.
func (f *Frame) placePoints(a anchor, points []shading.Point) {
	latticeIsGrid := f.StepsPerUnit == 1 && f.GridOrigin == [3]int64{}
	if a == onGrid || latticeIsGrid && a == (anchor{}) {
		return
	}
	// Doubles hold these numbers and their quotients exactly, and divide sooner than integers do.
	unit := float64(f.StepsPerUnit)
	for k, steps := range a.plus(shading.Point{}) {
		offset := float64(steps - f.GridOrigin[k])
		for i := range points {
			points[i][k] = int32((float64(points[i][k]) + offset) / unit)
		}
	}
}
