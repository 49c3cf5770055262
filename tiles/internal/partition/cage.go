package partition

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"citylod/internal/cage"
	"citylod/internal/vec"
	"citylod/tiles/internal/feature"
)

// quantiseCage is [Batch.Quantise] for a feature with a cage. The part is a coarse
// tessellation that stands in for the surface, and carries the cage in its attributes.
func (b *Batch) quantiseCage(f *feature.Feature) (Part, error) {
	encoded, s, err := b.encodeCage(f)
	if err != nil {
		return Part{}, fmt.Errorf("feature %q: %w", f.ID, err)
	}
	level, _ := s.StandIn()
	standIn := s.Tessellate(level)
	b.roundStandIn(standIn.Positions, s.Cage.Positions)
	whole, err := b.Quantise(&feature.Feature{
		Record:      f.Record,
		Positions:   standIn.Positions,
		Triangles:   standIn.Triangles,
		Materials:   standIn.Materials,
		Normals:     standIn.Normals,
		Transparent: f.Transparent,
	})
	whole.Attributes = CageAttributes(encoded, s.Cage)
	return whole, err
}

// roundStandIn rounds positions so that they make the city's grid no finer than the cage's own points would.
func (b *Batch) roundStandIn(positions, cagePoints [][3]float64) {
	l := b.lattice
	if !b.originFixed {
		l.Origin = vec.Of(cagePoints[0])
	}
	unit := int32(1)
	if b.options.GridM <= 0 {
		unit = autoStepsPerUnit
	}
	for _, p := range cagePoints {
		for _, x := range l.steps(p).Array() {
			unit = gcd(unit, int32(math.Mod(math.Round(x), float64(unit))))
		}
	}
	spacingM := l.StepM * float64(max(unit, b.snapSteps))
	for v, p := range positions {
		at := vec.Of(p).Sub(l.Origin).Scale(1 / spacingM)
		rounded := vec.V{X: math.Round(at.X), Y: math.Round(at.Y), Z: math.Round(at.Z)}
		positions[v] = l.Origin.Add(rounded.Scale(spacingM)).Array()
	}
}

// encodeCage returns the cage as the archive will have it, and the surface of that.
func (b *Batch) encodeCage(f *feature.Feature) ([]byte, *cage.Surface, error) {
	if err := f.Cage.Validate(); err != nil {
		return nil, nil, err
	}
	if f.Continues || b.pending != nil {
		return nil, nil, errors.New("a feature with a cage cannot come in pieces")
	}
	if len(f.Cage.Materials) == 0 || len(f.Cage.Positions) > len(f.Cage.Corners) {
		return nil, nil, errors.New("its cage needs materials, and no more vertices than corners")
	}
	if err := cage.CheckSize(f.Cage); err != nil {
		return nil, nil, fmt.Errorf("its cage is too large: %w", err)
	}
	plain := *f.Cage
	plain.Materials = slices.Clone(plain.Materials)
	for i := range plain.Materials {
		plain.Materials[i] = plainMaterial(f, plain.Materials[i])
	}
	encoded := cage.Encode(&plain, b.lattice.StepM)
	decoded, err := cage.Decode(encoded)
	if err != nil {
		return nil, nil, fmt.Errorf("its cage is too large for a grid of %g m", b.lattice.StepM)
	}
	s, err := cage.NewSurface(decoded)
	return encoded, s, err
}
