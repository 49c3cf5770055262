package proj

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"citylod/internal/vec"
)

// EGM96 names the grid of the world's geoid that comes with PROJ's data on Debian.
const EGM96 = "us_nga_egm96_15.tif"

// Centred returns a transverse Mercator system whose origin is at a place.
func Centred(lon, lat float64) string {
	return fmt.Sprintf("+proj=tmerc +lat_0=%.9g +lon_0=%.10g +k=1 +x_0=0 +y_0=0 +datum=WGS84 +units=m "+
		"+no_defs +type=crs", lat, lon)
}

// Place is where the origin of a local model lies, and where its Y axis points.
type Place struct{ Lat, Lon, HeightM, HeadingDeg float64 }

func (p Place) String() string {
	return fmt.Sprintf("latitude %.9g, longitude %.10g, height %g m, heading %g°",
		p.Lat, p.Lon, p.HeightM, p.HeadingDeg)
}

// Check reports a place that is not on the Earth.
func (p Place) Check() error {
	if !(math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180 && math.Abs(p.HeightM)+math.Abs(p.HeadingDeg) < 1e5) {
		return errors.New("a place is a latitude from -90 to 90, then a longitude from -180 to 180, " +
			"then any height and heading")
	}
	return nil
}

// Globe takes points of a flat frame to Earth-centred coordinates. It is goroutine safe.
type Globe struct {
	system *System
	steps  []*Projection
}

// NewGlobe returns the way from a projected system. Heights are above the geoid
// in the named grid file, or above the ellipsoid if the name is empty.
func NewGlobe(s *System, geoid string) (*Globe, error) {
	if s.Kind != Projected {
		return nil, fmt.Errorf("%s is not a projected system, and an archive's coordinates are metres", s.Name)
	}
	toDegrees, err := s.ToDegrees()
	if err != nil || geoid == "" {
		return &Globe{s, []*Projection{toDegrees}}, err
	}
	toEllipsoid, err := geoidShift(geoid)
	if err != nil {
		return nil, err
	}
	return &Globe{s, []*Projection{toDegrees, toEllipsoid}}, nil
}

// geoidShift returns the conversion that adds the height of the geoid in a grid file.
func geoidShift(geoid string) (*Projection, error) {
	quoted := `"` + strings.ReplaceAll(geoid, `"`, `""`) + `"`
	shift, err := newPipeline("+proj=pipeline" +
		" +step +proj=unitconvert +xy_in=deg +xy_out=rad" +
		" +step +proj=vgridshift +grids=" + quoted + " +multiplier=1" +
		" +step +proj=unitconvert +xy_in=rad +xy_out=deg")
	if err != nil {
		return nil, fmt.Errorf("PROJ cannot open the geoid grid %s; install proj-data, "+
			"name another with TilesetOptions.Geoid, or use TilesetOptions.Geoid none", geoid)
	}
	return shift, nil
}

// Apply converts points, which are metres east, north and up.
func (g *Globe) Apply(points []vec.V) error {
	for i, step := range g.steps {
		if err := step.Apply(points); err != nil {
			return err
		}
		for _, p := range points {
			if math.Abs(p.Y) <= 90 && math.Abs(p.X+p.Z) < math.Inf(1) {
				continue
			}
			if i == 0 {
				return fmt.Errorf("part of the city has no place on the Earth in %s; "+
					"name the right system with TilesetOptions.CRS", g.system.Name)
			}
			return errors.New("part of the city lies outside the geoid grid; name another with TilesetOptions.Geoid")
		}
	}
	for i, p := range points {
		points[i] = EarthCentred(p)
	}
	return nil
}

// Horizon returns the directions east, north and up at an Earth-centred point.
func Horizon(p vec.V) [3]vec.V {
	place := Geodetic(p)
	sinLon, cosLon := math.Sincos(place.X * degree)
	sinLat, cosLat := math.Sincos(place.Y * degree)
	east := vec.V{X: -sinLon, Y: cosLon}
	up := vec.V{X: cosLat * cosLon, Y: cosLat * sinLon, Z: sinLat}
	return [3]vec.V{east, up.Cross(east), up}
}
