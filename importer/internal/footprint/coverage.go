package footprint

import (
	"cmp"
	"slices"
	"sync"

	"github.com/paulmach/orb"
)

// span is an interval of x on a scanline.
type span struct{ from, to float64 }

// coveredShare returns the share of a shape's area that lies in the union of some polygons. It measures along so many
// evenly spaced scanlines across each of the shape's polygons.
func coveredShare(shape, cover orb.MultiPolygon, scanlines int) float64 {
	s := scanners.Get().(*scanner)
	defer scanners.Put(s)
	s.bounds = s.bounds[:0]
	for _, p := range cover {
		s.bounds = append(s.bounds, boundOf(p))
	}
	var area, covered float64
	for _, polygon := range shape {
		bound := boundOf(polygon)
		s.near = s.near[:0]
		for i, other := range s.bounds {
			if other.Intersects(bound) {
				s.near = append(s.near, i)
			}
		}
		step := (bound.Top() - bound.Bottom()) / float64(scanlines)
		for i := range scanlines {
			y := bound.Bottom() + float64((float64(i)+0.5)*step) // the conversion forbids a fused multiply-add
			s.spans = s.appendSpans(s.spans[:0], polygon, y)
			owned := len(s.spans)
			for _, k := range s.near {
				if s.bounds[k].Bottom() <= y && y <= s.bounds[k].Top() {
					s.spans = s.appendSpans(s.spans, cover[k], y)
				}
			}
			// What two sets have in common is the sum of their sizes less that of their union.
			ownLength := unionLength(s.spans[:owned])
			coveringLength := unionLength(s.spans[owned:])
			common := ownLength + coveringLength - unionLength(s.spans)
			area += float64(ownLength * step)
			covered += float64(common * step)
		}
	}
	if !(area > 0) {
		return 0
	}
	return covered / area
}

// boundOf returns the bound of a polygon's outer ring. That of orb copies a bound for each point.
func boundOf(polygon orb.Polygon) orb.Bound {
	first := polygon[0][0]
	left, bottom, right, top := first[0], first[1], first[0], first[1]
	for i := range polygon[0] {
		x, y := polygon[0][i][0], polygon[0][i][1]
		left, right = min(left, x), max(right, x)
		bottom, top = min(bottom, y), max(top, y)
	}
	return orb.Bound{Min: orb.Point{left, bottom}, Max: orb.Point{right, top}}
}

// scanner holds the buffers of [coveredShare].
type scanner struct {
	bounds    []orb.Bound // of the cover
	near      []int       // the numbers of those that meet one polygon of the shape
	crossings []float64
	spans     []span
}

var scanners = sync.Pool{New: func() any { return new(scanner) }}

// appendSpans appends the spans of a scanline that lie inside a polygon, by the even-odd rule.
func (s *scanner) appendSpans(spans []span, polygon orb.Polygon, y float64) []span {
	s.crossings = s.crossings[:0]
	for _, ring := range polygon {
		a := &ring[len(ring)-1]
		for i := range ring {
			b := &ring[i]
			if (a[1] > y) != (b[1] > y) {
				s.crossings = append(s.crossings, a[0]+(y-a[1])*(b[0]-a[0])/(b[1]-a[1]))
			}
			a = b
		}
	}
	slices.Sort(s.crossings)
	for i := 0; i+1 < len(s.crossings); i += 2 {
		spans = append(spans, span{s.crossings[i], s.crossings[i+1]})
	}
	return spans
}

// unionLength sorts some spans, and returns the length of their union.
func unionLength(spans []span) (length float64) {
	if len(spans) == 0 {
		return 0
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	reached := spans[0].from
	for _, s := range spans {
		length += max(0, s.to-max(s.from, reached))
		reached = max(reached, s.to)
	}
	return length
}
