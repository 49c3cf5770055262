package mesher

import (
	"math"
	"math/bits"
	"slices"

	"citylod/importer/internal/model"
	"citylod/internal/portable"
	"citylod/internal/vec"
)

// outlier marks a point that is not finite, or far from the rest of its object.
const outlier = math.MaxUint32

const (
	worldM = 1e8 // no coordinate in metres is larger
	// A point is an outlier when it is further from its object's median than these distances, which no one building
	// spans, and also outlierFactor times further than three points in four are, which spares terrains and roads.
	outlierAcrossM = 20_000
	outlierUpM     = 5_000
	outlierFactor  = 50
)

// weld joins points that are equal.
func (m *Mesher) weld(points []vec.V) {
	m.points = m.points[:0]
	m.welded = m.welded[:0]
	m.table = zeroed(m.table, 2<<bits.Len(uint(len(points))))
	mask := uint64(len(m.table) - 1)
	for _, p := range points {
		if !(math.Abs(p.X)+math.Abs(p.Y)+math.Abs(p.Z) < worldM) {
			m.welded = append(m.welded, outlier)
			continue
		}
		p = p.Add(vec.V{}) // turns -0 into 0
		slot := model.HashPoint(p) & mask
		for m.table[slot] != 0 && m.points[m.table[slot]-1] != p {
			slot = (slot + 1) & mask
		}
		if m.table[slot] == 0 {
			m.points = append(m.points, p)
			m.table[slot] = uint32(len(m.points))
		}
		m.welded = append(m.welded, m.table[slot]-1)
	}
	if len(m.points) > 0 {
		lo, hi := model.Bounds(m.points)
		if hi.Sub(lo).Len() > outlierUpM {
			m.markOutliers()
		}
	}
}

func (m *Mesher) markOutliers() {
	quantile := func(q float64, of func(vec.V) float64) float64 {
		values := make([]float64, len(m.points))
		for i, p := range m.points {
			values[i] = of(p)
		}
		slices.Sort(values)
		return values[int(q*float64(len(values)-1))]
	}
	middle := vec.V{
		X: quantile(0.5, func(p vec.V) float64 { return p.X }),
		Y: quantile(0.5, func(p vec.V) float64 { return p.Y }),
		Z: quantile(0.5, func(p vec.V) float64 { return p.Z }),
	}
	across := func(p vec.V) float64 { return portable.Hypot(p.X-middle.X, p.Y-middle.Y) }
	up := func(p vec.V) float64 { return math.Abs(p.Z - middle.Z) }
	maxAcross := max(outlierAcrossM, outlierFactor*quantile(0.75, across))
	maxUp := max(outlierUpM, outlierFactor*quantile(0.75, up))
	for i, v := range m.welded {
		if v != outlier && (across(m.points[v]) > maxAcross || up(m.points[v]) > maxUp) {
			m.welded[i] = outlier
		}
	}
}
