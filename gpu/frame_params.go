//go:build cgo

package gpu

import (
	"image"
	"slices"

	"citylod/gpu/internal/camera"
	"citylod/gpu/internal/ground"
	"citylod/gpu/internal/shaderio"
	"citylod/internal/vec"
)

// frameParams are all that a frame is drawn from.
type frameParams struct {
	View
	settings
	camera        camera.Camera
	cullingCamera camera.Camera // that of the last frame that was not frozen
	instances     []Instance

	groundScratch []ground.Instance // reused by localEyeHeight
}

// settings last from frame to frame. Their slices are replaced, never changed.
type settings struct {
	style      resolvedStyle
	highlights []uint32 // the highlighted features, sorted
	panels     []*image.RGBA
}

// set makes p the next frame, leaving out what its shade ignores.
func (p *frameParams) set(v View, cam camera.Camera, next settings, instances []Instance) {
	if !v.Frozen || !p.drawn() {
		p.cullingCamera = cam
	}
	v.Effects &= AllEffects
	if v.Shade == ShadeNormals {
		v.Effects = 0
		v.Wireframe = false
		next.highlights = nil
	}
	if v.Shade != ShadeLit {
		next.style = resolvedStyle{}
	}
	if v.Shade > ShadeNormals {
		next.style.palette = []uint32{0}
		for _, swatch := range legends[v.Shade] {
			next.style.palette = append(next.style.palette, packColor(swatch.Color))
		}
	}
	p.View = v
	p.camera = cam
	p.settings = next
	p.instances = append(p.instances[:0], instances...)
}

func (p *frameParams) drawn() bool { return p.Width > 0 }

func (p *frameParams) forgetFreed() {
	p.instances = slices.DeleteFunc(p.instances, func(in Instance) bool { return in.Mesh.source == nil })
}

// variant returns what all instances share. Textured holds for those with an atlas.
func (p *frameParams) variant() (v shaderio.Variant) {
	switch {
	case p.Shade > ShadeNormals:
		v = shaderio.DebugView
	case p.style.palette != nil:
		v = shaderio.ColorBy
	case p.Shade == ShadeLit:
		v = shaderio.Textured
	}
	if p.style.shader != nil {
		v |= shaderio.UserShader
	}
	if p.Wireframe {
		v |= shaderio.Wireframe
	}
	if len(p.highlights) > 0 {
		v |= shaderio.Highlight
	}
	return v
}

// coverageVariant is for drawing where surfaces are and not their colours, which
// matter only to a shader that discards.
func (p *frameParams) coverageVariant() shaderio.Variant {
	if p.style.shader != nil && p.style.shader.program.Discards {
		return p.variant() &^ (shaderio.Wireframe | shaderio.Highlight)
	}
	return 0
}

// eyeHeight returns the eye's height above the ground plane.
func (p *frameParams) eyeHeight() float64 {
	if p.Terrain {
		return p.camera.Eye.Z - p.GroundZ
	}
	return p.localEyeHeight()
}

// localEyeHeight returns the eye's height above the ground around it.
func (p *frameParams) localEyeHeight() float64 {
	p.groundScratch = p.groundScratch[:0]
	for i := range p.instances {
		in := &p.instances[i]
		if in.Mesh.ground == nil {
			in.Mesh.ground = ground.Sample(in.Mesh.source, in.Grid)
		}
		cover := 1.0
		if !in.coversAll() {
			cover = float64(in.Cover[1] - in.Cover[0])
		}
		p.groundScratch = append(p.groundScratch, ground.Instance{
			Samples: in.Mesh.ground,
			Origin:  vec.Of(in.Origin).Sub(p.camera.Eye),
			GridM:   in.Grid,
			Cover:   cover,
		})
	}
	return ground.EyeHeight(p.groundScratch, p.camera.Eye.Z-p.GroundZ)
}
