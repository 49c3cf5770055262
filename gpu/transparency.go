//go:build cgo

package gpu

// This file draws what is partly opaque into two layers, in no particular order: see blend.glsl.

import (
	"image"

	"citylod/gpu/internal/shaderio"
	"citylod/gpu/internal/vk"
)

// layerVariants are the passes over the transparent meshlets, in order.
var layerVariants = [...]shaderio.Variant{shaderio.NearestLayer, shaderio.Blending}

// layerTargets are made for the first frame that needs them, since they take 21 bytes a sample.
type layerTargets struct {
	made         bool
	framebuffers [len(layerVariants)]vk.Framebuffer
}

// buildLayerLists returns the lists of the passes that blend, or none if the picture has nothing to blend.
func (s *session) buildLayerLists(params *frameParams, picture *drawList) []drawList {
	if !picture.variants.Has(shaderio.Transparent) || params.Shade != ShadeLit {
		return nil
	}
	variants := layerVariants
	variants[0] |= params.coverageVariant() | params.variant()&shaderio.Highlight
	variants[1] |= params.variant() | blendLighting(params.Effects)
	frustum := params.cullingCamera.Frustum(params.camera.Eye)
	for i := range s.layerLists {
		list := &s.layerLists[i]
		list.uniforms = picture.uniforms
		// By now the depth pyramid is this frame's, so one pass of culling is enough.
		if params.Cull&CullOcclusion != 0 && !params.Frozen {
			list.uniforms.HasPrevious = 1
		}
		list.uniforms.ToPyramid[firstPass] = params.cullingCamera.ToClip(params.camera.Eye)
		list.build(params, s.pages, frustum, variants[i], &Stats{})
	}
	return s.layerLists[:]
}

// blendLighting returns the effects that apply to a blended surface.
func blendLighting(effects Effect) (v shaderio.Variant) {
	if effects&Sky != 0 {
		v |= shaderio.BlendSky
	}
	if effects&Haze != 0 {
		v |= shaderio.BlendHaze
	}
	if effects&Shadows != 0 {
		v |= shaderio.BlendShadows
	}
	return v
}

// ensureLayerTargets adds the layers to the targets, unless they have them.
func (s *session) ensureLayerTargets() {
	t := &s.targets
	if t.layers.made {
		return
	}
	s.WaitIdle()
	if s.Err != nil {
		return
	}
	newImage := func(format vk.Format, usage vk.ImageUsage) vk.Image {
		return s.NewImage(&t.Owner, t.sampledSize, 1, format, usage)
	}
	unused := newImage(unusedFormat, vk.ColorAttachment)
	nearestDepths := newImage(vk.DepthFormat, vk.DepthAttachment|vk.Sampled)
	nearest := newImage(layerFormat, vk.ColorAttachment|vk.Sampled)
	farther := newImage(layerFormat, vk.ColorAttachment|vk.Sampled)
	t.layers = layerTargets{made: true, framebuffers: [...]vk.Framebuffer{
		s.NewFramebuffer(&t.Owner, s.passes.shadowClear, t.sampledSize, unused, nearestDepths),
		s.NewFramebuffer(&t.Owner, s.passes.blend, t.sampledSize, nearest, farther, t.depths),
	}}
	sampler := s.NewSampler(&t.Owner, vk.Nearest)
	s.BindImage(s.frameSet, shaderio.BindNearestDepths, nearestDepths, sampler)
	s.BindImage(s.frameSet, shaderio.BindNearestLayer, nearest, sampler)
	s.BindImage(s.frameSet, shaderio.BindFartherLayer, farther, sampler)
	if t.effects&Shadows == 0 {
		// The image that stood in for the shadow map is an attachment of the pass that blends.
		s.BindImage(s.frameSet, shaderio.BindShadowMap, nearestDepths, sampler)
	}
}

// recordLayers follows the passes that fill the G-buffer.
func (s *session) recordLayers(f *frame, lists []drawList) {
	whole := image.Rectangle{Max: s.targets.sampledSize}
	passes := [...]vk.RenderPass{s.passes.shadowClear, s.passes.blend}
	for i := range lists {
		f.Barrier(vk.AnyStage, vk.TransferStage)
		s.load(f, &lists[i])
		if s.Err != nil {
			return
		}
		f.SetViewport(whole, whole)
		s.recordGeometry(f, &lists[i], firstPass, renderTarget{passes[i], s.targets.layers.framebuffers[i], whole})
	}
}
