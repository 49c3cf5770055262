package appearance

// This file fits the colours and gaps of a level's triangles so that, blurred, it looks as a finer mesh does from
// every direction and under any light. That is a least-squares problem: see fit_gather.go and fit_solve.go.
// Fitting to images follows Lindstrom and Turk, "Image-Driven Simplification" (2000), and Hasselgren and others,
// "Appearance-Driven Automatic 3D Model Simplification" (2021).

import (
	"slices"

	"citylod/internal/pool"
	"citylod/shading"
	"citylod/tiles/internal/raster"
)

// minErrorPixels is the least error, in pixels of the images, for which a level is fitted.
const minErrorPixels = 0.5

// Freedom says what a fit may change of a triangle.
type Freedom uint8

// The freedoms.
const (
	Fixed Freedom = iota
	// MeanColour takes that of what is seen in the triangle's place, and does not make up for its neighbours.
	// Terrain would otherwise turn pink for the roofs that hide it from a low angle.
	MeanColour
	Colour
	ColourAndGaps
)

// Fitter fits the levels of one mesh.
type Fitter struct {
	// Mesh is their source, with its final normals. Freedom has an entry for each of its triangles,
	// and Terrain marks those that show through gaps.
	Mesh    *shading.Mesh
	Freedom []Freedom
	Terrain []bool
	// Finer has the colours and gaps to aim for. FinerWeights, if set, is 0 for its hidden triangles.
	Finer        *shading.Mesh
	FinerWeights []float32
	// KeepMean makes a level as bright as the finer mesh on average, at the cost of some accuracy from place to place.
	KeepMean bool
	// RateLevels asks for each level's [Colours.VisibleError].
	RateLevels bool
	// SaveMemory fits one level at a time, which takes longer and gives the same colours.
	SaveMemory bool

	cameras []raster.Camera
}

// Level is a state of a [Fitter]'s mesh.
type Level struct {
	Positions  []shading.Point
	Triangles  []shading.Triangle
	ErrorUnits float64
}

// PlaceCameras chooses images that suit levels of up to so many triangles, or none if nothing may change.
func (f *Fitter) PlaceCameras(triangles int) {
	if slices.ContainsFunc(f.Freedom, func(freedom Freedom) bool { return freedom != Fixed }) {
		f.cameras = fitViews.cameras(f.Finer, triangles)
	}
}

// Resolves says whether the images are fine enough to show what a level of some error has changed.
func (f *Fitter) Resolves(errorUnits float64) bool {
	return len(f.cameras) > 0 && errorUnits > minErrorPixels*f.cameras[0].PixelSize
}

// fitMemory is reused from one fit to the next.
type fitMemory struct {
	finer     raster.Mesh
	ownLooks  []packedLook
	images    viewImages
	equations []equations // by level
	solver    solver
}

var fitMemories pool.Pool[fitMemory]

// Colours are the materials of a level's triangles.
type Colours struct {
	// Stored are for the archive.
	Stored []shading.Material
	// Target are for a coarser mesh to aim for. They have every mean colour, even one that is not worth its bytes.
	// Otherwise a ground that gains a little at each height of the tree would never change.
	Target []shading.Material
	// VisibleError, in grid units, is the error of shape that usually looks as wrong as the level now does.
	VisibleError float64
}

// Fit returns the colours of each level, and that of the walls which gaps show.
func (f *Fitter) Fit(levels []Level) (colours []Colours, walls shading.Material) {
	finer := Surface{Positions: f.Finer.Positions, Triangles: f.Finer.Triangles, Faces: f.Finer.Faces}
	finer.Weights = f.FinerWeights
	walls = meanWallColour(finer)
	if len(levels) == 0 {
		return nil, walls
	}
	m := fitMemories.Get()
	defer fitMemories.Put(m)
	m.finer.SetDense(finer)
	normals := normalsOf(f.Mesh)
	m.ownLooks = packLooks(m.ownLooks[:0], f.Mesh.Faces, normals)
	m.images.finerLooks = appendLooks(append(m.images.finerLooks[:0], packedLook{}), f.Finer, m.finer.Sources())
	ground := lookOfGround(f.Mesh, f.Terrain)
	m.solver.keepMean = f.KeepMean
	m.solver.views = float32(len(f.cameras))
	for view, camera := range f.cameras {
		gaps := lookOfGaps(camera.Toward, linearColourOf(walls), ground)
		m.solver.gapLooks[view] = wideLook{look: gaps, squaredLength: gaps.dot(&gaps), one: 1}
	}
	atOnce := len(levels)
	if f.SaveMemory {
		atOnce = 1
	}
	for some := range slices.Chunk(levels, atOnce) {
		f.gather(m, some)
		for i := range some {
			solved := m.solver.solve(&m.equations[i], f.Mesh.Faces, normals, f.Freedom)
			if f.RateLevels {
				solved.VisibleError = f.visibleError(&m.equations[i])
			}
			colours = append(colours, solved)
		}
	}
	return colours, walls
}

// gather sets up the equations of some levels, drawing the finer mesh once for each view.
func (f *Fitter) gather(m *fitMemory, levels []Level) {
	for i, level := range levels {
		if i == len(m.equations) {
			m.equations = append(m.equations, equations{})
		}
		surface := Surface{Positions: level.Positions, Triangles: level.Triangles, Faces: f.Mesh.Faces}
		m.equations[i].reset(surface, m.ownLooks, level.ErrorUnits/f.cameras[0].PixelSize)
	}
	for view, camera := range f.cameras {
		m.images.gapLook = m.solver.gapLooks[view].look
		m.images.finer.Draw(camera, &m.finer)
		m.images.finerTotal = lookSum{}
		if f.KeepMean {
			m.images.finerTotal = sumLooks(&m.images.finer, m.images.finerLooks)
		}
		for i := range levels {
			m.equations[i].addView(&m.images)
		}
	}
}
