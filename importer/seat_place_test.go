//go:build cgo

package importer_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"citylod/importer"
	"citylod/internal/vec"
)

func TestAPlacedModelIsSetOnTerrainAsAWhole(t *testing.T) {
	slope := func(x, _ float64) float64 { return 100 + x/2 }
	o := importer.Options{
		Terrain: []string{writeHeights(t, filepath.Join(t.TempDir(), "dtm.tif"), 200, 200, slope)},
		Place:   &importer.Place{Lat: 48.7539, Lon: 9.001}, // about 73.5 m east of the raster's corner
		Up:      "z",
	}
	design := files{
		"east.obj": "o east\n" + cube(10).moved(vec.V{X: 20}).obj(),
		"west.obj": "o west\n" + cube(10).obj(),
	}.write(t)
	c := readInputs(t, o, design)
	westFoot, westTop := c.extentOf(t, "west")
	eastFoot, eastTop := c.extentOf(t, "east")
	equal(t, "the roofs", westTop, eastTop)
	near(t, "their height", westTop, slope(73.5+30, 0)+10, 0.2)
	near(t, "the western foot", westFoot, slope(73.5, 0)-1, 0.8)
	near(t, "the eastern foot", eastFoot, slope(93.5, 0)-1, 0.8)

	o.Place.HeightM = 180
	c = readInputs(t, o, design)
	equal(t, "with a height", fmt.Sprint(c.extentOf(t, "west")), "180 190")
	c.warned(t, "floating-models", 2)
}
