package shading

// Material is an sRGB colour and flags. Red is the lowest byte, so that GLSL's
// unpackUnorm4x8 reads the colour; the highest byte holds the flags.
type Material uint32

// TwoSided marks a surface whose orientation is not established. It is drawn
// from both sides and never culled as a back face.
const TwoSided Material = 1 << 24

// Baked marks a colour that is the mean of a texture. Simplification ignores the
// borders between such colours, since the texture is projected onto what it leaves.
const Baked Material = 1 << 25

// RGB returns a one-sided material.
func RGB(r, g, b uint8) Material { return Material(r) | Material(g)<<8 | Material(b)<<16 }

// RGB returns the material's colour.
func (m Material) RGB() (r, g, b uint8) { return uint8(m), uint8(m >> 8), uint8(m >> 16) }
