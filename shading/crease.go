package shading

import (
	"math"
	"math/bits"
	"slices"

	"citylod/internal/branchless"
	"citylod/internal/topo"
	"citylod/internal/vec"
)

const (
	// samePlane is the cosine of 0.6 degrees: facets that close are one plane.
	samePlane = 0.99995
	// curveFacets is how many planes must follow one another at shallow angles
	// to be a curved surface. Fewer are a kink in a wall or a low-pitched roof.
	curveFacets = 4

	// Rounding to the grid can tilt a small triangle a long way. One of at most half the area of a plane's
	// first triangle still joins that plane if it is tilted by less than 26 degrees, and its far vertex is
	// no farther from the plane than rounding explains, in grid units.
	roundedPlane     = 0.9
	roundingDistance = 1.5
)

// Creases returns corner normals for triangles that have none. Triangles that
// share vertex indices and lie in one plane, to within the grid's rounding,
// get one normal. Planes that meet at less than creaseDeg are shaded smoothly
// where at least four of them join up into a curve; 0 shades everything flat.
func Creases(positions []Point, triangles []Triangle, creaseDeg float64) [][3]Normal {
	return NewCreaser(creaseDeg).Append(make([][3]Normal, 0, len(triangles)), positions, triangles)
}

// Creaser is [Creases] for many meshes in turn, which reuses its memory. It is not safe for concurrent use.
type Creaser struct {
	creaseCos float64
	flat      bool
	facets    facets
}

// NewCreaser returns one for a crease angle.
func NewCreaser(creaseDeg float64) *Creaser {
	return &Creaser{creaseCos: math.Cos(creaseDeg * math.Pi / 180), flat: !(creaseDeg > 0)}
}

// Append appends what [Creases] returns to normals.
func (c *Creaser) Append(normals [][3]Normal, positions []Point, triangles []Triangle) [][3]Normal {
	f := &c.facets
	f.reset(positions, triangles)
	f.findTwins()
	f.growPlanes()
	first := len(normals)
	normals = slices.Grow(normals, len(triangles))[:first+len(triangles)]
	for t := range f.all {
		n := f.planes[f.all[t].plane].normal
		normals[first+t] = [3]Normal{n, n, n}
	}
	if !c.flat {
		f.smooth(c.creaseCos, normals[first:])
	}
	return normals
}

// facets groups the triangles of a mesh into planes.
type facets struct {
	positions []Point
	triangles []Triangle
	all       []facet // by triangle
	planes    []plane

	// These are the memory of single steps.
	edgeTable    []int32
	edges        []chainedEdge
	order, stack []int32
	curves       topo.Sets
	curveSizes   []int32
	curved, slot []uint32
	wedges       topo.Sets
	wedgeSums    []vec.V
}

type facet struct {
	normal vec.V    // of unit length
	area   float64  // doubled
	twin   [3]int32 // by corner: the opposite edge that continues the surface best, or else the corner itself
	plane  int32
}

type plane struct {
	unit   vec.V
	normal Normal
}

func (f *facets) reset(positions []Point, triangles []Triangle) {
	f.positions = positions
	f.triangles = triangles
	f.planes = f.planes[:0]
	f.all = topo.Resized(f.all, len(triangles))
	for i := range triangles {
		t := &triangles[i]
		n := vec.Normal(f.at(t[0]), f.at(t[1]), f.at(t[2]))
		one := &f.all[i]
		one.area = n.Len()
		one.normal = n
		if one.area > 1 {
			one.normal = n.Scale(1 / one.area)
		}
		one.plane = -1
	}
}

// chainedEdge is a directed edge in a hash table. Like the table, next holds a corner plus one, or 0.
type chainedEdge struct {
	from, to uint32
	next     int32
}

// findTwins sets those of every facet.
func (f *facets) findTwins() {
	corners := 3 * len(f.triangles)
	// A sparse table makes long chains rare, and so the branches below predictable.
	table := topo.Zeroed(f.edgeTable, 4<<bits.Len(uint(corners)))
	edges := topo.Resized(f.edges, corners)
	f.edgeTable, f.edges = table, edges
	shift := uint(bits.LeadingZeros64(uint64(len(table)-1))) & 63
	slot := func(from, to uint32) *int32 {
		return &table[(uint64(from)*0x9e3779b97f4a7c15+uint64(to)*0xc2b2ae3d27d4eb4f)>>shift]
	}
	// Going backward leaves each chain in the order of its corners.
	for i := len(f.triangles) - 1; i >= 0; i-- {
		t := &f.triangles[i]
		to := t[0]
		for k := 2; k >= 0; k-- {
			head := slot(t[k], to)
			edges[3*i+k] = chainedEdge{from: t[k], to: to, next: *head}
			*head = int32(3*i + k + 1)
			to = t[k]
		}
	}
	for i := range f.all {
		one := &f.all[i]
		for k := range one.twin {
			own := &edges[3*i+k]
			twin := int32(-1)
			for link := *slot(own.to, own.from); link > 0; link = edges[link-1].next {
				if e := &edges[link-1]; e.from != own.to || e.to != own.from {
					continue
				}
				if twin < 0 || one.normal.Dot(f.all[(link-1)/3].normal) > one.normal.Dot(f.all[twin/3].normal) {
					twin = link - 1
				}
			}
			if twin < 0 {
				twin = int32(3*i + k)
			}
			one.twin[k] = twin
		}
	}
}

func (f *facets) at(v uint32) vec.V { return vec.OfGrid(f.positions[v]) }

// largestFirst orders the triangles by the binary exponent of their area, with a counting sort.
func (f *facets) largestFirst() []int32 {
	var start [64]int32
	rank := func(t int) int { return 63 - min(max(int(math.Float64bits(f.all[t].area)>>52)-1023, 0), 63) }
	for t := range f.all {
		start[rank(t)]++
	}
	sum := int32(0)
	for i, count := range &start {
		start[i] = sum
		sum += count
	}
	f.order = topo.Resized(f.order, len(f.all))
	for t := range f.all {
		next := &start[rank(t)]
		f.order[*next] = int32(t)
		*next++
	}
	return f.order
}

// growPlanes floods planes outward from the largest triangles, whose normals
// suffer least from rounding.
func (f *facets) growPlanes() {
	all := f.all
	f.stack = topo.Resized(f.stack, len(all))
	stack := f.stack
	for _, seed := range f.largestFirst() {
		if all[seed].plane >= 0 {
			continue
		}
		id := int32(len(f.planes))
		seedNormal := all[seed].normal
		sum := vec.V{}
		all[seed].plane = id
		stack[0] = seed
		for depth := 1; depth > 0; {
			depth--
			one := &all[stack[depth]]
			sum = sum.Add(one.normal.Scale(one.area))
			for _, twin := range &one.twin {
				t := uint32(twin) / 3
				other := &all[t]
				cos := seedNormal.Dot(other.normal)
				if both(other.plane < 0, cos >= roundedPlane) && (cos > samePlane || f.roundsToPlane(seed, twin)) {
					other.plane = id
					stack[depth] = int32(t)
					depth++
				}
			}
		}
		f.planes = append(f.planes, plane{unit: sum.Unit(), normal: NormalOf(sum.X, sum.Y, sum.Z)})
	}
}

// both is a && b with one branch instead of two, for conditions that the processor cannot predict.
func both(a, b bool) bool { return branchless.Bit(a)&branchless.Bit(b) != 0 }

// roundsToPlane says whether the triangle entered by edge is tilted from the plane of seed by rounding alone.
func (f *facets) roundsToPlane(seed, edge int32) bool {
	t := edge / 3
	if f.all[t].area > f.all[seed].area/2 {
		return false
	}
	apex := f.at(f.triangles[t][(edge+2)%3])
	distance := apex.Sub(f.at(f.triangles[seed][0])).Dot(f.all[seed].normal)
	return math.Abs(distance) <= roundingDistance
}

// findCurved returns the triangles of the curves that are large enough. A curve is planes that soft edges join.
func (f *facets) findCurved(creaseCos float64) []uint32 {
	f.curves.Reset(len(f.planes))
	joints := 0
	for t := range f.all {
		one := &f.all[t]
		unit := f.planes[one.plane].unit
		for _, twin := range &one.twin {
			other := f.all[uint32(twin)/3].plane
			if both(other != one.plane, unit.Dot(f.planes[other].unit) > creaseCos) {
				f.curves.Join(uint32(one.plane), uint32(other))
				joints++
			}
		}
	}
	if joints < curveFacets-1 {
		return nil
	}
	f.curveSizes = topo.Zeroed(f.curveSizes, len(f.planes))
	largest := int32(0)
	for p := range f.curves {
		f.curves[p] = f.curves[f.curves[p]] // its set's name, since that of every lower member is settled
		f.curveSizes[f.curves[p]]++
		largest = max(largest, f.curveSizes[f.curves[p]])
	}
	if largest < curveFacets {
		return nil
	}
	f.curved = f.curved[:0]
	for t := range f.all {
		if f.curveSizes[f.curves[f.all[t].plane]] >= curveFacets {
			f.curved = append(f.curved, uint32(t))
		}
	}
	return f.curved
}

// smooth averages the normals of corners that no crease separates, on curves.
func (f *facets) smooth(creaseCos float64, normals [][3]Normal) {
	curved := f.findCurved(creaseCos)
	f.slot = topo.Resized(f.slot, len(f.all)) // of the curved triangles alone
	for i, t := range curved {
		f.slot[t] = uint32(i)
	}

	// A wedge is the corners around a vertex that soft edges join. They share one normal.
	f.wedges.Reset(3 * len(curved))
	for i, t := range curved {
		unit := f.planes[f.all[t].plane].unit
		for k, twin := range &f.all[t].twin {
			open := uint32(twin) == 3*t+uint32(k)
			if !open && unit.Dot(f.planes[f.all[twin/3].plane].unit) > creaseCos {
				other := topo.Next(uint32(twin))
				f.wedges.Join(uint32(3*i+k), 3*f.slot[other/3]+other%3)
			}
		}
	}

	// Each corner's normal is weighted by its triangle's area and by its own angle.
	f.wedgeSums = topo.Zeroed(f.wedgeSums, len(f.wedges))
	for i, t := range curved {
		one := &f.all[t]
		v := &f.triangles[t]
		here, next, previous := f.at(v[0]), f.at(v[1]), f.at(v[2])
		for k := range 3 {
			angle := math.Atan2(one.area, next.Sub(here).Dot(previous.Sub(here)))
			sum := &f.wedgeSums[f.wedges.Find(uint32(3*i+k))]
			*sum = sum.Add(one.normal.Scale(angle * one.area))
			here, next, previous = next, previous, here
		}
	}
	for w := range uint32(len(f.wedges)) {
		if first := f.wedges.Find(w); first < w {
			normals[curved[w/3]][w%3] = normals[curved[first/3]][first%3]
		} else {
			sum := f.wedgeSums[w]
			normals[curved[w/3]][w%3] = NormalOf(sum.X, sum.Y, sum.Z)
		}
	}
}
