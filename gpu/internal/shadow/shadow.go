// Package shadow places the sun's cascaded shadow maps, after Dimitrov, "Cascaded Shadow Maps" (2007), made stable
// as in Valient, "Stable Rendering of Cascaded Shadow Maps" (2008).
//
// Each cascade serves the view out to a range that is a term of one fixed geometric series, and its texels are
// fixed to the world. So nothing shimmers as the camera moves or turns, and gaining height only drops a cascade
// that no longer served any ground.
package shadow

import (
	"image"
	"math"
	"math/bits"

	"citylod/gpu/internal/camera"
	"citylod/gpu/internal/shaderio"
	"citylod/internal/vec"
)

// These are round values, chosen by judgement.
const (
	// firstRangeM and rangeRatio give the series of ranges. Smaller values sharpen the shadows and shorten their
	// reach, which these put at 1.2 km from a street.
	firstRangeM = 28
	rangeRatio  = 3.5
	// nearestShare is the share of the eye's height that the first cascade must reach at least.
	nearestShare = 0.8
	// casterReachM is how far toward the sun, beyond the shadows' range, something still casts one. More spreads
	// the depths thinner.
	casterReachM = 3000
	// filterMarginTexels is room for the filter, around the part of the view that a cascade serves.
	filterMarginTexels = 16
	// A cascade's side follows the picture's, within these. The largest makes a map of 64 MiB.
	minTexels = 512
	maxTexels = 2048
)

// SlopeBias moves a sloping caster away from the sun by about the reach of the shadows' filter.
const SlopeBias = -1.5

// The axes of the shadow map, for the sun of a south-westerly afternoon.
var (
	toSun = vec.V{X: -0.72, Y: -0.36, Z: 0.60}.Unit()
	right = vec.V{Z: 1}.Cross(toSun).Unit()
	down  = right.Cross(toSun)
)

// SunAxes returns [shaderio.Frame.Sun].
func SunAxes() [3][4]float32 {
	return [3][4]float32{shaderio.Vec4(right), shaderio.Vec4(down), shaderio.Vec4(toSun)}
}

// Map is the layout of a shadow map, whose four cascades lie two by two.
type Map struct {
	CascadeTexels int // along a side
}

// MapFor returns the map that suits a picture.
func MapFor(picture image.Point) Map {
	powerOfTwo := 1 << bits.Len(uint(max(picture.X, picture.Y)-1))
	return Map{CascadeTexels: min(max(powerOfTwo, minTexels), maxTexels)}
}

// Size returns that of the whole map.
func (m Map) Size() image.Point { return image.Pt(2*m.CascadeTexels, 2*m.CascadeTexels) }

// Area returns cascade i's quarter of the map.
func (m Map) Area(i int) image.Rectangle {
	corner := image.Pt(i&1, i>>1).Mul(m.CascadeTexels)
	return image.Rect(0, 0, m.CascadeTexels, m.CascadeTexels).Add(corner)
}

// Fit describes the cascades in a frame, for a camera so high above the ground around it.
func (m Map) Fit(frame *shaderio.Frame, cam *camera.Camera, eyeHeightM float64) {
	texels := float64(m.CascadeTexels)
	nearest := max(nearestShare*eyeHeightM, firstRangeM)
	term := math.Ceil(math.Log(nearest/firstRangeM) / math.Log(rangeRatio))
	rangeM := firstRangeM * math.Pow(rangeRatio, term)
	shadowRange := nearest * math.Pow(rangeRatio, shaderio.Cascades-1)
	frame.ShadowRange = float32(shadowRange)
	frame.ShadowDepthScale = float32(0.5 / (shadowRange + casterReachM))
	frame.CascadeTexels = float32(texels)

	ahead, radius := boundingSphere(cam)
	radius *= 1 + filterMarginTexels/texels
	for i := range frame.Cascades {
		texelM := 2 * radius * rangeM / texels
		snappedCentre := func(axis vec.V) float32 {
			eye := cam.Eye.Dot(axis)
			centre := eye + cam.Forward.Dot(axis)*ahead*rangeM
			return float32(math.Round(centre/texelM)*texelM - eye)
		}
		frame.Cascades[i] = shaderio.Cascade{
			X:             snappedCentre(right),
			Y:             snappedCentre(down),
			InverseRadius: float32(1 / (radius * rangeM)),
			RangeM:        float32(rangeM),
		}
		rangeM *= rangeRatio
	}
}

// boundingSphere returns the smallest sphere around the part of the view within a range of 1: how far ahead of the
// eye its centre lies, and its radius.
func boundingSphere(cam *camera.Camera) (ahead, radius float64) {
	toCorner := math.Atan(math.Hypot(1/cam.Right.Len(), 1/cam.Down.Len()))
	if toCorner < math.Pi/4 { // the sphere passes through the eye
		radius = 0.5 / math.Cos(toCorner)
		return radius, radius
	}
	return math.Cos(toCorner), math.Sin(toCorner)
}

// Project turns a fitted frame into the sun's orthographic view of cascade i, and returns the volume that it sees.
func (m Map) Project(frame *shaderio.Frame, i int) camera.Volume {
	cascade := frame.Cascades[i]
	x := float64(cascade.X)
	y := float64(cascade.Y)
	radius := 1 / float64(cascade.InverseRadius)
	depthScale := float64(frame.ShadowDepthScale)
	for k, axis := range [3]vec.V{{X: 1}, {Y: 1}, {Z: 1}} {
		frame.ToClip[k] = shaderio.Vec4(vec.V{
			X: right.Dot(axis) / radius,
			Y: down.Dot(axis) / radius,
			Z: toSun.Dot(axis) * depthScale,
		})
	}
	frame.ToClip[3] = [4]float32{float32(-x / radius), float32(-y / radius), 0.5, 1}

	texelM := 2 * radius / float64(m.CascadeTexels)
	origin := right.Scale(x - radius).Add(down.Scale(y - radius)).Sub(toSun.Scale(0.5 / depthScale))
	frame.RayAtOrigin = shaderio.Vec4(origin)
	frame.RayPerX = shaderio.Vec4(right.Scale(texelM))
	frame.RayPerY = shaderio.Vec4(down.Scale(texelM))
	frame.RayPerDepth = shaderio.Vec4(toSun.Scale(1 / depthScale))

	area := m.Area(i)
	frame.Size = [2]float32{float32(area.Dx()), float32(area.Dy())}
	frame.Corner = [2]float32{float32(area.Min.X), float32(area.Min.Y)}
	return camera.Volume{
		{Normal: right, Offset: radius - x},
		{Normal: right.Scale(-1), Offset: radius + x},
		{Normal: down, Offset: radius - y},
		{Normal: down.Scale(-1), Offset: radius + y},
	}
}
