package profile

import (
	"context"
	"math"
	"slices"

	"citylod/internal/framing"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

const (
	// rampShare of a flight's frames is how long the camera takes to rise before a hill, and to sink after it.
	rampShare = 0.1
	// liftShare is added to each lift, so that a camera that had to rise far does not then skim the hill.
	liftShare = 0.25
)

// AboveTerrain returns the flight with its eye raised, gradually, wherever it would be under an archive's terrain.
func (f Flight) AboveTerrain(ctx context.Context, a *tiles.Archive) (Flight, error) {
	if !a.Terrain {
		return f, nil
	}
	heights, err := terrainUnder(ctx, a, f.Poses)
	if err != nil {
		return Flight{}, err
	}
	ramp := int(rampShare*float64(len(f.Poses))) + 1
	raised := Flight{f.Name, slices.Clone(f.Poses)}
	for n, z := range heights {
		liftM := (1 + liftShare) * (z + framing.ClearanceM - f.Poses[n].Eye[2])
		for i := max(n-ramp, 0); liftM > 0 && i < min(n+ramp, len(heights)); i++ {
			share := (1 + math.Cos(math.Pi*float64(i-n)/float64(ramp))) / 2
			raised.Poses[i].Eye[2] = max(raised.Poses[i].Eye[2], f.Poses[i].Eye[2]+share*liftM)
		}
	}
	return raised, nil
}

// terrainUnder returns the terrain's height at each eye, at full detail. It is -Inf in a void, and may be so for an eye
// that is above the terrain.
func terrainUnder(ctx context.Context, a *tiles.Archive, poses []Pose) ([]float64, error) {
	metres := func(p shading.Point) vec.V { return vec.OfGrid(p).Scale(a.Grid).Add(vec.Of(a.Origin)) }
	heights := slices.Repeat([]float64{math.Inf(1)}, len(poses))
	err := a.Walk(func(t *tiles.Tile, _ int) error {
		if !t.Leaf() {
			return nil
		}
		lo, hi := metres(t.Min), metres(t.Max)
		var over []int
		for n, pose := range poses {
			eye := vec.Of(pose.Eye)
			inPlan := eye.X >= lo.X && eye.X <= hi.X && eye.Y >= lo.Y && eye.Y <= hi.Y
			if inPlan && eye.Z < a.Bounds[1][2]+framing.ClearanceM {
				over = append(over, n)
			}
		}
		if len(over) == 0 {
			return nil
		}
		m, err := a.Mesh(t, len(t.Levels)-1, tiles.Detail{})
		if err != nil {
			return err
		}
		for _, v := range m.Triangles {
			p, q, r := metres(m.Positions[v[0]]), metres(m.Positions[v[1]]), metres(m.Positions[v[2]])
			for _, n := range over {
				if z, ok := framing.HeightOn(p, q, r, vec.Of(poses[n].Eye)); ok {
					heights[n] = min(heights[n], z)
				}
			}
		}
		return ctx.Err()
	})
	for n, z := range heights {
		if math.IsInf(z, 1) {
			heights[n] = math.Inf(-1)
		}
	}
	return heights, err
}
