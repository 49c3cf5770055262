// Package kernel is how package subdiv runs compute shaders on a device that package gpu has opened.
package kernel

// Program is a compute shader. It may have up to four storage buffers, at the first
// bindings of set 0, and 128 bytes of push constants. It belongs to no device.
type Program struct {
	Name  string
	SPIRV []byte
}

// Buffer is memory on the device of a [Queue]. What it holds at first is undefined.
type Buffer interface {
	// Size returns its length in bytes.
	Size() int
}

// Queue runs programs. Commands take effect in the order given. Read and Wait wait for
// them, and the others only when the device is far behind. It serves one goroutine at a time.
//
// After a failure, commands do nothing and the methods that return an error return that one.
type Queue interface {
	// DeviceName is for messages.
	DeviceName() string
	// MaxBufferBytes is the size of the largest buffer: at least 128 MiB.
	MaxBufferBytes() int

	// NewBuffer returns a buffer of at least size bytes.
	NewBuffer(size int) Buffer
	// Free releases a buffer once the commands given so far have run. Nil is ignored.
	Free(b Buffer)
	// Write copies data into b, from byte at on. The caller may reuse data at once.
	Write(b Buffer, at int, data []byte)
	// Read waits for the commands given so far, and fills data from b, from byte at on.
	Read(b Buffer, at int, data []byte) error

	// Dispatch runs at least so many workgroups of p. Above 65,535 they come in rows, so
	// a program numbers them y * gl_NumWorkGroups.x + x, and ignores those left over.
	Dispatch(p *Program, groups int, constants []byte, buffers ...Buffer)
	// Submit starts the commands given so far.
	Submit() error
	// Wait starts the commands given so far, and waits for them.
	Wait() error
}

// Device is what a gpu.Compute is defined as. It keeps the queue out of the public API.
type Device struct{ queue Queue }

// NewDevice wraps a queue.
func NewDevice(q Queue) *Device { return &Device{q} }

// Queue returns what d was made of.
func (d *Device) Queue() Queue { return d.queue }
