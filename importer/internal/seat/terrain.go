// Package seat sets buildings on terrain.
//
// terrain.go finds the ground under a polygon, in a raster or, for an update, in an archive (archive.go). The
// footprint extruder needs no more than that. Models that have no heights are divided into shells, which are gathered
// into buildings (shells.go), moved (seat.go) and given foundation walls (foundation.go). Models that have heights are
// only compared with the terrain (offsets.go).
package seat

import (
	"context"
	"image"
	"math"
	"slices"

	"citylod/importer/internal/model"
	"citylod/importer/internal/terrain"
	"citylod/internal/vec"
)

const (
	// footMarginM is how far walls reach below the lowest that the terrain's mesh can be. It allows for rounding to
	// the archive's grid.
	footMarginM = 0.2
	// The heights under a polygon are read at once up to maxWindowPoints, which take 4 MiB. Beyond that they are read
	// in windows that reach windowReach points around a place.
	maxWindowPoints, windowReach = 1 << 20, 32
	// maxSamples along each side bounds the work for the inside of a very large polygon, and for each of its edges.
	maxSamples = 2048
	// maxSearchM is how far from a void the nearest terrain is looked for. It spans a harbour or a river.
	maxSearchM = 4000
)

// Terrain is heights on a lattice. It is safe for concurrent use.
type Terrain struct {
	terrain.Lattice
	// Bounds holds the points whose heights were measured. Heights may continue beyond it.
	Bounds image.Rectangle
	// ErrorM is the most that the terrain's mesh differs from the heights.
	ErrorM float64
	// Heights returns those of any rectangle, with NaN where there is no terrain.
	Heights func(context.Context, image.Rectangle) (*terrain.Grid, error)
}

// OfSurface returns the terrain that is meshed from a raster.
func OfSurface(s *terrain.Surface) *Terrain {
	return &Terrain{Lattice: s.Lattice, Bounds: s.Bounds, ErrorM: s.ErrorM, Heights: s.CachedHeights}
}

// Under returns the ground under a polygon: its outer ring, then its holes. A ring may be a line or a point. Where
// there is no terrain, it is the nearest that there is, or else zero. Elevations are whole centimetres.
func (t *Terrain) Under(ctx context.Context, rings [][]vec.V) (model.GroundRange, error) {
	lo, hi := model.Bounds(rings[0])
	s := t.newSampler(ctx, lo, hi)
	for _, ring := range rings {
		for i, from := range ring {
			s.addEdge(from, ring[(i+1)%len(ring)])
		}
	}
	s.addInside(rings, lo, hi)
	if s.isEmpty() {
		s.addNearest(lo.Add(hi).Scale(0.5))
	}
	if s.isEmpty() {
		return model.GroundRange{FootZ: -footMarginM, OffTerrain: true}, s.err
	}
	return model.GroundRange{
		LowZ:       centimetres(s.ground.LowZ),
		HighZ:      centimetres(s.ground.HighZ),
		FootZ:      centimetres(s.ground.FootZ - t.ErrorM - footMarginM),
		OffTerrain: s.ground.OffTerrain,
	}, s.err
}

// centimetres rounds a length, so that moving by it keeps positions on a grid of centimetres or millimetres.
func centimetres(metres float64) float64 { return math.Round(metres*100) / 100 }

// sampler gathers the range of the heights at some places.
type sampler struct {
	*Terrain
	ctx    context.Context
	window *terrain.Grid // the latest that was read
	wanted image.Rectangle
	ground model.GroundRange // its FootZ is the lowest point of the lattice near any of the places
	err    error
}

// A place's height comes from the four points around it. The mesh there may also depend on the twelve around those.
const pointsBefore, pointsAfter = 1, 2

// newSampler returns one for places that are mostly within a box.
func (t *Terrain) newSampler(ctx context.Context, lo, hi vec.V) *sampler {
	return &sampler{
		Terrain: t,
		ctx:     ctx,
		wanted:  t.pointsAround(lo).Union(t.pointsAround(hi)),
		ground:  model.GroundRange{LowZ: math.Inf(1), HighZ: math.Inf(-1), FootZ: math.Inf(1)},
	}
}

func (t *Terrain) pointsAround(p vec.V) image.Rectangle {
	const farthest = 1 << 30 // keeps a wild coordinate within an int
	col, row := t.Index(p.X, p.Y)
	x := int(math.Floor(min(max(col, -farthest), farthest)))
	y := int(math.Floor(min(max(row, -farthest), farthest)))
	return image.Rect(x-pointsBefore, y-pointsBefore, x+pointsAfter+1, y+pointsAfter+1)
}

func (s *sampler) isEmpty() bool { return s.ground.LowZ > s.ground.HighZ }

// load makes the window hold some points, and reports whether it does.
func (s *sampler) load(points image.Rectangle) bool {
	if s.err != nil {
		return false
	}
	if s.window == nil || !points.In(s.window.Rect) {
		window := points
		if points.In(s.wanted) {
			window = s.wanted
		}
		if window.Dx()*window.Dy() > maxWindowPoints {
			window = points.Inset(-windowReach)
		}
		s.window, s.err = s.Heights(s.ctx, window)
	}
	return s.err == nil
}

// add takes in the height at a place, which is interpolated between those of the four points that have one.
func (s *sampler) add(p vec.V) {
	points := s.pointsAround(p)
	if !s.load(points) {
		return
	}
	col, row := s.Index(p.X, p.Y)
	var sum, weights float64
	for y := points.Min.Y; y < points.Max.Y; y++ {
		for x := points.Min.X; x < points.Max.X; x++ {
			z := float64(s.window.At(x, y))
			if math.IsNaN(z) {
				continue
			}
			s.ground.FootZ = min(s.ground.FootZ, z)
			weight := float64(max(1-math.Abs(col-float64(x)), 0) * max(1-math.Abs(row-float64(y)), 0))
			sum += float64(weight * z)
			weights += weight
		}
	}
	nearest := image.Pt(int(math.Round(col)), int(math.Round(row)))
	if weights == 0 || !nearest.In(s.Bounds) {
		s.ground.OffTerrain = true
	}
	if weights > 0 {
		s.ground.LowZ = min(s.ground.LowZ, sum/weights)
		s.ground.HighZ = max(s.ground.HighZ, sum/weights)
	}
}

// addEdge takes in places along an edge, at most a cell apart, but not its end.
func (s *sampler) addEdge(from, to vec.V) {
	along := to.Sub(from)
	cells := max(math.Abs(along.X/s.DX), math.Abs(along.Y/s.DY))
	steps := int(min(cells, maxSamples)) + 1
	for i := range steps {
		s.add(from.Add(along.Scale(float64(i) / float64(steps))))
	}
}

// addInside takes in the points of the lattice that lie in a polygon, whose box is given.
func (s *sampler) addInside(rings [][]vec.V, lo, hi vec.V) {
	stride := max(s.wanted.Dx(), s.wanted.Dy())/maxSamples + 1
	var crossings []float64
	for row := s.wanted.Min.Y; row < s.wanted.Max.Y; row += stride {
		_, y := s.Position(0, float64(row))
		if y < lo.Y || y > hi.Y {
			continue
		}
		crossings = appendCrossings(crossings[:0], rings, y)
		for i := 0; i+1 < len(crossings); i += 2 {
			first, _ := s.Index(crossings[i], y)
			last, _ := s.Index(crossings[i+1], y)
			for col := math.Ceil(min(first, last)); col <= max(first, last); col += float64(stride) {
				x, _ := s.Position(col, 0)
				s.add(vec.V{X: x, Y: y})
			}
		}
	}
}

// appendCrossings appends, from west to east, where the line with a northing crosses some rings.
func appendCrossings(crossings []float64, rings [][]vec.V, y float64) []float64 {
	for _, ring := range rings {
		for i, a := range ring {
			b := ring[(i+1)%len(ring)]
			if (a.Y > y) != (b.Y > y) {
				crossings = append(crossings, a.X+(y-a.Y)*(b.X-a.X)/(b.Y-a.Y))
			}
		}
	}
	slices.Sort(crossings)
	return crossings
}

// addNearest looks along ever larger squares around a place, and takes in the lowest terrain on the first that has
// any. A void is usually water, and that is its shore.
func (s *sampler) addNearest(centre vec.V) {
	const (
		growth  = 1.5
		perHalf = 4 // places along half a side
	)
	for reach := s.CellM(); reach < maxSearchM && s.isEmpty() && s.err == nil; reach *= growth {
		for i := -perHalf; i < perHalf; i++ {
			along := reach * float64(i) / perHalf
			s.add(centre.Add(vec.V{X: along, Y: -reach}))
			s.add(centre.Add(vec.V{X: reach, Y: along}))
			s.add(centre.Add(vec.V{X: -along, Y: reach}))
			s.add(centre.Add(vec.V{X: -reach, Y: -along}))
		}
	}
	s.ground.HighZ = min(s.ground.LowZ, s.ground.HighZ)
}
