package bake

import (
	"cmp"
	"math"
	"slices"

	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/atlas"
	"citylod/tiles/internal/feature"
)

// Larger charts have fewer seams and margins. These limits say what a chart may give up for that.
const (
	// minCosine lets a triangle turn 45 degrees from its chart's plane, which stretches its texels by 1.4.
	minCosine = 0.7
	// maxWaste is how many times its triangles' area a chart's rectangle may have, beyond spareTexels. A single
	// triangle needs 2. spareTexels is for small charts, whose margins cost more than their empty corners.
	maxWaste    = 2.2
	spareTexels = 100
	// maxChartSide is how many texels long a chart may grow. Longer ones pack badly.
	maxChartSide = 500
	// freeGrowth is the factor by which a triangle may enlarge the rectangle regardless of those limits.
	freeGrowth = 1.1
)

// chart is triangles and the plane that they are projected onto.
type chart struct {
	triangles []int32
	alpha     feature.AlphaMode // of all its triangles
	fromAbove bool              // it is that of the terrain, and shows nothing else
	// origin lies in the plane. The axes have unit length, and out is the side that shows.
	origin, across, down, out vec.V
	lo, hi                    vec.V // of its points, along the axes
	box                       [2]vec.V
	area                      float64 // of its triangles at the finest level, in the plane
	// An image of w by h samples covers it, with half a sample to spare all round. A texel has so many each way.
	w, h, samples int
	scale         vec.V
}

func newChart(corners [3]vec.V, normal vec.V) *chart {
	c := &chart{origin: corners[0], out: normal, box: [2]vec.V{corners[0], corners[0]}}
	// Of the directions of its edges, take the one in which the first triangle is most
	// like half a rectangle. Walls and pitched roofs are best level.
	best := math.Inf(1)
	try := func(across vec.V, bias float64) {
		trial := chart{origin: c.origin, across: across.Unit(), down: across.Unit().Cross(normal)}
		trial.include(corners)
		size := trial.hi.Sub(trial.lo)
		if bias*(size.X+size.Y) < best {
			best = bias * (size.X + size.Y)
			c.across = trial.across
			c.down = trial.down
		}
	}
	const (
		nearlyFlat = 0.98 // a slope under 11 degrees has no clear level direction
		levelBias  = 0.8  // an edge must give a rectangle a fifth smaller to be preferred to it
	)
	if math.Abs(normal.Z) < nearlyFlat {
		try(vec.V{Z: 1}.Cross(normal), levelBias)
	}
	for k := range corners {
		try(corners[(k+1)%3].Sub(corners[k]), 1)
	}
	return c
}

func (c *chart) local(p vec.V) vec.V {
	p = p.Sub(c.origin)
	return vec.V{X: p.Dot(c.across), Y: p.Dot(c.down), Z: p.Dot(c.out)}
}

func (c *chart) include(corners [3]vec.V) {
	for _, p := range corners {
		at := c.local(p)
		c.lo = c.lo.Min(at)
		c.hi = c.hi.Max(at)
		c.box[0] = c.box[0].Min(p)
		c.box[1] = c.box[1].Max(p)
	}
}

// includeLevel widens the chart to hold its triangles as they are at a level.
func (c *chart) includeLevel(l *Level) {
	for _, t := range c.triangles {
		if l.has(t) {
			c.include(l.corners(t))
		}
	}
}

// setResolution sizes the chart's image for texels of about the given length.
func (c *chart) setResolution(texel float64) {
	side := func(length float64) (n int, scale float64) {
		n = int(min(math.Ceil(length/texel*float64(c.samples)), atlas.MaxSide/2)) + 1
		n = (n + c.samples - 1) / c.samples * c.samples
		return n, float64(n-1) / max(length, 1e-9)
	}
	c.w, c.scale.X = side(c.hi.X - c.lo.X)
	c.h, c.scale.Y = side(c.hi.Y - c.lo.Y)
}

// project returns a point's place in samples, and its height over the plane.
func (c *chart) project(p vec.V) vec.V {
	p = c.local(p)
	return vec.V{X: (p.X-c.lo.X)*c.scale.X + 0.5, Y: (p.Y-c.lo.Y)*c.scale.Y + 0.5, Z: p.Z}
}

// place sets the footprint of a triangle in the chart's image, and says whether it may cover any sample.
func (c *chart) place(f *footprint, corners [3]vec.V, margin float64) bool {
	return f.place(c.project(corners[0]), c.project(corners[1]), c.project(corners[2]), margin, c.w, c.h)
}

// isRectangle says that the chart is about flat for samples of some spacing, and that its triangles about fill it.
func (c *chart) isRectangle(spacing float64) bool {
	const maxThickness, minShare = 2, 0.9
	size := c.hi.Sub(c.lo)
	return size.Z <= maxThickness*spacing && c.area >= minShare*size.X*size.Y
}

// alphaModeOf tells opaque, cut-out and translucent surfaces apart, which never share a chart.
func alphaModeOf(m shading.Material) feature.AlphaMode {
	switch {
	case m.Opaque():
		return feature.AlphaOpaque
	case m&shading.CutOut != 0:
		return feature.AlphaMask
	default:
		return feature.AlphaBlend
	}
}

// growCharts floods charts outward from the largest triangles.
func growCharts(l *Level, wanted []bool, faces []shading.Face, texel float64) (charts []*chart) {
	alphaOf := func(t int32) feature.AlphaMode {
		if faces == nil {
			return feature.AlphaOpaque
		}
		return alphaModeOf(faces[t].Material)
	}
	normals := make([]vec.V, len(l.Triangles))
	free := make([]bool, len(l.Triangles))
	var seeds []int32
	for t := range int32(len(l.Triangles)) {
		p := l.corners(t)
		if wanted[t] {
			normals[t] = vec.Normal(p[0], p[1], p[2])
			if normals[t] != (vec.V{}) {
				seeds = append(seeds, t)
				free[t] = true
			}
		}
	}
	slices.SortStableFunc(seeds, func(a, b int32) int {
		return cmp.Compare(normals[b].Dot(normals[b]), normals[a].Dot(normals[a]))
	})
	edges := topo.NewEdges(len(l.Positions), l.Triangles)
	for _, seed := range seeds {
		if !free[seed] {
			continue
		}
		c := newChart(l.corners(seed), normals[seed].Unit())
		c.alpha = alphaOf(seed)
		c.area = normals[seed].Len() / 2
		c.include(l.corners(seed))
		c.triangles = append(c.triangles, seed)
		free[seed] = false
		for i := 0; i < len(c.triangles); i++ {
			v := l.Triangles[c.triangles[i]]
			for k := range v {
				twin := edges.Between(v[(k+1)%3], v[k])
				if twin < 0 || !free[twin/3] || alphaOf(twin/3) != c.alpha {
					continue
				}
				t := twin / 3
				shown := normals[t].Dot(c.out) // twice its area in the chart's plane
				facesAlike := shown > minCosine*normals[t].Len()
				if facesAlike && c.tryInclude(l.corners(t), c.area+shown/2, texel) {
					c.triangles = append(c.triangles, t)
					free[t] = false
					c.area += shown / 2
				}
			}
		}
		charts = append(charts, c)
	}
	return charts
}

// tryInclude includes a triangle unless the chart, whose triangles then have the given area,
// would become wasteful or too long.
func (c *chart) tryInclude(corners [3]vec.V, area, texel float64) bool {
	trial := *c
	trial.include(corners)
	was := c.hi.Sub(c.lo)
	size := trial.hi.Sub(trial.lo)
	grows := size.X*size.Y > freeGrowth*was.X*was.Y
	wasteful := size.X*size.Y > maxWaste*area+spareTexels*texel*texel
	tooLong := max(size.X, size.Y) > maxChartSide*texel
	if grows && (wasteful || tooLong) {
		return false
	}
	*c = trial
	return true
}
