package partition

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"citylod/internal/aabb"
	"citylod/internal/archive"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/feature"
)

// ErrEmpty is returned for a feature, or a city, with no triangle on the grid.
var ErrEmpty = errors.New("no triangle has any area")

// Quantise checks a feature, and returns it as one part. If it succeeds, the lattice grows to hold the part.
func (b *Batch) Quantise(f *feature.Feature) (Part, error) {
	if f.Cage != nil {
		return b.quantiseCage(f)
	}
	if err := feature.Check(f); err != nil {
		return Part{}, fmt.Errorf("feature %q: %w", f.ID, err)
	}
	if len(f.Triangles) == 0 {
		return Part{}, ErrEmpty
	}
	if !b.originFixed {
		b.lattice.Origin = vec.Of(f.Positions[f.Triangles[0][0]])
	}
	whole, snapped, err := b.weld(f)
	if err != nil {
		return whole, fmt.Errorf("feature %q: %w", f.ID, err)
	}
	if len(whole.Triangles) == 0 {
		return whole, ErrEmpty
	}
	own := Lattice{StepM: b.lattice.StepM, StepsPerUnit: 1, Extent: whole.anchor.extentOf(aabb.Of(whole.Positions))}
	grown := b.lattice
	grown.refineFor(whole.Positions)
	grown.Extent = grown.Extent.union(own.Extent)
	if err := cmp.Or(own.checkSpan(), grown.checkSpan()); err != nil {
		return whole, fmt.Errorf("feature %q: %w", f.ID, err)
	}
	b.lattice = grown
	b.originFixed = true
	if snapped {
		b.snapped++
	}
	return whole, nil
}

// weld returns f on the lattice, with equal points joined and without triangles that have no area.
// It says whether any point had to move to a multiple of b.snapSteps.
func (b *Batch) weld(f *feature.Feature) (p Part, snapped bool, err error) {
	p, b.spare = b.spare, Part{}
	p.anchor = anchorNear(b.lattice.steps(f.Positions[f.Triangles[0][0]]))
	if snapped, err = b.weldPositions(f, p.anchor); err != nil {
		return p, false, err
	}
	points := b.welder.Points
	p.Triangles = topo.Resized(p.Triangles, len(f.Triangles))
	p.Materials = topo.Resized(p.Materials, len(f.Triangles))
	hasAttributes := len(f.Arrays) > 0 || len(f.Paints) > 0
	var area, planArea float64
	var kept []int32
	count := 0
	for i := range f.Triangles {
		from, t := &f.Triangles[i], &p.Triangles[count]
		t[0], t[1], t[2] = b.weldedIndex[from[0]], b.weldedIndex[from[1]], b.weldedIndex[from[2]]
		n := vec.Normal(vec.OfGrid(points[t[0]]), vec.OfGrid(points[t[1]]), vec.OfGrid(points[t[2]]))
		length := n.Len()
		if length == 0 {
			continue
		}
		area += length / 2
		planArea += n.Z / 2
		p.Materials[count] = materialOf(f, i)
		count++
		if len(f.Normals) > 0 {
			p.Normals = append(p.Normals, f.Normals[i])
		}
		if hasAttributes {
			kept = append(kept, int32(i))
		}
	}
	p.Triangles = p.Triangles[:count]
	p.Materials = p.Materials[:count]
	if hasAttributes {
		p.Attributes = newAttributes(f, kept)
	}
	p.Positions = append(p.Positions[:0], points...)
	p.Terrain = f.Terrain || isTerrain(planArea, area)
	return p, snapped, nil
}

// weldPositions puts the points that f uses into b.welder, and their numbers there into b.weldedIndex.
func (b *Batch) weldPositions(f *feature.Feature, from anchor) (snapped bool, err error) {
	anchorAt := vec.V{X: float64(from[0]), Y: float64(from[1]), Z: float64(from[2])}.Scale(anchorSteps)
	b.firstUse.Index(len(f.Positions), f.Triangles)
	b.welder.Reset(len(f.Positions))
	b.weldedIndex = topo.Resized(b.weldedIndex, len(f.Positions))
	for _, v := range b.firstUse.Vertices {
		at := b.lattice.steps(f.Positions[v]).Sub(anchorAt)
		inRange := math.Abs(at.X) < MaxSpan && math.Abs(at.Y) < MaxSpan && math.Abs(at.Z) < MaxSpan
		if !inRange {
			return false, fmt.Errorf("its point %v is too far from the others for a grid of %g m; "+
				"leave it out, or choose a coarser grid", f.Positions[v], b.lattice.StepM)
		}
		point := archive.RoundPoint(at)
		if b.snapSteps > 1 {
			rounded := point
			point = b.snap(rounded)
			snapped = snapped || point != rounded
		}
		b.weldedIndex[v] = b.welder.Index(point)
	}
	return snapped, nil
}

func (b *Batch) snap(p shading.Point) shading.Point {
	for axis, x := range p {
		p[axis] = b.snapSteps * archive.Round(float64(x)/float64(b.snapSteps))
	}
	return p
}

// materialOf returns the material of triangle t, without the flags that it cannot have.
func materialOf(f *feature.Feature, t int) shading.Material {
	material := plainMaterial(f, f.Materials[t])
	if len(f.Paints) > 0 && f.PaintOf[t] != shading.Plain {
		material |= f.Materials[t] & shading.Baked
	}
	return material
}

// plainMaterial returns what counts of one of a feature's materials on a surface without a texture. One that was
// read from a coarse level may have gaps, which share their bits with the opacity.
func plainMaterial(f *feature.Feature, m shading.Material) shading.Material {
	opaque := shading.RGB(m.RGB()) | m&shading.TwoSided
	if !f.Transparent || m.Opaque() {
		return opaque
	}
	return opaque | m&shading.Transparency
}

// tintOf returns what counts of the tint of one of a feature's paints.
func tintOf(f *feature.Feature, p feature.Paint) shading.Material {
	tint := plainMaterial(f, p.Tint)
	if tint == 0 && p.Tint != 0 {
		return shading.TwoSided // any flag tells black from no tint
	}
	return tint
}
