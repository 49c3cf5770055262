// Package patterns finds the surfaces whose triangles are there for their colours rather than for their shape:
// facades with windows, towers with bands. Simplification would shear those, so the builder bakes them instead.
package patterns

import (
	"cmp"
	"math"
	"slices"

	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/atlas"
)

const (
	// flatCosine joins two triangles into one surface if they turn by under 15 degrees, which keeps a pitched
	// roof apart from a flat one. smoothCosine, 50 degrees, is for those that are shaded smooth.
	flatCosine   = 0.966
	smoothCosine = 0.64
	// maxInsetM is how far a window may lie behind or before its wall, and still belong to it.
	maxInsetM = 0.4
	// maxWalls is how many of a feature's largest surfaces are searched for such insets.
	maxWalls = 64
	// minPatches is how many patches a surface needs besides those of its main colour. Fewer are cheaper as
	// triangles than as an image.
	minPatches = 3
	// minShare is the least share of a mesh's triangles that makes patterns worth a texture for the whole tile.
	minShare = 0.03
	// maxGlassShare is the most of a surface's area that may be translucent and still count as windows in it.
	maxGlassShare = 0.5
	// interiorLight is how bright what shows through a window is taken to be, against its wall. It is partly the
	// far wall, and partly a floor or shade.
	interiorLight = 0.4
)

// Scene is a welded mesh, and which of its triangles may be part of a pattern.
type Scene struct {
	Mesh     *shading.Mesh
	Eligible []bool
	Metre    float64 // in grid units
}

// Pattern is the triangles of one surface, and their mean colour.
type Pattern struct {
	Triangles []int32
	Mean      shading.Material
	// Sides is [shading.TwoSided] if its largest opaque triangle is.
	Sides shading.Material
}

// Look returns the opaque colour that a material has in a pattern of some mean colour. What shows through a window
// is taken to be that mean, darkened.
func Look(m, mean shading.Material) shading.Material {
	if m.Opaque() {
		return m
	}
	var average atlas.ColourAverage
	average.AddMaterial(m, m.Opacity())
	average.AddMaterial(mean, (1-m.Opacity())*interiorLight)
	addShade(&average, m, 1)
	return average.Material() | m&shading.TwoSided
}

// addShade counts as black the light that is lost behind a material of some weight.
func addShade(average *atlas.ColourAverage, m shading.Material, weight float64) {
	average.AddMaterial(shading.RGB(0, 0, 0), weight*(1-m.Opacity())*(1-interiorLight))
}

// surface is triangles that lie about in one plane, or on one smooth sheet.
type surface struct {
	triangles []int32
	area      float64
	normal    vec.V // the sum of the triangles', weighted by area
	min, max  vec.V
}

// Find returns the patterns of a scene, or nil if they are too few to matter.
func Find(s Scene) (found []Pattern) {
	if s.Eligible = s.candidates(); s.Eligible == nil {
		return nil
	}
	m := s.Mesh
	normals := make([]vec.V, len(m.Triangles))
	for t, v := range m.Triangles {
		a := vec.OfGrid(m.Positions[v[0]])
		b := vec.OfGrid(m.Positions[v[1]])
		c := vec.OfGrid(m.Positions[v[2]])
		normals[t] = vec.Normal(a, b, c)
	}
	connected, patches := s.connect(normals)
	triangles := 0
	for _, whole := range s.attachInsets(s.surfaces(connected, normals)) {
		s.leaveOutGlassWall(whole, normals)
		if s.minorPatches(whole, patches, normals) >= minPatches {
			found = append(found, s.patternOf(whole, normals))
			triangles += len(whole.triangles)
		}
	}
	if float64(triangles) < minShare*float64(len(m.Triangles)) {
		return nil
	}
	return found
}

// connect joins neighbouring triangles into surfaces, and those that also have one colour into patches.
func (s *Scene) connect(normals []vec.V) (surfaces, patches topo.Sets) {
	m := s.Mesh
	surfaces = topo.NewSets(len(m.Triangles))
	patches = topo.NewSets(len(m.Triangles))
	edges := topo.NewEdges(len(m.Positions), m.Triangles)
	for t, v := range m.Triangles {
		if !s.Eligible[t] {
			continue
		}
		for k := range v {
			twin := edges.Between(v[(k+1)%3], v[k])
			other := int(twin / 3)
			if twin < 0 || other > t || !s.Eligible[other] || m.Faces[other].Feature != m.Faces[t].Feature {
				continue
			}
			limit := flatCosine
			if m.Class(t) != shading.FN && m.Class(other) != shading.FN {
				limit = smoothCosine
			}
			if normals[t].Dot(normals[other]) < limit*normals[t].Len()*normals[other].Len() {
				continue
			}
			surfaces.Join(uint32(t), uint32(other))
			if m.Faces[other].Material == m.Faces[t].Material {
				patches.Join(uint32(t), uint32(other))
			}
		}
	}
	return surfaces, patches
}

// surfaces lists them by feature, and within each the largest first.
func (s *Scene) surfaces(sets topo.Sets, normals []vec.V) []surface {
	m := s.Mesh
	var all []surface
	numbers := topo.Filled(nil, len(m.Triangles), int32(-1))
	for t, v := range m.Triangles {
		if !s.Eligible[t] {
			continue
		}
		number := &numbers[sets.Find(uint32(t))]
		if *number < 0 {
			*number = int32(len(all))
			corner := vec.OfGrid(m.Positions[v[0]])
			all = append(all, surface{min: corner, max: corner})
		}
		one := &all[*number]
		one.triangles = append(one.triangles, int32(t))
		one.area += normals[t].Len() / 2
		one.normal = one.normal.Add(normals[t].Scale(0.5))
		for _, corner := range v {
			one.min = one.min.Min(vec.OfGrid(m.Positions[corner]))
			one.max = one.max.Max(vec.OfGrid(m.Positions[corner]))
		}
	}
	slices.SortStableFunc(all, func(a, b surface) int {
		return cmp.Or(cmp.Compare(s.featureOf(&a), s.featureOf(&b)), cmp.Compare(b.area, a.area))
	})
	return all
}

func (s *Scene) featureOf(one *surface) uint32 { return s.Mesh.Faces[one.triangles[0]].Feature }

// attachInsets gives each surface the smaller ones that are set into it or laid onto it, and returns those that remain.
func (s *Scene) attachInsets(all []surface) (wholes []*surface) {
	firstOfFeature := 0
	for i := range all {
		one := &all[i]
		if i > 0 && s.featureOf(one) != s.featureOf(&all[i-1]) {
			firstOfFeature = len(wholes)
		}
		walls := wholes[firstOfFeature:min(firstOfFeature+maxWalls, len(wholes))]
		k := slices.IndexFunc(walls, func(wall *surface) bool { return s.isInset(one, wall) })
		if k >= 0 {
			walls[k].triangles = append(walls[k].triangles, one.triangles...)
		} else {
			wholes = append(wholes, one)
		}
	}
	return wholes
}

func (s *Scene) isInset(one, wall *surface) bool {
	if one.normal.Dot(wall.normal) < flatCosine*one.area*wall.area {
		return false
	}
	reach := maxInsetM * s.Metre
	below := wall.min.Sub(one.min)
	above := one.max.Sub(wall.max)
	if max(below.X, below.Y, below.Z, above.X, above.Y, above.Z) > reach {
		return false
	}
	pointOf := func(one *surface) vec.V { return vec.OfGrid(s.Mesh.Positions[s.Mesh.Triangles[one.triangles[0]][0]]) }
	return math.Abs(pointOf(one).Sub(pointOf(wall)).Dot(wall.normal.Unit())) <= reach
}

// leaveOutGlassWall takes the translucent triangles out of a surface if they are most of it.
func (s *Scene) leaveOutGlassWall(whole *surface, normals []vec.V) {
	translucent := func(t int32) bool { return !s.Mesh.Faces[t].Material.Opaque() }
	if !slices.ContainsFunc(whole.triangles, translucent) {
		return
	}
	var glass, all float64
	for _, t := range whole.triangles {
		all += normals[t].Len()
		if translucent(t) {
			glass += normals[t].Len()
		}
	}
	if glass > maxGlassShare*all {
		whole.triangles = slices.DeleteFunc(whole.triangles, translucent)
	}
}

// mainMaterial returns that of a surface's largest opaque triangle.
func (s *Scene) mainMaterial(whole *surface, normals []vec.V) (main shading.Material) {
	largest := -1.0
	for _, t := range whole.triangles {
		material := s.Mesh.Faces[t].Material
		if size := normals[t].Dot(normals[t]); size > largest && material.Opaque() {
			largest = size
			main = material
		}
	}
	return main
}

// minorPatches counts those of a surface that do not have its main material.
func (s *Scene) minorPatches(whole *surface, patches topo.Sets, normals []vec.V) (count int) {
	if len(whole.triangles) <= minPatches {
		return 0
	}
	main := s.mainMaterial(whole, normals)
	for _, t := range whole.triangles {
		firstOfPatch := patches.Find(uint32(t)) == uint32(t)
		if firstOfPatch && s.Mesh.Faces[t].Material != main {
			count++
		}
	}
	return count
}

func (s *Scene) patternOf(whole *surface, normals []vec.V) Pattern {
	// The light that shows through a window has the mean colour itself, and so does not change it.
	var average atlas.ColourAverage
	for _, t := range whole.triangles {
		material := s.Mesh.Faces[t].Material
		average.AddMaterial(material, normals[t].Len()*material.Opacity())
		addShade(&average, material, normals[t].Len())
	}
	sides := s.mainMaterial(whole, normals) & shading.TwoSided
	return Pattern{Triangles: whole.triangles, Mean: average.Material(), Sides: sides}
}
