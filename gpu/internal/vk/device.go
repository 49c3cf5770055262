//go:build cgo

package vk

// #include "vk.h"
import "C"

import (
	"runtime"
	"time"
	"unsafe"
)

// Device is a logical device with its one queue.
//
// Its error is sticky: after a failure, its methods call nothing, so a sequence of steps needs one check at its
// end. Destroying a null handle is harmless.
type Device struct {
	Owner
	adapter
	family  queueFamily
	surface C.VkSurfaceKHR
	handle  C.VkDevice
	queue   C.VkQueue
	memory  C.VkPhysicalDeviceMemoryProperties
	heaps   []*heap

	// drawMeshTasks is nil unless mesh shaders are in use.
	drawMeshTasks C.PFN_vkVoidFunction

	Err         error
	Waited      time.Duration // the time spent in calls that may block
	MemoryBytes int64         // allocated at present
}

// UsesMeshShaders reports whether the device was opened with task and mesh shaders.
func (d *Device) UsesMeshShaders() bool { return d.drawMeshTasks != nil }

// call runs a Vulkan call and keeps its error. The call's structures may hold pointers that are pinned with p.
func (d *Device) call(doing string, run func(p *runtime.Pinner) C.VkResult) {
	if d.Err != nil {
		return
	}
	var p runtime.Pinner
	defer p.Unpin()
	d.Err = resultError(doing, run(&p))
}

// blockingCall is call for one that may block on the driver.
func (d *Device) blockingCall(doing string, run func(p *runtime.Pinner) C.VkResult) {
	start := time.Now()
	d.call(doing, run)
	d.Waited += time.Since(start)
}

// WaitIdle waits for all submitted work.
func (d *Device) WaitIdle() {
	d.blockingCall("waiting for the device", func(*runtime.Pinner) C.VkResult { return C.vkDeviceWaitIdle(d.handle) })
}

// Close destroys everything, after a failure too. It may be called again.
func (d *Device) Close() {
	if d.handle != nil {
		C.vkDeviceWaitIdle(d.handle)
	}
	d.Destroy()
	d.handle = nil
}

// Open opens the best device that suits the configuration.
func Open(config Config, log *Logger) (*Device, error) {
	in, err := openInstance(config, log)
	if err != nil {
		return nil, err
	}
	d := &Device{}
	d.Own(in.Destroy)
	if config.Window != nil {
		d.Err = in.createSurface(config.Window)
		d.surface = in.surface
	}
	if d.Err == nil {
		d.adapter, d.family, d.Err = in.choose(config)
	}
	d.call("opening "+d.Name, func(p *runtime.Pinner) C.VkResult {
		return d.create(p, d.MeshShaders && config.MeshShaders != MeshShadersOff, config.Robust)
	})
	if d.Err != nil {
		d.Close()
		return nil, d.Err
	}
	return d, nil
}

func (d *Device) create(p *runtime.Pinner, mesh, robust bool) C.VkResult {
	info := C.VkDeviceCreateInfo{
		sType:                C.VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
		queueCreateInfoCount: 1,
		pQueueCreateInfos: pinned(p, C.VkDeviceQueueCreateInfo{
			sType:            C.VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
			queueFamilyIndex: d.family.index,
			queueCount:       1,
			pQueuePriorities: pinned[C.float](p, 1),
		}),
		pEnabledFeatures: pinned(p, C.VkPhysicalDeviceFeatures{multiDrawIndirect: 1, drawIndirectFirstInstance: 1}),
	}
	if d.BlockCompression {
		info.pEnabledFeatures.textureCompressionBC = 1
	}
	if robust {
		info.pEnabledFeatures.robustBufferAccess = 1
	}
	var extensions []string
	if d.surface != 0 {
		extensions = append(extensions, "VK_KHR_swapchain")
	}
	if mesh {
		extensions = append(extensions, meshExtension)
		info.pNext = unsafe.Pointer(pinned(p, C.VkPhysicalDeviceMeshShaderFeaturesEXT{
			sType:      C.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT,
			taskShader: 1,
			meshShader: 1,
		}))
	}
	info.enabledExtensionCount = C.uint32_t(len(extensions))
	info.ppEnabledExtensionNames = pinnedStrings(p, extensions)

	var handle C.VkDevice
	result := C.vkCreateDevice(d.physical, &info, nil, &handle)
	if result != C.VK_SUCCESS {
		return result
	}
	d.Own(func() { C.vkDestroyDevice(handle, nil) })
	d.handle = handle
	C.vkGetDeviceQueue(handle, d.family.index, 0, &d.queue)
	C.vkGetPhysicalDeviceMemoryProperties(d.physical, &d.memory)
	if mesh {
		d.drawMeshTasks = C.vkGetDeviceProcAddr(handle, pinnedString(p, "vkCmdDrawMeshTasksEXT"))
	}
	return C.VK_SUCCESS
}
