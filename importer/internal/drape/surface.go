package drape

import (
	"math"
	"slices"
	"strings"

	"citylod/importer/internal/rasters"
	"citylod/internal/archive"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// style is how one kind of feature is divided. Lengths are in pixels of the picture.
type style struct {
	// No draped edge is longer than maxEdge in plan, and no window much wider than windowSide.
	maxEdge, windowSide float64
	// shared says that the windows are those of one grid over the picture. Features that lie side by side then
	// have the same images, of which a leaf makes one chart. Otherwise each feature is divided evenly.
	shared bool
	// minRise is the least height of the unit normal of a draped triangle.
	minRise float64
}

const (
	// groundMaxEdge bounds how ragged a window is, and so how much of its chart is empty. Level ground then has a
	// triangle for about a thousand pixels. It is the same for all ground, so that neighbours divide an edge alike.
	groundMaxEdge = 64
	// groundMinRise leaves out only walls, such as kerbs: a cliff looks better streaked than plain.
	groundMinRise = 0.02
)

var (
	// A window of raster terrain stays one part, of which a leaf has several. The side is a little over 256,
	// so that the usual sizes of terrain windows are not divided once more for a rounding.
	terrainStyle = style{maxEdge: groundMaxEdge, windowSide: 272, minRise: groundMinRise}
	groundStyle  = style{maxEdge: groundMaxEdge, windowSide: 384, minRise: groundMinRise, shared: true}
	// A building stays whole up to about the size at which the builder would cut it into patches. A slope of
	// over 75 degrees is a wall, of which the picture shows next to nothing.
	roofStyle = style{maxEdge: 2048, windowSide: 2048, minRise: 0.25}
)

// To be ground, a feature must show this much of its area from above. A slope of 41 degrees shows the first share,
// and a closed solid nothing. The second is for landTypes, whose surfaces may have kerbs, quays and spikes.
const (
	groundPlanShare = 0.75
	landPlanShare   = 0.1
)

// landTypes are those of CityGML and CityJSON that cover the land.
var landTypes = []string{
	"LandUse", "PlantCover", "Railway", "Road", "Square", "Track", "TransportSquare", "WaterBody", "Waterway",
}

// IsRelief says whether a feature is terrain by its type.
func IsRelief(f *tiles.Feature) bool { return f.Terrain || strings.Contains(f.Type, "Relief") }

// IsGround says whether a feature is relief, or a road, field, lake or other open surface that mostly faces up.
func IsGround(f *tiles.Feature) bool {
	if IsRelief(f) {
		return true
	}
	if strings.HasPrefix(f.Type, "Building") {
		return false
	}
	var area, planArea float64
	for t := range f.Triangles {
		normal := normalOf(f, t)
		area += normal.Len()
		planArea += normal.Z
	}
	if slices.Contains(landTypes, f.Type) {
		return planArea > landPlanShare*area
	}
	return planArea > groundPlanShare*area
}

// PlanArea returns the area in plan of the triangles that face up.
func PlanArea(f *tiles.Feature) (area float64) {
	for t := range f.Triangles {
		area += max(normalOf(f, t).Z, 0) / 2
	}
	return area
}

func normalOf(f *tiles.Feature, t int) vec.V {
	v := f.Triangles[t]
	return vec.Normal(vec.Of(f.Positions[v[0]]), vec.Of(f.Positions[v[1]]), vec.Of(f.Positions[v[2]]))
}

// surface is a feature that is being draped.
type surface struct {
	style
	feature tiles.Feature
	lattice rasters.Lattice
	picture Picture
	// draped says which of the feature's triangles take the picture, and bounds holds all of them.
	draped []bool
	bounds box
}

// newSurface returns nil if no triangle of f is to be draped.
func (d *Draper) newSurface(f *tiles.Feature) *surface {
	s := &surface{feature: *f, lattice: d.lattice, picture: d.images.picture, bounds: emptyBox}
	switch {
	case f.Cage != nil:
		return nil
	case f.Terrain:
		s.style = terrainStyle
	case IsGround(f):
		s.style = groundStyle
	case d.Roofs && hasRoofs(f.Type):
		s.style = roofStyle
	default:
		return nil
	}
	s.draped = make([]bool, len(f.Triangles))
	for t := range s.draped {
		plain := len(f.Paints) == 0 || f.PaintOf[t] == shading.Plain
		opaque := !f.Transparent || f.Materials[t].Opaque()
		normal := normalOf(f, t)
		if f.Materials[t]&shading.TwoSided != 0 {
			normal.Z = math.Abs(normal.Z)
		}
		s.draped[t] = plain && opaque && normal.Z > s.minRise*normal.Len()
	}
	for _, position := range f.Positions {
		s.bounds.add(s.pixelAt(vec.Of(position)))
	}
	// Ground with nothing to drape, such as clear water, is still divided as its neighbours are.
	if s.style == roofStyle && !slices.Contains(s.draped, true) || !s.picture.Touches(s.bounds.reach()) {
		return nil
	}
	if len(f.Normals) == 0 && s.bounds.diagonal() > s.maxEdge {
		s.feature.Normals = creases(f, d.CreaseDeg)
	}
	return s
}

// hasRoofs says whether the top of a feature of some type is where the picture shows it. That of a tree or a lamp
// is a stand-in.
func hasRoofs(featureType string) bool {
	return !slices.Contains([]string{"SolitaryVegetationObject", "PlantCover", "CityFurniture"}, featureType)
}

// creases returns the normals that the builder would give a feature.
func creases(f *tiles.Feature, creaseDeg float64) [][3]shading.Normal {
	lo, hi := vec.Of(f.Positions[0]), vec.Of(f.Positions[0])
	for _, p := range f.Positions {
		lo = lo.Min(vec.Of(p))
		hi = hi.Max(vec.Of(p))
	}
	// Millimetres, unless the feature has more of them than a grid can span.
	stepM := max(0.001, hi.Sub(lo).Len()/(1<<29))
	var welder topo.Welder
	welder.Reset(len(f.Positions))
	triangles := make([]shading.Triangle, len(f.Triangles))
	for t, corners := range f.Triangles {
		for k, v := range corners {
			triangles[t][k] = welder.Index(archive.RoundPoint(vec.Of(f.Positions[v]).Sub(lo).Scale(1 / stepM)))
		}
	}
	return shading.Creases(welder.Points, triangles, creaseDeg)
}

// pixelAt returns where a point lies in the picture. Pixel (0, 0) spans 0 to 1.
func (s *surface) pixelAt(p vec.V) pixel {
	return pixel{(p.X - s.lattice.WestM) / s.lattice.CellWidthM, (s.lattice.NorthM - p.Y) / s.lattice.CellHeightM}
}
