// Package occlusion finds the faces of a city that nobody can see: floors, party walls and duplicates.
//
// A face is hidden if the space just in front of it is inside a solid, which is decided by counting signed
// crossings along a vertical ray. No trial views are used, so an alley, an arcade or the underside of a bridge
// counts as visible.
package occlusion

import (
	"math"

	"citylod/internal/pool"
	"citylod/internal/vec"
	"citylod/shading"
)

// Scene is a welded mesh and what is known of its parts.
type Scene struct {
	Mesh *shading.Mesh
	// Terrain says, for each triangle, that it is terrain or the like: a surface that encloses nothing.
	Terrain []bool
	// Metre is the number of grid units in a metre.
	Metre float64
}

// Visibility says what can be seen of a scene.
type Visibility struct {
	// Weights has, for each triangle, 0 if it is hidden, and up to 1 by how much of
	// it shows and how often its side is seen.
	Weights []float32
	// Gap is about how far a hidden face may in fact show, in grid units.
	Gap float64

	classifier *classifier
}

// scratch is memory that a [Visibility] does not need.
type scratch struct {
	crossable, latest, earlier []int32
	listings                   []listing
}

var scratches pool.Pool[scratch]

// Classify finds what can be seen of a scene that is not empty.
func Classify(scene Scene) Visibility {
	memory := scratches.Get()
	defer scratches.Put(memory)
	c := newClassifier(scene, memory)
	weights := make([]float32, len(scene.Mesh.Triangles))
	for _, run := range c.runs {
		for t := run.from; t < run.to; t++ {
			weights[t] = float32(c.weight(t, &c.features[run.feature]))
		}
	}
	hideDuplicates(scene.Mesh, weights, memory)
	return Visibility{Weights: weights, Gap: c.gap, classifier: c}
}

// IsVisible says whether point p of triangle t, which is not wholly hidden, can be seen.
func (v Visibility) IsVisible(t uint32, p vec.V) bool {
	cl := v.classifier
	if !cl.partlyHidden[t] {
		return true
	}
	a, b, c := cl.corners(int(t))
	centre := a.Add(b).Add(c).Scale(1.0 / 3)
	point := cl.testPoint(p.Sub(cl.origin), centre, vec.Normal(a, b, c).Unit())
	return !cl.grid.cast(point, cl.slack()).inside()
}

// ViewWeight is how often a side is seen, by the upward part z of its unit normal: 1 for a flat roof.
func ViewWeight(z float64) float64 {
	// Cities are mostly seen from above. Lower values spend more of a tile's triangles on its roofs.
	const wall, underside = 0.7, 0.2
	if z < 0 {
		return wall + (wall-underside)*z
	}
	return wall + (1-wall)*z
}

// The share of a triangle that each of its four test points stands for. They add up to 1.
const centreShare, cornerShare = 0.55, 0.15

// weight returns the entry of [Visibility.Weights] for triangle t, and notes whether it is partly hidden.
func (cl *classifier) weight(t int, feature *featureExtent) float64 {
	if isTwoSided(cl.Mesh, t) {
		return 1
	}
	a, b, c := cl.corners(t)
	normal := vec.Normal(a, b, c).Unit()
	viewWeight := ViewWeight(normal.Z)
	if cl.Terrain[t] {
		return viewWeight
	}
	centre := a.Add(b).Add(c).Scale(1.0 / 3)
	const facesDown = -0.95 // within 18 degrees of straight down
	if normal.Z < facesDown && cl.Mesh.Class(t) == shading.FN {
		if cl.isFloor(t, feature, cl.grid.groundAt(cl.inFront(centre, normal))) {
			return 0
		}
	}
	middle := cl.grid.cast(cl.inFront(centre, normal), cl.slack())
	// Most faces are plainly in the open, and one ray is enough for them.
	const roofLike = 0.5 // sloping by less than 60 degrees
	if !middle.inside() && (middle.roof == nil || math.Abs(normal.Z) > roofLike) {
		return viewWeight
	}

	visible := 0.0
	if !middle.inside() {
		visible = centreShare
	}
	outline := [4]vec.V{a, b, c}
	var hits [3]crossings
	for k, p := range outline[:3] {
		outline[k] = cl.testPoint(p, centre, normal)
		hits[k] = cl.grid.cast(outline[k], cl.slack())
		if !hits[k].inside() {
			visible += cornerShare
		}
	}
	// Before a face is called hidden, its edges are followed too: an alley may open between the test points.
	outline[3] = outline[0]
	for k := 0; k < 3 && visible == 0; k++ {
		if !cl.staysInside(outline[k], outline[k+1], hits[k]) {
			visible = cornerShare
		}
	}
	cl.partlyHidden[t] = visible < 0.99
	return viewWeight * visible
}

// testPoint returns the point that stands for p on a triangle with the given centre and normal. It lies just in
// front of the triangle, and is drawn in from the outline, where it would graze the neighbour.
func (cl *classifier) testPoint(p, centre, normal vec.V) vec.V {
	inward := centre.Sub(p)
	return cl.inFront(p.Add(inward.Scale(2*cl.gap/(inward.Len()+4*cl.gap))), normal)
}

// inFront moves a point off a surface with the given normal.
func (cl *classifier) inFront(p, normal vec.V) vec.V {
	p = p.Add(normal.Scale(slitShare * cl.gap))
	// An irregular step sideways keeps the ray off the edges of regular models.
	return p.Add(vec.V{X: 0.013, Y: 0.007})
}

// staysInside follows a segment from roof triangle to roof triangle, and says whether it is inside solids all
// the way. first is what the ray through its start crosses.
func (cl *classifier) staysInside(from, to vec.V, first crossings) bool {
	const maxRoofs = 64 // bounds the work; a segment under more triangles counts as visible
	d := to.Sub(from)
	slack := cl.slack()
	done := 0.0
	here := first
	step := cl.gap / d.Len()
	for range maxRoofs {
		done += here.roof.coveredLength(from.Add(d.Scale(done)), d, slack) + step
		if done >= 1 {
			return true
		}
		here = cl.grid.cast(from.Add(d.Scale(done)), slack)
		if !here.inside() {
			return false
		}
	}
	return false
}

// isFloor says whether a triangle that faces down has no room under it. ground is the terrain's height there,
// or -Inf without terrain, in which case the lowest vertex nearby stands in for it.
func (cl *classifier) isFloor(t int, feature *featureExtent, ground float64) bool {
	v := &cl.Mesh.Triangles[t]
	at := cl.Mesh.Positions
	top := max(at[v[0]][2], at[v[1]][2], at[v[2]][2])
	// The room that a viewer needs is a person's height, or less under something small such as a bench.
	headroom := min(2*cl.Metre, (float64(feature.high)-float64(feature.low))/4)
	if !math.IsInf(ground, -1) {
		a, b, c := cl.corners(t)
		clearance := (a.Z+b.Z+c.Z)/3 - ground
		return clearance <= min(headroom, cl.Metre/2)
	}
	if cl.height(top)-cl.height(feature.low) > headroom/4 {
		return top == feature.low
	}
	if cl.height(top)-cl.bottom <= 2*headroom {
		return true
	}

	const maxPlots = 4096 // bounds the search below to about a square kilometre
	a, b, c := cl.corners(t)
	from := cl.plot(a.Min(b).Min(c))
	to := cl.plot(a.Max(b).Max(c))
	if (int(to[0]-from[0])+1)*(int(to[1]-from[1])+1) > maxPlots {
		return top == feature.low
	}
	if cl.lowest == nil {
		cl.findLowestVertices()
	}
	for y := from[1]; y <= to[1]; y++ {
		for x := from[0]; x <= to[0]; x++ {
			low, known := cl.lowest[[2]int32{x, y}]
			if known && cl.height(top)-low > 2*headroom {
				return false
			}
		}
	}
	return true
}

func isTwoSided(m *shading.Mesh, t int) bool { return m.Faces[t].Material&shading.TwoSided != 0 }

func isOpaque(m *shading.Mesh, t int) bool { return m.Faces[t].Material.Opaque() }
