package streaming

import (
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// Districts returns boxes, in metres, that together hold the city. They frame it
// more closely than its bounds do, and take no request.
func (c *Client) Districts() [][2][3]float64 {
	head := c.archive.Load().head
	return districts(nil, head.Root, &head.Info)
}

// districts appends the boxes of the deepest tiles in t's own page of the index.
func districts(boxes [][2][3]float64, t *tiles.Tile, info *tiles.Info) [][2][3]float64 {
	if len(t.Children) == 0 {
		return append(boxes, boundsOf(t, info))
	}
	for _, child := range t.Children {
		boxes = districts(boxes, child, info)
	}
	return boxes
}

func boundsOf(t *tiles.Tile, info *tiles.Info) [2][3]float64 {
	metres := func(p shading.Point) [3]float64 {
		return vec.OfGrid(p).Scale(info.Grid).Add(vec.Of(info.Origin)).Array()
	}
	return [2][3]float64{metres(t.Min), metres(t.Max)}
}
