//go:build cgo

package gpu

// This file records a frame's passes. Occlusion culling takes two, against a depth pyramid, after Haar and Aaltonen,
// "GPU-Driven Rendering Pipelines" (2015).

import (
	"cmp"
	"image"

	"citylod/gpu/internal/shaderio"
	"citylod/gpu/internal/vk"
)

// A cullPass is one of the two passes of cull.glsl.
type cullPass uint32

const (
	firstPass  cullPass = iota // draws what the previous frame's pyramid shows
	secondPass                 // draws what this frame's pyramid shows of the rest
)

// pyramidTopTexels is the size from which one workgroup builds all further levels of the depth pyramid. That
// saves a barrier for each, at up to 16 texels an invocation.
const pyramidTopTexels = 1024

// softwarePassMeshlets is how many textured meshlets a software device draws in one render pass. Mesa's holds every
// triangle and draw call of a pass in main memory until the pass ends. More would take fewer barriers, and more memory.
const softwarePassMeshlets = 256

// record draws a frame into the picture, once its meshes' uploads have been recorded. The lists are the picture's
// and then those of its shadows. layerLists are nil if there is nothing to blend.
func (s *session) record(f *frame, params *frameParams, lists, layerLists []drawList) {
	t := &s.targets
	main := &lists[0]
	f.ResetTimestamps()
	f.Timestamp(vk.FrameStart)
	s.recordShadows(f, lists[1:])
	s.load(f, main)
	if s.Err != nil {
		return
	}
	whole := image.Rectangle{Max: t.sampledSize}
	f.SetViewport(whole, whole)
	s.recordGeometry(f, main, firstPass, renderTarget{s.passes.geometryClear, t.geometry, whole})
	if params.Cull&CullOcclusion != 0 && !params.Frozen {
		s.recordPyramid(f)
		s.pyramidCamera = params.camera
	}
	if main.uniforms.HasPrevious != 0 {
		if params.Frozen {
			f.Barrier(vk.AnyStage, vk.AnyStage) // in place of the pyramid's
		}
		s.recordGeometry(f, main, secondPass, renderTarget{s.passes.geometryLoad, t.geometry, whole})
	}
	s.recordCounterReadback(f) // before another list is loaded, which zeroes them
	s.recordLayers(f, layerLists)
	if s.Err != nil {
		return
	}
	s.recordPicture(f, params, layerLists != nil)
	f.Timestamp(vk.FrameEnd)
}

func (s *session) recordCounterReadback(f *frame) {
	f.Barrier(vk.AnyStage, vk.TransferStage)
	f.CopyBuffer(s.buffers.counters.Buffer, 0, f.counters, 0, shaderio.CounterBytes)
	f.Barrier(vk.TransferStage, vk.HostStage)
}

// A renderTarget is what a render pass begins with.
type renderTarget struct {
	pass        vk.RenderPass
	framebuffer vk.Framebuffer
	area        image.Rectangle
}

// recordGeometry culls and draws the list that was loaded last.
func (s *session) recordGeometry(f *frame, list *drawList, pass cullPass, to renderTarget) {
	if !s.UsesMeshShaders() {
		s.recordCulling(f, list, pass)
	}
	batches := list.batches
	for {
		count := s.batchesInPass(batches, to)
		f.BeginPass(to.pass, to.framebuffer, to.area)
		if s.UsesMeshShaders() {
			s.recordMeshDraws(f, batches[:count], pass)
		} else {
			s.recordVertexDraws(f, batches[:count], pass)
		}
		f.EndPass()
		batches = batches[count:]
		if len(batches) == 0 {
			return
		}
		f.Barrier(vk.AnyStage, vk.AnyStage)
		to.pass = s.passes.geometryLoad
	}
}

// batchesInPass returns how many of some batches one render pass draws. That is all of them, except in the G-buffer
// of a software device.
func (s *session) batchesInPass(batches []batch, to renderTarget) int {
	if !s.Software || to.framebuffer != s.targets.geometry {
		return len(batches)
	}
	var meshlets uint32
	for i := range batches {
		if meshlets >= softwarePassMeshlets {
			return i
		}
		if batches[i].atlas != nil {
			meshlets += batches[i].meshlets
		}
	}
	return len(batches)
}

func (s *session) recordMeshDraws(f *frame, batches []batch, pass cullPass) {
	eachRun(batches, pass, vk.MaxGroups, func(b *batch, push shaderio.Batch, groups uint32) {
		s.bindBatch(f, b, push)
		f.DrawMeshTasks(groups)
		f.stats.DrawCalls++
	})
}

// recordCulling writes the vertex pipeline's indirect draws, one for each meshlet.
func (s *session) recordCulling(f *frame, list *drawList, pass cullPass) {
	f.BindPipeline(vk.Compute, s.pipelines.cull)
	eachRun(list.batches, pass, vk.MaxGroups, func(b *batch, push shaderio.Batch, groups uint32) {
		f.BindSet(vk.Compute, s.pipelines.layout, shaderio.PageSet, b.page.set)
		f.Push(s.pipelines.layout, push.Words())
		f.Dispatch(groups, 1)
		// The batches add to the same counters.
		f.Barrier(vk.ComputeStage, vk.ComputeStage|vk.IndirectStage)
	})
}

func (s *session) recordVertexDraws(f *frame, batches []batch, pass cullPass) {
	draws := s.buffers.commands.Buffer
	maxGroups := s.Limits.IndirectDraws / shaderio.GroupMeshlets
	eachRun(batches, pass, maxGroups, func(b *batch, push shaderio.Batch, groups uint32) {
		s.bindBatch(f, b, push)
		first := push.FirstGroup * shaderio.GroupMeshlets
		count := groups * shaderio.GroupMeshlets
		if b.variant.NeedsAttributes() {
			f.DrawIndirect(draws, first, count)
		} else {
			f.DrawIndexedIndirect(b.page.Buffer, draws, first, count)
		}
		f.stats.DrawCalls++
	})
}

func (s *session) bindBatch(f *frame, b *batch, push shaderio.Batch) {
	layout := s.pipelines.layout
	f.BindPipeline(vk.Graphics, b.pipeline)
	if b.variant.NeedsAttributes() {
		f.BindSet(vk.Graphics, layout, shaderio.TextureSet, cmp.Or(b.atlas, s.textures.blank).set)
	}
	f.BindSet(vk.Graphics, layout, shaderio.PageSet, b.page.set)
	f.Push(layout, push.Words())
}

func (s *session) recordPyramid(f *frame) {
	const side = shaderio.PyramidGroupSide
	levels := s.targets.pyramid
	f.BindPipeline(vk.Compute, s.pipelines.pyramid)
	before := vk.AnyStage
	for i, level := range levels {
		f.Barrier(before, vk.ComputeStage)
		before = vk.ComputeStage
		s.pushPair(f, i, len(levels))
		if i > 0 && level.Width*level.Height <= pyramidTopTexels {
			f.BindPipeline(vk.Compute, s.pipelines.pyramidTop)
			f.Dispatch(1, 1)
			break
		}
		f.Dispatch((level.Width+side-1)/side, (level.Height+side-1)/side)
	}
	f.Barrier(vk.AnyStage, vk.AnyStage)
}

// pushPair sets the push constants of a shader that takes two integers.
func (s *session) pushPair(f *frame, a, b int) {
	f.Push(s.pipelines.layout, vk.PushConstants{uint32(a), uint32(b)})
}
