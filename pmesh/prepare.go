package pmesh

import (
	"math"
	"slices"

	"citylod/internal/portable"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/pmesh/internal/entropy"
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

// NewSimplifier prepares to simplify m, in which every vertex is used. It keeps m
// and does not change it.
func NewSimplifier(m *shading.Mesh, o Options) *Simplifier {
	s := &Simplifier{
		source:    m,
		options:   o,
		colours:   map[int]levelColours{},
		positions: slices.Clone(m.Positions),
		vertices:  make([]vertex, len(m.Positions)),
		into:      make([]uint32, len(m.Positions)),
		triangles: make([]triangle, len(m.Triangles)),
	}
	s.tolerance = defaultTolerance
	s.fullToQuadric = defaultFullToQuadric
	if s.options.Fast {
		s.tolerance = fastTolerance
		s.fullToQuadric = fastFullToQuadric
	}
	// A tile is usually reduced to a quarter.
	s.collapses = make([]collapse, 0, len(m.Positions)*3/4)
	s.lost = make([]uint32, 0, len(m.Triangles)*3/4)
	s.initVertices()
	visible, number := s.initTriangles()
	s.EndLevel()
	s.queueEdges(visible, number)
	s.minCover = s.cover * minCoverSixths / 6
	return s
}

func (s *Simplifier) initVertices() {
	m := s.source
	for i, p := range m.Positions {
		v := &s.vertices[i]
		s.into[i] = uint32(i)
		v.outlier = p
		v.first = none
		v.pinned = s.options.Pinned != nil && s.options.Pinned[i]
	}
	s.size.vertices = [2]uint32{uint32(len(m.VertexNormals)), uint32(len(m.Positions) - len(m.VertexNormals))}
}

// initTriangles links each triangle into its vertices' lists. It returns the visible ones and their numbers.
func (s *Simplifier) initTriangles() (visible []shading.Triangle, number []uint32) {
	m := s.source
	visibility := s.options.Visibility
	firstFN, firstNSN := m.Section(shading.FN)
	s.size.triangles = [3]uint32{uint32(firstFN), uint32(len(m.FaceNormals)), uint32(len(m.CornerNormals))}
	visible = make([]shading.Triangle, 0, len(m.Triangles))
	number = make([]uint32, 0, len(m.Triangles))
	for i := range s.triangles {
		t := &s.triangles[i]
		t.v = m.Triangles[i]
		t.weight = math.MaxUint8
		t.patch = uint32(borderKey(m.Faces[i])) * 0x9e3779b1 // a multiplicative hash
		if i >= firstFN && i < firstNSN {
			normal := m.FaceNormals[i-firstFN]
			if s.options.Provisional {
				isRoof := rise(normal) > shading.NormalSteps/4
				t.patch = entropy.Of(isRoof)
			} else {
				t.patch += 1 + uint32(normal)
			}
		}
		for k, index := range &t.v {
			v := &s.vertices[index]
			t.after[k] = v.first
			v.first = uint32(i<<2 | k)
			v.valence++
		}
		if visibility != nil {
			if !(visibility[i] > 0) {
				s.hidden = append(s.hidden, uint32(i))
				continue
			}
			t.weight = uint8(min(1+int(254*visibility[i]), math.MaxUint8))
		}
		visible = append(visible, t.v)
		number = append(number, uint32(i))
	}
	return visible, number
}

// queueEdges sums the quadrics of the visible triangles, and queues their edges
// and the pairs of vertices that lie near one another. number[i] names visible[i].
func (s *Simplifier) queueEdges(visible []shading.Triangle, number []uint32) {
	edges := topo.NewEdges(len(s.vertices), visible)
	pairs := make([][2]uint32, 0, 2*len(visible))
	open := make([]bool, len(s.vertices))
	faces := s.source.Faces
	logArea := 0
	for _, id := range number {
		t := &s.triangles[id]
		n := vec.Normal(s.at(t.v[0]), s.at(t.v[1]), s.at(t.v[2]))
		s.cover += s.coverOf(id, n)
		area := n.Len() / 2
		weight := float64(t.weight) / math.MaxUint8
		n = n.Scale(0.5 / (area + 1e-9))
		t.facing = [3]int8{int8(127 * n.X), int8(127 * n.Y), int8(127 * n.Z)}
		logArea += bucketOf(area)
		plane := planeQuadric(n, area*weight)
		for k, a := range &t.v {
			b := t.v[following[k]]
			s.vertices[a].quadric.add(&plane)
			twin := edges.Between(b, a)
			if twin < 0 || a < b {
				pairs = append(pairs, [2]uint32{a, b})
			}
			if twin >= 0 && (s.options.Provisional || borderKey(faces[number[twin/3]]) == borderKey(faces[id])) {
				continue
			}
			// A plane at right angles through the edge holds an outline or a colour border in place.
			along := s.at(b).Sub(s.at(a))
			hold := borderWeight * along.Dot(along) * weight
			if twin < 0 {
				open[a] = true
				open[b] = true
				s.vertices[a].grounded = s.options.Provisional
				s.vertices[b].grounded = s.options.Provisional
			} else {
				hold = least(hold, area) * colourBorderShare
			}
			border := planeQuadric(along.Cross(n).Unit(), hold)
			s.vertices[a].quadric.add(&border)
			s.vertices[b].quadric.add(&border)
		}
	}
	for _, p := range pairs {
		s.queue.push(candidate{p[0], p[1], 0}, s.estimate(p[0], p[1]))
	}
	if len(visible) > 0 && !s.options.EdgesOnly {
		// The leg of a right isosceles triangle that has the geometric mean of the areas.
		typicalSide := math.Sqrt(2 * portable.Exp2(float64(logArea)/float64(len(visible))/(1<<bucketBits)))
		s.queueNonEdgePairs(edges, topo.Pieces(len(s.vertices), visible), open, pairRadius*typicalSide)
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
