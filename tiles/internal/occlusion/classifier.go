package occlusion

import (
	"math"

	"citylod/internal/aabb"
	"citylod/internal/topo"
	"citylod/internal/vec"
)

// These are round values. Each trades the triangles saved against the risk of hiding a face that shows.
const (
	// The gap is the width below which a crack between solids counts as closed. It is maxGapM, or one part in
	// gapsPerDiagonal of the scene where that is less, so that small models keep their fine detail.
	maxGapM         = 0.05
	gapsPerDiagonal = 2000
	// slitShare is how far in front of a face its test points lie, in gaps.
	slitShare = 0.3
	// minHoleM2 is the area of the smallest hole through which one can see into a building.
	minHoleM2 = 0.25
	// plotM is the side of the squares in which the lowest vertex stands for the ground. Larger squares find
	// the ground under wider bridges, but take floors on a hillside for overhangs.
	plotM = 16
)

// classifier holds what is needed to decide whether the triangles of one scene are hidden.
type classifier struct {
	Scene
	origin       vec.V // all positions are relative to it, so that single precision is enough
	gap          float64
	grid         *rayGrid
	partlyHidden []bool // by triangle
	runs         []featureRun
	features     []featureExtent
	bottom       float64              // the height of the lowest vertex
	lowest       map[[2]int32]float64 // the same by plot; nil until it is needed
}

// featureRun is consecutive triangles of one feature.
type featureRun struct {
	from, to int
	feature  int // in classifier.features
}

// featureExtent is a feature's range of heights, and the sum of its doubled area vectors, which is zero if the
// feature is closed.
type featureExtent struct {
	low, high int32
	opening   vec.V
	// transparentArea is counted apart, because the vectors of opposite windows cancel.
	transparentArea float64
	// mixed says that some triangle is two-sided, transparent or terrain, and so is no face of a solid.
	mixed bool
	// edgeBalance is the sum of its triangles' [topo.EdgeHashes], which is zero if every edge has an opposite one.
	edgeBalance uint64
}

// sealed says that the feature is nothing but closed solids.
func (e *featureExtent) sealed() bool { return !e.mixed && e.edgeBalance == 0 }

func newClassifier(scene Scene, memory *scratch) *classifier {
	cl := &classifier{
		Scene:        scene,
		origin:       vec.OfGrid(scene.Mesh.Positions[0]),
		partlyHidden: make([]bool, len(scene.Mesh.Triangles)),
	}
	bounds := aabb.Of(scene.Mesh.Positions)
	diagonal := vec.OfGrid(bounds.Max).Sub(vec.OfGrid(bounds.Min)).Len()
	cl.gap = min(maxGapM*scene.Metre, diagonal/gapsPerDiagonal)
	cl.bottom = cl.height(bounds.Min[2])
	cl.grid = newRayGrid(cl.occluders(cl.measureFeatures(memory)), memory)
	return cl
}

// measureFeatures fills cl.runs and cl.features. It returns the triangles that a vertical ray can cross.
func (cl *classifier) measureFeatures(memory *scratch) (crossable []int32) {
	m := cl.Mesh
	memory.crossable = topo.Resized(memory.crossable, len(m.Triangles))
	crossable = memory.crossable
	count := 0
	numbers := map[uint32]int{}
	for t := 0; t < len(m.Triangles); {
		feature := m.Faces[t].Feature
		number, known := numbers[feature]
		if !known {
			number = len(cl.features)
			numbers[feature] = number
			cl.features = append(cl.features, featureExtent{low: math.MaxInt32, high: math.MinInt32})
		}
		extent := &cl.features[number]
		from := t
		for ; t < len(m.Triangles) && m.Faces[t].Feature == feature; t++ {
			v := &m.Triangles[t]
			a, b, c := &m.Positions[v[0]], &m.Positions[v[1]], &m.Positions[v[2]]
			extent.low = min(extent.low, a[2], b[2], c[2])
			extent.high = max(extent.high, a[2], b[2], c[2])
			n := vec.Normal(vec.OfGrid(*a), vec.OfGrid(*b), vec.OfGrid(*c))
			extent.edgeBalance += topo.EdgeHashes(v)
			// A window is an opening, whether or not it has glass.
			if isOpaque(m, t) {
				extent.opening = extent.opening.Add(n)
			} else {
				extent.transparentArea += n.Len() / 2
			}
			hidesNothing := isTwoSided(m, t) || !isOpaque(m, t)
			if hidesNothing || cl.Terrain[t] {
				extent.mixed = true
			}
			if hidesNothing {
				continue
			}
			// Within 2 degrees of upright, a ray's height is ill-conditioned.
			crossable[count] = int32(t)
			if n.Z*n.Z > 1e-3*n.Dot(n) {
				count++
			}
		}
		cl.runs = append(cl.runs, featureRun{from: from, to: t, feature: number})
	}
	return crossable[:count]
}

// occluders prepares triangles for rays. It leaves out those of buildings with holes, since one can see into
// those, and the floors of sealed features, which their other occluders stand for.
func (cl *classifier) occluders(triangles []int32) []occluder {
	m := cl.Mesh
	occluders := make([]occluder, 0, len(triangles))
	for _, run := range cl.runs {
		extent := &cl.features[run.feature]
		open := max(extent.opening.Len()/2, extent.transparentArea) > minHoleM2*cl.Metre*cl.Metre
		sealed := extent.sealed()
		for ; len(triangles) > 0 && int(triangles[0]) < run.to; triangles = triangles[1:] {
			t := triangles[0]
			v := &m.Triangles[t]
			a, b, c := &m.Positions[v[0]], &m.Positions[v[1]], &m.Positions[v[2]]
			isFloor := max(a[2], b[2], c[2]) == extent.low
			if sealed && isFloor || open && !cl.Terrain[t] {
				continue
			}
			occluders = occluders[:len(occluders)+1]
			o := &occluders[len(occluders)-1]
			o.setShape(a, b, c, &m.Positions[0])
			o.floor = float32(cl.height(extent.low))
			o.sealed = sealed
			o.ground = cl.Terrain[t]
		}
	}
	return occluders
}

// findLowestVertices fills cl.lowest.
func (cl *classifier) findLowestVertices() {
	cl.lowest = map[[2]int32]float64{}
	previous := [2]int32{math.MinInt32}
	low := 0.0
	for _, p := range cl.Mesh.Positions {
		at := vec.OfGrid(p).Sub(cl.origin)
		plot := cl.plot(at)
		if plot == previous && at.Z >= low {
			continue
		}
		var known bool
		low, known = cl.lowest[plot]
		if !known || at.Z < low {
			low = at.Z
			cl.lowest[plot] = at.Z
		}
		previous = plot
	}
}

// slack is how far a surface may miss a test point vertically and still enclose it.
func (cl *classifier) slack() float64 { return slitShare * cl.gap / 2 }

func (cl *classifier) plot(p vec.V) [2]int32 {
	side := plotM * cl.Metre
	return [2]int32{int32(math.Floor(p.X / side)), int32(math.Floor(p.Y / side))}
}

// height returns a Z of the grid relative to the origin.
func (cl *classifier) height(z int32) float64 { return float64(z) - cl.origin.Z }

func (cl *classifier) corners(t int) (a, b, c vec.V) {
	v := &cl.Mesh.Triangles[t]
	at := cl.Mesh.Positions
	a = vec.OfGrid(at[v[0]]).Sub(cl.origin)
	b = vec.OfGrid(at[v[1]]).Sub(cl.origin)
	c = vec.OfGrid(at[v[2]]).Sub(cl.origin)
	return a, b, c
}
