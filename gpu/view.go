//go:build cgo

package gpu

import (
	"cmp"
	"image"

	"citylod/gpu/internal/camera"
	"citylod/internal/vec"
)

const defaultFovYDeg = 60

// View says what a frame shows. Coordinates are metres, Z up.
type View struct {
	Eye, Target   [3]float64
	FovYDeg       float64 // 0 means 60
	Width, Height int
	Cull          Cull
	Shade         Shade
	Effects       Effect
	// GroundZ is the lowest that the ground plane may lie. It rises to the feet of what is near the eye.
	GroundZ float64
	// Terrain says that the city has its own ground. The plane is then the lowland around that, and stays at GroundZ.
	Terrain bool
	// Wireframe darkens the edges of the triangles.
	Wireframe bool
	// Frozen goes on culling for the camera of the last frame that was not frozen,
	// to show from elsewhere what that one drew.
	Frozen bool
}

func (v *View) newCamera() (camera.Camera, error) {
	return camera.New(vec.Of(v.Eye), vec.Of(v.Target), cmp.Or(v.FovYDeg, defaultFovYDeg), image.Pt(v.Width, v.Height))
}
