package georeference

import (
	"errors"
	"math"

	"citylod/internal/portable"
	"citylod/internal/vec"
)

const (
	// marginM is the least room around the city, and the step that the bounds are rounded to.
	marginM = 100
	// goalM is the error at which refining stops. It leaves room for what lies between the samples.
	goalM = 0.01
	// samplesAcross is how many places along each axis the error is measured at.
	samplesAcross = 64
	// maxNodes and maxGeoidNodes keep each grid to about 10 kB of the archive's head.
	maxNodes      = 400
	maxGeoidNodes = 1500
	// geoidStepDeg is the spacing of EGM96's own grid. A grid with the same nodes reproduces it.
	geoidStepDeg = 0.25
	// stepsPerDegree rounds degrees to about a millimetre. That is a million times the noise in the last bits of a
	// map projection, which differs between C libraries.
	stepsPerDegree = 1e8
	// metresPerDegree is the length of a degree of latitude where it is longest.
	metresPerDegree = 111_700
)

// Source is the exact conversion that a georeference is fitted to.
type Source struct {
	// ToDegrees replaces the X and Y of points by their longitude and latitude.
	ToDegrees func(points []vec.V) error
	// AddGeoid adds the height of EGM96 to the Z of longitudes and latitudes. It may be nil.
	AddGeoid    func(points []vec.V) error
	Ellipsoidal bool
}

// ErrNoPlace means that the source has no answer for some point.
var ErrNoPlace = errors.New("part of the city has no place on the Earth")

// Fit returns the smallest georeference for a box that is within a centimetre of the source. Failing that, it returns
// the best one of a bounded size; [Georeference.Accurate] tells whether that will do.
func Fit(source Source, box [2][3]float64) (*Georeference, error) {
	var bounds [2][2]float64
	for axis := range 2 {
		bounds[0][axis] = (math.Floor(box[0][axis]/marginM) - 1) * marginM
		bounds[1][axis] = (math.Ceil(box[1][axis]/marginM) + 1) * marginM
	}
	sampleGrid := Grid{Bounds: bounds, Columns: samplesAcross, Rows: samplesAcross}
	samples := sampleGrid.nodes()
	places, err := source.places(&sampleGrid)
	if err != nil {
		return nil, err
	}

	var best *Georeference
	for nodes := 2; best == nil || best.ErrorM > goalM; nodes++ {
		grid := gridOf(bounds, nodes)
		if grid.Columns*grid.Rows > maxNodes {
			break
		}
		g, err := source.sample(grid)
		if err != nil {
			return nil, err
		}
		g.ErrorM = g.measure(samples, places)
		// Where the source jumps, as between two datum shifts, more nodes would take room and hardly help.
		if best == nil || g.ErrorM < 0.9*best.ErrorM {
			best = g
		}
	}
	if source.AddGeoid != nil {
		if best.Geoid, err = source.fitGeoid(places); err != nil {
			return nil, err
		}
	}
	return best, nil
}

// gridOf returns a grid with a number of nodes along its longer side, and cells that are no longer along the other.
func gridOf(bounds [2][2]float64, nodes int) Grid {
	width := bounds[1][0] - bounds[0][0]
	height := bounds[1][1] - bounds[0][1]
	along := func(length float64) int {
		cells := math.Ceil(float64(nodes-1) * (length / max(width, height)))
		return max(int(cells)+1, min(nodes, maxWindow))
	}
	return Grid{Bounds: bounds, Columns: along(width), Rows: along(height)}
}

// places returns the longitude and latitude of a grid's nodes, without a jump at the antimeridian.
func (s Source) places(grid *Grid) ([]vec.V, error) {
	points := grid.nodes()
	if err := s.ToDegrees(points); err != nil {
		return nil, err
	}
	for i, p := range points {
		if !(math.Abs(p.X) <= 360 && math.Abs(p.Y) <= 90) {
			return nil, ErrNoPlace
		}
		points[i].X = nearestTurn(p.X, points[0].X)
	}
	return points, nil
}

func (s Source) sample(grid Grid) (*Georeference, error) {
	places, err := s.places(&grid)
	g := &Georeference{Grid: grid, Ellipsoidal: s.Ellipsoidal}
	for _, p := range places {
		g.Lon = append(g.Lon, round(p.X, stepsPerDegree))
		g.Lat = append(g.Lat, round(p.Y, stepsPerDegree))
	}
	return g, err
}

// measure returns the greatest distance of the samples' images from their true places.
func (g *Georeference) measure(samples, places []vec.V) (errorM float64) {
	for i, sample := range samples {
		lon, lat := g.interpolate(sample.X, sample.Y)
		east := (lon - places[i].X) * math.Cos(places[i].Y*math.Pi/180)
		errorM = max(errorM, portable.Hypot(east, lat-places[i].Y)*metresPerDegree)
	}
	return upToCentimetres(errorM)
}

// fitGeoid samples the geoid around some places, at every node of its model or, if those are too many, at fewer.
func (s Source) fitGeoid(places []vec.V) (*Geoid, error) {
	g := &Geoid{Grid: gridAround(places, geoidStepDeg)}
	model := g.Grid
	for stride := 2.0; g.Columns*g.Rows > maxGeoidNodes; stride++ {
		g.Grid = gridAround(places, stride*geoidStepDeg)
	}
	heights, err := s.geoidHeights(&g.Grid)
	if err != nil {
		return nil, err
	}
	for _, h := range heights {
		g.HeightM = append(g.HeightM, round(h, 100))
	}
	if heights, err = s.geoidHeights(&model); err != nil {
		return nil, err
	}
	for i, node := range model.nodes() {
		g.ErrorM = max(g.ErrorM, math.Abs(g.height(node.X, node.Y)-heights[i]))
	}
	g.ErrorM = upToCentimetres(g.ErrorM)
	return g, nil
}

// gridAround returns the smallest grid of multiples of a step that holds some points.
func gridAround(points []vec.V, step float64) Grid {
	lo, hi := points[0].Array(), points[0].Array()
	for _, p := range points {
		lo[0], lo[1] = min(lo[0], p.X), min(lo[1], p.Y)
		hi[0], hi[1] = max(hi[0], p.X), max(hi[1], p.Y)
	}
	var g Grid
	for axis, nodes := range []*int{&g.Columns, &g.Rows} {
		first := math.Floor(round(lo[axis], stepsPerDegree) / step)
		last := math.Floor(round(hi[axis], stepsPerDegree)/step) + 1
		g.Bounds[0][axis] = first * step
		g.Bounds[1][axis] = last * step
		*nodes = int(last-first) + 1
	}
	return g
}

func (s Source) geoidHeights(grid *Grid) ([]float64, error) {
	points := grid.nodes()
	for i, p := range points {
		points[i] = vec.V{X: nearestTurn(p.X, 0), Y: min(max(p.Y, -90), 90)}
	}
	if err := s.AddGeoid(points); err != nil {
		return nil, err
	}
	heights := make([]float64, len(points))
	for i, p := range points {
		heights[i] = p.Z
	}
	if !allFinite(heights) {
		return nil, ErrNoPlace
	}
	return heights, nil
}

// round rounds to a number of steps for each unit. It never returns -0, which JSON would spell differently from 0.
func round(v, stepsPerUnit float64) float64 {
	steps := math.Round(v * stepsPerUnit)
	if steps == 0 {
		return 0
	}
	return steps / stepsPerUnit
}

// upToCentimetres rounds an error up, to at least one centimetre.
func upToCentimetres(metres float64) float64 { return max(math.Ceil(metres*100), 1) / 100 }
