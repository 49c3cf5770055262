package appearance

import (
	"math"

	"citylod/internal/aabb"
	"citylod/internal/pool"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/raster"
)

// viewSet says where a mesh is seen from. Time grows in proportion to directions, and with pixelsPerTriangle.
type viewSet struct {
	// The azimuths are a golden angle apart, so that no two line up with a street grid alike. The elevations, in
	// radians, are spread between the least and the most, and with crowdLow they crowd toward the least.
	directions                 int
	minElevation, maxElevation float64
	crowdLow                   bool
	// pixelsPerTriangle sets the size of the images, by the triangles of the coarse mesh.
	pixelsPerTriangle float64
}

var (
	// shapeViews, from 14 to 57 degrees, give a coarse triangle about nine samples.
	shapeViews = viewSet{directions: 6, minElevation: 0.25, maxElevation: 1, pixelsPerTriangle: 1.5}
	// fitViews reach from 2 to 70 degrees. Most of a picture's distant tiles are seen at a low angle.
	// For the same number of pixels, more directions give a better fit, and take longer to draw.
	fitViews = viewSet{directions: 16, minElevation: 0.04, maxElevation: 1.3, crowdLow: true, pixelsPerTriangle: 1.5}
)

const (
	goldenAngle = 2.399963
	// minTriangles keeps the images of a very small mesh large enough to compare.
	minTriangles = 2000
	// maxTriangles keeps those of a very large one small enough that the sums of their pixels' packed looks fit in 32
	// bits: see [lookSum] and [coverage].
	maxTriangles = 50_000
)

// cameras returns those that see m finely enough to compare it with meshes of so many triangles.
// There are none if m is empty.
func (set viewSet) cameras(m *shading.Mesh, triangles int) (cameras []raster.Camera) {
	if len(m.Triangles) == 0 {
		return nil
	}
	bounds := aabb.Of(m.Positions)
	area := 0.0
	for _, v := range m.Triangles {
		area += vec.Area(m.Positions, v)
	}
	// About a quarter of a surface's area shows from any one side.
	pixels := set.pixelsPerTriangle * float64(min(max(triangles, minTriangles), maxTriangles))
	pixelSize := math.Sqrt(area / 4 / pixels)
	for i := range set.directions {
		azimuth := 1 + goldenAngle*float64(i)
		height := (float64(i) + 0.5) / float64(set.directions)
		if set.crowdLow {
			height *= height
		}
		elevation := set.minElevation + (set.maxElevation-set.minElevation)*height
		cameras = append(cameras, raster.NewCamera(bounds, azimuth, elevation, pixelSize))
	}
	return cameras
}

// canvas is the memory for drawing one mesh.
type canvas struct {
	mesh  raster.Mesh
	image raster.Image
}

var canvases pool.Pool[canvas]
