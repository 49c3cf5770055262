//go:build cgo

package gpu

// #include "vk.h"
import "C"

import (
	"runtime"
	"unsafe"
)

const (
	anyStage      = C.VK_PIPELINE_STAGE_ALL_COMMANDS_BIT
	transferStage = C.VK_PIPELINE_STAGE_TRANSFER_BIT
	computeStage  = C.VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT

	graphics = C.VK_PIPELINE_BIND_POINT_GRAPHICS
	compute  = C.VK_PIPELINE_BIND_POINT_COMPUTE

	maxGroups    = 65535 // the workgroups along one dimension that Vulkan guarantees
	commandBytes = C.sizeof_VkDrawIndexedIndirectCommand
)

// barrier makes what stages before wrote visible to stages after.
func (s *slot) barrier(before, after C.VkPipelineStageFlags) {
	C.vkCmdPipelineBarrier(s.commands, before, after, 0, 1, &C.VkMemoryBarrier{
		sType:         C.VK_STRUCTURE_TYPE_MEMORY_BARRIER,
		srcAccessMask: C.VK_ACCESS_MEMORY_WRITE_BIT, dstAccessMask: C.VK_ACCESS_MEMORY_READ_BIT | C.VK_ACCESS_MEMORY_WRITE_BIT,
	}, 0, nil, 0, nil)
}

// record draws the scene into the picture, once its uploads have been recorded.
func (s *session) record(f *slot, occlusion bool) {
	cmd, size := f.commands, s.targets.size
	C.vkCmdResetQueryPool(cmd, f.clock, 0, 2)
	s.timestamp(f, 0)
	C.vkCmdFillBuffer(cmd, s.counters.handle, 0, counterBytes, 0)
	f.barrier(anyStage, anyStage)

	s.bindSet(f, graphics, 0, s.set)
	s.bindSet(f, compute, 0, s.set)
	C.vkCmdSetViewport(cmd, 0, 1, &C.VkViewport{width: C.float(size.width), height: C.float(size.height), maxDepth: 1})
	C.vkCmdSetScissor(cmd, 0, 1, &C.VkRect2D{extent: size})

	s.recordGeometry(f, 0)
	if occlusion {
		s.recordPyramid(f)
		if s.previous != nil {
			s.recordGeometry(f, 1)
		}
	}
	s.beginPass(f, s.passes.light, s.targets.light)
	C.vkCmdBindPipeline(cmd, graphics, s.pipelines.light)
	C.vkCmdDraw(cmd, 3, 1, 0, 0)
	C.vkCmdEndRenderPass(cmd)
	f.stats.DrawCalls++

	f.barrier(anyStage, transferStage)
	C.vkCmdCopyBuffer(cmd, s.counters.handle, f.counters.handle, 1, &C.VkBufferCopy{size: counterBytes})
	f.barrier(transferStage, C.VK_PIPELINE_STAGE_HOST_BIT)
	s.timestamp(f, 1)
}

func (s *session) recordGeometry(f *slot, pass uint32) {
	cmd := f.commands
	if !s.meshPipeline() {
		C.vkCmdBindPipeline(cmd, compute, s.pipelines.cull)
		s.eachRun(pass, maxGroups, func(b *batch, push pushBlock, groups uint32) {
			s.bindSet(f, compute, 1, b.page.set)
			s.push(f, push)
			C.vkCmdDispatch(cmd, C.uint32_t(groups), 1, 1)
			// The batches add to the same counters.
			f.barrier(computeStage, computeStage|C.VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT)
		})
	}
	limit := uint32(maxGroups)
	if !s.meshPipeline() {
		limit = uint32(s.limits.maxDrawIndirectCount) / groupMeshlets
	}
	s.beginPass(f, s.passes.geometry[pass], s.targets.geometry)
	s.eachRun(pass, limit, func(b *batch, push pushBlock, groups uint32) {
		C.vkCmdBindPipeline(cmd, graphics, s.pipelines.geometry[b.variant])
		s.bindSet(f, graphics, 1, b.page.set)
		s.push(f, push)
		f.stats.DrawCalls++
		if s.meshPipeline() {
			C.drawMeshTasks(s.drawMeshTasks, cmd, C.uint32_t(groups))
			return
		}
		C.vkCmdBindIndexBuffer(cmd, b.page.handle, 0, C.VK_INDEX_TYPE_UINT16)
		C.vkCmdDrawIndexedIndirect(cmd, s.commands.handle, C.VkDeviceSize(push.firstGroup)*groupMeshlets*commandBytes, C.uint32_t(groups*groupMeshlets), commandBytes)
	})
	C.vkCmdEndRenderPass(cmd)
}

// eachRun visits the batches in runs of at most limit groups.
func (s *session) eachRun(pass, limit uint32, visit func(b *batch, push pushBlock, groups uint32)) {
	for i := range s.scene.batches {
		b := &s.scene.batches[i]
		push := b.pushBlock
		push.pass = pass
		for left := b.groups; left > 0; {
			n := min(left, limit)
			visit(b, push, n)
			push.firstGroup, left = push.firstGroup+n, left-n
		}
	}
}

func (s *session) recordPyramid(f *slot) {
	const side = 8 // of a workgroup in pyramid.comp
	C.vkCmdBindPipeline(f.commands, compute, s.pipelines.pyramid)
	before := C.VkPipelineStageFlags(anyStage)
	for i, level := range s.targets.levels {
		f.barrier(before, computeStage)
		before = computeStage
		s.push(f, pushBlock{firstInstance: uint32(i)}) // the first word is the level
		C.vkCmdDispatch(f.commands, C.uint32_t(level[1]+side-1)/side, C.uint32_t(level[2]+side-1)/side, 1)
	}
	f.barrier(anyStage, anyStage)
}

func (s *session) beginPass(f *slot, pass C.VkRenderPass, target C.VkFramebuffer) {
	var p runtime.Pinner
	defer p.Unpin()
	C.vkCmdBeginRenderPass(f.commands, &C.VkRenderPassBeginInfo{
		sType: C.VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, renderPass: pass, framebuffer: target, renderArea: C.VkRect2D{extent: s.targets.size},
		clearValueCount: 2, pClearValues: pinned(&p, C.VkClearValue{}, C.VkClearValue{}), // a depth of zero is infinitely far
	}, C.VK_SUBPASS_CONTENTS_INLINE)
}

func (s *session) bindSet(f *slot, point C.VkPipelineBindPoint, number C.uint32_t, set descriptorSet) {
	handle := set.handle
	C.vkCmdBindDescriptorSets(f.commands, point, s.pipelines.layout, number, 1, &handle, 0, nil)
}

func (s *session) push(f *slot, block pushBlock) {
	C.vkCmdPushConstants(f.commands, s.pipelines.layout, s.shaderStages(), 0, C.uint32_t(unsafe.Sizeof(block)), unsafe.Pointer(&block))
}

// timestamp waits for all earlier work, so that frames in flight are not counted twice.
func (s *session) timestamp(f *slot, query C.uint32_t) {
	if s.family.timestampBits > 0 {
		C.vkCmdWriteTimestamp(f.commands, C.VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, f.clock, query)
	}
}
