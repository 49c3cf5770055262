// Package appearance compares a coarse mesh with a finer one as both appear from the air, by rasterising triangle
// numbers from a few directions. It scores the likeness, and finds the normal (this file), and the colour and
// gaps (fit.go), that each coarse triangle should have to stand for what it covers.
package appearance

import (
	"math"

	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/raster"
)

// isWall says whether a unit normal with the upward part z is within 17 degrees of level.
func isWall(z float64) bool { return math.Abs(z) < 0.3 }

// Surface is a set of triangles.
type Surface = raster.Surface

// Reference is the finer mesh as seen from several directions.
type Reference struct {
	mesh    *shading.Mesh
	normals []normal32 // by triangle
	cameras []raster.Camera
	seen    [][]seenPixel // by camera
}

// seenPixel is a pixel that a triangle of the reference covers.
type seenPixel struct{ index, triangle uint32 }

// sample is a triangle of the reference, and the coarse triangle in whose place it was seen.
type sample struct{ where, triangle uint32 }

// normal32 is a unit normal in single precision.
type normal32 struct{ x, y, z float32 }

func normalOf(v vec.V) normal32 { return normal32{float32(v.X), float32(v.Y), float32(v.Z)} }

func decodeNormal(n shading.Normal) normal32 { return normalOf(vec.Of(n.Vector())) }

// firstNormal returns that of the first corner of triangle t.
func firstNormal(m *shading.Mesh, t int) shading.Normal {
	from, to := m.Section(shading.FN)
	if from <= t && t < to {
		return m.FaceNormals[t-from]
	}
	return m.Normals(t)[0]
}

// normalsOf returns a normal for each triangle of m.
func normalsOf(m *shading.Mesh) []normal32 {
	normals := make([]normal32, len(m.Triangles))
	var last shading.Normal
	for t := range normals {
		// The triangles of a polygon come together, and decoding a normal takes a square root.
		normal := firstNormal(m, t)
		if t > 0 && normal == last {
			normals[t] = normals[t-1]
			continue
		}
		normals[t] = decodeNormal(normal)
		last = normal
	}
	return normals
}

func (a normal32) distance(b normal32) float32 {
	x := a.x - b.x
	y := a.y - b.y
	z := a.z - b.z
	return float32(math.Sqrt(float64(x*x + y*y + z*z)))
}

// NewReference renders m finely enough to be compared with meshes of the given number of triangles. It also
// says, of each of some points near m, whether any of the views sees it.
func NewReference(m *shading.Mesh, triangles int, points []shading.Point) (t *Reference, shown []bool) {
	shown = topo.Filled(nil, len(points), len(m.Triangles) == 0)
	t = &Reference{mesh: m, normals: normalsOf(m), cameras: shapeViews.cameras(m, triangles)}
	c := canvases.Get()
	defer canvases.Put(c)
	c.mesh.Set(Surface{Positions: m.Positions, Triangles: m.Triangles, Faces: m.Faces})
	for _, camera := range t.cameras {
		c.image.Draw(camera, &c.mesh)
		seen := make([]seenPixel, 0, c.image.CoveredPixels())
		for index, triangle := range c.image.All() {
			seen = append(seen, seenPixel{index: uint32(index), triangle: triangle})
		}
		t.seen = append(t.seen, seen)
		for k, at := range points {
			shown[k] = shown[k] || c.image.Shows(at)
		}
	}
	return t, shown
}

// Comparison gathers what is seen in the place of each triangle of one mesh, over any
// number of its levels.
type Comparison struct {
	reference *Reference
	samples   []sample
	// Pixels that only the reference covers, and that only the mesh does.
	lost, gained int
}

// NewComparison returns an empty comparison with room for so many levels.
func (t *Reference) NewComparison(levels int) *Comparison {
	n := 0
	for _, seen := range t.seen {
		n += len(seen)
	}
	return &Comparison{reference: t, samples: make([]sample, 0, levels*n)}
}

// Add renders one level from every direction.
func (s *Comparison) Add(level Surface) {
	c := canvases.Get()
	defer canvases.Put(c)
	c.mesh.Set(level)
	for i, seen := range s.reference.seen {
		c.image.Draw(s.reference.cameras[i], &c.mesh)
		before := len(s.samples)
		for _, pixel := range seen {
			number := c.image.Pixels[pixel.index] & c.image.NumberMask
			if number != 0 {
				s.samples = append(s.samples, sample{number - 1, pixel.triangle})
			}
		}
		both := len(s.samples) - before
		s.lost += len(seen) - both
		s.gained += c.image.CoveredPixels() - both
	}
}

// typical returns, for each of n triangles, the triangle of the reference whose normal
// is most typical of those seen in its place, or -1. It also returns the summed
// distance of all samples from their typical normals.
func (s *Comparison) typical(n int) (chosen []int32, distance float64) {
	// The first round finds the mean. The second is one step of Weiszfeld's iteration (1937) toward the
	// geometric median, which ignores a minority. softening bounds the weight of a sample right at the mean.
	const softening = 0.05
	median := make([]normal32, n)
	sums := make([]normal32, n)
	for round := range 2 {
		for _, seen := range s.samples {
			normal := s.reference.normals[seen.triangle]
			sum := &sums[seen.where]
			weight := float32(1)
			if round > 0 {
				weight = 1 / (normal.distance(median[seen.where]) + softening)
			}
			*sum = normal32{sum.x + weight*normal.x, sum.y + weight*normal.y, sum.z + weight*normal.z}
		}
		for t, sum := range sums {
			median[t] = normalOf(vec.V{X: float64(sum.x), Y: float64(sum.y), Z: float64(sum.z)}.Unit())
			sums[t] = normal32{}
		}
	}
	chosen = make([]int32, n)
	nearest := make([]float32, n)
	for t := range chosen {
		chosen[t] = -1
		nearest[t] = math.MaxFloat32
	}
	for _, seen := range s.samples {
		d := s.reference.normals[seen.triangle].distance(median[seen.where])
		distance += float64(d)
		if d < nearest[seen.where] {
			chosen[seen.where] = int32(seen.triangle)
			nearest[seen.where] = d
		}
	}
	return chosen, distance
}

// Score says how unlike the reference a mesh looks.
type Score struct {
	// Difference is the mean distance between the two unit normals at a pixel. The
	// background's is zero.
	Difference float64
	// Gaps is the share of pixels that the reference covers and the mesh does not.
	Gaps float64
}

// Score rates the levels seen of a mesh of n triangles, as they are once normals are transferred.
func (s *Comparison) Score(n int) Score {
	_, distance := s.typical(n)
	pixels := float64(len(s.samples) + s.lost + s.gained + 1)
	return Score{
		Difference: (distance + float64(s.lost+s.gained)) / pixels,
		Gaps:       float64(s.lost) / pixels,
	}
}

// TransferNormals gives each FN triangle of m the normal of the surface most typical of
// those seen in its place. Where merged[t] is set, the triangle takes that
// surface's material too, unless one is a wall and the other is not.
func (s *Comparison) TransferNormals(m *shading.Mesh, merged func(t int) bool) {
	chosen, _ := s.typical(len(m.Triangles))
	from, to := m.Section(shading.FN)
	for t := from; t < to; t++ {
		if chosen[t] < 0 {
			continue
		}
		normal := &m.FaceNormals[t-from]
		if merged(t) && isWall(normal.Vector()[2]) == isWall(float64(s.reference.normals[chosen[t]].z)) {
			seen := s.reference.mesh.Faces[chosen[t]].Material &^ (shading.TwoSided | shading.Transparency)
			m.Faces[t].Material = seen | m.Faces[t].Material&shading.Transparency
		}
		*normal = s.reference.mesh.Normals(int(chosen[t]))[0]
	}
}
