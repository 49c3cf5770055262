//go:build cgo

package gpu

// #include "vk.h"
import "C"

import "slices"

const (
	sharedHeapBytes = 8 << 20
	// An image this large has a heap to itself, so that little memory lies unused.
	// The 4,096 allocations that Vulkan guarantees then hold 8 GiB.
	ownHeapBytes = 2 << 20
)

// A heap is one allocation, shared by images that ask the same of their memory.
// Their sizes are multiples of its alignment, so their places are too.
type heap struct {
	owner
	memory    C.VkDeviceMemory
	types     C.uint32_t
	alignment C.VkDeviceSize
	free      freeSpans
	images    int
}

// suballocate finds memory for an image, until o is destroyed.
func (d *device) suballocate(o *owner, wanted C.VkMemoryRequirements) (C.VkDeviceMemory, C.VkDeviceSize) {
	if wanted.size >= ownHeapBytes || d.err != nil {
		return d.allocate(o, wanted, onDevice), 0
	}
	size := int((wanted.size + wanted.alignment - 1) / wanted.alignment * wanted.alignment)
	h, at := d.heapWithRoom(wanted, size)
	h.images++
	o.own(func() {
		h.free.give(span{at, size})
		if h.images--; h.images == 0 {
			h.destroy()
			d.heaps = slices.DeleteFunc(d.heaps, func(other *heap) bool { return other == h })
		}
	})
	return h.memory, C.VkDeviceSize(at)
}

func (d *device) heapWithRoom(wanted C.VkMemoryRequirements, size int) (*heap, int) {
	for _, h := range d.heaps {
		if h.types == wanted.memoryTypeBits && h.alignment == wanted.alignment {
			if at, ok := h.free.take(size); ok {
				return h, at
			}
		}
	}
	total := max(sharedHeapBytes, size)
	h := &heap{types: wanted.memoryTypeBits, alignment: wanted.alignment, free: freeSpans{{0, total}}}
	wanted.size = C.VkDeviceSize(total)
	h.memory = d.allocate(&h.owner, wanted, onDevice)
	d.heaps = append(d.heaps, h)
	at, _ := h.free.take(size)
	return h, at
}
