//go:build cgo

package gpu

import (
	"image"

	"citylod/gpu/internal/shaderio"
	"citylod/gpu/internal/vk"
)

// buildShadowLists adds the cascades to the picture's uniforms, and fills a list with what the sun sees of each.
func (s *session) buildShadowLists(lists []drawList, picture *shaderio.Frame, params *frameParams) {
	shadowMap := s.targets.shadowMap
	eyeHeightM := float64(picture.EyeHeight)
	if params.Terrain { // the ground plane may lie far below the hill that the eye is on
		eyeHeightM = params.localEyeHeight()
	}
	shadowMap.Fit(picture, &params.camera, eyeHeightM)
	variant := params.coverageVariant() | shaderio.ShadowCaster | shaderio.TwoSided
	for i := range lists {
		list := &lists[i]
		list.uniforms = *picture
		list.uniforms.Cull = uint32(CullFrustum)
		list.uniforms.HasPrevious = 0
		list.uniforms.PerRank = 0
		seen := shadowMap.Project(&list.uniforms, i)
		list.build(params, s.pages, seen, variant, &Stats{})
	}
}

func (s *session) recordShadows(f *frame, lists []drawList) {
	shadowMap := s.targets.shadowMap
	target := renderTarget{s.passes.shadowClear, s.targets.shadow, image.Rectangle{Max: shadowMap.Size()}}
	for i := range lists {
		s.load(f, &lists[i])
		if s.Err != nil {
			return
		}
		area := shadowMap.Area(i)
		f.SetViewport(area, area)
		s.recordGeometry(f, &lists[i], firstPass, target)
		f.Barrier(vk.AnyStage, vk.TransferStage)
		target.pass = s.passes.shadowLoad
	}
}
