//go:build cgo

package gpu

// #include "vk.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"unsafe"
)

const (
	kernelBindings  = 6
	kernelConstants = 128
)

// Kernel is a compute shader. It may have up to six storage buffers, at the first
// bindings of set 0, and 128 bytes of push constants. It belongs to no device.
type Kernel struct {
	Name  string
	SPIRV []byte
}

// Buffer is memory on the device of a [Compute]. What it holds at first is undefined.
type Buffer struct {
	owner
	buffer
}

// Size returns the buffer's length in bytes.
func (b *Buffer) Size() int { return b.size }

// Compute runs kernels. Commands take effect in the order given, and only
// [Compute.Read] and [Compute.Wait] wait for them. It serves one goroutine at a time.
//
// After a failure, commands do nothing and the methods that return an error return that one.
type Compute struct {
	device  *device
	journal *journal
	private bool // the device is closed with it

	setLayout setLayout
	layout    C.VkPipelineLayout
	pipelines map[*Kernel]C.VkPipeline
	buffers   map[*Buffer]struct{}
	open      *workload   // being recorded, or nil
	sent      []*workload // oldest first
}

// NewCompute opens a device for kernels alone. Of the options it uses Device,
// Validate and Log. Where the machine has no device, the error is [ErrNoDevice].
func NewCompute(o Options) (*Compute, error) {
	j := &journal{log: o.Log}
	d, err := openDevice(Options{Device: o.Device, Validate: o.Validate, Pipeline: VertexPipeline}, j)
	if err != nil {
		return nil, err
	}
	c := newCompute(d, j)
	c.private = true
	if err := d.err; err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func newCompute(d *device, j *journal) *Compute {
	c := &Compute{
		device: d, journal: j, pipelines: map[*Kernel]C.VkPipeline{}, buffers: map[*Buffer]struct{}{},
		setLayout: d.newSetLayout(slices.Repeat([]C.VkDescriptorType{storageBuffer}, kernelBindings)...),
	}
	var layout C.VkPipelineLayout
	d.do("creating the kernels' layout", func(p *runtime.Pinner) C.VkResult {
		return C.vkCreatePipelineLayout(d.handle, &C.VkPipelineLayoutCreateInfo{
			sType: C.VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, setLayoutCount: 1, pSetLayouts: pinned(p, c.setLayout.handle),
			pushConstantRangeCount: 1, pPushConstantRanges: pinned(p, C.VkPushConstantRange{C.VK_SHADER_STAGE_COMPUTE_BIT, 0, kernelConstants}),
		}, nil, &layout)
	})
	c.layout = layout
	d.own(func() {
		if c.open != nil {
			c.sent = append(c.sent, c.open)
		}
		for _, w := range c.sent {
			w.destroy()
		}
		for b := range c.buffers {
			b.destroy()
		}
		c.open, c.sent, c.buffers = nil, nil, map[*Buffer]struct{}{}
		C.vkDestroyPipelineLayout(d.handle, layout, nil)
	})
	return c
}

// Close frees the device that [NewCompute] opened, and everything on it.
func (c *Compute) Close() {
	if d := c.device; c.private {
		d.close()
		d.handle, d.err = nil, errors.New("the device is closed")
	}
}

// Device describes the device in use.
func (c *Compute) Device() Device { return c.device.Device }

// ValidationMessages counts the warnings and errors of [Options.Validate] so far.
func (c *Compute) ValidationMessages() int { return int(c.journal.validation.Load()) }

// MaxBufferBytes is the size of the largest buffer: at least 128 MiB.
func (c *Compute) MaxBufferBytes() int { return int(min(c.device.limits.maxStorageBufferRange, 1<<30)) }

// NewBuffer returns a buffer of at least size bytes.
func (c *Compute) NewBuffer(size int) *Buffer {
	b := &Buffer{}
	if size > c.MaxBufferBytes() {
		c.fail(fmt.Errorf("a buffer of %d bytes is above the %d that %s can bind", size, c.MaxBufferBytes(), c.device.Name))
	}
	b.buffer = c.device.newBuffer(&b.owner, max(size, 16), storageUsage|C.VK_BUFFER_USAGE_TRANSFER_SRC_BIT, onDevice)
	c.buffers[b] = struct{}{}
	return b
}

// Free releases a buffer once the commands given so far have run. Nil is ignored.
func (c *Compute) Free(b *Buffer) {
	if _, ours := c.buffers[b]; ours && c.recording() {
		delete(c.buffers, b)
		c.open.own(b.destroy)
	}
}

// Write copies data into b, from byte at on. The caller may reuse data at once.
func (c *Compute) Write(b *Buffer, at int, data []byte) {
	if !c.holds(b, at, len(data)) || len(data) == 0 || !c.recording() {
		return
	}
	if staging, from := c.open.stage(c.device, data); c.device.err == nil {
		c.open.barrier(anyStage, transferStage)
		C.vkCmdCopyBuffer(c.open.commands, staging, b.handle, 1, &C.VkBufferCopy{C.VkDeviceSize(from), C.VkDeviceSize(at), C.VkDeviceSize(len(data))})
	}
}

// Read waits for the commands given so far, and fills data from b, from byte at on.
func (c *Compute) Read(b *Buffer, at int, data []byte) error {
	if !c.holds(b, at, len(data)) || len(data) == 0 || !c.recording() {
		return c.device.err
	}
	w := c.open
	var temporary owner
	staging := c.device.newBuffer(&temporary, len(data), C.VK_BUFFER_USAGE_TRANSFER_DST_BIT, forReading)
	defer temporary.destroy()
	if c.device.err == nil {
		w.barrier(anyStage, transferStage)
		C.vkCmdCopyBuffer(w.commands, b.handle, staging.handle, 1, &C.VkBufferCopy{srcOffset: C.VkDeviceSize(at), size: C.VkDeviceSize(len(data))})
		w.barrier(transferStage, C.VK_PIPELINE_STAGE_HOST_BIT)
	}
	if err := c.Wait(); err != nil {
		return err
	}
	copy(data, staging.mapped)
	return nil
}

// Dispatch runs at least so many workgroups of k. Above 65,535 they come in rows, so
// a kernel numbers them y * gl_NumWorkGroups.x + x, and ignores those left over.
func (c *Compute) Dispatch(k *Kernel, groups int, constants []byte, buffers ...*Buffer) {
	if len(buffers) > kernelBindings || len(constants) > kernelConstants {
		c.fail(fmt.Errorf("%s: too many buffers or constants", k.Name))
	}
	for _, b := range buffers {
		c.holds(b, 0, 0)
	}
	pipeline := c.pipeline(k)
	if groups <= 0 || !c.recording() {
		return
	}
	w, d := c.open, c.device
	set := w.newSet(d, c.setLayout)
	for i, b := range buffers {
		d.bind(set, i, b.buffer, C.VkDescriptorImageInfo{})
	}
	if d.err != nil {
		return
	}
	var block [kernelConstants]byte
	copy(block[:], constants)
	handle, rows := set.handle, (groups+maxGroups-1)/maxGroups
	w.barrier(anyStage, computeStage)
	C.vkCmdBindPipeline(w.commands, compute, pipeline)
	C.vkCmdBindDescriptorSets(w.commands, compute, c.layout, 0, 1, &handle, 0, nil)
	C.vkCmdPushConstants(w.commands, c.layout, C.VK_SHADER_STAGE_COMPUTE_BIT, 0, kernelConstants, unsafe.Pointer(&block))
	C.vkCmdDispatch(w.commands, C.uint32_t((groups+rows-1)/rows), C.uint32_t(rows), 1)
	if w.sets == workloadSets {
		c.send()
	}
}

func (c *Compute) holds(b *Buffer, at, size int) bool {
	if _, ours := c.buffers[b]; !ours || at < 0 || at+size > b.size {
		c.fail(errors.New("a buffer is too short, freed, or another device's"))
	}
	return c.device.err == nil
}

func (c *Compute) fail(err error) {
	if c.device.err == nil {
		c.device.err = err
	}
}

func (c *Compute) pipeline(k *Kernel) C.VkPipeline {
	pipeline, made := c.pipelines[k]
	if made {
		return pipeline
	}
	d := c.device
	if len(k.SPIRV) == 0 || len(k.SPIRV)%4 != 0 {
		c.fail(fmt.Errorf("%s is not SPIR-V", k.Name))
	}
	d.do("compiling "+k.Name, func(p *runtime.Pinner) C.VkResult {
		var module C.VkShaderModule
		if result := C.vkCreateShaderModule(d.handle, &C.VkShaderModuleCreateInfo{
			sType: C.VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, codeSize: C.size_t(len(k.SPIRV)), pCode: (*C.uint32_t)(unsafe.Pointer(pinned(p, slices.Clone(k.SPIRV)...))),
		}, nil, &module); result != C.VK_SUCCESS {
			return result
		}
		defer C.vkDestroyShaderModule(d.handle, module, nil)
		result := C.vkCreateComputePipelines(d.handle, 0, 1, &C.VkComputePipelineCreateInfo{
			sType: C.VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, layout: c.layout,
			stage: C.VkPipelineShaderStageCreateInfo{
				sType: C.VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, stage: C.VK_SHADER_STAGE_COMPUTE_BIT, module: module, pName: pinnedString(p, "main"),
			},
		}, nil, &pipeline)
		d.own(func() { C.vkDestroyPipeline(d.handle, pipeline, nil) })
		return result
	})
	c.pipelines[k] = pipeline
	return pipeline
}
