package bake

// The ground of a tile is not divided into charts. It is one image, seen from straight above, so that roads, fields
// and water share it whether they lie side by side or one just above the other.

import (
	"cmp"
	"math"
	"slices"

	"citylod/internal/aabb"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/atlas"
)

// minGroundRise is the height of the unit normal of the steepest ground. A slope of 60 degrees stretches its
// texels to twice their length.
const minGroundRise = 0.5

// plan lays an image of w by h texels over a box, with north at the top.
type plan struct {
	box   aabb.Box
	w, h  int
	scale vec.V
}

func newPlan(box aabb.Box, w, h int) plan {
	size := vec.OfGrid(box.Max).Sub(vec.OfGrid(box.Min))
	return plan{box: box, w: w, h: h, scale: vec.V{X: float64(w) / max(size.X, 1), Y: float64(h) / max(size.Y, 1)}}
}

// planWithTexel returns a plan whose texels have about the given length.
func planWithTexel(box aabb.Box, texel float64) plan {
	// No atlas holds a bitmap of fewer texels each way.
	const minSide = 3
	side := func(axis int) int {
		length := float64(box.Max[axis]) - float64(box.Min[axis])
		return max(int(min(math.Ceil(length/texel), atlas.MaxSide/2)), minSide)
	}
	return newPlan(box, side(0), side(1))
}

// project returns a point's place in texels, and its height in the box.
func (p *plan) project(at vec.V) vec.V {
	return vec.V{
		X: (at.X - float64(p.box.Min[0])) * p.scale.X,
		Y: (float64(p.box.Max[1]) - at.Y) * p.scale.Y,
		Z: at.Z - float64(p.box.Min[2]),
	}
}

// texelAt returns the number of the texel nearest to a point.
func (p *plan) texelAt(at vec.V) int {
	at = p.project(at)
	return min(max(int(at.Y), 0), p.h-1)*p.w + min(max(int(at.X), 0), p.w-1)
}

func (p *plan) place(f *footprint, corners [3]vec.V, margin float64) bool {
	return f.place(p.project(corners[0]), p.project(corners[1]), p.project(corners[2]), margin, p.w, p.h)
}

// GroundBounds returns the box that holds the ground triangles at all levels.
func GroundBounds(levels []Level, isGround []bool) aabb.Box {
	box := aabb.Empty
	for i := range levels {
		l := &levels[i]
		for t, v := range l.Triangles {
			if isGround[t] && l.has(int32(t)) {
				box.Add(l.Positions[v[0]])
				box.Add(l.Positions[v[1]])
				box.Add(l.Positions[v[2]])
			}
		}
	}
	return box
}

// FindGround returns which of the candidate triangles one image from above can show. Left out are those that are
// steep and higher than the tolerance, such as a cliff, and those that lie farther than that above others,
// such as a bridge.
func FindGround(l *Level, candidates []bool, tolerance float64) []bool {
	// The layers are compared on a grid of at most this many cells a side.
	const maxCells = 256
	box := GroundBounds([]Level{*l}, candidates)
	size := vec.OfGrid(box.Max).Sub(vec.OfGrid(box.Min))
	cellSide := max(size.X, size.Y, 1) / maxCells
	grid := planWithTexel(box, cellSide)
	lowest := topo.Filled(nil, grid.w*grid.h, float32(math.Inf(1)))
	isGround := make([]bool, len(candidates))
	var f footprint
	for t := range int32(len(candidates)) {
		if !candidates[t] {
			continue
		}
		p := l.corners(t)
		normal := vec.Normal(p[0], p[1], p[2])
		gentle := normal.Z > minGroundRise*normal.Len()
		isGround[t] = gentle || max(p[0].Z, p[1].Z, p[2].Z)-min(p[0].Z, p[1].Z, p[2].Z) <= tolerance
		if gentle && grid.place(&f, p, 0) {
			f.each(grid.w, func(cell, x, y int) { lowest[cell] = min(lowest[cell], f.heightAt(x, y)) })
		}
	}
	for t := range int32(len(candidates)) {
		if !isGround[t] {
			continue
		}
		p := l.corners(t)
		cells, raised := 0, 0
		if grid.place(&f, p, 0) {
			f.each(grid.w, func(cell, x, y int) {
				cells++
				if f.heightAt(x, y) > lowest[cell]+float32(tolerance) {
					raised++
				}
			})
		}
		isGround[t] = 2*raised <= cells
		// One that is small or upright is compared with the nearest cell, across which the ground may rise.
		centre := p[0].Add(p[1]).Add(p[2]).Scale(1.0 / 3)
		below := float64(lowest[grid.texelAt(centre)])
		if cells == 0 && !math.IsInf(below, 1) {
			isGround[t] = math.Abs(grid.project(centre).Z-below) <= tolerance+cellSide
		}
	}
	return isGround
}

// Ground is the image of a mesh's ground triangles.
type Ground struct {
	// Box is what the image spans.
	Box aabb.Box
	// Bare has the terrain alone, and covered also what stands on it.
	Bare    atlas.Bitmap
	covered atlas.Bitmap

	isGround []bool
	// faces has the terrain that each sample of the plan shows, as a number in paintFaces, or -1.
	samples    plan
	faces      []int32
	paintFaces []shading.Face
}

// RunGround bakes the job's wanted triangles into one image from above, or returns nil if no source shows in it.
// The sources must say which of their triangles are terrain.
func RunGround(j *Job) *Ground {
	g := &Ground{Box: GroundBounds(j.Levels, j.Wanted), isGround: j.Wanted}
	if g.Box == aabb.Empty {
		return nil
	}
	size := vec.OfGrid(g.Box.Max).Sub(vec.OfGrid(g.Box.Min))
	texel := max(j.Texel, math.Sqrt(size.X*size.Y/float64(j.Texels)), max(size.X, size.Y)/(atlas.MaxSide/2))
	texels := planWithTexel(g.Box, texel)
	g.samples = newPlan(g.Box, texels.w*patternSamples, texels.h*patternSamples)
	sources := forSampling(j.Sources, texel/patternSamples)

	var c canvas
	c.reset(g.samples.w, g.samples.h, noRange)
	finest := &j.Levels[0]
	var f footprint
	for t := range int32(len(j.Wanted)) {
		if j.Wanted[t] && g.samples.place(&f, finest.corners(t), filterMargin) {
			c.giveRanges(&f, float32(2*finest.Error+2*texel))
		}
	}
	g.draw(&c, sources, true)
	fine := atlas.Bitmap{W: c.w, H: c.h, Pix: make([][3]uint8, c.w*c.h), Texel: texel / patternSamples}
	if c.resolve(&fine) == 0 {
		return nil
	}
	dilate(&fine, c.known)
	g.Bare = fine.Halved()

	g.faces = make([]int32, len(c.hits))
	for i := range c.hits {
		h := &c.hits[i]
		g.faces[i] = h.paint
		if h.paint >= 0 {
			h.hi = math.MaxFloat32
		}
		h.paint = -1
	}
	c.paints = c.paints[:0]
	g.draw(&c, sources, false)
	c.resolve(&fine)
	g.covered = fine.Halved()
	return g
}

// draw draws the opaque source triangles that are terrain, or those that are not.
func (g *Ground) draw(c *canvas, sources []Source, terrain bool) {
	var f footprint
	for i := range sources {
		s := &sources[i]
		for t, v := range s.Mesh.Triangles {
			face := s.Mesh.Faces[t]
			if s.Terrain[t] != terrain || s.Weights[t] == 0 || !face.Material.Opaque() {
				continue
			}
			p := cornersOf(s.Mesh.Positions, v)
			up := (p[1].X-p[0].X)*(p[2].Y-p[0].Y) - (p[1].Y-p[0].Y)*(p[2].X-p[0].X)
			shows := up > 0 || up < 0 && face.Material&shading.TwoSided != 0
			if !shows || !g.samples.place(&f, p, 0) {
				continue
			}
			c.drawOutermost(s, int32(t), &f)
			if terrain && len(c.paints) > len(g.paintFaces) {
				g.paintFaces = append(g.paintFaces, face)
			}
		}
	}
}

// Covered returns the image with all that stands on the ground, as seen from above. It has the size of bare, which
// is [Ground.Bare] or a shrunk copy.
func (g *Ground) Covered(bare atlas.Bitmap) atlas.Bitmap {
	out := g.covered.Resized(bare.W, bare.H)
	out.Texel = bare.Texel
	return out
}

// WithLostObjects is like [Ground.Covered], but shows only what a level has lost, such as its trees.
func (g *Ground) WithLostObjects(bare atlas.Bitmap, l *Level) atlas.Bitmap {
	// What is left of a building need not cover all of its plan. Within this many texels it still stands for that.
	const margin = 0.5
	out := g.Covered(bare)
	out.Pix = slices.Clone(out.Pix)
	texels := newPlan(g.Box, bare.W, bare.H)
	var f footprint
	for t := range int32(len(l.Triangles)) {
		if g.isGround[t] || !l.has(t) || !texels.place(&f, l.corners(t), margin) {
			continue
		}
		for y := f.top; y <= f.bottom; y++ {
			from, to := f.span(y)
			copy(out.Pix[y*out.W:][from:to], bare.Pix[y*out.W:][from:to])
		}
	}
	return out
}

// vote is how much of a triangle some terrain takes.
type vote struct {
	face   shading.Face
	weight float64
}

// TypicalFace returns the feature of the terrain that triangle t covers most, over all the levels that have it,
// and of that terrain's colours the nearest to their mean.
func (g *Ground) TypicalFace(levels []Level, t int32) (face shading.Face, found bool) {
	votes := make([]vote, 0, 32)
	for i := 0; i < len(levels) && levels[i].has(t); i++ {
		votes = g.addVotes(votes, &levels[i], t)
	}
	if len(votes) == 0 {
		return face, false
	}
	var average atlas.ColourAverage
	for _, v := range votes {
		average.AddMaterial(v.face.Material, v.weight)
	}
	mean := average.Mean()
	distance := func(v vote) (sum int) {
		r, g, b := v.face.Material.RGB()
		for k, x := range [3]uint8{r, g, b} {
			sum += int(max(x, mean[k]) - min(x, mean[k]))
		}
		return sum
	}
	most := slices.MaxFunc(votes, func(a, b vote) int { return cmp.Compare(a.weight, b.weight) })
	nearest := slices.MinFunc(votes, func(a, b vote) int { return distance(a) - distance(b) })
	return shading.Face{Feature: most.face.Feature, Material: nearest.face.Material}, true
}

// addVotes samples the terrain under triangle t of a level.
func (g *Ground) addVotes(votes []vote, l *Level, t int32) []vote {
	// There is a point for about so many samples of the image, within these bounds.
	const samplesPerPoint, minPoints, maxPoints = 64, 2, 32
	p := l.corners(t)
	area := math.Abs(vec.Normal(p[0], p[1], p[2]).Z) / 2
	points := int(min(minPoints+area*g.samples.scale.X*g.samples.scale.Y/samplesPerPoint, maxPoints))
	// A level is drawn at a size in inverse proportion to its error.
	weight := area / max(l.Error*l.Error, 1) / float64(points)
	for i := 0; i < points && weight > 0; i++ {
		// The points form a Fibonacci lattice, which is spread evenly over the triangle.
		fromCorner := math.Sqrt((float64(i) + 0.5) / float64(points))
		_, across := math.Modf(0.5 + float64(i)*math.Phi)
		onFarEdge := p[1].Add(p[2].Sub(p[1]).Scale(across))
		number := g.faces[g.samples.texelAt(p[0].Add(onFarEdge.Sub(p[0]).Scale(fromCorner)))]
		if number < 0 {
			continue
		}
		seen := g.paintFaces[number]
		k := slices.IndexFunc(votes, func(v vote) bool { return v.face == seen })
		if k < 0 {
			k = len(votes)
			votes = append(votes, vote{face: seen})
		}
		votes[k].weight += weight
	}
	return votes
}
