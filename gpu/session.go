//go:build cgo

package gpu

// #include "vk.h"
import "C"

import (
	"fmt"
	"image"
	"time"
	"unsafe"
)

// A session is everything that is lost with the device.
type session struct {
	*device
	passes     passes
	pipelines  pipelines
	set        descriptorSet
	pageLayout setLayout
	targets    targets
	swapchain  swapchain
	pages      []*page

	uniforms, instances, counters, deferred, commands table

	slots      [FramesInFlight]*slot
	frameCount int
	latest     Stats // of the last frame known to have finished
	previous   *lens // the one that the depth pyramid was built with
	scene      scene
}

func openSession(o Options, j *journal) (*session, error) {
	d, err := openDevice(o, j)
	if err != nil {
		return nil, err
	}
	s := &session{device: d, passes: d.newPasses(), pageLayout: d.newSetLayout(storageBuffer)}
	frameLayout := d.newSetLayout(frameBindings...)
	s.set = d.newSet(&d.owner, frameLayout)
	s.createPipelines(sizeFor(o.Meshlets), frameLayout)
	for i := range s.slots {
		s.slots[i] = d.newSlot()
	}
	d.own(func() {
		for _, o := range []*owner{
			&s.targets.owner, &s.swapchain.owner, &s.uniforms.owner, &s.instances.owner, &s.counters.owner, &s.deferred.owner, &s.commands.owner,
		} {
			o.destroy()
		}
		for _, p := range s.pages {
			p.destroy()
		}
	})
	d.reserve(&s.uniforms, s.set, bindFrame, int(unsafe.Sizeof(frameBlock{})), C.VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT|C.VK_BUFFER_USAGE_TRANSFER_DST_BIT)
	d.reserve(&s.counters, s.set, bindCounters, counterBytes, storageUsage|C.VK_BUFFER_USAGE_TRANSFER_SRC_BIT)
	s.reserveTables()
	s.addPage(minPageBytes)
	if s.checkSize(o.Width, o.Height) == nil {
		s.resize(C.VkExtent2D{C.uint32_t(o.Width), C.uint32_t(o.Height)})
	}
	if d.err != nil {
		d.close()
		return nil, d.err
	}
	return s, nil
}

func (s *session) checkSize(width, height int) error {
	limit := int(min(s.limits.maxImageDimension2D, s.limits.maxFramebufferWidth, s.limits.maxFramebufferHeight))
	if width < 1 || height < 1 || width > limit || height > limit {
		return fmt.Errorf("cannot draw %dx%d pixels: %s allows 1 to %d a side", width, height, s.Name, limit)
	}
	return nil
}

func (s *session) checkLoad(instances []Instance) error {
	var meshlets int
	for _, in := range instances {
		m := in.Mesh.source
		meshlets += groupMeshlets * (groupsOf(m.OneSided) + groupsOf(m.Meshlets-m.OneSided))
	}
	if limit := int(s.limits.maxStorageBufferRange) / commandBytes; !s.meshPipeline() && meshlets > limit {
		return fmt.Errorf("on %s, the vertex pipeline draws at most %d meshlets in a frame, not %d", s.Name, limit, meshlets)
	}
	return nil
}

// draw uploads the waiting meshes, then records and submits one frame.
func (s *session) draw(v *View, l *lens, instances []Instance, waiting []*Mesh) error {
	start, waited := time.Now(), s.waited
	f := s.slots[s.frameCount%FramesInFlight]
	s.retire(f)
	if size := (C.VkExtent2D{C.uint32_t(v.Width), C.uint32_t(v.Height)}); size != s.targets.size {
		if s.waitIdle(); s.err == nil {
			s.resize(size)
			s.swapchain.stale = true
		}
	}
	if s.err != nil {
		return s.err
	}
	for _, m := range waiting {
		if m.source != nil && m.page == nil && m.source.Meshlets > 0 {
			s.place(m)
		}
	}
	s.dropEmptyPages()
	f.stats = Stats{}
	s.scene.arrange(instances, s.pages, l, v.Cull, &f.stats)
	s.reserveTables()

	s.begin(f)
	for _, m := range waiting {
		if m.page != nil {
			s.upload(f, m.page.buffer, m.at, bytesOf(m.source.Words))
			f.stats.UploadBytes += int64(m.source.Bytes())
		}
	}
	block := v.block(l, s.previous)
	block.snap = 2 / float32(int(1)<<s.limits.subPixelPrecisionBits)
	copy(block.levels[:], s.targets.levels)
	s.upload(f, s.uniforms.buffer, 0, bytesOf([]frameBlock{block}))
	s.upload(f, s.instances.buffer, 0, bytesOf(s.scene.blocks))
	if s.err != nil {
		return s.err
	}
	occlusion := v.Cull&CullOcclusion != 0
	s.record(f, occlusion)
	if occlusion {
		s.previous = l
	}
	s.show(f)

	s.frameCount++
	f.running = true
	f.stats.MemoryBytes = s.memoryBytes
	f.stats.CPU = time.Since(start) - (s.waited - waited)
	return s.err
}

// reserveTables makes room for the scene. Tables start large enough for a city,
// because growing one waits for the device.
func (s *session) reserveTables() {
	const roomyInstances, roomyGroups = 4096, 1024
	groups := max(int(s.scene.groups), roomyGroups)
	commands := commandBytes
	if !s.meshPipeline() {
		commands *= groups * groupMeshlets
	}
	s.reserve(&s.instances, s.set, bindInstances, max(len(s.scene.blocks), roomyInstances)*int(unsafe.Sizeof(instanceBlock{})), storageUsage)
	s.reserve(&s.deferred, s.set, bindDeferred, groups*groupMeshlets/8, storageUsage)
	s.reserve(&s.commands, s.set, bindCommands, commands, storageUsage|C.VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT)
}

func (s *session) retire(f *slot) {
	if f.running {
		s.collect(f)
		s.latest = f.stats
	}
}

// finish waits for the frames in flight, oldest first.
func (s *session) finish() {
	for i := range FramesInFlight {
		s.retire(s.slots[(s.frameCount+i)%FramesInFlight])
	}
}

var wholePicture = C.VkImageSubresourceLayers{aspectMask: C.VK_IMAGE_ASPECT_COLOR_BIT, layerCount: 1}

func (s *session) readPicture() (*image.RGBA, error) {
	s.finish()
	size, f := s.targets.size, s.slots[0]
	picture := image.NewRGBA(image.Rect(0, 0, int(size.width), int(size.height)))
	var temporary owner
	defer temporary.destroy()
	pixels := s.newBuffer(&temporary, len(picture.Pix), C.VK_BUFFER_USAGE_TRANSFER_DST_BIT, forReading)
	if s.begin(f); s.err != nil {
		return nil, s.err
	}
	C.vkCmdCopyImageToBuffer(f.commands, s.targets.picture.image, copyLayout, pixels.handle, 1, &C.VkBufferImageCopy{
		imageSubresource: wholePicture, imageExtent: C.VkExtent3D{size.width, size.height, 1},
	})
	f.barrier(transferStage, C.VK_PIPELINE_STAGE_HOST_BIT)
	s.submit(f, 0)
	if s.await(f); s.err != nil {
		return nil, s.err
	}
	copy(picture.Pix, pixels.mapped)
	return picture, nil
}
