package georeference

import (
	"math"

	"citylod/internal/vec"
)

// maxWindow is how many nodes along each axis a point is interpolated from. With polynomials of the fifth degree,
// nodes that are 100 km apart follow a map projection to within a centimetre.
const maxWindow = 6

// Grid is a rectangle of evenly spaced nodes. Their values are listed by rows, from the least X and Y.
type Grid struct {
	// Bounds are the places of the first node and the last.
	Bounds  [2][2]float64 `json:"bounds"`
	Columns int           `json:"columns"`
	Rows    int           `json:"rows"`
}

// holds reports whether the grid is well formed, and has as many nodes as there are values.
func (g *Grid) holds(values []float64) bool {
	lo, hi := g.Bounds[0], g.Bounds[1]
	sidesOK := min(g.Columns, g.Rows) >= 2 && max(g.Columns, g.Rows) <= len(values)
	return lo[0] < hi[0] && lo[1] < hi[1] && sidesOK && g.Columns*g.Rows == len(values) && allFinite(values)
}

// nodes lists the places of the nodes.
func (g *Grid) nodes() []vec.V {
	lo, hi := g.Bounds[0], g.Bounds[1]
	points := make([]vec.V, 0, g.Columns*g.Rows)
	for row := range g.Rows {
		y := lo[1] + (hi[1]-lo[1])*float64(row)/float64(g.Rows-1)
		for column := range g.Columns {
			x := lo[0] + (hi[0]-lo[0])*float64(column)/float64(g.Columns-1)
			points = append(points, vec.V{X: x, Y: y})
		}
	}
	return points
}

// stencil has the weights of the nodes around a point.
type stencil struct {
	x, y    axisWeights
	columns int
}

// axisWeights are those of some consecutive nodes along one axis.
type axisWeights struct {
	first, count int
	weights      [maxWindow]float64
}

func (g *Grid) stencil(x, y float64, window int) stencil {
	lo, hi := g.Bounds[0], g.Bounds[1]
	return stencil{
		x:       lagrangeWeights((x-lo[0])/(hi[0]-lo[0]), g.Columns, window),
		y:       lagrangeWeights((y-lo[1])/(hi[1]-lo[1]), g.Rows, window),
		columns: g.Columns,
	}
}

// lagrangeWeights weighs the nodes nearest to a place, which is 0 at the first node and 1 at the last.
func lagrangeWeights(place float64, nodes, window int) axisWeights {
	t := place * float64(nodes-1)
	var a axisWeights
	// A polynomial of high degree swings widely beyond its nodes, so there a straight line takes over.
	switch {
	case place > 1:
		a.count = 2
		a.first = nodes - 2
	case place >= 0:
		a.count = min(window, nodes)
		a.first = min(max(int(math.Floor(t))+1-window/2, 0), nodes-a.count)
	default:
		a.count = 2
	}
	t -= float64(a.first)
	for i := range a.count {
		a.weights[i] = 1
		for k := range a.count {
			if k != i {
				a.weights[i] *= (t - float64(k)) / float64(i-k)
			}
		}
	}
	return a
}

func (s *stencil) apply(values []float64) float64 {
	// Summing differences from one node keeps the digits that all the values share out of the rounding.
	corner := values[s.y.first*s.columns+s.x.first:]
	sum := 0.0
	for j := range s.y.count {
		for i := range s.x.count {
			sum += s.y.weights[j] * s.x.weights[i] * (corner[j*s.columns+i] - corner[0])
		}
	}
	return corner[0] + sum
}
