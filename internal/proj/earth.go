package proj

import (
	"math"

	"citylod/internal/portable"
	"citylod/internal/vec"
)

// The WGS 84 ellipsoid: its semi-axes in metres, and its eccentricity squared.
const (
	semiMajorM    = 6378137.0
	semiMinorM    = semiMajorM * (1 - 1/298.257223563)
	eccentricity2 = 1 - semiMinorM*semiMinorM/(semiMajorM*semiMajorM)
)

const degree = math.Pi / 180

// Geodetic converts Earth-centred coordinates to WGS 84 longitude, latitude and
// height, by Bowring's formula, which is exact to a micrometre near the ground
// (B. R. Bowring, "Transformation from Spatial to Geographical Coordinates", 1976).
func Geodetic(v vec.V) vec.V {
	r := portable.Hypot(v.X, v.Y)
	sinU, cosU := math.Sincos(math.Atan2(v.Z*semiMajorM, r*semiMinorM))
	lat := math.Atan2(
		v.Z+(semiMajorM*semiMajorM-semiMinorM*semiMinorM)/semiMinorM*sinU*sinU*sinU,
		r-eccentricity2*semiMajorM*cosU*cosU*cosU)
	sin, cos := math.Sincos(lat)
	return vec.V{
		X: math.Atan2(v.Y, v.X) * 180 / math.Pi,
		Y: lat * 180 / math.Pi,
		Z: r*cos + v.Z*sin - semiMajorM*math.Sqrt(1-eccentricity2*sin*sin),
	}
}

// EarthCentred is the inverse of [Geodetic].
func EarthCentred(v vec.V) vec.V {
	sinLon, cosLon := math.Sincos(v.X * degree)
	sinLat, cosLat := math.Sincos(v.Y * degree)
	n := semiMajorM / math.Sqrt(1-eccentricity2*sinLat*sinLat)
	return vec.V{
		X: (n + v.Z) * cosLat * cosLon,
		Y: (n + v.Z) * cosLat * sinLon,
		Z: (n*(1-eccentricity2) + v.Z) * sinLat,
	}
}

// NearSurface reports whether a point is about as far from the origin as the Earth's surface from its centre.
func NearSurface(p vec.V) bool {
	const (
		radiusM    = 6.367e6 // midway between the polar and the equatorial radius
		toleranceM = 25_000  // covers the 11 km to either of those, and the highest mountains
	)
	return math.Abs(p.Len()-radiusM) < toleranceM
}

// EastNorthUp returns the local axes at an Earth-centred point near the ground. At a pole, east is along Y.
func EastNorthUp(p vec.V) (east, north, up vec.V) {
	up = vec.V{X: p.X, Y: p.Y, Z: p.Z / (1 - eccentricity2)}.Unit()
	east = vec.V{Y: 1}
	if p.X != 0 || p.Y != 0 {
		east = vec.V{X: -p.Y, Y: p.X}.Unit()
	}
	return east, up.Cross(east), up
}
