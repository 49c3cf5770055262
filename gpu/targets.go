//go:build cgo

package gpu

// #include "vk.h"
import "C"

import "runtime"

// pyramidShift is PYRAMID_SHIFT in frame.glsl.
const pyramidShift = 2

// targets are what depends on the picture's size.
type targets struct {
	owner
	size            C.VkExtent2D
	picture         attachment
	geometry, light C.VkFramebuffer
	levels          [][4]uint32 // of the depth pyramid: first texel, width, height
}

// resize replaces the targets. The device must be idle.
func (s *session) resize(size C.VkExtent2D) {
	t := &s.targets
	t.destroy()
	*t = targets{size: size}
	s.previous = nil

	const colour, depth = C.VK_IMAGE_ASPECT_COLOR_BIT, C.VK_IMAGE_ASPECT_DEPTH_BIT
	surfaces := s.newAttachment(&t.owner, size, surfaceFormat, C.VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT|C.VK_IMAGE_USAGE_SAMPLED_BIT, colour)
	depths := s.newAttachment(&t.owner, size, depthFormat, C.VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT|C.VK_IMAGE_USAGE_SAMPLED_BIT, depth)
	t.picture = s.newAttachment(&t.owner, size, pictureFormat, C.VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT|C.VK_IMAGE_USAGE_TRANSFER_SRC_BIT, colour)
	t.geometry = s.newFramebuffer(s.passes.geometry[0], surfaces.view, depths.view)
	t.light = s.newFramebuffer(s.passes.light, t.picture.view)

	sampler := s.newSampler(&t.owner)
	s.bind(s.set, bindSurfaces, buffer{}, C.VkDescriptorImageInfo{sampler: sampler, imageView: surfaces.view, imageLayout: sampledLayout})
	s.bind(s.set, bindDepths, buffer{}, C.VkDescriptorImageInfo{sampler: sampler, imageView: depths.view, imageLayout: sampledLayout})

	// The culling shader reads any level that is this small whole, so needs none coarser.
	const fewTexels = 8
	var texels uint32
	for shift := pyramidShift; ; shift++ {
		w, h := uint32(size.width-1)>>shift+1, uint32(size.height-1)>>shift+1
		t.levels = append(t.levels, [4]uint32{texels, w, h})
		texels += w * h
		if w*h <= fewTexels {
			break
		}
	}
	s.bind(s.set, bindPyramid, s.newBuffer(&t.owner, 4*int(texels), storageUsage, onDevice), C.VkDescriptorImageInfo{})
}

func (s *session) newFramebuffer(pass C.VkRenderPass, views ...C.VkImageView) (f C.VkFramebuffer) {
	s.do("creating a framebuffer", func(p *runtime.Pinner) C.VkResult {
		return C.vkCreateFramebuffer(s.handle, &C.VkFramebufferCreateInfo{
			sType: C.VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, renderPass: pass,
			attachmentCount: C.uint32_t(len(views)), pAttachments: pinned(p, views...),
			width: s.targets.size.width, height: s.targets.size.height, layers: 1,
		}, nil, &f)
	})
	s.targets.own(func() { C.vkDestroyFramebuffer(s.handle, f, nil) })
	return f
}

func (d *device) newSampler(o *owner) (sampler C.VkSampler) {
	const clamp = C.VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE
	d.do("creating a sampler", func(*runtime.Pinner) C.VkResult {
		return C.vkCreateSampler(d.handle, &C.VkSamplerCreateInfo{
			sType: C.VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, addressModeU: clamp, addressModeV: clamp, addressModeW: clamp,
		}, nil, &sampler)
	})
	o.own(func() { C.vkDestroySampler(d.handle, sampler, nil) })
	return sampler
}
