package pmesh

import (
	"math"
	"slices"

	"citylod/internal/branchless"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
)

// Like the weights in cost.go, these are empirical.
const (
	// borderWeight is the weight of the plane that holds an open edge in place, for each squared unit of the
	// edge's length. More keeps outlines truer, and leaves fewer triangles for what lies within them.
	borderWeight = 0.1
	// colourBorderShare is how much of that weight a border between two colours gets. It is less because
	// moving one opens no gap, and is charged by recolourWeight too.
	colourBorderShare = 0.25
	// pairRadius is how far apart a non-edge pair may be, in typical edge lengths. More joins buildings
	// across wider gaps, and queues more pairs that are never worth contracting.
	pairRadius = 0.7

	// A contraction may cost this many times the bound of the queue's present bucket. More keeps less
	// strictly to the order of cost, and saves putting pairs back to be priced again.
	defaultTolerance, fastTolerance = 1.3, 1.9
	// A pair is queued at this many times its quadric term, as a guess at its full cost. Too little brings it up
	// early, to be priced and put back; too much lets dearer pairs go before it.
	defaultFullToQuadric, fastFullToQuadric = 2.4, 3.2

	// minCoverSixths is how much of their cover the buildings keep. Beyond that whole houses are vanishing.
	minCoverSixths = 5
)

// setup is memory that is needed only while a simplifier is prepared.
type setup struct {
	planes   []plane     // by triangle
	arrivals []arrival   // by vertex
	pairs    []candidate // to be queued
	leaving  []departure // from the vertex at hand
	borders  []halfEdge  // to be held in place
}

// plane is a triangle's unit normal, area and border key.
type plane struct {
	normal vec.F
	area   float32
	key    shading.Material
}

// arrival notes, at the vertex that an edge leaves, where the edge leads and the border key of its triangle.
type arrival struct {
	to  uint32
	key shading.Material
}

// departure is an edge that leaves a vertex, with its triangle and the border key of that.
type departure struct {
	arrival
	triangle uint32
}

// halfEdge is an edge of one triangle. It is open if no triangle lies on its other side.
type halfEdge struct {
	a, b, triangle uint32
	open           bool
}

// NewSimplifier prepares to simplify m, in which every vertex is used. It keeps m
// and does not change it.
func NewSimplifier(m *shading.Mesh, o Options) *Simplifier {
	s := &Simplifier{}
	s.Reset(m, o)
	return s
}

// Reset makes s what [NewSimplifier] would return, reusing its memory. It may be called on the zero value.
func (s *Simplifier) Reset(m *shading.Mesh, o Options) {
	s.source = m
	s.options = o
	s.tolerance = defaultTolerance
	s.fullToQuadric = defaultFullToQuadric
	if o.Fast {
		s.tolerance = fastTolerance
		s.fullToQuadric = fastFullToQuadric
	}
	// A tile is usually reduced to a quarter.
	s.history = history{
		collapses: reused(s.collapses, len(m.Positions)*3/4)[:0],
		lost:      reused(s.lost, len(m.Triangles)*3/4)[:0],
		dropped:   s.dropped[:0],
	}
	s.colours = map[int]levelColours{}
	s.order = [2][]uint32{}
	s.due = nil
	s.queue.reset()
	s.pricing.setCoverRule(o.Provisional)

	s.initVertices()
	s.initTriangles()
	s.EndLevel()
	typicalSide := s.sumPlanes()
	s.buildStars()
	s.findEdges()
	s.holdBorders()
	s.queueAll(s.setup.pairs)
	if len(s.setup.pairs) > 0 && !o.EdgesOnly {
		s.queueNonEdgePairs(pairRadius * typicalSide)
	}
}

func (s *Simplifier) queueAll(candidates []candidate) {
	var costs [blockSize]float32
	for block := range slices.Chunk(candidates, blockSize) {
		s.estimateAll(block, &costs)
		for i, c := range block {
			s.queue.push(c, costs[i])
		}
	}
}

// reused returns n elements of any value, in the memory of s if that is large enough. New memory has some to
// spare, since the next mesh is likely to be of about the same size.
func reused[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/8)
	}
	return s[:n]
}

func (s *Simplifier) initVertices() {
	m := s.source
	n := len(m.Positions)
	s.positions = append(reused(s.positions, n+1)[:0], m.Positions...)
	s.vertices = reused(s.vertices, n)
	clear(s.vertices)
	s.into = reused(s.into, n)
	for i := range s.vertices {
		s.into[i] = uint32(i)
		s.vertices[i].outlier = m.Positions[i]
		if s.options.Pinned != nil && s.options.Pinned[i] {
			s.vertices[i].anchors = pinned
		}
	}
	s.size.vertices = [2]uint32{uint32(len(m.VertexNormals)), uint32(n - len(m.VertexNormals))}
}

// initTriangles fills in all but the facing of each triangle, and lists the hidden ones.
func (s *Simplifier) initTriangles() {
	m := s.source
	o := &s.options
	firstFN, firstNSN := m.Section(shading.FN)
	s.size.triangles = [3]uint32{uint32(firstFN), uint32(len(m.FaceNormals)), uint32(len(m.CornerNormals))}
	s.visibleSize = s.size
	s.hidden = s.hidden[:0]
	s.triangles = reused(s.triangles, len(m.Triangles))
	for i := range s.triangles {
		t := &s.triangles[i]
		t.v = m.Triangles[i]
		weight := uint8(math.MaxUint8)
		if o.Visibility != nil {
			if !(o.Visibility[i] > 0) {
				t.weight = weight
				s.hidden = append(s.hidden, uint32(i))
				s.visibleSize.triangles[m.Class(i)]--
				continue
			}
			weight = uint8(min(1+int(254*o.Visibility[i]), math.MaxUint8))
		}
		t.weight = weight
		t.smoothWeight = weight * uint8(branchless.Bit(i < firstFN))
		if o.Provisional {
			weight = 1
		}
		t.coverWeight = weight * uint8(branchless.Bit(o.KeepCover != nil && o.KeepCover[i]))

		const multiplier = 0x9e3779b1 // of a multiplicative hash
		look := uint32(borderKey(m.Faces[i])) * multiplier
		if i >= firstFN && i < firstNSN {
			normal := m.FaceNormals[i-firstFN]
			if o.Provisional {
				isRoof := rise(normal) > shading.NormalSteps/4
				look = branchless.Bit(isRoof)
			} else {
				look += 1 + uint32(normal)
			}
		}
		t.patch = uint16((look ^ look>>15) * multiplier >> 16)
	}
}

// visibleTriangles visits those of the source that are not hidden. It is for use before the first contraction.
func (s *Simplifier) visibleTriangles(yield func(uint32, *triangle) bool) {
	visibility := s.options.Visibility
	for i := range s.triangles {
		if (visibility == nil || visibility[i] > 0) && !yield(uint32(i), &s.triangles[i]) {
			return
		}
	}
}

// sumPlanes adds each visible triangle to the cover, and to the quadrics and valences of its vertices. It returns
// the leg of a right isosceles triangle that has the geometric mean of their areas.
func (s *Simplifier) sumPlanes() (typicalSide float64) {
	planes := reused(s.setup.planes, len(s.triangles))
	s.setup.planes = planes
	positions := s.positions
	var cover float64
	logArea := 0
	keyMask := ^shading.Material(0)
	if s.options.Provisional {
		keyMask = 0 // it has no colour borders
	}
	for i, t := range s.visibleTriangles {
		a := &positions[t.v[0]]
		n := vec.Offset(a, &positions[t.v[1]]).Cross(vec.Offset(a, &positions[t.v[2]]))
		cover += float64(float32(t.coverWeight) * weightUnit * s.pricing.coverOf(n))
		area := n.Len() / 2
		n = n.Scale(0.5 / (area + 1e-9))
		plane := &planes[i]
		plane.normal = n
		plane.area = area
		plane.key = borderKey(s.source.Faces[i]) & keyMask
		t.facing[0] = int8(127 * n.X)
		t.facing[1] = int8(127 * n.Y)
		t.facing[2] = int8(127 * n.Z)
		logArea += bucketOf(area)
		q := planeQuadric(n, area*float32(t.weight)*(1.0/math.MaxUint8))
		for _, index := range &t.v {
			v := &s.vertices[index]
			v.quadric.addPlane(q)
			v.valence++
		}
	}
	s.cover = cover
	s.minCover = cover * minCoverSixths / 6
	visible := max(s.visibleSize.triangleTotal(), 1)
	return math.Sqrt(2 * costOfBucket(float64(logArea)/float64(visible)))
}

// buildStars sorts the corners of the visible triangles by vertex.
func (s *Simplifier) buildStars() {
	// Until the corners are in place, first is the end of the room for them.
	end := uint32(len(s.vertices)) * homeSize
	for i := range uint32(len(s.vertices)) {
		v := &s.vertices[i]
		large := branchless.Bit(v.valence > homeSize)
		end += large * v.valence
		v.first = [2]uint32{i*homeSize + v.valence, end}[large]
		s.visibleSize.vertices[s.section(i)] -= branchless.Bit(v.valence == 0)
	}
	// There is usually room for all the large stars that contractions will make.
	stars := reused(s.stars, int(end)+len(s.triangles))[:end]
	for i, t := range s.visibleTriangles {
		for k, index := range &t.v {
			v := &s.vertices[index]
			v.first--
			stars[v.first] = i<<2 | uint32(k)
		}
	}
	s.stars = stars
}

// findEdges lists each edge as a pair, and as a border those that are open or lie between two colours.
func (s *Simplifier) findEdges() {
	arrivals := topo.Filled(reused(s.setup.arrivals, len(s.vertices)), len(s.vertices), arrival{to: none})
	corners := 3 * int(s.visibleSize.triangleTotal())
	pairs := reused(s.setup.pairs, corners)
	borders := reused(s.setup.borders, corners)
	var pairCount, borderCount uint32
	for a := range uint32(len(s.vertices)) {
		star := s.star(a)
		s.setup.leaving = reused(s.setup.leaving, len(star))
		leaving := s.setup.leaving
		for i, corner := range star {
			next, previous := s.rim(corner)
			key := s.setup.planes[corner>>2].key
			arrivals[previous] = arrival{a, key}
			leaving[i] = departure{arrival{next, key}, corner >> 2}
		}
		for _, e := range leaving {
			twin := arrivals[e.to]
			open := twin.to != a
			// Each entry is written, and counted only if it is wanted.
			pairs[pairCount] = candidate{a: a, b: e.to}
			pairCount += branchless.Bit(open) | branchless.Bit(a < e.to)
			borders[borderCount] = halfEdge{a, e.to, e.triangle, open}
			borderCount += branchless.Bit(open) | branchless.Bit(twin.key != e.key)
		}
	}
	s.setup.arrivals = arrivals
	s.setup.pairs = pairs[:pairCount]
	s.setup.borders = borders[:borderCount]
}

// holdBorders holds each outline and colour border in place, by a plane through it at right angles to its triangle.
func (s *Simplifier) holdBorders() {
	var anchor anchors
	if s.options.Provisional {
		anchor = grounded // all its borders are open
	}
	for i := range s.setup.borders {
		e := &s.setup.borders[i]
		plane := &s.setup.planes[e.triangle]
		along := vec.Offset(&s.positions[e.a], &s.positions[e.b])
		// The plane's normal is as long as the edge, so hold is a weight for each squared unit of that.
		hold := borderWeight / math.MaxUint8 * float32(s.triangles[e.triangle].weight)
		if !e.open {
			hold = min(hold, plane.area/(along.Dot(along)+1e-9)) * colourBorderShare
		}
		q := planeQuadric(along.Cross(plane.normal), hold)
		a := &s.vertices[e.a]
		b := &s.vertices[e.b]
		a.quadric.addPlane(q)
		b.quadric.addPlane(q)
		a.anchors |= anchor
		b.anchors |= anchor
	}
}

// borderKey is equal for faces between which no border need be kept.
func borderKey(f shading.Face) shading.Material {
	if f.Material&shading.Baked != 0 {
		return f.Material &^ shading.RGB(255, 255, 255)
	}
	return f.Material
}

func (s *Simplifier) at(v uint32) vec.V { return vec.OfGrid(s.positions[v]) }
