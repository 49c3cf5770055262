//go:build cgo

package gpu

import (
	"cmp"
	"errors"
	"math"

	"citylod/internal/vec"
)

// nearM is the distance to the near plane. Depth is reversed and in floats, so
// it can be this small with no far plane.
const nearM = 0.02

// View says what a frame shows. Coordinates are metres, Z up.
type View struct {
	Eye, Target   [3]float64
	FovYDeg       float64 // 0 means 60
	Width, Height int
	Cull          Cull
	Shade         Shade
	// GroundZ is the height of the plain that is shown where there is no geometry.
	GroundZ float64
}

// lens is a view's axes. A point p from the eye is at p·right/p·forward,
// p·down/p·forward on a screen that runs from -1 to 1.
type lens struct{ eye, right, down, forward vec.V }

func (v *View) lens() (lens, error) {
	toTarget := vec.Of(v.Target).Sub(vec.Of(v.Eye))
	if l := toTarget.Len(); !(l > 0 && l <= math.MaxFloat64) {
		return lens{}, errors.New("the camera's eye and target must be finite and apart")
	}
	fov := cmp.Or(v.FovYDeg, 60)
	if !(fov > 0 && fov < 180) {
		return lens{}, errors.New("the field of view must be between 0 and 180 degrees")
	}
	forward := toTarget.Unit()
	// Looking straight down, north is up.
	right := cmp.Or(forward.Cross(vec.V{Z: 1}).Unit(), vec.V{X: 1})
	focal := 1 / math.Tan(fov*math.Pi/360)
	return lens{vec.Of(v.Eye), right.Scale(focal * float64(v.Height) / float64(v.Width)), forward.Cross(right).Scale(focal), forward}, nil
}

// sides returns the inward normals of the frustum.
func (l *lens) sides() [4][3]float64 {
	f := l.forward
	return [4][3]float64{f.Add(l.right).Array(), f.Sub(l.right).Array(), f.Add(l.down).Array(), f.Sub(l.down).Array()}
}

// toClip returns the matrix, by columns, for points measured from origin.
func (l *lens) toClip(origin vec.V) [4][4]float32 {
	column := func(v vec.V) [4]float32 {
		return [4]float32{float32(l.right.Dot(v)), float32(l.down.Dot(v)), 0, float32(l.forward.Dot(v))}
	}
	m := [4][4]float32{column(vec.V{X: 1}), column(vec.V{Y: 1}), column(vec.V{Z: 1}), column(origin.Sub(l.eye))}
	m[3][2] = nearM
	return m
}

// frameBlock is Frame in frame.glsl.
type frameBlock struct {
	toClip, toPreviousClip        [4][4]float32
	sides                         [4][4]float32
	rayAtOrigin, rayPerX, rayPerY [4]float32
	size                          [2]float32
	near, eyeHeight, snap         float32
	cull                          Cull
	shade                         Shade
	hasPrevious                   uint32
	levels                        [16][4]uint32
}

// block describes a frame. Previous is the lens that the depth pyramid was built with, or nil.
func (v *View) block(l, previous *lens) frameBlock {
	w, h := float64(v.Width), float64(v.Height)
	right, down := l.right.Scale(1/l.right.Dot(l.right)), l.down.Scale(1/l.down.Dot(l.down))
	b := frameBlock{
		toClip:      l.toClip(l.eye),
		rayAtOrigin: narrow(l.forward.Sub(right).Sub(down)),
		rayPerX:     narrow(right.Scale(2 / w)),
		rayPerY:     narrow(down.Scale(2 / h)),
		size:        [2]float32{float32(w), float32(h)},
		near:        nearM,
		eyeHeight:   float32(max(v.Eye[2]-v.GroundZ, 1)),
		cull:        v.Cull,
		shade:       v.Shade,
	}
	for i, side := range l.sides() {
		b.sides[i] = narrow(vec.Of(side))
	}
	if previous != nil && v.Cull&CullOcclusion != 0 {
		b.toPreviousClip, b.hasPrevious = previous.toClip(l.eye), 1
	}
	return b
}

func narrow(v vec.V) [4]float32 { return [4]float32{float32(v.X), float32(v.Y), float32(v.Z)} }
