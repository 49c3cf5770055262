package pmesh

import (
	"math"

	"citylod/internal/topo"
	"citylod/internal/tune"
	"citylod/internal/vec"
	"citylod/shading"
)

var (
	tSpring = tune.F("SPRING", 1e-3)
	tBorder = tune.F("BORDER", 0.1)
	tArea   = tune.F("AREA", 0.6)
	tMis    = tune.F("MIS", 0)
	tDev    = tune.F("DEV", 1)
	tMixed  = tune.F("MIXED", 1.3)
	tMem    = tune.F("MEM", 1)
	tPairR  = tune.F("PAIRR", 0.7)
	tPairC  = tune.F("PAIRC", 1.5)
	tOne    = tune.F("ONE", 1.5)
	tFlip   = tune.F("FLIP", 0.0)
	tWait   = tune.F("WAIT", 100)
	tLoose=tune.F("LOOSE",2)
tSN     = tune.F("SN", 0.3)
	tKeep   = tune.F("KEEP", 0)
tLoss=tune.F("LOSS",5)
tPlan=tune.F("PLAN",10)
tEst=tune.F("EST",3)
tSlack=tune.F("SLACK",1.3)
)

// NewSimplifier prepares to simplify m, a result of [shading.Partition]. It
// keeps m and does not change it.
func NewSimplifier(m *shading.Mesh, o Options) *Simplifier {
	s := &Simplifier{
		source: m, loose: o.Loose, placement: o.Placement, shift: uint32(o.Shift),
		vertices:  make([]vertex, len(m.Positions)),
		quadrics:  make([]quadric, len(m.Positions)),
		triangles: make([]triangle, len(m.Triangles)),
		facing:    make([][3]float32, len(m.Triangles)),
	}
s.loss,s.plan,s.area=tLoss,tPlan,tArea
if o.Loose {s.loss,s.plan,s.area=tune.F("BLOSS",tLoss),tune.F("BPLAN",tPlan),tune.F("BAREA",tArea)}
	s.collapses, s.lost = make([]collapse, 0, len(m.Positions)), make([]uint32, 0, len(m.Triangles))
	if len(m.Positions) > 0 {
		s.origin = s.snap(vec.OfGrid(m.Positions[0]))
	}
	for v, p := range m.Positions {
		at := vec.OfGrid(p).Sub(s.origin)
		s.vertices[v] = vertex{at: at, witness: at, first: none, into: none, pinned: o.Pinned != nil && o.Pinned[v]}
	}
	s.size.vertices = [2]uint32{uint32(len(m.VertexNormals)), uint32(len(m.Positions) - len(m.VertexNormals))}
	visible := make([]shading.Triangle, 0, len(m.Triangles))
	number := make([]uint32, 0, len(m.Triangles))
	for i := range s.triangles {
		t, class := &s.triangles[i], m.Class(i)
		t.v, t.weight, t.patch = m.Triangles[i], 1, uint32(m.Faces[i].Material)*0x9e3779b1
		if o.Loose && tLoose>0 {
t.patch=0
if tLoose>1 && rise(m.Normals(i)[0])>60 {t.patch=1}
} else if class == shading.FN {
			t.patch += 1 + uint32(m.Normals(i)[0])
		}
		s.size.triangles[class]++
		for k, v := range &t.v {
			t.after[k], s.vertices[v].first = s.vertices[v].first, uint32(i<<2|k)
			s.vertices[v].valence++
		}
		if o.Visibility != nil && !(o.Visibility[i] > 0) {
			s.hidden = append(s.hidden, uint32(i))
			continue
		}
		if o.Visibility != nil {
			t.weight = o.Visibility[i]
		}
		visible, number = append(visible, t.v), append(number, uint32(i))
	}
	s.EndLevel()
	s.queueEdges(visible, number)
	return s
}

// queueEdges sums the quadrics of the visible triangles, and queues their edges
// and the pairs of vertices that lie near one another. number[i] names visible[i].
func (s *Simplifier) queueEdges(visible []shading.Triangle, number []uint32) {
	edges := topo.NewEdges(len(s.vertices), visible)
	pairs := make([][2]uint32, 0, 2*len(visible))
	open := make([]bool, len(s.vertices))
	var logArea float64
	for _, id := range number {
		t := &s.triangles[id]
		corner := [3]vec.V{s.vertices[t.v[0]].at, s.vertices[t.v[1]].at, s.vertices[t.v[2]].at}
		n := vec.Normal(corner[0], corner[1], corner[2])
		area := n.Len() / 2
		n = n.Scale(0.5 / max(area, 0.5))
		s.facing[id] = [3]float32{float32(n.X), float32(n.Y), float32(n.Z)}
		logArea += float64(bucketOf(area))
		plane := planeQuadric(n, corner[0], area*float64(t.weight))
		for k, a := range &t.v {
			b := t.v[following[k]]
			s.quadrics[a].add(&plane)
			twin := edges.Between(b, a)
			if twin < 0 || a < b {
				pairs = append(pairs, [2]uint32{a, b})
			}
			if twin >= 0 && s.loose || twin >= 0 && s.source.Faces[number[twin/3]].Material == s.source.Faces[id].Material {
				continue
			}
			// An upright plane through the edge holds an outline or a colour border in place.
			along := corner[following[k]].Sub(corner[k])
			weight := tBorder * along.Dot(along) * float64(t.weight)
			if twin < 0 {
				open[a], open[b] = true, true
			} else {
				weight = min(weight, area) / 4
			}
			border := planeQuadric(along.Cross(n).Unit(), corner[k], weight)
			s.quadrics[a].add(&border)
			s.quadrics[b].add(&border)
		}
	}
	for _, p := range pairs {
		s.queue.push(candidate{p[0], p[1], 0}, s.estimate(p[0], p[1]))
	}
	if len(visible) > 0 && tPairR > 0 && (!s.loose || tune.F("BPAIR",0)>0) {
		typicalSide := math.Sqrt(2 * math.Exp2(logArea/float64(len(visible))/(1<<bucketBits)))
		s.queueNeighbours(edges, topo.Pieces(len(s.vertices), visible), open, tPairR*typicalSide)
	}
}
