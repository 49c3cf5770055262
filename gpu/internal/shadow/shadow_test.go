package shadow

import (
	"image"
	"math"
	"testing"

	"citylod/gpu/internal/camera"
	"citylod/gpu/internal/shaderio"
	"citylod/internal/vec"
)

var picture = image.Pt(1280, 720)

func fitted(t *testing.T, eye, forward vec.V) (camera.Camera, shaderio.Frame) {
	t.Helper()
	cam, err := camera.New(eye, eye.Add(forward), 60, picture)
	if err != nil {
		t.Fatal(err)
	}
	var frame shaderio.Frame
	MapFor(picture).Fit(&frame, &cam, 2)
	return cam, frame
}

func TestEachCascadeSeesTheViewWithinItsRange(t *testing.T) {
	cam, frame := fitted(t, vec.V{X: 100, Y: 200, Z: 2}, vec.V{X: 1, Y: 2, Z: -0.3})
	for i, cascade := range frame.Cascades {
		projected := frame
		volume := MapFor(picture).Project(&projected, i)
		for _, pixel := range []image.Point{{}, {X: picture.X}, {Y: picture.Y}, picture, picture.Div(2)} {
			point := cam.Ray(float64(pixel.X), float64(pixel.Y), picture).Unit().Scale(float64(cascade.RangeM))
			if volume.Excludes(point, point) {
				t.Errorf("cascade %d misses the pixel %v", i, pixel)
			}
		}
	}
}

func TestTexelsStayFixedToTheWorld(t *testing.T) {
	for _, eye := range []vec.V{{}, {X: 0.013}, {X: 1234.5, Y: -67.8, Z: 2}} {
		_, frame := fitted(t, eye, vec.V{X: eye.X, Y: 1})
		for i, cascade := range frame.Cascades {
			texelM := 2 / float64(cascade.InverseRadius) / float64(frame.CascadeTexels)
			centre := (eye.Dot(right) + float64(cascade.X)) / texelM
			if math.Abs(centre-math.Round(centre)) > 0.01 {
				t.Errorf("from %v, cascade %d is centred on texel %v", eye, i, centre)
			}
		}
	}
}
