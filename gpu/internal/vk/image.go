//go:build cgo

package vk

// #include "vk.h"
import "C"

import (
	"image"
	"runtime"
)

// The handles and enumerations of images.
type (
	Sampler     = C.VkSampler
	Filter      = C.VkFilter
	Format      = C.VkFormat
	ImageUsage  = C.VkImageUsageFlags
	ImageLayout = C.VkImageLayout
)

// The filters of a sampler.
const (
	Nearest Filter = C.VK_FILTER_NEAREST
	Linear  Filter = C.VK_FILTER_LINEAR
)

// The formats in use.
const (
	RGBA8       Format = C.VK_FORMAT_R8G8B8A8_UNORM
	RGBA8SRGB   Format = C.VK_FORMAT_R8G8B8A8_SRGB
	BC1SRGB     Format = C.VK_FORMAT_BC1_RGB_SRGB_BLOCK
	BC3SRGB     Format = C.VK_FORMAT_BC3_SRGB_BLOCK
	RGBA16Float Format = C.VK_FORMAT_R16G16B16A16_SFLOAT
	RG32Uint    Format = C.VK_FORMAT_R32G32_UINT
	R8Uint      Format = C.VK_FORMAT_R8_UINT
	DepthFormat Format = C.VK_FORMAT_D32_SFLOAT
)

// What an image is used for.
const (
	ColorAttachment ImageUsage = C.VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
	DepthAttachment ImageUsage = C.VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
	Sampled         ImageUsage = C.VK_IMAGE_USAGE_SAMPLED_BIT
	CopySource      ImageUsage = C.VK_IMAGE_USAGE_TRANSFER_SRC_BIT
	CopyTarget      ImageUsage = C.VK_IMAGE_USAGE_TRANSFER_DST_BIT
)

// What an image is ready for between passes.
const (
	SampledLayout    ImageLayout = C.VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL
	CopyLayout       ImageLayout = C.VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL
	AttachmentLayout ImageLayout = C.VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL
)

// An Image is an image with its memory and a view of all of it.
type Image struct {
	handle C.VkImage
	view   C.VkImageView
	size   image.Point
	levels int
}

// NewImage returns an image with so many mip levels, which lasts until o is destroyed.
func (d *Device) NewImage(o *Owner, size image.Point, levels int, format Format, usage ImageUsage) Image {
	aspect := C.VkImageAspectFlags(C.VK_IMAGE_ASPECT_COLOR_BIT)
	if format == DepthFormat {
		aspect = C.VK_IMAGE_ASPECT_DEPTH_BIT
	}
	a := Image{size: size, levels: levels}
	var wanted C.VkMemoryRequirements
	d.call("creating an image", func(*runtime.Pinner) C.VkResult {
		result := C.vkCreateImage(d.handle, &C.VkImageCreateInfo{
			sType:       C.VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
			imageType:   C.VK_IMAGE_TYPE_2D,
			format:      format,
			extent:      extent3D(size),
			mipLevels:   C.uint32_t(levels),
			arrayLayers: 1,
			samples:     C.VK_SAMPLE_COUNT_1_BIT,
			usage:       usage,
		}, nil, &a.handle)
		if result == C.VK_SUCCESS {
			o.Own(func() { C.vkDestroyImage(d.handle, a.handle, nil) })
			C.vkGetImageMemoryRequirements(d.handle, a.handle, &wanted)
		}
		return result
	})
	memory, at := d.suballocate(o, wanted, imageHeapBytes)
	d.call("binding an image", func(*runtime.Pinner) C.VkResult {
		return C.vkBindImageMemory(d.handle, a.handle, memory, at)
	})
	d.call("creating an image view", func(*runtime.Pinner) C.VkResult {
		return C.vkCreateImageView(d.handle, &C.VkImageViewCreateInfo{
			sType:    C.VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
			image:    a.handle,
			viewType: C.VK_IMAGE_VIEW_TYPE_2D,
			format:   format,
			subresourceRange: C.VkImageSubresourceRange{
				aspectMask: aspect,
				levelCount: C.uint32_t(levels),
				layerCount: 1,
			},
		}, nil, &a.view)
	})
	o.Own(func() { C.vkDestroyImageView(d.handle, a.view, nil) })
	return a
}

// NewSampler returns a sampler that clamps to the edge, and lasts until o is destroyed.
func (d *Device) NewSampler(o *Owner, filter Filter) (sampler Sampler) {
	const clamp = C.VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE
	d.call("creating a sampler", func(*runtime.Pinner) C.VkResult {
		return C.vkCreateSampler(d.handle, &C.VkSamplerCreateInfo{
			sType:        C.VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
			addressModeU: clamp,
			addressModeV: clamp,
			addressModeW: clamp,
			magFilter:    filter,
			minFilter:    filter,
			maxLod:       C.VK_LOD_CLAMP_NONE,
		}, nil, &sampler)
	})
	o.Own(func() { C.vkDestroySampler(d.handle, sampler, nil) })
	return sampler
}

// UploadImage records the copy of pixels to an image of their size, and the making of its mip levels. It leaves the
// image in [SampledLayout]. Like [Frame.Upload], it may submit and wait.
func (f *Frame) UploadImage(to Image, pixels *image.RGBA) {
	const targetLayout = C.VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL
	size := to.size
	rowBytes := 4 * size.X
	staging := f.stageTexture(rowBytes * size.Y)
	if f.device.Err != nil {
		return
	}
	for y := range size.Y {
		copy(staging.Mapped[rowBytes*y:][:rowBytes], pixels.Pix[y*pixels.Stride:])
	}
	f.changeLayout(to, 0, to.levels, C.VK_IMAGE_LAYOUT_UNDEFINED, targetLayout)
	C.vkCmdCopyBufferToImage(f.handle, staging.handle, to.handle, targetLayout, 1, &C.VkBufferImageCopy{
		imageSubresource: mipLevel(0),
		imageExtent:      extent3D(size),
	})
	for level := range to.levels {
		f.changeLayout(to, level, 1, targetLayout, CopyLayout)
		if level+1 == to.levels {
			break
		}
		// Leaving out an odd row or column keeps each texel over exactly four.
		// An sRGB image is filtered in linear light.
		size = size.Div(2)
		C.vkCmdBlitImage(f.handle, to.handle, CopyLayout, to.handle, targetLayout, 1, &C.VkImageBlit{
			srcSubresource: mipLevel(level),
			srcOffsets:     region(extent(size.Mul(2))),
			dstSubresource: mipLevel(level + 1),
			dstOffsets:     region(extent(size)),
		}, Linear)
	}
	f.changeLayout(to, 0, to.levels, CopyLayout, SampledLayout)
}

// UploadLevels records the copy of all of an image's mip levels, which follow each other in data. It leaves the image
// in [SampledLayout]. Like [Frame.Upload], it may submit and wait.
func (f *Frame) UploadLevels(to Image, data []byte, levelBytes func(size image.Point) int) {
	const targetLayout = C.VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL
	staging := f.stageTexture(len(data))
	if f.device.Err != nil {
		return
	}
	copy(staging.Mapped, data)
	regions := make([]C.VkBufferImageCopy, to.levels)
	size := to.size
	at := 0
	for level := range regions {
		regions[level] = C.VkBufferImageCopy{
			bufferOffset:     C.VkDeviceSize(at),
			imageSubresource: mipLevel(level),
			imageExtent:      extent3D(size),
		}
		at += levelBytes(size)
		size = size.Div(2)
	}
	f.changeLayout(to, 0, to.levels, C.VK_IMAGE_LAYOUT_UNDEFINED, targetLayout)
	C.vkCmdCopyBufferToImage(f.handle, staging.handle, to.handle, targetLayout, C.uint32_t(to.levels), &regions[0])
	f.changeLayout(to, 0, to.levels, targetLayout, SampledLayout)
}

// ReadImage waits for a copy of an RGBA8 image that is in [CopyLayout]. The frame must not be in flight.
func (f *Frame) ReadImage(from Image) (*image.RGBA, error) {
	d := f.device
	picture := image.NewRGBA(image.Rectangle{Max: from.size})
	var temporary Owner
	defer temporary.Destroy()
	pixels := d.NewBuffer(&temporary, len(picture.Pix), UsageTransferTarget, ForReading)
	f.Begin()
	if d.Err != nil {
		return nil, d.Err
	}
	C.vkCmdCopyImageToBuffer(f.handle, from.handle, CopyLayout, pixels.handle, 1, &C.VkBufferImageCopy{
		imageSubresource: mipLevel(0),
		imageExtent:      extent3D(from.size),
	})
	f.Barrier(TransferStage, HostStage)
	f.Submit()
	f.Wait()
	if d.Err != nil {
		return nil, d.Err
	}
	copy(picture.Pix, pixels.Mapped)
	return picture, nil
}

// changeLayout follows the transfers to some mip levels, and precedes their next use.
func (c *Commands) changeLayout(m Image, firstLevel, levels int, from, to ImageLayout) {
	const nextUse = TransferStage | C.VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT
	C.vkCmdPipelineBarrier(c.handle, TransferStage, nextUse, 0, 0, nil, 0, nil, 1, &C.VkImageMemoryBarrier{
		sType:               C.VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
		image:               m.handle,
		oldLayout:           from,
		newLayout:           to,
		srcAccessMask:       C.VK_ACCESS_TRANSFER_WRITE_BIT,
		dstAccessMask:       C.VK_ACCESS_MEMORY_READ_BIT | C.VK_ACCESS_MEMORY_WRITE_BIT,
		srcQueueFamilyIndex: C.VK_QUEUE_FAMILY_IGNORED,
		dstQueueFamilyIndex: C.VK_QUEUE_FAMILY_IGNORED,
		subresourceRange: C.VkImageSubresourceRange{
			aspectMask:   C.VK_IMAGE_ASPECT_COLOR_BIT,
			baseMipLevel: C.uint32_t(firstLevel),
			levelCount:   C.uint32_t(levels),
			layerCount:   1,
		},
	})
}

func extent(size image.Point) C.VkExtent2D {
	return C.VkExtent2D{C.uint32_t(size.X), C.uint32_t(size.Y)}
}

func extent3D(size image.Point) C.VkExtent3D {
	return C.VkExtent3D{C.uint32_t(size.X), C.uint32_t(size.Y), 1}
}

func region(size C.VkExtent2D) [2]C.VkOffset3D {
	return [2]C.VkOffset3D{{}, {C.int32_t(size.width), C.int32_t(size.height), 1}}
}

func mipLevel(l int) C.VkImageSubresourceLayers {
	return C.VkImageSubresourceLayers{aspectMask: C.VK_IMAGE_ASPECT_COLOR_BIT, mipLevel: C.uint32_t(l), layerCount: 1}
}
