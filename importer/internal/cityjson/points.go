package cityjson

import (
	"math"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/importer/internal/paged"
	"citylod/internal/vec"
)

// points are a document's vertices: in memory, or paged if it is large.
type points struct {
	inMemory []vec.V
	onDisk   *pagedPoints
}

// pagedPoints belong to one job. They are as the file has them, since its transform may come last.
type pagedPoints struct {
	list *paged.List[vec.V]
	paged.Cursor[vec.V]
	scale, translate vec.V
}

func newPagedPoints(list *paged.List[vec.V], scale, translate vec.V) points {
	return points{onDisk: &pagedPoints{list, list.Cursor(), scale, translate}}
}

// forJob returns the same points for use on another goroutine.
func (p *points) forJob() points {
	s := p.onDisk
	if s != nil {
		return newPagedPoints(s.list, s.scale, s.translate)
	}
	return *p
}

func scaled(v, scale, translate vec.V) vec.V {
	return vec.V{X: v.X * scale.X, Y: v.Y * scale.Y, Z: v.Z * scale.Z}.Add(translate)
}

func (p *points) len() int {
	if p.onDisk != nil {
		return p.onDisk.list.Len()
	}
	return len(p.inMemory)
}

func (p *points) at(i int) vec.V {
	s := p.onDisk
	if s != nil {
		return scaled(s.At(i), s.scale, s.translate)
	}
	return p.inMemory[i]
}

// gather is [model.Object.Gather].
func (p *points) gather(o *model.Object, first int) bool {
	if p.onDisk != nil {
		return o.GatherFunc(first, p.len(), p.at)
	}
	return o.Gather(first, p.inMemory)
}

func point(s *jsonscan.Scanner) vec.V {
	var p [3]float64
	n := 0
	for more := s.Open('['); more && s.More(']'); {
		v := s.Float()
		if n < len(p) {
			p[n] = v
		}
		n++
	}
	if n < 2 {
		s.Failf("a point has %d coordinates", n)
	}
	return vec.Of(p)
}

// lenientPoint reads any value: a null or a NaN costs only the polygons that use it.
func lenientPoint(s *jsonscan.Scanner) vec.V {
	if x, y, z, ok := s.WholeTriple(); ok {
		return vec.V{X: x, Y: y, Z: z}
	}
	before := *s
	p := point(s)
	if s.Err != nil {
		p = vec.V{X: math.NaN()}
		*s = before
		s.Skip()
	}
	return p
}

func parsePoints(s *jsonscan.Scanner, dst []vec.V) []vec.V {
	for more := s.Open('['); more && s.More(']'); {
		dst = append(dst, lenientPoint(s))
	}
	return dst
}
