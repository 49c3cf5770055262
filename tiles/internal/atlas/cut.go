package atlas

import (
	"math"
	"slices"

	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/feature"
)

// TilingSpan is how many widths of an image a surface spans, at least, to count as tiled with it. The margin
// over 1 is for photographs whose coordinates overshoot a little, which tiling would resample to a power of two.
const TilingSpan = 1.25

// NewUnpacked returns a texture of plain triangles.
func NewUnpacked(triangles int) *Unpacked {
	return &Unpacked{ChartOf: topo.Filled(nil, triangles, int32(shading.Plain)), UVs: make([][3]shading.UV, triangles)}
}

// island is triangles whose texture coordinates are connected.
type island struct {
	triangles []int32
	lo, hi    [2]float64 // in the image's widths, after the shift
	shift     [2]float64 // whole periods of the image
	// area is on the surface, and uvArea in the image.
	area, uvArea float64
}

// Cut textures some triangles of m from one source, at the coordinates that uvs has for them. It copies only the
// texels that they show. An island that shows a single texel stays plain. Cut passes every island's triangles to
// setColour, with their mean colour and transparency.
func (s *Unpacked) Cut(
	m *shading.Mesh, triangles []int32, uvs [][3]shading.UV, source *Source, setColour func([]int32, shading.Material),
) {
	var islands []island
	tiling := false
	for _, is := range findIslands(m, triangles, uvs) {
		is.shiftToOrigin(source)
		r := is.texels(source, 0)
		if r.area() == 1 {
			texel := source.copyOut(r)
			setColour(is.triangles, source.marked(texel.mean(rect{hi: [2]int{1, 1}})))
			continue
		}
		tiling = tiling || is.tiles(source)
		islands = append(islands, is)
	}
	if len(islands) == 0 {
		return
	}
	region := islands[0].texels(source, 1)
	apart := 0
	for i := range islands {
		r := islands[i].texels(source, 1)
		region = region.union(r)
		apart += r.area()
	}
	switch {
	case tiling:
		size := source.size()
		period := rect{hi: [2]int{size[0] * source.Wrap[0].period(), size[1] * source.Wrap[1].period()}}
		s.addIslands(islands, uvs, source, period, true)
	case apart > region.area(): // the islands overlap, so one copy of them all is smaller
		s.addIslands(islands, uvs, source, region, false)
	default:
		for i := range islands {
			s.addIslands(islands[i:i+1], uvs, source, islands[i].texels(source, 1), false)
		}
	}
	// The leaves of a tree are thousands of charts over the same texels.
	type patch struct {
		bitmap int
		texels rect
	}
	means := map[patch]shading.Material{}
	for _, is := range islands {
		chart := s.ChartOf[is.triangles[0]]
		c := &s.Charts[chart]
		key := patch{int(c.Bitmap), c.texels(&s.Bitmaps[c.Bitmap])}
		if _, known := means[key]; !known {
			means[key] = source.marked(s.Mean(chart))
		}
		setColour(is.triangles, means[key])
	}
}

// tiles says whether the source repeats across the island.
func (is *island) tiles(source *Source) bool {
	for axis, wrap := range source.Wrap {
		if wrap != Clamp && is.hi[axis]-is.lo[axis] > TilingSpan {
			return true
		}
	}
	return false
}

// addIslands makes a rectangle of the source one bitmap, which the islands share.
func (s *Unpacked) addIslands(islands []island, uvs [][3]shading.UV, source *Source, r rect, repeat bool) {
	size := source.size()
	place := func(x float64, axis int) float32 {
		return float32((x*float64(size[axis]) - float64(r.lo[axis])) / float64(r.size(axis)))
	}
	var area, uvArea float64
	for i := range islands {
		is := &islands[i]
		area += is.area
		uvArea += is.uvArea
		if i == 0 || !repeat {
			c := whole(len(s.Bitmaps))
			own := is.texels(source, 1)
			if !repeat {
				for axis := range size {
					c.Min[axis] = float32(own.lo[axis]-r.lo[axis]) / float32(r.size(axis))
					c.Max[axis] = float32(own.hi[axis]-r.lo[axis]) / float32(r.size(axis))
				}
			}
			s.Charts = append(s.Charts, c)
		}
		for _, t := range is.triangles {
			s.ChartOf[t] = int32(len(s.Charts) - 1)
			for k, uv := range uvs[t] {
				s.UVs[t][k] = shading.UV{place(float64(uv[0])-is.shift[0], 0), place(float64(uv[1])-is.shift[1], 1)}
			}
		}
	}
	bitmap := source.copyOut(r)
	mayBeMargin := bitmap.Alpha != nil && source.Alpha == feature.AlphaAuto && source.Tint.Opaque() && !repeat
	if mayBeMargin && bitmap.clearOnlyAround(s.uvsOf(islands)) {
		bitmap.Alpha = nil
	}
	// A gradient may be mapped onto a line of the image, which has no area.
	texels := max(uvArea*float64(size[0]*size[1]), float64(max(r.size(0), r.size(1))))
	bitmap.Repeat = repeat
	bitmap.Texel = math.Sqrt(area / texels)
	fitted := bitmap.fitted()
	s.Bitmaps = append(s.Bitmaps, fitted)
	s.Reduced = s.Reduced || !repeat && len(fitted.Pix) < len(bitmap.Pix)
}

// uvsOf lists the texture coordinates of the islands' triangles.
func (s *Unpacked) uvsOf(islands []island) (uvs [][3]shading.UV) {
	for i := range islands {
		for _, t := range islands[i].triangles {
			uvs = append(uvs, s.UVs[t])
		}
	}
	return uvs
}

// shiftToOrigin moves the island by whole periods, to the image itself.
func (is *island) shiftToOrigin(source *Source) {
	for axis, wrap := range source.Wrap {
		period := float64(wrap.period())
		if wrap != Clamp {
			is.shift[axis] = period * math.Floor((is.lo[axis]+is.hi[axis])/2/period)
			is.lo[axis] -= is.shift[axis]
			is.hi[axis] -= is.shift[axis]
		}
	}
}

// texels returns the rectangle that the island touches, with a margin for filtering.
// The margin does not wrap around: the far edge of a photograph is another place.
func (is *island) texels(source *Source, margin int) (r rect) {
	const rounding = 0.01 // in texels: an island that overshoots by less does not take in another row
	for axis, size := range source.size() {
		lo := int(math.Floor(is.lo[axis]*float64(size) + rounding))
		hi := max(int(math.Ceil(is.hi[axis]*float64(size)-rounding)), lo+1)
		if source.Wrap[axis] == Clamp {
			lo = min(max(lo, 0), size-1)
			hi = min(max(hi, 1), size)
		}
		r.lo[axis] = min(max(lo-margin, 0), lo)
		r.hi[axis] = max(min(hi+margin, size), hi)
	}
	return r
}

func findIslands(m *shading.Mesh, triangles []int32, uvs [][3]shading.UV) (islands []island) {
	type wedge struct {
		vertex uint32
		uv     shading.UV
	}
	sets := topo.NewSets(len(triangles))
	first := make(map[wedge]uint32, len(triangles))
	for i, t := range triangles {
		for k, v := range m.Triangles[t] {
			other, found := first[wedge{v, uvs[t][k]}]
			if found {
				sets.Join(uint32(i), other)
			} else {
				first[wedge{v, uvs[t][k]}] = uint32(i)
			}
		}
	}
	number := make([]int, len(triangles))
	for i, t := range triangles {
		root := int(sets.Find(uint32(i)))
		if root == i {
			number[i] = len(islands)
			islands = append(islands, island{
				lo: [2]float64{math.Inf(1), math.Inf(1)},
				hi: [2]float64{math.Inf(-1), math.Inf(-1)},
			})
		}
		is := &islands[number[root]]
		v := m.Triangles[t]
		is.triangles = append(is.triangles, t)
		is.uvArea += Area(uvs[t])
		is.area += vec.Area(m.Positions, v)
		for _, uv := range uvs[t] {
			for axis, x := range uv {
				is.lo[axis] = min(is.lo[axis], float64(x))
				is.hi[axis] = max(is.hi[axis], float64(x))
			}
		}
	}
	return slices.Clip(islands)
}

// Area returns the area of a triangle in an image.
func Area(c [3]shading.UV) float64 {
	return math.Abs(float64(c[1][0]-c[0][0])*float64(c[2][1]-c[0][1])-
		float64(c[2][0]-c[0][0])*float64(c[1][1]-c[0][1])) / 2
}
