//go:build cgo

package viewer

import (
	"math"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

var overviewHeading = heading{-8 * degree, -48 * degree}

// A box is a low and a high corner, in metres.
type box = [2][3]float64

// Overview returns the [Overview] of the viewer's city, for its picture.
func (v *Viewer) Overview() Camera {
	return Overview(v.client.Info(), v.options.Width, v.options.Height, 0)
}

// Overview returns a camera that sees a city's whole bounding box from above, at an angle.
func Overview(info tiles.Info, width, height int, fovYDeg float64) Camera {
	return Camera{FovYDeg: fovYDeg}.fitted([]box{info.Bounds}, overviewHeading, float64(width)/float64(height), 0.97)
}

// Overview returns a camera that sees the whole city, and less of the empty corners
// of its bounding box than [Overview] does.
func (w *Window) Overview(fovYDeg float64) Camera {
	return Camera{FovYDeg: fovYDeg}.fitted(w.districts, overviewHeading, w.aspect(), 0.97)
}

// districts appends the boxes of the deepest tiles that are known below a tile.
func districts(boxes []box, t *tiles.Tile, origin [3]float64, grid float64) []box {
	if len(t.Children) == 0 {
		metres := func(p shading.Point) [3]float64 { return vec.OfGrid(p).Scale(grid).Add(vec.Of(origin)).Array() }
		return append(boxes, box{metres(t.Min), metres(t.Max)})
	}
	for _, child := range t.Children {
		boxes = districts(boxes, child, origin, grid)
	}
	return boxes
}

func (v *Viewer) aspect() float64 { return float64(v.options.Width) / float64(v.options.Height) }

// fitted returns the nearest camera with a heading that has all the boxes within a share of its picture.
func (c Camera) fitted(boxes []box, h heading, aspect, share float64) Camera {
	forward, right, up := h.axes()
	lo, hi := vec.Of(boxes[0][0]), vec.Of(boxes[0][1])
	for _, b := range boxes {
		lo, hi = lo.Min(vec.Of(b[0])), hi.Max(vec.Of(b[1]))
	}
	centre := lo.Add(hi).Scale(0.5)
	extent := func(n vec.V) float64 {
		most := math.Inf(-1)
		for _, b := range boxes {
			p, q := vec.Of(b[0]).Sub(centre), vec.Of(b[1]).Sub(centre)
			most = max(most, max(n.X*p.X, n.X*q.X)+max(n.Y*p.Y, n.Y*q.Y)+max(n.Z*p.Z, n.Z*q.Z))
		}
		return most
	}
	// Sliding two opposite sides of the frustum up to the boxes gives the nearest eye for them.
	fit := func(axis vec.V, tan float64) (shift, back float64) {
		a, b := extent(axis.Sub(forward.Scale(tan))), extent(axis.Add(forward.Scale(tan)).Scale(-1))
		return (a - b) / 2, (a + b) / (2 * tan)
	}
	tan := share * c.tanHalfFov()
	x, backX := fit(right, tan*aspect)
	y, backY := fit(up, tan)
	return c.facing(centre.Add(right.Scale(x)).Add(up.Scale(y)), h, max(backX, backY)+max(0.005*hi.Sub(lo).Len(), 0.01))
}
