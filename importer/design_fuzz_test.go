package importer_test

import "testing"

// FuzzDesigns runs Assimp for each input that our own parsers accept. The targets in the packages design, kml and
// assimp run no program, and are much quicker.
func FuzzDesigns(f *testing.F) {
	textured := fbxWing.withImage("a.png", pngImage)
	fuzzReader(f, daeImage("a.png").String(), textured.binary(), textured.text(), file3DS(map3DS("a.png"), wing3DS, ""),
		ifcFile("", ifc4Geometry), kml(placemark("", "m.dae", "")))
}
