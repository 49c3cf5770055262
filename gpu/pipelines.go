//go:build cgo

package gpu

// #include "vk.h"
import "C"

import (
	"path"
	"runtime"
	"unsafe"
)

// A variant is the state that makes instances need different pipelines. Bit i
// is the shaders' specialisation constant i.
type variant uint8

const (
	twoSided variant = 1 << iota
	fading           // discards pixels, so loses the early depth test

	variantBits = iota
)

type pipelines struct {
	layout               C.VkPipelineLayout
	geometry             [1 << variantBits]C.VkPipeline
	cull, pyramid, light C.VkPipeline
}

func (s *session) createPipelines(size meshletSize, frame setLayout) {
	var layout C.VkPipelineLayout
	s.do("creating the pipeline layout", func(p *runtime.Pinner) C.VkResult {
		return C.vkCreatePipelineLayout(s.handle, &C.VkPipelineLayoutCreateInfo{
			sType:          C.VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
			setLayoutCount: 2, pSetLayouts: pinned(p, frame.handle, s.pageLayout.handle),
			pushConstantRangeCount: 1,
			pPushConstantRanges:    pinned(p, C.VkPushConstantRange{s.shaderStages(), 0, C.uint32_t(unsafe.Sizeof(pushBlock{}))}),
		}, nil, &layout)
	})
	s.own(func() { C.vkDestroyPipelineLayout(s.handle, layout, nil) })
	s.pipelines.layout = layout

	shaders := []string{"cull.task", size.shader(), "surface-mesh.frag"}
	if !s.meshPipeline() {
		shaders = []string{"meshlet.vert", "surface.frag"}
		s.pipelines.cull = s.newCompute("cull.comp")
	}
	for v := range s.pipelines.geometry {
		s.pipelines.geometry[v] = s.newGraphics(s.passes.geometry[0], variant(v), shaders...)
	}
	s.pipelines.pyramid = s.newCompute("pyramid.comp")
	s.pipelines.light = s.newGraphics(s.passes.light, twoSided, "screen.vert", "light.frag")
}

var stageByExtension = map[string]C.VkShaderStageFlagBits{
	".task": C.VK_SHADER_STAGE_TASK_BIT_EXT, ".mesh": C.VK_SHADER_STAGE_MESH_BIT_EXT, ".vert": C.VK_SHADER_STAGE_VERTEX_BIT,
	".frag": C.VK_SHADER_STAGE_FRAGMENT_BIT, ".comp": C.VK_SHADER_STAGE_COMPUTE_BIT,
}

// newPipeline loads shaders, and has create make a pipeline of them.
func (d *device) newPipeline(v variant, shaders []string, create func(*runtime.Pinner, []C.VkPipelineShaderStageCreateInfo, *C.VkPipeline) C.VkResult) (pipeline C.VkPipeline) {
	d.do("compiling "+shaders[0], func(p *runtime.Pinner) C.VkResult {
		var values [variantBits]C.VkBool32
		var entries [variantBits]C.VkSpecializationMapEntry
		for i := range values {
			values[i] = C.VkBool32(v >> i & 1)
			entries[i] = C.VkSpecializationMapEntry{C.uint32_t(i), C.uint32_t(4 * i), 4}
		}
		constants := pinned(p, C.VkSpecializationInfo{variantBits, pinned(p, entries[:]...), 4 * variantBits, unsafe.Pointer(pinned(p, values[:]...))})

		var stages []C.VkPipelineShaderStageCreateInfo
		for _, name := range shaders {
			code := spirv(name)
			var module C.VkShaderModule
			if result := C.vkCreateShaderModule(d.handle, &C.VkShaderModuleCreateInfo{
				sType: C.VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, codeSize: C.size_t(len(code)), pCode: (*C.uint32_t)(unsafe.Pointer(pinned(p, code...))),
			}, nil, &module); result != C.VK_SUCCESS {
				return result
			}
			defer C.vkDestroyShaderModule(d.handle, module, nil)
			stages = append(stages, C.VkPipelineShaderStageCreateInfo{
				sType: C.VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, stage: stageByExtension[path.Ext(name)],
				module: module, pName: pinnedString(p, "main"), pSpecializationInfo: constants,
			})
		}
		return create(p, stages, &pipeline)
	})
	d.own(func() { C.vkDestroyPipeline(d.handle, pipeline, nil) })
	return pipeline
}

func (s *session) newCompute(shader string) C.VkPipeline {
	return s.newPipeline(0, []string{shader}, func(_ *runtime.Pinner, stages []C.VkPipelineShaderStageCreateInfo, out *C.VkPipeline) C.VkResult {
		return C.vkCreateComputePipelines(s.handle, 0, 1, &C.VkComputePipelineCreateInfo{
			sType: C.VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, stage: stages[0], layout: s.pipelines.layout,
		}, nil, out)
	})
}

func (s *session) newGraphics(pass C.VkRenderPass, v variant, shaders ...string) C.VkPipeline {
	cull := C.VkCullModeFlags(C.VK_CULL_MODE_BACK_BIT)
	if v&twoSided != 0 {
		cull = C.VK_CULL_MODE_NONE
	}
	return s.newPipeline(v, shaders, func(p *runtime.Pinner, stages []C.VkPipelineShaderStageCreateInfo, out *C.VkPipeline) C.VkResult {
		return C.vkCreateGraphicsPipelines(s.handle, 0, 1, &C.VkGraphicsPipelineCreateInfo{
			sType:      C.VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
			stageCount: C.uint32_t(len(stages)), pStages: pinned(p, stages...), layout: s.pipelines.layout, renderPass: pass,
			pVertexInputState: pinned(p, C.VkPipelineVertexInputStateCreateInfo{sType: C.VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO}),
			pInputAssemblyState: pinned(p, C.VkPipelineInputAssemblyStateCreateInfo{
				sType: C.VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO, topology: C.VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
			}),
			pViewportState: pinned(p, C.VkPipelineViewportStateCreateInfo{
				sType: C.VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, viewportCount: 1, scissorCount: 1,
			}),
			pRasterizationState: pinned(p, C.VkPipelineRasterizationStateCreateInfo{
				sType:    C.VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
				cullMode: cull, frontFace: C.VK_FRONT_FACE_COUNTER_CLOCKWISE, lineWidth: 1,
			}),
			pMultisampleState: pinned(p, C.VkPipelineMultisampleStateCreateInfo{
				sType: C.VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO, rasterizationSamples: C.VK_SAMPLE_COUNT_1_BIT,
			}),
			pDepthStencilState: pinned(p, C.VkPipelineDepthStencilStateCreateInfo{
				sType:           C.VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
				depthTestEnable: 1, depthWriteEnable: 1, depthCompareOp: C.VK_COMPARE_OP_GREATER,
			}),
			pColorBlendState: pinned(p, C.VkPipelineColorBlendStateCreateInfo{
				sType:           C.VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
				attachmentCount: 1, pAttachments: pinned(p, C.VkPipelineColorBlendAttachmentState{colorWriteMask: 0xf}),
			}),
			pDynamicState: pinned(p, C.VkPipelineDynamicStateCreateInfo{
				sType:             C.VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
				dynamicStateCount: 2, pDynamicStates: pinned[C.VkDynamicState](p, C.VK_DYNAMIC_STATE_VIEWPORT, C.VK_DYNAMIC_STATE_SCISSOR),
			}),
		}, nil, out)
	})
}
