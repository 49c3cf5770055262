package exporter

import (
	"cmp"
	"errors"
	"math"

	"citylod/internal/proj"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// Place is where an archive's origin lies. Its Y axis points to the heading, in
// degrees clockwise from north. The importer's Place converts to it.
type Place struct{ Lat, Lon, HeightM, HeadingDeg float64 }

// frame is the coordinate frame of an export. All its tiles are quantised to one lattice, so that a
// vertex has exactly the same position in each. It is goroutine safe.
type frame struct {
	origin vec.V   // of the lattice, in metres
	step   float64 // of the lattice, in metres

	// A georeferenced frame is east, north and up at the city's centre. Any other is the archive's own grid.
	globe  globe
	metres func(grid vec.V) vec.V // in the globe's system
	centre vec.V                  // Earth-centred
	axes   [3]vec.V

	placeWarning string
}

// globe takes metres east, north and up to Earth-centred coordinates.
type globe interface{ Apply(points []vec.V) error }

func flatFrame(a *tiles.Archive) *frame { return &frame{origin: vec.Of(a.Origin), step: a.Grid} }

// placedFrame returns the frame of a tileset, which is georeferenced unless the city has no place on the Earth.
func placedFrame(a *tiles.Archive, p TilesetOptions) (*frame, error) {
	crs := proj.Canonical(cmp.Or(p.CRS, a.CRS))
	offsetZ := p.HeightOffsetM
	sin := 0.0
	cos := 1.0
	switch {
	case p.Place != nil && crs != proj.Local:
		return nil, errors.New("it has a coordinate system already, " +
			"and TilesetOptions.Place is for an archive without one")
	case p.Place != nil:
		crs = proj.Centred(p.Place.Lon, p.Place.Lat)
		offsetZ += p.Place.HeightM
		sin, cos = math.Sincos(p.Place.HeadingDeg * math.Pi / 180)
	case crs == proj.Local:
		f := flatFrame(a)
		f.origin.Z += offsetZ
		return f, nil
	}
	// With half the archive's step, a vertex stays nearer its own point of the grid than any other.
	f := &frame{
		step: a.Grid / 2,
		metres: func(grid vec.V) vec.V {
			v := vec.Of(a.Origin).Add(grid.Scale(a.Grid))
			return vec.V{X: v.X*cos + v.Y*sin, Y: v.Y*cos - v.X*sin, Z: v.Z + offsetZ}
		},
	}
	centre := []vec.V{f.metres(vec.OfGrid(a.Root.Min).Add(vec.OfGrid(a.Root.Max)).Scale(0.5))}
	centre[0].Z = offsetZ
	if err := f.useSystem(crs, p.Geoid, centre[0]); err != nil {
		ownSystem := p.CRS == "" && p.Place == nil
		if !ownSystem || !f.useGeoreference(a.Georeference, p.Geoid) {
			return nil, err
		}
	}
	err := f.globe.Apply(centre)
	f.centre = centre[0]
	f.axes = proj.Horizon(centre[0])
	return f, err
}

// useSystem places the frame through PROJ.
func (f *frame) useSystem(crs, chosenGeoid string, centre vec.V) error {
	system, err := proj.LookUp(crs)
	if err != nil {
		return err
	}
	geoid := cmp.Or(chosenGeoid, proj.EGM96)
	ellipsoidal := chosenGeoid == "" && system.Datum == proj.Ellipsoid
	if geoid == "none" || ellipsoidal {
		geoid = ""
	}
	if f.globe, err = proj.NewGlobe(system, geoid); err != nil {
		return err
	}
	f.placeWarning, err = system.PlaceWarning(centre)
	return err
}

// useGeoreference places the frame without PROJ, and reports whether the archive's georeference can do that.
func (f *frame) useGeoreference(g *tiles.Georeference, chosenGeoid string) bool {
	withoutGeoid := chosenGeoid == "none"
	if g == nil || !withoutGeoid && (chosenGeoid != "" || !g.HasHeights()) {
		return false
	}
	f.globe = storedGlobe{g, withoutGeoid}
	if !g.Accurate() {
		f.placeWarning = "PROJ cannot be used, and the archive's own georeference is over 5 cm off"
	}
	return true
}

// storedGlobe is a globe from an archive's georeference.
type storedGlobe struct {
	georeference *tiles.Georeference
	withoutGeoid bool
}

func (g storedGlobe) Apply(points []vec.V) error {
	for i, p := range points {
		p.X, p.Y = g.georeference.Degrees(p.X, p.Y)
		if !g.withoutGeoid {
			p.Z = g.georeference.EllipsoidHeight(p.X, p.Y, p.Z)
		}
		points[i] = proj.EarthCentred(p)
	}
	return nil
}

// reproject converts points from steps of the archive's grid to steps of the lattice, without rounding.
func (f *frame) reproject(points []vec.V) error {
	if f.globe == nil {
		return nil
	}
	for i, p := range points {
		points[i] = f.metres(p)
	}
	err := f.globe.Apply(points)
	for i, p := range points {
		p = p.Sub(f.centre).Scale(1 / f.step)
		points[i] = vec.V{X: p.Dot(f.axes[0]), Y: p.Dot(f.axes[1]), Z: p.Dot(f.axes[2])}
	}
	return err
}

func round(p vec.V) vec.V { return vec.V{X: math.Round(p.X), Y: math.Round(p.Y), Z: math.Round(p.Z)} }

// roundTo rounds to multiples of a spacing.
func roundTo(p vec.V, spacing float64) vec.V { return round(p.Scale(1 / spacing)).Scale(spacing) }

// toLattice returns a tile's points on the lattice, and the archive's axes as they lie in its middle.
func (f *frame) toLattice(grid []shading.Point) (points []vec.V, axes [3]vec.V, err error) {
	points = make([]vec.V, len(grid), len(grid)+3)
	var middle vec.V
	for i, p := range grid {
		points[i] = vec.OfGrid(p)
		middle = middle.Add(points[i].Scale(1 / float64(len(grid))))
	}
	// Three more points are reprojected to find the axes: the middle, and a metre from it along X and along Z.
	metre := 1 / f.step
	points = append(points, middle, middle.Add(vec.V{X: metre}), middle.Add(vec.V{Z: metre}))
	err = f.reproject(points)
	probe := points[len(grid):]
	points = points[:len(grid)]
	for i, p := range points {
		points[i] = round(p)
	}
	axes[2] = probe[2].Sub(probe[0]).Unit()
	axes[1] = axes[2].Cross(probe[1].Sub(probe[0])).Unit()
	axes[0] = axes[1].Cross(axes[2])
	return points, axes, err
}

// sag returns how far the middle of a straight edge lies under the curve of the Earth, in metres.
func (f *frame) sag(lengthM float64) float64 {
	const radius = 6.371e6
	if f.globe == nil {
		return 0
	}
	return lengthM * lengthM / (8 * radius)
}

// transform returns the matrix from the frame's metres to Earth-centred ones, by column, or nil.
func (f *frame) transform() (m []float64) {
	if f.globe == nil {
		return nil
	}
	for _, axis := range f.axes {
		m = append(m, axis.X, axis.Y, axis.Z, 0)
	}
	return append(m, f.centre.X, f.centre.Y, f.centre.Z, 1)
}
