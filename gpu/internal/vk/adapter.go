//go:build cgo

package vk

// #include "vk.h"
import "C"

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"unsafe"
)

const meshExtension = "VK_EXT_mesh_shader"

// Info describes a physical device.
type Info struct {
	Name, Driver, Vulkan string
	Software             bool
	MeshShaders          bool   // both task and mesh shaders
	Lacks                string // what the renderer needs and the device has not, if anything
}

// Limits are those of a device's limits that a renderer must keep to.
type Limits struct {
	ImageSide          int // in pixels
	FramebufferSide    int
	StorageBufferBytes int
	IndirectDraws      uint32 // in one call
	SubPixelBits       int    // of the grid that the rasteriser snaps vertices to
}

// Devices lists the devices, best first. Without any, the error is [ErrNoDevice].
func Devices(config Config) ([]Info, error) {
	in, err := openInstance(config, nil)
	if err != nil {
		return nil, err
	}
	defer in.Destroy()
	var devices []Info
	for _, a := range in.adapters {
		devices = append(devices, a.Info)
	}
	return devices, nil
}

// An adapter is a physical device.
type adapter struct {
	Info
	Limits Limits
	// BlockCompression says that images of the BC formats can be sampled.
	BlockCompression bool

	physical  C.VkPhysicalDevice
	nsPerTick float64 // of a timestamp
	rank      int
}

// The ranks of adapters, best first.
const (
	discreteRank = iota
	otherGPURank
	softwareRank
)

func adaptersOf(in C.VkInstance, config Config) []adapter {
	physicals := enumerate(func(n *C.uint32_t, out *C.VkPhysicalDevice) { C.vkEnumeratePhysicalDevices(in, n, out) })
	var adapters []adapter
	for _, physical := range physicals {
		adapters = append(adapters, describe(physical, config))
	}
	slices.SortStableFunc(adapters, func(a, b adapter) int { return cmp.Compare(a.rank, b.rank) })
	return adapters
}

func describe(physical C.VkPhysicalDevice, config Config) adapter {
	var properties C.VkPhysicalDeviceProperties
	C.vkGetPhysicalDeviceProperties(physical, &properties)
	limits := &properties.limits
	a := adapter{
		Info: Info{
			Name:     C.GoString(&properties.deviceName[0]),
			Vulkan:   fmt.Sprintf("%d.%d", properties.apiVersion>>22, properties.apiVersion>>12&0x3ff),
			Software: properties.deviceType == C.VK_PHYSICAL_DEVICE_TYPE_CPU,
		},
		Limits: Limits{
			ImageSide:          int(limits.maxImageDimension2D),
			FramebufferSide:    int(min(limits.maxFramebufferWidth, limits.maxFramebufferHeight)),
			StorageBufferBytes: int(limits.maxStorageBufferRange),
			IndirectDraws:      uint32(limits.maxDrawIndirectCount),
			SubPixelBits:       int(limits.subPixelPrecisionBits),
		},
		physical:  physical,
		nsPerTick: float64(limits.timestampPeriod),
		rank:      otherGPURank,
	}
	if properties.deviceType == C.VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU {
		a.rank = discreteRank
	} else if a.Software {
		a.rank = softwareRank
	}
	if properties.apiVersion < vulkan12 {
		a.Lacks = "Vulkan 1.2"
		return a
	}

	a.Driver = driverOf(physical)
	features, meshShaders := featuresOf(physical)
	a.MeshShaders = meshShaders
	a.BlockCompression = features.textureCompressionBC != 0
	var depth C.VkFormatProperties
	C.vkGetPhysicalDeviceFormatProperties(physical, DepthFormat, &depth)
	switch {
	case features.multiDrawIndirect == 0 || features.drawIndirectFirstInstance == 0:
		a.Lacks = "multiple indirect draws"
	case depth.optimalTilingFeatures&C.VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT == 0:
		a.Lacks = "depths in 32-bit floats"
	case int(limits.maxPerStageDescriptorStorageBuffers) < config.StorageBuffers:
		a.Lacks = fmt.Sprintf("%d storage buffers for a shader", config.StorageBuffers)
	}
	return a
}

func driverOf(physical C.VkPhysicalDevice) string {
	var p runtime.Pinner
	defer p.Unpin()
	driver := pinned(&p, C.VkPhysicalDeviceDriverProperties{
		sType: C.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES,
	})
	C.vkGetPhysicalDeviceProperties2(physical, &C.VkPhysicalDeviceProperties2{
		sType: C.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
		pNext: unsafe.Pointer(driver),
	})
	return C.GoString(&driver.driverInfo[0])
}

func featuresOf(physical C.VkPhysicalDevice) (core C.VkPhysicalDeviceFeatures, meshShaders bool) {
	var p runtime.Pinner
	defer p.Unpin()
	mesh := pinned(&p, C.VkPhysicalDeviceMeshShaderFeaturesEXT{
		sType: C.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT,
	})
	features := C.VkPhysicalDeviceFeatures2{sType: C.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2}
	if hasExtension(physical, meshExtension) {
		features.pNext = unsafe.Pointer(mesh)
	}
	C.vkGetPhysicalDeviceFeatures2(physical, &features)
	return features.features, mesh.taskShader != 0 && mesh.meshShader != 0
}

func hasExtension(physical C.VkPhysicalDevice, name string) bool {
	extensions := enumerate(func(n *C.uint32_t, out *C.VkExtensionProperties) {
		C.vkEnumerateDeviceExtensionProperties(physical, nil, n, out)
	})
	return slices.ContainsFunc(extensions, func(e C.VkExtensionProperties) bool {
		return C.GoString(&e.extensionName[0]) == name
	})
}

// choose returns the best adapter that suits the configuration, and its queue family.
func (in *instance) choose(config Config) (adapter, queueFamily, error) {
	number, err := strconv.Atoi(config.Device)
	byNumber := err == nil && number < len(in.adapters) // a larger number is part of a name, as in 3080
	var refusals []string
	for i, a := range in.adapters {
		family, found := in.queueFamilyOf(a)
		matches := i == number
		if !byNumber {
			matches = strings.Contains(strings.ToLower(a.Name), strings.ToLower(config.Device))
		}
		var why string
		switch {
		case !matches:
			why = fmt.Sprintf("does not match %q", config.Device)
		case a.Lacks != "":
			why = "lacks " + a.Lacks
		case config.MeshShaders == MeshShadersRequired && !a.MeshShaders:
			why = "has no task and mesh shaders, so needs the vertex pipeline"
		case !found:
			why = "cannot draw to this display"
		default:
			return a, family, nil
		}
		refusals = append(refusals, fmt.Sprintf("device %d, %s, %s", i, a.Name, why))
	}
	return adapter{}, queueFamily{}, fmt.Errorf("no suitable Vulkan device: %s", strings.Join(refusals, "; "))
}

type queueFamily struct{ index, timestampBits C.uint32_t }

func (in *instance) queueFamilyOf(a adapter) (queueFamily, bool) {
	const needed = C.VK_QUEUE_GRAPHICS_BIT | C.VK_QUEUE_COMPUTE_BIT
	families := enumerate(func(n *C.uint32_t, out *C.VkQueueFamilyProperties) {
		C.vkGetPhysicalDeviceQueueFamilyProperties(a.physical, n, out)
	})
	for i, f := range families {
		if f.queueFlags&needed == needed && in.canPresent(a, C.uint32_t(i)) {
			return queueFamily{C.uint32_t(i), f.timestampValidBits}, true
		}
	}
	return queueFamily{}, false
}

// canPresent reports whether a queue family can show pictures in the window, if there is one.
func (in *instance) canPresent(a adapter, family C.uint32_t) bool {
	if in.surface == 0 {
		return true
	}
	var supported C.VkBool32
	result := C.vkGetPhysicalDeviceSurfaceSupportKHR(a.physical, family, in.surface, &supported)
	return result == C.VK_SUCCESS && supported != 0
}
